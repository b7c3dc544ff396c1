"""Draws the states that a Grover oracle marks, and those that it nearly does.

They are too rare for chance, and a fault in one clause or term shows on no others.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import Expr, nodes
from ...netlist.register import Register
from ..claims.batch import Batch
from ..claims.factors import Phase
from ..effort import OutOfEffortError
from ..options import LEAST_EFFORT, Options
from ..trusted.logic.graph import TooLargeError
from .conditions import Values, solver_effort
from .solutions import Solutions

_ENOUGH = 64
"""With this many states of a kind, the solver is not asked for more."""
_SHARE_FOR_A_SUM = 0.1


def around_marked(
    mark: Phase, source: Circuit, drawn: Batch, most: int, options: Options
) -> list[Values]:
    """More states on either side of the threshold, and up to `most` neighbours of marked ones."""
    kinds = _kinds(mark)
    counts = [_distinct(drawn, kind) for kind in kinds]
    if mark.levels and min(counts) >= _ENOUGH:
        return []
    found = _by_clauses(mark, source, most, options)
    if not mark.levels:
        found += _solved([[mark.expr]] * min(_ENOUGH, most), source, options)
    elif not (found or counts[0]):
        # The solver is slow in a long sum, and seldom finds there what a local search did not.
        briefly = replace(options, effort=max(options.effort * _SHARE_FOR_A_SUM, LEAST_EFFORT))
        found += _solved([[mark.expr]] * min(_ENOUGH, most), source, briefly)

    known = Batch.of([*drawn, *found])
    marked = list(known.where(known.evaluate(mark.expr)))
    if 2 * len(marked) > known.size:
        marked = list(known.where(known.evaluate(mark.expr == 0)))  # The rare side shows more.
    random.Random(options.seed).shuffle(marked)
    neighbours = (near for each in marked for near in _neighbours(each, source.registers))
    return [*found, *islice(neighbours, most)]


def _distinct(inputs: Batch, condition: Expr) -> int:
    return len({tuple(each.values()) for each in inputs.where(inputs.evaluate(condition))})


def count_marked(mark: Phase, inputs: Batch, registers: Sequence[Register]) -> tuple[int, int]:
    """How many different inputs are marked, and how many others are a flip or a level away."""
    numbers = [_number(each, registers) for each in inputs]
    marked, *just_past = (
        {number for number, holds in zip(numbers, inputs.evaluate(kind), strict=True) if holds}
        for kind in _kinds(mark)
    )
    flips = [1 << bit for bit in range(sum(map(len, registers)))]
    beside = {each for each in set(numbers) - marked if any(each ^ f in marked for f in flips)}
    return len(marked), len(beside.union(*just_past))


def _kinds(mark: Phase) -> list[Expr]:
    """That a state is marked, and where it has levels, that it lies one past the threshold."""
    if mark.levels is None or mark.excess is None:
        return [mark.expr]
    return [mark.expr, (mark.excess > 0) & (mark.excess <= abs(mark.levels.step))]


def _by_clauses(mark: Phase, source: Circuit, most: int, options: Options) -> list[Values]:
    """Where the energy counts clauses that fail: states that fail none, or each alone."""
    clauses = [each for each in nodes(mark.expr) if each.op == "eq"]
    if not (mark.levels and clauses):
        return []
    held = [each == 0 for each in clauses]
    all_hold = _solved([held] * min(_ENOUGH, most), source, options)
    one_fails = ([*held[:i], each, *held[i + 1 :]] for i, each in enumerate(clauses))
    return all_hold + _solved(islice(one_fails, most), source, options)


def _solved(requests: Iterable[list[Expr]], source: Circuit, options: Options) -> list[Values]:
    """A new state that meets each list of conditions, where the effort finds one."""
    found: list[Values] = []
    solutions = Solutions(source, solver_effort(options), random.Random(options.seed))
    with suppress(TooLargeError, OutOfEffortError), solutions:
        for conditions in requests:
            if values := solutions.find(*conditions):
                found.append(values)
    return found


def _neighbours(values: Values, registers: Sequence[Register]) -> Iterator[Values]:
    for each in registers:
        for bit in range(len(each)):
            yield values | {each.name: each.wrap(values[each.name] ^ 1 << bit)}


def _number(values: Values, registers: Sequence[Register]) -> int:
    number = 0
    for each in registers:
        number = number << len(each) | values[each.name] % (1 << len(each))
    return number
