"""The Szegedy walk for the Metropolis chain (section III D).

The neighbour y of x is held as a bit that says whether it differs and the index of the spin that
does, so exchanging x and y flips that spin.
"""

import numpy as np

from ...netlist.building.blocks import block
from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Metropolis
from ...netlist.contracts.expr import var
from ...netlist.register import Wire, Wires
from ..arithmetic.adders import sign_and_magnitude, subtract
from ..arithmetic.bits import index_width, xor_constant
from ..arithmetic.comparators import is_less
from ..arithmetic.multipliers import square
from ..lookup.fit import Curve, Fit, fit
from ..lookup.function import evaluate, output_width
from ..lookup.qrom import regions
from ..lookup.unary import each_address, flip_selected
from ..lookup.uniform import is_zero
from ..oracles.difference import every_difference
from ..problems.energy import Energy
from ..problems.model import Problem
from ..registry import entry
from . import annealing
from .rotations import reflect, tilt


@entry("szegedy-step", examples=annealing.EXAMPLES, showcase=annealing.SHOWCASE, published=310_642)
def szegedy_step(
    c: Builder, problem: Problem, beta: float = 1.0, function_bits: int = 7, bits: int = 20
) -> None:
    """A walk on sqrt(P(x|y) P(y|x)) for the Metropolis chain, from all N transition probabilities.

    It prepares the superposition of the neighbours of x, exchanges x with the neighbour, undoes the
    preparation, and reflects. Probabilities are within 2^-function_bits.
    """
    energy = annealing.checked_energy(problem, beta, function_bits, bits)
    spins = c.register("spins", energy.size)
    addr = c.register("addr", index_width(energy.size), role="zero")
    sample = c.register("sample", function_bits, role="zero")
    flags = c.register("flags", 3, role="zero")
    error = 2.0**-function_bits
    curves = [Curve(np.ones_like), annealing.curve("exp", energy, beta)][:: energy.sense]
    found = fit(curves, energy.difference_width - 1, function_bits, error)

    def neighbours(c: Builder) -> None:
        with c.computed(_probabilities, energy, spins, found, function_bits) as (chances, stay):
            # The attempt succeeds with amplitude 1/2, which one round of amplification makes 1.
            arguments = (chances, stay, addr, sample, flags)
            _attempt(c, *arguments, size=energy.size)
            reflect(c, [*sample, *flags[1:]], c.spare)
            c.inverted(_attempt, *arguments, size=energy.size)
            reflect(c, [*addr, *sample, *flags], c.spare)
            _attempt(c, *arguments, size=energy.size)

    with c.computed(neighbours), c.computed(is_zero, [*sample, *flags]) as moves:
        flip_selected(c, addr, spins, moves)
    reflect(c, [*addr, *sample, *flags], c.spare)
    # A root is rounded up to a share of the samples. That lengthens the state by under 3.5 errors,
    # which the amplification takes out of every entry.
    errors = {"chance_error": error, "root_error": error, "scale_error": 3.5 * error}
    c.promise(action=Metropolis(annealing.cost(energy), beta, **errors))


def _probabilities(
    c: Builder, energy: Energy, spins: Wires, found: Fit, point: int
) -> tuple[Wires, Wires]:
    """N P(y|x) for each flip, side by side, and N P(x|x)."""
    width = energy.difference_width
    differences = c.allocate(width * len(spins))
    every_difference(c, spins, differences, energy=energy)
    stay = c.allocate(len(spins).bit_length() + point)
    xor_constant(c, len(spins) << point, stay)
    chances: list[Wire] = []
    for start in range(0, len(differences), width):
        sign_and_magnitude(c, differences[start : start + width])
        chances += evaluate(c, differences[start : start + width], found)
        subtract(c, chances[-output_width(found) :], stay)
    return chances, stay


@block
def _attempt(
    c: Builder, chances: Wires, stay: Wires, addr: Wires, sample: Wires, flags: Wires, *, size: int
) -> None:
    """Half the superposition of neighbours, on the part where the sample and two flags are 0.

    A share sqrt(p) of all samples have a square below p. Indices of N and above always fail, and
    the last flag makes up for them, so that N need not be a power of two.
    """
    stays, failed, padding = flags
    c.h(stays, *addr, *sample)
    tilt(c, padding, 1 - 2 ** len(addr) / (2 * size))
    c.x(failed)
    width, point = len(chances) // size, len(sample)
    with c.ancillas(2 * point) as squared, c.computed(square, sample, squared):
        shift = point - len(addr)
        _accept(c, stays, squared[max(0, shift) :], stay[max(0, -shift) :], failed)
        starts = [start for start, _ in regions(range(1, size + 1), end=1 << len(addr))]
        with c.computed(Builder.x, stays):
            for j, active in each_address(c, addr, starts, stays):
                if j < size:
                    _accept(c, active, squared[point:], chances[j * width :][:width], failed)
    c.h(*sample)


@block
def _accept(c: Builder, control: Wire, a: Wires, b: Wires, failed: Wire) -> None:
    with c.computed(is_less, a, b) as less:
        c.ccx(control, less, failed)
    c.promise({"failed": var("failed") ^ var("control") & (var("a") < var("b"))})
