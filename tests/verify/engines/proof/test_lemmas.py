"""Each part of the prover is given small random lemmas, and may accept only the true ones.

The truth comes from trying every input on integers.
"""

import math
import random
from itertools import product

import pytest
from check_specimens import idle

from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.effort import Effort
from toffolio.verify.trusted import bounds, merging, settling, solver, tables
from toffolio.verify.trusted.algebra import Rewriting, interpolated
from toffolio.verify.trusted.diagrams import Diagrams
from toffolio.verify.trusted.doubts import Doubts
from toffolio.verify.trusted.gates import ByGates
from toffolio.verify.trusted.logic import words
from toffolio.verify.trusted.logic.graph import AND, FALSE, INPUT, TRUE, Logic, TooLargeError
from toffolio.verify.trusted.numbers import Numbers
from toffolio.verify.trusted.quadratic import Quadratics
from toffolio.verify.trusted.symbolic import Trace

INPUTS, BUDGET = 4, 10**6
ROWS = range(2**INPUTS)
EVERY_ROW = 2 ** len(ROWS) - 1


def random_bits(logic, rng, count=14):
    """Bits of logic, each with its truth table as an integer."""
    columns = [sum(1 << row for row in ROWS if row >> place & 1) for place in range(INPUTS)]
    found = [(logic.input(), column) for column in columns] + [(FALSE, 0), (TRUE, EVERY_ROW)]
    for _ in range(count):
        (a, left), (b, right) = rng.choices(found, k=2)
        if rng.random() < 0.3:
            a, left = a ^ 1, left ^ EVERY_ROW
        if rng.random() < 0.5:
            found.append((logic.xor(a, b), left ^ right))
            continue
        try:
            found.append((logic.and_(a, b), left & right))
        except TooLargeError:  # A quadratic form takes no third factor.
            continue
    return found


def node_values(logic, row):
    values, inputs = [0], (row >> place & 1 for place in range(INPUTS))
    for kind, a, b in logic.nodes[1:]:
        x, y = values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1
        values.append(next(inputs) if kind == INPUT else x & y if kind == AND else x ^ y)
    return values


def held(word, values):
    """The integer in two's complement."""
    bits = [values[bit >> 1] ^ bit & 1 for bit in word]
    return sum(bit << place for place, bit in enumerate(bits)) - (bits[-1] << len(bits))


def random_terms(rng, nodes):
    return [
        (tuple(sorted(rng.sample(nodes, rng.randrange(3)))), rng.randint(-5, 5))
        for _ in range(rng.randint(1, 6))
    ]


def worth(terms, values):
    return sum(weight * math.prod(values[node] for node in nodes) for nodes, weight in terms)


@pytest.mark.parametrize(
    "new_logic",
    [
        lambda: Diagrams(BUDGET, Effort(), range(1, INPUTS + 1)),
        lambda: Quadratics(BUDGET, Effort(), INPUTS),
    ],
    ids=["diagrams", "quadratics"],
)
def test_canonical_bits_are_equal_just_if_their_tables_are(new_logic):
    rng = random.Random(0)
    for _ in range(100):
        pairs = set(random_bits(new_logic(), rng, 30))
        assert len({bit for bit, _ in pairs}) == len({table for _, table in pairs}) == len(pairs)


@pytest.mark.parametrize("steps", [1, 48])
def test_nodes_that_agree_by_chance_are_not_merged(monkeypatch, steps):
    monkeypatch.setattr(merging, "_PATTERNS", 2)
    monkeypatch.setattr(merging, "_ALL", 0b11)
    monkeypatch.setattr(merging, "_LOCAL_STEPS", steps)
    rng = random.Random(0)
    for _ in range(40):
        logic = merging.MergingLogic(BUDGET, Effort())
        pairs = random_bits(logic, rng)
        for row in ROWS:
            values = node_values(logic, row)
            assert all(values[bit >> 1] ^ bit & 1 == table >> row & 1 for bit, table in pairs)


