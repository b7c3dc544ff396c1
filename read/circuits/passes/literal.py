"""Undoes the shortcuts that hold only on some states, and leaves the gates as they were written.

Cancelled Hadamards, the change of a measurement's basis and the other marked gates are identities
on all states. An AND, a measured uncomputation and a dropped reset are not.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.gates import COLUMNS, GATE, NONE, OUTCOME, WIRES, Gate, Gates, Ops
from ....netlist.provenance import Reading
from ....netlist.register import Wire
from ....netlist.rewriting.lowering import lower
from .timeline import Rows, Timeline

_TARGET = WIRES.stop - 1


def idiom_of(gate: Gate, clifford_t: bool, unitary: bool = False) -> list[tuple[Gate, list[int]]]:
    """The rows that a gate is written as, each with its places among the gate's wires."""
    steps = lower(
        gate, conditioned=False, native=["measure_x"], clifford_t=clifford_t, unitary=unitary
    )
    return [(Gate[step.name.removesuffix("_x").upper()], list(step.places)) for step in steps]


def as_written(circuit: Circuit) -> Circuit:
    """A circuit that was read, with no gate that asks more of its wires than the source's did."""
    reading, ops = circuit.reading, circuit.gates.ops
    if reading is None:
        return circuit
    measured = (ops[:, GATE] == Gate.UNAND) & ~np.isin(ops[:, _TARGET], reading.scratch)
    measured[np.array(reading.lowered, np.intp)] = False
    if not (measured.any() or len(reading.lowered)):
        return circuit
    ops = ops.copy()
    ops[measured, OUTCOME] = circuit.own_outcomes
    spelled = measured.copy()
    spelled[np.array(reading.lowered, np.intp)] = True
    gates = Gates(_spelled_out(ops, np.flatnonzero(spelled))[0], circuit.gates.angles)
    return replace(circuit, gates=gates).with_reading(replace(reading, lowered=()))


def with_inputs(circuit: Circuit, wires: Collection[Wire]) -> Circuit:
    """The circuit without what took these wires to start at 0 or at a constant."""
    circuit = without_ones(circuit, wires)
    reading, ops = circuit.reading or Reading(), circuit.gates.ops.copy()
    lowered = np.isin(np.arange(len(ops)), reading.lowered)
    exposed = (ops[:, GATE] == Gate.AND) & np.isin(ops[:, _TARGET], list(wires))
    ops[exposed & ~lowered, GATE] = Gate.CCX
    ops, origins = _spelled_out(ops, np.flatnonzero(exposed & lowered))
    # Nothing has been measured yet, so no gate will read the outcome that a reset overwrites.
    resets = [(Gate.MEASURE, wire, NONE, NONE, 0) for wire in reading.resets if wire in wires]
    ops = np.concatenate([np.array(resets, np.int32).reshape(-1, COLUMNS), ops])
    return replace(circuit, gates=Gates(ops, circuit.gates.angles)).with_reading(
        circuit.reading
        and replace(
            reading,
            resets=[wire for wire in reading.resets if wire not in wires],
            lowered=(len(resets) + np.flatnonzero((lowered & ~exposed)[origins])).tolist(),
        ),
    )


def without_ones(circuit: Circuit, wires: Collection[Wire]) -> Circuit:
    """The circuit without the X gates that make constants of these wires."""
    reading, ops = circuit.reading, circuit.gates.ops
    ones = np.array([wire for wire in reading.ones if wire in wires] if reading else [], np.int32)
    if not (reading and len(ones)):
        return circuit
    rows = np.sort(Timeline(ops).after(np.full(len(ones), NONE), ones))
    gates = Gates(np.delete(ops, rows, axis=0), circuit.gates.angles)
    return replace(circuit, gates=gates).with_reading(
        replace(
            reading,
            ones=[wire for wire in reading.ones if wire not in wires],
            lowered=[row - int(np.searchsorted(rows, row)) for row in reading.lowered],
        ),
    )


def _spelled_out(ops: Ops, rows: Rows) -> tuple[Ops, Rows]:
    """With these ANDs and UNANDs as their idioms, and the old row that each new one comes from."""
    ands, unands = (rows[ops[rows, GATE] == gate] for gate in (Gate.AND, Gate.UNAND))
    measures = ops[unands, OUTCOME] != NONE
    idioms = [
        (ands, idiom_of(Gate.AND, clifford_t=True)),
        (unands[measures], idiom_of(Gate.UNAND, clifford_t=True)),
        (unands[~measures], idiom_of(Gate.UNAND, clifford_t=True, unitary=True)),
    ]
    copies = np.ones(len(ops), np.intp)
    for chosen, idiom in idioms:
        copies[chosen] = len(idiom)
    origins = np.repeat(np.arange(len(ops)), copies)
    result, starts = ops[origins], np.cumsum(copies) - copies
    for chosen, idiom in idioms:
        first, wires = starts[chosen], ops[chosen, WIRES]
        for i, (kind, places) in enumerate(idiom):
            result[first + i, GATE], result[first + i, WIRES] = kind, NONE
            result[first + i, WIRES.start : WIRES.start + len(places)] = wires[:, places]
    return result, origins
