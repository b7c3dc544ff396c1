"""Blocks are joined at random, under a contract that pretends that no sum ever overflows."""

import random
from contextlib import suppress

import pytest

import toffolio
from toffolio.circuits.arithmetic.adders import add, subtract
from toffolio.circuits.arithmetic.constants import add_constant
from toffolio.circuits.arithmetic.counting import add_tree_sum
from toffolio.circuits.arithmetic.multipliers import multiply, square
from toffolio.circuits.modular.adders import reduce_once
from toffolio.circuits.modular.products import add_word
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.contracts.expr import as_signed, constant, lookup, popcount, var
from toffolio.verify.claims.claim import Claim
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.proof.prove import Prover
from toffolio.verify.trusted.logic.graph import TooLargeError

WIDTH = 6


def add_something(c, rng, a, b, target):
    """Add a number to the target, and return it."""
    match rng.randrange(7):
        case 0:
            add(c, a, target)
            return var("a")
        case 1:
            add(c, b, target, signed=True)
            return as_signed(var("b"), len(b))
        case 2:
            subtract(c, b[1:], target)
            return -(var("b") >> 1)
        case 3:
            add_constant(c, target, k=(k := rng.randint(-3, 9)))
            return constant(k)
        case 4:
            add_tree_sum(c, [*a, *b], target)
            return popcount(var("a")) + popcount(var("b"))
        case 5:
            add_word(c, b, target, table=(table := tuple(rng.choices(range(1, 9), k=8))))
            return lookup(table, var("b"))
    with c.ancillas(6) as product, c.computed(multiply, a, b, product):
        add(c, product, target)
    return var("a") * var("b")


def random_circuit(rng):
    c = Builder()
    a, b, total = c.register("a", 3), c.register("b", 3), c.register("total", WIDTH, role="zero")
    ideal = constant(0)
    for _ in range(rng.randint(2, 3)):
        shift, end = rng.choice((0, 0, 1)), rng.choice((4, 5, WIDTH, WIDTH))
        ideal += add_something(c, rng, a, b, total[shift:end]) << shift
    outputs = {"total": ideal}
    match rng.randrange(3):
        case 0:
            square(c, total, c.register("out", 2 * WIDTH, role="zero"))
            outputs["out"] = ideal**2
        case 1:
            p = rng.randint(5, 31)
            with c.computed(reduce_once, total[:-1], total[-1], p=p):
                c.xor(total[:-1], c.register("out", WIDTH - 1, role="zero"))
            outputs["out"] = ideal % p
    c.promise(outputs, requires=[var("a") < rng.randint(2, 8), var("b") >= rng.choice((0, 0, 2))])
    return c.finish()


def test_what_is_proved_by_blocks_holds_on_every_input():
    rng, proved, wrong = random.Random(0), 0, 0
    for _ in range(100):
        circuit = random_circuit(rng)
        is_right = verify(circuit, method="exhaustive").ok
        wrong += not is_right
        with suppress(TooLargeError):
            if Prover().by_blocks(Claim(circuit), {"a": 0, "b": 2, "total": 0, "out": 0}):
                assert is_right
                proved += 1
    assert min(proved, wrong) >= 20


@pytest.mark.parametrize("signed", [False, True])
def test_a_product_is_proved_row_by_row(signed):
    circuit = toffolio.generate("multiply", n=80, signed=signed)
    report = toffolio.verify(circuit, method="proved")
    assert [each.engine for each in report.lemmas][-1] == "blocks"


@pytest.mark.parametrize(
    ("copies", "claim", "is_right"),
    [(2, "- 16 * a[3]", True), (2, "", False), (2, "+ 48 * a[3]", True), (1, "- 16 * a[3]", False)],
)
def test_only_a_summand_whose_top_bits_repeat_is_read_as_signed(copies, claim, is_right):
    c = Builder()
    a, b, out = c.register("a", 4), c.register("b", 3), c.register("out", 6, role="zero")
    c.xor(a, out[:4])
    c.cx(a[3], *out[4 : 4 + copies])
    for _ in range(2):
        c.call(toffolio.generate("add", n=6, m=3), b, out)
    c.promise({"out": f"a + 2 * b {claim}"})
    assert Prover().by_blocks(Claim(c.finish()), {"a": 0, "b": 0, "out": 0}) is is_right
