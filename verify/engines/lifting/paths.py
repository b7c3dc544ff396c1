"""Follows a circuit's gates through a sum over paths, until only signals are left."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.gates import COLUMNS, GATE, NONE, Gate, Gates
from .order import Row, when_needed
from .phases import settle
from .rules import simplify
from .signals import Form, NoLiftError, Signals
from .walk import Walk

_ROWS_BETWEEN_POLLS = 2**10
_MOST_COUNTED, _PROBED, _PROBE, _FEW_TOFFOLIS = 2**18, 2**14, 2**12, 8
_MOST_FAULTS = 16
_COARSE_ANGLE = math.pi / 64


@dataclass(frozen=True)
class Lift:
    """What a circuit does to a basis state, on every input for which its conditions hold."""

    signals: Signals
    inputs: dict[Form, int]
    """The wire that each input variable starts on."""
    wires: list[Form]
    signs: dict[Form, Form]
    """For ONE and for each outcome: where it is 1, the amplitude is negated by this form."""
    zeros: list[Form]
    """A condition: these are 0, or an AND is misused."""
    steady: list[Form]
    """A condition: these are the same for all inputs, or a phase or a measurement tells of them."""
    toffolis: int | None
    """None if it only turns phases, by more than signs."""
    rounding: float
    """The radians by which angles were moved to make them exact, in all."""


def lift(circuit: Circuit, poll: Callable[[], None] = lambda: None) -> Lift:
    """Raises NoLiftError, which names the gate, if some path variable cannot be summed out."""
    walk, inputs = _start(circuit)
    state, rows = walk.state, dict[int, Row]()
    try:
        for state.gate, row in when_needed(circuit, walk.is_open):
            if not len(rows) % _ROWS_BETWEEN_POLLS:
                poll()
            rows[state.gate] = row
            walk.apply(row)
        simplify(state)
        if state.paths:
            raise NoLiftError
    except NoLiftError:
        number = state.first_stuck_gate()
        gate, *wires = rows[number][:4]
        on = ", ".join(circuit.labels[wire] for wire in wires if wire != NONE)
        raise NoLiftError(
            f"Gate {number}, {Gate(gate).name} on {on}, is the first that did not lift to bits."
        ) from None
    flips = state.toffolis
    try:
        turns = settle(state)
    except NoLiftError:
        raise NoLiftError("Its phases are too many, or too inexact, to lift to bits.") from None
    toffolis = state.toffolis if flips or not any(turns) else None
    steady, rounding = [*walk.steady, *turns], math.pi * state.error
    return Lift(
        state.signals, inputs, state.wires, state.signs, walk.zeros, steady, toffolis, rounding
    )


def lifted_toffolis(circuit: Circuit) -> int | None:
    """The Toffolis that the gates amount to, or None if they do not lift or are too many to try."""
    if not any(circuit.tally[gate] for gate in (Gate.T, Gate.TDG, Gate.RZ)):
        return circuit.toffolis
    if circuit.calls or circuit.size > _MOST_COUNTED:
        return None
    # Most circuits that do not lift show it at once, by their angles or by their first gates.
    steps = circuit.gates.angles / _COARSE_ANGLE
    if 16 * np.count_nonzero(abs(steps - steps.round()) > 1e-6) > circuit.size:
        return None
    if circuit.size > _PROBED and not _starts_with_toffolis(circuit):
        return None
    with suppress(NoLiftError):
        return lift(circuit).toffolis
    return None


def reordered(circuit: Circuit) -> Circuit:
    """The same circuit in an order that keeps few amplitudes live, if it lifts in most places."""
    walk, rows, faults = Walk(circuit.width), [], 0
    for _, row in when_needed(circuit, walk.is_open):
        rows.append(row)
        try:
            walk.apply(row)
        except NoLiftError:
            if (faults := faults + 1) > _MOST_FAULTS:
                return circuit
            walk.forget()
    table = np.array(rows).reshape(-1, COLUMNS + 1)
    angles = math.pi * table[table[:, GATE] == Gate.RZ, COLUMNS]
    gates = Gates(table[:, :COLUMNS].astype(np.int32), angles)
    return replace(circuit, gates=gates, calls=(), twin=None, origin=None)


def _start(circuit: Circuit) -> tuple[Walk, dict[Form, int]]:
    walk = Walk(circuit.width)
    free = [wire for each in circuit.registers if not each.starts_at_zero for wire in each.wires]
    inputs = {walk.state.signals.fresh(): wire for wire in free}
    for variable, wire in inputs.items():
        walk.state.set(wire, variable)
    return walk, inputs


def _starts_with_toffolis(circuit: Circuit) -> bool:
    ops = circuit.gates.ops[:_PROBE]
    angles = circuit.gates.angles[: np.count_nonzero(ops[:, GATE] == Gate.RZ)]
    with suppress(NoLiftError):
        walk, _ = _start(circuit)
        for _, row in when_needed(replace(circuit, gates=Gates(ops, angles)), walk.is_open):
            walk.apply(row)
            if walk.state.toffolis >= _FEW_TOFFOLIS:
                return True
    return False
