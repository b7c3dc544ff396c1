"""The .qc files of the T-count benchmarks, and the .tfc files of the reversible ones.

Both list their variables after `.v`, and their gates between BEGIN and END. A .tfc file puts
commas between names. Each variable becomes a register of one bit.
"""

import math
import re
from collections.abc import Iterable, Sequence

from ....netlist import limits
from ....netlist.errors import ToffolioError, brief, unknown
from ....netlist.register import Wire
from ..operations import Op, power
from ..tape import Tape
from .lines import read_lines, unfinished
from .real import add_line, on_variables
from .standard import STANDARD, Definition

_SETTINGS = (".v", ".i", ".o", ".c", ".ol", ".ov")
# Any of them takes controls before its targets. Zd is Z, to be lowered with T and T* exchanged.
_STANDARD_NAMES = {
    **{name: name for name in ("h", "x", "y", "z", "s", "t", "swap", "rx", "ry", "rz")},
    **dict.fromkeys(("tof", "cnot", "not"), "x"),
    "zd": "z",
    "p": "s",
    "s*": "sdg",
    "p*": "sdg",
    "t*": "tdg",
    "f": "swap",
}
_SIZED = re.compile(r"([tf])([0-9]+)")
_GATE = re.compile(r"([^\s(^]+)(?:\(([^)]*)\))?(?:\^([0-9]{1,9}))?((?:\s.*)?)")
_DYADIC = re.compile(r"([-+]?)([0-9]{0,18})\*?pi(?:/2\^([0-9]{1,3})|/([1-9][0-9]{0,18}))?")
_DECIMAL = re.compile(r"[-+]?([0-9]{1,99}(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]{1,2})?")


def read_qc(text: str, tape: Tape) -> None:
    """Record a program. What `.i` leaves out is constant, and what `.o` leaves out is garbage."""
    reader = _Reader(tape)
    read_lines(text, tape, reader.line, {})
    if not reader.finished:
        raise unfinished(text, "BEGIN" if reader.block is None else "END")


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _numbered(names: list[str], where: str) -> dict[str, Wire]:
    wires = {name: wire for wire, name in enumerate(names)}
    if len(wires) < len(names) or not names:
        raise ToffolioError(f"{where} is missing or repeats a name. List each variable once.")
    return wires


