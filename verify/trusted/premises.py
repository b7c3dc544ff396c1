"""Asks Z3 whether a formula follows from those before it, and gives it only the ones that matter.

To leave out a premise is always sound. It is also what lets an assertion forget: a premise is about
its newest variables, so those of earlier values drop out once no later formula reads them.
"""

from collections import defaultdict
from typing import Any

import z3

Term = Any
"""An integer or a truth value of Z3's."""

_SOLVERS = (z3.SimpleSolver, z3.Solver)
"""The second rewrites a question first. That settles congruences, but loses some that are easy."""
_RESOURCES = 500_000
"""Z3's own count of work for one question: a second or so, and the same on every machine."""
_NO_TIMEOUT = 2**32 - 1


class Premises:
    """Formulas that are true. A variable's age is the number of questions before it was met."""

    def __init__(self, context: Any) -> None:
        self.resources_used = 0
        self._context, self._questions = context, 0
        self._ages: dict[int, int] = {}
        self._formulas: list[tuple[Term, set[int]]] = []
        self._about: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, formula: Term) -> None:
        """From now on it is true."""
        variables = self._variables(formula)
        newest = max(map(self._ages.__getitem__, variables), default=0)
        for each in variables:
            if self._ages[each] == newest:
                self._about[each].append(len(self._formulas))
        self._formulas.append((formula, variables))

    def imply(self, goal: Term, seconds: float) -> bool:
        """Whether Z3 shows, within its limit and the time given, that it follows."""
        pending, chosen = list(self._variables(goal)), set[int]()
        while pending:
            for number in set(self._about[pending.pop()]) - chosen:
                chosen.add(number)
                pending += self._formulas[number][1]
        self._questions += 1
        question = [*(self._formulas[number][0] for number in sorted(chosen)), z3.Not(goal)]
        for new_solver in _SOLVERS:
            solver = new_solver(ctx=self._context)
            solver.set(rlimit=_RESOURCES, timeout=int(min(1000 * max(seconds, 0) + 1, _NO_TIMEOUT)))
            solver.add(*question)
            answer, counts = solver.check(), solver.statistics()
            self.resources_used = dict(counts[i] for i in range(len(counts))).get("rlimit count", 0)
            if answer != z3.unknown:
                break
        return bool(answer == z3.unsat)

    def _variables(self, formula: Term) -> set[int]:
        found, seen, pending = set[int](), set[int](), [formula]
        while pending:
            term = pending.pop()
            if (number := term.get_id()) not in seen:
                seen.add(number)
                pending += term.children()
                if term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                    found.add(number)
                    self._ages.setdefault(number, self._questions)
        return found
