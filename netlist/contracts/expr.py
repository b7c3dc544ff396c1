"""Integer expressions, as trees. `semantics.py` says what they mean."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..errors import ToffolioError, brief


def _binary(op: str, *, flipped: bool = False) -> Callable[["Expr", "Expr | int"], "Expr"]:
    def method(self: "Expr", other: "Expr | int") -> "Expr":
        return node(op, other, self) if flipped else node(op, self, other)

    return method


@dataclass(frozen=True, eq=False, repr=False)
class Expr:
    """One node. Python's operators build more; comparisons give 0 or 1.

    `data` is the integer of a "const", the register name of a "var" (its value before the
    circuit) or a "final" (after it), the exponent of a "pow", or the table of a "lookup".
    """

    op: str
    args: tuple["Expr", ...] = ()
    data: Any = None
    text: str | None = field(default=None, init=False)
    """What it was parsed from, if anything. No expression made from it inherits that."""

    __mul__, __rmul__ = _binary("mul"), _binary("mul", flipped=True)
    __sub__, __rsub__ = _binary("sub"), _binary("sub", flipped=True)
    __floordiv__, __rfloordiv__ = _binary("div"), _binary("div", flipped=True)
    __mod__, __rmod__ = _binary("mod"), _binary("mod", flipped=True)
    __and__, __rand__ = _binary("and"), _binary("and", flipped=True)
    __or__, __ror__ = _binary("or"), _binary("or", flipped=True)
    __xor__, __rxor__ = _binary("xor"), _binary("xor", flipped=True)
    __lshift__, __rlshift__ = _binary("shl"), _binary("shl", flipped=True)
    __rshift__, __rrshift__ = _binary("shr"), _binary("shr", flipped=True)
    __lt__, __gt__ = _binary("lt"), _binary("lt", flipped=True)
    __le__, __ge__ = _binary("le"), _binary("le", flipped=True)
    __eq__, __ne__ = _binary("eq"), _binary("ne")  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __add__(self, other: "Expr | int") -> "Expr":
        return total([*(self.args if self.op == "add" else [self]), other])

    def __radd__(self, other: int) -> "Expr":
        return total([other, self])

    def __neg__(self) -> "Expr":
        return node("neg", self)

    def __invert__(self) -> "Expr":
        return node("invert", self)

    def __abs__(self) -> "Expr":
        return node("abs", self)

    def __pow__(self, exponent: int) -> "Expr":
        if not isinstance(exponent, int) or exponent < 0:
            raise ToffolioError(
                f"the exponent is {brief(exponent)}. Use a whole number, 0 or more."
            )
        limits.EXPRESSION_BITS.check(exponent, "a power")
        return Expr("pow", (self,), exponent)

    def __repr__(self) -> str:
        from .syntax import readable  # That module builds on this one.

        return readable(self)

    def __bool__(self) -> bool:
        raise ToffolioError(
            "an expression has no truth value until it is evaluated. "
            "Use & and | for 'and' and 'or', or write the expression as text."
        )

    def bit(self, index: int) -> "Expr":
        """Bit `index`, as 0 or 1."""
        return (self >> index if index else self) & 1


def constant(value: "Expr | int") -> Expr:
    """An integer as an expression. An expression passes through."""
    if isinstance(value, Expr):
        return value
    try:
        return Expr("const", data=int(operator.index(value)))
    except TypeError:
        raise ToffolioError(f"{brief(value)} is no integer. Expressions hold integers.") from None


def node(op: str, *args: Expr | int) -> Expr:
    """An operator of `semantics.OPERATORS` applied to expressions or integers."""
    return Expr(op, tuple(map(constant, args)))


def var(name: str) -> Expr:
    """The value of a register before the circuit."""
    return Expr("var", data=name)


def final(name: str) -> Expr:
    """The value of a register after the circuit."""
    return Expr("final", data=name)


def total(terms: Iterable[Expr | int]) -> Expr:
    """The sum of any number of terms, as one node."""
    args = tuple(map(constant, terms))
    return Expr("add", args) if len(args) > 1 else args[0] if args else constant(0)


def where(condition: Expr, then: Expr | int, otherwise: Expr | int) -> Expr:
    """`then` if the condition is not zero, else `otherwise`."""
    return node("if", condition, then, otherwise)


def popcount(value: Expr) -> Expr:
    """The number of ones in the magnitude."""
    return node("popcount", value)


def gf_multiply(a: Expr | int, b: Expr | int, modulus: Expr | int) -> Expr:
    """The product of polynomials over GF(2), each the bits of a magnitude, modulo a third."""
    return node("gf_multiply", a, b, modulus)


def pow_mod(base: Expr | int, exponent: Expr | int, modulus: Expr | int) -> Expr:
    """Python's `pow(base, exponent, modulus)`."""
    return node("pow_mod", base, exponent, modulus)


def isqrt(value: Expr) -> Expr:
    """The square root, rounded down."""
    return node("isqrt", value)


def lookup(table: Sequence[int], index: Expr) -> Expr:
    """`table[index]`."""
    return Expr("lookup", (index,), tuple(table))


def as_signed(value: Expr, width: int) -> Expr:
    """An unsigned value of `width` bits, read as two's complement."""
    return value - (value >> (width - 1) << width)


def nodes(*roots: Expr) -> list[Expr]:
    """Every node once, each after its arguments."""
    done: dict[Expr, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        expr, ready = stack.pop()
        if ready or not expr.args:
            done[expr] = None
        elif expr not in done:
            stack.append((expr, True))
            stack += [(arg, False) for arg in expr.args[::-1] if arg not in done]
    return list(done)


def names(op: str, *roots: Expr) -> set[str]:
    """The registers that the expressions read as "var" or as "final"."""
    return {expr.data for expr in nodes(*roots) if expr.op == op}


def substitute(expr: Expr, variables: Mapping[str, Expr]) -> Expr:
    """The expression with these in place of the registers that it reads before the circuit."""
    done: dict[Expr, Expr] = {}
    for each in nodes(expr):
        is_given = each.op == "var" and each.data in variables
        args = tuple(done[arg] for arg in each.args)
        done[each] = variables[each.data] if is_given else Expr(each.op, args, each.data)
    return done[expr]


def is_same(one: Expr, other: Expr) -> bool:
    """Whether two expressions are written alike, node for node."""
    numbers: dict[Expr, int] = {}
    shapes: dict[tuple[object, ...], int] = {}
    for each in nodes(one, other):
        shape = (each.op, each.data, *(numbers[arg] for arg in each.args))
        numbers[each] = shapes.setdefault(shape, len(shapes))
    return numbers[one] == numbers[other]
