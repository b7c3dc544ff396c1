"""Runs a module's entry point, and records its quantum instructions on a tape.

Known values pick the branches and unroll the loops. Where a measured bit picks the branch, each
arm is run under its condition, as far as the block at which they meet.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from ...conditions import ALWAYS, NEVER, Condition, all_of, negation
from ...header import parse_header
from ...tape import Tape
from ..qasm.values import truth
from .classical import TYPE, Operand, chosen, computed, known, operand
from .foreign import BITCODE, line_in, printed
from .module import EXIT, NAME, Function, LineError, Module
from .quantum import Device

_RESULT = "return value"
_STEPS_A_LINE = 25
_ASSIGNED = re.compile(rf"%({NAME}) = (.*)")
_CALL = re.compile(rf"(?:tail )?call [\w %*]+ @({NAME})\((.*)\)(?: #[0-9]+)?")
_ARGUMENT = re.compile(r"(?:[^,(]++|\([^)]*+\)?)++")
_JUMP = re.compile(rf"br label %({NAME})")
_BRANCH = re.compile(rf"br (i1 [^,]+), label %({NAME}), label %({NAME})")
_PHI = re.compile(rf"%({NAME}) = phi ({TYPE}) (.*)")
_INCOMING = re.compile(rf"\[ ([^\[\]]+), %({NAME}) \]")
_VARIABLE = re.compile(r"%(?!Qubit\*|Result\*)")


def read_qir(source: str | bytes) -> Tape:
    """Record text or bitcode. Only text with our header is read without pyqir."""
    text = source if isinstance(source, str) else printed(source)
    header = parse_header(text)
    if isinstance(source, str) and header is None:
        text = printed(source.encode())
    tape = Tape(header, allowance=len(text))
    try:
        module = Module(text)
        if module.entry.parameters:
            raise LineError(module.entry.line, "an entry point with arguments is not supported.")
        machine = _Machine(module, tape)
        machine.run(module.entry, [], ALWAYS, depth=0)
        machine.device.finish()
    except LineError as error:
        if isinstance(source, bytes):
            place = f"line {error.number} of its text"
        else:
            number = error.number if text is source else line_in(source, text, error.number)
            place = f"line {number}" if number else f"line {error.number} as LLVM prints it"
        raise ToffolioError(f"{place}: {error}") from None
    return tape


def is_bitcode(data: bytes | bytearray) -> bool:
    """Whether a file starts as LLVM bitcode does."""
    return data.startswith(BITCODE)


@dataclass(frozen=True)
class _Frame:
    """One call of a function."""

    function: Function
    values: dict[str, Operand]


class _Machine:
    def __init__(self, module: Module, tape: Tape) -> None:
        self.device = Device(module, tape)
        self._functions = module.functions
        self._tape = tape
        self._known: dict[str, bytes] = {}
        """The rows of each call that has given a plain gate before."""
        self._calls: dict[str, tuple[str, list[Operand]]] = {}
        """The function and the arguments of each call that reads no variable."""
        self._constants: dict[str, Operand] = {}

    def run(
        self, function: Function, arguments: Sequence[Operand], condition: Condition, depth: int
    ) -> Operand | None:
        if len(arguments) != len(function.parameters):
            raise ToffolioError(f"the call has {len(arguments)} arguments. Count them.")
        frame = _Frame(function, dict(zip(function.parameters, arguments, strict=True)))
        self._walk(frame, next(iter(function.blocks)), EXIT, condition, depth)
        return frame.values.get(_RESULT)

    def _walk(self, frame: _Frame, label: str, stop: str, condition: Condition, depth: int) -> None:
        """Run the blocks from one label up to another."""
        limits.NESTING.check(depth, "the branch or call")
        tape, known_rows = self._tape, {} if condition else self._known
        while label != stop:
            block, following = frame.function.block(label), None
            number = frame.function.line
            try:
                for number, line in block:  # noqa: B007 - An error reports it.
                    if line[0] == ";":
                        tape.comment(line[1:])
                    elif following is not None:
                        raise ToffolioError("the block has already ended. Add a label.")
                    elif rows := known_rows.get(line):
                        tape.rows.frombytes(rows)
                    elif line.startswith(("br ", "ret ")):
                        following = self._leave(frame, label, line, condition, depth)
                    else:
                        self._instruction(frame, line, condition, depth)
                if following is None:
                    raise ToffolioError("the block has no end. End it with br or ret.")
                tape.spend(_STEPS_A_LINE * len(block), "the program")
                tape.check_size()
            except LineError:
                raise
            except ToffolioError as error:
                raise LineError(number, str(error)) from None
            label = following

    def _instruction(self, frame: _Frame, line: str, condition: Condition, depth: int) -> None:
        assigned = _ASSIGNED.fullmatch(line)
        text = assigned[2] if assigned else line
        value: Operand | None
        if call := self._calls.get(text) or self._call_in(text, frame):
            name, arguments = call
            if name in self._functions:
                value = self.run(self._functions[name], arguments, condition, depth + 1)
            else:
                tape = self._tape
                start, before = len(tape.rows), _besides_rows(tape)
                value = self.device.call(name, arguments, condition)
                is_plain = before == _besides_rows(tape)
                if is_plain and not (condition or _VARIABLE.search(line)):
                    self._known[line] = tape.rows[start:].tobytes()
        elif _PHI.fullmatch(line):
            return
        else:
            value = computed(text, frame.values)
        if assigned and value is None:
            raise ToffolioError(f"the call gives {brief(assigned[1])} no value. Check its type.")
        if assigned and value is not None:
            frame.values[assigned[1]] = value

    def _call_in(self, text: str, frame: _Frame) -> tuple[str, list[Operand]] | None:
        """The function and the arguments, if the instruction is a call."""
        if not (call := _CALL.fullmatch(text)):
            return None
        found = call[1], [self._operand(each, frame) for each in _ARGUMENT.findall(call[2])]
        if not _VARIABLE.search(call[2]):
            self._calls[text] = found
        return found

    def _operand(self, text: str, frame: _Frame) -> Operand:
        if text not in self._constants:
            if _VARIABLE.search(text):
                return operand(text, frame.values)
            self._constants[text] = operand(text, {})
        return self._constants[text]

    def _leave(self, frame: _Frame, label: str, line: str, condition: Condition, depth: int) -> str:
        """Follow the last instruction of a block, and return the label to go on from."""
        if line.startswith("ret "):
            if line != "ret void":
                frame.values[_RESULT] = operand(line.removeprefix("ret "), frame.values)
            return EXIT
        if jump := _JUMP.fullmatch(line):
            return self._enter(frame, label, jump[1])
        if not (branch := _BRANCH.fullmatch(line)):
            raise ToffolioError(f"cannot read the branch {brief(line)}. Check the syntax.")
        holds = truth(known(operand(branch[1], frame.values)))
        if holds in (ALWAYS, NEVER):
            return self._enter(frame, label, branch[2] if holds == ALWAYS else branch[3])
        join = frame.function.join(label, branch[2], branch[3])
        names = [_RESULT] if join == EXIT else [phi[1] for phi in _phis(frame, join)]
        arms = []
        for is_else, target in enumerate(branch.group(2, 3)):
            if self._enter(frame, label, target) != join:
                inner = all_of(*condition, *(negation(holds) if is_else else holds))
                self._walk(frame, target, join, inner, depth + 1)
            arms.append([frame.values.get(name, 0) for name in names])
        frame.values.update(zip(names, map(chosen, [holds] * len(names), *arms), strict=True))
        return join

    @staticmethod
    def _enter(frame: _Frame, source: str, target: str) -> str:
        """Give the phis of a block their values, all at once."""
        values = {}
        for name, kind, rest in (phi.groups() for phi in _phis(frame, target)):
            incoming = {block: word for word, block in _INCOMING.findall(rest)}
            if source not in incoming:
                raise ToffolioError(
                    f"the phi {brief(name)} has no value after this block. Add one."
                )
            values[name] = operand(f"{kind} {incoming[source]}", frame.values)
        frame.values.update(values)
        return target


def _besides_rows(tape: Tape) -> tuple[float, ...]:
    """A call that changes any of these cannot be repeated by copying its rows."""
    return len(tape.angles), tape.outcomes, tape.roundings, tape.phase


def _phis(frame: _Frame, label: str) -> list[re.Match[str]]:
    phis = []
    for _, line in frame.function.block(label):
        if phi := _PHI.fullmatch(line):
            phis.append(phi)
        elif line[0] != ";":
            break
    return phis
