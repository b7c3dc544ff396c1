"""Links a circuit and the blocks that it calls into rows for the kernel. Nothing is flattened.

An outcome that conditions only Z, CZ and CCZ turns the phase by (-1)^(outcome * k), where k
depends on the input alone. Its slot collects k, which must be the same for every input; that
covers both outcomes at once. Any other outcome *steers* the circuit, and is given a value.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ....netlist import limits
from ....netlist.arguments import specialised
from ....netlist.circuit import Call, Circuit
from ....netlist.gates import COLUMNS, GATE, NONE, OUTCOME, WIRES, Gate, Gates, Ops
from ....netlist.packing import Indices, Packed, pack
from ...claims.claim import Claim
from ...effort import ROW_SECONDS
from .layout import FIRST_FREE, PHASE, WORDS, ZERO
from .rows import Op, Row, as_rows, row

_IS_DIAGONAL = np.array([gate in (Gate.Z, Gate.CZ, Gate.CCZ) for gate in Gate])


@dataclass(frozen=True)
class Stretch:
    """The rows that a NATIVE row stands for."""

    rows: bytes
    dropped: bytes
    """For each row, whether its result is read only inside the stretch, and needs no store."""


@dataclass(frozen=True, eq=False)
class Program:
    """Blocks of rows, each of which ends in a RETURN. A batch runs the last, the main block."""

    blocks: tuple[Ops, ...]
    runs: tuple[int, ...]
    """How many times each block runs in one batch."""
    calls: NDArray[np.int64]
    """For each CALL row: the block, its first place, its range of `ports`, and the repeats."""
    ports: NDArray[np.int32]
    """The places that calls pass."""
    lowest: int
    """The lowest place."""
    slots: int
    temporaries: int
    """The first of the slots that hold no wire or outcome, only values on their way."""
    wires: tuple[NDArray[np.int32], ...]
    """For each of the claim's circuits, the slot of each wire."""
    settles: int
    """At least the number of SETTLE rows that one batch meets."""
    steered: bool
    stretches: tuple[Stretch, ...] = ()

    @property
    def main(self) -> Ops:
        """The main rows, without their RETURN."""
        return self.blocks[-1][:-1]

    @property
    def row_bytes(self) -> int:
        """The memory that its rows take."""
        return sum(rows.nbytes for rows in self.blocks)

    @property
    def state_bytes(self) -> int:
        """The memory that one run takes."""
        return self.slots * WORDS * 8

    @cached_property
    def length(self) -> int:
        """The rows that one batch runs."""
        return sum(len(rows) * runs for rows, runs in zip(self.blocks, self.runs, strict=True))

    @property
    def seconds(self) -> float:
        """Roughly how long a batch takes. It is the same on every machine."""
        return self.length * next(each for most, each in ROW_SECONDS if self.state_bytes <= most)

    def with_main(self, *parts: Ops, slots: int) -> "Program":
        """The same blocks under other main rows."""
        return replace(self, blocks=(*self.blocks[:-1], as_block(*parts)), slots=slots)

    def expanded(self, block: int = -1) -> Iterator[Row]:
        """A block's rows in order, with the rows of those that it calls in place of the calls."""
        return self._expanded(block, {})

    def _expanded(self, block: int, slots: dict[int, int]) -> Iterator[Row]:
        slot = slots.get
        for op, a, b, c, d in self.blocks[block][:-1].tolist():
            if op != Gate.CALL:
                yield op, slot(a, a), slot(b, b), slot(c, c), slot(d, d)
                continue
            callee, first, start, stop, repeats = self.calls[d].tolist()
            passed = [slot(port, port) for port in self.ports[start:stop].tolist()]
            for _ in range(repeats):
                yield from self._expanded(callee, dict(enumerate(passed, first)))


def as_block(*parts: Ops) -> Ops:
    """Rows one after another, and a RETURN, laid out as the kernel reads them."""
    return np.ascontiguousarray(np.concatenate([*parts, as_rows([row(Op.RETURN)])]), np.int32)


