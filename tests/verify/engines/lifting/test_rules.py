"""The rules leave a sum over paths as it was, and the lift owns up to what it rounds."""

import math
import random
from itertools import product

import numpy as np
import pytest
from gate_lists import circuit_of, matrices_of, rx
from qiskit.quantum_info import random_unitary
from qiskit.synthesis import OneQubitEulerDecomposer

import toffolio
from toffolio.verify.engines.lifting.paths import lift, reordered
from toffolio.verify.engines.lifting.rules import _sum_table, simplify
from toffolio.verify.engines.lifting.signals import ONE, PATHS, NoLiftError, Signals, variables
from toffolio.verify.engines.lifting.state import PathSum

HADAMARD = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
# The order in which the variables were made decides which one a rule takes first.
ORDERS = ("pqryz", "zyrqp")


def summed(state, inputs):
    """Term by term: the amplitude of each input and each value of the wires, at length 1."""
    free = [*inputs, *variables(state.paths)]
    table = np.zeros((2,) * (len(inputs) + len(state.wires)), complex)
    for bits in product((0, 1), repeat=len(free)):
        ones = ONE + sum(each for each, bit in zip(free, bits, strict=True) if bit)
        for signal, operands in state.signals.ands.items():
            if all((each & ones).bit_count() % 2 for each in operands):
                ones |= signal
        terms = [*state.terms.items(), *state.phases.items(), (state.signs.get(ONE, 0), 1)]
        phase = sum(angle for form, angle in terms if (form & ones).bit_count() % 2)
        wires = [(form & ones).bit_count() % 2 for form in state.wires]
        table[(*bits[: len(inputs)], *wires)] += np.exp(1j * math.pi * phase)
    return table.round(12) / max(np.linalg.norm(table), 1e-3)


def sum_of(terms, order="pqryz"):
    """x, c and d are inputs, wires hold p, q and r, and nothing holds y and z."""
    state = PathSum(Signals(), [0] * 3)
    forms = {name: state.signals.fresh() for name in "xcd"} | {n: state.branch() for n in order}
    for wire, name in enumerate("pqr"):
        state.set(wire, forms[name])
    for names, angle in terms.items():
        state.turn_product([forms[name] for name in names], angle)
    return state, forms


def require_same_sum(state, forms, rule=simplify):
    inputs = [forms[name] for name in "xcd"]
    before = summed(state, inputs)
    rule(state)
    after = summed(state, inputs)
    assert abs(after - np.vdot(before, after) * before).max() <= 1e-11 + math.pi * state.error
    assert after.any() == before.any()
    # A later substitution would not reach a path variable inside an AND.
    assert not any((left | right) & PATHS for left, right in state.signals.ands.values())


@pytest.mark.parametrize(
    "terms",
    [
        {"ypqx": 1},  # 0 on some rows, but no variable is a function of the others.
        {"ypqx": 1, "yr": 1},  # r is a function of the others, but of a product of paths.
        {"yp": 1, "yz": 1, "zq": 1},  # Once y is summed, a wire holds z.
        {"yp": 1, "yz": 1, "zxcd": 1, "zr": 1},
        {"y": 0.5, "yx": 1},
        {"ypq": 1, "yr": 1},
        {"ypq": 1, "y": 0.5},
        {"yx": 1},
        {"y": 1},
        {"y": 1, "yp": 1},
        {"y": 0.3, "yp": 1, "yx": 1},
        {"yzp": 1, "yr": 1, "zq": 1, "zx": 1},
    ],
    ids=str,
)
def test_a_sum_that_nearly_fits_a_rule(terms):
    for order in ORDERS:
        require_same_sum(*sum_of(terms, order))


@pytest.mark.parametrize("order", ORDERS)
def test_two_variables_on_one_wire(order):
    state, forms = sum_of({"px": 1, "yq": 1}, order)
    state.set(0, forms["p"] ^ forms["y"])
    require_same_sum(state, forms)


def test_a_slope_that_is_as_good_as_zero_is_no_sign():
    state, forms = sum_of({"yp": 1})
    state.terms[forms["y"] ^ forms["x"]] = 1e-9
    require_same_sum(state, forms)


@pytest.mark.parametrize(
    ("terms", "left"),
    [
        ({"yxc": 1, "yr": 1, "z": 0.3}, "pq"),
        ({"yx": 1, "yr": 1, "zq": 1, "zp": 1, "zc": 1}, "p"),
        ({"ypx": 1, "yr": 1, "zq": 1, "zc": 1}, "pqryz"),  # q is affine in the paths, but r is not.
        ({"ypq": 1, "z": 0.3}, "pqryz"),
    ],
    ids=str,
)
def test_a_table_gives_variables_their_values_or_changes_nothing(terms, left):
    state, forms = sum_of(terms)
    require_same_sum(state, forms, lambda _: _sum_table(state, forms["y"] | forms["z"]))
    assert state.paths == sum(forms[name] for name in left)


