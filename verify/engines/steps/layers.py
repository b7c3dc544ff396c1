"""Checks amplification and evolution, which are layers of Hadamards with phases between."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product, zip_longest
from typing import TypeVar

import numpy as np

from ....netlist.contracts.contract import Action
from ....netlist.contracts.expr import var
from ....netlist.register import Register
from ...claims.batch import Batch
from ...claims.factors import (
    Phase,
    Stretch,
    applied,
    factors_of,
    inverted,
    stretches_of,
    total_tolerance,
)
from ..amplitudes.compare import common_phase, require_near
from ..amplitudes.errors import TooManyAmplitudesError, UndecidedError, WrongError
from ..amplitudes.section import Section
from ..amplitudes.trial import ROUNDING, require_clean
from .cuts import between_layers
from .stretches import PhaseError, Stretches

S = TypeVar("S", Section, Stretch)

_MOST_DENSE_BITS, _FEWEST_DENSE = 20, 2**12


def require_layers(
    gates: Section, action: Action, check: Stretches, *, from_zero: bool, backwards: bool = False
) -> None:
    """Hold the gates to the action, or to its inverse. A run starts `from_zero`."""
    searched, tolerance = check.searched, total_tolerance(action)
    factors = factors_of(action, searched, check.free, from_zero=from_zero)
    wires = [wire for each in searched for wire in each.wires]
    found = between_layers(gates, wires, check.trial.options.deadline.check)
    wanted = stretches_of(inverted(factors) if backwards else factors)
    if len(found) != len(wanted):
        found, wanted = _merged(found, Section.then), _merged(wanted, tuple.__add__)
    if check.control and len(found) == len(wanted):
        wanted = _with_offsets(found, wanted, check.control, check)
    try:
        _require_each(found, wanted, tolerance, check, from_zero)
    except (WrongError, UndecidedError):
        bits = sum(map(len, searched)) * (1 if from_zero else 2)
        if searched != check.free or bits > _MOST_DENSE_BITS:
            raise
        _require_matrix(gates, wanted, tolerance, check, from_zero)


def _with_offsets(
    found: list[Section], wanted: list[Stretch], control: Register, check: Stretches
) -> list[Stretch]:
    """A phase on the control may be made in one stretch, and taken back in another.

    So each is given the phase that it has, but the last that which makes the sum 0.
    """
    offsets = [check.offset(*each) for each in zip(found[:-1], wanted, strict=False)]
    offsets.append(-sum(offsets, Fraction(0)) % 1)
    return [
        (*stretch, Phase(var(control.name), turns)) if turns else stretch
        for stretch, turns in zip(wanted, offsets, strict=True)
    ]


def _merged(stretches: Sequence[S], join: Callable[[S, S], S]) -> list[S]:
    """Two layers with nothing between them cancel."""
    merged: list[S] = []
    for each in stretches:
        if len(merged) > 1 and not len(merged[-1]):
            merged[-2:] = [join(merged[-2], each)]
        else:
            merged.append(each)
    return merged


def _require_each(
    found: list[Section], wanted: list[Stretch], tolerance: float, check: Stretches, from_zero: bool
) -> None:
    """One wrong factor makes the product wrong, and the errors of right ones add up."""
    starts = (["zero"] if wanted[0] else ["zero", "equal"]) if from_zero else []
    has_strays = any(len(each.hadamards()) for each in found)
    results: dict[tuple[object, ...], float | WrongError] = {}
    faults: list[tuple[Section, WrongError]] = []
    total = 0.0
    for index, (gates, stretch) in enumerate(zip_longest(found, wanted)):
        gates, stretch = found[0][:0] if gates is None else gates, stretch or ()
        start = starts[index] if index < len(starts) else "any"
        if (key := (gates.content, stretch, start)) not in results:
            check.trial.options.tell(index / max(len(found), len(wanted)))
            try:
                results[key] = check.error(gates, stretch, tolerance, start)
            except WrongError as fault:
                results[key] = fault.within(_place(index, len(found) - 1, len(wanted) - 1))
            except TooManyAmplitudesError:
                if not has_strays:
                    raise
                raise UndecidedError("Some of its Hadamards lie in no layer.") from None
        result = results[key]
        if isinstance(result, WrongError):
            faults.append((gates, result))
        else:
            total += result
    if faults:
        first = faults[0][1]
        if _may_cancel(faults, found, len(wanted), check):
            raise UndecidedError(
                f"It differs from its definition in ways that might cancel. One is "
                f"{first.found.detail}"
            )
        raise first
    if (len(found) - len(wanted)) % 2:
        what = f"it has {len(found) - 1} layers of Hadamards, not {len(wanted) - 1}"
        raise WrongError.on({}, "value", what)
    if total > tolerance + ROUNDING:
        in_all = f"may add up to {total:.3g}" if total < math.inf else "reach its ancillas"
        raise UndecidedError(
            f"Its errors between Hadamard layers {in_all}, where {tolerance:.3g} is allowed."
        )


def _may_cancel(
    faults: list[tuple[Section, WrongError]], found: list[Section], wanted: int, check: Stretches
) -> bool:
    """Whether the circuit may be right although these stretches of it are not.

    An H that is written as several gates is cut in the wrong place, and an X before a layer is
    undone by a Z after it.
    """
    if len(found) != wanted:
        is_respelled = any(len(each) and each.is_on_single_wires for each in found[1:-1])
        return is_respelled or any(len(each.hadamards()) for each in found)
    searched = [wire for each in check.searched for wire in each.wires]
    if any(np.isin(gates.rows[gates.hadamards(), 1], searched).any() for gates, _ in faults):
        return len(faults) > 1
    return len({fault for _, fault in faults if not isinstance(fault, PhaseError)}) > 1


def _place(index: int, layers: int, wanted: int) -> str:
    if layers != wanted:
        return f"with {layers} layers of Hadamards where its definition has {wanted}"
    return f"after its Hadamard layer {index}" if index else "before its first Hadamard layer"


def _require_matrix(
    gates: Section, wanted: list[Stretch], tolerance: float, check: Stretches, from_zero: bool
) -> None:
    """The exact verdict on a small circuit, however its gates are arranged."""
    states = _all_states(check.free)
    columns = [0] if from_zero else list(range(states.size))
    columns *= max(1, _FEWEST_DENSE // (len(columns) * states.size))  # For values of the gradient.
    expected = np.zeros((states.size, len(columns)), complex)
    expected[columns, range(len(columns))] = 1
    numbers = {tuple(each.values()): number for number, each in enumerate(states)}
    for index, stretch in enumerate(wanted):
        for bit in range(states.size.bit_length() - 1) if index else ():
            zero, one = expected.reshape(-1, 2, len(columns) << bit).swapaxes(0, 1)
            expected = np.stack([zero + one, zero - one], 1).reshape(expected.shape) / np.sqrt(2)
        ends, angles = applied(stretch, states)
        expected[[numbers[tuple(each.values())] for each in ends]] = (
            expected * np.exp(1j * angles)[:, None]
        )
    inputs, allowed = [states.row(column) for column in columns], tolerance + ROUNDING
    for choose in check.trial.branches():
        state = check.trial.state(check.circuit, inputs, choose).run(gates)
        dirty = require_clean(state, allowed)
        others = [w for r in check.circuit.registers if r not in check.free for w in r.wires]
        state.keep(~state.any_set(others))
        actual = np.zeros_like(expected)
        actual[state.integers([w for r in check.free for w in r.wires]), state.columns] = (
            state.amplitudes
        )
        require_near(actual, expected, allowed, inputs, dirty)
        if tolerance and not from_zero:
            # On a superposition, the errors of the columns may add up.
            error = (actual - common_phase(actual, expected) * expected)[:, : states.size]
            if np.linalg.norm(error, 2) + np.linalg.norm(dirty[: states.size]) > allowed:
                raise UndecidedError("On a superposition, it may be off by more than is allowed.")
    check.trial.checked = max(check.trial.checked, len(set(columns)))


def _all_states(registers: Sequence[Register]) -> Batch:
    """In the order of their bits, with the first register lowest."""
    values = [[each.wrap(v) for v in range(1 << len(each))] for each in reversed(registers)]
    rows = (
        dict(zip((each.name for each in registers), row[::-1], strict=True))
        for row in product(*values)
    )
    return Batch.of(list(rows))
