"""Small circuits from one line of text, and their matrices from plain NumPy.

In "h a0; rz(0.3) a1; measure w0 ?0; cz a0 a1 ?0", a1 is bit 1 of the register a, w0 is an ancilla,
and ?0 is the outcome that a gate writes or depends on.
"""

import math
import re
from dataclasses import replace
from itertools import product

import numpy as np

from toffolio.netlist.building.builder import Builder
from toffolio.netlist.gates import NONE, Gate, Gates

_GATE = re.compile(r"(\w+)(?:\((.*)\))? ([\w ]+?)(?: \?(\d+))?")


def circuit_of(text, registers="a:1", **promise):
    """Each register is given as name:width, or as name:width:role."""
    c, wires = Builder("listed"), {}
    for name, width, *role in (each.split(":") for each in registers.split()):
        register = c.register(name, int(width), role=role[0] if role else "input")
        wires |= {f"{name}{i}": wire for i, wire in enumerate(register)}
    for ancilla in sorted(set(re.findall(r"\bw\d+", text))):
        wires[ancilla] = len(wires)
    rows, angles = [], []
    for statement in filter(None, map(str.strip, text.split(";"))):
        name, angle, operands, outcome = _GATE.fullmatch(statement).groups()
        places = [*(wires[each] for each in operands.split()), NONE, NONE][:3]
        rows.append([Gate[name.upper()], *places, int(outcome or NONE)])
        if angle:
            angles.append(float(angle))
    c.promise(**promise)
    gates = Gates(np.array(rows, np.int32).reshape(-1, 5), np.array(angles))
    return replace(c.finish(), width=len(wires), gates=gates)


def rx(angle, wire):
    """Moves an amplitude of sin(angle / 2) to the wire's other value."""
    return f"h {wire}; rz({angle}) {wire}; h {wire};"


def matrices_of(circuit):
    """One for each sequence of outcomes, with a column for each basis state of all the wires."""
    count = int(np.count_nonzero(circuit.gates.ops[:, 0] == Gate.MEASURE))
    return [_matrix(circuit, iter(outcomes)) for outcomes in product((0, 1), repeat=count)]


def _matrix(circuit, results):
    states = np.arange(2**circuit.width)
    matrix, angles, outcomes = np.eye(len(states), dtype=complex), iter(circuit.gates.angles), {}
    for gate, *places, outcome in circuit.gates.ops.tolist():
        *controls, target = (1 << wire for wire in places if wire != NONE)
        is_under, is_one = states & sum(controls) == sum(controls), states & target > 0
        angle = next(angles) if gate == Gate.RZ else math.pi
        low, high = matrix[states & ~target], matrix[states | target]
        if gate == Gate.MEASURE:  # In the X basis, and the wire is left at 0.
            outcomes[outcome] = next(results)
            matrix = (low + (-1) ** outcomes[outcome] * high) * ~is_one[:, None] / math.sqrt(2)
        elif outcome != NONE and not outcomes.get(outcome):
            continue
        elif gate == Gate.H:
            matrix = (low + np.where(is_one, -1, 1)[:, None] * high) / math.sqrt(2)
        elif gate in (Gate.RZ, Gate.Z, Gate.CZ, Gate.CCZ):
            matrix = matrix * np.exp(1j * angle * (is_under & is_one))[:, None]
        else:
            assert gate in (Gate.X, Gate.CX, Gate.CCX)
            matrix = matrix[states ^ is_under * target]
    return matrix
