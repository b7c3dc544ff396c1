"""Records what a source says, as rows of gates, before measurements and idioms are resolved."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from struct import Struct

from ...netlist import limits
from ...netlist.angles import EIGHTHS_OF_A_TURN
from ...netlist.errors import ToffolioError
from ...netlist.gates import COLUMNS, NONE, Gate, Ops
from ...netlist.header import END_OF_PREPARATION, END_OF_ROTATION, MARKS, ROTATION, Header
from ...netlist.marks import Mark, mark_in
from ...netlist.register import Register, Wire, Wires
from .conditions import ALWAYS, NEVER, ZERO, Condition, Parity
from .operations import Op, conjugated, flip, hadamard, phase, under
from .rounding import EIGHTH, TOLERANCE, as_meant, gap

# Kinds of row that only a tape has.
READ, RESET, FLIP, START, MARK = range(len(Gate), len(Gate) + 5)
"""A Z-basis measurement; a reset; an X that is part of a larger gate, and so no preparation; the
end of the preparation; and, as MARK + gate, a comment that the next rows are that gate."""
SEQUENCE_END, SEQUENCE = range(MARK + len(Gate), MARK + len(Gate) + 2)
"""The comments around a synthesised rotation. SEQUENCE + i opens one by the i-th marked angle."""
FIRST_CALL_MARK = 2**30
"""FIRST_CALL_MARK + i is the i-th distinct mark of a call."""

FIRST_SCRATCH = limits.WIRES.most
"""Ancillas that a reader adds are numbered from here until the source's width is known."""

pack_row = Struct(f"{COLUMNS}i").pack

_ROTATION = re.compile(rf"{ROTATION} (-?[0-9]{{1,308}}\.[0-9]+)")
_MARKS = {word: MARK + gate for gate, word in MARKS.items()}
_BY_WIDTH = {
    Gate.X: {1: Gate.X, 2: Gate.CX, 3: Gate.CCX},
    Gate.RZ: {2: Gate.CZ, 3: Gate.CCZ},
    Gate.SWAP: {2: Gate.SWAP, 3: Gate.CSWAP},
}
_UNUSED = (NONE, NONE, NONE)


