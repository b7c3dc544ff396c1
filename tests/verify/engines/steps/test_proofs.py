"""Proofs of steps. Each rule meets a right circuit, and a wrong one that only it can stop.

These tests kill the mutants of the rules, so each must be very quick.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from gate_lists import circuit_of

import toffolio
from toffolio import Builder, Quantity, var
from toffolio.circuits.arithmetic.adders import add
from toffolio.circuits.arithmetic.comparators import is_below
from toffolio.circuits.arithmetic.counting import count_ones, hamming_weight
from toffolio.circuits.arithmetic.gradient import advance, advance_constant
from toffolio.netlist.contracts.actions import (
    Amplify,
    Controlled,
    Evolution,
    Mark,
    PhaseOracle,
    Reflect,
    Start,
    Step,
    Steps,
)
from toffolio.netlist.contracts.expr import popcount
from toffolio.verify.engines.steps.proving import prove_step
from toffolio.verify.options import Options

A, G = var("a"), var("g")
WIDTHS = [2, 14]
"""Phases are compared by a table, and by algebra."""


def proof(circuit, **options):
    return prove_step(circuit, circuit.contract.action, Options(**{"method": "proved", **options}))


def proves(text, action, registers="a:2", **promise):
    return bool(proof(circuit_of(text, registers, action=action, **promise)))


def built(registers, *parts, **promise):
    """A part is a function of a builder and wires, a block, or a block and its repeats."""
    c = Builder("built")
    fields = (each.split(":") for each in registers.split())
    wires = [
        c.register(name, int(n), role=role[0] if role else "input") for name, n, *role in fields
    ]
    for part in parts:
        if callable(part):
            part(c, *wires)
        else:
            block, repeat = part if isinstance(part, tuple) else (part, 1)
            c.call(block, *wires[: len(block.registers)], repeat=repeat)
    if promise:
        c.promise(**promise)
    return c.finish()


def plain(text, registers="a:2"):
    return replace(circuit_of(text, registers), contract=None)


def phase(expr, angle, tolerance=0.0):
    """e^(i angle expr)."""
    return PhaseOracle(Quantity(expr), -angle, tolerance)


def marking(condition):
    return Mark(Quantity(condition), 1, -1)


def grover(rounds):
    return Amplify(Quantity(A == 3), 1, -1, rounds=rounds)


def run_of(*steps):
    return Steps(tuple(Step(action, times, (0, 0, 0)) for action, times in steps))


LAYER, REFLECT = "h a0; h a1;", "x a0; x a1; cz a0 a1; x a0; x a1;"
ROUND = f"cz a0 a1; {LAYER} {REFLECT} {LAYER}"
NOTHING = phase(A, 0)

# Layers and repeats.


@pytest.mark.parametrize(
    "text",
    [
        f"cz a0 a1; {LAYER} {REFLECT}",
        f"cz a0 a1; {REFLECT}",
        f"{ROUND} {LAYER}",
        f"{ROUND} {ROUND}",
        f"{ROUND} z a0",
        f"{LAYER} {REFLECT} {LAYER} cz a0 a1",
        f"cz a0 a1; h a0; h a0; {REFLECT} {LAYER}",
        f"cz a0 a1; h a0; h w0; {REFLECT} {LAYER}",
        f"cz a0 a1; h a0; {REFLECT} h a0",
        f"cz a0 a1; {LAYER} h a0; {REFLECT} {LAYER}",
        f"cz a0 a1; {LAYER} {REFLECT} h a0; h a1 ?0",
        f"measure w0 ?0; {ROUND} z a0 ?0",
    ],
)
def test_the_layers_are_those_of_the_definition(text):
    assert proves(ROUND, grover(1))
    assert not proves(text, grover(1))


@pytest.mark.parametrize(
    "repeats", [[10**30], [1, 10**30 - 1], [10**29, 1, 9 * 10**29 - 1], [1] * 3]
)
def test_every_round_counts_though_one_is_proved(repeats):
    calls = [(plain(ROUND), each) for each in repeats]
    for extra in (0, 1, -1):
        assert bool(proof(built("a:2", *calls, action=grover(sum(repeats) + extra)))) == (not extra)


def test_repeats_that_are_grouped_in_other_ways_are_lined_up():
    twice, wrong = plain(ROUND * 2), plain(f"{ROUND} z a0; {ROUND}")
    nested = built("a:2", (plain(ROUND), 10**6))
    assert proof(built("a:2", (nested, 10**6), action=grover(10**12)))
    assert proof(built("a:2", (twice, 3), action=grover(6)))
    assert proof(built("a:2", (plain(ROUND), 6), action=run_of((run_of(*[(grover(1), 1)] * 2), 3))))
    with_marks = run_of((run_of((grover(2), 1), (marking(A & 1), 1)), 2))
    assert not proof(built("a:2", (plain(ROUND), 4), action=with_marks))
    assert not proof(built("a:2", (wrong, 3), action=grover(6)))
    assert not proof(built("a:2", (plain(f"z a0; {ROUND}"), 3), action=grover(3)))


@pytest.mark.parametrize("place", range(3))
def test_gates_beside_repeats_are_not_passed_over(place):
    parts = [(plain(ROUND), 5)] * 2
    parts.insert(place, plain("z a0"))
    assert not proof(built("a:2", *parts, action=grover(10)))


def test_stretches_that_differ_in_anything_are_each_proved():
    action = Evolution(Quantity(A & 1), ((0.3, 0.1),) * 2, 1)
    mixer = plain(f"{LAYER} rz(0.2) a0; rz(0.2) a1; {LAYER}")
    turn = plain("rz(-0.3) a0")

    def own(angle, place=0):
        return lambda c, a: c.rz(angle, a[place])

    assert proof(built("a:2", turn, mixer, own(-0.3), mixer, action=action))
    for first, second in [
        (own(-0.3), own(-0.4)),
        (own(-0.3), own(-0.3, 1)),
        (turn, (turn, 2)),
        (turn, plain("rz(-0.4) a0")),
        (turn, lambda c, a: c.call(turn, a[::-1])),
    ]:
        assert not proof(built("a:2", first, mixer, second, mixer, action=action))
    other = replace(action, layers=((0.3, 0.1), (0.4, 0.1)))
    assert not proof(built("a:2", turn, mixer, turn, mixer, action=other))


def test_a_run_from_zero_makes_its_start_and_later_meets_every_input():
    assert proves(LAYER + ROUND, grover(1), "a:2:garbage")
    assert not proves(ROUND, grover(1), "a:2:garbage")
    assert not proves(LAYER * 3, grover(1), "a:2:garbage")
    assert proves("x a1; z a1", replace(marking(A >> 1), start=2), "a:2:garbage")
    assert not proves("z a1; x a1; z a0", replace(marking(A >> 1), start=2), "a:2:garbage")
    assert proves(LAYER + REFLECT, Reflect(), "a:2:garbage")
    assert not proves("x a0", Start(2))
    assert not proves("x a0", Start(5))


def test_the_searched_registers_are_the_inputs():
    assert proves(ROUND, grover(1), "a:2 g:2:gradient")
    assert proves(ROUND, grover(1), "a:2 b:1:zero")
    assert not proves(LAYER + ROUND, grover(1), "a:2 b:1:zero")


def test_a_step_may_run_backwards():
    qaoa = Evolution(Quantity(A & 1), ((0.3, 0.1),), 1)
    back = f"{LAYER} rz(-0.2) a0; rz(-0.2) a1; {LAYER} rz(0.3) a0;"
    assert proves(back * 2, run_of((qaoa, -2)))
    assert proves(back * 2, run_of((run_of((qaoa, 2)), -1)))
    assert not proves(back * 2, run_of((qaoa, 2)))


def test_only_a_whole_definition_is_proved():
    assert not proves("", Steps())
    assert not proves("", run_of((NOTHING, 1), (Steps(), 1)))
    assert not proves(LAYER, Controlled(Start()), "c:1 a:2")
    assert not proves("z c0", run_of((Controlled(marking(A >= 0)), 1)), "c:1 a:2")
    assert not proves("", NOTHING, sign="a")
    assert not proves("", marking(A == 3), requires=["a < 3"])
    assert not proves("", phase(G, 0.1), "a:2 g:2:gradient")
    assert not proves("", NOTHING, "a:2 g:2:gradient", requires=["g < 1"])
    assert not proves("", NOTHING, "a:2 g:2:gradient", starts={"g": 0})


# One stretch.


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize(
    "fault",
    [
        "x a0",
        "cx a0 w0",
        "z a0",
        "t a0",
        "rz(1e-6) a1",
        "x w0; and a0 a1 w0; x w0; ccx a0 a1 w0",
        "cx a0 w0; measure w0 ?0",
        "measure w0 ?0; cx a0 w1 ?0; z w1; cx a0 w1 ?0",
        "measure w0 ?0; s a0 ?0; sdg a0",
    ],
)
def test_a_stretch_changes_nothing_but_the_phase(width, fault):
    action, turns = phase(A & 3, 0.3), "rz(0.3) a0; s a1; tdg a1; t a1; sdg a1; rz(0.6) a1;"
    harmless = "cx a0 w0; measure w0 ?0; z a0 ?0; x w0; z w0; x w0"
    assert proves(turns + harmless, action, f"a:{width}")
    assert not proves(turns + fault, action, f"a:{width}")


@pytest.mark.parametrize("width", WIDTHS)
def test_each_fixed_rotation_has_its_angle(width):
    for gate, eighths in {"z": 4, "s": 2, "sdg": -2, "t": 1, "tdg": -1}.items():
        assert proves(f"{gate} a0", phase(A & 1, eighths * math.pi / 4), f"a:{width}")
    assert proves("s a0; s a0", marking(A & 1), f"a:{width}")


@pytest.mark.parametrize("width", WIDTHS)
def test_a_parity_is_no_product(width):
    text = "cx a0 a1; rz(0.3) a1; cx a0 a1"
    assert proves(text, phase((A & 1) + (A >> 1 & 1) - 2 * (A & A >> 1 & 1), 0.3), f"a:{width}")
    assert not proves(text, phase(A & A >> 1 & 1, 0.3), f"a:{width}")


@pytest.mark.parametrize("width", [6, 12, 20])
@pytest.mark.parametrize("gate", [Builder.z, lambda c, wire: c.rz(1e-4, wire)])
def test_a_wrong_phase_on_one_input_is_not_proved(width, gate):
    def rare(c, a):
        with c.ancillas(1) as (flag,), c.computed(lambda c: c.mcx(a[1:], flag, negated=a[:1])):
            gate(c, flag)

    assert not proof(built(f"a:{width}", rare, action=phase(A, 0, 1e-5)))


@pytest.mark.parametrize("width", WIDTHS)
def test_the_error_is_half_the_spread_of_the_phases(width):
    """They are off by 0, 0.01, -0.03 and -0.02."""
    for tolerance in (0.0201, 0.0199):
        circuit = circuit_of(
            "rz(0.01) a0; rz(-0.03) a1", f"a:{width}", action=phase(A, 0, tolerance)
        )
        report = proof(circuit)
        assert report.tolerance == (tolerance if tolerance > 0.02 else 0)
    assert report.note.startswith("It may be off by 0.02, where 0.0199 is allowed.")


@pytest.mark.parametrize("width", WIDTHS)
def test_the_report_owns_up_to_what_floats_lose(width):
    assert 4e-10 < proof(circuit_of("rz(1e-9) a0", f"a:{width}", action=NOTHING)).tolerance < 6e-10
    assert not proves("rz(3e-9) a0", NOTHING, f"a:{width}")
    assert not proves("rz(1e7) a0; rz(-1e7) a0", NOTHING, f"a:{width}")
    assert not proves("", phase(A * 2**40, math.tau), f"a:{width}")


def test_a_phase_is_held_only_to_legal_inputs():
    assert proves("cz a0 a1", NOTHING, requires=["a != 3"])
    assert proves("and a0 a1 w0; t w0; unand a0 a1 w0", NOTHING, requires=["a != 3"])
    assert not proves("and a0 a1 w0; t w0; unand a0 a1 w0", NOTHING, requires=["a != 2"])
    assert proves("cz a0 a1", NOTHING, "a:14", requires=["a & 3 != 3"])
    assert proves("t b0", NOTHING, "a:2 b:1:garbage")
    assert not proves("t b0", Evolution(Quantity(A), (), 1), "a:2 b:1:garbage")
    assert proof(circuit_of("", "a:3 g:2:gradient", action=NOTHING, requires=["a < 5"])).inputs == 5


def test_errors_add_up_over_blocks_repeats_and_stretches():
    block = circuit_of("rz(0.02) a0", "a:2", action=phase(A, 0, 0.011))
    mixer = plain(f"{LAYER} rz(0.22) a0; rz(0.2) a1; {LAYER}")
    for tolerance, is_proved in ((0.031, True), (0.029, False)):
        step = Evolution(Quantity(A), ((0, 0.1),), 1, tolerance=tolerance / 3)
        for circuit in (
            built("a:2", block, (block, 2), action=phase(A, 0, tolerance)),
            built("a:2", (mixer, 3), action=run_of((step, 3))),
            built("a:2", *[mixer] * 3, action=run_of((step, 3))),
        ):
            assert bool(proof(circuit)) == is_proved


# Blocks.


def test_a_false_contract_neither_passes_nor_fails_the_whole():
    lying = circuit_of("rz(0.4) a0", "a:2", action=phase(A & 1, 0.3))
    assert proof(built("a:2", lying, action=phase(A & 1, 0.4)))
    report = proof(built("a:2", lying, action=phase(A & 1, 0.3)))
    assert report.note.startswith("Its block listed may be off by 0.05, where 0 is allowed.")
    assert not proof(built("a:2", lying.inverse, action=phase(A & 1, -0.3)))
    signed = circuit_of("z a1", "a:2", sign="a")
    assert proof(built("a:2", signed, action=marking(A >> 1)))
    assert not proof(built("a:2", signed, action=marking(A & 1)))
    impossible = circuit_of("z a1", "a:2", sign="a", requires=["a > 3"])
    assert proof(built("a:2", impossible, action=marking(A >> 1)))


def test_a_sign_and_a_phase_do_not_vouch_for_each_other():
    signed = circuit_of("z a0", "a:2", action=phase(A & 1, 0.3))
    assert not proof(built("a:2", signed, action=phase(A & 1, 0.3)))
    assert not proof(built("a:2", circuit_of("s a0", "a:2", sign="a"), action=marking(A & 1)))
    turning = circuit_of("t a0; x a1", "a:2", outputs={"a": "a ^ 2"})
    assert not proof(built("a:2", turning, plain("x a1; x a0; x a0"), action=NOTHING))


def test_a_block_on_bits_stands_in_only_once_it_is_proved():
    lying = circuit_of("z a0; x a1", "a:2", outputs={"a": "a ^ 2"})
    report = proof(built("a:2", lying, plain("x a1; x a0; x a0"), action=NOTHING))
    assert report.note.startswith("Its block listed breaks its own contract")


def test_a_sum_must_be_taken_off_an_ancilla_in_full():
    def there_and_back(*undone):
        def part(c, a):
            with c.ancillas(4) as total:
                add(c, a[:2], total)
                add(c, a[2:], total)
                for each in undone:
                    c.inverted(add, a[each], total)

        return bool(proof(built("a:4", part, action=NOTHING)))

    assert there_and_back(slice(2), slice(2, 4))
    assert not there_and_back(slice(2), slice(2))


def test_a_block_is_called_only_as_its_lemma_allows():
    block = circuit_of("cz a0 a1", "a:2", sign="0", requires=["a < 3"])
    assert not proof(built("a:2", block, action=NOTHING))
    assert proof(built("a:2", block, action=NOTHING, requires=["a < 2"]))
    block = circuit_of("z w0; z a0; z a0", "a:1", sign="0")
    whole = built("a:2", lambda c, a: c.call(block, a[:1]), action=NOTHING)
    assert proof(whole)
    on_a_dirty_ancilla = replace(whole.calls[0], wires=np.array([0, 1], np.int32))
    assert not proof(replace(whole, calls=(on_a_dirty_ancilla,)))


@pytest.mark.parametrize("repeat", [2, 3, 10**30 + 1])
def test_repeats_of_a_block_multiply_its_phase(repeat):
    signed = circuit_of("z a0", "a:2", sign="a")
    turning = circuit_of("s a0", "a:2", action=phase(A & 1, math.pi / 2))
    assert proof(built("a:2", (signed, repeat), action=marking(A & repeat & 1)))
    assert proof(built("a:2", (turning, repeat), action=phase(A & 1, repeat % 4 * math.pi / 2)))
    assert proof(
        built("a:2", (turning.inverse, repeat), action=phase(A & 1, -(repeat % 4) * math.pi / 2))
    )


def test_a_search_is_proved_by_the_rules_for_arithmetic():
    given = {"registers": "a:9,b:9", "rounds": 10**9}
    right, other = (toffolio.generate("search", spec=f"a * b == {k}", **given) for k in (143, 145))
    assert proof(right)
    assert not proof(replace(right, contract=other.contract))

    def in_plain_gates(c, a):
        with c.computed(count_ones, a, 99, 0) as level, c.computed(is_below, level, 5) as low:
            c.z(low)

    block = built("a:14", in_plain_gates, sign=popcount(A) < 5)
    assert proof(built("a:14", block, action=Mark(Quantity(popcount(A)), 4, 1)))


# Thresholds.


def below(k):
    c = Builder("below")
    level = c.register("level", 4)
    with (
        c.ancillas(1) as flag,
        c.computed(Builder.call, toffolio.generate("less-than-constant", n=4, k=k), level, flag),
    ):
        c.z(*flag)
    c.promise(sign=var("level") < k)
    return c.finish()


def weight_below(k, size=14):
    def part(c, a):
        with c.ancillas(4) as level, c.computed(hamming_weight, a[:size], level, 6):
            c.call(below(k), level)

    return part


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (3, -7), (-2, 14), (-1, 0)])
def test_a_threshold_on_a_long_sum_is_exact(scale, shift):
    """Each of these marks the weights up to 4, or the others."""
    energy, edge = Quantity(scale * popcount(A) + shift), 4 * scale + shift
    for k in (4, 5, 6):
        for sense, threshold in (
            ((1, edge), (-1, edge + 1)) if scale > 0 else ((1, edge - 1), (-1, edge))
        ):
            action = Mark(energy, threshold, sense)
            assert bool(proof(built("a:14", weight_below(k), action=action))) == (k == 5)
            inner = built("a:14", weight_below(k), sign=popcount(A) < k)
            assert bool(proof(built("a:14", inner, action=action))) == (k == 5)


def test_a_comparison_that_every_value_passes_is_proved():
    assert proof(built("a:14", weight_below(15), action=Mark(Quantity(popcount(A)), 14, 1)))


def test_a_register_is_taken_for_a_sum_only_if_it_holds_all_of_it():
    action = Mark(Quantity(popcount(A)), 4, 1)
    assert not proof(built("a:14", weight_below(5, 13), action=action))

    def modulo_16(c, a):
        with c.computed(count_ones, a, 99, 0, 0, 4) as level:
            c.call(below(5), level)

    assert proof(built("a:15", modulo_16, action=action))
    assert not proof(built("a:16", modulo_16, action=action))


@pytest.mark.parametrize(
    ("threshold", "is_constant"), [(-1, True), (0, False), (13, False), (14, True)]
)
def test_a_threshold_beyond_every_value_marks_all_alike(threshold, is_constant):
    assert proves("", Mark(Quantity(popcount(A)), threshold, 1), "a:14") == is_constant
    action = marking((popcount(A) <= threshold) & A)
    assert [proves(text, action, "a:14") for text in ("", "z a0")] == [
        threshold < 0,
        threshold == 14,
    ]


# The gradient.

WITH_GRADIENT = "a:2 g:4:gradient"
STEP = math.pi / 16


def test_an_addition_into_the_gradient_turns_the_phase():
    def adds(part, steps):
        return bool(proof(built(WITH_GRADIENT, part, action=phase(A, steps * STEP))))

    assert adds(advance, 1)
    assert not adds(advance, -1)
    assert adds(lambda c, a, g: c.inverted(advance, a, g), -1)
    assert adds(lambda c, a, g: advance(c, a, g[1:]), 2)
    assert not adds(lambda c, a, g: advance(c, a, g[:-1]), 2)
    assert not adds(lambda c, a, g: advance(c, a, g[::-1]), 1)
    assert not adds(lambda c, a, g: advance_constant(c, g[1:], g[0], k=1), 0)


@pytest.mark.parametrize("text", ["z g0", "cx a0 g0", "cx g0 w0; cz w0 a0; cx g0 w0", "rz(0.1) g3"])
def test_nothing_else_may_touch_the_gradient(text):
    assert not proves(text, NOTHING, WITH_GRADIENT)
    for promise in ({"sign": "0"}, {"outputs": {"g": "g"}}, {"action": NOTHING}):
        block = circuit_of(text, "a:2 g:4", **promise)
        assert not proof(built(WITH_GRADIENT, block, plain("x a0; x a0"), action=NOTHING))


def test_a_true_contract_on_bits_is_no_addition_into_the_gradient():
    unsigned = toffolio.generate("add", n=4, m=2)
    assert not proof(built(WITH_GRADIENT, unsigned, action=phase(A, STEP)))
    for promise in ({"sign": "g & a"}, {"outputs": {"g": "g"}, "requires": ["g == 0"]}):
        block = circuit_of("cz g0 a0", "a:2 g:4", **promise)
        assert not proof(built(WITH_GRADIENT, block, plain("x a0; x a0"), action=NOTHING))


def test_an_addition_is_of_unsigned_numbers_and_keeps_its_preconditions():
    c = Builder()
    a, g = c.register("a", 2), c.register("g", 4, signed=True)
    c.z(g[-1])
    advance(c, a, g)
    c.promise({"g": G + A}, sign=G + A >> 4)
    assert toffolio.verify(c.finish())
    assert not proof(built(WITH_GRADIENT, c.finish(), action=phase(A, STEP)))

    promise = {"outputs": {"g": G + A}, "sign": G + A >> 4, "requires": [A < 2]}
    low_bit = built("a:2 g:4", lambda c, a, g: advance(c, a[:1], g), **promise)
    assert proof(built(WITH_GRADIENT, low_bit, action=phase(A, STEP), requires=[A < 2]))
    assert not proof(built(WITH_GRADIENT, low_bit, action=phase(A, STEP)))


def test_a_block_that_needs_a_gradient_must_be_given_one():
    block = built(WITH_GRADIENT, advance, action=phase(A, STEP))
    assert proof(built(WITH_GRADIENT, block, action=phase(A, STEP)))
    assert not proof(built("a:2 g:4", block, action=phase(A, STEP)))

    def also_on_other_wires(c, a, g, other):
        c.call(block, a, g)
        c.call(block, a, other)

    assert not proof(built(f"{WITH_GRADIENT} b:4", also_on_other_wires, action=phase(A, 2 * STEP)))


@pytest.mark.parametrize(
    ("text", "tolerance", "is_proved"),
    [
        ("h g0; tdg g0; h g1; sdg g1", 0, True),
        (f"h g1; h g0; rz({-math.pi / 4}) g0; rz({3 * math.pi / 2}) g1", 0, True),
        ("h g0; tdg g0; h g1; sdg g1; rz(0.02) g1; rz(-0.02) g0", 0.021, True),
        ("h g0; tdg g0; h g1; sdg g1; rz(0.02) g1; rz(-0.02) g0", 0.019, False),
        ("h g0; tdg g0; h g1; sdg g1; rz(1e7) g1; rz(-1e7) g1", 0, False),
        ("h g0; t g0; h g1; sdg g1", 0, False),
        ("h g0; sdg g0; h g1; tdg g1", 0, False),
        ("tdg g0; h g0; h g1; sdg g1", 0, False),
        ("h g0; h g0; tdg g0; h g1; sdg g1", 0, False),
        ("x g0; tdg g0; h g1; sdg g1", 0, False),
        ("h g0; tdg g0", 0.9, False),
        ("h g0 ?0; tdg g0; h g1; sdg g1", 0, False),
        ("h g0; tdg g0 ?0; h g1; sdg g1", 0, False),
        ("h g0; tdg g0; h g1; sdg g1; x g1", 0, False),
        ("h g0; tdg g0; h g1; sdg g1; h a0", 0, False),
    ],
)
def test_a_run_must_prepare_its_gradient(text, tolerance, is_proved):
    action = phase(A, 0.3, tolerance)
    assert proves(f"{text}; rz(0.3) a0", action, "a:1 g:2:own-gradient") == is_proved


# Controls.


@pytest.mark.parametrize("width", [1, 13])
def test_a_phase_on_the_control_may_move_but_must_add_up_to_nothing(width):
    registers = f"c:1 spins:{width}"
    layer = "".join(f"h spins{i};" for i in range(width))
    turns = "".join(f"and c0 spins{i} w0; rz(0.2) w0; unand c0 spins{i} w0;" for i in range(width))
    action = Controlled(Evolution(Quantity(var("spins")), ((0, 0.1),), 1))
    fix = f"rz({-0.1 * width}) c0;"
    for before, after, is_right in [
        (fix, "", True),
        ("z c0;", f"{fix} z c0", True),
        ("", "", False),
        (fix, "z c0", False),
        (fix, "rz(1e-6) c0", False),
        (fix, "cz c0 spins0", False),
        (fix, "x c0; cz c0 spins0; x c0", False),
        (fix, "x c0; and c0 spins0 w0; rz(1e-6) w0; unand c0 spins0 w0; x c0", False),
        (f"{fix} x c0;", "x c0", False),
    ]:
        circuit = circuit_of(before + layer + turns + layer + after, registers, action=action)
        assert bool(proof(circuit)) == is_right
        if width == 1:
            assert bool(toffolio.verify(circuit, method="exhaustive")) == is_right


def test_a_controlled_sign_is_exact():
    assert proves("x a0; cz c0 a0; x a0; z c0", Controlled(Reflect()), "c:1 a:1")
    assert not proves("x a0; cz c0 a0; x a0", Controlled(Reflect()), "c:1 a:1")
    assert not proves("z a0", Controlled(Reflect()), "c:1 a:1")
    one_round = f"ccz c0 a0 a1; {LAYER} x a0; x a1; ccz c0 a0 a1; x a0; x a1; z c0; {LAYER}"
    assert proves(one_round * 2, Controlled(grover(2)), "c:1 a:2")
    for registers in ("c:2 a:1", "c:1", "c:1:zero a:1"):
        with pytest.raises(toffolio.ToffolioError, match="input of one bit as its first register"):
            proves("", Controlled(Reflect()), registers)


# Generated steps.


@pytest.mark.parametrize("problem", ["sk:14", "labs:14"])
def test_a_step_is_not_proved_for_another_problem(problem):
    for name, changed in (("amplify-step", {"threshold": 17}), ("qaoa-step", {"gamma": 0.30001})):
        step = toffolio.generate(name, problem=problem)
        assert proof(step)
        other = toffolio.generate(name, problem=problem, **changed)
        assert not proof(replace(step, contract=other.contract))
        action = step.contract.action
        one_more_weight = replace(action.energy, expr=action.energy.expr + 4 * (var("spins") & 1))
        contract = replace(step.contract, action=replace(action, energy=one_more_weight))
        assert not proof(replace(step, contract=contract))


def test_a_report_lists_its_lemmas():
    report = proof(toffolio.generate("qaoa-step", problem="sk:3"))
    assert report.note == "Errors up to 1.9e-06 are allowed."
    claims = {each.block.partition(" (")[0]: each.claim for each in report.lemmas}
    assert "advance-constant" in claims
    assert claims["phase"].startswith("its phase, to within")
    assert claims["qaoa-step problem=sk:3"].startswith("applies evolution")
    lemmas = proof(toffolio.generate("amplify-step", problem="sk:3")).lemmas
    assert any(each.block.startswith("mark") and each.claim[:4] == "sign" for each in lemmas)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x a0", "that a[0] ends as it should"),
        ("cx a0 w0; measure w0 ?0", "that its measurements leave no phase"),
        ("z a0", "that its phase is the promised one"),
        (LAYER, "has 1 layers of Hadamards, where its definition has 0"),
    ],
)
def test_an_undecided_proof_says_what_it_could_not_show(text, note):
    assert note in proof(circuit_of(text, "a:2", action=NOTHING)).note


def test_a_driver_has_its_power():
    run = toffolio.generate("short-path", problem="sk:13", steps=1, order=1, bits=8)
    assert proof(run)
    contract = replace(run.contract, action=replace(run.contract.action, power=5))
    assert not proof(replace(run, contract=contract))


def test_a_proof_stops_with_its_effort_and_its_time():
    step = toffolio.generate("qaoa-step", problem="sk:14")
    assert [proof(step, method="auto", effort=each).ok for each in (1e-6, 1)] == [None, True]
    wide = circuit_of("", "a:200", action=phase(popcount(A) ** 2, math.tau))
    assert [proof(wide, method="auto", effort=each).ok for each in (1e-6, 1)] == [None, True]
    assert proof(wide, effort=1e-6)
    assert "in the time given" in toffolio.verify(step, method="proved", timeout=1e-9).note


def test_fractions_of_a_turn_need_not_be_binary():
    action = PhaseOracle(Quantity(A, Fraction(1, 3)), -0.9)
    assert proves("rz(0.3) a0; rz(0.6) a1", action)


def test_the_proof_of_a_step_shows_its_progress():
    told = []
    assert toffolio.verify("amplify-step problem=sk:16", method="proved", progress=told.append)
    assert told == sorted(told)
    assert 0 < told[0] < told[-1] <= 1
