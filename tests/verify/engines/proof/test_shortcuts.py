"""The ways to a proof that skip work prove what is right, and nothing that is wrong.

They are called directly, so no sample finds a fault before they do.
"""

import random
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from check_specimens import holds, with_rows

import toffolio
from toffolio.circuits.arithmetic.comparators import less_than
from toffolio.circuits.arithmetic.constants import add_constant
from toffolio.circuits.arithmetic.counting import add_tree_sum
from toffolio.circuits.arithmetic.multipliers import multiply
from toffolio.circuits.modular.adders import mod_add, mod_add_constant, mod_subtract
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.contracts.contract import Contract
from toffolio.netlist.contracts.semantics import evaluate
from toffolio.netlist.contracts.syntax import parse
from toffolio.netlist.gates import ARITY, GATE, Gate, Gates
from toffolio.verify.claims.claim import Claim
from toffolio.verify.dispatch import verify
from toffolio.verify.effort import Effort, OutOfEffortError
from toffolio.verify.engines.proof.prove import Prover
from toffolio.verify.engines.simulate import simulate
from toffolio.verify.inputs.legal import all_inputs
from toffolio.verify.inputs.sampling import draw_inputs
from toffolio.verify.trusted.logic.graph import TooLargeError

NEEDLE = 0x9E37_79B9_7F4A_7C15
MUTANTS = 8


def proves(way, circuit, steps=3e6):
    (anchor,) = draw_inputs(circuit, 1)
    with suppress(TooLargeError, OutOfEffortError):
        answer = getattr(Prover(Effort(steps=steps)), way)(Claim(circuit), anchor)
        return answer is None if way == "prove" else answer
    return False


def edited(circuit, block, change):
    """The circuit with one of its blocks changed. Contracts and origins stay, and so may lie."""

    @cache
    def rebuilt(each):
        calls = tuple(replace(call, circuit=rebuilt(call.circuit)) for call in each.calls)
        return change(each) if each is block else replace(each, calls=calls)

    return rebuilt(circuit)


def with_needle(block, kind):
    """The block, and then a fault on one value of its first register."""
    c = Builder(block.name)
    registers = [c.register(r.name, len(r), role=r.role, signed=r.signed) for r in block.registers]
    c.call(replace(block, contract=None, origin=None), *registers)
    with c.computed(holds, registers[0], NEEDLE) as found:
        c.z(found) if kind == "phase" else c.cx(found, registers[-1][-1])
    return replace(c.finish(), contract=block.contract)


def damaged(block, rng):
    ops = block.gates.ops.copy()
    row = rng.choice(np.flatnonzero(ops[:, GATE] != Gate.CALL).tolist())
    arity = ARITY[Gate(ops[row, GATE])]
    unused = sorted(set(range(block.width)) - set(ops[row, 1 : 1 + arity]))
    if rng.random() < 0.5 or not unused:
        ops = np.delete(ops, row, axis=0)
    else:
        ops[row, rng.randint(1, arity)] = rng.choice(unused)
    return replace(block, gates=Gates(ops, np.empty(0)))


SMALL = [
    ("by_blocks", "hamming-weight", {"n": 14, "workspace": 5}),
    ("by_blocks", "energy", {"problem": "sk:10"}),
    ("by_blocks", "energy", {"problem": "labs:8"}),
    ("by_blocks", "energy", {"problem": "labs:9", "form": "abs"}),
    ("by_diagrams", "add", {"n": 6, "method": "lookahead"}),
    ("by_diagrams", "less-than", {"n": 5, "signed": True}),
    ("by_blocks", "mod-multiply", {"modulus": 61}),
    ("by_blocks", "mod-multiply", {"modulus": 29, "workspace": 9}),
    ("by_blocks", "mod-multiply-constant", {"modulus": 1021, "k": 77}),
    ("by_quadratics", "gf-multiply", {"modulus": 0b100101}),
    ("by_diagrams", "mod-add", {"modulus": 29}),
    ("prove", "multiply-reals", {"n": 5}),
    ("prove", "square-real", {"n": 8}),
]


