"""A circuit's legal inputs: which they are, and all of them in order.

An input is a dict with the starting value of every register, those that are not free included.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from ...netlist.circuit import Circuit
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import Expr, names
from ...netlist.contracts.semantics import evaluate
from ...netlist.contracts.syntax import show
from ...netlist.errors import ToffolioError, brief
from ...netlist.register import Register
from ..claims.batch import Batch, wrapped

_BATCH = 1024


@dataclass(frozen=True)
class Span:
    """A free register, and the values that comparisons with constants leave to it."""

    register: Register
    low: int
    high: int

    @cached_property
    def size(self) -> int:
        """The number of values."""
        return self.high - self.low + 1

    @cached_property
    def bits(self) -> int:
        """The bits needed to number the values."""
        return (self.size - 1).bit_length()

    def clamp(self, value: int) -> int:
        """The nearest value in the span."""
        return max(self.low, min(value, self.high))

    def wrap(self, value: int) -> int:
        """The value in the span that differs from this one by a multiple of its size."""
        return (value - self.low) % self.size + self.low


def contract_of(circuit: Circuit) -> Contract:
    """The circuit's contract, or the one that allows every input."""
    return circuit.contract or Contract()


def spans(circuit: Circuit) -> list[Span]:
    """The free registers, each narrowed by preconditions such as `addr < 1000`."""
    contract = contract_of(circuit)
    conditions = list(conjuncts(contract))
    found = []
    for register in circuit.registers:
        if not register.starts_at_zero and register.name not in contract.starts:
            bounds = [pair for each in conditions if (pair := _bounds(each, register))]
            low = max([register.lowest, *(low for low, _ in bounds)])
            high = min([register.highest, *(high for _, high in bounds)])
            if low > high:
                raise no_legal_input(circuit)
            found.append(Span(register, low, high))
    return found


def count_candidates(circuit: Circuit) -> int:
    """The number of inputs within the spans. Other preconditions may rule out some of them."""
    return math.prod(span.size for span in spans(circuit))


def count_legal(circuit: Circuit) -> int | None:
    """The number of legal inputs, if the spans say all that the preconditions do."""
    free = [span.register for span in spans(circuit)]
    for condition in conjuncts(contract_of(circuit)):
        if not any(_bounds(condition, register) for register in free):
            return None
    return count_candidates(circuit)


def count_free_bits(circuit: Circuit) -> int:
    """The bits needed to number each span, in all."""
    return sum(span.bits for span in spans(circuit))


def start_values(circuit: Circuit, given: Mapping[str, int]) -> dict[str, int]:
    """Every register's starting value: as given, else what the contract fixes, else 0."""
    given = {name: circuit.register(name).fitted(value) for name, value in given.items()}
    free = {each.register.name: [given.get(each.register.name, 0)] for each in spans(circuit)}
    values = _completed(circuit, Batch(free, 1)).row(0)
    for name, value in given.items():
        if value != values[name]:
            raise ToffolioError(
                f"{name} is {brief(value)}, but it is no input: it starts at "
                f"{brief(values[name])}. Leave it out."
            )
    for condition in contract_of(circuit).requires:
        if not evaluate(condition, values):
            read = {name: values[name] for name in sorted(names("var", condition))}
            raise ToffolioError(
                f"{circuit.name} requires {brief(show(condition))}, which is false for "
                f"{listed(read)}. Choose values that meet it."
            )
    return values


def legal(circuit: Circuit, free: Batch) -> Batch:
    """The legal inputs among values for the free registers, with the other registers filled in."""
    batch = _completed(circuit, free)
    for condition in contract_of(circuit).requires:
        batch = batch.where(batch.evaluate(condition))
    return batch


def numbered(circuit: Circuit, start: int, stop: int) -> Batch:
    """The legal inputs among candidates `start` to `stop` - 1."""
    columns, stride = {}, 1
    for span in spans(circuit):
        low, size = span.low, span.size
        columns[span.register.name] = [low + i // stride % size for i in range(start, stop)]
        stride *= size
    return legal(circuit, Batch(columns, stop - start))


def all_inputs(circuit: Circuit) -> Iterator[dict[str, int]]:
    """Every legal input, once."""
    count = count_candidates(circuit)
    for start in range(0, count, _BATCH):
        yield from numbered(circuit, start, min(start + _BATCH, count))


def listed(values: Mapping[str, int]) -> str:
    """Values as a message shows them: a=1, b=2."""
    shown = ((name, brief(value)) for name, value in values.items())
    pairs = (f"{name}=({text})" if " " in text else f"{name}={text}" for name, text in shown)
    return ", ".join(pairs) or "its one input"


def no_legal_input(circuit: Circuit) -> ToffolioError:
    """The error for preconditions that leave nothing to check."""
    conditions = " and ".join(map(show, contract_of(circuit).requires))
    return ToffolioError(
        f"{circuit.name}: found no input that meets {brief(conditions)}. Loosen the preconditions."
    )


def _completed(circuit: Circuit, free: Batch) -> Batch:
    zeros = [0] * free.size
    columns = {each.name: free.columns.get(each.name, zeros) for each in circuit.registers}
    batch = Batch(columns, free.size)
    for name, start in contract_of(circuit).starts.items():
        columns[name] = wrapped(circuit.register(name), batch.evaluate(start))
    return batch


def conjuncts(contract: Contract) -> Iterator[Expr]:
    """Conditions that all hold on a legal input: x & y is not zero only if neither is."""
    pending = list(contract.requires)
    while pending:
        match pending.pop():
            case Expr("and", args):
                pending.extend(args)
            case Expr("ne", (inner, Expr("const", data=0))):
                pending.append(inner)
            case condition:
                yield condition


def _bounds(condition: Expr, register: Register) -> tuple[int, int] | None:
    """The range that a condition leaves, if it compares the register with a constant."""
    if condition.op in ("lt", "le", "eq"):
        gap = int(condition.op == "lt")
        for on_right, (this, other) in enumerate((condition.args, condition.args[::-1])):
            if this.op == "var" and this.data == register.name and not names("var", other):
                limit = evaluate(other, {})
                if condition.op == "eq":
                    return limit, limit
                above, below = (limit + gap, register.highest), (register.lowest, limit - gap)
                return above if on_right else below
    return None
