"""Compares a simulated state with the basis states or the superposition that is promised."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....netlist.circuit import Circuit
from ....netlist.contracts.actions import Distribution, PhaseOracle
from ....netlist.contracts.expr import names
from ....netlist.errors import ToffolioError
from ...claims.batch import Batch
from ...claims.claim import Claim
from ...claims.factors import evolution_by
from ...inputs.legal import listed
from ...report import Counterexample
from .errors import TooManyAmplitudesError, WrongError
from .state import State
from .trial import ROUNDING, Inputs, Trial, require_clean

Vectors = NDArray[Any]

PRINTED = 1e-6
"""Allowed where no action states a tolerance, since other tools print angles to few digits."""
_MOST_ENTRIES = 2**24
_MOST_LEAK = 0.5
"""Whatever the tolerance, a state that has lost more is no longer one basis state."""


class Leak(NamedTuple):
    """How far the inputs are, at most, from ending as basis states."""

    length: float
    """The Euclidean length of one input's error."""
    total: float
    """The sum of the sizes of its terms."""
    dirty: float
    """The length of the part in which an ancilla is not 0."""


def require_basis_states(claim: Claim, state: State, trial: Trial) -> Inputs:
    """Each input must become the promised basis state, with the promised phase.

    Returns the two inputs whose phases lie furthest apart, unless all agree.
    """
    action, inputs = claim.contract.action, state.inputs
    allowed = (action.tolerance + ROUNDING if action else PRINTED) + claim.rounding
    trial.allow(allowed)
    trial.leak = max(trial.leak, require_basis(state, allowed).length)
    if not claim.ignores_phase:
        refuse_superposed_garbage(state, claim.circuit)
    before, after = _before_and_after(state)
    if (row := claim.first_wrong(before, after)) is not None:
        given, expected = before.row(row), claim.expected(before.part(row, row + 1)).row(0)
        actual = {name: after.row(row)[name] for name in expected}
        what = f"{listed(actual)}, not {listed(expected)}"
        if actual == expected:
            what = f"{listed(after.row(row))}, which breaks its ensures"
        detail = f"for {listed(given)}, it can give {what}."
        raise WrongError(Counterexample("value", given, expected, actual, detail=detail))
    if claim.ignores_phase:
        return []
    # What leaks and what turns are at right angles, and share the tolerance.
    allowed = math.sqrt(allowed**2 - trial.leak**2)
    if isinstance(action, PhaseOracle):
        angles = evolution_by(action.energy, action.gamma).angles(before)
    else:
        angles = math.pi * np.array(claim.signs(before))
    phases = state.amplitudes * np.exp(-1j * angles)
    errors = np.angle(phases / phases[0])
    # The best global phase lies halfway between the extremes.
    low, high = int(errors.argmin()), int(errors.argmax())
    if errors[high] - errors[low] > 2 * allowed:
        plain = np.flatnonzero(abs(errors) > 2 * allowed)
        rows = [0, int(plain[0])] if len(plain) else [low, high]
        first, given = (dict(inputs[i]) for i in state.columns[rows])
        apart = np.ptp(errors[rows])
        what = f"the phase is off by {apart:.3g} radians from that for {listed(first)}"
        raise WrongError.on(given, "phase", what)
    return [inputs[i] for i in state.columns[[low, high]] if np.ptp(errors) > ROUNDING]


def require_basis(state: State, allowed: float) -> Leak:
    """Drop the small amplitudes, and see that no input has lost more than is allowed in all."""
    allowed = min(allowed, _MOST_LEAK)
    dirty = require_clean(state, allowed)
    sizes, columns, count = abs(state.amplitudes), state.columns, len(state.inputs)
    is_small = sizes <= allowed
    stray = np.hypot(dirty, np.sqrt(np.bincount(columns, is_small * sizes**2, count)))
    missing = abs(1 - np.sqrt(np.bincount(columns, ~is_small * sizes**2, count)))
    lengths = np.hypot(stray, missing)
    worst = int(lengths.argmax())
    if lengths[worst] > allowed:
        if stray[worst] < missing[worst]:
            what = "a measurement reveals something of the input"
            raise WrongError.on(state.inputs[worst], "phase", what)
        what = f"an amplitude of {stray[worst]:.3g} is spread over other basis states"
        raise WrongError.on(state.inputs[worst], "value", what)
    totals = np.bincount(columns, is_small * sizes, count) + missing
    state.keep(~is_small)
    return Leak(float(lengths[worst]), float(totals.max()), float(dirty.max()))


