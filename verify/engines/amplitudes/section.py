"""A circuit as one list of rows, which can be cut anywhere and run in either direction.

Blocks that hold an H or a measurement are opened. The others stay calls, so a step of hundreds of
millions of gates is a few thousand rows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import pi

import numpy as np
from numpy.typing import NDArray

from ....netlist import limits
from ....netlist.arguments import specialised
from ....netlist.circuit import Call, Circuit
from ....netlist.flatten import pieces
from ....netlist.gates import COLUMNS, GATE, NONE, OUTCOME, WIRES, Gate, Gates, Ops
from ....netlist.packing import Packed, pack
from ....netlist.register import Wire
from .errors import TooManyAmplitudesError
from .recall import Recall

Angles = NDArray[np.float64]
Flags = NDArray[np.bool_]
Numbers = NDArray[np.int64]

BLOCK, PLACE, TIMES = 1, 2, 3
"""A CALL row holds its block, where its wires start in the library, and how often it runs.
A negative number runs it backwards."""

_SMALL, _MOST_CUTS = 2048, 1024
_ANGLES = np.zeros(len(Gate))
_ANGLES[[Gate.S, Gate.SDG, Gate.T, Gate.TDG]] = np.array([2, -2, 1, -1]) * pi / 4


@dataclass(frozen=True, eq=False)
class Library:
    """The rows of all blocks that stay calls, each block after those that it calls."""

    rows: Ops
    angles: Angles
    starts: Numbers
    widths: Numbers
    sizes: Numbers
    wires: NDArray[np.int32]
    depth: int
    blocks: tuple[Circuit, ...]
    cuts: dict[object, "Section"] = field(default_factory=dict)
    recall: Recall = field(default_factory=Recall)

    def wires_of(self, call: Ops) -> NDArray[np.int32]:
        """The wires that a CALL row passes."""
        return self.wires[call[PLACE] : call[PLACE] + self.widths[call[BLOCK]]]


@dataclass(frozen=True, eq=False)
class Section:
    """Some rows of a circuit. Every S, T and RZ is an RZ row, with its entry in `angles`."""

    circuit: Circuit
    rows: Ops
    angles: Angles
    numbers: Numbers
    """For each row, how many of the circuit's gates come before it."""
    library: Library

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: slice | NDArray[np.intp]) -> "Section":
        """A check runs the same rows again and again, so a small cut is kept with its facts."""
        if not isinstance(which, slice) or len(self) + self.circuit.width > _SMALL:
            return self._cut(which)
        cuts, key = self.library.cuts, (self, which.start, which.stop, which.step)
        if key not in cuts:
            if len(cuts) >= _MOST_CUTS:
                cuts.clear()
            cuts[key] = self._cut(which)
        return cuts[key]

    def _cut(self, which: slice | NDArray[np.intp]) -> "Section":
        return Section(
            self.circuit, self.rows[which], self.angles[which], self.numbers[which], self.library
        )

    @cached_property
    def sizes(self) -> Numbers:
        """The gates that each row stands for."""
        sizes, calls = np.ones(len(self), np.int64), self.rows[:, GATE] == Gate.CALL
        sizes[calls] = self.library.sizes[self.rows[calls, BLOCK]] * abs(self.rows[calls, TIMES])
        return sizes

    @cached_property
    def size(self) -> int:
        """The number of gates."""
        return int(self.sizes.sum())

    @cached_property
    def outcomes(self) -> NDArray[np.int32]:
        """Those that some row writes or reads."""
        outcomes = self.rows[:, OUTCOME]
        return np.unique(outcomes[outcomes != NONE])

    @property
    def measures(self) -> bool:
        """Whether any row writes or reads an outcome."""
        return bool(len(self.outcomes))

    @property
    def is_on_single_wires(self) -> bool:
        """Whether it holds one-qubit gates alone."""
        return bool(((self.rows[:, 2] == NONE) & (self.rows[:, GATE] != Gate.CALL)).all())

    @property
    def content(self) -> bytes:
        """The same for two sections of a circuit only if they hold the same gates."""
        return self.rows.tobytes() + self.angles.tobytes()

    def hadamards(self) -> NDArray[np.intp]:
        """The rows that are an H."""
        return np.flatnonzero(self.rows[:, GATE] == Gate.H)

    def touching(self, wires: Sequence[Wire] | NDArray[np.intp]) -> NDArray[np.intp]:
        """The rows that act on any of these wires, or pass one to a block."""
        marked = np.zeros(self.circuit.width + 1, np.bool_)
        marked[np.asarray(wires, np.intp)] = True
        calls = self.rows[:, GATE] == Gate.CALL
        found = np.asarray(marked[np.where(calls[:, None], NONE, self.rows[:, WIRES])].any(axis=1))
        found[calls] = [marked[self.library.wires_of(call)].any() for call in self.rows[calls]]
        return np.flatnonzero(found)

    @cached_property
    def used(self) -> Flags:
        """For each wire, whether some row touches it."""
        used = np.zeros(self.circuit.width + 1, np.bool_)
        calls = self.rows[:, GATE] == Gate.CALL
        used[self.rows[~calls, WIRES]] = True
        for call in self.rows[calls]:
            used[self.library.wires_of(call)] = True
        return used[:-1]

    def inverse(self) -> "Section":
        """The section that undoes this one, which must not measure."""
        rows = Gates(self.rows, self.angles).reversed().ops
        rows[rows[:, GATE] == Gate.CALL, TIMES] *= -1
        return replace(self, rows=rows, angles=0.0 - self.angles[::-1], numbers=self.numbers[::-1])

    def then(self, *others: "Section") -> "Section":
        """This section, followed by others of the same circuit."""
        fields = zip(*((s.rows, s.angles, s.numbers) for s in (self, *others)), strict=True)
        rows, angles, numbers = map(np.concatenate, fields)
        return replace(self, rows=rows, angles=angles, numbers=numbers)

    def as_circuit(self) -> Circuit:
        """The section's gates on the circuit's registers, with no contract."""
        rows, is_call = self.rows.copy(), self.rows[:, GATE] == Gate.CALL
        calls = []
        for row in rows[is_call]:
            block, times = self.library.blocks[row[BLOCK]], int(row[TIMES])
            calls.append(
                Call(block if times > 0 else block.inverse, self.library.wires_of(row), abs(times))
            )
        rows[is_call, WIRES] = NONE
        gates = Gates(rows, self.angles[rows[:, GATE] == Gate.RZ])
        return Circuit(
            self.circuit.name, self.circuit.registers, self.circuit.width, gates, tuple(calls)
        )

    def layer(self, wires: Iterable[Wire], number: int) -> "Section":
        """A section of the same circuit with just an H on each wire, placed at a gate's number."""
        rows = np.array([(Gate.H, w, NONE, NONE, NONE) for w in wires], np.int32)
        numbers = np.full(len(rows), number)
        return Section(
            self.circuit, rows.reshape(-1, COLUMNS), np.zeros(len(rows)), numbers, self.library
        )


