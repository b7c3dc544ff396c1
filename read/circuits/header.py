"""Parses the comment header of a file that we wrote. `netlist/header.py` describes it."""

import json
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from ...netlist import limits
from ...netlist.contracts.contract import Action, Contract, Quantity, Step
from ...netlist.contracts.expr import Expr, nodes
from ...netlist.contracts.syntax import parse
from ...netlist.errors import ToffolioError, brief, unknown
from ...netlist.header import REGISTER_FIELDS, VERSION, Header
from ...netlist.marks import BLOCK, CALL, REPEAT, RETURN, SHARED
from ...netlist.register import Register, Role
from ...netlist.rewriting.sequences import MOST_TOLERANCE

T = TypeVar("T")

_ROLES = [each for each in Role if each is not Role.CLASSICAL]
"""A file holds qubits alone."""

_FIRST_LINE = re.compile(r"^[ \t]*(?://|#|;)[ \t]*toffolio-format\b(.*)", re.MULTILINE)
_NEXT_LINE = re.compile(r"\s*(?://|#|;)[ \t]*(\w+)(.*)")
_COMMENT = re.compile(r"\s*+(?://|#|;)[ \t]*(.*)")


def parse_header(text: str) -> Header | None:
    """The header in a file's text, if it has one."""
    line = _FIRST_LINE.search(text) if "toffolio-format" in text else None
    if line is None:
        return None
    reader = HeaderReader()
    try:
        if (version := line[1].strip()) not in map(str, range(1, VERSION + 1)):
            raise ToffolioError(
                f"the header has format {brief(version)}, and this Toffolio reads formats "
                f"1 to {VERSION}. Upgrade Toffolio."
            )
        while following := _NEXT_LINE.match(text, line.end()):
            line = following
            if line[1] == "end":
                return replace(reader.finish(), block_lines=_block_lines(text, line.end()))
            if line[1] not in (BLOCK, SHARED, CALL, REPEAT, RETURN):  # A stray hint is no damage.
                reader.read(line[1], json_in(line[2]))
        raise _damaged("it stops before its end line")
    except ToffolioError as error:
        number = text.count("\n", 0, line.end()) + 1
        raise ToffolioError(f"line {number}: {error}") from None


def _block_lines(text: str, position: int) -> list[str]:
    """Those among the comments that follow the header. They are parsed only if they are needed."""
    lines = []
    while comment := _COMMENT.match(text, position):
        position = comment.end()
        if comment[1].startswith((BLOCK, SHARED)):
            lines.append(comment[1])
    return lines


def _damaged(reason: str) -> ToffolioError:
    return ToffolioError(f"the header is damaged: {reason}. Build the file again.")


def typed(value: object, kind: type[T]) -> T:
    """The value, which must be of just that type."""
    if type(value) is not kind:
        raise _damaged(f"{brief(value)} is no {kind.__name__}")
    return value


