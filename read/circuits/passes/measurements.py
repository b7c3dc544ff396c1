"""Turns a tape's Z-basis measurements and resets into the netlist's one kind of measurement."""

import heapq

import numpy as np
from numpy.typing import NDArray

from ....netlist.gates import GATE, NONE, OUTCOME, WIRES, Gate, Ops
from ....netlist.register import Wires
from ..tape import READ, RESET
from .timeline import Rows, Timeline

_WIRE = WIRES.start


def times_read(ops: Ops) -> NDArray[np.intp]:
    """For each outcome, the number of rows that it conditions."""
    # Every outcome has exactly one row that writes it.
    return np.bincount(ops[ops[:, OUTCOME] != NONE, OUTCOME]) - 1


def leading(ops: Ops, kind: int, spared: Wires = ()) -> Rows:
    """The unconditioned rows of a kind that come first on a wire that is not spared."""
    chosen = (ops[:, GATE] == kind) & (ops[:, OUTCOME] == NONE)
    chosen[chosen] = ~np.isin(ops[chosen, _WIRE], spared)
    rows = np.flatnonzero(chosen)
    if not len(rows):
        return rows
    first: Rows = rows[Timeline(ops, ~chosen).before(rows, ops[rows, _WIRE]) == NONE]
    return first


def without(ops: Ops, rows: Rows) -> Ops:
    """Without these rows. Where there are none, nothing is copied."""
    if not len(rows):
        return ops
    is_kept = np.ones(len(ops), bool)
    is_kept[rows] = False
    return ops.compress(is_kept, axis=0)  # Several times faster than np.delete.


def unused_reads(ops: Ops) -> tuple[Rows, Rows]:
    """The measurements that nothing depends on, and those of them that nothing follows."""
    measured = ops[:, GATE] == READ
    rows = np.flatnonzero(measured)
    rows = rows[times_read(ops)[ops[rows, OUTCOME]] == 0]
    if not len(rows):
        return rows, rows
    return rows, rows[Timeline(ops, ~measured).after(rows, ops[rows, _WIRE]) == NONE]


def in_x_basis(ops: Ops) -> Ops:
    """Each READ as H, MEASURE and a conditioned X, and each RESET as a MEASURE that is ignored.

    The H cancels one just before it, and the X cancels a reset just after it.
    """
    rows = np.flatnonzero(ops[:, GATE] == READ)
    if len(rows):
        ops = _rewrite_reads(ops, rows)
    ops = _without_idle_resets(ops)
    resets = np.flatnonzero(ops[:, GATE] == RESET)
    first = ops[:, OUTCOME].max(initial=NONE) + 1
    ops[resets, GATE] = Gate.MEASURE
    ops[resets, OUTCOME] = first + np.arange(len(resets))
    return ops


def _without_idle_resets(ops: Ops) -> Ops:
    """Without the resets of wires that a measurement or a reset has just cleared."""
    rows = np.flatnonzero(ops[:, GATE] == RESET)
    if not len(rows):
        return ops
    before = Timeline(ops).before(rows, ops[rows, _WIRE])
    idle = (before != NONE) & np.isin(ops[before, GATE], (Gate.MEASURE, RESET))
    return without(ops, rows[idle])


def _rewrite_reads(ops: Ops, rows: Rows) -> Ops:
    wires, outcomes = ops[rows, _WIRE], ops[rows, OUTCOME]
    timeline = Timeline(ops)
    before, after = timeline.before(rows, wires), timeline.after(rows, wires)

    def is_a(found: Rows, kind: int, outcome: Ops | int) -> NDArray[np.bool_]:
        same = (ops[found, GATE] == kind) & (ops[found, OUTCOME] == outcome)
        return np.where(found == NONE, False, same)

    turned = is_a(before, Gate.H, NONE)
    corrected = is_a(after, Gate.X, outcomes)
    cleared = corrected | is_a(after, RESET, NONE)
    # Where the outcome only clears the wire, the basis makes no difference.
    needs_h = ~turned & ~(cleared & (times_read(ops)[outcomes] == corrected))

    copies = np.ones(len(ops), np.intp)
    copies[before[turned]] = copies[after[cleared]] = 0
    copies[rows] += needs_h.astype(np.intp) + ~cleared
    middle = (np.cumsum(copies) - copies)[rows] + needs_h
    ops = ops.take(np.repeat(np.arange(len(ops)), copies), axis=0)
    ops[middle, GATE] = Gate.MEASURE
    ops[middle[needs_h] - 1, GATE], ops[middle[needs_h] - 1, OUTCOME] = Gate.H, NONE
    ops[middle[~cleared] + 1, GATE] = Gate.X
    return ops


def reuse_outcomes(ops: Ops) -> None:
    """Renumber the outcomes in place, so that there are only as many as are ever live at once."""
    rows = np.flatnonzero(ops[:, OUTCOME] != NONE)
    outcomes = ops[rows, OUTCOME].tolist()
    last = dict(zip(outcomes, range(len(outcomes)), strict=True))
    live: dict[int, int] = {}
    free: list[int] = []
    for i, outcome in enumerate(outcomes):
        if outcome not in live:
            live[outcome] = heapq.heappop(free) if free else len(live)
        outcomes[i] = live[outcome]
        if last[outcome] == i:
            heapq.heappush(free, live.pop(outcome))
    ops[rows, OUTCOME] = outcomes
