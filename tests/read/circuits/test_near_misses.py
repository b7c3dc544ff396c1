"""A definition is exchanged for another only within the error that is recorded for it."""

import math
import random

import numpy as np
import pytest

from toffolio.netlist.gates import Gate
from toffolio.read.circuits import comparison, many_controls
from toffolio.read.circuits.comparison import Difference, allowance, difference, in_place_of
from toffolio.read.circuits.many_controls import as_one_gate
from toffolio.read.circuits.operations import flip, hadamard, off_by, phase, swap
from toffolio.read.circuits.tape import Tape

PI = math.pi
WIDTH = 5
STATES = np.arange(2**WIDTH)


def dense(ops):
    matrix = np.eye(2**WIDTH, dtype=complex)
    for gate, wires, angle, *_ in ops:
        bits = [STATES >> wire & 1 == 1 for wire in wires]
        if gate is Gate.RZ:
            matrix = matrix * np.exp(1j * angle * np.all([STATES >= 0, *bits], axis=0))[:, None]
            continue
        last = 1 << wires[-1]
        if gate is Gate.SWAP:
            bits[-2:] = [bits[-1] != bits[-2], None]
            changed = matrix[STATES ^ last ^ 1 << wires[-2]]
        elif gate is Gate.X:
            changed = matrix[STATES ^ last]
        else:
            signs = np.where(bits[-1], -1, 1)[:, None]
            changed = (matrix[STATES & ~last] + signs * matrix[STATES | last]) / math.sqrt(2)
        matrix = np.where(np.all([STATES >= 0, *bits[:-1]], axis=0)[:, None], changed, matrix)
    return matrix


def distance(ops, others):
    return np.linalg.norm(dense(ops) - dense(others), 2)


def rx(angle, *wires):
    return [hadamard(wires[-1]), phase(angle, *wires), hadamard(wires[-1])]


def random_op(rng):
    wires = rng.sample(range(WIDTH), rng.choice([1, 1, 2, 3]))
    return rng.choice(
        [
            flip(*wires),
            hadamard(*wires),
            phase(rng.choice([PI, 0.3]), *wires),
            swap(*rng.sample(range(WIDTH), rng.choice([2, 3]))),
        ]
    )


@pytest.fixture(params=["one by one", "fused"])
def either_way(request, monkeypatch):
    if request.param == "fused":
        monkeypatch.setattr(comparison, "_FUSED_FROM", WIDTH)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(6))
def test_a_difference_is_a_close_bound(seed):
    rng = random.Random(seed)
    ops = [random_op(rng) for _ in range(6)]
    for extra in ([], [random_op(rng)], rx(1e-3, 2), [phase(1e-3, 0, 1)]):
        others = [*ops[:3], *extra, *ops[3:]]
        found = difference(ops, others, WIDTH)
        true = distance(ops, [phase(found.angle), *others])
        assert true <= found.distance + 1e-13
        assert true > 0.1 or found.distance <= 10 * true + 1e-13


@pytest.mark.parametrize(
    ("ops", "others"),
    [
        ([swap(0, 1, 2)], [flip(2, 1), flip(0, 1, 2), flip(2, 1)]),
        ([flip(0, 1)], rx(PI, 0, 1)),
        ([hadamard(0, 1), phase(PI, 1), hadamard(0, 1)], [flip(0, 1), *rx(0, 2), phase(PI, 1)]),
    ],
)
@pytest.mark.usefixtures("either_way")
def test_a_gate_is_told_from_its_neighbours_just_where_they_differ(ops, others):
    for each in (others, [], others[1:]):
        assert (difference(ops, each, WIDTH).distance < 1e-12) == (distance(ops, each) < 1e-12)


@pytest.mark.usefixtures("either_way")
def test_entries_too_small_to_keep_add_up():
    """Each is dropped, and together they are a rotation by 3e-12."""
    ops = [*rx(1.5e-13, 0), phase(-0.75e-13, 0), flip(0), phase(-0.75e-13, 0), flip(0)] * 20
    assert difference(ops, [], WIDTH).distance >= 1.4e-12


@pytest.mark.parametrize("limit", ["_MOST_WORK", "_MOST_ENTRIES"])
def test_gates_too_large_to_compare_are_far_apart(monkeypatch, limit):
    monkeypatch.setattr(comparison, limit, 1)
    assert difference([phase(0, 0), flip(0)], [], WIDTH).distance == math.inf