def require_distribution(action: Distribution, state: State, trial: Trial) -> None:
    """The action's energy is the probability of the registers that it reads."""
    allowed, inputs = action.tolerance + ROUNDING, state.inputs
    trial.allow(allowed)
    dirty = require_clean(state, allowed)
    chance, registers, columns = action.energy, state.circuit.registers, state.columns
    before, after = _before_and_after(state)
    read = [after.columns[name] for name in names("var", chance.expr)]
    kept = [each.name for each in registers if not each.starts_at_zero]
    intact = np.all([np.equal(before.columns[n], after.columns[n]) for n in kept], axis=0)
    shares = np.array(after.evaluate(chance.expr), object) * intact
    _, first, outcome = np.unique(
        np.column_stack([columns, np.broadcast_to(intact, shares.shape), *read]),
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    weights = abs(state.amplitudes) ** 2
    if any(each.is_discarded for each in registers):
        actual, weights = np.sqrt(np.bincount(outcome, weights)), 0 * weights
    else:
        actual, weights[first] = state.amplitudes[first], 0
    for column, given in enumerate(inputs):
        own = columns[first] == column
        roots = np.sqrt(np.maximum(shares[first][own].astype(float), 0) * float(chance.scale))
        # What is promised to no live state is found in fractions, as a root magnifies noise.
        missing = abs(1 - Fraction(chance.scale) * int(shares[first][own].sum()))
        apart = np.linalg.norm(actual[own] - common_phase(actual[own], roots) * roots)
        elsewhere = weights[columns == column].sum() + dirty[column] ** 2
        distance = math.sqrt(apart**2 + elsewhere + missing)
        if distance > allowed:
            what = f"the state is {distance:.3g} away from the promised superposition"
            raise WrongError.on(given, "value", what)
    # Borrowed wires must leave no trace, not even in the garbage or the phase.
    if len(inputs) > 1:
        (states,) = aligned([(state, [each.name for each in registers if each.starts_at_zero])])
        require_near(states, np.tile(states[:, :1], len(inputs)), PRINTED, inputs)
        trial.allow(allowed + PRINTED)


def refuse_superposed_garbage(state: State, roles: Circuit) -> None:
    """With one value of garbage for each input, its phase is the circuit's. With more it is not."""
    for register, known_as in zip(state.circuit.registers, roles.registers, strict=True):
        if known_as.is_discarded:
            ends = set(zip(state.columns, state.values(register), strict=True))
            if len(ends) > len(set(state.columns)):
                raise ToffolioError(
                    f"the garbage in {register.name} ends in a superposition, so there is no "
                    "phase to check. Mark it as zero, and compare with --equals."
                )


def common_phase(actual: Vectors, expected: Vectors) -> complex:
    """The one phase that brings the expected amplitudes nearest to the actual ones."""
    return complex(np.exp(1j * np.angle(np.vdot(expected, actual))))


def require_near(
    actual: Vectors, expected: Vectors, allowed: float, inputs: Inputs, lost: Vectors | float = 0
) -> float:
    """Each column must be near the expected one, up to one phase for all. Returns the furthest.

    `lost` is the length of what was dropped from each before, which counts against it.
    """
    apart = np.linalg.norm(actual - common_phase(actual, expected) * expected, axis=0)
    distances = np.hypot(apart, lost)
    column = int(distances.argmax())
    if distances[column] > allowed:
        sizes_agree = np.linalg.norm(abs(actual[:, column]) - abs(expected[:, column])) <= allowed
        what = f"the amplitudes are off by {distances[column]:.3g}, where {allowed:.3g} is allowed"
        raise WrongError.on(inputs[column], "phase" if sizes_agree else "value", what)
    return float(distances[column])


def aligned(sides: Sequence[tuple[State, list[str]]]) -> Vectors:
    """Each state as a matrix, with the same row for the same values of the named registers."""
    rows: dict[int, int] = {}
    places = []
    for state, compared in sides:
        wires = [wire for name in compared for wire in state.circuit.register(name).wires]
        places.append([rows.setdefault(key, len(rows)) for key in state.integers(wires)])
    shape = len(sides), len(rows), len(sides[0][0].inputs)
    if math.prod(shape) > 2 * _MOST_ENTRIES:
        raise TooManyAmplitudesError("the states to compare are too large. Use a smaller circuit.")
    matrices = np.zeros(shape, complex)
    for matrix, (state, _), place in zip(matrices, sides, places, strict=True):
        np.add.at(matrix, (np.array(place, int), state.columns), state.amplitudes)
    return matrices


def _before_and_after(state: State) -> tuple[Batch, Batch]:
    """The registers, for each amplitude."""
    registers, given = state.circuit.registers, [state.inputs[i] for i in state.columns]
    before = {each.name: [values[each.name] for values in given] for each in registers}
    after = {each.name: state.values(each) for each in registers}
    return Batch(before, len(state)), Batch(after, len(state))