@pytest.mark.parametrize(("way", "name", "parameters"), SMALL, ids=str)
def test_a_damaged_block_is_proved_only_if_every_input_passes(way, name, parameters):
    circuit, rng, wrong = toffolio.generate(name, **parameters), random.Random(0), 0
    assert proves(way, circuit)
    blocks = [each for each in circuit.blocks() if len(each.gates) > len(each.calls)]
    for _ in range(MUTANTS):
        mutant = edited(circuit, rng.choice(blocks), lambda block: damaged(block, rng))
        if proves(way, mutant):
            assert verify(mutant, method="exhaustive")
        else:
            wrong += 1
    assert wrong > MUTANTS // 2


@pytest.mark.parametrize("kind", ["value", "phase"])
@pytest.mark.parametrize(
    ("way", "name", "parameters"),
    [
        ("by_blocks", "hamming-weight", {"n": 200, "workspace": 16}),
        ("by_blocks", "energy", {"problem": "sk:40"}),
        ("by_blocks", "energy", {"problem": "labs:24"}),
        ("by_blocks", "mod-multiply", {"modulus": 2**24 - 3}),
        ("by_quadratics", "gf-multiply", {"modulus": 2**31 + 9}),
        ("prove", "multiply-reals", {"n": 24}),
        ("by_diagrams", "add", {"n": 64, "method": "lookahead"}),
    ],
    ids=str,
)
def test_a_fault_on_one_value_is_not_proved(way, name, parameters, kind):
    circuit = toffolio.generate(name, **parameters)
    assert proves(way, circuit)
    assert not proves(way, with_needle(circuit, kind), steps=3e5)