def test_an_exchange_keeps_the_global_phase_and_records_each_error():
    ops, others = [phase(0.3), flip(0), *off_by(1e-9)], [phase(0.1), flip(0)]
    exchanged = in_place_of(ops, others, Difference(0.0, 2e-9))
    assert distance(ops, exchanged) < 1e-14
    assert sum(op.error for op in exchanged) == pytest.approx(3e-9)


def test_only_angles_that_were_cut_short_widen_what_counts_as_one_gate():
    assert allowance([phase(0.78539816), phase(0.3, 0)]) == 1e-10
    assert allowance([phase(0.78539816, 0)]) == pytest.approx(1e-10 + PI / 4 - 0.78539816)


MCX = rx(PI, 0, 1, 2, 3)
DEFINITIONS = {
    "plain": MCX,
    "with a global phase": [*MCX, phase(0.2, 0), flip(0), phase(0.2, 0), flip(0), phase(0.1)],
    "between flips": [flip(0, 1), *MCX[:1], flip(0, 1), *MCX[1:]],
    "with a borrowed wire": [flip(0, 1, 4), *rx(PI, 4, 2, 3)] * 2,
    "with a swap": [swap(0, 3), *rx(PI, 3, 1, 2, 0), swap(0, 3)],
    "slightly off in its angle": rx(PI + 4e-11, 0, 1, 2, 3),
    "slightly off in a phase": [*MCX, phase(4e-11, 1)],
}


def as_read(ops):
    """Holds the result to the definition's matrix."""
    read = as_one_gate("mcx", ops, WIDTH, Tape(None, 0))
    error = sum(op.error for op in read)
    assert distance(ops, read) <= error + 1e-13, ops
    assert error <= 1e-10
    return [op for op in read if op.wires]


@pytest.fixture(params=["_by_paths", "_by_matrix"])
def method(request, monkeypatch):
    """Each alone, so that neither covers for the other."""
    for name in ("_by_paths", "_by_matrix"):
        monkeypatch.setattr(many_controls, name, getattr(many_controls, request.param))
    return request.param


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_definition_is_one_gate_until_it_is_damaged(method, name):
    rng, ops = random.Random(name), DEFINITIONS[name]
    if (name, method) != ("with a swap", "_by_paths"):
        assert as_read(ops) == [flip(0, 1, 2, 3)]
    for _ in range(8):
        place = rng.randrange(len(ops) + 1)
        as_read([*ops[:place], random_op(rng), *ops[place + rng.randrange(2) :]])


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize(
    "ops",
    [
        [*MCX, hadamard(4)],
        [*MCX, flip(0)],
        rx(0, 0, 1, 2, 3),
        [*MCX, phase(0, 3), swap(0, 4)],
        [*MCX, hadamard(0, 4), hadamard(4, 0)],
        [flip(0, 1), phase(0.3, 1), flip(0, 1), phase(-0.3, 0), phase(-0.3, 1), *MCX],
        [*MCX, swap(0, 4), flip(0, 4)],
        [*MCX, *rx(0.3, 4)],
        [hadamard(0, 3), *MCX[1:]],
        [hadamard(0, 3), *MCX[1:2], hadamard(0, 3), phase(1e-6, 0)],
        [*MCX, hadamard(4), flip(4), hadamard(4)],
        [*MCX, hadamard(4), flip(4, 0), phase(0, 4), hadamard(4)],
        [*MCX, phase(1e17, 0), phase(1.0, 0), phase(-1e17, 0)],
        [*MCX, hadamard(0), hadamard(4), phase(PI, 0, 4), hadamard(4), phase(0, 4), hadamard(0)],
    ],
)
def test_what_is_nearly_a_many_controlled_x_stays_as_it_is(ops):
    assert as_read(ops) == ops


def test_a_phase_with_too_many_terms_is_not_skipped(monkeypatch):
    monkeypatch.setattr(many_controls, "_MOST_TERMS", 3)
    parities = [flip(0, 1), flip(0, 2), flip(0, 4)]
    ops = [*parities, phase(0.3, 1, 2, 4), *parities, *MCX]
    assert as_read(ops) == ops


def test_two_definitions_of_one_name_are_each_compared():
    tape, wrong = Tape(None, 0), [*MCX, phase(0.3, 0)]
    assert as_one_gate("mcx", MCX, WIDTH, tape) == [flip(0, 1, 2, 3)]
    assert as_one_gate("mcx", wrong, WIDTH, tape) == wrong