@pytest.mark.parametrize("patterns", [1, 3])
@pytest.mark.parametrize("text", ["a * b", "a ** 2", "a * b + a + 1", "(a - 2) * b"])
def test_bits_that_only_look_like_a_product_are_not_taken_for_it(monkeypatch, text, patterns):
    monkeypatch.setattr(merging, "_PATTERNS", patterns)
    monkeypatch.setattr(merging, "_ALL", 2**patterns - 1)
    rng, circuit = random.Random(0), idle({"a": 2, "b": 2})
    for _ in range(15):
        scope = ByGates(logic := merging.MergingLogic(BUDGET, Effort()))
        bits = [bit for bit, _ in random_bits(logic, rng, rng.randrange(20))]
        scope.start(circuit, bits[:INPUTS])
        # The circuit computes only the lowest bits of the product, or none.
        a, b = (words.from_bits(scope.before[name][: rng.randrange(3)]) for name in "ab")
        words.multiply(logic, a, b)
        scope.run(circuit, Trace(logic, scope.wires(circuit), iter(())))
        word = scope.word(parse(text))
        for row in ROWS:
            assert held(word, node_values(logic, row)) == eval(text, {"a": row % 4, "b": row // 4})


def test_a_known_range_gives_only_true_bounds():
    rng = random.Random(0)
    for _ in range(300):
        numbers = Numbers(logic := Logic(BUDGET))
        inputs = [logic.input() for _ in range(INPUTS)]
        word = [rng.choice([bit, bit, bit, bit, bit ^ 1, FALSE, TRUE]) for bit in inputs]
        word[-1] = rng.choice([FALSE, FALSE, word[-1]])
        low, high = sorted(rng.choices(range(8), k=2))
        numbers.note_range(word, low, high)
        factor = rng.choice([1, 1, -1, 3])
        weights = [rng.choice([factor << place] * 4 + [0, 1]) for place in range(INPUTS)]
        terms = [((bit >> 1,), weight) for bit, weight in zip(inputs, weights, strict=True)]
        found = numbers.bounded([*terms, ((), 1)])
        for values in (node_values(logic, row) for row in ROWS):
            if low <= held(word, values) <= high:
                assert found.low <= worth(terms, values) + 1 <= found.high


@pytest.mark.parametrize("modulus", [2, 3, 4, 7, 16])
def test_rewriting_keeps_a_polynomial_s_value(modulus):
    rng = random.Random(modulus)
    for _ in range(20):
        random_bits(logic := Logic(BUDGET), rng)
        rows = [node_values(logic, row) for row in ROWS]
        terms = random_terms(rng, range(1, len(logic.nodes)))
        rewriting = Rewriting(logic, terms, modulus)
        while True:
            now = rewriting.terms()
            assert all((worth(now, row) - worth(terms, row)) % modulus == 0 for row in rows)
            assert rewriting.size == len(now)
            if not rewriting.step():
                break


def test_a_table_is_its_polynomial():
    rng = random.Random(0)
    for _ in range(20):
        bits = rng.choices(random_bits(logic := Logic(BUDGET), rng), k=3)
        table = rng.choices(range(-4, 5), k=8)
        terms = interpolated([bit for bit, _ in bits], table)
        for row in ROWS:
            index = sum((column >> row & 1) << place for place, (_, column) in enumerate(bits))
            assert worth(terms, node_values(logic, row)) == table[index]


@pytest.mark.parametrize("cases", [1, 2000])
def test_no_bound_inside_a_polynomial_s_range_is_shown(monkeypatch, cases):
    monkeypatch.setattr(bounds, "_MOST_CASES", cases)
    rng, logic = random.Random(0), Logic(BUDGET)
    for _ in range(200):
        terms = random_terms(rng, range(INPUTS))
        values = [worth(terms, row) for row in product((0, 1), repeat=INPUTS)]
        least, most = min(values), max(values)
        low, high = bounds.extremes(terms)
        assert low <= least <= most <= high
        assert not bounds.stays_within(logic, terms, least + 1, most + 99)
        assert not bounds.stays_within(logic, terms, least - 99, most - 1)
        assert cases == 1 or bounds.stays_within(logic, terms, least, most)


def test_tables_settle_just_the_bits_that_are_never_true():
    rng = random.Random(0)
    for _ in range(30):
        pairs = random_bits(logic := Logic(BUDGET), rng, 30)
        found = tables.never_true(logic, [bit for bit, _ in pairs], [])
        assert found == {bit for bit, table in pairs if not table}


def random_doubts(rng):
    """Doubts, and the table of the legal inputs on which any is true."""
    pairs = random_bits(logic := Logic(BUDGET), rng)
    doubts, (legal, legal_rows) = rng.choices(pairs, k=2), rng.choice(pairs)
    failing = (doubts[0][1] | doubts[1][1]) & legal_rows
    free = [bit for bit, _ in pairs[:INPUTS]]
    return logic, Doubts([bit for bit, _ in doubts], [legal], free, []), failing


@pytest.mark.parametrize(
    "limit",
    [("_MOST_INPUTS", 16), ("_MOST_INPUTS", 1), ("_MOST_TABLE_BITS", 0)],
    ids=["by tables", "by both", "by the solver"],
)
def test_doubts_are_settled_just_if_no_legal_input_makes_one_true(monkeypatch, limit):
    monkeypatch.setattr(tables, *limit)
    rng = random.Random(0)
    for _ in range(150):
        logic, doubts, failing = random_doubts(rng)
        assert settling.is_soon_settled(logic, doubts) == (not failing)
        found = settling.failing_input(logic, doubts, lambda _: None)
        assert (found is None) == (not failing)
        if found:
            assert failing >> sum(bit << place for place, bit in enumerate(found[0])) & 1


@pytest.mark.parametrize("silences", [3, 30])
def test_no_answer_from_the_solver_is_not_taken_for_no(monkeypatch, silences):
    monkeypatch.setattr(tables, "_MOST_TABLE_BITS", 0)
    logic, ask = Logic(BUDGET), solver.Solver.can_be_true
    bit = logic.input()
    doubts = Doubts([bit], [], [bit], [])

    def answer_late():
        answers = iter([None] * silences)
        monkeypatch.setattr(solver.Solver, "can_be_true", lambda *args: next(answers, ask(*args)))

    answer_late()
    assert not settling.is_soon_settled(logic, doubts)
    answer_late()
    assert settling.failing_input(logic, doubts, lambda _: None) == ([1], [])
