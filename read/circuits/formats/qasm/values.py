"""What an OpenQASM expression can stand for, and the casts between those things."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from ...conditions import ALWAYS, NEVER, ONE, ZERO, Condition, Parity, all_of, as_parity, negation
from .scanner import unsupported

_MACHINE_ANGLE = 64


@dataclass(frozen=True)
class Qubits:
    """Wires. A gate on several is applied to each, and a single one stands beside each."""

    items: Sequence[int]
    single: bool = False


@dataclass(frozen=True)
class Bits:
    """Cells of a classical memory, low bit first. A cell that was never written is 0."""

    items: Sequence[int]
    memory: dict[int, Parity]
    signed: bool = False

    def parities(self) -> list[Parity]:
        """What the cells hold now."""
        limits.WIDTH.check(len(self.items), "a value")
        return [self.memory.get(cell, ZERO) for cell in self.items]


@dataclass(frozen=True)
class Test:
    """A truth value that depends on outcomes."""

    condition: Condition


@dataclass(frozen=True)
class Sized:
    """An int[n], uint[n] or angle[n]. An angle counts steps of 2 pi / 2^n."""

    kind: str
    width: int
    steps: int

    def wrapped(self, steps: int) -> "Sized":
        """The value of this type that has the low bits of `steps`."""
        lowest = -(1 << self.width - 1) if self.kind == "int" else 0
        return Sized(self.kind, self.width, (steps - lowest) % (1 << self.width) + lowest)


@dataclass(frozen=True)
class Span:
    """A range that includes both its ends. Any part may be left out."""

    first: int | None
    last: int | None
    step: int | None

    def numbers(self) -> range:
        """As the values of a loop."""
        if self.first is None or self.last is None:
            raise unsupported("a loop with an open end", "Give both ends.")
        step = 1 if self.step is None else self.step
        if step == 0:
            raise ToffolioError("a range has step 0. Use another step.")
        limits.UNROLLED.check((self.last - self.first) // step, "a range")
        return range(self.first, self.last + (1 if step > 0 else -1), step)

    def within(self, size: int) -> range:
        """As indices, where a negative end counts from the last item."""
        edges = (-1, 0) if self.step and self.step < 0 else (0, -1)
        first, last = (
            a if a is not None else b for a, b in zip((self.first, self.last), edges, strict=True)
        )
        first, last = (end + size if -size <= end < 0 else end for end in (first, last))
        return Span(first, last, self.step).numbers()


Value = int | float | Sized | Qubits | Bits | Test


def holding(parities: Sequence[Parity]) -> Bits:
    """Bits that belong to no register, and so keep their value."""
    return Bits(tuple(range(len(parities))), dict(enumerate(parities)))


def is_measured(value: Value) -> bool:
    """Whether it depends on outcomes."""
    if isinstance(value, Bits):
        return not all(parity <= ONE for parity in value.parities())
    return isinstance(value, Test) and value.condition not in (ALWAYS, NEVER)


def number(value: Value) -> int | float:
    """A value that must be known before the circuit runs."""
    if isinstance(value, int | float):
        return value
    if isinstance(value, Sized):
        return value.steps / (1 << value.width) * math.tau if value.kind == "angle" else value.steps
    if isinstance(value, Qubits):
        raise ToffolioError("qubits stand where a number belongs. Check the expression.")
    if is_measured(value):
        raise unsupported("arithmetic on measured bits", "Test them with ==, !=, !, ^ and &&.")
    if isinstance(value, Test):
        return value.condition == ALWAYS
    digits = "".join("01"[len(parity)] for parity in reversed(value.parities()))
    return Sized("int" if value.signed else "uint", len(digits), 0).wrapped(int(digits, 2)).steps


def integer(value: Value) -> int:
    """A value that must be a whole number."""
    result = number(value)
    if not isinstance(result, int):
        raise ToffolioError(f"{result} stands where an integer belongs. Use an integer.")
    return int(result)


def real(value: Value) -> float:
    """A value that must be a finite number."""
    result = number(value)
    if not abs(result) < 1e300:
        raise ToffolioError(f"{brief(result)} is no usable number. Use a finite one.")
    return result if isinstance(result, float) else float(result)


def qubits(value: Value) -> Qubits:
    """A value that must be qubits."""
    if not isinstance(value, Qubits):
        raise ToffolioError("a classical value stands where qubits belong. Check the operands.")
    return value


def truth(value: Value) -> Condition:
    """Where the value is not zero."""
    if isinstance(value, Test):
        return value.condition
    if isinstance(value, Bits):
        return all_of(*value.parities()) if len(value.items) == 1 else negation(equal(value, 0))
    return ALWAYS if number(value) else NEVER


def equal(bits: Bits, constant: int) -> Condition:
    """Where the bits hold that number."""
    if (
        Sized("int" if bits.signed else "uint", len(bits.items), 0).wrapped(constant).steps
        != constant
    ):
        return NEVER
    pairs = enumerate(bits.parities())
    return all_of(*(parity if constant >> i & 1 else parity ^ ONE for i, parity in pairs))


def one_bit(value: Value) -> Parity:
    """A value that must be 0 or 1."""
    wide = isinstance(value, Bits) and (len(value.items) > 1 or value.signed)
    if wide or not (is_measured(value) or number(value) in (0, 1)):
        raise unsupported("this operation on several bits", "Use one measured bit at a time.")
    return as_parity(truth(value))


def spread(value: Value, size: int) -> list[Parity]:
    """The value as `size` bits hold it."""
    limits.WIDTH.check(size, "a value")
    if isinstance(value, Bits) and len(value.items) == size:
        return value.parities()
    if size == 1 and not isinstance(value, Sized):
        return [one_bit(value)]
    whole = value.steps if isinstance(value, Sized) else integer(value)
    return [ONE if whole >> i & 1 else ZERO for i in range(size)]


def cast(kind: str, width: int | None, value: Value) -> Value:
    """The value as one of OpenQASM's classical types. A float is a double at any size."""
    limits.WIDTH.check(width or 0, f"a {kind}")
    if kind == "bool":
        return Test(truth(value))
    if kind == "float":
        return real(value)
    if kind == "bit":
        return holding(spread(value, width or 1))
    if kind == "angle":
        return as_angle(width or _MACHINE_ANGLE, value)
    if isinstance(value, Test) and is_measured(value):
        value = holding([one_bit(value)])
    if isinstance(value, Bits) and is_measured(value) and not value.signed:
        # Only a cast to the register's own size can reach the sign bit.
        signed = kind == "int" and width is not None and width <= len(value.items)
        return Bits(value.items[:width], value.memory, signed)
    whole = number(value)
    whole = whole if isinstance(whole, int) else math.trunc(real(whole))
    if width is not None:
        return Sized(kind, width, 0).wrapped(whole)
    if kind == "uint" and whole < 0:
        raise unsupported(f"{whole} as a uint with no size", "Give the size, as in uint[8].")
    return whole


