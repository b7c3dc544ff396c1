"""The kernel behind depths and schedules: it starts each gate as early as it can.

Gates are placed in program order. Each waits for its wires, its outcome bit and its magic states.
Time is counted in factory periods, and batch k of states arrives at time k. A gate may take a
state that earlier gates left over, so independent parts of a circuit overlap.

The functions are plain Python, which small circuits run as it is and Numba compiles for the rest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..netlist.gates import GATE, NONE, OUTCOME, Gate
from ..netlist.packing import Indices
from .tree import Tree

Floats = NDArray[np.float64]

_CALL, _MEASURE, _CX, _CZ, _X, _Z = map(
    int, (Gate.CALL, Gate.MEASURE, Gate.CX, Gate.CZ, Gate.X, Gate.Z)
)
TICKS = 2**18
# The columns of the calendar, a ring with one row a batch.
_BATCH, _TAKEN, _NEXT = range(3)
_RING = 2**20 - 1
# The columns of a block's summary.
_END, _BATCHES, _STALLS = range(3)


class Rules(NamedTuple):
    """Each kind of gate acts in `rounds`, each of which takes `states` and lasts `duration`."""

    duration: Floats
    rounds: Indices
    states: Indices
    batch: int
    """States that arrive together. 0 stands for an unlimited supply."""
    buffer: int
    """The periods for which a batch is kept."""
    fans: bool = False
    """Whether a CX or CZ may join the one that its control has just started."""
    move: float = 0.0
    """The time to move a qubit into or out of cold storage."""
    tick: float = 0.0
    """If not 0, the wires out of storage are counted at each of TICKS ticks of this length."""


class Scratch(NamedTuple):
    """What the kernel keeps track of during one walk."""

    ready: Floats
    """When each wire of the root is next free."""
    known: Floats
    """When each outcome bit of the blocks on the stack is known."""
    wires: NDArray[np.int32]
    """The wires of the blocks on the stack, as wires of the root."""
    stack: Indices
    """The block, row and call at which each caller goes on."""
    calendar: Indices
    fanned: Floats
    """When each wire last started as the control of a CX or CZ."""
    warm: Indices
    """The tick up to which each wire has been counted as out of storage."""
    arrivals: Indices
    """The wires that leave storage at each tick, less those that return."""


def new_scratch(tree: Tree, root: int, rules: Rules) -> Scratch:
    """Room for a walk from `root`. Pages that the walk never reaches cost nothing."""
    width = tree.widths[root]
    wires = np.empty(tree.widths[: root + 1].sum(), np.int32)
    wires[:width] = np.arange(width)
    return Scratch(
        np.zeros(width),
        np.zeros(tree.outcomes[: root + 1].sum()),
        wires,
        np.empty((root + 1, 3), np.int64),
        np.zeros((_RING + 1 if rules.batch else 0, 3), np.int64),
        np.full(width, -math.inf),
        np.zeros(width, np.int64),
        np.zeros(TICKS + 2 if rules.tick else 0, np.int64),
    )


def place(
    tree: Tree,
    root: int,
    rules: Rules,
    closed: NDArray[np.bool_],
    summaries: Floats,
    scratch: Scratch,
    log: Floats,
) -> int:
    """Place the gates of block `root`, and write its summary.

    A `closed` block is not entered: it holds its wires and the factories for as long as its
    summary says. A `log` with rows gets gate, target, ready, start and end of each round that takes
    time, and stops the walk when it is full. Returns the rows logged.
    """
    ops, (duration, rounds, states, batch, buffer, fans, move, tick) = tree.ops, rules
    ready, known, wires, stack, calendar, fanned, warm, arrivals = scratch
    level = first_wire = first_outcome = logged = oldest = batches = 0
    stalls = 0.0
    block, row, call = root, tree.first_row[root], tree.first_call[root]

    while level or row < tree.first_row[block + 1]:
        if row == tree.first_row[block + 1]:
            level -= 1
            block, row, call = stack[level, 0], stack[level, 1], stack[level, 2]
            first_wire -= tree.widths[block]
            first_outcome -= tree.outcomes[block]
            continue
        gate = ops[row, GATE]

        if gate == _CALL:
            callee, inner = tree.callees[call], first_wire + tree.widths[block]
            passed, stop = tree.first_wire[call], inner + tree.widths[callee]
            for i in range(tree.widths[callee]):
                wires[inner + i] = wires[first_wire + tree.wires[passed + i]]
            row, call = row + 1, call + 1
            if closed[callee]:
                time = 0.0
                for i in range(inner, stop):
                    time = max(time, ready[wires[i]])
                if summaries[callee, _BATCHES]:
                    time = float(max(batches, math.ceil(time)))
                    oldest = batches = int(time + summaries[callee, _BATCHES])
                for i in range(inner, stop):
                    ready[wires[i]] = time + summaries[callee, _END]
                    if tick:
                        fetch(warm, arrivals, wires[i], time, ready[wires[i]] + 2 * move, tick)
                stalls += summaries[callee, _STALLS]
            else:
                stack[level, 0], stack[level, 1], stack[level, 2] = block, row, call
                level, first_wire = level + 1, inner
                first_outcome += tree.outcomes[block]
                block, row, call = callee, tree.first_row[callee], tree.first_call[callee]
            continue

        a = wires[first_wire + ops[row, 1]]
        b = a if ops[row, 2] == NONE else wires[first_wire + ops[row, 2]]
        c = b if ops[row, 3] == NONE else wires[first_wire + ops[row, 3]]
        outcome = ops[row, OUTCOME]
        time = max(ready[b], ready[c])
        if outcome != NONE and gate != _MEASURE:
            time = max(time, known[first_outcome + outcome])
        is_fan = fans and (gate == _CX or gate == _CZ)  # noqa: SIM109 (Numba is slow on `in`)
        joins = is_fan and time <= fanned[a] and fanned[a] + duration[gate] == ready[a]
        first = time = fanned[a] if joins else max(time, ready[a])
        if is_fan:
            fanned[a] = time
        for turn in range(rounds[gate]):
            start = time
            if batch and states[gate]:
                kept = max(oldest, batches - _RING, math.floor(time) - buffer + 1)
                last = claim(calendar, kept, states[gate], batch)
                batches, start = max(batches, last + 1), max(time, float(last))
                stalls += start > time
            first, end = first if turn else start, start + duration[gate]
            if len(log):
                for column, value in enumerate((float(gate), float(c), time, start, end)):
                    log[logged, column] = value
                logged += 1
                if logged == len(log):
                    return logged
            time = end
        ready[a] = ready[b] = ready[c] = time
        if tick and gate != _X and gate != _Z:  # A Pauli gate is only noted down.
            for wire in (a, b, c):
                fetch(warm, arrivals, wire, first, time + 2 * move, tick)
        if gate == _MEASURE:
            known[first_outcome + outcome] = time
        row += 1

    for time in ready:
        summaries[root, _END] = max(summaries[root, _END], time)
    summaries[root, _BATCHES], summaries[root, _STALLS] = batches, stalls
    return logged


def fetch(
    warm: Indices, arrivals: Indices, wire: int, start: float, end: float, tick: float
) -> None:
    """Count a wire as out of storage in every tick from `start` to `end` that does not yet."""
    low, high = max(int(start / tick), warm[wire]), int(end / tick) + 1
    if low < high:
        arrivals[low] += 1
        arrivals[high] -= 1
        warm[wire] = high


def claim(calendar: Indices, batch: int, states: int, size: int) -> int:
    """Take the earliest states left in `batch` or later. Returns the batch of the last one."""
    while states:
        slot = batch & _RING
        later = calendar[slot, _NEXT]
        if later > batch:
            # A spent batch points to a later one. Pointing it further on keeps the paths short.
            batch = calendar[slot, _NEXT] = max(later, calendar[later & _RING, _NEXT])
            continue
        if calendar[slot, _BATCH] != batch:
            calendar[slot, _BATCH], calendar[slot, _TAKEN] = batch, 0
        taken = min(states, size - calendar[slot, _TAKEN])
        states -= taken
        calendar[slot, _TAKEN] += taken
        if calendar[slot, _TAKEN] == size:
            calendar[slot, _NEXT] = batch + 1
    return batch
