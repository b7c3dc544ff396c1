"""The catalogue's sums, comparisons and phases of integers."""

import math
from fractions import Fraction
from typing import Literal

from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import PhaseOracle
from ...netlist.contracts.contract import Quantity
from ...netlist.contracts.expr import popcount, var
from ...netlist.errors import ToffolioError
from ...netlist.ranges import within
from ...netlist.register import Wires
from ..registry import checked_width, control_wire, entry
from . import adders, comparators, counting, gradient
from .lookahead import lookahead_add

_PAIRS = (
    {"n": 1},
    {"n": 4},
    {"n": 4, "workspace": 0},
    {"n": 4, "m": 2, "signed": True},
    {"n": 2, "m": 4},
)


def _operands(c: Builder, n: int, m: int | None, signed: bool) -> tuple[Wires, Wires]:
    """Registers a, of m bits (n unless given), and b, of n."""
    n, m = checked_width("n", n), checked_width("m", n if m is None else m)
    return c.register("a", m, signed=signed), c.register("b", n, signed=signed)


@entry(
    "add",
    examples=[*_PAIRS, {"n": 5, "workspace": 2}, {"n": 5, "method": "lookahead"}],
    showcase={"n": 32},
    published=31,
)
def _add(
    c: Builder,
    n: int,
    m: int | None = None,
    signed: bool = False,
    method: Literal["ripple", "lookahead"] = "ripple",
) -> None:
    """b += a, modulo 2^n.

    b has n bits and a has m, which is n unless given. It takes n - 1 Toffolis, rising to 2n - 3
    as the workspace falls to 0. method=lookahead takes under 7n, in logarithmic depth.
    """
    a, b = _operands(c, n, m, signed)
    (adders.add if method == "ripple" else lookahead_add)(c, a, b, signed=signed)
    c.promise({"b": "b + a"})


@entry("subtract", examples=_PAIRS, showcase={"n": 32}, published=31)
def _subtract(c: Builder, n: int, m: int | None = None, signed: bool = False) -> None:
    """b -= a, modulo 2^n."""
    adders.subtract(c, *_operands(c, n, m, signed), signed=signed)
    c.promise({"b": "b - a"})


@entry(
    "add-constant",
    examples=[
        {"n": 1, "k": 1},
        {"n": 5, "k": 11},
        {"n": 4, "k": -70, "controlled": True},
        {"n": 6, "k": 27, "dirty": True, "workspace": 2},
        {"n": 10, "k": 741, "workspace": 3},
    ],
    showcase={"n": 32, "k": 0x9E3779B9},
    published=30,
)
def _add_constant(
    c: Builder, n: int, k: int, signed: bool = False, controlled: bool = False, dirty: bool = False
) -> None:
    """a += k, modulo 2^n, for any integer k. With controlled=true, a += control * k.

    It takes n - 2 Toffolis, or under 4n on three ancillas. With dirty=true it may borrow a
    register of n - 2 wires, and takes under 3n on two ancillas, or works on none.
    """
    control, a = control_wire(c, controlled), c.register("a", checked_width("n", n), signed=signed)
    borrowed = c.register("dirty", max(1, n - 2), role="dirty") if dirty else ()
    adders.add_constant(c, a, control, borrowed, k=k)
    c.promise({"a": var("a") + (k * var("control") if controlled else k)})


@entry("increment", examples=[{"n": 1}, {"n": 4}, {"n": 7, "workspace": 2}], showcase={"n": 32})
def _increment(c: Builder, n: int) -> None:
    """a += 1, modulo 2^n.

    It takes n - 2 Toffolis, or under 3n on two ancillas.
    """
    adders.add_constant(c, c.register("a", checked_width("n", n)), k=1)
    c.promise({"a": "a + 1"})


@entry("controlled-add", examples=_PAIRS, showcase={"n": 32}, published=63)
def _controlled_add(c: Builder, n: int, m: int | None = None, signed: bool = False) -> None:
    """b += control * a, modulo 2^n."""
    (control,) = c.register("control", 1)
    adders.controlled_add(c, control, *_operands(c, n, m, signed), signed=signed)
    c.promise({"b": "b + control * a"})


@entry("add-or-subtract", examples=_PAIRS, showcase={"n": 32}, published=31)
def _add_or_subtract(c: Builder, n: int, m: int | None = None, signed: bool = False) -> None:
    """b -= a if control, else b += a, modulo 2^n."""
    (control,) = c.register("control", 1)
    adders.add_or_subtract(c, control, *_operands(c, n, m, signed), signed=signed)
    c.promise({"b": "b - a if control else b + a"})


