"""Amplification and evolution, written from their definitions and from no circuit.

Each is a product of factors: layers of Hadamards, with phases on the basis states between them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...netlist import limits
from ...netlist.contracts.contract import Action, Quantity
from ...netlist.contracts.expr import Expr, popcount, total, var
from ...netlist.register import Register
from .batch import Batch

HALF = Fraction(1, 2)


@dataclass(frozen=True, eq=False)
class Levels:
    """The energy as a whole number from 0 to `top`, which is what a circuit compares."""

    expr: Expr
    top: int
    is_sound: Expr
    """Whether an input's energy really is such a level."""
    is_good: Expr
    """Whether the register `level` meets the threshold."""
    step: int
    """What one level adds to the energy's expression."""


@dataclass(frozen=True, eq=False)
class Phase:
    """Turns each basis state by `turns` times the expression, in whole turns."""

    expr: Expr
    turns: Fraction
    excess: Expr | None = None
    """For the marking of good states: how far one is from good. It is good at 0 or less."""
    levels: Levels | None = None

    def angles(self, values: Batch) -> NDArray[np.float64]:
        """The phase of each input, in radians."""
        over, under = self.turns.as_integer_ratio()
        return np.array([math.tau * (over * v % under / under) for v in values.evaluate(self.expr)])


@dataclass(frozen=True)
class Flip:
    """X on the bits of a register that are set in the mask."""

    name: str
    mask: int


@dataclass(frozen=True)
class Hadamards:
    """H on every searched wire."""


Stretch = tuple[Phase | Flip, ...]
Factors = list[Phase | Flip | Hadamards]
KINDS = ("start", "mark", "reflect", "amplify", "evolution")


def factors_of(action: Action, searched: Sequence[Register], free: Sequence[Register]) -> Factors:
    """The factors in the order in which they act. `free` is all that is no gradient or ancilla."""
    if action.kind == "start":
        if "start" not in action.parameters:
            return [Hadamards()]
        return [Flip(searched[0].name, int(action.number("start")))]
    if action.kind == "reflect":
        return [reflection(free)]
    if action.kind == "evolution":
        return _evolution(action, searched)
    good = _marking(action)
    if action.kind == "mark":
        return [good]
    rounds = int(action.number("rounds"))
    limits.STORED_GATES.check(rounds, "the contract")
    one_round: Factors = [good, Hadamards(), reflection(searched), Hadamards()]
    return one_round * rounds


def inverted(factors: Factors) -> Factors:
    """The factors that undo these."""
    undone = {f: replace(f, turns=-f.turns) for f in set(factors) if isinstance(f, Phase)}
    return [undone[f] if isinstance(f, Phase) else f for f in reversed(factors)]


def stretches_of(factors: Factors) -> list[Stretch]:
    """What lies before, between and after the layers."""
    stretches: list[Stretch] = [()]
    for factor in factors:
        if isinstance(factor, Hadamards):
            stretches.append(())
        else:
            stretches[-1] += (factor,)
    return stretches


def applied(stretch: Stretch, values: Batch) -> tuple[Batch, NDArray[np.float64]]:
    """What the stretch makes of each input, and the phase that it gives it."""
    angles = np.zeros(values.size)
    for factor in stretch:
        if isinstance(factor, Phase):
            angles += factor.angles(values)
        else:
            flipped: Mapping[str, Sequence[int]] = {
                factor.name: [value ^ factor.mask for value in values.columns[factor.name]]
            }
            values = Batch({**values.columns, **flipped}, values.size)
    return values, angles


def evolution_by(energy: Quantity, angle: float) -> Phase:
    """e^(-i angle E)."""
    return Phase(energy.expr, -Fraction(angle / math.tau) * energy.scale)


def reflection(registers: Sequence[Register], control: str | None = None) -> Phase:
    """Negates every state but that in which the registers are 0, where the control is 1."""
    elsewhere = total(var(each.name) != 0 for each in registers) != 0
    return Phase(elsewhere & var(control) if control else elsewhere, HALF)


def _marking(action: Action) -> Phase:
    """Negates the states whose value is at most the threshold, or at least if `sense` is -1."""
    energy, sense = action.stated_energy, int(action.number("sense"))
    slope, edge = sense * energy.scale, sense * Fraction(action.number("threshold"))

    def excess(number: Expr) -> Expr:
        return ((slope > 0) - (slope < 0)) * number - math.floor(edge / (abs(slope) or 1))

    levels = None
    if action.parameters.get("level_step"):
        base, step, top = (int(action.number(f"level_{key}")) for key in ("base", "step", "top"))
        level, rest = (energy.expr - base) // step, (energy.expr - base) % step
        is_sound = (rest == 0) & (level >= 0) & (level <= top)
        levels = Levels(level, top, is_sound, excess(base + step * var("level")) <= 0, step)
    return Phase(excess(energy.expr) <= 0, HALF, excess(energy.expr), levels)


def _evolution(action: Action, searched: Sequence[Register]) -> Factors:
    """Layers of e^(-i gamma E) and then e^(-i beta B), where B is N (the mean of X)^power."""
    size, power = sum(map(len, searched)), int(action.number("power"))
    ones = total(popcount(var(each.name) % (1 << len(each))) for each in searched)
    driver = Quantity((size - 2 * ones) ** power, Fraction(size, size**power))
    factors: Factors = []
    for layer in range(int(action.number("layers"))):
        if gamma := action.number(f"gamma{layer}"):
            factors.append(evolution_by(action.stated_energy, gamma))
        if beta := action.number(f"beta{layer}"):
            factors += [Hadamards(), evolution_by(driver, beta), Hadamards()]
    return factors
