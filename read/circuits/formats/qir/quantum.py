"""What QIR's quantum instructions and its runtime's functions do."""

from collections.abc import Sequence

import numpy as np

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from .....netlist.gates import COLUMNS, GATE, NONE, OUTCOME, WIRES
from .....netlist.register import Register, Wire
from ...conditions import Condition, Parity
from ...operations import inverse, moved
from ...passes.measurements import times_read
from ...passes.timeline import Timeline
from ...tape import READ, RESET, Tape
from ..qasm.values import Value, holding, real
from ..standard import SINGLE_ROWS, STANDARD
from .classical import Operand, known
from .module import Module

_QIS, _RUNTIME = "__quantum__qis__", "__quantum__rt__"
_NAMES = "x y z h s t sx rx ry rz cx cnot cy cz ccx swap rxx ryy rzz"
_GATES = {name: STANDARD[name] for name in _NAMES.split()} | {"phasedx": STANDARD["prx"]}
_MEASUREMENTS = tuple(f"{_QIS}{name}__body" for name in ("m", "mz", "mresetz"))
_READS = (f"{_RUNTIME}read_result", f"{_QIS}read_result__body")
_IDLE = (f"{_RUNTIME}initialize", f"{_QIS}barrier__body")
_OUR_TUPLE = "Registers"


class Device:
    """Records the calls of functions that a module declares and does not define."""

    def __init__(self, module: Module, tape: Tape) -> None:
        limits.WIRES.check(module.qubits, "the module")
        tape.width = module.qubits
        self._strings = module.strings
        self._tape = tape
        self._results: dict[int, tuple[Parity, Wire]] = {}
        self._arrays: dict[str, list[Wire]] = {}
        self._is_ours = tape.header is not None

    def call(self, name: str, arguments: Sequence[Operand], condition: Condition) -> Value | None:
        """Record a call that is made where a condition holds."""
        gate, _, form = name.removeprefix(_QIS).partition("__")
        if name.startswith(_QIS) and gate in _GATES and form in ("body", "adj"):
            self._apply(gate, form == "adj", arguments, condition)
        elif name in _MEASUREMENTS or name == f"{_QIS}reset__body":
            if condition:
                raise ToffolioError(f"{name} that depends on a measurement is not supported.")
            self._measure(name, arguments)
        elif name in _READS:
            return holding([self._result(*_counted(name, arguments, 1))[0]])
        elif name.startswith(_RUNTIME) and name.endswith(("_record_output", "_record")):
            if not condition:
                self._record(name.removeprefix(_RUNTIME).partition("_")[0], arguments)
        elif name not in _IDLE:
            raise ToffolioError(
                f"{name[:80]} is not supported. Compile to the base or the adaptive profile."
            )
        return None

    def finish(self) -> None:
        """Give the tape its registers: the arrays that our own module records, or else one, q."""
        tape, arrays = self._tape, self._arrays
        wires = [wire for array in arrays.values() for wire in array]
        if self._is_ours and len(set(wires)) < len(wires):
            raise ToffolioError("the module records a qubit twice. Build the file again.")
        if self._is_ours:
            tape.registers = [Register(name, tuple(each)) for name, each in arrays.items() if each]
        else:
            tape.registers = [Register("q", tuple(range(tape.width)))]
        _drop_resets_after_readout(tape)

    def _apply(
        self, name: str, adjoint: bool, arguments: Sequence[Operand], condition: Condition
    ) -> None:
        gate = _GATES[name]
        _counted(name, arguments, gate.angles + gate.width)
        angles = [self._angle(each) for each in arguments[: gate.angles]]
        wires = [self._wire(each) for each in arguments[gate.angles :]]
        if len(set(wires)) < len(wires):
            raise ToffolioError(f"{name} is given a qubit twice. Use distinct qubits.")
        is_one_row = name in SINGLE_ROWS and not (angles or adjoint)
        if is_one_row and list(map(len, condition)) in ([], [1]):
            (outcome,) = condition[0] if condition else (NONE,)
            self._tape.row(SINGLE_ROWS[name], *wires, outcome=outcome)
            return
        ops = gate.expand(*angles)
        self._tape.apply(moved(inverse(ops) if adjoint else ops, wires), condition)

    def _measure(self, name: str, arguments: Sequence[Operand]) -> None:
        measures = name in _MEASUREMENTS
        wire = self._wire(_counted(name, arguments, 1 + measures)[0])
        if measures:
            self._results[_address(arguments[1])] = self._tape.measure(wire), wire
        if "reset" in name:
            self._tape.row(RESET, wire)

    def _record(self, kind: str, arguments: Sequence[Operand]) -> None:
        last = arguments[-1] if arguments else None
        label = self._strings.get(last, "") if isinstance(last, str) else ""
        if kind == "tuple":
            self._is_ours |= label == _OUR_TUPLE
        elif kind == "array":
            self._arrays[label] = []
        elif kind == "result" and arguments and _address(arguments[0]) in self._results:
            (outcome,), wire = self._result(arguments[0])
            self._tape.readout[f"c[{len(self._tape.readout)}]"] = outcome
            next(reversed(self._arrays.values()), []).append(wire)

    def _result(self, pointer: Operand) -> tuple[Parity, Wire]:
        if (address := _address(pointer)) not in self._results:
            raise ToffolioError(f"result {address} is read before it is measured. Measure it.")
        return self._results[address]

    def _angle(self, value: Operand) -> float:
        if not isinstance(known(value), float):
            raise ToffolioError("an angle must be a double. Check the arguments.")
        return real(known(value))

    def _wire(self, pointer: Operand) -> Wire:
        wire = pointer if type(pointer) is int else _address(pointer)
        if wire >= self._tape.width:
            limits.WIRES.check(wire + 1, f"qubit {brief(wire)}")
            self._tape.width = wire + 1
        return wire


def _counted(name: str, arguments: Sequence[Operand], count: int) -> Sequence[Operand]:
    if len(arguments) != count:
        raise ToffolioError(
            f"{name} with {len(arguments)} arguments is not supported. Give it {count}."
        )
    return arguments


def _address(pointer: Operand) -> int:
    if not isinstance(address := known(pointer), int):
        raise ToffolioError("a qubit or a result must be a fixed address. Check the arguments.")
    return address


def _drop_resets_after_readout(tape: Tape) -> None:
    """Q# hands back each qubit at 0, so it reads its outputs with a measurement and a reset."""
    ops = np.array(tape.rows, np.int32).reshape(-1, COLUMNS)
    resets = np.flatnonzero(ops[:, GATE] == RESET)
    if not (len(resets) and tape.readout) or tape.header:
        return
    timeline, wires = Timeline(ops), ops[resets, WIRES.start]
    before = timeline.before(resets, wires)
    outputs = [outcome for outcome, reads in enumerate(times_read(ops)) if not reads]
    is_output = np.isin(ops[before, OUTCOME], list(set(outputs) & set(tape.readout.values())))
    is_read = (before != NONE) & (ops[before, GATE] == READ) & is_output
    tape.replace_rows(np.delete(ops, resets[is_read & (timeline.after(resets, wires) == NONE)], 0))
