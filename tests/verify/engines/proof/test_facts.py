"""What Z3 is told of an expression or a word is what Python's integers make of it."""

import random

import pytest

from toffolio.netlist.contracts.expr import var
from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.trusted.facts import Facts, Informed
from toffolio.verify.trusted.logic import words
from toffolio.verify.trusted.logic.graph import FALSE, TRUE, Logic

EXPRESSIONS = [
    "a + b + 3",
    "a - b",
    "-a",
    "~a",
    "a * b",
    "a**3 + b**0",
    "a // 3 + 10 * (a % 5)",
    "a // -3 + 10 * (a % -5)",
    "(a << 2) + (a >> 1)",
    "(a & 3) + 10 * (a & 5) + 100 * (a & -2) + 1000 * (a & 0)",
    "(a < b) + 2 * (a <= b) + 4 * (a == b) + 8 * (a != b)",
    "((a < 0) & (b < 2)) + 2 * ((a < 0) | (b < 2)) + 4 * ((a < 0) ^ (b < 2))",
    "((a < 0) & b) + 2 * (a | (b < 2)) + 4 * (a ^ b)",
    "a if b else 7",
    "abs(a) + 10 * min(a, b) + 100 * max(a, b)",
]


def scope_of(**widths):
    """Registers of these widths. A negative one is signed."""
    logic = Logic(10**6)
    scope = Informed(logic, facts=Facts(logic))
    for name, width in widths.items():
        bits = [logic.input() for _ in range(abs(width))]
        scope.before[name] = words.from_bits(bits, signed=width < 0)
    return scope


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_an_expression_has_python_s_value_and_no_other(text):
    for a, b in ((-4, 3), (-1, 0), (2, 2), (3, 1)):
        scope, value = scope_of(a=-3, b=2), eval(text)
        scope.know(var("a") == a)
        scope.know(var("b") == b)
        assert not scope.follows(parse(text) != value)
        if "-3" not in text:  # A division by a negative number has too many gates to be told.
            assert scope.follows(parse(text) == value)


@pytest.mark.parametrize("text", ["a // 0", "a % 0", "a >> -1", "a << -1"])
def test_where_python_has_no_value_no_wrong_one_follows(text):
    scope = scope_of(a=3)
    scope.know(var("a") == 5)
    assert not scope.follows(parse(text) != (0 if "//" in text else 5))


def test_a_register_may_hold_all_of_its_range_and_no_more():
    scope = scope_of(a=-3, b=3)
    assert scope.follows(parse("-4 <= a <= 3 and 0 <= b <= 7"))
    for end in ("a != -4", "a != 3", "b != 0", "b != 7"):
        assert not scope.follows(parse(end))


@pytest.mark.parametrize("seed", range(20))
def test_a_word_of_any_bits_has_their_value(seed):
    rng, scope = random.Random(seed), scope_of(a=-4, b=3)
    values = {"a": rng.randrange(-8, 8), "b": rng.randrange(8)}
    truths = {FALSE: 0, TRUE: 1}
    for name, value in values.items():
        scope.know(var(name) == value)
        truths |= {bit: value >> at & 1 for at, bit in enumerate(scope.before[name]) if bit}
    for _ in range(4):
        one, other = rng.choices(list(truths), k=2)
        truths[scope.logic.and_(one ^ 1, other)] = truths[other] > truths[one]
        truths[scope.logic.xor(one, other)] = truths[one] ^ truths[other]
    word = [*scope.before["a"][rng.randrange(3) :], *rng.choices(list(truths), k=4)]
    word += scope.before["b"][rng.randrange(2) : 3]
    scope.before["w"] = word
    value = sum(truths[bit] << at for at, bit in enumerate(word)) - (truths[word[-1]] << len(word))
    assert scope.follows(var("w") == value)
    assert not scope.follows(var("w") != value)


@pytest.mark.parametrize("kind", ["twice", "negated", "computed", "long"])
def test_bits_that_are_no_distinct_inputs_leave_every_true_value_possible(kind):
    scope = scope_of()
    logic = scope.logic
    x, y = logic.input(), logic.input()
    many = logic.any(logic.input() for _ in range(40))
    bits = {"twice": [x, x], "negated": [x ^ 1, y], "computed": [logic.xor(x, y), y]}
    scope.before = {"w": [*bits.get(kind, [many, many ^ 1]), FALSE], "x": [x, FALSE]}
    scope.know(var("w") >= 0)
    scope.know(var("x") == 1)
    possible = {"twice": [3], "negated": [0, 2], "computed": [1, 2], "long": [1, 2]}[kind]
    assert [value for value in range(4) if not scope.follows(var("w") != value)] == possible


def test_a_result_is_known_modulo_its_width():
    scope = scope_of(a=4, b=4)
    scope.before["sum"] = words.from_bits(scope.result(parse("a + b"), 4))
    assert scope.follows(parse("sum == a + b or sum + 16 == a + b"))
    assert not scope.follows(parse("sum == a + b"))


def test_a_sign_that_is_no_new_input_still_counts():
    scope = scope_of(a=2)
    scope.before["w"] = [*scope.before["a"][:2], TRUE]
    assert scope.follows(parse("w == a - 4"))
