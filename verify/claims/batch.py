"""Many inputs at once as Python integers, and expressions evaluated over them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

from ...netlist.contracts.expr import Expr, nodes
from ...netlist.contracts.semantics import meaning
from ...netlist.register import Register


@dataclass(frozen=True)
class Batch:
    """A column of values for each register. Iterating gives the inputs one by one."""

    columns: Mapping[str, Sequence[int]]
    size: int

    @classmethod
    def of(cls, inputs: Sequence[Mapping[str, int]]) -> "Batch":
        """Inputs that all name the same registers."""
        names = inputs[0] if inputs else ()
        return cls({name: [each[name] for each in inputs] for name in names}, len(inputs))

    def __iter__(self) -> Iterator[dict[str, int]]:
        return map(self.row, range(self.size))

    def row(self, index: int) -> dict[str, int]:
        """One input."""
        return {name: column[index] for name, column in self.columns.items()}

    def part(self, start: int, stop: int) -> "Batch":
        """A run of inputs."""
        columns = {name: column[start:stop] for name, column in self.columns.items()}
        return Batch(columns, min(stop, self.size) - start)

    def where(self, keep: Sequence[int]) -> "Batch":
        """The inputs whose entry in `keep` is not zero."""
        columns = {name: list(compress(column, keep)) for name, column in self.columns.items()}
        return Batch(columns, sum(map(bool, keep)))

    def evaluate(self, expr: Expr, after: "Batch | None" = None) -> Sequence[int]:
        """The expression on each input."""
        return self.evaluate_all([expr], after)[0]

    def evaluate_all(
        self, exprs: Sequence[Expr], after: "Batch | None" = None
    ) -> list[Sequence[int]]:
        """Each expression on each input. Columns are dropped once used, so memory stays small."""
        order = nodes(*exprs)
        last_user: dict[Expr, Expr | None] = {arg: each for each in order for arg in each.args}
        last_user |= dict.fromkeys(exprs)
        registers = {"var": self.columns, "final": after.columns if after else {}}
        values: dict[Expr, Sequence[int]] = {}
        for each in order:
            if each.op in registers:
                values[each] = registers[each.op][each.data]
            elif each.args:
                values[each] = list(map(meaning(each), *(values[arg] for arg in each.args)))
            else:
                values[each] = [each.data] * self.size
            for arg in each.args:
                if last_user[arg] is each:
                    values.pop(arg, None)
        return [values[expr] for expr in exprs]


def wrapped(register: Register, values: Iterable[int]) -> list[int]:
    """Each value reduced to the register's width."""
    lowest, mask = register.lowest, (1 << len(register)) - 1
    return [((value - lowest) & mask) + lowest for value in values]
