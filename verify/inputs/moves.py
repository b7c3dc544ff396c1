"""Finds flips of one spin that change the energy by as many different amounts as can be found."""

import random
from functools import lru_cache
from itertools import accumulate
from operator import xor
from typing import NamedTuple

from ...netlist.contracts.expr import Expr, nodes
from ..claims.batch import Batch
from ..effort import Deadline

_PASSES = 8
"""How often each spin is taken up at most. One pass reaches the extremes of a quadratic energy."""
_RUNS_A_ROUND = 4
"""A round evaluates the energy on about this many assignments for each spin."""


class Move(NamedTuple):
    """A flip of one spin, and what it adds to the energy's expression."""

    spins: int
    flipped: int
    change: int

    def reversed(self) -> "Move":
        """The flip that undoes this one."""
        return Move(self.spins ^ 1 << self.flipped, self.flipped, -self.change)


@lru_cache(maxsize=1)
def varied_moves(
    energy: Expr, size: int, work: float, seed: int, deadline: Deadline
) -> tuple[list[Move], bool]:
    """One move for each spin and size of change that was found, and whether there are no others.

    `work` is in evaluations of one node. The steps of a run share the result.
    """
    rng = random.Random(seed)
    search, affordable = _Search(energy, size, rng), work / len(nodes(energy))
    if 1 << size <= max(affordable, size * size * _RUNS_A_ROUND):
        for spins in search.evaluate(list(range(1 << size))):
            search.scan(spins)
        return list(search.moves.values()), True

    waiting: set[int] = set()
    search.scan(rng.getrandbits(size))
    for _ in range(max(1, min(_PASSES * size, int(affordable / (_RUNS_A_ROUND * size))))):
        deadline.check()
        # The spin whose flip costs most so far is the likeliest to reach the end of a table.
        waiting = waiting or set(range(size))
        spin = max(waiting, key=lambda each: abs(search.steepest[each].change))
        waiting.remove(spin)
        search.sweep(search.steepest[spin].spins, spin)
    return list(search.moves.values()), False


class _Search:
    def __init__(self, energy: Expr, size: int, rng: random.Random) -> None:
        self._energy, self._size, self._rng = energy, size, rng
        self._values: dict[int, int] = {}
        self.moves: dict[tuple[int, int], Move] = {}
        self.steepest: dict[int, Move] = {}

    def evaluate(self, assignments: list[int]) -> list[int]:
        """Learn the energy of each assignment, and hand them back."""
        if fresh := [each for each in dict.fromkeys(assignments) if each not in self._values]:
            values = Batch({"spins": fresh}, len(fresh)).evaluate(self._energy)
            self._values.update(zip(fresh, values, strict=True))
        return assignments

    def scan(self, spins: int) -> list[int]:
        """Record each move from one assignment, and return their changes."""
        self.evaluate([spins, *(spins ^ 1 << j for j in range(self._size))])
        return [self._record(spins, j) for j in range(self._size)]

    def sweep(self, spins: int, spin: int) -> None:
        """Take the cost of one spin's flip up and down, by flipping the others in turn."""
        before, after = self.scan(spins), self.scan(spins ^ 1 << spin)
        effects = {j: after[j] - before[j] for j in range(self._size) if j != spin}
        path: list[int] = []
        for sign in (1, -1):
            # Flips that do nothing by themselves follow, since they may open the way for others.
            ranked = sorted(effects, key=lambda j: (-sign * effects[j], self._rng.random()))
            helpful = [1 << j for j in ranked if sign * effects[j] >= 0]
            path += accumulate(helpful, xor, initial=spins)
        self.evaluate([*path, *(each ^ 1 << spin for each in path)])
        for each in (*path, *(spins ^ 1 << j for j in effects)):
            self._record(each, spin)

    def _record(self, spins: int, spin: int) -> int:
        move = Move(spins, spin, self._values[spins ^ 1 << spin] - self._values[spins])
        self.moves.setdefault((spin, abs(move.change)), move)
        if spin not in self.steepest or abs(move.change) >= abs(self.steepest[spin].change):
            self.steepest[spin] = move
        return move.change
