"""The global phase by which a step's gates lead its definition, which a control would show.

The step is layers of Hadamards, in pairs, with phases between them. Each of those leads its factor
by one angle on every input. So the input 0 is run without the layers, and the angles add up.
"""

import math
from fractions import Fraction

from ..circuit import Circuit
from ..contracts.actions import Amplify, Evolution, Mark, Reflect
from ..contracts.semantics import evaluate
from ..gates import Gate
from ..register import Role
from .lanes import run_lanes


def lead_of_step(circuit: Circuit) -> float | None:
    """In radians. None if it is no such step, or its Hadamards are not just those of its layers."""
    action = circuit.contract and circuit.contract.action
    if not isinstance(action, Reflect | Mark | Evolution):
        return None
    if any(each.role not in (Role.INPUT, Role.GRADIENT) for each in circuit.registers):
        return None
    size = sum(len(each) for each in circuit.registers if not each.is_gradient)
    turns, layers = _at_zero(action, dict.fromkeys((r.name for r in circuit.registers), 0), size)
    if circuit.unitary.tally[Gate.H] != layers * size:
        return None
    bits = [0] * circuit.width
    sign, angle = run_lanes(circuit, bits, 1)
    lead = Fraction(sign, 2) + Fraction(angle / math.tau) - turns
    for each in circuit.registers:
        if each.is_gradient:
            lead += Fraction(sum(bits[w] << i for i, w in enumerate(each.wires)), 2 << len(each))
    return math.tau * float(lead - round(lead))


def _at_zero(
    action: Reflect | Mark | Evolution, zeros: dict[str, int], size: int
) -> tuple[Fraction, int]:
    """The turns that all its factors give the input 0, and its number of layers."""
    if isinstance(action, Reflect):
        return Fraction(0), 0
    energy = action.energy.scale * evaluate(action.energy.expr, zeros)
    if isinstance(action, Evolution):
        angles = ((gamma / math.tau, beta / math.tau) for gamma, beta in action.layers)
        turns = sum(Fraction(gamma) * energy + Fraction(beta) * size for gamma, beta in angles)
        return -Fraction(turns), 2 * sum(bool(beta) for _, beta in action.layers)
    is_good = action.sense * energy <= action.sense * Fraction(action.threshold)
    if isinstance(action, Amplify):
        return Fraction(is_good * action.rounds, 2), 2 * action.rounds
    return Fraction(is_good, 2), 0
