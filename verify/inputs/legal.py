"""A circuit's legal inputs: which they are, and all of them in order.

An input is a dict with the starting value of every register, those that are not free included.
"""

from collections.abc import Iterator, Mapping

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import names
from ...netlist.contracts.semantics import evaluate
from ...netlist.contracts.syntax import show
from ...netlist.errors import ToffolioError, brief
from ..claims.batch import Batch, wrapped
from ..trusted.spans import contract_of, count_candidates, spans

_BATCH = 1024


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


def _completed(circuit: Circuit, free: Batch) -> Batch:
    zeros = [0] * free.size
    columns = {each.name: free.columns.get(each.name, zeros) for each in circuit.registers}
    batch = Batch(columns, free.size)
    for name, start in contract_of(circuit).starts.items():
        columns[name] = wrapped(circuit.register(name), batch.evaluate(start))
    return batch
