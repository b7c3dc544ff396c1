"""The matrix of a netlist with its global phase, which a written circuit does not keep."""

import cmath

from qiskit.quantum_info import Operator

import toffolio
from toffolio.netlist.flatten import flatten


def matrix_of(circuit, width=None):
    """On the first wires, with the others at 0, and with the phase that a reader recorded."""
    size = 1 << (circuit.width if width is None else width)
    # Each phase gate is written as rz, which lags it by half its angle.
    angle = flatten(circuit).angles.sum() / 2 + (circuit.reading.phase if circuit.reading else 0)
    whole = Operator(toffolio.to_qiskit(circuit.unitary)).data
    return whole[:size, :size] * cmath.exp(1j * angle)
