from dataclasses import replace

import numpy as np
import pytest

import toffolio
from toffolio.netlist.flatten import flatten
from toffolio.netlist.gates import GATE, NONE, Gate, Gates


class Flat:
    """A circuit without its blocks, as a file gives it, and ways to damage it."""

    def __init__(self, circuit):
        self.circuit = replace(circuit, gates=flatten(circuit), calls=())
        self.ops = self.circuit.gates.ops
        self.angles = np.zeros(len(self.ops))
        self.angles[self.ops[:, GATE] == Gate.RZ] = self.circuit.gates.angles

    def rows(self, gate):
        return np.flatnonzero(self.ops[:, GATE] == gate)

    def made_of(self, ops, angles):
        return replace(self.circuit, gates=Gates(ops, angles[ops[:, GATE] == Gate.RZ]))

    def without(self, rows):
        return self.made_of(np.delete(self.ops, rows, 0), np.delete(self.angles, rows))

    def retargeted(self, row, wire):
        ops = self.ops.copy()
        ops[row, np.flatnonzero(ops[row, :4] != NONE)[-1]] = wire
        return self.made_of(ops, self.angles)

    def with_gates(self, *added):
        """Each is the row to stand before, a gate and its wires."""
        at = [each[0] for each in added]
        rows = [[*each[1:], NONE, NONE, NONE][:5] for each in added]
        return self.made_of(np.insert(self.ops, at, rows, 0), np.insert(self.angles, at, 0))

    def respelled(self, rows, spell):
        """With each of these rows replaced by the gates that `spell` gives for its wires."""
        ops, angles = [], []
        for row, (each, angle) in enumerate(zip(self.ops.tolist(), self.angles, strict=True)):
            wires = [wire for wire in each[1:4] if wire != NONE]
            new = [[*g, NONE, NONE, NONE][:5] for g in spell(*wires)] if row in rows else [each]
            ops += new
            angles += [angle] * len(new)
        return self.made_of(np.array(ops, np.int32), np.array(angles))

    def with_turns(self, rows, wire, angle):
        """With a rotation of a wire about X before each of these rows."""
        turn = [[gate, wire, NONE, NONE, NONE] for gate in (Gate.H, Gate.RZ, Gate.H)]
        at = np.repeat(rows, 3)
        ops = np.insert(self.ops, at, turn * len(rows), 0)
        return self.made_of(ops, np.insert(self.angles, at, [0, angle, 0] * len(rows)))

    def promising(self, **parameters):
        action = self.circuit.contract.action
        changed = {**action.parameters, **parameters}
        action = toffolio.Action(action.kind, action.energy, changed, action.tolerance)
        return replace(self.circuit, contract=replace(self.circuit.contract, action=action))


@pytest.fixture
def flat():
    return lambda words: Flat(toffolio.load(words))
