"""The text format of the kickmix simulator.

A classical bit in a register is an input, so it becomes a wire that controls what it conditions.
The netlist has no global sign, so `NEG if b0` becomes an X just before the HMR that wrote b0.
"""

import math
import re
from decimal import Decimal

import numpy as np

from ....netlist import limits
from ....netlist.angles import LARGEST_PLAIN
from ....netlist.errors import ToffolioError, brief, unknown
from ....netlist.gates import ARITY, COLUMNS, GATE, NONE, OUTCOME, WIRES, Gate
from ....netlist.register import Register, Wire
from ..conditions import ONE, ZERO, Condition, Parity, all_of, as_parity
from ..operations import Op, flip, moved, off_by, phase, under
from ..rounding import noise
from ..tape import FLIP, RESET, Tape, pack_row
from .lines import read_lines, unfinished
from .standard import STANDARD

_GATES = {name: Gate[name] for name in ("X", "CX", "CCX", "Z", "CZ", "CCZ", "SWAP", "CSWAP")}
_OPERANDS = {
    **{name: ARITY[gate] for name, gate in _GATES.items()},
    **dict.fromkeys(("NEG", "PUSH_CONDITION", "POP_CONDITION"), 0),
    **dict.fromkeys(("R", "BIT_INVERT", "BIT_STORE0", "BIT_STORE1"), 1),
    **dict.fromkeys(("HMR", "Z_POW", "APPEND_TO_REGISTER"), 2),
}
_ANNOTATIONS = ("DEBUG_PRINT", "INFO_TAG")
_ROWS = {
    name: (int(gate), ARITY[gate], (NONE,) * (3 - ARITY[gate])) for name, gate in _GATES.items()
}


def read_kmx(text: str, tape: Tape) -> None:
    """Record a program. Without registers, its wires are one register, q."""
    reader = _Reader(text, tape)
    read_lines(text, tape, reader.instruction, reader.known)
    if reader.stack:
        raise unfinished(text, "POP_CONDITION")
    _record_sign(tape, reader.sign)
    names = {key: reader.names.get(key, f"r{key}") for key in sorted(reader.registers)}
    if len(set(names.values())) < len(names):
        raise ToffolioError("two registers have the same name. Rename one.")
    tape.registers += [Register(name, tuple(reader.registers[key])) for key, name in names.items()]
    if not tape.registers and not tape.header:
        tape.registers.append(Register("q", tuple(range(tape.width))))


def _record_sign(tape: Tape, sign: set[int]) -> None:
    """Negate the amplitude where a parity is 1. An X-basis outcome is the sign that X gives."""
    if not sign:
        return
    ops = np.array(tape.rows, np.int32).reshape(-1, COLUMNS)
    places = np.flatnonzero((ops[:, GATE] == Gate.MEASURE) & np.isin(ops[:, OUTCOME], list(sign)))
    flips = np.full((len(places), COLUMNS), NONE, np.int32)
    flips[:, GATE], flips[:, WIRES.start] = FLIP, ops[places, WIRES.start]
    tape.replace_rows(np.insert(ops, places, flips, axis=0))
    if NONE in sign:
        for kind in (Gate.Z, FLIP, Gate.Z, FLIP):
            tape.row(kind, 0)


def _index(word: str, letter: str) -> int:
    if not re.fullmatch(rf"{letter}[0-9]{{1,18}}", word, re.IGNORECASE):
        raise ToffolioError(f"{brief(word)} is out of place. Write {letter} and a number there.")
    return int(word[1:])


