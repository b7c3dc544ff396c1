"""A circuit's packed call tree, as the scheduler's kernels walk it."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..netlist.arguments import at_most
from ..netlist.circuit import Call, Circuit
from ..netlist.gates import COLUMNS, GATE, NONE, Gate, Gates, Ops
from ..netlist.packing import Indices, Packed, pack


class Tree(NamedTuple):
    """The arrays of a `Packed` in which no call repeats, as a tuple that Numba can take."""

    ops: Ops
    first_row: Indices
    first_call: Indices
    callees: Indices
    first_wire: Indices
    wires: NDArray[np.int32]
    widths: Indices
    outcomes: Indices
    work: NDArray[np.float64]
    """The rows and call wires that a walk through the whole of each block visits."""


def tree_of(circuit: Circuit, repeat: int = 1) -> Tree:
    """The tree of the circuit run `repeat` times, with every classical bit at 1. It comes last."""
    if circuit.has_arguments or circuit.classical:
        circuit = at_most(circuit)
    packed = pack(_without_repeats(circuit, repeat))
    blocks = list(packed.numbers)
    return Tree(
        np.concatenate([block.gates.ops for block in blocks]),
        packed.first_row,
        packed.first_call,
        packed.callees,
        packed.first_wire,
        packed.wires,
        packed.widths,
        np.array([block.own_outcomes for block in blocks], np.int64),
        _work(packed),
    )


def _without_repeats(circuit: Circuit, repeat: int) -> list[Circuit]:
    """Its blocks, where a repetition is two calls of half as many, so that it is never unrolled."""
    made: dict[tuple[Circuit, int], Circuit] = {}

    def repeated(block: Circuit, times: int) -> Circuit:
        if (block, times) not in made:
            halves = [repeated(block, times // 2)] * 2 if times else []
            wires = np.arange(block.width, dtype=np.int32)
            calls = tuple(Call(part, wires) for part in halves + [made[block, 1]] * (times % 2))
            ops = np.full((len(calls), COLUMNS), NONE, np.int32)
            ops[:, GATE] = Gate.CALL
            made[block, times] = Circuit(
                block.name, (), block.width, Gates(ops, np.empty(0)), calls
            )
        return made[block, times]

    for block in circuit.blocks():
        is_kept = all(made[each, 1] is each for each in block.callees)
        if is_kept and all(call.repeat == 1 for call in block.calls):
            made[block, 1] = block
        else:
            calls = (Call(repeated(call.circuit, call.repeat), call.wires) for call in block.calls)
            made[block, 1] = replace(block, calls=tuple(calls))
    repeated(circuit, repeat)
    return list(made.values())


def _work(packed: Packed) -> NDArray[np.float64]:
    passed = np.diff(packed.first_wire[packed.first_call])
    work = (np.diff(packed.first_row) + passed).astype(np.float64)
    for block, (first, stop) in enumerate(pairwise(packed.first_call.tolist())):
        if first < stop:
            work[block] += work[packed.callees[first:stop]].sum()
    return work
