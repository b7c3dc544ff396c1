"""Chooses the sequences of measurement outcomes to run, where outcomes steer a circuit."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.flatten import rows
from ....netlist.gates import NONE
from ...claims.claim import Claim
from ..simulate import AND, CCX, CSWAP, CX, MEASURE, SWAP, UNAND, X
from .layout import Bits

_MOST_LISTED = 6
_MOST_SPANNED = 128
_MOST_ANALYSED_GATES = 500_000
_SAMPLED = 16


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Sequences to run, one a row, and whether passing them all shows that any other passes."""

    sequences: Bits
    complete: bool = True


def outcomes_for(claim: Claim, seed: int, *, steered: bool) -> Outcomes:
    """The fewest sequences that are known to stand for all, or else a sample."""
    count = claim.measurements
    if not steered:
        return Outcomes(np.zeros((1, count), np.uint8))
    if count <= _MOST_SPANNED and not claim.contract.ensures and all(map(_affine, claim.circuits)):
        # An affine function is zero everywhere if it is at zero and at each unit vector.
        return Outcomes(np.eye(count + 1, count, -1, np.uint8))
    if count <= _MOST_LISTED:
        return Outcomes(np.array(list(product((0, 1), repeat=count)), np.uint8))
    drawn = np.random.default_rng(abs(seed)).integers(2, size=(_SAMPLED, count), dtype=np.uint8)
    drawn[0], drawn[1] = 0, 1
    return Outcomes(drawn, complete=False)


def _affine(circuit: Circuit) -> bool:
    """Whether it is plain from the gates that no two outcomes are ever multiplied together."""
    if circuit.size > _MOST_ANALYSED_GATES:
        return False
    tainted: set[int] = set()  # The wires that may depend on an outcome.
    for gate, *operands, outcome in rows(circuit):
        wires = [wire for wire in operands if wire != NONE]
        factors = wires[:-1] if gate in (X, CX, CCX) else wires
        degree = (outcome != NONE) + len(tainted.intersection(factors))
        if degree > 1:
            return False
        if gate == MEASURE or (gate == UNAND and outcome == NONE):
            tainted.discard(wires[-1])
        elif degree and gate in (SWAP, CSWAP):
            tainted.update(wires[-2:])
        elif degree and gate in (X, CX, CCX, AND, UNAND):
            tainted.add(wires[-1])
    return True
