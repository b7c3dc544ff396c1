"""A controlled circuit is proved from its blocks once with the control off, and once with it on."""

from dataclasses import replace

import pytest

import toffolio
from toffolio.verify.claims.claim import Claim
from toffolio.verify.engines.proof.prove import Prover


def copy_of_a_sum(fault):
    c = toffolio.Builder()
    (control,), a, b, out = (
        c.register(name, width) for name, width in [("control", 1), ("a", 4), ("b", 4), ("out", 4)]
    )
    with c.computed(toffolio.Builder.call, toffolio.generate("add", n=4), a, b):
        for source, target in zip(b, out, strict=True):
            c.ccx(control, source, target)
    fault(c, control, out[0])
    c.promise({"out": "out ^ (a + b) if control else out"})
    return c.finish()


def flip_when_off(c, control, wire):
    c.x(wire), c.cx(control, wire)


def negate_when_off(c, control, _):
    c.x(control), c.z(control), c.x(control)


@pytest.mark.parametrize("anchor", [0, 1])
@pytest.mark.parametrize(
    ("fault", "is_right"),
    [
        (lambda *_: None, True),
        (toffolio.Builder.cx, False),
        (flip_when_off, False),
        (lambda c, control, _: c.z(control), False),
        (negate_when_off, False),
    ],
)
def test_each_case_and_the_sign_between_them_must_be_right(fault, is_right, anchor):
    inputs = {"control": anchor, "a": 1, "b": 2, "out": 3}
    assert Prover().by_blocks(Claim(copy_of_a_sum(fault)), inputs) == is_right


@pytest.mark.parametrize("modulus", [8191, pytest.param(2**61 - 1, marks=pytest.mark.slow)])
def test_a_controlled_modular_product_is_proved_by_its_blocks(modulus):
    circuit = toffolio.generate("mod-multiply", modulus=modulus).controlled()
    assert Prover().by_blocks(Claim(circuit), {"control": 1, "a": 2, "b": 3, "out": 0})


def test_a_block_s_own_global_sign_cannot_hide_a_sign_between_the_cases():
    """It stands in, and its mirror image does not. The middle disturbs them only in one case."""
    c = toffolio.Builder("minus one")
    (wire,) = c.register("a", 1)
    for _ in range(2):
        c.x(wire)
        c.z(wire)
    c.promise({})
    block = c.finish()

    c = toffolio.Builder("signed by its control")
    (control,), (a,) = c.register("control", 1), c.register("a", 1)
    with c.computed(toffolio.Builder.call, block, a):
        c.cx(control, a)
    c.z(control)
    c.promise({"a": "a + 1 if control else a"})
    circuit = c.finish()
    forwards, backwards = circuit.calls
    unnamed = replace(backwards, circuit=replace(backwards.circuit, origin=None))
    circuit = replace(circuit, calls=(forwards, unnamed))
    assert toffolio.verify(circuit, method="exhaustive").ok is False
    assert not Prover().by_blocks(Claim(circuit), {"control": 0, "a": 0})
