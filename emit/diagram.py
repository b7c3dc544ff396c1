"""Lays a circuit out in rows and columns, for the text and picture drawers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from ..netlist.arguments import specialised
from ..netlist.circuit import Call, Circuit
from ..netlist.errors import ToffolioError
from ..netlist.flatten import pieces
from ..netlist.gates import ARITY, GATE, NONE, TOFFOLIS, WIRES, Gate, Gates

DOT, PLUS, CROSS = "●", "⊕", "\N{MULTIPLICATION SIGN}"
MOST_SYMBOLS = 400
MOST_ROWS = 100
MOST_WIRES_WITH_BOXES = 32
"""Past this width, a diagram that has boxes draws each register as one line."""

_LONGEST_LABEL = 60
_TARGETS = {
    **dict.fromkeys((Gate.CX, Gate.CCX), PLUS),
    **dict.fromkeys((Gate.CZ, Gate.CCZ), DOT),
    **dict.fromkeys((Gate.SWAP, Gate.CSWAP), CROSS),
    Gate.UNAND: "AND†",
    Gate.SDG: "S†",
    Gate.TDG: "T†",
}


@dataclass(frozen=True)
class Symbol:
    """A gate, as marks joined by a line, or a box with a label and a mark at each port."""

    marks: dict[int, str]
    """By row."""
    label: str | None = None
    outcome: int = NONE
    size: int = 1
    """The number of gates it stands for."""

    @property
    def span(self) -> range:
        """The rows from its first mark to its last."""
        return range(min(self.marks), max(self.marks) + 1)


Strip = list[tuple[int, list[Symbol]]]
"""Columns, each with its width in characters."""


@dataclass(frozen=True)
class Diagram:
    """Symbols that do not overlap, column by column."""

    title: str
    rows: list[str]
    columns: list[list[Symbol]]
    note: str
    """What is left out, if anything."""


def lay_out(circuit: Circuit, depth: int = 0) -> Diagram:
    """The diagram, with `depth` levels of calls opened below those that only wrap another."""
    if depth < 0:
        raise ToffolioError(f"depth is {depth}. Use 0 or more.")
    inner = circuit = specialised(circuit)
    while len(inner.gates) == len(inner.calls) == 1 and inner.calls[0].repeat == 1:
        inner, depth = inner.calls[0].circuit, depth + 1
    whole = Call(circuit, np.arange(circuit.width, dtype=np.int32))
    runs = list(islice(_opened(whole, depth, 0), MOST_SYMBOLS))
    if circuit.width > MOST_WIRES_WITH_BOXES and any(isinstance(run, Call) for run in runs):
        rows, symbols = _by_register(circuit, runs)
    else:
        rows, symbols = list(circuit.labels), _by_wire(runs)
    rows, shown = _abbreviated(rows, symbols)
    hidden = circuit.size - sum(symbol.size for symbol in shown)
    note = f"… and {hidden:,} more gates" if hidden else ""
    return Diagram(_printable(circuit.name), list(map(_printable, rows)), _columns(shown), note)


def _opened(call: Call, depth: int, outcome: int) -> Iterator[Gates | Call]:
    """Runs of gates and unopened calls, on the wires of the whole circuit."""
    for _ in range(call.repeat if call.circuit.size else 0):
        for piece in pieces(call.circuit):
            if isinstance(piece, Gates):
                yield piece.moved(call.wires, outcome)
                continue
            inner = replace(piece, wires=call.wires[piece.wires])
            later = outcome + call.circuit.own_outcomes
            yield from _opened(inner, depth - 1, later) if depth else [inner]


def _by_wire(runs: Iterable[Gates | Call]) -> Iterator[Symbol]:
    for run in runs:
        if isinstance(run, Call):
            yield _box(run, dict(zip(run.wires.tolist(), run.circuit.labels, strict=True)))
            continue
        angles = iter(run.angles.tolist())
        for code, *wires, outcome in run.ops.tolist():
            gate = Gate(code)
            angle = next(angles) if gate is Gate.RZ else 0.0
            marks = _marks(gate, angle, outcome)
            yield Symbol(dict(zip(wires, marks, strict=False)), outcome=outcome)


def _marks(gate: Gate, angle: float, outcome: int) -> list[str]:
    target = f"Rz({angle:.3g})" if gate is Gate.RZ else _TARGETS.get(gate, gate.name)
    marks = [*[DOT] * (ARITY[gate] - 1), target]
    if target == CROSS:
        marks[-2] = CROSS
    if gate is Gate.MEASURE:
        marks[-1] = f"Mx→m{outcome}"
    elif outcome != NONE:
        marks[-1] = {PLUS: "X", DOT: "Z"}.get(target, target) + f" if m{outcome}"
    return marks


def _by_register(circuit: Circuit, runs: list[Gates | Call]) -> tuple[list[str], Iterator[Symbol]]:
    groups = [(each.name, each.wires) for each in circuit.registers]
    groups += [("anc", circuit.ancillas)] if circuit.ancillas else []
    row = {wire: i for i, (_, wires) in enumerate(groups) for wire in wires}

    def symbols() -> Iterator[Symbol]:
        for _, alike in groupby(runs, type):
            gates = []
            for run in alike:
                if isinstance(run, Call):
                    yield _box(run, _ports(run, row))
                else:
                    gates.append(run.ops)
            if gates:
                ops = np.concatenate(gates)
                used = np.unique(ops[:, WIRES]).tolist()
                toffolis = int(np.isin(ops[:, GATE], TOFFOLIS).sum())
                label = f"{len(ops):,} gate{'s' * (len(ops) > 1)}{_cost(toffolis)}"
                yield Symbol({row[wire]: "" for wire in used if wire != NONE}, label, size=len(ops))

    return [f"{name} /{len(wires)}" for name, wires in groups], symbols()


def _ports(call: Call, row: dict[int, int]) -> dict[int, str]:
    """For each row that a call touches, the names of the called registers that lie on it."""
    names: dict[int, list[str]] = {row[wire]: [] for wire in call.wires.tolist()}
    for register in call.circuit.registers:
        for each in {row[wire] for wire in call.wires[list(register.wires)].tolist()}:
            names[each].append(register.name)
    return {each: ", ".join(listed) for each, listed in names.items()}


def _box(call: Call, ports: dict[int, str]) -> Symbol:
    repeats = f" {CROSS}{call.repeat:,}" if call.repeat > 1 else ""
    label = _printable(call.circuit.name) + repeats + _cost(call.repeat * call.circuit.toffolis)
    marks = {row: _printable(port) for row, port in ports.items()}
    return Symbol(marks, label, size=call.repeat * call.circuit.size)


def _cost(toffolis: int) -> str:
    return f": {toffolis_in_words(toffolis)}" if toffolis else ""


def toffolis_in_words(count: int) -> str:
    """Such as "1 Toffoli" or "1,024 Toffolis"."""
    return f"{count:,} Toffoli{'s' * (count != 1)}"


def _abbreviated(rows: list[str], symbols: Iterable[Symbol]) -> tuple[list[str], list[Symbol]]:
    """The first symbols that fit, and of too many rows only those that they touch."""
    shown, used = [], set(range(len(rows)) if len(rows) <= MOST_ROWS else ())
    for symbol in islice(symbols, MOST_SYMBOLS):
        if len(used | symbol.marks.keys()) > MOST_ROWS:
            break
        used.update(symbol.marks)
        shown.append(symbol)
    place = {row: i for i, row in enumerate(sorted(used))}
    moved = [replace(s, marks={place[row]: mark for row, mark in s.marks.items()}) for s in shown]
    return [rows[row] for row in place], moved


def _columns(symbols: list[Symbol]) -> list[list[Symbol]]:
    """Each symbol goes in the first column after all those that share a row or an outcome."""
    columns: list[list[Symbol]] = []
    free: dict[object, int] = {}
    for symbol in symbols:
        margin = symbol.label is not None
        needs: list[object] = [
            *range(2 * symbol.span[0] - margin, 2 * symbol.span[-1] + margin + 1)
        ]
        needs += [f"m{symbol.outcome}"] if symbol.outcome != NONE else []
        column = max(free.get(each, 0) for each in needs)
        free.update(dict.fromkeys(needs, column + 1))
        if column == len(columns):
            columns.append([])
        columns[column].append(symbol)
    return columns


def _printable(text: str) -> str:
    text = "".join(each if each.isprintable() else " " for each in text)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _cell_width(symbol: Symbol) -> int:
    """The characters that a symbol takes across."""
    texts = [*symbol.marks.values(), symbol.label or ""]
    if symbol.label is None and set(texts) <= {DOT, PLUS, CROSS, ""}:
        return 1
    return max(map(len, texts)) + 2


def strips(diagram: Diagram, width: int) -> list[Strip]:
    """The diagram folded so that each strip is at most `width` characters across."""
    folded: list[Strip] = [[]]
    used = 0
    for column in diagram.columns:
        own = max(map(_cell_width, column))
        if folded[-1] and used + own + 1 > width:
            folded.append([])
            used = 0
        folded[-1].append((own, column))
        used += own + 1
    return folded