def link(claim: Claim) -> Program:
    """A program that runs the claim's circuits on their slots, and checks ancillas and phase.

    The slot PHASE must start as the promised sign. Two circuits are also compared.
    """
    slots = FIRST_FREE + max(circuit.outcomes for circuit in claim.circuits)
    roots, wires = [], []
    for circuit in claim.circuits:
        limits.EXPANDED_GATES.check(circuit.size, circuit.name)
        wires.append(np.arange(slots, slots + circuit.width, dtype=np.int32))
        slots += circuit.width
        roots.append(Call(specialised(circuit), wires[-1]))
    caller = Circuit("main", (), 0, Gates(as_rows([]), np.empty(0)), tuple(roots))
    packed = pack(caller.blocks())
    # The main rows pass slots. Every other block has places of its own, below NONE.
    firsts = np.append(NONE - np.cumsum(packed.widths[:-1]), 0)

    main = []
    for number, root in enumerate(roots, int(packed.first_call[-2])):
        main.append(row(Gate.CALL, d=number))
        ancillas = root.wires[list(root.circuit.ancillas)]
        main += [row(Op.SAME, slot, ZERO) for slot in ancillas.tolist()]
    if claim.other:
        for register in claim.compared:
            pairs = zip(register.wires, claim.other.register(register.name).wires, strict=True)
            main += [row(Op.SAME, wires[0][ours], wires[1][theirs]) for ours, theirs in pairs]
    main.append(row(Op.SETTLE, PHASE, ZERO, d=PHASE))
    blocks = (*_bodies(packed, firsts), as_block(as_rows(main)))
    if claim.ignores_phase:
        for rows in blocks:
            rows[rows[:, GATE] == Op.SETTLE, WIRES.start] = ZERO
    spans = packed.first_wire[:-1], packed.first_wire[1:]
    return Program(
        blocks=blocks,
        runs=_runs(packed),
        calls=np.column_stack([packed.callees, firsts[packed.callees], *spans, packed.repeats]),
        ports=_ports(packed, firsts),
        lowest=int(firsts[-2]),
        slots=slots,
        temporaries=slots,
        wires=tuple(wires),
        settles=2 * claim.measurements + 1,
        steered=any((rows[:, GATE] == Op.STEER).any() for rows in blocks),
    )


def _bodies(packed: Packed, firsts: Indices) -> Iterator[Ops]:
    """The rows of each block but the main one. A CALL row holds the number of its call."""
    for number, block in enumerate(list(packed.numbers)[:-1]):
        rows = _translate(block, int(firsts[number]))
        rows[rows[:, GATE] == Gate.CALL, OUTCOME] = range(*packed.first_call[number : number + 2])
        yield rows


def _ports(packed: Packed, firsts: Indices) -> NDArray[np.int32]:
    """The wires that calls pass, as places. They are changed where they lie, to save memory."""
    spans = pairwise(packed.first_wire[packed.first_call].tolist())
    for first, (start, stop) in zip(firsts.tolist(), spans, strict=True):
        packed.wires[start:stop] += first
    return packed.wires


def _runs(packed: Packed) -> tuple[int, ...]:
    """How many times each block runs when the last runs once."""
    blocks = list(packed.numbers)
    runs = Counter(blocks[-1:])
    for block in reversed(blocks):
        runs.update({callee: times * runs[block] for callee, times in block.callees.items()})
    return tuple(runs[block] for block in blocks)


def _translate(block: Circuit, first: int) -> Ops:
    """A block's own rows, with places from `first` for its wires and slots for its outcomes."""
    rows = _without_dead_gates(block) if block.own_outcomes else block.gates.ops.copy()
    np.add(rows[:, WIRES], first, out=rows[:, WIRES], where=rows[:, WIRES] != NONE)
    gate, outcome = rows[:, GATE].copy(), rows[:, OUTCOME].copy()
    # Called blocks use the slots below those of their callers.
    slot = outcome + (FIRST_FREE + block.outcomes - block.own_outcomes)
    measures, diagonal = gate == Gate.MEASURE, _IS_DIAGONAL[gate]
    if not block.own_outcomes:
        rows[:, OUTCOME] = np.where(diagonal, PHASE, slot)
        return as_block(rows)
    conditioned = (outcome != NONE) & ~measures
    steers = np.isin(outcome, outcome[conditioned & ~diagonal])
    collects = (outcome != NONE) & ~steers

    rows[:, OUTCOME] = np.where(diagonal & ~collects, PHASE, slot)
    rows[measures & steers, GATE] = Op.STEER
    # An outcome bit that is measured again must first settle what it has collected.
    guarded = np.flatnonzero((conditioned & steers) | (measures & collects))
    guards = _settling(slot[guarded])
    guards[~measures[guarded], GATE] = Op.SKIP
    return as_block(
        np.insert(rows, guarded, guards, axis=0),
        _settling(np.flatnonzero(np.bincount(slot[measures]))),
    )


def _settling(slots: NDArray[np.integer]) -> Ops:
    rows = np.full((len(slots), COLUMNS), row(Op.SETTLE, b=ZERO), np.int32)
    rows[:, 1] = rows[:, OUTCOME] = slots
    return rows


def _without_dead_gates(block: Circuit) -> Ops:
    """A copy of the rows, less those that wait on an outcome before it is measured."""
    ops = block.gates.ops
    measures = np.flatnonzero(ops[:, GATE] == Gate.MEASURE)
    known_from = np.full(block.own_outcomes + 1, len(ops))
    np.minimum.at(known_from, ops[measures, OUTCOME], measures)
    known_from[NONE] = 0
    alive: Ops = ops[known_from[ops[:, OUTCOME]] <= np.arange(len(ops))]
    return alive
