"""Alternating evolution under the problem and a transverse driver (sections III B and C)."""

import math
from collections.abc import Callable
from fractions import Fraction

from ...netlist.building.blocks import built_alike, subcircuit
from ...netlist.building.builder import Builder
from ...netlist.circuit import Circuit
from ...netlist.contracts.actions import Evolution, Layers, PhaseOracle
from ...netlist.contracts.contract import Quantity
from ...netlist.contracts.expr import Expr, popcount, var
from ...netlist.errors import ToffolioError
from ...netlist.ranges import within
from ..arithmetic.counting import count_ones
from ..arithmetic.gradient import advance, gradient_width, turn
from ..compose import apply, declare
from ..lookup.unlookup import look_up
from ..oracles.phase import phase_error, phase_oracle
from ..oracles.room import room
from ..problems.energy import Energy, energy_of
from ..problems.examples import CUBIC, LABS, QUBO, SK
from ..problems.model import Problem
from ..registry import entry

MOST_LAYERS = 2000


def suzuki(order: int, steps: int, rates: Callable[[float], tuple[float, float]]) -> Layers:
    """A product formula for a E + b B, where (a, b) = rates(s) for s from 0 to 1."""
    if order not in (1, 2, 4, 6):
        raise ToffolioError(f"order is {order}. Use 1, 2, 4 or 6.")
    within("steps", steps, 1, MOST_LAYERS // 5 ** max(0, order // 2 - 1))
    spans = [1 / steps]
    for rho in range(4, order + 1, 2):
        g = 1 / (4 - 4 ** (1 / (rho - 1)))
        spans = [share * span for share in (g, g, 1 - 4 * g, g, g) for span in spans]
    layers, s = [(0.0, 0.0)], 0.0
    for span in spans * steps:
        a, b = rates(s + span / 2)
        s += span
        ahead = 0.0 if order == 1 else b * span / 2
        layers[-1] = (layers[-1][0], layers[-1][1] + ahead)
        layers.append((a * span, b * span - ahead))
    return tuple(layer for layer in layers if any(layer))


def evolution(energy: Energy, layers: Layers, bits: int, power: int = 1) -> Evolution:
    """The definition that `evolve` is checked against."""
    errors = (
        phase_error(g, energy.reach, bits) + phase_error(b, energy.size, bits) for g, b in layers
    )
    return Evolution(energy.value(), layers, power, tolerance=sum(errors))


def evolve(c: Builder, energy: Energy, layers: Layers, bits: int, power: int = 1) -> None:
    """The layers in turn. The driver B is N (the mean of X)^power: by default, the sum of X."""

    def factor(angles: tuple[float, float]) -> Circuit:
        gamma, beta = angles
        if gamma:
            return phase_oracle(c, energy, gamma, bits)
        return subcircuit(c, _driver, energy.size, beta, bits, power)

    factors = [each for gamma, beta in layers for each in ((gamma, 0), (0, beta)) if any(each)]
    built = built_alike(c, factor, factors)
    parts = [built[each] for each in factors]
    registers = declare(c, parts) if parts else {"spins": c.register("spins", energy.size)}
    for part in parts:
        apply(c, registers, part)
    c.promise(action=evolution(energy, layers, bits, power))


def _driver(c: Builder, size: int, beta: float, bits: int, power: int) -> None:
    """In the X basis B depends on the Hamming weight alone, so one phase replaces N rotations."""
    phase = subcircuit(c, _phase_by_weight, size, beta, bits, power)
    registers = declare(c, [phase])
    with c.computed(Builder.h, *registers["spins"]):
        apply(c, registers, phase)


def _phase_by_weight(c: Builder, size: int, beta: float, bits: int, power: int) -> None:
    spins = c.register("spins", size)
    gradient = c.register("gradient", gradient_width(bits, 1, size.bit_length()), role="gradient")
    reserve = 0 if math.isinf(c.spare) else len(gradient) * (1 + (power > 1))
    with c.computed(count_ones, spins, room(c, size), reserve) as weight:
        if power == 1:
            turn(c, weight, gradient, Fraction(beta / math.pi))
        else:
            by_table = subcircuit(c, _look_up_phase, size, len(gradient), beta, bits, power)
            c.call(by_table, weight, gradient)
    c.promise(action=_driving(popcount(var("spins")), size, beta, bits, power))


def _look_up_phase(c: Builder, size: int, width: int, beta: float, bits: int, power: int) -> None:
    weight = c.register("weight", size.bit_length())
    gradient = c.register("gradient", width, role="gradient")
    steps = 2**width / math.pi
    angles = (-beta * size * (1 - 2 * ones / size) ** power for ones in range(size + 1))
    table = tuple(round(angle * steps) % (2 << width) for angle in angles)
    with c.ancillas(width + 1) as angle, c.computed(look_up, weight, angle, table):
        advance(c, angle, gradient)
    action = _driving(var("weight"), size, beta, bits, power)
    c.promise(action=action, requires=[var("weight") <= size])


def _driving(ones: Expr, size: int, beta: float, bits: int, power: int) -> PhaseOracle:
    """e^(-i beta B) in the X basis, where so many spins are 1."""
    b = Quantity((size - 2 * ones) ** power, Fraction(size, size**power))
    return PhaseOracle(b, beta, phase_error(beta, size, bits))


@entry(
    "qaoa-step",
    examples=[*({"problem": each} for each in (SK, QUBO, CUBIC)), {"problem": LABS, "order": 2}],
    showcase={"problem": "sk:256"},
    published=110_000,
)
def _qaoa_step(
    c: Builder,
    problem: Problem,
    gamma: float = 0.3,
    beta: float = 0.4,
    order: int = 1,
    bits: int = 20,
) -> None:
    """e^(-i gamma E), then e^(-i beta B), where B is the sum of X over the spins.

    order=2, 4 or 6 gives Suzuki's formula for e^(-i (gamma E + beta B)) instead.
    """
    evolve(c, energy_of(problem, bits), suzuki(order, 1, lambda _: (gamma, beta)), bits)