class _Reader:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self.settings: dict[str, list[str]] = {}
        self.variables: dict[str, Wire] = {}
        self.subcircuits: dict[str, Definition] = {}
        self.block: str | None = None
        """The name after the BEGIN that is open. The circuit itself has the empty one."""
        self.wires: dict[str, Wire] = {}
        self.body: list[Op] = []
        self.finished = False

    def line(self, words: list[str]) -> None:
        for statement in " ".join(words).split(";"):
            if statement := statement.strip():
                self.statement(statement)

    def statement(self, text: str) -> None:
        word, _, rest = text.replace("(", " (").partition(" ")
        key = word.lower()
        if self.finished:
            raise ToffolioError(f"{brief(word)} comes after END. Remove it or move it up.")
        if self.block is None and key == "begin":
            self.begin(_names(re.sub("[()]", " ", rest)))
        elif self.block is None:
            self.setting(key, _names(rest))
        elif key == "end":
            self.end(rest.strip())
        elif self.block:
            self.body += self.gate(text)
        else:
            self.tape.apply(self.gate(text))

    def setting(self, key: str, names: list[str]) -> None:
        if key not in _SETTINGS or self.variables:
            raise ToffolioError(
                f"{brief(key)} is not supported outside BEGIN and END. "
                f"Start the file with {', '.join(_SETTINGS)}."
            )
        if key in self.settings:
            raise ToffolioError(f"there are two {key} lines. Keep one.")
        if key in (".i", ".o"):
            known = set(self.settings.get(".v", ()))
            for name in names:
                if name not in known:
                    raise unknown("variable", name, known)
        self.settings[key] = names

    def begin(self, words: list[str]) -> None:
        if not self.variables:
            self.declare()
        if words in ([], ["main"]):
            self.block, self.wires = "", self.variables
        elif words[0] in self.subcircuits:
            raise ToffolioError(f"{brief(words[0])} is defined twice. Rename one.")
        else:
            self.block, self.body = words[0], []
            self.wires = _numbered(words[1:], words[0]) if words[1:] else self.variables

    def end(self, name: str) -> None:
        if name not in ("", self.block or "main"):
            raise ToffolioError(f"{brief(name)} follows END. Give it a line of its own.")
        if self.block:
            body, width = self.body, 0 if self.wires is self.variables else len(self.wires)
            self.subcircuits[self.block] = Definition(width, 0, lambda: body)
        self.finished, self.block = not self.block, None

    def declare(self) -> None:
        names = self.settings.get(".v", [])
        limits.WIRES.check(len(names), ".v")
        self.variables = _numbered(names, ".v")
        inputs, outputs = set(self.settings.get(".i", names)), self.settings.get(".o") or names
        constants = self.constants([name for name in names if name not in inputs])
        labels: Sequence[str | None] = self.settings.get(".ol") or [None] * len(outputs)
        if len(labels) != len(outputs):
            raise ToffolioError(f".ol has {len(labels)} labels. Give one for each output.")
        labelled = dict(zip(outputs, labels, strict=True))
        for name in names:
            add_line(self.tape, name, constants.get(name), name not in labelled, labelled.get(name))

    def constants(self, names: list[str]) -> dict[str, int]:
        digits = "".join(self.settings.get(".c", ()))
        if not digits.strip("0"):
            return dict.fromkeys(names, 0)
        if len(digits) != len(names) or digits.strip("01"):
            raise ToffolioError(
                f".c is {brief(digits)}. Give 0 or 1 for each of the {len(names)} variables "
                "that .i leaves out."
            )
        return dict(zip(names, map(int, digits), strict=True))

    def gate(self, text: str) -> Iterable[Op]:
        if not (match := _GATE.fullmatch(text)):
            raise ToffolioError(f"cannot read {brief(text)}. Write a gate and its variables.")
        word, names = match[1], _names(match[4])
        angles = [] if match[2] is None else [self.angle(match[2])]
        definition = self.definition(word, len(names))
        if len(angles) != definition.angles:
            raise ToffolioError(
                f"{word} is given {len(angles)} angles. Give it {definition.angles}."
            )
        ops = power(definition.expand(*angles), int(match[3] or 1))
        if word in self.subcircuits or match[3]:
            self.tape.spend(len(ops), word)
        if not definition.width:
            return self.on_all_variables(word, ops)
        controls, targets = names[: -definition.width], names[-definition.width :]
        states = [(name.removesuffix("'"), not name.endswith("'")) for name in controls]
        return on_variables(word, ops, states, targets, self.wires)

    def on_all_variables(self, word: str, ops: list[Op]) -> list[Op]:
        """A subcircuit without arguments acts on the variables that it names."""
        if self.wires is not self.variables:
            raise ToffolioError(f"{word} has no arguments, so it is not supported in {self.block}.")
        return ops

    def definition(self, word: str, count: int) -> Definition:
        if definition := self.subcircuits.get(word):
            fits = count == definition.width
        elif sized := _SIZED.fullmatch(word.lower()):
            definition = STANDARD["x" if sized[1] == "t" else "swap"]
            fits = sized[2] == str(count) and count >= definition.width
        elif word.lower() in _STANDARD_NAMES:
            definition = STANDARD[_STANDARD_NAMES[word.lower()]]
            fits = count >= definition.width
        else:
            raise unknown("gate", word, [*_STANDARD_NAMES, *self.subcircuits])
        if not fits:
            raise ToffolioError(f"{brief(word)} is given {count} variables. Count them.")
        return definition

    def angle(self, text: str) -> float:
        text = text.replace(" ", "").lower()
        if dyadic := _DYADIC.fullmatch(text):
            sign, numerator, exponent, denominator = dyadic.groups()
            divisor: int = int(denominator or 1) << int(exponent or 0)
            # Whole pairs of turns are dropped here, where the arithmetic is exact.
            return int(sign + "1") * (int(numerator or 1) % (4 * divisor)) * math.pi / divisor
        if _DECIMAL.fullmatch(text):
            return float(text)
        raise ToffolioError(f"{brief(text)} is no angle. Write 0.3 or 3pi/2^4.")
