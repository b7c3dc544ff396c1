"""Turns gates into text a chunk at a time, with array operations in place of a loop a gate."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter

import numpy as np
from numpy.typing import NDArray

from ..netlist.circuit import Circuit
from ..netlist.errors import ToffolioWarning
from ..netlist.flatten import chunks, pieces
from ..netlist.gates import GATE, NONE, OUTCOME, WIRES, Gate, Gates
from ..netlist.header import END_OF_PREPARATION, END_OF_ROTATION, MARKS, ROTATION
from ..netlist.progress import tell
from ..netlist.rewriting.lowering import Step
from ..netlist.rewriting.sequences import is_sequence
from .outline import Placed
from .program import Program

Strings = NDArray[np.object_]
Template = list[tuple[str, str | None]]
"""Pairs of fixed text and the field that follows it."""
_ANNOUNCED_BYTES = 10**9
_ANGLE_DIGITS = 19


@dataclass(frozen=True)
class Spelling:
    """How a format writes gates."""

    statement: Callable[[Step], str]
    """The lines of a step, with the fields {0}, {1}, {2}, {bit}, {angle} and {serial}.

    The numbers stand for the gate's wires. `serial` differs from gate to gate.
    """
    wires: Sequence[str]
    bits: Sequence[str]
    comment: str
    native: Collection[str] = ()
    """The composite gates that need no lowering."""
    angle_unit: float = 1.0


def render(program: Program, spelling: Spelling) -> Iterator[str]:
    """The text of the preparation and the circuit."""
    renderer = Renderer(spelling, program)
    circuit, done = program.circuit, 0
    if (size := renderer.size_of(circuit)) > _ANNOUNCED_BYTES:
        message = f"about to write {circuit.size:,} gates, which take about {size / 1e9:.1f} GB."
        warnings.warn(message, ToffolioWarning, 2)
    yield from preparation_text(program, spelling)
    for text, gates in renderer.runs(circuit, program.marks()):
        tell("writing", done / (circuit.size or 1))
        yield text
        done += gates


def preparation_text(program: Program, spelling: Spelling) -> Iterator[str]:
    """The gates that set the inputs, if there are any."""
    if program.preparation.size:
        yield from (text for text, _ in Renderer(spelling, program).runs(program.preparation))
        yield f"{spelling.comment} {END_OF_PREPARATION}\n"


class _Queue:
    """The marks that are yet to be written."""

    def __init__(self, marks: Iterable[Placed], comment: str) -> None:
        self._marks, self._comment = iter(marks), comment
        self._next = next(self._marks, None)
        self._done = 0

    def among(self, rows: int) -> dict[int, str]:
        """The comments above each of the next rows that has any."""
        found: dict[int, str] = {}
        while self._next and (row := self._next[0] - self._done) < rows:
            found[row] = f"{found.get(row, '')}{self._comment} {self._next[1]}\n"
            self._next = next(self._marks, None)
        self._done += rows
        return found

    def above_next(self) -> str:
        """The comments above the next row, or after the last."""
        return self.among(1).get(0, "")


class Renderer:
    """Writes gates in one spelling."""

    def __init__(self, spelling: Spelling, program: Program) -> None:
        self._spelling = spelling
        self._program = program
        self._wires = np.array(spelling.wires, object)
        self._bits = np.array(spelling.bits, object)
        self._serial = 0

    def runs(self, circuit: Circuit, marks: Iterable[Placed] = ()) -> Iterator[tuple[str, int]]:
        """Pieces of the circuit's text, each with its number of gates."""
        comment = self._spelling.comment
        queue = _Queue(marks, comment)
        is_synthesised = circuit.tolerance and all(map(is_sequence, circuit.calls))
        for piece in pieces(circuit) if is_synthesised else chunks(circuit):
            if isinstance(piece, Gates):
                yield self.text(piece, queue.among(len(piece))), len(piece)
                continue
            angle = np.format_float_positional(piece.circuit.angle or 0.0, trim="0")
            gates = self.text(piece.circuit.gates.moved(piece.wires), {})
            text = f"{comment} {ROTATION} {angle}\n{gates}{comment} {END_OF_ROTATION}\n"
            yield queue.above_next() + text, piece.circuit.size
        yield queue.above_next(), 0

    def text(self, gates: Gates, above: Mapping[int, str]) -> str:
        """Lays the pieces of every row's template side by side, and joins them once."""
        ops = gates.ops
        conditioned = (ops[:, OUTCOME] != NONE) & (ops[:, GATE] != Gate.MEASURE)
        kinds = 2 * ops[:, GATE] + conditioned
        present = np.flatnonzero(np.bincount(kinds)).tolist()
        templates = {kind: self._template(Gate(kind // 2), bool(kind % 2)) for kind in present}
        lengths = np.zeros(2 * len(Gate), np.intp)
        lengths[present] = [_parts_in(template) for template in templates.values()]
        ends = np.cumsum(lengths[kinds])
        parts = np.empty(ends[-1], object)
        for kind, template in templates.items():
            rows = np.flatnonzero(kinds == kind)
            starts = ends[rows] - lengths[kind]
            fields = {field for _, field in template if field}
            values = {field: self._values(field, gates, rows) for field in fields}
            for i, (literal, field) in enumerate(template):
                parts[starts + 2 * i] = literal
                if field:
                    parts[starts + 2 * i + 1] = values[field]
        marked = np.fromiter(above, np.intp)
        firsts = ends[marked] - lengths[kinds[marked]]
        parts[firsts] = np.array(list(above.values()), object) + parts[firsts]
        self._serial += len(ops)
        return "".join(parts.tolist())

    def size_of(self, circuit: Circuit) -> float:
        """About how many characters its text has, if wires are used evenly."""
        wire, bit = (
            sum(map(len, names)) / max(len(names), 1) for names in (self._wires, self._bits)
        )
        lengths = {None: 0, "bit": bit, "angle": _ANGLE_DIGITS, "serial": len(str(circuit.size))}
        return sum(
            count * (len(literal) + lengths.get(field, wire))
            for gate, count in circuit.tally.items()
            for literal, field in self._template(gate, False)
        )

    def _template(self, gate: Gate, conditioned: bool) -> Template:
        spelling = self._spelling
        steps = self._program.steps(gate, conditioned, spelling.native)
        text = "".join(
            spelling.statement(step).replace("{serial}", f"{{serial}}_{i}")
            for i, step in enumerate(steps)
        )
        if gate in MARKS and len(steps) > 1:
            text = f"{spelling.comment} {MARKS[gate]}\n{text}"
        return [(literal, field) for literal, field, _, _ in Formatter().parse(text)]

    def _values(self, field: str, gates: Gates, rows: NDArray[np.intp]) -> Strings:
        match field:
            case "bit":
                # An UNAND's outcome is NONE, which picks the last bit.
                return np.asarray(self._bits[gates.ops[rows, OUTCOME]])
            case "serial":
                return np.array(list(map(str, (rows + self._serial).tolist())), object)
            case "angle":
                order = np.cumsum(gates.ops[:, GATE] == Gate.RZ)[rows] - 1
                angles, which = np.unique(gates.angles[order], return_inverse=True)
                return np.array(list(map(self._decimal, angles)), object)[which]
        return np.asarray(self._wires[gates.ops[rows, WIRES.start + int(field)]])

    def _decimal(self, angle: float) -> str:
        """Every digit, with a point and no exponent: the one form that all the formats take."""
        return np.format_float_positional(angle / self._spelling.angle_unit, trim="0")


def _parts_in(template: Template) -> int:
    """Only the last fixed text has no field after it."""
    return sum(2 if field else 1 for _, field in template)


def operands(step: Step) -> list[str]:
    """The fields that stand for a step's wires."""
    return [f"{{{place}}}" for place in step.places]