def section_of(circuit: Circuit) -> Section:
    """The whole circuit."""
    if circuit.size > limits.EXPANDED_GATES.most:
        raise _too_long(circuit)
    circuit = specialised(circuit)
    linker = _Linker(pack(each for each in circuit.blocks()[:-1] if not _is_opened(each)))
    rows, angles = linker.open(circuit, np.arange(circuit.width, dtype=np.int32), 0)
    whole = Section(circuit, rows, angles, np.empty(0, np.int64), linker.library())
    return replace(whole, numbers=np.cumsum(whole.sizes) - whole.sizes)


def _too_long(circuit: Circuit) -> TooManyAmplitudesError:
    return TooManyAmplitudesError(
        f"{circuit.name} has {circuit.size:,} gates, too many to simulate. Use fewer steps."
    )


def _is_opened(block: Circuit) -> bool:
    return bool(block.tally[Gate.H] or block.tally[Gate.MEASURE])


class _Linker:
    """Writes CALL rows. Calls on the same wires share a place, so that rows can be compared."""

    def __init__(self, packed: Packed) -> None:
        self._packed = packed
        self._places: dict[bytes, int] = {}
        self._wires = 0

    def open(self, circuit: Circuit, wires: NDArray[np.int32], outcome: int) -> tuple[Ops, Angles]:
        runs, count = [], 0
        for piece in pieces(circuit):
            if isinstance(piece, Gates):
                runs.append(_with_angles(piece.moved(wires, outcome)))
            elif _is_opened(piece.circuit):
                inner = self.open(piece.circuit, wires[piece.wires], outcome + circuit.own_outcomes)
                if (count := count + len(inner[0]) * piece.repeat) > limits.STORED_GATES.most:
                    raise _too_long(circuit)
                runs.append((np.tile(inner[0], (piece.repeat, 1)), np.tile(inner[1], piece.repeat)))
            else:
                block, place = self._packed.numbers[piece.circuit], self._place(wires[piece.wires])
                row = Gate.CALL, block, place, piece.repeat, NONE
                runs.append((np.array([row], np.int32), np.zeros(1)))
        return _joined(runs)

    def library(self) -> Library:
        packed, blocks = self._packed, tuple(self._packed.numbers)
        rows, angles = _joined([_with_angles(block.gates) for block in blocks])
        spans = pairwise(packed.first_wire.tolist())
        places = [self._place(packed.wires[start:stop]) for start, stop in spans]
        calls = rows[:, GATE] == Gate.CALL
        rows[calls, BLOCK], rows[calls, PLACE] = packed.callees, places
        rows[calls, TIMES] = packed.repeats
        depths: dict[Circuit, int] = {}
        for block in blocks:
            depths[block] = 1 + max((depths[each] for each in block.callees), default=0)
        return Library(
            rows,
            angles,
            packed.first_row,
            packed.widths,
            np.array([block.size for block in blocks], np.int64),
            np.frombuffer(b"".join(self._places), np.int32),
            max(depths.values(), default=0),
            blocks,
        )

    def _place(self, wires: NDArray[np.int32]) -> int:
        if (key := wires.astype(np.int32).tobytes()) not in self._places:
            self._places[key] = self._wires
            self._wires += len(wires)
        return self._places[key]


def _with_angles(gates: Gates) -> tuple[Ops, Angles]:
    rows = gates.ops.copy()
    angles = _ANGLES[rows[:, GATE]]
    angles[rows[:, GATE] == Gate.RZ] = gates.angles
    rows[angles != 0, GATE] = Gate.RZ
    return rows, angles


def _joined(runs: list[tuple[Ops, Angles]]) -> tuple[Ops, Angles]:
    return (
        np.concatenate([np.empty((0, COLUMNS), np.int32), *(rows for rows, _ in runs)]),
        np.concatenate([np.empty(0), *(angles for _, angles in runs)]),
    )