class Tape:
    """The rows read so far. Each measurement has an outcome number of its own."""

    def __init__(self, header: Header | None, allowance: int) -> None:
        """`allowance` is the steps that the source's length earns it, on top of the limit."""
        self.header = header
        self.rounding = 0.0
        """How far the rows may be from the source, summed over every gate that was rounded."""
        self.roundings = 0
        """How many gates those are."""
        self.phase = 0.0
        """The global phase of the source, which the rows leave out."""
        self.is_phase_known = True
        self.digests: dict[str, str] = {}
        self.compared: dict[tuple[int, tuple[Op, ...]], list[Op]] = {}
        """What each body that may be an mcx is read as. Exports repeat one under many names."""
        self.registers: list[Register] = []
        self.width = 0
        self.rows = array("i")
        self.angles: list[float] = []
        self.marked_angles: dict[float, int] = {}
        self.call_marks: dict[Mark, int] = {}
        """The kind of row of each."""
        self.outcomes = 0
        self.readout: dict[str, int] = {}
        """The outcome that each classical bit, such as c[0], holds at the end."""
        self.notes: dict[str, str] = {}
        """What the user should know of how the source was read: the first note of each kind."""
        self.classical: set[Wire] = set()
        self.layout_swaps = 0
        self.scratch = 0
        self._busy = 0
        self._steps = -allowance

    def declare(self, name: str, width: int) -> range:
        """Add a register on new wires."""
        limits.WIRES.check(self.width + width, f"register {name}")
        wires = range(self.width, self.width + width)
        self.registers.append(Register(name, tuple(wires)))
        self.width += width
        return wires

    def spend(self, steps: int, subject: str) -> None:
        """Count work that the source asks for without spelling it out, before doing it."""
        self._steps += steps
        limits.UNROLLED.check(self._steps, subject)

    def check_size(self) -> None:
        """Refuse to grow past the limit."""
        limits.STORED_GATES.check(len(self.rows) // COLUMNS, "the circuit")

    def row(self, kind: int, *wires: Wire, outcome: int = NONE) -> None:
        """Append one row."""
        self.rows.frombytes(pack_row(kind, *wires, *_UNUSED[len(wires) :], outcome))

    def replace_rows(self, ops: Ops) -> None:
        """Put an edited copy in the place of the rows."""
        self.rows = array("i", ops.tobytes())

    def comment_kind(self, text: str) -> int | None:
        """The kind of row for a comment. Only a few have one, and only below our header."""
        if self.header is None:
            return None
        words = " ".join(text.split())
        if words in _MARKS:
            return _MARKS[words]
        if mark := mark_in(words):
            return self.kind_of(mark)
        if self.header.tolerance and words == END_OF_ROTATION:
            return SEQUENCE_END
        if self.header.tolerance and (rotation := _ROTATION.fullmatch(words)):
            angles = self.marked_angles
            return SEQUENCE + angles.setdefault(float(rotation[1]), len(angles))
        return START if self.header.prepared and words == END_OF_PREPARATION else None

    def kind_of(self, mark: Mark) -> int:
        """The kind of row for the mark of a call."""
        return self.call_marks.setdefault(mark, FIRST_CALL_MARK + len(self.call_marks))

    def comment(self, text: str) -> None:
        """Append the row for a comment, if it has one."""
        if kind := self.comment_kind(text):
            self.row(kind)

    def measure(self, wire: Wire, kind: int = READ) -> Parity:
        """Measure a wire, and return the outcome."""
        self.rows.frombytes(pack_row(kind, wire, NONE, NONE, self.outcomes))
        self.outcomes += 1
        return frozenset((self.outcomes - 1,))

    def note_readout(self, registers: Mapping[str, Wires], memory: Mapping[int, Parity]) -> None:
        """Say which outcome is left in each bit of the registers, given as cells of the memory."""
        for name, cells in registers.items():
            for i, cell in enumerate(cells):
                if len(held := memory.get(cell, ZERO)) == 1 and NONE not in held:
                    (self.readout[f"{name}[{i}]"],) = held

    def apply(self, ops: Iterable[Op], condition: Condition = ALWAYS) -> None:
        """Append operations that act where a condition on earlier outcomes holds."""
        if condition == NEVER:
            return
        for op in ops:
            if not op.wires:
                self.count_rounding(op.error)
                # Under a condition it goes with the outcomes, where nothing can show it.
                self.add_phase(0.0 if condition else op.angle)
                continue
            if op.gate is Gate.RZ:
                op = op._replace(angle=self.rounded(op.angle))
            if not condition or op.paired:
                self._lower(op, NONE)
            elif len(condition) == 1 and (len(condition[0]) == 1 or _undoes_itself(op)):
                self.spend(len(condition[0]) - 1, "a condition")
                for outcome in sorted(condition[0]):
                    self._lower(op._replace(paired=True), outcome)
            else:
                self._apply_by_flags(op, condition)
        self.check_size()

    def negate(self, condition: Condition) -> None:
        """Negate the amplitude where a condition on several outcomes holds."""
        self._apply_by_flags(phase(math.pi), condition)

    def add_phase(self, angle: float) -> None:
        """Turn the global phase. NaN stands for one that is not known."""
        if math.isnan(angle):
            self.is_phase_known = False
        else:
            self.phase = math.fmod(self.phase + angle, math.tau)

    def count_rounding(self, error: float, times: int = 1) -> None:
        """Add what a gate was rounded by, each time that it is applied."""
        if error:
            self.rounding += error * times
            self.roundings += times

    def rounded(self, angle: float, times: int = 1) -> float:
        """The final angle of a phase gate, or the fraction of pi that it is read as.

        Below our header every angle is as the writer meant it, so only an exact multiple is one.
        """
        if math.isnan(angle):
            raise ToffolioError(
                "toolchains disagree on the phase of this gate under a control. In place of U, u2 "
                "and u3 use cu, or p, rx and ry; in place of qelib1.inc, stdgates.inc."
            )
        meant = angle if self.header else as_meant(angle)
        eighths = meant / EIGHTH
        if not math.isfinite(eighths):
            raise ToffolioError(f"an angle is {angle}. Use a finite number.")
        if abs(eighths - round(eighths)) > (0 if self.header else TOLERANCE):
            self.count_rounding(abs(angle - meant), times)
            return meant
        self.count_rounding(gap(angle, round(eighths) * EIGHTH), times)
        # Two whole turns are dropped at a time, since a control halves the angle.
        return math.remainder(round(eighths), 16) * EIGHTH

    def _turn(self, wire: Wire, angle: float, outcome: int) -> None:
        if (eighths := angle / EIGHTH).is_integer() and abs(eighths) <= 8:
            for gate in EIGHTHS_OF_A_TURN[int(eighths) % 8]:
                self.row(gate, wire, outcome=outcome)
        else:
            self.row(Gate.RZ, wire, outcome=outcome)
            self.angles.append(angle)

    def _apply_by_flags(self, op: Op, condition: Condition) -> None:
        """A row takes one outcome, so any other condition is copied to ancillas that control."""
        with self._ancillas(len(condition)) as flags:
            copies = list(zip(flags, condition, strict=True))
            self.spend(len(copies), "a condition")
            for flag, parity in copies:
                self.apply([flip(flag)], (parity,))
            self.apply(under(flags, [op]))
            for flag, parity in copies:
                self.apply([flip(flag)], (parity,))

    def _lower(self, op: Op, outcome: int) -> None:
        gate, wires, angle, paired, _ = op
        if gate is Gate.H:
            self._lower_hadamard(wires, outcome)
        elif gate is Gate.RZ and (len(wires) == 1 or not _undoes_itself(op)):
            self._lower_phase(wires, angle, outcome)
        elif gate is Gate.X and len(wires) == 1 and paired:
            self.row(FLIP if outcome == NONE else gate, *wires, outcome=outcome)
        elif len(wires) > 3:
            with self._conjunction(wires[:-2]) as control:
                self._lower(op._replace(wires=(control, *wires[-2:])), outcome)
        else:
            self.row(_BY_WIDTH[gate][len(wires)], *wires, outcome=outcome)

    def _lower_hadamard(self, wires: Wires, outcome: int) -> None:
        if len(wires) == 1:
            self.row(Gate.H, *wires, outcome=outcome)
            return
        target = wires[-1]
        x_to_h = [phase(math.pi / 2, target), hadamard(target), phase(math.pi / 4, target)]
        for op in conjugated(x_to_h, [flip(*wires)]):
            self._lower(op, NONE if op.paired else outcome)

    def _lower_phase(self, wires: Wires, angle: float, outcome: int) -> None:
        if len(wires) == 1:
            self._turn(wires[0], angle, outcome)
        elif angle in (-math.tau, 0, math.tau):
            return
        elif len(wires) == 2 and self.classical.isdisjoint(wires):
            self._turn(wires[0], angle / 2, outcome)
            self._turn(wires[1], angle / 2, outcome)
            self.row(Gate.CX, *wires)
            self._turn(wires[1], -angle / 2, outcome)
            self.row(Gate.CX, *wires)
        else:
            with self._conjunction(wires) as control:
                self._turn(control, angle, outcome)

    @contextmanager
    def _conjunction(self, wires: Wires) -> Iterator[Wire]:
        """An ancilla that holds the AND of two or more wires."""
        with self._ancillas(len(wires) - 1) as chain:
            links = list(zip([wires[0], *chain[:-1]], wires[1:], chain, strict=True))
            for link in links:
                self.row(Gate.AND, *link)
            yield chain[-1]
            for link in reversed(links):
                self.row(Gate.UNAND, *link)
        self.check_size()

    @contextmanager
    def _ancillas(self, count: int) -> Iterator[range]:
        first = FIRST_SCRATCH + self._busy
        self._busy += count
        self.scratch = max(self.scratch, self._busy)
        yield range(first, first + count)
        self._busy -= count


def _undoes_itself(op: Op) -> bool:
    """Whether it is X, H, SWAP or, once rounded, a phase of pi."""
    return op.gate is not Gate.RZ or abs(op.angle) == math.pi
