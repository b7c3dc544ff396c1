"""Unitary gates in a form that is closed under controls, inverses and powers.

Global phase is kept here, since a control turns it into a relative one.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...netlist import limits
from ...netlist.errors import ToffolioError
from ...netlist.gates import Gate
from ...netlist.register import Wire, Wires
from .rounding import gap, noise, small


class Op(NamedTuple):
    """X, H or SWAP on the last wires, or RZ (a phase), where all the other wires are 1."""

    gate: Gate
    wires: tuple[Wire, ...]
    angle: float = 0.0
    paired: bool = False
    """A later Op undoes it, so it needs no control."""
    error: float = 0.0
    """How far the operations around it are from their source. See `off_by`."""


def flip(*wires: Wire) -> Op:
    """NOT on the last wire, controlled by the others."""
    return Op(Gate.X, wires)


def hadamard(*wires: Wire) -> Op:
    """H on the last wire, controlled by the others."""
    return Op(Gate.H, wires)


def swap(*wires: Wire) -> Op:
    """Exchange the last two wires, controlled by the others."""
    return Op(Gate.SWAP, wires)


def phase(angle: float, *wires: Wire) -> Op:
    """e^(i angle) where all the wires are 1. With no wires, a global phase."""
    return Op(Gate.RZ, wires, angle)


def off_by(error: float) -> list[Op]:
    """A record that a gate was rounded. It goes wherever the gate goes, so each use is counted."""
    return [Op(Gate.RZ, (), paired=True, error=error)] if error else []


def inverse(ops: Sequence[Op]) -> list[Op]:
    """The operations that undo these."""
    return [op._replace(angle=-op.angle) for op in reversed(ops)]


def conjugated(outer: Sequence[Op], inner: Iterable[Op]) -> list[Op]:
    """`outer`, then `inner`, then the inverse of `outer`."""
    paired = [op._replace(paired=True) for op in outer]
    return [*paired, *inner, *inverse(paired)]


def moved(ops: Iterable[Op], wires: Wires) -> list[Op]:
    """The same operations with wire i replaced by `wires[i]`."""
    place, make = wires.__getitem__, Op._make  # Nested definitions move every gate at each level.
    return [
        make((gate, tuple(map(place, own)), angle, paired, error))
        for gate, own, angle, paired, error in ops
    ]


def under(controls: Wires, ops: Iterable[Op], negated: Wires = ()) -> list[Op]:
    """The operations where each control is 1, or 0 for the controls among `negated`."""
    inner = (op if op.paired else op._replace(wires=(*controls, *op.wires)) for op in ops)
    return conjugated([flip(wire) for wire in negated], inner)


def controlled(ops: Sequence[Op], width: int, states: Sequence[int]) -> list[Op]:
    """A gate on `width` wires, moved behind new control wires that must be in `states`."""
    count = len(states)
    limits.UNROLLED.check(count * len(ops), "a controlled gate")
    negated = [wire for wire, state in enumerate(states) if not state]
    return under(range(count), moved(ops, range(count, count + width)), negated)


def power(ops: Sequence[Op], exponent: float) -> list[Op]:
    """A whole power of any gate, or any power of a single phase or NOT."""
    if exponent == int(exponent):
        times = abs(int(exponent))
        limits.UNROLLED.check(max(len(ops), 1) * times, "a power of a gate")
        return (list(ops) if exponent > 0 else inverse(ops)) * times
    limits.UNROLLED.check(int(abs(exponent)), "a power of a gate")
    # A gate that is only near a phase or a NOT may have roots far from theirs, so none matches.
    match ops:
        case [Op(gate=Gate.RZ, wires=wires, angle=angle)]:
            principal = math.remainder(angle, math.tau)
            if gap(angle, angle - principal - math.pi) <= noise(angle):
                principal = math.pi
            error = noise(angle) * abs(exponent) + noise(angle * exponent)
            return [phase(small(principal * exponent), *wires), *off_by(error)]
        case [Op(gate=Gate.X, wires=wires)]:
            turn = phase(math.pi * math.fmod(exponent, 2), *wires)
            return conjugated([hadamard(wires[-1])], [turn])
    raise ToffolioError(
        f"pow({exponent}) is supported for phase and NOT gates only. Write the gate as rotations."
    )
