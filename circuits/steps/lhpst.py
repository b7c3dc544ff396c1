"""The annealing walk of Lemieux, Heim, Poulin, Svore and Troyer (section III E)."""

import math

from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Metropolis
from ...netlist.register import Wire, Wires
from ..arithmetic.adders import gated
from ..arithmetic.bits import index_width
from ..arithmetic.gradient import advance
from ..lookup.fit import Fit, fit
from ..lookup.function import evaluate
from ..lookup.uniform import uniform
from ..problems.model import Problem
from ..registry import entry
from . import annealing
from .rotations import reflect


@entry("lhpst-step", examples=annealing.EXAMPLES, showcase=annealing.SHOWCASE, published=1500)
def lhpst_step(
    c: Builder, problem: Problem, beta: float = 1.0, function_bits: int = 7, bits: int = 20
) -> None:
    """A walk on sqrt(P(x|y) P(y|x)) for the Metropolis chain, from one transition probability.

    It picks a spin, tosses a coin whose angle is within 2^-function_bits radians, flips the spin
    on heads, undoes the toss and the pick, and reflects.
    """
    energy = annealing.checked_energy(problem, beta, function_bits, bits)
    spins = c.register("spins", energy.size)
    addr = c.register("addr", index_width(energy.size), role="zero")
    (tails,) = c.register("coin", 1, role="zero")
    gradient = c.register("gradient", function_bits + 2, role="gradient")
    # The angle by which the coin leans to tails, in quarter turns: arccos(sqrt(p)).
    error, quarter = 2.0**-function_bits, math.pi / 2
    leaning = annealing.curve("arcsin", energy, beta).times(-1 / quarter, plus=1)
    found = fit([leaning], energy.difference_width - 1, function_bits + 1, error / quarter)

    with c.computed(uniform, addr, energy.size):
        annealing.propose(c, energy, spins, addr, _flip_on_heads, tails, gradient, found=found)
    reflect(c, [*addr, tails], c.spare)
    c.promise(action=Metropolis(annealing.cost(energy), beta, root_error=error))


def _flip_on_heads(
    c: Builder, uphill: Wire, levels: Wires, tails: Wire, gradient: Wires, *, found: Fit
) -> None:
    with (
        c.computed(evaluate, levels, found) as angle,
        c.computed(_toss, tails, uphill, angle, gradient),
    ):
        c.x(uphill)
        c.cx(tails, uphill)


def _toss(c: Builder, tails: Wire, uphill: Wire, angle: Wires, gradient: Wires) -> None:
    """e^(i angle X) on the coin if the move is uphill. Complementing the gradient subtracts."""
    with (
        c.computed(Builder.h, tails),
        c.computed(Builder.cx, tails, *gradient),
        c.computed(gated, uphill, angle) as leaning,
    ):
        advance(c, leaning, gradient)
