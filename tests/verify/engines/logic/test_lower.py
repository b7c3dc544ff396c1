"""An expression means the same on integers, in the kernel and as clauses."""

import numpy as np
from hypothesis import example, given, settings, strategies as st

from toffolio.netlist.building.builder import Builder
from toffolio.netlist.contracts.expr import constant, lookup, node, total, var, where
from toffolio.netlist.contracts.semantics import OPERATORS, evaluate
from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.claims.batch import Batch
from toffolio.verify.claims.claim import Claim
from toffolio.verify.engines.sliced.fused import fuse
from toffolio.verify.engines.sliced.layout import new_state
from toffolio.verify.engines.sliced.machine import Machine, execute
from toffolio.verify.engines.sliced.program import link
from toffolio.verify.trusted import algebra
from toffolio.verify.trusted.arithmetic import Arithmetic
from toffolio.verify.trusted.logic import words
from toffolio.verify.trusted.logic.graph import Logic
from toffolio.verify.trusted.solver import solver_for

UNARY = ("neg", "invert", "abs", "popcount", "isqrt")
BINARY = sorted(OPERATORS.keys() - {*UNARY, "if", "shl", "pow_mod", "gf_multiply"})
FUNCTIONS = (
    "isqrt(a * b * 3 + b)",
    "pow(a, b, 11)",
    "pow(b, a, 6)",
    "pow(3, b, a)",
    "pow(a, b, 1)",
    "gf_multiply(a, b, 11)",
    "gf_multiply(a, 13, b)",
)
WIDTH = 40


def compound(inner):
    return st.one_of(
        st.builds(node, st.sampled_from(BINARY), inner, inner),
        st.builds(node, st.sampled_from(BINARY), inner, inner),
        st.builds(node, st.sampled_from(UNARY), inner),
        st.builds(lambda value, by: value << by, inner, leaves),
        st.builds(where, inner, inner, inner),
        st.builds(total, st.lists(inner, min_size=3, max_size=4)),
        st.builds(pow, inner, st.integers(0, 3)),
        st.builds(lookup, st.lists(st.integers(-20, 20), max_size=9), inner),
    )


leaves = st.sampled_from("abab").map(var) | st.integers(-9, 9).map(constant)
expressions = st.recursive(leaves, compound, max_leaves=6)


def each_operator(test):
    """Make sure of the operators whose edge cases are many."""
    for symbol in ("//", "%", "<<", ">>", "*", "-", "<", "<="):
        for text in (f"a {symbol} b", f"b {symbol} a", f"a {symbol} (b - 3)", f"a {symbol} 4"):
            test = example(parse(text))(test)
    for text in FUNCTIONS:
        test = example(parse(text))(test)
    return settings(max_examples=100)(given(expressions)(test))


def holder(expr):
    """A signed and an unsigned register, and `out`, which starts as the expression."""
    c = Builder()
    c.register("a", 4, signed=True)
    c.register("b", 3)
    c.register("out", WIDTH, signed=True)
    c.promise(starts={"out": expr})
    return c.finish()


def truth(expr):
    return {(a, b): evaluate(expr, {"a": a, "b": b}) for a in range(-8, 8) for b in range(8)}


@each_operator
def test_columns_agree_with_integers(expr):
    expected = truth(expr)
    batch = Batch.of([{"a": a, "b": b} for a, b in expected])
    assert list(batch.evaluate(expr)) == list(expected.values())


@each_operator
def test_the_kernel_agrees_with_integers(expr):
    circuit = holder(expr)
    claim = Claim(circuit)
    machine = Machine(claim, link(claim), {}, np.zeros(0, np.uint8))
    fused = fuse(machine.claim, machine.program, random=False)
    state, nothing = new_state(fused.program.slots), np.zeros(1, np.uint8)
    execute(fused.program, state, range(128), nothing, nothing, nothing)
    found = {(each["a"], each["b"]): each["out"] for each in machine.read(state, 128)}
    wrap = circuit.register("out").wrap
    assert found == {pair: wrap(value) for pair, value in truth(expr).items()}


def symbolic():
    scope = Arithmetic(Logic(10**6))
    bits = [scope.logic.input() for _ in range(7)]
    scope.before.update(a=words.from_bits(bits[:4], signed=True), b=words.from_bits(bits[4:]))
    return scope, bits


@each_operator
def test_clauses_agree_with_integers(expr):
    scope, bits = symbolic()
    word = scope.word(expr)
    with solver_for(scope.logic) as solver:
        for (a, b), value in truth(expr).items():
            number = a % 16 + 16 * b
            inputs = [bit ^ (~number >> place & 1) for place, bit in enumerate(bits)]
            differs = words.differ(scope.logic, word, words.constant(value))
            assert solver.can_be_true(*inputs, differs) is False
        assert solver.can_be_true(*inputs, differs ^ 1)


@each_operator
def test_rewriting_agrees_with_integers(expr):
    scope, bits = symbolic()
    found = scope.value(expr)
    terms = list(found.terms)
    assert all(found.low <= value <= found.high for value in truth(expr).values())
    # The one multilinear polynomial with the true values, by Moebius inversion.
    values = {a % 16 + 16 * b: value for (a, b), value in truth(expr).items()}
    for place in range(7):
        for number in range(128):
            if number >> place & 1:
                values[number] -= values[number ^ 1 << place]
    for number, coefficient in values.items():
        monomial = tuple(bit >> 1 for place, bit in enumerate(bits) if number >> place & 1)
        terms.append((monomial, -coefficient))

    def vanishes(terms):
        rewriting = algebra.Rewriting(scope.logic, terms, 8)
        rewriting.finish(room=2000, steps=20_000)
        return not rewriting.size

    if len(scope.logic.nodes) <= 18:  # So few nodes cannot outgrow the room.
        assert vanishes(terms)
    assert not vanishes([*terms, (tuple(bit >> 1 for bit in bits), 4)])