def calling(block, widths, *, times=(1,), **promise):
    """A circuit that only calls a block, or its inverse for -1. Idle gates keep it a part."""
    c = Builder("caller")
    registers = [c.register(name, width) for name, width in widths.items()]
    for each in times:
        c.call(block if each > 0 else block.inverse, *registers)
    for _ in range(2 * (block.size // 8)):
        c.x(registers[0][0])
    c.promise(**promise)
    return c.finish()


def test_a_contract_is_not_taken_on_trust():
    adder, widths = toffolio.generate("add", n=64), {"a": 64, "b": 64}
    claim = {"times": (1, 1), "outputs": {"b": "b + 2 * a"}}
    assert proves("by_blocks", calling(adder, widths, **claim))
    for kind in ("value", "phase"):
        assert not proves("by_blocks", calling(with_needle(adder, kind), widths, **claim))


def test_an_inverse_is_not_taken_on_trust():
    def lying(block):
        return replace(with_needle(block, "phase"), origin=block.origin)

    adder, widths = toffolio.generate("add", n=64), {"a": 64, "b": 64}
    for times, result in (((1, -1, -1), "b - a"), ((-1, 1), "b")):
        circuit = calling(adder, widths, times=times, outputs={"b": result})
        assert proves("by_blocks", circuit)
        (inner,) = adder.inverse.callees
        for block in (adder.inverse, inner):
            assert not proves("by_blocks", edited(circuit, block, lying), steps=3e5)


def limited_adder():
    """An adder that is wrong only for the first value that its precondition rules out."""
    right = toffolio.generate("add", n=64)
    contract = replace(right.contract, requires=(parse(f"a < {NEEDLE}"),))
    return replace(with_needle(right, "value"), contract=contract)


@pytest.mark.parametrize(("limit", "is_right"), [(NEEDLE, True), (NEEDLE + 1, False)])
def test_a_precondition_is_shown_at_each_call(limit, is_right):
    circuit = calling(
        limited_adder(), {"a": 64, "b": 64}, outputs={"b": "a + b"}, requires=[f"a < {limit}"]
    )
    assert proves("by_blocks", circuit) is is_right


def test_a_start_value_and_clean_ancillas_are_shown_at_each_call():
    product, widths = toffolio.generate("multiply", n=20), {"a": 20, "b": 20, "out": 40}
    for most, is_right in ((0, True), (1, False)):
        circuit = calling(product, widths, outputs={"out": "a * b"}, requires=[f"out <= {most}"])
        assert proves("by_blocks", circuit) is is_right

    c = Builder()
    a, b = c.register("a", 64), c.register("b", 64)
    with c.computed(holds, c.register("other", 64), NEEDLE) as found:
        c.call(toffolio.generate("add", n=64), a, b)
    c.promise({"b": "a + b"})
    circuit = c.finish()
    assert proves("by_blocks", circuit)
    (call,) = circuit.calls
    wires = call.wires.copy()
    wires[call.circuit.ancillas[0]] = found
    assert not proves("by_blocks", replace(circuit, calls=(replace(call, wires=wires),)))


@pytest.mark.parametrize(("count", "is_right"), [(127, True), (128, False)])
def test_a_sum_that_overflows_on_one_input_is_not_proved(count, is_right):
    c = Builder()
    a, out = c.register("a", count), c.register("out", 8, role="zero")
    for start in range(0, count, 16):
        add_tree_sum(c, a[start : start + 16], out[:7])
    c.promise({"out": "popcount(a)"})
    assert proves("by_blocks", c.finish()) is is_right


def test_a_residue_that_is_only_congruent_is_not_proved():
    """Without its reduction, a + 1 is right modulo p, and wrong only for a = p - 1."""
    p = 2**61 - 1
    step = toffolio.generate("add-constant", n=61, k=1)
    for below, is_right in ((p - 1, True), (p, False)):
        circuit = calling(step, {"a": 61}, outputs={"a": f"(a + 1) % {p}"}, requires=f"a < {below}")
        assert proves("by_blocks", circuit) is is_right


@pytest.mark.parametrize(
    ("name", "exact"), [("multiply-reals", "a * b"), ("square-real", "a ** 2")]
)
def test_no_bound_below_the_worst_error_is_proved(name, exact):
    circuit = toffolio.generate(name, n=5)
    error = parse(f"abs((final(out) << 5) - {exact})")
    runs = ((each, simulate(circuit, each).registers) for each in all_inputs(circuit))
    worst = max(evaluate(error, *run) for run in runs)
    for most in (worst - 1, worst):
        bounded = replace(circuit, contract=Contract(ensures=(error <= most,)))
        assert proves("prove", bounded) is (most == worst)


def test_an_error_that_is_small_only_modulo_the_width_is_not_proved():
    """One less than a is near it, unless a is 0 and the result wraps."""
    for k, is_right in ((0, True), (-1, False)):
        c = Builder()
        a, out = c.register("a", 64), c.register("out", 64, role="zero")
        c.xor(a, out)
        add_constant(c, out, k=k)
        c.promise(ensures=["abs(final(out) - a ** 1) <= 3"])
        assert proves("prove", c.finish()) is is_right


@pytest.mark.parametrize(("factor", "is_right"), [("b", True), ("b ^ (a == 0x9e37)", False)])
def test_a_product_inside_a_comparison_is_matched_only_if_it_is_the_same(factor, is_right):
    c = Builder()
    a, b, d, flag = (c.register(*each) for each in (("a", 16), ("b", 6), ("d", 22), ("flag", 1)))
    with c.ancillas(22) as out, c.computed(multiply, a, b, out):
        less_than(c, out, d, flag[0])
    c.promise({"flag": f"flag ^ (a * ({factor}) < d)"})
    assert proves("prove", with_rows(c.finish(), list)) is is_right


def test_an_inverse_must_meet_a_result_of_its_block():
    product = toffolio.generate("multiply", n=24)
    for is_right in (True, False):
        c = Builder()
        a, b, out = c.register("a", 24), c.register("b", 24), c.register("out", 48, role="zero")
        c.call(product, a, b, out)
        if not is_right:
            with c.computed(holds, a, NEEDLE) as found:
                c.cx(found, out[0])
        c.call(product.inverse, a, b, out)
        c.promise()
        assert proves("by_blocks", c.finish()) is is_right


@pytest.mark.parametrize("sign", [f"a == {NEEDLE}", None])
def test_the_sign_of_a_block_is_part_of_the_whole(sign):
    marking = with_needle(toffolio.generate("add", n=64), "phase")
    contract = replace(marking.contract, sign=parse(f"a == {NEEDLE}"))
    block, widths = replace(marking, contract=contract), {"a": 64, "b": 64}
    circuit = calling(block, widths, outputs={"b": "a + b"}, sign=sign)
    assert proves("by_blocks", circuit) is (sign is not None)


@pytest.mark.parametrize("k", [0, 1])
def test_a_remainder_on_ancillas_is_clean_only_if_it_is_zero(k):
    p, c = 1021, Builder()
    a = c.register("a", 10)
    with c.ancillas(10) as total:
        mod_add(c, a, total, p=p)
        mod_add_constant(c, total, k=k, p=p)
        mod_subtract(c, a, total, p=p)
    c.promise(requires=f"a < {p}")
    assert proves("by_blocks", c.finish()) is (k == 0)
