"""Asks a SAT solver whether bits of logic can be true."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .logic.graph import AND, XOR, Bit, Logic

_CONFLICTS_AT_A_TIME = 2000
_STEPS_A_NODE, _STEPS_A_QUESTION = 6, 20


class Solver:
    """Clauses for the nodes that questions have touched so far. Node n is variable n + 1."""

    def __init__(self, logic: Logic, backend: Any, cut: Iterable[Bit]) -> None:
        self._logic, self._backend = logic, backend
        self._encoded = {0, *(bit >> 1 for bit in cut)}
        self._propagations = 0
        backend.add_clause([-1])

    def require(self, *any_of: Bit) -> None:
        """From now on, at least one of the bits is true."""
        self._backend.add_clause(self._literals(any_of))

    def prefer(self, bits: Sequence[Bit]) -> None:
        """Try making the bits true first."""
        self._backend.set_phases(self._literals(bits))

    def can_be_true(self, *all_of: Bit) -> bool | None:
        """Whether the bits can be true together. None if that needs more work: ask again."""
        assumptions = self._literals(all_of)
        self._backend.conf_budget(_CONFLICTS_AT_A_TIME)
        try:
            answer: bool | None = self._backend.solve_limited(assumptions)
        except Exception as error:  # The solver takes Ctrl-C for itself, and has no type for it.
            if "keyboard interrupt" in str(error):
                raise KeyboardInterrupt from None
            raise
        before, self._propagations = self._propagations, self._backend.accum_stats()["propagations"]
        # A propagation takes less than a step, but this is where hopeless proofs end up.
        self._logic.work(_STEPS_A_QUESTION + self._propagations - before)
        return answer

    def values(self, bits: Iterable[Bit]) -> list[int]:
        """The values of inputs in the last solution."""
        true = set(self._backend.get_model())
        return [int(_literal(bit) in true) for bit in bits]

    def _literals(self, bits: Sequence[Bit]) -> list[int]:
        add = self._backend.add_clause
        for bit in bits:
            for node in self._logic.cone(bit, self._encoded):
                self._logic.work(_STEPS_A_NODE)
                kind, left, right = self._logic.nodes[node]
                a, b, c = _literal(left), _literal(right), node + 1
                if kind == AND:
                    clauses = [[a, -c], [b, -c], [-a, -b, c]]
                elif kind == XOR:
                    clauses = [[a, b, -c], [a, -b, c], [-a, b, c], [-a, -b, -c]]
                else:
                    continue
                for clause in clauses:
                    add(clause)
        return list(map(_literal, bits))


@contextmanager
def solver_for(logic: Logic, cut: Iterable[Bit] = ()) -> Iterator[Solver]:
    """CaDiCaL, for the length of a `with` block. It takes the bits of `cut` to be free inputs."""
    from pysat.solvers import Cadical195

    with Cadical195() as backend:
        yield Solver(logic, backend, cut)


def _literal(bit: Bit) -> int:
    return -(bit >> 1) - 1 if bit & 1 else (bit >> 1) + 1
