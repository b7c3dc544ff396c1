"""Lemmas about integers that are false on some small input must not be accepted.

A lemma's number passes through two registers, as from one block to the next. Its true values
come from `evaluate`, on every legal input.
"""

import random
from contextlib import suppress

import pytest
from check_specimens import idle

from toffolio.netlist.contracts.expr import (
    constant,
    lookup,
    popcount,
    substitute,
    total,
    var,
    where,
)
from toffolio.netlist.contracts.semantics import evaluate
from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.effort import Effort
from toffolio.verify.trusted.blocks import ByBlocks
from toffolio.verify.trusted.calls import Calls
from toffolio.verify.trusted.gates import ByGates
from toffolio.verify.trusted.logic import words
from toffolio.verify.trusted.logic.graph import FALSE, TooLargeError
from toffolio.verify.trusted.merging import MergingLogic
from toffolio.verify.trusted.numbers import Numbers
from toffolio.verify.trusted.spans import count_free_bits
from toffolio.verify.trusted.summaries import Summaries

A, B, X = var("a"), var("b"), var("x")


def random_expr(rng, leaves, depth=2):
    if not depth:
        return rng.choice(leaves)
    u, v = (random_expr(rng, leaves, rng.randrange(depth)) for _ in range(2))
    k = rng.randint(1, 6)
    forms = [
        *(lambda: u + v, lambda: u - v, lambda: u * v, lambda: -u, lambda: u ^ v),
        *(lambda: u + k, lambda: k - u, lambda: u * k, lambda: k * u - v, lambda: u << k % 3),
        *(lambda: u % k, lambda: u // k, lambda: u % -k, lambda: u // -k, lambda: u >> k % 3),
        *(lambda: u % 0, lambda: u // 0, lambda: u >> -1, lambda: (4 * u + k) >> 2),
        *(lambda: abs(u - k), lambda: (u - k) ** 2, lambda: popcount(u), lambda: u & k),
        lambda: where(u < k, u, v),
        lambda: lookup(rng.choices(range(-3, 9), k=8), u),
    ]
    return rng.choice(forms)()


def started(rng, new_scope):
    """A scope on two registers with narrowed ranges, and their legal values."""
    low, high = rng.choice([(0, 7), (0, 7), (0, 5), (0, 4), (1, 6), (2, 5), (4, 7), (4, 6)])
    circuit = idle({"a": 3, "b": 2}, requires=[f"a >= {low}", f"a <= {high}"])
    scope = new_scope(MergingLogic(10**6, Effort()))
    scope.start(circuit, [scope.logic.input() for _ in range(count_free_bits(circuit))])
    return scope, [{"a": a, "b": b} for a in range(low, high + 1) for b in range(4)]


def by_blocks(logic):
    return ByBlocks(logic, Calls({}))


def accepts(scope, bits, expr):
    with suppress(TooLargeError):
        return set(scope.mismatches(bits, expr)) <= {FALSE}
    return False


def check_bounds(scope, expr, values):
    found, least, most = scope.value(expr), min(values), max(values)
    assert found.low <= least <= most <= found.high, expr
    for false in (expr < most, expr <= most - 1, constant(least) < expr):
        assert scope.broken(false) != FALSE, false
    worst = max(most, -least)
    for false in (abs(expr) < worst, abs(expr) <= worst - 1):
        assert scope.broken(false) != FALSE, false


@pytest.mark.parametrize("seed", range(8))
def test_a_number_from_a_block_is_not_taken_for_another(seed):
    rng, accepted = random.Random(seed), 0
    for _ in range(40):
        scope, inputs = started(rng, by_blocks)
        first, width, signed = random_expr(rng, [A, B]), rng.randint(2, 6), rng.random() < 0.3
        scope.before["x"] = words.from_bits(scope.result(first, width), signed=signed)
        lowest = -(2 ** (width - 1)) if signed else 0
        for each in inputs:
            each["x"] = (evaluate(first, each) - lowest) % 2**width + lowest
        second = random_expr(rng, [X, X, A], rng.randrange(3))
        values = [evaluate(second, each) for each in inputs]
        check_bounds(scope, second, values)

        bits, ideal, k = (
            scope.result(second, 6),
            substitute(second, {"x": first}),
            rng.randint(1, 9),
        )
        for claimed in (ideal, ideal + 32, ideal % k, ideal % -k, ideal % max(*values, 1), first):
            if accepts(scope, bits, claimed):
                accepted += 1
                assert [evaluate(claimed, each) % 64 for each in inputs] == [v % 64 for v in values]
    assert accepted >= 10  # Or the test would show nothing.


@pytest.mark.parametrize("new_scope", [by_blocks, ByGates])
@pytest.mark.parametrize("seed", range(4))
def test_a_number_from_gates_is_not_taken_for_another(new_scope, seed):
    rng = random.Random(seed)
    for _ in range(25):
        scope, inputs = started(rng, new_scope)
        first, width = random_expr(rng, [A, B]), rng.randint(2, 5)
        gates = ByGates(scope.logic)
        gates.before = scope.before
        bits = words.low_bits(gates.word(first), width)
        scope.before["x"] = words.from_bits(bits)
        for each in inputs:
            each["x"] = evaluate(first, each) % 2**width
        for expr in (X, X - first, X - first + rng.randint(-3, 3), 2 * X + A):
            check_bounds(scope, expr, [evaluate(expr, each) for each in inputs])
        for claimed in (first + 2 ** (width - 1), first % 3, first + A * B):
            if accepts(scope, bits, claimed):
                assert all(evaluate(claimed, each) % 2**width == each["x"] for each in inputs)


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("a // 3", "a % 3"),
        ("(a + b) >> 1", "a // 2 + b // 2"),
        ("(a + b) >> 1", "(2 * (a >> 1) + 2 * (b >> 1)) >> 1"),
        ("a + 9 if b == 1 else b", "a + 9"),
        # Too wide to tabulate.
        ("abs(1000 * a - b - 3000)", "(1000 * a - b - 3000) ** 2"),
    ],
)
def test_an_operator_is_not_taken_for_another(text, other):
    scope, inputs = started(random.Random(2), by_blocks)
    expr, values = parse(text), [eval(text, dict(each)) for each in inputs]
    assert values != [eval(other, dict(each)) for each in inputs]
    check_bounds(scope, expr, values)
    assert not accepts(scope, scope.result(expr, 30), parse(other))


def test_a_long_sum_is_kept_apart_for_each_set_of_bits():
    logic, long_sum = MergingLogic(10**6, Effort()), total([A] * 40)
    numbers = Numbers(logic)
    for value in (3, 5):
        scope = Summaries(logic, numbers)
        scope.before["a"] = words.constant(value)
        assert scope.value(long_sum).high == 40 * value
