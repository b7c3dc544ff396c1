"""Amplitude amplification (Sanders et al., section III A)."""

import math
from fractions import Fraction

from ...netlist.building.blocks import block
from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Amplify, Mark
from ...netlist.contracts.expr import var
from ...netlist.register import Wires
from ..arithmetic.bits import negate_if
from ..arithmetic.comparators import is_below
from ..oracles.level import with_level
from ..oracles.room import room
from ..problems.energy import Energy, energy_of
from ..problems.examples import CUBIC, LABS_ABS, QUBO, SK
from ..problems.model import Labs, Problem
from ..registry import entry
from .rotations import reflect


def marked_up_to(energy: Energy, threshold: float | None) -> float:
    """The threshold, widened by the error of rounded weights so that no true hit is missed.

    Without one, it is about the mean value of a random guess, or for clauses that none fails.
    """
    if threshold is not None:
        # Floats hold a decimal such as 0.9 only nearly, and that must not decide a tie.
        is_exact = energy.unit.denominator.bit_count() == 1 and not energy.error
        return threshold + (0 if is_exact else energy.sense * (energy.error + 1e-13 * energy.reach))
    if isinstance(energy.model, Labs):
        power = 0.5 if energy.model.form == "abs" else 1
        return float(sum(length**power for length in range(energy.size)))
    return float(energy.constant)


@block
def mark(c: Builder, spins: Wires, *, energy: Energy, threshold: float) -> None:
    """Negate the amplitude where the value is at most the threshold (at least, if maximising)."""
    edge = (Fraction(threshold) - energy.constant - energy.unit * energy.lowest) / energy.per_level
    below = math.floor(edge) + 1 if energy.sense > 0 else math.ceil(edge)

    # Marking the others differs by a global sign alone, so one comparison serves both senses.
    with_level(c, energy, spins, (), lambda c, level, _: _negate_below(c, level, k=below))
    c.promise(sign=energy.level < below)


@block
def _negate_below(c: Builder, level: Wires, *, k: int) -> None:
    with c.computed(is_below, level, k) as low:
        negate_if(c, low)
    c.promise(sign=var("level") < k)


def amplification(energy: Energy, threshold: float, rounds: int | None) -> Mark:
    """The definition that `rounds` steps are checked against, or with None the marking alone."""
    value = energy.value()
    base, step = ((energy.constant + energy.unit * energy.lowest), energy.per_level)
    levels = int(base / value.scale), int(step / value.scale), energy.levels
    if rounds is None:
        return Mark(value, threshold, energy.sense, *levels)
    return Amplify(value, threshold, energy.sense, *levels, rounds=rounds)


@entry(
    "amplify-step",
    examples=[
        *({"problem": each} for each in (SK, QUBO, CUBIC)),
        {"problem": LABS_ABS, "threshold": 2},
    ],
    showcase={"problem": "sk:256"},
    published=100_000,
)
def amplify_step(
    c: Builder, problem: Problem, threshold: float | None = None, bits: int = 20
) -> None:
    """Mark the states with value <= threshold, then reflect about the equal superposition.

    A problem that is maximised marks value >= threshold. The default is about the mean value,
    but for a CNF formula it marks the assignments that satisfy it.
    """
    energy = energy_of(problem, bits)
    threshold = marked_up_to(energy, threshold)
    spins = c.register("spins", energy.size)
    mark(c, spins, energy=energy, threshold=threshold)
    with c.computed(Builder.h, *spins):
        reflect(c, spins, room(c, len(spins)))
    c.promise(action=amplification(energy, threshold, 1))
