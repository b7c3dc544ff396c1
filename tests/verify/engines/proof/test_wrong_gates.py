"""One circuit for each way to be wrong, at one value of a register, which no sample holds."""

import pytest
from check_specimens import holds, idle, with_rows

import toffolio
from toffolio import Builder
from toffolio.netlist.gates import NONE, Gate

NEEDLE = 0x9E37_79B9
FOUND, P, Q, SPARE, OTHER = "found", "p", "q", "spare", "other"

# Rows of a gate, its wires and its outcome. `found` is 1 only at the needle, p and q are
# inputs, and `spare` and `other` are ancillas.
FAULTS = {
    "a flipped bit": [(Gate.CX, [FOUND, P], NONE)],
    "a Toffoli": [(Gate.CCX, [FOUND, P, Q], NONE)],
    "an exchange": [(Gate.CSWAP, [FOUND, P, Q], NONE)],
    "a flip between exchanges that never run": [
        (Gate.CSWAP, [SPARE, FOUND, OTHER], NONE),
        (Gate.CX, [FOUND, P], NONE),
        (Gate.CSWAP, [SPARE, FOUND, OTHER], NONE),
    ],
    "a dirty ancilla": [(Gate.CX, [FOUND, SPARE], NONE)],
    "a sign": [(Gate.Z, [FOUND], NONE)],
    "a sign of three wires": [(Gate.CCZ, [FOUND, P, Q], NONE)],
    "an AND on a 1": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.AND, [P, Q, SPARE], NONE),
        (Gate.UNAND, [P, Q, SPARE], NONE),
    ],
    "an AND that is used as a Toffoli": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.AND, [P, Q, SPARE], NONE),
        (Gate.CCX, [P, Q, SPARE], NONE),
        (Gate.CX, [FOUND, SPARE], NONE),
    ],
    "an uncomputation of what is not there": [(Gate.UNAND, [FOUND, P, SPARE], NONE)],
    "an unrepaired measurement": [(Gate.CX, [FOUND, SPARE], NONE), (Gate.MEASURE, [SPARE], 0)],
    "an unrepaired measurement after a clean one": [
        (Gate.MEASURE, [OTHER], 0),
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.MEASURE, [SPARE], 1),
    ],
    "a flip that only one outcome undoes": [
        (Gate.MEASURE, [SPARE], 0),
        (Gate.CX, [FOUND, P], NONE),
        (Gate.CX, [FOUND, P], 0),
    ],
    "a repair of nothing": [(Gate.MEASURE, [SPARE], 0), (Gate.Z, [FOUND], 0)],
    "an unrepaired outcome that also steers": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.MEASURE, [SPARE], 0),
        (Gate.X, [P], 0),
        (Gate.X, [P], 0),
    ],
    "a flip on one outcome": [(Gate.MEASURE, [SPARE], 0), (Gate.CX, [FOUND, P], 0)],
    "an exchange on one outcome": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.MEASURE, [OTHER], 0),
        (Gate.SWAP, [SPARE, OTHER], 0),
        (Gate.CX, [FOUND, SPARE], NONE),
    ],
    "an exchange that only one outcome makes": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.MEASURE, [OTHER], 0),
        (Gate.SWAP, [SPARE, OTHER], 0),
        (Gate.CX, [FOUND, OTHER], NONE),
    ],
    "an exchange with an ancilla": [
        (Gate.CX, [FOUND, SPARE], NONE),
        (Gate.SWAP, [SPARE, OTHER], NONE),
        (Gate.CX, [FOUND, SPARE], NONE),
    ],
    "an AND that only one outcome makes": [
        (Gate.MEASURE, [OTHER], 0),
        (Gate.AND, [FOUND, P, SPARE], 0),
        (Gate.CCX, [FOUND, P, SPARE], NONE),
    ],
    "a flip on two outcomes together": [
        (Gate.MEASURE, [SPARE], 0),
        (Gate.MEASURE, [SPARE], 1),
        (Gate.X, [OTHER], 0),
        (Gate.CCX, [FOUND, OTHER, P], 1),
        (Gate.X, [OTHER], 0),
    ],
}


def faulty(rows, **promise):
    """A circuit that would be idle without the rows."""
    c = Builder()
    a, (p,), (q,) = c.register("a", 32), c.register("p", 1), c.register("q", 1)
    with c.computed(holds, a, NEEDLE) as found, c.ancillas(2) as (spare, other):
        wires = {FOUND: found, P: p, Q: q, SPARE: spare, OTHER: other}
    c.promise(**promise)
    added = [[gate, *[*map(wires.get, on), NONE, NONE][:3], outcome] for gate, on, outcome in rows]
    return with_rows(c.finish(), lambda old: old[: len(old) // 2] + added + old[len(old) // 2 :])


def failing_value(circuit, **options):
    report = toffolio.verify(circuit, method="proved", **options)
    assert report.ok is False
    return report.counterexample.inputs["a"]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_rare_fault_is_found(fault):
    assert failing_value(faulty(FAULTS[fault])) == NEEDLE


@pytest.mark.parametrize(
    "fault", ["a flipped bit", "a dirty ancilla", "a sign", "a repair of nothing"]
)
def test_a_rare_fault_in_either_of_two_circuits_is_found(fault):
    right, wrong = faulty([]), faulty(FAULTS[fault])
    assert failing_value(right, equals=wrong) == failing_value(wrong, equals=right) == NEEDLE


@pytest.mark.parametrize(
    "promise",
    [
        {"outputs": {"p": f"p ^ (a * 3 == {3 * NEEDLE})"}},
        {"sign": f"a * 3 == {3 * NEEDLE}"},
        {"ensures": f"final(a) * 3 != {3 * NEEDLE}"},
    ],
    ids=["value", "sign", "condition"],
)
def test_a_promise_that_is_rarely_broken_is_found(promise):
    assert failing_value(idle({"a": 32, "p": 1}, **promise)) == NEEDLE


def test_a_condition_reads_the_registers_as_they_end():
    assert failing_value(faulty(FAULTS["a flipped bit"], ensures="final(p) == p")) == NEEDLE


@pytest.mark.parametrize("condition", [f"a + p <= {NEEDLE + 1}", f"a + p >= {NEEDLE + 1}"])
def test_a_fault_at_the_edge_of_a_precondition_is_found(condition):
    assert failing_value(faulty(FAULTS["a flipped bit"], requires=condition)) == NEEDLE


def test_a_fault_that_a_precondition_rules_out_excuses_no_other():
    ruled_out = (Gate.CX, [Q, SPARE], NONE)
    assert toffolio.verify(faulty([ruled_out], requires="q + p == p"), method="proved").ok
    rows = [ruled_out, *FAULTS["a flipped bit"]]
    assert failing_value(faulty(rows, requires="q + p == p")) == NEEDLE
