"""The gates by which a run makes its own phase gradient. They are read, and not simulated."""

import cmath
import math

import numpy as np

from ....netlist.gates import GATE, NONE, OUTCOME, Gate
from ....netlist.register import Role, Wire
from .errors import MisuseError, UndecidedError
from .section import Section

_MOST_GATES = 16
"""A wire is prepared by this many gates at most. Any one-qubit gate is read as ten or fewer."""
_RELATIVE_ERROR, _FLOAT_ERROR = 1e-9, 1e-14
"""The low wires have tiny angles, so the error is relative. Hadamards that meet lose a little."""


def past_own_gradient(whole: Section) -> Section:
    """The circuit without those gates, once each wire is seen to start with its preparation."""
    making: list[int] = []
    for register in whole.circuit.registers:
        if register.role != Role.OWN_GRADIENT:
            continue
        early = whole.touching(register.wires)[: _MOST_GATES * len(register)]
        start = whole[: early.max(initial=0) + 1]
        for i, wire in enumerate(register.wires):
            making += _preparation(start, wire, -math.ldexp(math.pi, i - len(register)))
    return whole[np.delete(np.arange(len(whole)), making)] if making else whole


def _preparation(start: Section, wire: Wire, angle: float) -> list[int]:
    """The wire's first rows, which take it from 0 to the equal superposition with that phase."""
    rows: list[int] = start.touching([wire])[:_MOST_GATES].tolist()
    zero, one, hadamards = 1 + 0j, 0j, 0
    for done, row in enumerate(rows, 1):
        gate = start.rows[row, GATE]
        if start.rows[row, OUTCOME] != NONE or gate not in (Gate.H, Gate.X, Gate.Z, Gate.RZ):
            break
        if gate == Gate.H:
            zero, one = (zero + one) / math.sqrt(2), (zero - one) / math.sqrt(2)
            hadamards += 1
        elif gate == Gate.X:
            zero, one = one, zero
        else:
            one *= -1 if gate == Gate.Z else cmath.exp(1j * start.angles[row])
        error = abs(one - zero * cmath.exp(1j * angle))
        if error <= _RELATIVE_ERROR * abs(angle) + (_FLOAT_ERROR if hadamards > 1 else 0):
            return rows[:done]
    label = start.circuit.labels[wire]
    if hadamards > 1:
        raise UndecidedError(f"The gates that prepare {label} as a phase gradient were not found.")
    number = int(start.numbers[rows[:2]].max(initial=0))
    raise MisuseError(number, f"does not prepare {label} as a phase gradient", {})
