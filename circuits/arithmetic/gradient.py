"""Phases by addition into a phase gradient state (Sanders et al., appendix A).

A gradient of w wires counts phase in steps of pi / 2^w. It needs no wire for the half turn: that
qubit would be in the state |->, where an overflow into it is just a sign.
"""

import math
from fractions import Fraction

from ...netlist.building.blocks import block, cheapest_of, subcircuit
from ...netlist.building.builder import Builder
from ...netlist.circuit import Circuit
from ...netlist.contracts.actions import PhaseOracle
from ...netlist.contracts.contract import Quantity
from ...netlist.contracts.expr import Expr, var
from ...netlist.register import Wire, Wires
from .bits import ONE, constant_bits, extended, signed_digits
from .carries import ripple_add


def _promise_advance(c: Builder, gradient: Wires, steps: Expr | int) -> None:
    total = var("gradient") + steps
    c.promise({"gradient": total}, sign=total >> len(gradient))


@block
def advance(c: Builder, a: Wires, gradient: Wires) -> None:
    """Turn the phase by a steps, in len(gradient) - 1 Toffolis."""
    ripple_add(c, extended(a, len(gradient) + 1), gradient)
    _promise_advance(c, gradient, var("a"))


@block
def advance_constant(c: Builder, gradient: Wires, control: Wire | None = None, *, k: int) -> None:
    """Turn the phase by k steps, in len(gradient) - 2 Toffolis, or one more under a control."""
    ripple_add(
        c, constant_bits(k, len(gradient) + 1, ONE if control is None else control), gradient
    )
    _promise_advance(c, gradient, k if control is None else k * var("control"))


def gradient_width(bits: int, uses: int, value_width: int) -> int:
    """The wires with which `uses` calls of `turn` are off by at most 2^-bits radians in all."""
    # Each call rounds at most once for each bit of its value, by at most a step.
    return bits + math.ceil(math.log2(math.pi * uses * (value_width + 1)))


def turning(value: Expr, turns: Fraction, steps: int, width: int) -> PhaseOracle:
    """The phase e^(2 pi i turns value), off by so many steps of a gradient of that width."""
    tolerance = math.ldexp(math.pi * steps, -width)
    return PhaseOracle(Quantity(value, turns), -math.tau, tolerance)


def turn(c: Builder, a: Wires, gradient: Wires, turns: Fraction) -> None:
    """Apply the phase e^(2 pi i turns a), off by at most len(a) + 1 steps."""
    few_digits = len(signed_digits(_factor(turns, len(a), len(gradient)))) <= len(a)

    def build(by_digit: bool) -> Circuit:
        return subcircuit(c, _multiply_into_gradient, len(a), len(gradient), turns, by_digit)

    c.call(cheapest_of(build, {False, few_digits}), a, gradient)


def _factor(turns: Fraction, size: int, width: int) -> int:
    """The steps for each unit of a value, with as many bits after the point as the value has."""
    scale = 1 << width + 1 + size
    factor = round(turns * scale) % scale
    return factor - scale if 2 * factor > scale else factor


def _multiply_into_gradient(
    c: Builder, size: int, width: int, turns: Fraction, by_digit: bool
) -> None:
    """Advance by a * factor / 2^len(a): one addition a digit of the factor, or a bit of a."""
    a, gradient = c.register("a", size), c.register("gradient", width, role="gradient")
    c.promise(action=turning(var("a"), turns, size + 1, width))
    factor = _factor(turns, size, width)
    if not by_digit:
        for i, wire in enumerate(a):
            advance_constant(c, gradient, wire, k=round(Fraction(factor << i, 1 << len(a))))
        return
    for position, sign in signed_digits(factor):
        shift = position - len(a)
        row, target = a[max(0, -shift) :], gradient[max(0, shift) :]
        if row and not target:
            c.z(row[0])
        elif row and sign > 0:
            advance(c, row[: len(target) + 1], target)
        elif row:
            c.inverted(advance, row[: len(target) + 1], target)
