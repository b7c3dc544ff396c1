"""A circuit with Hadamards is proved only if its matrices, from plain NumPy, meet the contract.

The lift is asked directly, so that no run of amplitudes covers for it.
"""

import math
import random
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import toffolio
from toffolio.netlist.circuit import Circuit
from toffolio.netlist.contracts.contract import Contract
from toffolio.netlist.contracts.expr import lookup, var
from toffolio.netlist.gates import NONE, Gate, Gates
from toffolio.netlist.register import Register
from toffolio.verify.engines.lifting.lifted import as_circuits
from toffolio.verify.engines.lifting.paths import lift
from toffolio.verify.engines.lifting.signals import NoLiftError, Signals
from toffolio.verify.engines.lifting.state import PathSum

INPUTS, WIDTH = 3, 4
ANCILLA = WIDTH - 1
STATES = np.arange(2**WIDTH)
EIGHTH = math.pi / 4


def gate(kind, *wires, when=NONE, angle=0.0):
    return kind, wires, when, angle


def h(wire, when=NONE):
    return gate(Gate.H, wire, when=when)


def cx(control, target):
    return gate(Gate.CX, control, target)


def rz(angle, wire):
    return gate(Gate.RZ, wire, angle=angle)


def ccz(a, b, c):
    """In seven T gates."""
    return [
        *(cx(b, c), rz(-EIGHTH, c), cx(a, c), rz(EIGHTH, c), cx(b, c), rz(-EIGHTH, c), cx(a, c)),
        *(rz(EIGHTH, b), rz(EIGHTH, c), cx(a, b), rz(EIGHTH, a), rz(-EIGHTH, b), cx(a, b)),
    ]


def spin(a, b, angle, other=None):
    """Turns the phase where b is 1, and where a and b differ."""
    return [rz(angle, b), cx(a, b), rz(other or angle, b), cx(a, b)]


def pieces(a, b, c, angle):
    """Runs of gates that each permute the basis states, up to signs. s is a clean ancilla."""
    s = ANCILLA
    measure, repair = gate(Gate.MEASURE, s, when=0), gate(Gate.CZ, a, b, when=0)
    toffoli = gate(Gate.CCX, a, b, s)
    turns = [rz(angle, c), h(c), rz(1.0, c), h(c)]
    return [
        [gate(Gate.X, a), gate(Gate.CZ, a, b), gate(Gate.SWAP, b, c)],
        [h(c), *ccz(a, b, c), h(c)],
        [h(a), h(b), cx(a, b), h(a), h(b)],
        [h(c), gate(Gate.CCX, a, b, c), h(c)],
        [h(b), h(c), gate(Gate.CSWAP, a, b, c), h(b), h(c)],
        [h(a), rz(2 * EIGHTH, a)] * 3,
        [h(c), rz(angle, c), h(c), h(c), rz(math.pi - angle, c), h(c)],
        [h(c), *spin(a, c, angle), h(c), cx(a, s), h(c), *spin(s, c, -angle), h(c), cx(a, s)],
        [*turns, gate(Gate.Z, a), h(c), rz(-1.0, c), h(c), rz(-angle, c)],
        [rz(angle, a), cx(a, s), rz(-angle, s), cx(a, s)],
        [gate(Gate.AND, a, b, s), h(c), gate(Gate.CZ, s, c), h(c), gate(Gate.UNAND, a, b, s)],
        [toffoli, rz(2 * EIGHTH, s), toffoli, rz(-EIGHTH, a), *spin(a, b, -EIGHTH, EIGHTH)],
        [h(s), *ccz(a, b, s), h(s), cx(s, c), measure, repair],
        [h(s), gate(Gate.MEASURE, s, when=0), gate(Gate.X, a, when=0)],
        [h(s), cx(s, a), cx(s, b), cx(s, a), cx(s, b), measure, h(c), h(c)],
        [measure, h(a, when=0), gate(Gate.X, a, when=0), h(a, when=0), gate(Gate.Z, a, when=0)],
        [measure, gate(Gate.SWAP, a, b, when=0), h(c), gate(Gate.SWAP, a, b, when=0), h(c)],
        [h(s), cx(s, a), h(s), measure, gate(Gate.X, a, when=0)],
    ]


