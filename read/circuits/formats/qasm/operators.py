"""OpenQASM's operators and functions. A sized value keeps its size, as the specification says."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from ...conditions import ONE, ZERO, all_of, negation
from ...rounding import PiTimes
from .scanner import unsupported
from .values import (
    Bits,
    Sized,
    Test,
    Value,
    as_angle,
    cast,
    equal,
    holding,
    integer,
    is_measured,
    number,
    one_bit,
    real,
    spread,
    truth,
)

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}
_ARITHMETIC: dict[str, Callable[[Any, Any], int | float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "%": operator.mod,
    "/": operator.truediv,
    "//": operator.floordiv,
    "**": operator.pow,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    **_COMPARISONS,
}
_BITWISE, _SHIFTS = ("&", "|", "^"), ("<<", ">>")


def binary(symbol: str, left: Value, right: Value) -> Value:
    """The result of an infix operator. `//` is the division of integers."""
    if symbol in _SHIFTS and isinstance(left, Bits) and not left.signed:
        return _shifted(left, integer(right), symbol == "<<")
    if is_measured(left) or is_measured(right):
        return _on_outcomes(symbol, *((left, right) if is_measured(left) else (right, left)))
    if symbol in _BITWISE:
        left, right = _as_sized(left), _as_sized(right)
    if _is_angle(left) or _is_angle(right):
        return _on_angles(symbol, left, right)
    if not (kind := _common_type(symbol, left, right)):
        return _arithmetic(symbol, number(left), number(right))
    if symbol not in (*_SHIFTS, "**"):
        left, right = kind.wrapped(integer(left)), kind.wrapped(integer(right))
    result = _arithmetic(symbol, number(left), number(right))
    return result if symbol in _COMPARISONS else kind.wrapped(integer(result))


def _as_sized(value: Value) -> Value:
    return cast("uint", len(value.items), value) if isinstance(value, Bits) else value


def _is_angle(value: Value) -> bool:
    return isinstance(value, Sized) and value.kind == "angle"


def _common_type(symbol: str, left: Value, right: Value) -> Sized | None:
    """The wider of two sized integers, as in C. A number with no size is wider than any."""
    if symbol in _SHIFTS:
        return left if isinstance(left, Sized) else None
    if isinstance(left, Sized) and isinstance(right, Sized):
        return max(left, right, key=lambda each: (each.width, each.kind == "uint"))
    for sized, mask in ((left, right), (right, left)):
        if symbol in _BITWISE and isinstance(sized, Sized):
            return sized if sized.wrapped(integer(mask)).steps == integer(mask) else None
    return None


def _on_angles(symbol: str, left: Value, right: Value) -> Value:
    """Angles wrap round, and are multiplied, divided and shifted as unsigned integers."""
    angles = [each for each in (left, right) if isinstance(each, Sized) and _is_angle(each)]
    kind = max(angles, key=lambda each: each.width)
    by_integer = len(angles) == 1 and any(isinstance(number(each), int) for each in (left, right))
    if by_integer and (symbol == "*" or (_is_angle(left) and symbol in ("/", *_SHIFTS))):
        factor = integer(right if _is_angle(left) else left)
        return kind.wrapped(integer(_arithmetic(symbol.replace("/", "//"), kind.steps, factor)))
    if symbol in ("+", "-", *_BITWISE, *_COMPARISONS) or (symbol == "/" and len(angles) == 2):
        steps = (as_angle(kind.width, each).steps for each in (left, right))
        result = integer(_arithmetic(symbol.replace("/", "//"), *steps))
        if symbol == "/":
            return Sized("uint", kind.width, result)
        return result if symbol in _COMPARISONS else kind.wrapped(result)
    return _arithmetic(symbol, real(left), real(right))


def _on_outcomes(symbol: str, left: Value, right: Value) -> Value:
    """The left value is measured, and may have been on the right."""
    if symbol == "&&":
        return Test(all_of(*truth(left), *truth(right)))
    if symbol in ("==", "!="):
        if isinstance(left, Bits) and not is_measured(right):
            same = equal(left, integer(right))
        else:
            same = all_of(one_bit(left) ^ one_bit(right) ^ ONE)
        return Test(same if symbol == "==" else negation(same))
    if symbol == "&":
        return Test(all_of(one_bit(left), one_bit(right)))
    if symbol == "^" and isinstance(left, Bits) and isinstance(right, Bits):
        pairs = zip(left.parities(), right.parities(), strict=True)
        if len(left.items) == len(right.items) and not (left.signed or right.signed):
            return holding([one ^ other for one, other in pairs])
    if symbol == "^":
        return Test(all_of(one_bit(left) ^ one_bit(right)))
    raise unsupported("arithmetic on measured bits", "Test them with ==, !=, !, ^ and &&.")


def _shifted(bits: Bits, places: int, up: bool) -> Bits:
    if places < 0:
        raise ToffolioError(f"a shift by {brief(places)} has no value. Shift the other way.")
    size, old = len(bits.items), bits.parities()
    zeros = [ZERO] * min(places, size)
    return holding([*zeros, *old][:size] if up else [*old, *zeros][-size:])


def _arithmetic(symbol: str, left: int | float, right: int | float) -> int | float:
    if isinstance(left, int) and isinstance(right, int):
        growth = {"**": (left.bit_length() - 1) * right, "<<": right}.get(symbol, 0)
        limits.WIDTH.check(max(growth, left.bit_length(), right.bit_length()), "a number")
        if symbol in ("//", "%") and min(left, right) < 0 and left % (right or 1):
            raise unsupported("dividing negative integers", "Toolchains round them differently.")
    try:
        result = _ARITHMETIC[symbol](left, right)
        if isinstance(result, int | float):
            return PiTimes(result) if _scales_pi(symbol, left, right) else result
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise ToffolioError(f"{brief(left)} {symbol} {brief(right)} has no value. Check the numbers.")


def _scales_pi(symbol: str, left: int | float, right: int | float) -> bool:
    """Whether it multiplies or divides the symbol pi by a power of two, which loses nothing."""
    if symbol == "*" and isinstance(right, PiTimes):
        left, right = right, left
    return symbol in ("*", "/") and isinstance(left, PiTimes) and abs(math.frexp(right)[0]) == 0.5


def divide(in_angle: bool, left: Value, right: Value) -> Value:
    """OpenQASM 3 rounds a quotient of integers, which in an angle is seldom what was meant."""
    top, bottom = number(left), number(right)
    if isinstance(top, float) or isinstance(bottom, float) or bottom == 0:
        return binary("/", left, right)
    if in_angle and top % bottom:
        raise ToffolioError(
            f"OpenQASM 3 rounds {brief(top)}/{brief(bottom)} to an integer, but not all "
            "toolchains do. Write one of the numbers with a decimal point."
        )
    return binary("//", left, right)


def _negative(value: Value) -> Value:
    if isinstance(value, PiTimes):
        return PiTimes(-value)
    return value.wrapped(-value.steps) if isinstance(value, Sized) else -number(value)


def _complement(value: Value) -> Value:
    if isinstance(value, Sized):
        return value.wrapped(~value.steps)
    if isinstance(value, Bits) and not value.signed:
        return holding([parity ^ ONE for parity in value.parities()])
    if isinstance(value, Test):
        return Test(negation(value.condition))
    raise unsupported("~ on a number with no size", "Cast it, as in uint[8](x).")


def _rotated(direction: int, value: Value, places: Value) -> Value:
    if not isinstance(value, Sized | Bits):
        raise unsupported("rotating a number with no size", "Cast it, as in uint[8](x).")
    size = value.width if isinstance(value, Sized) else len(value.items)
    old, cut = spread(value, size), direction * integer(places) % size
    bits = holding([*old[cut:], *old[:cut]])
    return value.wrapped(integer(bits)) if isinstance(value, Sized) else bits


def _popcount(value: Value) -> int:
    whole = value.steps % (1 << value.width) if isinstance(value, Sized) else integer(value)
    return integer(cast("uint", None, whole)).bit_count()


def _on_real(name: str, function: Callable[[float], float], value: Value) -> float:
    argument = real(value)
    try:
        return function(argument)
    except (ArithmeticError, ValueError):
        raise ToffolioError(f"{name}({argument}) has no value. Check the number.") from None


PREFIX: dict[str, Callable[[Value], Value]] = {
    "-": _negative,
    "+": lambda value: value if isinstance(value, Sized) else number(value),
    "!": lambda value: Test(negation(truth(value))),
    "~": _complement,
}
_REAL: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt", "log", "floor")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **{f"a{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    "ln": math.log,
    "ceiling": math.ceil,
}
FUNCTIONS: dict[str, tuple[int, Callable[..., Value]]] = {
    **{name: (1, partial(_on_real, name, function)) for name, function in _REAL.items()},
    "popcount": (1, _popcount),
    "rotl": (2, partial(_rotated, -1)),
    "rotr": (2, partial(_rotated, 1)),
    "mod": (2, partial(binary, "%")),
    "pow": (2, partial(binary, "**")),
}
"""How many arguments each built-in function takes, and what it does."""
