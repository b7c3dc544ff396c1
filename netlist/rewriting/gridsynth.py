"""Replaces Z rotations by Clifford+T gates, with Ross and Selinger's gridsynth."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from .. import limits
from ..circuit import Circuit
from ..errors import ToffolioError
from ..flatten import flatten
from ..gates import GATE, NONE, OUTCOME, Gate, Gates
from .sequences import distance, sequence, with_sequences

_ANGLES = limits.Limit(10_000, "different angles", "Round the angles, or leave them as rotations.")
_MARGIN = 0.999
"""Keeps a sum of distances within its tolerance when it is rounded."""


def synthesised(circuits: Sequence[Circuit], tolerance: float) -> list[Circuit]:
    """The circuits without rotations. Run once each, they are off by `tolerance` at most in all."""
    for circuit in circuits:
        if circuit.tolerance:
            raise ToffolioError(f"{circuit.name} is synthesised already. Start from its source.")
    flats = {circuit: unconditioned(circuit) for circuit in circuits if circuit.tally[Gate.RZ]}
    angles = [angle for flat in flats.values() for angle in flat.gates.angles.tolist()]
    _ANGLES.check(len(set(angles)), "synthesis")
    error = _MARGIN * float(tolerance) / max(len(angles), 1)
    done = {}
    for circuit, flat in flats.items():
        blocks = [approximation(angle, error) for angle in flat.gates.angles.tolist()]
        done[circuit] = with_sequences(flat, blocks, tolerance)
    return [done.get(circuit, circuit) for circuit in circuits]


def mean_t_count(circuit: Circuit, error: float) -> float:
    """The T gates that the circuit's rotations take on average, if each is within `error`."""
    runs, angles = Counter({circuit: 1}), Counter[float]()
    for block in reversed(circuit.blocks()):
        runs.update({callee: runs[block] * times for callee, times in block.callees.items()})
        for angle in block.gates.angles.tolist():
            angles[angle] += runs[block]
    _ANGLES.check(len(angles), "synthesis")
    t_gates = (times * approximation(each, error).tally[Gate.T] for each, times in angles.items())
    return sum(t_gates) / angles.total()


@lru_cache(_ANGLES.most)
def approximation(angle: float, error: float) -> Circuit:
    """A sequence within `error` of a rotation. The same arguments always give the same gates."""
    from mpmath import mpf
    from pygridsynth.gridsynth import gridsynth_gates

    product = gridsynth_gates(mpf(angle), mpf(error), up_to_phase=True).replace("W", "")
    # The first factor of a product acts last. A sequence needs a gate, to say which wire it is on.
    block = sequence(angle, tuple(Gate[letter] for letter in reversed(product or "ZZ")))
    if distance(block) > error / _MARGIN:
        raise ToffolioError(
            f"gridsynth missed the angle {angle} by {distance(block):.2g}. Try another tolerance."
        )
    return block


def unconditioned(circuit: Circuit) -> Circuit:
    """The circuit without calls, and with no rotation that depends on a measurement.

    Such a rotation is two halves that cancel, unless X gates turn the second one round.
    """
    limits.STORED_GATES.check(circuit.size, f"{circuit.name} with synthesised rotations")
    gates = flatten(circuit)
    is_rotation = gates.ops[:, GATE] == Gate.RZ
    split = is_rotation & (gates.ops[:, OUTCOME] != NONE)
    copies = np.where(split, 4, 1)
    angles = np.zeros(len(copies))
    angles[is_rotation] = gates.angles
    ops, angles = np.repeat(gates.ops, copies, axis=0), np.repeat(angles, copies)
    first = (np.cumsum(copies) - copies)[split]
    for offset, share in ((0, 0.5), (2, -0.5)):
        ops[first + offset, OUTCOME], ops[first + offset + 1, GATE] = NONE, Gate.X
        angles[first + offset] *= share
    gates = Gates(ops, angles[ops[:, GATE] == Gate.RZ])
    return replace(circuit, gates=gates, calls=()).with_reading(None)
