"""The fast path's one-qubit gates: their angles, and the rows that each becomes, for many at once.

The rows are those that `standard.py` and the tape give one gate at a time.
"""

import math
from collections.abc import Callable, Sequence
from math import pi

import numpy as np
from numpy.typing import NDArray

from .....netlist.angles import EIGHTHS_OF_A_TURN, LARGEST_PLAIN
from .....netlist.errors import ToffolioError
from .....netlist.gates import Gate
from ...rounding import EIGHTH, FINEST, ORDINARY, PRINTED, TOLERANCE, as_meant, gap
from ...tape import Tape
from .expressions import Expressions, Scope
from .scanner import Scanner

Floats = NDArray[np.float64]

BLANK = -1
"""The kind of a line, or of a place in a gate's run of rows, that gives no row."""
LONGEST_RUN = 10

_EIGHTHS = np.array(
    [[*gates, BLANK, BLANK][:2] for gates in (*EIGHTHS_OF_A_TURN, [Gate.RZ])], np.int8
)


def angles_in(texts: Sequence[bytes], scope: Scope, version: int, tape: Tape) -> Floats:
    """The value of each expression, or NaN for one that is left to the full grammar."""
    grammar = Expressions(Scanner(), tape)
    grammar.version = version
    known: dict[bytes, float] = {}

    def parsed(text: bytes) -> float:
        if text not in known:
            known[text] = (
                math.nan if b"//" in text or b"/*" in text else _value(text, grammar, scope)
            )
        return known[text]

    try:
        values = np.array([parsed(text) if b"p" in text else float(text) for text in texts])
    except ValueError:
        values = np.array([parsed(text) for text in texts])
    values[~(np.abs(values) < LARGEST_PLAIN)] = math.nan
    if tape.header:  # There only some gates are rounded, and the full grammar knows which.
        meant = _each_changed(values, _is_near(values), lambda angle, _: as_meant(angle))
        values[meant != values] = math.nan
    return values


def _value(text: bytes, grammar: Expressions, scope: Scope) -> float:
    with grammar.scanner.reading(text.decode()):
        try:
            value = grammar.angle()(scope)
        except (ToffolioError, RecursionError):
            return math.nan
        return math.nan if grammar.scanner.peek() else value


def needs_the_grammar(euler: Floats) -> NDArray[np.bool_]:
    """Whether each U has an angle that is unknown, or is large and is added to another."""
    is_large = (np.abs(euler) > ORDINARY).any(axis=1) & euler[:, :2].any(axis=1)
    return np.asarray(is_large | np.isnan(euler).any(axis=1))


def runs_of(euler: Floats, tape: Tape) -> tuple[NDArray[np.int8], Floats]:
    """For each U(theta, phi, lam), the kinds of its rows, and then the angles of all RZ rows.

    The tape is told of their rounding and their global phase.
    """

    def meant(angle: float, times: int) -> float:
        tape.count_rounding(abs(angle - as_meant(angle)), times)
        return as_meant(angle)

    theta, phi, lam = _each_changed(euler, _is_near(euler), meant).T
    quarters = np.rint(theta / (pi / 2))
    is_free = np.abs(theta - quarters * pi / 2) > TOLERANCE
    for angle in theta[~is_free & (theta != quarters * pi / 2)].tolist():
        tape.count_rounding(gap(angle, round(angle / (pi / 2)) * pi / 2))
    form = np.where(is_free, 4, quarters % 4).astype(np.intp)
    phases = np.choose(form, [0, 0, phi, pi, -theta / 2]) + ~is_free * (quarters // 4 % 2) * pi
    tape.add_phase(sum_of_turns(phases))
    angles = np.column_stack(
        [
            np.choose(form, [phi + lam, lam + pi, lam + pi - phi, lam, lam]),
            np.where(is_free, theta, 0),
            np.choose(form, [0, phi, 0, phi + pi, phi]),
        ]
    )
    angles = _each_changed(angles, _is_near(angles) | (np.abs(angles) > math.tau), tape.rounded)
    eighths = angles / EIGHTH
    is_whole = (eighths == np.rint(eighths)) & (np.abs(eighths) <= 8)
    turns = _EIGHTHS[np.where(is_whole, eighths % 8, len(EIGHTHS_OF_A_TURN)).astype(np.intp)]
    nothing, hadamard = (BLANK, BLANK), (BLANK, Gate.H)
    into = np.array([nothing, hadamard, (BLANK, Gate.X), hadamard, (Gate.SDG, Gate.H)], np.int8)
    back = np.array([*[nothing] * 4, (Gate.H, Gate.S)], np.int8)
    runs = np.hstack([turns[:, 0], into[form], turns[:, 1], back[form], turns[:, 2]])
    return runs, angles[~is_whole]


def sum_of_turns(angles: Floats) -> float:
    """The sum of angles, less whole turns. They go first, so that a long sum stays precise."""
    turns = angles / math.tau
    return math.tau * math.remainder(math.fsum((turns - np.rint(turns)).tolist()), 1)


def _is_near(angles: Floats) -> NDArray[np.bool_]:
    """Whether each is close enough to a fraction of pi that it may be rounded, but is not one."""
    error = np.abs(angles - np.rint(angles / FINEST) * FINEST)
    return (error > 0) & (error < PRINTED)


def _each_changed(
    angles: Floats, chosen: NDArray[np.bool_], change: Callable[[float, int], float]
) -> Floats:
    """With `change` called once for each distinct chosen angle, and told how often it occurs."""
    values, places, times = np.unique(angles[chosen], return_inverse=True, return_counts=True)
    changed = angles.copy()
    changed[chosen] = np.array([*map(change, values.tolist(), times.tolist())])[places]
    return changed
