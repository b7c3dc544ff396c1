"""Cancels Hadamards in pairs, however far apart, by carrying each through the gates between."""

from array import array

import numpy as np
from numpy.typing import NDArray

from ....netlist.gates import ARITY, COLUMNS, GATE, NONE, OUTCOME, WIRES, Gate, Ops
from .marks import BELOW_ALL
from .timeline import Timeline

_NOTS: dict[int, int] = {1: Gate.X, 2: Gate.CX, 3: Gate.CCX}
_SIGNS: dict[int, int] = {1: Gate.Z, 2: Gate.CZ, 3: Gate.CCZ}
_CARRIED = {*_NOTS.values(), *_SIGNS.values()}
_PHASES = (Gate.S, Gate.SDG, Gate.T, Gate.TDG, Gate.RZ)
_AT_ONCE = 2**16


def fold_hadamards(ops: Ops) -> Ops:
    """The same circuit, with each H delayed until another cancels it or a gate is in the way."""
    carried = _worth_carrying(ops)
    if not carried.any():
        return ops
    result = array("i")
    owed: set[int] = set()

    def pay(wires: list[int], rest: list[int]) -> None:
        for wire in wires:
            if wire in owed:
                owed.remove(wire)
                result.extend((Gate.H, wire, NONE, NONE, NONE, *rest))

    for start in range(0, len(ops), _AT_ONCE):
        rows = (each[start : start + _AT_ONCE].tolist() for each in (ops, carried))
        for row, is_carried in zip(*rows, strict=True):
            gate, wires, outcome = row[GATE], row[WIRES], row[OUTCOME]
            if is_carried or (gate == Gate.H and outcome == NONE and wires[0] in owed):
                owed ^= {wires[0]}
                continue
            if not owed.isdisjoint(wires):
                gate, wires, blocked = _carry(gate, wires[: ARITY[gate]], owed)
                pay(blocked, row[COLUMNS:])
                row[GATE], row[WIRES] = gate, wires + [NONE] * (3 - len(wires))
            result.extend(row)
    pay(sorted(owed), [BELOW_ALL] * (ops.shape[1] - COLUMNS))
    return np.array(result, np.int32).reshape(-1, ops.shape[1])


def _worth_carrying(ops: Ops) -> NDArray[np.bool_]:
    """Each H but those beside a phase gate. They belong to a lowered gate, and are best left."""
    hadamards: NDArray[np.bool_] = (ops[:, GATE] == Gate.H) & (ops[:, OUTCOME] == NONE)
    phases = np.isin(ops[:, GATE], _PHASES)
    rows = np.flatnonzero(hadamards)
    if not (len(rows) and phases.any()):
        return hadamards
    wires = ops[rows, WIRES.start]

    def is_beside(kind: NDArray[np.bool_], timeline: Timeline) -> NDArray[np.bool_]:
        found = np.array([timeline.before(rows, wires), timeline.after(rows, wires)])
        return np.asarray(((found != NONE) & kind[found]).any(axis=0))

    carried = hadamards.copy()
    carried[rows] = is_beside(hadamards, Timeline(ops))
    carried[rows] |= ~is_beside(phases, Timeline(ops, hadamards | phases, slice(1, 2)))
    return carried


def _carry(gate: int, wires: list[int], owed: set[int]) -> tuple[int, list[int], list[int]]:
    """The gate as it acts before the owed Hadamards, and the wires whose H cannot pass it."""
    if gate not in _CARRIED:
        return gate, wires, wires
    # A controlled NOT is a controlled sign with H around its target. H moves a wire in or out.
    is_not = gate in _NOTS.values()
    turned = [wire for wire in wires if (wire in owed) != (is_not and wire == wires[-1])]
    if not turned:
        return _SIGNS[len(wires)], wires, []
    if len(turned) == 1:
        return _NOTS[len(wires)], [*(wire for wire in wires if wire not in turned), *turned], []
    return gate, wires, wires
