"""Parses OpenQASM expressions into functions of the names in scope."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief, unknown
from ...rounding import PiTimes
from ...tape import Tape
from .operators import FUNCTIONS, PREFIX, binary, divide
from .scanner import Scanner, unsupported
from .values import Bits, Span, Value, cast, integer, real, select

Scope = Mapping[str, Value]
Expression = Callable[[Scope], Value]
Indices = Callable[[Scope], int | Sequence[int] | Span]
Size = Callable[[Scope], int | None]

TYPES = ("bit", "bool", "int", "uint", "float", "angle")
_CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("pi", "π"), PiTimes(math.pi)),
    **dict.fromkeys(("tau", "τ"), PiTimes(math.tau)),
    **dict.fromkeys(("euler", "\N{EULER CONSTANT}"), math.e),
    "true": True,
    "false": False,
}
_LEVELS = ("||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "**")
_BINDING = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}


class Expressions:
    """The expression grammar, on a scanner."""

    def __init__(self, scanner: Scanner, tape: Tape) -> None:
        self.scanner = scanner
        self.version = 3
        self.subroutines: dict[str, tuple[int, Callable[..., Value | None]]] = {}
        """How many arguments each takes, and what runs it."""
        self.calls = 0
        """How many calls of subroutines have been parsed."""
        self._tape = tape
        self._in_angle = False

    def angle(self) -> Callable[[Scope], float]:
        """An argument of a gate."""
        self._in_angle = True
        expression = self.expression()
        self._in_angle = False
        return lambda scope: real(expression(scope))

    def expression(self, loosest: int = 0) -> Expression:
        """An expression whose operators bind at least as tightly as `loosest`."""
        with self.scanner.nested():
            left = self._prefixed()
            while _BINDING.get(symbol := self._operator(), -1) >= loosest:
                self.scanner.take()
                calls = self.calls
                right = self.expression(_BINDING[symbol] + (symbol != "**"))
                if symbol in ("&&", "||") and self.calls > calls:
                    raise unsupported(f"a call after {symbol}", "Give it a statement of its own.")
                left = _applied(self.infix(symbol), left, right)
        return left

    def infix(self, symbol: str) -> Callable[[Value, Value], Value]:
        """What an operator does at this place."""
        if symbol == "/" and self.version == 3:
            return partial(divide, self._in_angle)
        return partial(self._compare if symbol in ("==", "!=") else binary, symbol)

    def operand(self) -> Expression:
        """A name with any indices, or a physical qubit."""
        if self.scanner.peek().startswith("$"):
            return self._prefixed()
        return self.indexed(self.scanner.name())

    def operands(self) -> list[Expression]:
        """Those of a gate, with the semicolon. In a definition they are plain names, and many."""
        if names := self.scanner.names_to_semicolon():
            return [partial(_look_up, name) for name in names]
        return self.scanner.listed(self.operand, ";")

    def call(self, name: str) -> Callable[[Scope], Value | None]:
        """The arguments in brackets after the name of a function or a subroutine."""
        known: dict[str, tuple[int, Callable[..., Value | None]]] = {
            **FUNCTIONS,
            **self.subroutines,
        }
        if name not in known:
            raise unknown("function", name, known)
        self.calls += name in self.subroutines
        self.scanner.expect("(")
        arguments, (count, function) = self.scanner.listed(self.expression, ")"), known[name]
        if len(arguments) != count:
            raise ToffolioError(f"{name} is given {len(arguments)} arguments. Give it {count}.")
        return lambda scope: function(*[argument(scope) for argument in arguments])

    def indexed(self, name: str) -> Expression:
        """The indices after a name that has been taken."""
        result: Expression = partial(_look_up, name)
        while self.scanner.accept("["):
            result = _applied(select, result, self.indices())
            self.scanner.expect("]")
        return result

    def indices(self) -> Indices:
        """An index, a set in braces, or a range with an optional step in the middle."""
        scanner = self.scanner
        if scanner.accept("{"):
            items = scanner.listed(self.expression, "}")
            return lambda scope: [integer(item(scope)) for item in items]
        parts: list[Expression | None] = []
        while not parts or (len(parts) < 3 and scanner.accept(":")):
            is_open = scanner.peek() == ":" or (parts and scanner.peek() == "]")
            parts.append(None if is_open else self.expression())
        if len(parts) == 1 and (only := parts[0]):
            return lambda scope: integer(only(scope))
        ends = (parts[0], parts[-1], parts[1] if len(parts) == 3 else None)
        return lambda scope: Span(*(each and integer(each(scope)) for each in ends))

    def width(self) -> Size:
        """The size in brackets after a type or a name, if there is one."""
        if not self.scanner.accept("["):
            return lambda scope: None
        size = self.expression()
        self.scanner.expect("]")
        return lambda scope: _size(integer(size(scope)))

    def _compare(self, symbol: str, left: Value, right: Value) -> Value:
        for bits, other in ((left, right), (right, left)):
            if isinstance(bits, Bits) and bits.signed and isinstance(other, int):
                size = len(bits.items)
                if other >> size - 1 == 1:
                    self._tape.notes.setdefault(
                        "signed",
                        f"line {self.scanner.line}: an int[{size}] is signed, so it never equals "
                        f"{brief(other)}. Write uint[{size}] if the bits were meant.",
                    )
        return binary(symbol, left, right)

    def _operator(self) -> str:
        symbol = self.scanner.peek()
        return "**" if symbol == "^" and self.version == 2 and self._in_angle else symbol

    def _prefixed(self) -> Expression:
        token = self.scanner.take()
        if token in PREFIX:
            return _applied(PREFIX[token], self.expression(_BINDING["**"]))
        if token == "(":
            return self._closed()
        if token[:1].isdigit() or (token[:1] in ('"', ".") and len(token) > 1):
            value = _literal(token)
            return lambda scope: value
        if token[:1] == "$" and token[1:]:
            return lambda scope: select(_look_up("$", scope), int(token[1:]))
        if not token.isidentifier():
            raise self.scanner.surprise("a value", token)
        if token in TYPES and self.version == 3:
            width = self.width()
            self.scanner.expect("(")
            return _applied(partial(cast, token), width, self._closed())
        if self.scanner.peek() == "(":
            return _applied(partial(_returned, token), self.call(token))
        return self.indexed(token)

    def _closed(self) -> Expression:
        inner = self.expression()
        self.scanner.expect(")")
        return inner


def _applied(function: Callable[..., Value], *arguments: Callable[[Scope], object]) -> Expression:
    return lambda scope: function(*[argument(scope) for argument in arguments])


def _look_up(name: str, scope: Scope) -> Value:
    value = scope.get(name, _CONSTANTS.get(name))
    if value is None:
        raise unknown("name", name, [*scope, "pi"])
    return value


def _returned(name: str, value: Value | None) -> Value:
    if value is None:
        raise ToffolioError(f"{name} returns nothing. Call it in a statement of its own.")
    return value


def _literal(token: str) -> Value:
    try:
        if token.startswith('"'):
            return cast("bit", len(token.replace("_", "")) - 2, int(token[1:-1], 2))
        if token[:2].lower() in ("0x", "0b", "0o"):
            return int(token, 0)
        return int(token) if token.replace("_", "").isdigit() else float(token)
    except ValueError:
        raise ToffolioError(f"{brief(token)} is no usable number. Check its digits.") from None


def _size(size: int) -> int:
    if size < 1:
        raise ToffolioError(f"a size is {brief(size)}. Use 1 or more.")
    limits.WIRES.check(size, "a register")
    return size