def test_what_a_table_takes_for_zero_counts_as_rounding():
    state, forms = sum_of({"yx": 1, "yr": 1, "z": 0.3})
    state.terms[forms["y"]] += 4e-9
    assert _sum_table(state, forms["y"] | forms["z"])
    assert math.pi * state.error >= math.sin(math.pi * 4e-9 / 2)


@pytest.mark.parametrize("seed", range(12))
def test_random_sums(seed):
    rng = random.Random(seed)
    for _ in range(5):
        names = [
            "".join(dict.fromkeys([rng.choice("yz"), *rng.sample("xcpqrz", rng.randrange(4))]))
            for _ in range(rng.randrange(2, 5))
        ]
        require_same_sum(*sum_of({each: rng.choice([1, 1, 1, 1, 0.5, 0.3]) for each in names}))


def rotations(matrix, wire):
    theta, phi, lam = OneQubitEulerDecomposer("ZXZ").angles(matrix)
    return f"rz({lam}) {wire}; {rx(theta, wire)} rz({phi}) {wire};"


def disguised(matrix, wire, seed):
    """As an optimiser might leave it: two gates at arbitrary angles, which only a table can sum."""
    first = random_unitary(2, seed=seed).data
    return rotations(first, wire) + rotations(matrix @ first.conj().T, wire)


@pytest.mark.parametrize("seed", range(4))
def test_a_toffoli_between_arbitrary_rotations_is_proved_to_be_just_that(seed):
    def verdict(text, result="a ^ (a & 3 == 3) << 2"):
        return toffolio.verify(circuit_of(text, "a:3", outputs={"a": result}), method="proved").ok

    before, after = (disguised(HADAMARD, "a2", each) for each in (seed, seed + 9))
    assert verdict(f"{before} ccz a0 a1 a2; {after}")
    assert verdict(f"{before} ccz a0 a1 a2; {after}", "a") is False
    assert verdict(f"{before} ccz a0 a1 a2; rz(0.01) a2; {after}") is False


@pytest.mark.parametrize("seed", range(4))
def test_a_table_keeps_the_value_and_the_phase(seed):
    text = disguised(np.array([[0, -1], [1, 0]]), "a0", seed)
    for sign, ok in (("a", True), ("0", False)):
        circuit = circuit_of(text, outputs={"a": "a ^ 1"}, sign=sign)
        assert toffolio.verify(circuit, method="proved").ok is ok


def test_what_the_lift_rounds_is_in_the_tolerance():
    """The two rotations about X differ by so little that the table leaves it out."""
    off = 1.6e-8
    first = rx(1 + off, "a0") + "rz(0.4) a0;" + rx(0.7, "a0")
    (exact,) = matrices_of(circuit_of(rx(1, "a0") + "rz(0.4) a0;" + rx(0.7, "a0")))
    circuit = circuit_of(first + rotations(exact.conj().T, "a0"))
    assert toffolio.verify(circuit, method="proved").tolerance >= math.sin(off / 2)


@pytest.mark.parametrize("text", ["h a0", rx(0.3, "a0"), rx(1e-6, "a0")])
def test_a_superposition_does_not_lift(text):
    with pytest.raises(NoLiftError):
        lift(circuit_of(text))


@pytest.mark.parametrize("text", ["rz(0.3) a0", "cx a0 w0; h w0; measure w0 ?0"])
def test_a_turn_or_a_measurement_that_tells_the_inputs_apart_is_not_idle(text):
    assert toffolio.verify(circuit_of(text), method="proved").ok is False


def test_gates_in_another_order_have_the_same_matrix():
    circuit = circuit_of("h a0; h a1; rz(0.3) a1; cx a0 a1; x a0; h a1; rz(0.2) a0", "a:2")
    assert np.allclose(matrices_of(reordered(circuit)), matrices_of(circuit))


def test_a_table_works_out_an_and_that_an_outcome_steers():
    """The AND of an outcome and c chooses the sign of y, so r becomes that AND."""
    state, forms = sum_of({"yr": 1, "z": 0.3})
    outcome = state.signals.outcome()
    steered = state.signals.both(outcome, forms["c"])
    state.turn_product([forms["y"], steered], 1)
    assert _sum_table(state, forms["y"] | forms["z"])
    assert state.wires[2] == steered
