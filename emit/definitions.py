"""OpenQASM in which each distinct block is written once, as a `gate`."""

from collections.abc import Iterator
from dataclasses import replace
from textwrap import indent

import numpy as np
from numpy.typing import NDArray

from ..netlist.circuit import Circuit
from ..netlist.errors import ToffolioError
from ..netlist.flatten import pieces
from ..netlist.gates import Gate, Gates
from ..netlist.marks import CALL, REPEAT, RETURN, ranges_of
from ..netlist.rewriting.gridsynth import unconditioned
from ..netlist.rewriting.sequences import with_sequences
from .program import Program
from .render import Renderer, Spelling, preparation_text


def definitions_text(program: Program, spelling: Spelling) -> Iterator[str]:
    """The definition of each gate, after those that it uses."""
    width = max((block.width for block in program.gate_names), default=0)
    qubits = [f"q{i}" for i in range(width)]
    writer = _Writer(program, replace(spelling, wires=qubits))
    for block, name in program.gate_names.items():
        yield f"gate {name} {', '.join(qubits[: block.width])} {{\n"
        wires = np.arange(block.width, dtype=np.int32)
        yield from (indent(text, "  ") for text in writer.statements(block, wires, wires))
        yield "}\n"


def statements_text(program: Program, spelling: Spelling) -> Iterator[str]:
    """The preparation and the circuit. A block that is no gate stands in line, between marks."""
    yield from preparation_text(program, spelling)
    whole = program.outline.whole
    wires = np.arange(whole.width, dtype=np.int32)
    yield from _Writer(program, spelling).statements(whole, wires, program.places)


class _Writer:
    def __init__(self, program: Program, spelling: Spelling) -> None:
        self._program, self._renderer = program, Renderer(spelling, program)
        self._names = np.array(spelling.wires, object)
        self._sequences = _sequences(program.circuit)

    def statements(
        self, block: Circuit, wires: NDArray[np.int32], places: NDArray[np.int32], outcome: int = 0
    ) -> Iterator[str]:
        """A block on those wires. The marks of its calls give its wire i as `places[i]`."""
        for piece in pieces(block):
            if isinstance(piece, Gates):
                yield from self._own_gates(piece.moved(wires, outcome))
                continue
            callee, given = piece.circuit, wires[piece.wires]
            if name := self._program.gate_names.get(callee):
                statement = f"{name} {', '.join(self._names[given])};\n"
                yield from (statement for _ in range(piece.repeat))
            elif number := self._program.outline.numbers.get(callee):
                opening = f"// {CALL} {number} on {ranges_of(places[piece.wires])}\n"
                own = np.arange(callee.width, dtype=np.int32)
                for done in range(piece.repeat):
                    yield f"// {REPEAT} {number}\n" if done else opening
                    yield from self.statements(callee, given, own, outcome + block.own_outcomes)
                yield f"// {RETURN} {number}\n"

    def _own_gates(self, gates: Gates) -> Iterator[str]:
        whole = self._program.circuit
        run = Circuit(whole.name, (), whole.width, gates)
        if not (whole.tolerance and len(gates.angles)):
            yield self._renderer.text(gates, {})
            return
        run = unconditioned(run)
        sequences = [self._sequences[angle] for angle in run.gates.angles.tolist()]
        run = with_sequences(run, sequences, whole.tolerance)
        yield from (text for text, _ in self._renderer.runs(run))


def _sequences(circuit: Circuit) -> dict[float | None, Circuit]:
    """The sequence that stands for each angle of a synthesised circuit."""
    sequences = list(circuit.callees) if circuit.tolerance else []
    by_angle = {each.angle: each for each in sequences}
    if len(by_angle) < len(sequences) or (circuit.tolerance and circuit.tally[Gate.RZ]):
        raise ToffolioError(
            f"the synthesised rotations of {circuit.name} were edited, so its blocks cannot be "
            "written once. Leave out --blocks, or build it from its source."
        )
    return by_angle
