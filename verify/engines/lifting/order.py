"""Puts gates in an order that keeps few wires in superposition.

A scheduler moves each Hadamard as early as it can, so all the Toffolis of an adder are open at
once. Here a gate runs only when another needs it, or when its wire is in superposition.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.flatten import flatten
from ....netlist.gates import GATE, NONE, Gate
from ....netlist.register import Wire

Row = tuple[int, int, int, int, int, float]
"""A row of the netlist, and the angle of its phase in units of pi."""

_ANGLES = np.zeros(len(Gate))
_ANGLES[[Gate.Z, Gate.S, Gate.SDG, Gate.T, Gate.TDG]] = 1, 0.5, -0.5, 0.25, -0.25


def when_needed(circuit: Circuit, is_open: Callable[[Wire], object]) -> Iterator[tuple[int, Row]]:
    """The rows and their numbers, in an order that is the same on each wire and on each outcome.

    `is_open` says whether a wire is in superposition, after the rows that were taken so far.
    """
    gates = flatten(circuit) if circuit.calls else circuit.gates
    angles = _ANGLES[gates.ops[:, GATE]]
    angles[gates.ops[:, GATE] == Gate.RZ] = gates.angles / math.pi
    rows: list[Row] = list(zip(*gates.ops.T.tolist(), angles.tolist(), strict=True))
    # An outcome counts as a wire. Each list has one more entry at its end, for NONE.
    last = [NONE] * (circuit.width + circuit.outcomes + 1)
    depths, done = [0] * (len(rows) + 1), [False] * len(rows) + [True]
    earlier: list[tuple[int, ...]] = []
    queues: list[list[int]] = [[] for _ in range(circuit.width + 1)]
    for index, (_, a, b, c, outcome, _) in enumerate(rows):
        d = outcome if outcome == NONE else circuit.width + outcome
        earlier.append(before := (last[a], last[b], last[c], last[d]))
        depths[index] = 1 + max(map(depths.__getitem__, before))
        last[a] = last[b] = last[c] = last[d] = index
        last[NONE] = NONE
    for index in reversed(range(len(rows))):
        for wire in rows[index][1:4]:
            queues[wire].append(index)
    wanted = sorted(range(len(rows)), key=depths.__getitem__)
    while wanted:
        index = wanted[-1]
        if done[index]:
            wanted.pop()
        elif missing := [each for each in earlier[index] if not done[each]]:
            wanted.append(max(missing, key=depths.__getitem__))
        else:
            done[wanted.pop()] = True
            yield index, rows[index]
            for wire in rows[index][1:4]:
                if wire != NONE:
                    queues[wire].pop()
                    wanted += queues[wire][-1:] if is_open(wire) else ()