def json_in(text: str) -> object:
    """The value that a line holds."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise _damaged(f"{brief(text.strip())} is no JSON") from None


def _real(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
        raise _damaged(f"{brief(value)} is no finite number")
    return value  # type: ignore[no-any-return]


def _tolerance(value: object) -> float:
    if not 0 < _real(value) <= MOST_TOLERANCE:
        raise _damaged(f"the tolerance {brief(value)} is not above 0 and up to {MOST_TOLERANCE}")
    return _real(value)


def _fields(value: object, *keys: str) -> list[Any]:
    fields = typed(value, dict)
    if set(fields) != set(keys):
        raise _damaged(f"{brief(value)} must hold just {', '.join(keys)}")
    return [fields[key] for key in keys]


class HeaderReader:
    """Collects the lines of a header."""

    def __init__(self, shared: dict[str, Expr] | None = None) -> None:
        self.registers: dict[str, Register] = {}
        self.single: dict[str, Any] = {}
        self.listed: dict[str, list[Expr]] = {"requires": [], "ensures": []}
        self.named: dict[str, dict[str, Expr]] = {"let": shared or {}, "start": {}, "output": {}}
        self.wires = 0

    def read(self, key: str, value: object) -> None:
        """Take in one line."""
        singles: dict[str, Callable[[object], object]] = {
            **dict.fromkeys(("title", "packed"), lambda value: typed(value, str)),
            **dict.fromkeys(("prepared", "contract"), lambda value: typed(value, bool)),
            "tolerance": _tolerance,
            "sign": self.expression,
            "action": self._action,
            "value": self._quantity,
        }
        if key == "register":
            self._register(value)
        elif key in self.listed:
            self.listed[key].append(self.expression(value))
        elif key in self.named:
            for name, formula in typed(value, dict).items():
                self._add(self.named[key], name, self.expression(formula))
        elif key in singles:
            self._add(self.single, key, singles[key](value))
        else:
            raise unknown("header line", key, [*singles, *self.listed, *self.named, "register"])

    @staticmethod
    def _add(found: dict[str, T], name: str, value: T) -> None:
        if name in found:
            raise _damaged(f"it gives {brief(name)} twice")
        found[name] = value

    def _register(self, value: object) -> None:
        given = _fields(value, *REGISTER_FIELDS)
        fields: list[Any] = list(map(typed, given, REGISTER_FIELDS.values()))
        identifier, name, width, role, signed, point = fields
        if role not in _ROLES:
            raise unknown("role", role, _ROLES)
        self.wires += max(width, 0)
        limits.WIRES.check(self.wires, "the header")
        limits.WIDTH.check(abs(point), f"the binary point of {brief(name)}")
        register = Register(name, tuple(range(width)), Role(role), signed, point)
        self._add(self.registers, identifier, register)

    def expression(self, value: object) -> Expr:
        """An expression, with the parts that have names put in."""
        root, defined = parse(typed(value, str)), self.named["let"]
        if not defined:
            return root
        whole: dict[Expr, Expr] = {}
        for expr in nodes(root):
            if expr.op == "var" and expr.data in defined:
                whole[expr] = defined[expr.data]
            else:
                whole[expr] = replace(expr, args=tuple(whole[arg] for arg in expr.args))
        return whole[root]

    def _quantity(self, value: object) -> Quantity:
        expr, scale, error = _fields(value, "expr", "scale", "error")
        if not re.fullmatch(r"-?[0-9]{1,4000}(/[1-9][0-9]{0,4000})?", typed(scale, str)):
            raise _damaged(f"the scale {brief(scale)} is no fraction")
        return Quantity(self.expression(expr), Fraction(scale), _real(error))

    def _action(self, value: object, depth: int = 0) -> Action:
        limits.NESTING.check(depth, "the header")
        kind, energy, numbers, tolerance, steps = _fields(
            {"steps": [], **typed(value, dict)},
            "kind",
            "energy",
            "parameters",
            "tolerance",
            "steps",
        )
        return Action(
            typed(kind, str),
            None if energy is None else self._quantity(energy),
            {name: _real(number) for name, number in typed(numbers, dict).items()},
            _real(tolerance),
            tuple(self._step(each, depth) for each in typed(steps, list)),
        )

    def _step(self, value: object, depth: int) -> Step:
        action, times, gates = _fields(value, "action", "times", "gates")
        if len(typed(gates, list)) != 3:
            raise _damaged(f"{brief(gates)} is no list of three sizes")
        forwards, backwards, unitary = (typed(size, int) for size in gates)
        sizes = forwards, backwards, unitary
        return Step(self._action(action, depth + 1), typed(times, int), sizes)

    def contract(self) -> Contract:
        """The contract that the lines give."""
        return Contract(
            self.named["output"],
            tuple(self.listed["requires"]),
            self.named["start"],
            tuple(self.listed["ensures"]),
            self.single.get("sign"),
            self.single.get("action"),
            self.single.get("value"),
        )

    def finish(self) -> Header:
        """What the lines say together."""
        registers = list(self.registers.values())
        if len({register.name for register in registers}) < len(registers):
            raise _damaged("two registers share a name")
        contract = self.contract()
        contract.check_names(registers)
        promised = self.single.get("contract") or contract.expressions() or contract.action
        title, prepared = self.single.get("title", "circuit"), self.single.get("prepared", False)
        packed, tolerance = self.single.get("packed"), self.single.get("tolerance", 0.0)
        named = dict(zip(self.registers, contract.with_roles(registers), strict=True))
        return Header(title, named, contract if promised else None, prepared, packed, tolerance)
