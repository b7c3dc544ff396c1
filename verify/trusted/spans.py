"""The free registers of a circuit, and the ranges that its preconditions leave to them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...netlist.circuit import Circuit
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import Expr, names
from ...netlist.contracts.semantics import evaluate
from ...netlist.contracts.syntax import show
from ...netlist.errors import ToffolioError, brief
from ...netlist.register import Register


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


def no_legal_input(circuit: Circuit) -> ToffolioError:
    """The error for preconditions that leave nothing to check."""
    conditions = " and ".join(map(show, contract_of(circuit).requires))
    return ToffolioError(
        f"{circuit.name}: found no input that meets {brief(conditions)}. Loosen the preconditions."
    )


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
