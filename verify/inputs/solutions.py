"""Finds legal inputs with the SAT solver, where they are too rare to find by chance."""

import math
import random
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cached_property

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import Expr
from ..effort import Effort
from ..trusted.logic.graph import Bit, TooLargeError
from ..trusted.logic.lower import Scope, free_values
from ..trusted.logic.metered import MeteredLogic
from ..trusted.solver import Solver, solver_for
from ..trusted.spans import count_free_bits

_BUDGET = 200_000
"""Operations of logic. More take seconds to encode, and are seldom solved."""
_MOST_UNANSWERED = 10
"""The rounds of the solver after which a search for one more legal input is given up."""


class Solutions(ExitStack):
    """A circuit's legal inputs in a solver, for the length of a `with` block."""

    def __init__(self, circuit: Circuit, effort: Effort, rng: random.Random) -> None:
        super().__init__()
        self._circuit, self._rng = circuit, rng
        self.logic = MeteredLogic(_BUDGET, effort)
        self._scope = Scope(self.logic)
        self._free = [self.logic.input() for _ in range(count_free_bits(circuit))]

    def find(self, *conditions: Expr, rounds: float = math.inf) -> dict[str, int] | None:
        """Values of the free registers that meet the conditions, other than those found before.

        None if there are none, or none turn up in so many rounds of the solver. Raises the error
        for size or effort if it cannot tell.
        """
        solver = self._solver
        wanted: list[Bit] = list(map(self._scope.holds, conditions))
        while rounds > 0:
            rounds -= 1
            solver.prefer([bit ^ self._rng.getrandbits(1) for bit in self._free])
            possible = solver.can_be_true(*wanted)
            if possible:
                values = solver.values(self._free)
                solver.require(*(bit ^ one for bit, one in zip(self._free, values, strict=True)))
                return free_values(self._circuit, values)
            if possible is not None:
                break
        return None

    @cached_property
    def _solver(self) -> Solver:
        legal = self._scope.start(self._circuit, self._free)
        solver = self.enter_context(solver_for(self.logic))
        for condition in legal:
            solver.require(condition)
        return solver


def solutions(circuit: Circuit, count: int, rng: random.Random) -> Iterator[dict[str, int]]:
    """Up to `count` different values of the free registers that meet the preconditions."""
    with suppress(TooLargeError), Solutions(circuit, Effort(), rng) as solver:
        for done in range(count):
            # Reading a solution takes time in proportion to the logic.
            is_too_slow = done * len(solver.logic.nodes) > 10 * _BUDGET
            if is_too_slow or (found := solver.find(rounds=_MOST_UNANSWERED)) is None:
                return
            yield found
