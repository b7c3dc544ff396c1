"""Draws assignments of many bits, for the stretches of an algorithm between its Hadamards."""

import random
from collections.abc import Callable, Collection, Sequence

from ...netlist.contracts.expr import Expr, nodes
from ...netlist.errors import ToffolioError
from ...netlist.register import Register
from ..claims.batch import Batch, wrapped
from ..effort import Deadline

Values = dict[str, int]
_MOST_LISTED_BITS = 22
_NEIGHBOURS, _KEPT, _MOST_MOVES = 256, 128, 64


def draw_assignments(
    registers: Sequence[Register], focus: Collection[str], count: int | None, rng: random.Random
) -> list[Values]:
    """Every assignment, or `count` that have their corner cases on the registers in focus.

    Those are all zeros, all ones, each single bit against the rest, and every Hamming weight.
    """
    ordered = sorted(registers, key=lambda each: each.name not in focus)
    width = sum(map(len, ordered))
    if count is None:
        if width > _MOST_LISTED_BITS:
            raise ToffolioError(f"{width} bits are too many to try every input. Sample them.")
        return list(_split(range(1 << width), ordered))
    size = sum(len(each) for each in ordered if each.name in focus) or width
    ones = (1 << size) - 1

    def of_weight(weight: int) -> int:
        return sum(1 << bit for bit in rng.sample(range(size), min(weight, size)))

    odd = [1 << bit for bit in range(size)] + [ones ^ 1 << bit for bit in range(size)]
    odd += [*map(of_weight, range(size)), *(of_weight(i % 3) for i in range(size))]
    numbers = [0, ones, *rng.sample(odd, min(len(odd), count * 3 // 4))][:count]
    numbers += [rng.getrandbits(size) for _ in range(count - len(numbers))]
    return list(_split([number | rng.getrandbits(width) & ~ones for number in numbers], ordered))


class Climb:
    """A local search for assignments at which an expression is near a value, within a budget."""

    def __init__(
        self, expr: Expr, registers: Sequence[Register], rng: random.Random, deadline: Deadline
    ) -> None:
        self._expr, self._registers, self._rng, self._deadline = expr, registers, rng, deadline
        self._width = sum(map(len, registers))
        self._seen: dict[int, int] = {}

    def extremes(self, work: float) -> tuple[list[Values], list[Values]]:
        """The lowest assignments that were found, and the highest, each with the best first."""
        for sign in (1, -1):
            self._descend(lambda value, sign=sign: sign * value, work / 2)  # type: ignore[misc]
        ranked = sorted(self._seen, key=self._seen.__getitem__)
        stride = max(1, len(ranked) // (2 * _KEPT))
        return self._values(ranked[::stride]), self._values(ranked[::-stride])

    def near_zero(self, work: float) -> list[Values]:
        """The assignments that were found nearest to either side of `expr <= 0`."""
        self._descend(lambda value: abs(2 * value - 1), work, enough=1)
        ranked = sorted(self._seen, key=lambda number: abs(self._seen[number]))
        good = [number for number in ranked if self._seen[number] <= 0]
        others = [number for number in ranked if self._seen[number] > 0]
        return self._values(good) + self._values(others)

    def _descend(self, cost: Callable[[int], int], work: float, enough: int | None = None) -> None:
        """`work` is in evaluations of one node of the expression."""
        rng, width, tried = self._rng, self._width, min(self._width, _NEIGHBOURS)
        here = rng.getrandbits(width)
        for _ in range(min(_MOST_MOVES, int(work / (tried * len(nodes(self._expr)))))):
            self._deadline.check()
            flips = [1 << bit for bit in rng.sample(range(width), tried)]
            values = self._at([here, *(here ^ flip for flip in flips)])
            if enough is not None and cost(values[here]) <= enough:
                return
            flips.sort(key=lambda flip: cost(values[here ^ flip]))
            # Few of many variables interact strongly, so several good flips can be taken at once.
            ends = self._at([here ^ sum(flips[:many]) for many in range(1, min(tried, 32) + 1)])
            there = min(ends, key=lambda number: cost(ends[number]))
            if cost(ends[there]) >= cost(values[here]):
                there = here ^ sum(rng.sample(flips[: 1 + tried // 4], 1 + tried // 32))
            here = there

    def _at(self, numbers: list[int]) -> dict[int, int]:
        if fresh := [number for number in set(numbers) if number not in self._seen]:
            batch = _split(fresh, self._registers)
            self._seen.update(zip(fresh, batch.evaluate(self._expr), strict=True))
        return {number: self._seen[number] for number in numbers}

    def _values(self, numbers: list[int]) -> list[Values]:
        return list(_split(numbers[:_KEPT], self._registers))


def _split(numbers: Sequence[int], registers: Sequence[Register]) -> Batch:
    columns, start = {}, 0
    for each in registers:
        columns[each.name] = wrapped(each, [number >> start for number in numbers])
        start += len(each)
    return Batch(columns, len(numbers))