@entry("less-than", examples=_PAIRS, showcase={"n": 32}, published=32)
def _less_than(c: Builder, n: int, m: int | None = None, signed: bool = False) -> None:
    """flag ^= a < b."""
    a, b = _operands(c, n, m, signed)
    comparators.less_than(c, a, b, c.register("flag", 1)[0], signed=signed)
    c.promise({"flag": "flag ^ (a < b)"})


@entry(
    "less-than-constant",
    examples=[
        {"n": 1, "k": 1},
        {"n": 5, "k": 11},
        {"n": 5, "k": 21, "dirty": True, "workspace": 0},
        {"n": 4, "k": -3, "signed": True},
    ],
    showcase={"n": 32, "k": 0x9E3779B9},
)
def _less_than_constant(
    c: Builder, n: int, k: int, signed: bool = False, dirty: bool = False
) -> None:
    """flag ^= a < k, for any integer k.

    It takes n - 1 Toffolis, or under 2n on one ancilla. With dirty=true it may borrow one wire,
    and takes under 4n on no ancilla.
    """
    a, (flag,) = c.register("a", checked_width("n", n), signed=signed), c.register("flag", 1)
    borrowed = c.register("dirty", 1, role="dirty") if dirty else ()
    comparators.less_than_constant(c, a, flag, borrowed, k=k, signed=signed)
    c.promise({"flag": var("flag") ^ (var("a") < k)})


@entry(
    "equal",
    examples=[{"n": 1}, {"n": 4}, {"n": 5, "workspace": 1}, {"n": 4, "m": 2, "signed": True}],
    showcase={"n": 32},
)
def _equal(c: Builder, n: int, m: int | None = None, signed: bool = False) -> None:
    """flag ^= a == b."""
    a, b = _operands(c, n, m, signed)
    comparators.equal(c, a, b, c.register("flag", 1)[0], signed=signed)
    c.promise({"flag": "flag ^ (a == b)"})


@entry(
    "hamming-weight",
    examples=[{"n": 1}, {"n": 6}, {"n": 9, "workspace": 5}],
    showcase={"n": 32},
    published=31,
)
def _hamming_weight(c: Builder, n: int) -> None:
    """out = popcount(a).

    A tree of full adders takes under n Toffolis and as many ancillas. With a workspace of 2 log n,
    the bits are summed in groups, which takes under 2n.
    """
    a, out = c.register("a", checked_width("n", n)), c.register("out", n.bit_length(), role="zero")
    counting.hamming_weight(c, a, out, c.spare)
    c.promise({"out": popcount(var("a"))})


@entry(
    "phase-gradient-add",
    examples=[{"n": 1}, {"n": 4}, {"n": 5, "k": 11}, {"n": 3, "gamma": 0.37, "bits": 6}],
    showcase={"n": 20},
    published=18,
)
def _phase_gradient_add(
    c: Builder, n: int, k: int | None = None, gamma: float | None = None, bits: int = 20
) -> None:
    """The phase e^(2 pi i a / 2^n), by adding a into a phase gradient state.

    With k, that constant takes the place of a. With gamma, the phase is e^(2 pi i gamma a / 2^n)
    to within 2^-bits radians, and the multiplication happens inside the additions.
    """
    if k is not None and gamma is not None:
        raise ToffolioError(f"k={k} and gamma={gamma} are both constants. Give their product as k.")
    a = () if k is not None else c.register("a", checked_width("n", n))
    if gamma is not None:
        within("bits", bits, 1, 40)
        state = c.register("gradient", gradient.gradient_width(bits, 1, n), role="gradient")
        turns = Fraction(gamma) / 2**n
        gradient.turn(c, a, state, turns)
        energy = Quantity(var("a"), turns)
        c.promise(action=PhaseOracle(energy, -math.tau, 2.0**-bits))
        return
    # One bit is a half turn, which still needs a wire of gradient to be stated against.
    wires = max(1, checked_width("n", n) - 1)
    state, scale = c.register("gradient", wires, role="gradient"), wires + 1 - n
    if k is not None:
        gradient.advance_constant(c, state, k=k << scale)
    elif n == 1:
        c.z(a[0])
    else:
        gradient.advance(c, a, state)
    total = var("gradient") + ((var("a") if k is None else k) << scale)
    c.promise({"gradient": total}, sign=total >> wires)
