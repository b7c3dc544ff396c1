"""A check that claims all outcomes finds a fault that needs two of them to be 1."""

import pytest
from check_specimens import with_rows

import toffolio
from toffolio import Builder
from toffolio.netlist.gates import NONE, Gate
from toffolio.verify.engines.sliced import outcomes

# Each takes wires that hold two outcomes, a clean wire, and the wire that it must not harm.


def toffoli(c, first, second, spare, a):
    c.ccx(first, second, a)


def sign(c, first, second, spare, a):
    c.ccz(first, second, a)


def through_a_copy(c, first, second, spare, a):
    with c.computed(Builder.cx, first, spare):
        c.ccx(spare, second, a)


def through_a_swap(c, first, second, spare, a):
    with c.computed(Builder.swap, first, spare):
        c.ccx(spare, second, a)


def through_a_swap_the_other_way(c, first, second, spare, a):
    with c.computed(Builder.swap, spare, first):
        c.ccx(spare, second, a)


def through_a_controlled_swap(c, first, second, spare, a):
    with c.computed(Builder.cswap, a, spare, first):
        c.cz(spare, second)


def through_a_toffoli(c, first, second, spare, a):
    with c.computed(Builder.ccx, a, first, spare):
        c.cz(spare, second)


def through_an_and(c, first, second, spare, a):
    with c.computed(Builder.and_, a, first, spare):
        c.cz(spare, second)


def on_two_outcomes(harm):
    c = Builder()
    (a,) = c.register("a", 1)
    with c.ancillas(3) as (first, second, spare):
        measured = {first: c.measure(first), second: c.measure(second)}
        for wire, outcome in measured.items():
            c.x(wire, when=outcome)
        harm(c, first, second, spare, a)
        for wire, outcome in measured.items():
            c.x(wire, when=outcome)
    c.promise()
    return c.finish()


@pytest.mark.parametrize(
    "harm",
    [
        toffoli,
        sign,
        through_a_copy,
        through_a_swap,
        through_a_swap_the_other_way,
        through_a_controlled_swap,
        through_a_toffoli,
        through_an_and,
    ],
)
def test_a_product_of_two_outcomes_is_found(harm):
    assert toffolio.verify(on_two_outcomes(lambda *_: None), method="exhaustive").ok
    assert toffolio.verify(on_two_outcomes(harm), method="exhaustive").ok is False


def test_a_product_of_outcomes_in_the_second_circuit_is_found():
    right, wrong = on_two_outcomes(lambda *_: None), on_two_outcomes(toffoli)
    assert toffolio.verify(right, equals=wrong, method="exhaustive").ok is False


def test_a_condition_may_multiply_outcomes_where_no_gate_does():
    c = Builder()
    for wire in c.register("out", 2, role="zero"):
        c.x(wire, when=c.measure(wire))
    c.promise(ensures="final(out) < 3")
    assert toffolio.verify(c.finish(), method="exhaustive").ok is False


def test_a_circuit_too_long_to_analyse_may_multiply_outcomes(monkeypatch):
    monkeypatch.setattr(outcomes, "_MOST_ANALYSED_GATES", 3)
    assert toffolio.verify(on_two_outcomes(toffoli), method="exhaustive").ok is False


def test_an_uncomputation_on_one_outcome_makes_its_wire_depend_on_that():
    c = Builder()
    a, b, out = c.register("q", 3)
    with c.ancillas(1) as (both,):
        c.promise()
    rows = [
        [Gate.MEASURE, both, NONE, NONE, 0],
        [Gate.MEASURE, both, NONE, NONE, 1],
        [Gate.AND, a, b, both, NONE],
        [Gate.CX, both, out, NONE, 1],
        [Gate.UNAND, a, b, both, 0],
        [Gate.CX, both, out, NONE, 1],  # Undoes the first flip, unless outcome 0 is 1.
        [Gate.AND, a, b, both, 0],
        [Gate.UNAND, a, b, both, NONE],
    ]
    assert toffolio.verify(with_rows(c.finish(), lambda _: rows), method="exhaustive").ok is False
