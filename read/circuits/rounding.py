"""Which angles are read as multiples of pi/4, and how far that moves them.

Only the final angle of a gate comes here, never a number that arithmetic may still magnify. Moving
an angle by d moves its gate by at most d, global phase included, so these distances add up.
"""

import math
import sys

from ...netlist.angles import LARGEST_PLAIN, reduced

EIGHTH = math.pi / 4
"""Of a turn."""
FINEST = math.pi / 64
"""A printed pi may be halved down to here, which is as far as a proof follows angles."""
TOLERANCE = 1e-12
"""A few thousand roundings of a double, which is what a transpiler's arithmetic leaves."""
PRINTED = 1e-8
"""The furthest that an angle printed to eight decimals is from the one that was meant."""
ORDINARY = 8 * math.pi
"""Up to here a double holds an angle to 6e-15, and that noise is not counted as rounding."""

_EPSILON = sys.float_info.epsilon
_LARGEST_PRINTED = 100
"""Past some thirty half turns, nobody prints a multiple of pi/4 as a decimal."""


class PiTimes(float):
    """The symbol pi times a power of two. It is a multiple of pi however large it gets."""


def noise(angle: float) -> float:
    """What a large angle may lose in a sum, or against the true value of pi."""
    return 2 * _EPSILON * abs(angle) if abs(angle) > ORDINARY else 0.0


def gap(angle: float, multiple: float) -> float:
    """How far an angle is from a multiple of pi/4. Spellings such as 11*pi/4 give 0."""
    distance = abs(angle - multiple)
    return noise(angle) + (distance if distance > _EPSILON * abs(angle) else 0.0)


def small(angle: float) -> float:
    """An angle that turns as far, and is small enough to compute with."""
    if not LARGEST_PLAIN < abs(angle) < math.inf:
        return angle
    if isinstance(angle, PiTimes):
        return reduced(angle)
    if math.remainder(angle, EIGHTH) == 0 and noise(angle) < PRINTED:
        return angle  # Such as 2 pi * 2**20, in a Fourier transform. It is rounded like any other.
    return 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))


def dispute(angle: float) -> float:
    """How far a tool that computes in doubles may be from a large, exact multiple of pi."""
    return noise(angle) if isinstance(angle, PiTimes) and abs(angle) > LARGEST_PLAIN else 0.0


def as_meant(angle: float) -> float:
    """The fraction of pi that an angle such as 0.78539816 or 3*3.14159265/8 abbreviates.

    Any other angle stays as it is, so neither a tiny one nor one that is printed in full changes.
    """
    if not FINEST / 2 < abs(angle) < _LARGEST_PRINTED:
        return angle
    steps = round(angle / FINEST)
    if not TOLERANCE < abs(angle - steps * FINEST) < PRINTED:
        return angle
    sources = (angle * 2**doublings / parts for parts in (1, steps) for doublings in range(7))
    return steps * FINEST if any(map(_abbreviates, sources)) else angle


def _abbreviates(value: float) -> bool:
    """Whether it has eight decimals or more, all of which agree with a multiple of pi/4."""
    error = abs(math.remainder(value, EIGHTH))
    return error < min(PRINTED, 0.1 ** len(repr(value).partition(".")[2]))
