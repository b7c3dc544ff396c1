"""The phase oracle e^(-i gamma E)."""

import math
from fractions import Fraction
from typing import Literal

from ...netlist.building.blocks import cheapest_of, subcircuit
from ...netlist.building.builder import Builder
from ...netlist.circuit import Circuit
from ...netlist.contracts.actions import PhaseOracle
from ...netlist.errors import ToffolioError
from ..arithmetic.gradient import gradient_width, turn
from ..problems.clauses import Clauses
from ..problems.energy import Energy, Terms
from ..problems.model import Labs
from .clause_sum import clause_room, clause_rooms, groups_of, is_worth_retrying
from .difference import parity
from .labs import check_passes, sum_correlations
from .level import with_level

PhaseMethod = Literal["cheapest", "energy", "correlations", "rotations", "clauses"]
_OWN_METHODS = {Labs: "correlations", Terms: "rotations", Clauses: "clauses"}


def phase_error(angle: float, reach: float, bits: int) -> float:
    """The error of a phase of `angle` times a value up to `reach`: its bits, and that of floats."""
    drift = abs(angle) * reach * 2.0**-50
    if drift > 0.01:
        raise ToffolioError(
            f"the angle {angle:g} times values up to {reach:g} is more than floats can follow. "
            "Use a smaller angle."
        )
    return 2.0**-bits + drift


def phase_oracle(
    c: Builder, energy: Energy, gamma: float, bits: int, method: PhaseMethod = "cheapest"
) -> Circuit:
    """A circuit on `spins`, and on `gradient` unless it uses rotations, within 2^-bits radians."""
    model = energy.model
    usable = ["energy", _OWN_METHODS[type(model)]]
    if method != "cheapest":
        if method not in usable:
            raise ToffolioError(f"method={method} does not suit this problem. Use {usable[1]}.")
        usable = [method]
    elif isinstance(model, Terms):
        usable = ["energy" if model.norm == len(model.terms) else "rotations"]
    elif isinstance(model, Clauses) and not is_worth_retrying(c, model):
        # A turn for each group pays where it costs less than computing the group a second time.
        by_group = min(energy.level_width, 4 + max(model.weights).bit_length()) * bits
        usable = ["clauses" if by_group <= clause_room(c, bits) else "energy"]
    elif isinstance(model, Labs):
        check_passes(c, model.size, 2.7)
    choices = [(each, 0) for each in usable if each != "clauses"]
    if isinstance(model, Clauses) and "clauses" in usable:
        reserve = gradient_width(bits, len(model.terms), energy.level_width)
        choices += [("clauses", room) for room in clause_rooms(c, model, reserve)]
    return cheapest_of(lambda each: subcircuit(c, _phase, energy, gamma, bits, *each), choices)


def _phase(c: Builder, energy: Energy, gamma: float, bits: int, method: str, room: int) -> None:
    """`room` is for each group of method=clauses."""
    model = energy.model
    spins = c.register("spins", energy.size)
    turns = -Fraction(gamma / (2 * math.pi)) * energy.per_level
    if isinstance(model, Terms) and method == "rotations":
        for term, weight in zip(model.terms, model.weights, strict=True):
            with c.computed(parity, [spins[i] for i in term]) as odd:
                c.rz(2 * gamma * float(energy.unit) * weight, odd)
    elif isinstance(model, Labs) and method == "correlations":
        width = gradient_width(bits, 2 * energy.size, 2 * energy.size.bit_length())
        gradient = c.register("gradient", width, role="gradient")
        sum_correlations(c, spins, gradient, model.form, turns=turns)
    elif isinstance(model, Clauses) and method == "clauses":
        groups = groups_of(model, room)
        width = gradient_width(bits, len(groups), energy.level_width)
        gradient = c.register("gradient", width, role="gradient")
        for group in groups:
            with c.computed(group.weigh, spins) as failing:
                turn(c, failing, gradient, turns)
    else:
        width = gradient_width(bits, 1, energy.level_width)
        gradient = c.register("gradient", width, role="gradient")
        with_level(c, energy, spins, gradient, lambda c, level, g: turn(c, level, g, turns))
    value = energy.value()
    c.promise(
        action=PhaseOracle(value, gamma, phase_error(gamma, energy.reach, bits)),
        value=value,
    )
