"""What a unitary Qiskit operation does. Its definition decides, unless it is a stock gate."""

import cmath
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ....netlist import limits
from ....netlist.errors import ToffolioError, brief
from ..comparison import CLOSE, Matrix, allowance, difference, global_phase, in_place_of
from ..expansion import Expansion
from ..many_controls import as_one_gate
from ..operations import (
    Op,
    conjugated,
    controlled,
    flip,
    inverse,
    moved,
    off_by,
    phase,
    power,
    swap,
)
from ..tape import Tape
from .layout import swaps_for
from .qasm.values import real
from .qiskit_stock import Controls, documented, has_own_methods, is_stock, standard_ancestor
from .standard import DISPUTED_PHASE, STANDARD

_RENAMED = {"u3": "u", "global_phase": "gphase"}
_FEWEST_REMEMBERED = 3
"""Controls. Qiskit makes a new object for each use of a gate with fewer, so none would recur."""
_WIDEST_COMPARED = 8
"""A whole matrix on so many qubits takes under a second, for a few hundred gates."""
_SYNTHESIS_ERROR = 1e-4
"""Qiskit takes two-qubit gates to be equal at a fidelity of 1 - 1e-9, which is about this far."""


class Unitaries:
    """Expands operations, on wires counted from 0."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._controls = Controls()
        self._controlled_gates: dict[int, tuple[Any, Sequence[Op]]] = {}
        """By identity, since a long definition takes a while to compare. Each is kept alive."""

    def ops(self, gate: Any, depth: int) -> Sequence[Op]:
        """The operations that a gate stands for, with its global phase."""
        if getattr(gate, "num_ctrl_qubits", 0) < _FEWEST_REMEMBERED:
            return self._read(gate, depth)
        if id(gate) not in self._controlled_gates:
            self._controlled_gates[id(gate)] = gate, self._read(gate, depth)
        return self._controlled_gates[id(gate)][1]

    def _read(self, gate: Any, depth: int) -> Sequence[Op]:
        from qiskit.circuit import AnnotatedOperation, Barrier, ControlledGate
        from qiskit.quantum_info import Clifford

        limits.NESTING.check(depth, f"gate {gate.name}")
        if is_stock(gate):
            return _opened(gate, self._stock(gate, depth))
        if is_plain(gate, Barrier):
            return []
        if type(gate) is AnnotatedOperation:
            return _modified(self.ops(gate.base_op, depth + 1), gate)
        if type(gate) is Clifford:
            return self.ops(gate.to_instruction(), depth + 1)
        if not isinstance(gate, ControlledGate):
            return self._defined(gate, depth)
        if type(gate).definition is not ControlledGate.definition:
            return self._defined(gate, depth)  # Such a definition opens its own controls.
        closed = gate
        if gate.ctrl_state != (1 << gate.num_ctrl_qubits) - 1:
            closed = gate.to_mutable()
            closed.ctrl_state = None
        return _opened(gate, self._controlled(closed, depth))

    def _stock(self, gate: Any, depth: int) -> Sequence[Op]:
        name, count = documented(gate)
        name = _RENAMED.get(name, name)
        if name == "u2" or name not in STANDARD:  # Our u2 has OpenQASM's disputed phase.
            return self._expanded(gate, depth)
        ops = STANDARD[name].expand(*map(angle_of, gate.params))
        return controlled(ops, 1, [1] * count) if count else ops

    def _controlled(self, gate: Any, depth: int) -> Sequence[Op]:
        """A gate with closed controls that is no standard one."""
        base, count = gate.base_gate, gate.num_ctrl_qubits
        fits = base is not None and gate.num_qubits == count + base.num_qubits
        if not fits or standard_ancestor(gate) is not None:
            return self._defined(gate, depth)

        def from_base() -> list[Op]:
            return controlled(self.ops(base, depth + 1), base.num_qubits, [1] * count)

        says_nothing_else = gate.definition is None and not hasattr(gate, "__array__")
        if says_nothing_else or self._controls.is_stock(gate):
            return from_base()
        ops = self._defined(gate, depth)
        if gate.num_qubits <= _WIDEST_COMPARED:
            with suppress(ToffolioError):  # The base gate is only a guess at a cheaper form.
                others = from_base()
                found = difference(ops, others, gate.num_qubits)
                if found.distance <= allowance(ops, others):
                    return in_place_of(ops, others, found)
        return ops

    def _defined(self, gate: Any, depth: int) -> Sequence[Op]:
        """From its definition, which must agree with its class if Qiskit goes by that."""
        from qiskit.circuit.library import PermutationGate, UnitaryGate

        if isinstance(gate, PermutationGate):
            kind: type = PermutationGate
            others: Sequence[Op] = [swap(*pair) for pair in swaps_for([*map(int, gate.params[0])])]
        elif (ancestor := standard_ancestor(gate)) is not None:
            kind, others = ancestor.base_class, self.ops(ancestor, depth + 1)
        else:
            ops = self._expanded(gate, depth)
            return _near_its_matrix(gate, ops) if isinstance(gate, UnitaryGate) else ops
        has_its_matrix = all(
            getattr(type(gate), name, None) is getattr(kind, name, None)
            for name in ("__array__", "to_matrix", "pattern")
        )
        if gate.definition is None and has_its_matrix and not has_own_methods(gate):
            return others
        ops = self._expanded(gate, depth)
        if kind is not PermutationGate and gate.num_qubits != ancestor.num_qubits:
            raise disputed(gate, kind)
        found = difference(ops, others, gate.num_qubits)
        if not found.distance <= allowance(ops, others):
            raise disputed(gate, kind)
        replaced = in_place_of(ops, others, found)
        shift = math.remainder(global_phase(replaced) - global_phase(others), math.tau)
        return replaced if abs(shift) <= CLOSE else [DISPUTED_PHASE, *replaced]

    def _expanded(self, gate: Any, depth: int) -> list[Op]:
        definition = definition_of(gate)
        ops = Expansion()
        ops.append(phase(angle_of(definition.global_phase)))
        for instruction in definition.data:
            wires = [definition.find_bit(qubit).index for qubit in instruction.qubits]
            inner = self.ops(operation_of(instruction), depth + 1)
            self._tape.spend(1 + len(inner), f"gate {gate.name}")
            if instruction.is_standard_gate():
                ops += moved(inner, wires)
            else:
                ops.add_call(instruction.name, inner, wires, self._tape, is_nested=True)
        return as_one_gate(gate.name, ops, gate.num_qubits, self._tape)


def operation_of(instruction: Any) -> Any:
    """Qiskit copies a standard gate as it is appended, so only some tools see a later change."""
    operation = instruction.operation
    is_stale = (
        instruction.is_standard_gate()
        and operation.mutable
        and (
            list(instruction.params) != list(operation.params)
            or getattr(operation, "_open_ctrl", False)
        )
    )
    if is_stale or getattr(operation, "num_qubits", 0) != len(instruction.qubits):
        raise ToffolioError(
            f"{brief(operation.name)} was changed after it was appended, or does not fit its "
            "qubits. Append a new gate in its place."
        )
    return operation


def is_plain(operation: Any, kind: type) -> bool:
    """Whether it is a measurement, a barrier or the like. One that says otherwise is refused."""
    if not isinstance(operation, kind):
        return False
    given: Any = operation
    is_renamed = given.base_class is not kind and given.name != kind.__name__.lower()
    if given.definition is not None or is_renamed:
        raise disputed(operation, kind)
    return True


def disputed(operation: Any, kind: type) -> ToffolioError:
    """The error for an operation that Qiskit's own tools would read in two ways."""
    return ToffolioError(
        f"{brief(operation.name)} is a {kind.__name__}, but its definition or its name says "
        "otherwise, and Qiskit's tools differ on which counts. Append its definition instead."
    )


