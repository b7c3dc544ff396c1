"""An exhaustive check finds a fault on one input, wherever that falls in a batch."""

import pytest

import toffolio
from toffolio import Builder
from toffolio.verify.engines.sliced.layout import LANES


def wrong_at(width, value, fault):
    c = Builder()
    a, (flag,) = c.register("a", width), c.register("flag", 1, role="zero")
    zeros = [wire for i, wire in enumerate(a) if not value >> i & 1]
    if fault == "phase":
        c.mcz(a, negated=zeros)
    elif fault == "ancilla":
        with c.ancillas(1) as (spare,):
            c.mcx(a, spare, negated=zeros)
    elif fault != "sign":
        c.mcx(a, flag, negated=zeros)
    c.promise(
        ensures=["final(flag) == 0"] if fault == "condition" else [],
        sign=f"a == {value}" if fault == "sign" else None,
    )
    return c.finish()


@pytest.mark.parametrize("fault", ["value", "condition", "phase", "sign", "ancilla"])
@pytest.mark.parametrize(
    ("width", "values"),
    # Integers judge 7 bits, 64 inputs at a time. The kernel judges 13 bits by itself.
    [(7, [0, 1, 63, 64, 127]), (13, [0, LANES - 1, LANES, 2**13 - 1])],
    ids=["integers", "kernel"],
)
def test_a_fault_on_one_input_is_found(width, values, fault):
    for value in values:
        assert toffolio.verify(wrong_at(width, value, fault), method="exhaustive").ok is False


@pytest.mark.parametrize("fault", ["value", "ancilla"])
@pytest.mark.parametrize("value", [LANES - 2, LANES - 1, LANES, 2**12 - 1])
def test_a_function_is_asked_about_the_inputs_at_the_ends_of_a_batch(value, fault):
    report = toffolio.verify(wrong_at(12, value, fault), function=lambda a: {}, method="exhaustive")
    assert (report.ok, report.counterexample.inputs["a"]) == (False, value)


def test_each_seed_draws_other_inputs():
    """One input in 2^16 is wrong, so 2^20 samples miss it with a chance of e^-16."""
    c = Builder()
    a, (flag,) = c.register("a", 64), c.register("flag", 1, role="zero")
    c.mcx(a[20:36], flag, negated=[a[i] for i in (21, 22, 26, 29, 30, 31, 34)])
    c.promise()
    reports = [toffolio.verify(c.finish(), samples=2**20, seed=seed) for seed in range(3)]
    assert [each.ok for each in reports] == [False] * 3
    assert len({each.inputs for each in reports}) > 1