class _Wires(dict[str, Wire]):
    """The wire of each word such as q3. The highest gives the width."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    def __missing__(self, word: str) -> Wire:
        wire = self[word] = _index(word, "q")
        limits.WIRES.check(wire + 1, word)
        self._tape.width = max(self._tape.width, wire + 1)
        return wire


class _Reader:
    def __init__(self, text: str, tape: Tape) -> None:
        self.text = text
        self.tape = tape
        self.wires = _Wires(tape)
        self.registers: dict[int, list[Wire]] = {}
        self.names: dict[int, str] = {}
        self.placed: set[Wire] = set()
        self.bits: dict[str, Parity] = {}
        self.inputs: dict[str, Wire] = {}
        self.stack: list[Parity | Wire] = []
        self.sign: set[int] = set()
        self.known: dict[str, bytes] = {}

    def instruction(self, words: list[str]) -> bytes | None:
        """Takes the common cases directly, and returns the row of a gate with no condition."""
        tests: list[Parity | Wire] = self.stack
        if len(words) > 2 and words[-2] in ("if", "IF") and not words[-1].endswith('"'):
            tests = [*tests, self.bit(words[-1])]
            del words[-2:]
        name, operands = words[0], words[1:]
        if name in _ROWS:
            kind, arity, unused = _ROWS[name]
            wires = [*map(self.wires.__getitem__, operands)]
            if len(wires) == len(set(wires)) == arity:
                if not tests:
                    return pack_row(kind, *wires, *unused, NONE)
                if len(tests) == 1 and not isinstance(tests[0], int) and len(tests[0]) == 1:
                    self.tape.rows.frombytes(pack_row(kind, *wires, *unused, *tests[0]))
                    return None
        self.general(name.upper(), operands, tests)
        return None

    def general(self, name: str, operands: list[str], tests: list[Parity | Wire]) -> None:
        if name in _ANNOTATIONS:
            return
        if name == "REGISTER":
            self.name_register(*operands or [""])
            return
        if name not in _OPERANDS:
            raise unknown("instruction", name, [*_OPERANDS, *_ANNOTATIONS, "REGISTER"])
        if len(operands) != _OPERANDS[name]:
            raise ToffolioError(f"{name} has {len(operands)} operands. Give it {_OPERANDS[name]}.")
        if name == "APPEND_TO_REGISTER":
            self.append(*operands)
        elif name == "PUSH_CONDITION":
            if tests is self.stack:
                raise ToffolioError("PUSH_CONDITION names no bit. Write PUSH_CONDITION if b0.")
            limits.NESTING.check(len(tests), name)
            self.stack = tests
            self.known.clear()
        elif name == "POP_CONDITION":
            if not self.stack:
                raise ToffolioError("POP_CONDITION has no PUSH_CONDITION before it. Remove it.")
            self.stack.pop()
        elif name == "R":
            self.require_unconditioned(name, tests)
            self.tape.row(RESET, self.wires[operands[0]])
        elif name == "HMR":
            self.require_unconditioned(name, tests)
            bit = self.writable(name, operands[1])
            self.bits[bit] = self.tape.measure(self.wires[operands[0]], Gate.MEASURE)
        elif name.startswith("BIT_"):
            self.update_bit(name, operands[0], tests)
        else:
            self.apply(self.ops(name, operands), tests)

    def ops(self, name: str, operands: list[str]) -> list[Op]:
        if name == "NEG":
            return [phase(math.pi)]
        if name == "Z_POW":
            if not re.fullmatch(r"[-+]?[0-9]{1,20}(\.[0-9]*)?([eE]-[0-9]+)?", operands[1]):
                raise ToffolioError(f"{brief(operands[1])} is no number. Give it in half turns.")
            half_turns = float(operands[1])
            if abs(half_turns) > LARGEST_PLAIN:  # A double would lose the part that matters.
                half_turns = float(Decimal(operands[1]) % 2)
            angle = math.pi * half_turns
            return [phase(angle, self.wires[operands[0]]), *off_by(noise(angle))]
        wires = [self.wires[word] for word in operands]
        if len(set(wires)) < len(wires):
            raise ToffolioError(f"{name} is given a qubit twice. Use distinct qubits.")
        return moved(STANDARD[name.lower()].expand(), wires)

    def apply(self, ops: list[Op], tests: list[Parity | Wire]) -> None:
        controls = sorted({test for test in tests if isinstance(test, int)})
        ops, condition = under(controls, ops), _condition(tests)
        if ops[0].wires:
            self.tape.apply(ops, condition)
        elif len(condition) > 1:
            self.tape.negate(condition)
        else:
            self.sign ^= as_parity(condition)

    def update_bit(self, name: str, word: str, tests: list[Parity | Wire]) -> None:
        old = self.bit(word)
        if name == "BIT_INVERT" and isinstance(old, int) and not self.stack and old not in tests:
            self.apply([flip(old)], tests)
            return
        bit = self.writable(name, word)
        if any(isinstance(test, int) for test in tests):
            raise ToffolioError(f"{name} that depends on an input bit is not supported. Use CX.")
        before, where = self.bits.get(bit, ZERO), _condition(tests)
        if name != "BIT_INVERT":
            where = all_of(*where, before if name == "BIT_STORE0" else before ^ ONE)
        self.tape.spend(len(before), name)
        self.bits[bit] = before ^ as_parity(where)

    def bit(self, word: str) -> Parity | Wire:
        if word not in self.bits:
            word = f"b{_index(word, 'b')}"
        return self.inputs[word] if word in self.inputs else self.bits.setdefault(word, ZERO)

    def writable(self, name: str, word: str) -> str:
        if word not in self.bits:
            word = f"b{_index(word, 'b')}"
        if word in self.inputs:
            raise ToffolioError(f"{name} on {word}, which is in a register, is not supported.")
        return word

    @staticmethod
    def require_unconditioned(name: str, tests: list[Parity | Wire]) -> None:
        if tests.count(ONE) < len(tests):
            raise ToffolioError(f"{name} under a condition is not supported. Move it outside.")

    def name_register(self, word: str, *label: str) -> None:
        key = _index(word, "r")
        if label:
            self.names[key] = " ".join(label).strip('"')

    def append(self, item: str, register: str) -> None:
        wire = self.input_wire(item) if item[0] in "bB" else self.wires[item]
        if wire in self.placed:
            raise ToffolioError(f"{item} is put in a register twice. Put it in one.")
        self.placed.add(wire)
        self.registers.setdefault(_index(register, "r"), []).append(wire)

    def input_wire(self, word: str) -> Wire:
        """A wire for a classical bit, above every qubit in the file."""
        bit = f"b{_index(word, 'b')}"
        if bit in self.bits:
            raise ToffolioError(f"{bit} joins a register after it is used. Move this line up.")
        if not self.inputs:
            found = re.finditer(r"#.*|\b[qQ]([0-9]{1,7})\b", self.text)
            self.tape.width = 1 + max((int(each[1] or -1) for each in found), default=-1)
        wire = self.inputs.setdefault(bit, self.wires[f"q{self.tape.width}"])
        self.tape.classical.add(wire)
        return wire


def _condition(tests: list[Parity | Wire]) -> Condition:
    return all_of(*(test for test in tests if not isinstance(test, int)))