def definition_of(operation: Any) -> Any:
    """The circuit that defines an operation."""
    definition = getattr(operation, "definition", None)
    if definition is None:
        raise ToffolioError(
            f"{brief(operation.name)} is not supported. Transpile it to standard gates."
        )
    if definition.num_qubits != operation.num_qubits:
        raise ToffolioError(
            f"{brief(operation.name)} has {operation.num_qubits} qubits, but its definition has "
            f"{definition.num_qubits}. Make them agree."
        )
    return definition


def angle_of(value: Any) -> float:
    """A parameter that must have a value."""
    try:
        return real(float(value))
    except TypeError:
        raise ToffolioError(f"the parameter {value} has no value. Assign it one.") from None


def _opened(gate: Any, closed: Sequence[Op]) -> Sequence[Op]:
    """With an X on either side of each open control."""
    count = getattr(gate, "num_ctrl_qubits", 0)
    flips = [flip(wire) for wire in range(count) if not gate.ctrl_state >> wire & 1]
    return conjugated(flips, closed) if flips else closed


def _near_its_matrix(gate: Any, ops: list[Op]) -> list[Op]:
    """The definition of a UnitaryGate is a synthesis, whose error counts as rounding."""
    from qiskit.circuit.library import UnitaryGate

    matrix = Matrix(gate.num_qubits)
    matrix.apply(ops if gate.num_qubits <= _WIDEST_COMPARED else ())
    if gate.num_qubits > _WIDEST_COMPARED or matrix.lost == math.inf:
        return ops
    errors = matrix.dense() * cmath.exp(1j * global_phase(ops)) - gate.to_matrix()
    distance = matrix.lost + float(np.linalg.norm(errors, 2))
    if not distance <= _SYNTHESIS_ERROR:
        raise disputed(gate, UnitaryGate)
    return [*ops, *off_by(distance)]


def _modified(ops: Sequence[Op], gate: Any) -> Sequence[Op]:
    from qiskit.circuit import ControlModifier, InverseModifier, PowerModifier

    width = gate.base_op.num_qubits
    for modifier in gate.modifiers:
        if isinstance(modifier, InverseModifier):
            ops = inverse(ops)
        elif isinstance(modifier, ControlModifier):
            count = modifier.num_ctrl_qubits
            ops = controlled(ops, width, [modifier.ctrl_state >> i & 1 for i in range(count)])
            width += count
        elif isinstance(modifier, PowerModifier):
            ops = power(ops, modifier.power)
        else:
            raise ToffolioError(f"the modifier {brief(modifier)} is not supported. Remove it.")
    return ops
