"""Reads a whole OpenQASM file: its version, its includes and its statements."""

import hashlib
import os
import re
from itertools import count, islice
from pathlib import Path

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from .....netlist.header import Header
from .....netlist.register import Register
from ....text import decode, read_bytes
from ...tape import Tape
from ..standard import STANDARD, Definition
from .context import Context
from .copies import U_CONVENTIONS, Copy
from .flat import read_flat
from .libraries import LIBRARIES
from .scanner import Scanner, unsupported
from .statements import Statements
from .values import Qubits

_PHYSICAL = re.compile(r"//.*|/\*(?s:.*?)(?:\*/|\Z)|\"[^\"\n]*\"|\$([0-9]{1,9})")
_INCLUDABLE = (".inc", ".qasm")
_STATEMENTS_BETWEEN_TRIES = 16
"""A try of the fast path costs as much as several statements, so not each one is worth it."""


def read_qasm(text: str, tape: Tape, folder: Path) -> None:
    """Record a program. It may include files from `folder` and below, and no others."""
    program = _Program(tape, folder)
    program.read(text, depth=0)
    program.note_readout()
    if tape.header and tape.header.packed:
        tape.registers = _unpacked(tape.header, tape.registers)


def _unpacked(header: Header, declared: list[Register]) -> list[Register]:
    """The header's registers, on the wires of the one register that the file declares."""
    wires = iter(next((each.wires for each in declared if each.name == header.packed), ()))
    widths = {name: len(register) for name, register in header.registers.items()}
    return [Register(name, tuple(islice(wires, width))) for name, width in widths.items()]


class _Program:
    def __init__(self, tape: Tape, folder: Path) -> None:
        self._scanner = Scanner()
        self._statements = Statements(self._scanner, tape)
        self._context = Context()
        self._folder = folder.resolve()
        self._included: set[Path] = set()
        self._versioned = False
        self._copy: Copy | None = None
        """Set where the text is a copy of a standard library."""

    def read(self, text: str, depth: int) -> None:
        scanner = self._scanner
        with scanner.reading(text):
            try:
                if not depth and "$" in text:
                    self._declare_physical_qubits(text)
                self._read_statements(depth)
            except ToffolioError as error:
                raise ToffolioError(f"line {scanner.line}: {error}") from None
            except RecursionError:
                raise ToffolioError(
                    f"line {scanner.line}: the statement is too long or too deep. Split it."
                ) from None

    def note_readout(self) -> None:
        variables = self._statements.variables
        self._statements.tape.note_readout(variables.bit_registers, variables.memory)

    def _declare_physical_qubits(self, text: str) -> None:
        """$0 to the highest that the file names are one register, q."""
        if numbers := [int(digits) for digits in set(_PHYSICAL.findall(text)) if digits]:
            self._context.declare("$", Qubits(self._statements.tape.declare("q", max(numbers) + 1)))

    def _read_statements(self, depth: int) -> None:
        scanner = self._scanner
        for number in count(1):
            if number % _STATEMENTS_BETWEEN_TRIES == 0:
                read_flat(self._statements, self._context.names)
            for comment in scanner.comments():
                self._statements.tape.comment(comment)
            if not scanner.peek():
                return
            self._statement(depth)

    def _statement(self, depth: int) -> None:
        scanner = self._scanner
        if scanner.accept("OPENQASM"):
            version = scanner.take()
            if version.partition(".")[0] not in ("2", "3"):
                raise unsupported(f"OpenQASM {brief(version)}", "Use version 2 or 3.")
            self._statements.grammar.version, self._versioned = int(version[0]), True
            scanner.expect(";")
        elif scanner.accept("include"):
            name = scanner.take()
            if len(name) < 2 or name[0] not in "\"'":
                raise scanner.surprise("a file name in quotes", name)
            scanner.expect(";")
            self._include(name[1:-1], depth + 1)
        elif scanner.accept("gate"):
            body = self._statements.gates.define(self._context.names)
            if self._copy:
                self._copy.compare(body)
        elif self._copy and scanner.accept("opaque"):
            # It declares a gate of the hardware, which has no meaning but the one we know.
            while scanner.take() not in (";", ""):
                pass
        elif scanner.accept("def"):
            self._statements.subroutines.define(self._context, self._statements.counted)
        else:
            self._statements.statement()(self._context)

    def _include(self, name: str, depth: int) -> None:
        limits.NESTING.check(depth, "include")
        path = self._found(name)
        if name in LIBRARIES:
            self._use_library(name, path, depth)
            return
        if path is None:
            raise ToffolioError(
                f"cannot include {brief(name)}. Put it in the circuit's folder, as a .inc file."
            )
        if path in self._included:
            raise ToffolioError(f"{brief(name)} is included twice. Include it once.")
        self._included.add(path)
        self._read_included(name, self._text_of(path), depth)

    def _use_library(self, name: str, copy: Path | None, depth: int) -> None:
        """Each library has several versions, so a copy beside the file decides."""
        statements, (version, gates) = self._statements, LIBRARIES[name]
        if not self._versioned:
            statements.grammar.version = version
        statements.gates.library |= gates(statements.tape)
        if copy is None and os.path.lexists(self._folder / name):
            statements.tape.notes[name] = (
                f"{name} is no file inside the circuit's folder, so the standard gates are read "
                "in its place. To use it, copy it there."
            )
        if copy is None or copy in self._included:
            return
        if name == "qelib1.inc":
            statements.gates.library["cu3"] = STANDARD["cu3"]
        # Published copies write a square root so, from before 1/2 was a division of integers.
        text = self._text_of(copy).replace("pow(1/2)", "pow(0.5)")
        u = STANDARD["u"]
        if version == 3:
            # The phase of U has changed within version 3. The copy shows which it was written for.
            scores = [
                self._copy_of(name, copy, text, each, Tape(None, len(text)), depth).in_phase()
                for each in U_CONVENTIONS
            ]
            is_clear = scores.count(max(scores)) == 1
            u = U_CONVENTIONS[scores.index(max(scores))] if is_clear else STANDARD["U"]
        self._copy_of(name, copy, text, u, statements.tape, depth).lend_to(statements.gates)

    def _copy_of(
        self, name: str, path: Path, text: str, u: Definition, tape: Tape, depth: int
    ) -> Copy:
        library = _Program(tape, self._folder)
        library._statements.grammar.version = LIBRARIES[name][0]
        library._included = self._included | {path}
        known = self._statements.gates.library
        library._copy = Copy(name, library._statements.gates, known, u, tape)
        library._read_included(name, text, depth)
        if subroutines := sorted(library._statements.grammar.subroutines):
            raise ToffolioError(
                f"{name} defines the subroutine {subroutines[0]}, and a standard library holds "
                "only gates. Move it to a file of another name."
            )
        return library._copy

    def _found(self, name: str) -> Path | None:
        try:
            path = (self._folder / name).resolve()
            allowed = path.is_relative_to(self._folder) and path.suffix in _INCLUDABLE
            return path if allowed and path.is_file() else None
        except (OSError, RuntimeError, ValueError):
            return None

    def _text_of(self, path: Path) -> str:
        data = read_bytes(path)
        name = path.relative_to(self._folder).as_posix()
        self._statements.tape.digests[name] = hashlib.sha256(data).hexdigest()
        return decode(data, str(path))

    def _read_included(self, name: str, text: str, depth: int) -> None:
        try:
            self.read(text, depth)
        except ToffolioError as error:
            raise ToffolioError(f"{name}, {error}") from None