def as_angle(width: int, value: Value) -> Sized:
    """The nearest angle of that size, with ties to even. Bits of that size are copied."""
    zero = Sized("angle", width, 0)
    if isinstance(value, Bits):
        return zero.wrapped(integer(value))
    if isinstance(value, Sized) and value.kind == "angle":
        turns = Fraction(value.steps, 1 << value.width)
    else:
        turns = Fraction(real(value) / math.tau)
    return zero.wrapped(round(turns * (1 << width)))


def stored(kind: str, width: int | None, value: Value) -> Value:
    """The value as a variable of that type holds it, so that later measurements leave it alone."""
    value = cast(kind, width, value)
    return integer(value) if isinstance(value, Bits) and kind != "bit" else value


def select(value: Value, indices: int | Sequence[int] | Span) -> Value:
    """Some of a register's items, or some of a number's bits."""
    if isinstance(value, Sized):
        value = holding(spread(value, value.width))
    if not isinstance(value, Qubits | Bits):
        if not isinstance(indices, int) or indices < 0:
            raise unsupported("a slice or negative index of a number with no size", "Use shifts.")
        return integer(value) >> indices & 1
    size = len(value.items)
    indices = indices.within(size) if isinstance(indices, Span) else indices
    chosen = [indices] if isinstance(indices, int) else indices
    limits.WIDTH.check(len(chosen), "a slice")
    items = []
    for index in chosen:
        if not -size <= index < size:
            raise ToffolioError(f"index {brief(index)} is out of range. Use 0 to {size - 1}.")
        items.append(value.items[index])
    if not items:
        raise ToffolioError("the range selects nothing. Check its ends and its step.")
    if isinstance(value, Qubits):
        return Qubits(items, single=isinstance(indices, int))
    return Bits(items, value.memory)
