"""Recognises runs of rows that are one gate of the netlist."""

import numpy as np

from ....netlist.gates import GATE, NONE, OUTCOME, WIRES, Gate, Ops
from ....netlist.header import MARKS
from ....netlist.register import Wires
from ..tape import MARK
from .literal import idiom_of
from .measurements import times_read, without
from .timeline import Rows, Timeline

_TARGET = WIRES.stop - 1
_CONTROLS = slice(WIRES.start, _TARGET)


def fuse_marked(ops: Ops) -> tuple[Ops, list[int]]:
    """Fuse the rows below each of our writer's comments, where they are what the comment says.

    Also returns the rows of the UNANDs that were written as four T gates.
    """
    undone = np.flatnonzero(ops[:-1, GATE] == MARK + Gate.UNAND) + 1
    undone = undone[(ops[undone, GATE] == Gate.S) & (ops[undone, OUTCOME] == NONE)]
    spent = [_fuse(ops, Gate.UNAND, undone, clifford_t=True, unitary=True)]
    undone = undone[ops[undone, GATE] == Gate.UNAND]
    for gate in MARKS:
        starts = np.flatnonzero(ops[:, GATE] == MARK + gate) + 1
        spent += [_fuse(ops, gate, starts, clifford_t) for clifford_t in (False, True)]
    gone = np.sort(np.concatenate([*spent, np.flatnonzero(ops[:, GATE] >= MARK)]))
    return without(ops, gone), (undone - np.searchsorted(gone, undone)).tolist()


def fuse_uncomputations(ops: Ops) -> Ops:
    """Make an UNAND of a measurement whose one use is a CZ on the wires that computed it."""
    rows = np.flatnonzero(ops[:-1, GATE] == Gate.MEASURE)
    if not len(rows):
        return ops
    toffolis = Timeline(ops, ops[:, GATE] == Gate.CCX, slice(_TARGET, OUTCOME))
    wires = ops[rows, WIRES.start]
    computed = toffolis.before(rows, wires)
    same = np.sort(ops[computed, _CONTROLS]) == np.sort(ops[rows + 1, _CONTROLS])
    # A wire that holds the negated AND takes the same CZ, but it is no UNAND.
    flips = Timeline(ops, np.isin(ops[:, GATE], (Gate.X, Gate.MEASURE))).before(rows, wires)
    negated = (flips != NONE) & (ops[flips, GATE] == Gate.X)
    spent = _fuse(ops, Gate.UNAND, rows[(computed != NONE) & same.all(axis=1) & ~negated])
    return without(ops, spent)


def _fuse(
    ops: Ops, gate: Gate, starts: Rows, clifford_t: bool = False, unitary: bool = False
) -> Rows:
    """Write the gate over the first row of each match, and return the other rows."""
    idiom = idiom_of(gate, clifford_t, unitary)
    starts = starts[starts + len(idiom) <= len(ops)]
    starts = starts[ops[starts, GATE] == idiom[0][0]]
    if len(idiom) == 1 or not len(starts):
        return np.empty(0, np.intp)
    wires = np.full((len(starts), 3), NONE, np.int32)
    for i, (_, places) in enumerate(idiom):
        wires[:, places] = ops.take(starts + i, axis=0)[:, WIRES][:, : len(places)]
    matches = (wires != np.roll(wires, 1, axis=1)).all(axis=1)
    for i, (kind, places) in enumerate(idiom):
        rows = ops.take(starts + i, axis=0)
        matches &= (rows[:, GATE] == kind) & (rows[:, OUTCOME] == ops[starts, OUTCOME])
        matches &= (rows[:, WIRES][:, : len(places)] == wires[:, places]).all(axis=1)
    if gate is Gate.UNAND and not unitary:
        matches[matches] = times_read(ops)[ops[starts[matches], OUTCOME]] == 1
        ops[starts[matches], OUTCOME] = NONE
    starts = starts[matches]
    ops[starts, GATE], ops[starts, WIRES] = gate, wires[matches]
    return np.concatenate([starts + i for i in range(1, len(idiom))])


def recover_ands(ops: Ops, clean: Wires) -> None:
    """Make an AND, in place, of each Toffoli onto a wire that is sure to be 0.

    That is a wire just measured, or one of `clean` that nothing has touched.
    """
    rows = np.flatnonzero((ops[:, GATE] == Gate.CCX) & (ops[:, OUTCOME] == NONE))
    if not len(rows):
        return
    targets = ops[rows, _TARGET]
    before = Timeline(ops).before(rows, targets)
    last = ops[before]
    uncomputed = (last[:, GATE] == Gate.UNAND) & (last[:, _TARGET] == targets)
    measured = uncomputed | (last[:, GATE] == Gate.MEASURE)
    ops[rows[np.where(before == NONE, np.isin(targets, clean), measured)], GATE] = Gate.AND
