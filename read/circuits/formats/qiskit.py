"""Qiskit circuit objects."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....netlist import limits
from ....netlist.errors import ToffolioError, brief
from ....netlist.marks import CALL, RETURN, Mark
from ....netlist.register import Wires
from ..conditions import ALWAYS, NEVER, Condition, Parity, all_of, negation
from ..expansion import Expansion
from ..operations import moved, swap
from ..tape import RESET, Tape
from .layout import final_measurements, layout_of
from .qasm.values import Bits, equal
from .qiskit_gates import Unitaries, angle_of, definition_of, is_plain, operation_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_STEPS_AN_INSTRUCTION = 32


def read_qiskit(circuit: "QuantumCircuit") -> Tape:
    """Record a circuit. A transpiled one is read through its layout, on its source's qubits."""
    from qiskit import QuantumCircuit

    if not isinstance(circuit, QuantumCircuit):
        raise ToffolioError(f"{brief(circuit)} is no circuit. Pass a Qiskit QuantumCircuit.")
    tape = Tape(None, allowance=_STEPS_AN_INSTRUCTION * len(circuit.data))
    tape.declare("q", circuit.num_qubits)
    layout = layout_of(circuit)
    tape.registers = layout.registers
    reader, cells = _Reader(tape), range(circuit.num_clbits)
    # The final measurements read each qubit where the routing has left it.
    readout = final_measurements(circuit) if layout.swaps else set()
    numbers = [number for number in range(len(circuit.data)) if number not in readout]
    reader.add_phase(circuit)
    reader.record(circuit, layout.before, cells, ALWAYS, 0, numbers)
    tape.apply(swap(*pair) for pair in layout.swaps)
    tape.layout_swaps = len(layout.swaps)
    reader.record(circuit, layout.after, cells, ALWAYS, 0, sorted(readout))
    named = {each.name: [circuit.find_bit(bit).index for bit in each] for each in circuit.cregs}
    tape.note_readout(named or {"c": list(cells)}, reader.memory)
    return tape


class _Reader:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.memory: dict[int, Parity] = {}
        self.unitaries = Unitaries(tape)

    def add_phase(self, circuit: Any) -> None:
        """Record its global phase, which needs no value unless a control is added later."""
        try:
            self.tape.add_phase(angle_of(circuit.global_phase))
        except ToffolioError:
            self.tape.add_phase(math.nan)

    def record(
        self,
        circuit: Any,
        wires: Wires,
        cells: Sequence[int],
        condition: Condition,
        depth: int,
        numbers: Sequence[int] | None = None,
    ) -> None:
        """Record the instructions of those numbers, or else all."""
        limits.NESTING.check(depth, "the circuit")
        if depth and not condition:
            self.add_phase(circuit)
        places = dict(zip([*circuit.qubits, *circuit.clbits], [*wires, *cells], strict=True))
        for number in range(len(circuit.data)) if numbers is None else numbers:
            try:
                self.instruction(circuit.data[number], places, condition, depth)
            except ToffolioError as error:
                raise (
                    error if depth else ToffolioError(f"instruction {number}: {error}")
                ) from None

    def instruction(
        self, instruction: Any, places: dict[Any, int], condition: Condition, depth: int
    ) -> None:
        from qiskit.circuit import (
            Barrier,
            BoxOp,
            ForLoopOp,
            Gate,
            IfElseOp,
            Instruction,
            Measure,
            Reset,
        )

        operation = operation_of(instruction)
        wires = [places[qubit] for qubit in instruction.qubits]
        cells = [places[bit] for bit in instruction.clbits]
        if isinstance(operation, Gate) or not isinstance(operation, Instruction):
            ops = self.unitaries.ops(operation, depth)
            if instruction.is_standard_gate():
                self.tape.apply(moved(ops, wires), condition)
            else:
                call = Expansion()
                call.add_call(operation.name, ops, wires, self.tape, is_nested=False)
                call.record(self.tape, condition)
        elif is_plain(operation, Measure) or is_plain(operation, Reset):
            if condition:
                raise ToffolioError(f"a conditioned {operation.name} is not supported.")
            if cells:
                self.memory[cells[0]] = self.tape.measure(wires[0])
            else:
                self.tape.row(RESET, wires[0])
        elif isinstance(operation, IfElseOp):
            holds = self.test(operation.condition, places)
            for i, block in enumerate(operation.blocks):
                inner = all_of(*condition, *(negation(holds) if i else holds))
                if inner != NEVER:
                    self.record(block, wires, cells, inner, depth + 1)
        elif isinstance(operation, ForLoopOp):
            values, variable, body = operation.params
            self.tape.spend(len(values) * (1 + len(body.data)), "for_loop")
            for value in values:
                bound = body
                if variable in body.parameters:
                    bound = body.assign_parameters({variable: value})
                self.record(bound, wires, cells, condition, depth + 1)
        elif isinstance(operation, BoxOp):
            self.record(operation.blocks[0], wires, cells, condition, depth + 1)
        elif not is_plain(operation, Barrier):
            self.tape.spend(len(definition_of(operation).data), operation.name)
            self.tape.row(self.tape.kind_of(Mark(CALL, operation.name, tuple(wires), False)))
            self.record(operation.definition, wires, cells, condition, depth + 1)
            self.tape.row(self.tape.kind_of(Mark(RETURN, operation.name)))

    def test(self, condition: Any, places: dict[Any, int]) -> Condition:
        if not isinstance(condition, tuple):
            raise ToffolioError(
                "a condition that is an expression is not supported. Test a bit or a register."
            )
        tested, value = condition
        cells = [places[bit] for bit in ([tested] if tested in places else tested)]
        return equal(Bits(cells, self.memory), int(value))