def bit(wire):
    return STATES >> wire & 1 == 1


def applied(columns, kind, wires, angle):
    *controls, target = wires
    under = np.all([STATES >= 0, *map(bit, controls)], axis=0)
    if kind == Gate.H:
        low, high = columns[STATES & ~(1 << target)], columns[STATES | 1 << target]
        return (low + np.where(bit(target), -1, 1)[:, None] * high) / math.sqrt(2)
    if kind in (Gate.RZ, Gate.Z, Gate.CZ):
        turn = np.exp(1j * angle) if kind == Gate.RZ else -1
        return columns * np.where(under & bit(target), turn, 1)[:, None]
    if kind in (Gate.SWAP, Gate.CSWAP):
        *controls, other = controls
        differ = np.all([bit(other) != bit(target), *map(bit, controls)], axis=0)
        return columns[STATES ^ differ * (1 << other | 1 << target)]
    return columns[STATES ^ under << target]


def matrix(gates, outcomes):
    """A column for each input, or None if an AND meets a wire that it must not."""
    columns, outcomes, last = np.eye(2**WIDTH, 2**INPUTS, dtype=complex), iter(outcomes), 0
    for kind, wires, when, angle in gates:
        target = wires[-1]
        if kind == Gate.MEASURE:  # In the X basis, and the wire is left at 0.
            last, columns = next(outcomes), applied(columns, Gate.H, wires, 0)
            columns = columns[STATES & ~(1 << target) | last << target] * ~bit(target)[:, None]
        elif when == NONE or last:
            before, columns = columns, applied(columns, kind, wires, angle)
            clean = {Gate.AND: before, Gate.UNAND: columns}.get(kind)
            if clean is not None and abs(clean[bit(target)]).max() > 1e-9:
                return None
    return columns


def matrices(gates):
    count = sum(kind == Gate.MEASURE for kind, *_ in gates)
    return [matrix(gates, outcomes) for outcomes in product((0, 1), repeat=count)]


def is_multiple(found, wanted):
    if found is None:
        return False
    return np.allclose(found, np.vdot(wanted, found) / 2**INPUTS * wanted, rtol=0, atol=1e-7)


def nearest(found):
    """The permutation with signs that is most like the first of the matrices that is not 0."""
    first = next((each for each in found if each is not None and abs(each).max() > 1e-9), None)
    first = np.eye(2**INPUTS) if first is None else first[: 2**INPUTS]
    values = abs(first).argmax(axis=0)
    entries = first[values, range(2**INPUTS)]
    return values.tolist(), [int((each * np.conj(entries[0])).real < 0) for each in entries]


def built(gates):
    rows = [[kind, *[*wires, NONE, NONE][:3], when] for kind, wires, when, _ in gates]
    angles = [angle for kind, *_, angle in gates if kind == Gate.RZ]
    table = Gates(np.array(rows, np.int32).reshape(-1, 5), np.array(angles))
    return Circuit("random", (Register("a", range(INPUTS)),), WIDTH, table)


def is_proved(gates, values, signs):
    circuit = built(gates)
    contract = Contract({"a": lookup(values, var("a"))}, sign=lookup(signs, var("a")))
    with suppress(NoLiftError):
        (lifted,) = as_circuits([replace(circuit, contract=contract)], [lift(circuit)])
        return toffolio.verify(lifted, method="exhaustive").ok
    return False


def damaged(gates, rng):
    place = rng.randrange(len(gates))
    kind, wires, when, angle = gates[place]
    wire = rng.randrange(WIDTH)
    changes = [
        [],
        [(kind, tuple(rng.sample(range(WIDTH), len(wires))), when, -angle)],
        [gates[place], rz(rng.choice([EIGHTH, 2 * EIGHTH, math.pi, math.pi / 2**12, 1e-4]), wire)],
        [gates[place], rng.choice([h(wire), gate(Gate.X, wire), cx(*rng.sample(range(WIDTH), 2))])],
    ]
    return gates[:place] + rng.choice(changes) + gates[place + 1 :]


