"""The walk on the gap-amplified Hamiltonian (section III F).

With p and p' the chances of accepting a flip of spin k and its reverse, sqrt(N H_k) has
p / sqrt(p + p') on its diagonal and -sqrt(p p' / (p + p')) off it. Each entry is encoded as the
mean of a sign, which a comparison with a uniform sample decides.
"""

import math

import numpy as np

from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Gap
from ...netlist.contracts.expr import var
from ...netlist.ranges import within
from ...netlist.register import Wire, Wires
from ..arithmetic.bits import index_width
from ..arithmetic.comparators import is_less
from ..lookup.fit import Curve, Fit, fit
from ..lookup.function import evaluate
from ..lookup.uniform import is_zero, uniform
from ..problems.model import Problem
from ..registry import entry
from . import annealing
from .rotations import reflect, tilt

_ROOT_2 = math.sqrt(2)


def gap_norm(size: int) -> float:
    """The lambda by which the block encoding divides the Hamiltonian."""
    return (1 + 1 / _ROOT_2) * math.sqrt(size)


@entry(
    "gap-step",
    examples=[*annealing.EXAMPLES[:3], {**annealing.EXAMPLES[0], "gap": 0.05}],
    showcase=annealing.SHOWCASE,
    published=1300,
)
def gap_step(
    c: Builder,
    problem: Problem,
    beta: float = 1.0,
    gap: float = 0.0,
    function_bits: int = 7,
    bits: int = 20,
) -> None:
    """A walk on the gap-amplified Hamiltonian, divided by (1 + 1/sqrt(2)) sqrt(N).

    The Hamiltonian acts on spins and on move, which is 0 or 2k + 1 for spin k. The coherent Gibbs
    state with move = 0 has energy 0. `gap` is a lower bound on the chain's spectral gap, whose
    square root is added wherever move is not 0.
    """
    energy = annealing.checked_energy(problem, beta, function_bits, bits)
    size = energy.size
    widest = ((size - 1) * (_ROOT_2 - 1)) ** 2 / (2 * size)
    within("gap", gap, 0, widest)
    spins = c.register("spins", size)
    moving, *moved = c.register("move", index_width(size) + 1)
    addr = c.register("addr", index_width(size), role="zero")
    sample = c.register("sample", function_bits + 1, role="zero")
    (flipping,) = c.register("branch", 1, role="zero")
    lift = math.sqrt(gap / widest) if gap else 0.0
    curves = [
        annealing.curve("gap-downhill", energy, beta),
        annealing.curve("gap-uphill", energy, beta),
        annealing.curve("gap-flip", energy, beta).times(_ROOT_2),
        Curve(lambda z: np.full_like(z, lift)),
    ]
    error = 2.0**-function_bits
    found = fit(curves, energy.difference_width - 1, function_bits, error)

    def prepare(c: Builder) -> None:
        uniform(c, addr, size)
        c.h(*sample)
        tilt(c, flipping, 1 / (1 + _ROOT_2))

    def cancel_addr(c: Builder) -> None:
        for source, target in zip(addr, moved, strict=True):
            c.ccx(moving, source, target)

    with c.computed(prepare), c.computed(cancel_addr), c.computed(is_zero, moved) as inside:
        annealing.propose(c, energy, spins, addr, _entry, inside, flipping, sample, found=found)
        c.cx(inside, moving)
        c.z(flipping)
    reflect(c, [*addr, *sample, flipping], c.spare)
    gap_error = error * math.sqrt(widest) / gap_norm(size) if gap else 0
    move = var("move")
    c.promise(
        requires=[move < 2 * size, (move == 0) | move & 1],
        action=Gap(annealing.cost(energy), beta, gap, gap_norm(size), error, gap_error),
    )


def _entry(
    c: Builder,
    uphill: Wire,
    levels: Wires,
    inside: Wire,
    flipping: Wire,
    sample: Wires,
    *,
    found: Fit,
) -> None:
    """The sign that stands for one entry of the Hamiltonian, and its flip if it has one."""
    with c.computed(_curve_number, inside, flipping, uphill) as number:
        _sign_by_sample(c, [*levels, *number], found, sample)
    c.ccx(inside, flipping, uphill)


def _curve_number(c: Builder, inside: Wire, flipping: Wire, uphill: Wire) -> Wires:
    """0 or 1 for a diagonal entry downhill or uphill, 2 for a flip, and 3 outside the move."""
    low, high = c.allocate(2)
    with c.computed(Builder.x, flipping):
        c.and_(inside, flipping, high)
    c.and_(high, uphill, low)
    c.cx(inside, low)
    c.x(low, high)
    return low, high


def _sign_by_sample(c: Builder, z: Wires, found: Fit, sample: Wires) -> None:
    """A sign whose mean over the sample is the fit at z: -1 for (1 - that) / 2 of the samples."""
    c.z(sample[-1])
    with c.computed(evaluate, z, found) as entry, c.computed(is_less, sample[:-1], entry) as less:
        c.cz(less, sample[-1])
