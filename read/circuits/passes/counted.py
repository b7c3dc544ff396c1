"""Takes out what a reader adds for the checker's sake, and no quantum computer has to run."""

from dataclasses import replace

import numpy as np

from ....netlist.arguments import at_most
from ....netlist.circuit import Circuit
from ....netlist.gates import GATE, NONE, ONE_CONTROL_LESS, WIRES, Gate, Gates, Ops
from ....netlist.provenance import Reading
from ....netlist.register import Wire


def as_counted(circuit: Circuit) -> Circuit:
    """The circuit without classical wires, and without the swaps that undo a layout.

    A gate that a classical bit controls counts as if it always ran. The result is only for costs.
    """
    if circuit.has_arguments or circuit.classical:
        return at_most(circuit)
    reading = circuit.reading
    if reading is None or not (reading.classical or reading.layout_swaps):
        return circuit
    ops = circuit.gates.ops
    swaps = np.flatnonzero(ops[:, GATE] == Gate.SWAP)
    ops = _quantum(np.delete(ops, swaps[len(swaps) - reading.layout_swaps :], axis=0), reading)
    kept = ~np.isin(np.arange(circuit.width), [*reading.classical, *reading.scratch])
    kept[ops[:, WIRES][ops[:, WIRES] != NONE]] = True
    places = np.cumsum(kept, dtype=np.int32) - 1
    registers = (
        replace(each, wires=tuple(int(places[wire]) for wire in each.wires if kept[wire]))
        for each in circuit.registers
    )
    gates = Gates(ops, circuit.gates.angles).moved(places)
    return Circuit(circuit.name, tuple(filter(len, registers)), int(kept.sum()), gates)


def _quantum(ops: Ops, reading: Reading) -> Ops:
    """An added ancilla that holds a classical bit AND a qubit stands for that qubit."""
    stands_for: dict[Wire, Wire | None] = dict.fromkeys(reading.classical)
    dropped = []
    touched = np.isin(ops[:, WIRES], [*reading.classical, *reading.scratch]).any(axis=1)
    for row in np.flatnonzero(touched).tolist() if reading.classical else ():
        gate, *given, _ = ops[row].tolist()
        given = [wire for wire in given if wire != NONE]
        wires = [wire for each in given if (wire := stands_for.get(each, each)) is not None]
        if len(given) == 3 and gate != Gate.CCZ and given[-1] in reading.scratch:
            if given[-1] in stands_for:
                del stands_for[given[-1]]
                wires = []
            elif len(wires) < 3:
                stands_for[given[-1]] = wires[0] if len(wires) == 2 else None
                wires = []
        if not wires:
            dropped.append(row)
            continue
        for _ in range(len(given) - len(wires)):
            gate = ONE_CONTROL_LESS[gate]
        ops[row, GATE], ops[row, WIRES] = gate, [*wires, NONE, NONE][:3]
    return np.delete(ops, dropped, axis=0)