def check(gates, model):
    """Whether the gates do what the model nearly does, and whether that is proved."""
    values, signs = nearest(matrices(model))
    wanted = np.zeros((2**WIDTH, 2**INPUTS))
    wanted[values, range(2**INPUTS)] = [(-1) ** each for each in signs]
    is_right = all(is_multiple(each, wanted) for each in matrices(gates))
    return is_right, is_proved(gates, values, signs)


PIECES = len(pieces(0, 1, 2, 0.3))


@pytest.mark.parametrize("index", range(PIECES))
def test_a_right_piece_is_proved(index):
    for wires in permutations(range(INPUTS)):
        gates = pieces(*wires, 0.3)[index]
        assert check(gates, gates) == (True, True)


@pytest.mark.parametrize("index", range(PIECES))
def test_a_damaged_piece_is_proved_only_if_it_is_still_right(index):
    rng, wrong = random.Random(index), 0

    def choices():
        return pieces(*rng.sample(range(INPUTS), 3), rng.choice([0.3, EIGHTH]))

    for _ in range(30):
        piece, rest = choices()[index], rng.choice([[], rng.choice(choices())])
        gates = damaged(piece, rng) + rest
        for model in (piece + rest, gates):
            is_right, proved = check(gates, model)
            assert is_right or not proved, gates
            wrong += not is_right
    assert wrong >= 20  # Or the test would show little.


A, B, C, S = range(WIDTH)
MEASURE = gate(Gate.MEASURE, S, when=0)
# Each would be idle if the lift overlooked one thing.
FAULTS = {
    "an AND on a 1": [cx(C, S), gate(Gate.AND, A, B, S), gate(Gate.CCX, A, B, S), cx(C, S)],
    "an UNAND to a 1": [cx(C, S), gate(Gate.CCX, A, B, S), gate(Gate.UNAND, A, B, S), cx(C, S)],
    "an AND on a superposition": [h(S), gate(Gate.AND, A, B, S), gate(Gate.CCX, A, B, S), h(S)],
    "a Hadamard on one outcome": [MEASURE, h(A, when=0), h(A)],
    "a flip on one outcome": [MEASURE, h(A), gate(Gate.CX, A, B, when=0), cx(A, B), h(A)],
    "two turns on one outcome": [MEASURE, *[gate(Gate.RZ, A, when=0, angle=0.3)] * 2],
    "a sign between flips on one outcome": [
        MEASURE,
        gate(Gate.X, A, when=0),
        gate(Gate.Z, A),
        gate(Gate.X, A, when=0),
    ],
    "many turns that are each small enough to round": [rz(2e-8, A), cx(B, A), cx(B, A)] * 200,
    "a sign on one outcome": [MEASURE, gate(Gate.Z, A, when=0), gate(Gate.Z, A)],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_circuit_that_is_nearly_idle_is_not_proved_idle(fault):
    assert check(FAULTS[fault], []) == (False, False)


def test_the_second_circuit_may_need_more_signals_than_the_first():
    circuits = [built([]), built([h(C), *ccz(A, B, C), h(C)])]
    ours, theirs = as_circuits(circuits, list(map(lift, circuits)))
    assert toffolio.verify(ours, equals=theirs).counterexample.kind == "value"


@pytest.mark.parametrize(("eighths", "is_right"), [(1, True), (2, False)])
def test_turns_on_bits_that_exclude_each_other_must_be_equal(eighths, is_right):
    circuit = built([rz(EIGHTH, A), rz(eighths * EIGHTH, B)])
    contract = Contract(requires=((var("a") == 1) | (var("a") == 2),))
    (lifted,) = as_circuits([replace(circuit, contract=contract)], [lift(circuit)])
    assert toffolio.verify(lifted, method="exhaustive").ok is is_right


def test_the_lift_is_refused_once_path_variables_run_out():
    state = PathSum(Signals(), [])
    with pytest.raises(NoLiftError):
        [state.branch() for _ in range(10**4)]
