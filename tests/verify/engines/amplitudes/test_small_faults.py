"""Each guard of the check by amplitudes meets a fault that only it can see.

A pass must say what it sampled, and its tolerance must cover the error that it let through.
"""

import math
from fractions import Fraction

import pytest
from gate_lists import circuit_of, rx

from toffolio.netlist.contracts.contract import Action, Quantity
from toffolio.netlist.contracts.expr import var
from toffolio.verify.claims.claim import Claim
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.amplitudes import check, outcomes
from toffolio.verify.engines.amplitudes.state import State
from toffolio.verify.engines.amplitudes.trial import Trial, require_clean
from toffolio.verify.engines.replay import try_amplitudes
from toffolio.verify.options import Options

PI = math.pi


def checked(text, registers="a:1", *, equals=None, samples=None, **promise):
    other = None if equals is None else circuit_of(equals, registers)
    claim = Claim(circuit_of(text, registers, **promise), other=other)
    return try_amplitudes(claim, Options(samples=samples))


def turning(gamma=0, tolerance=0.01):
    return Action("phase", Quantity(var("a")), {"gamma": gamma}, tolerance)


def even(tolerance=0.0):
    """The promise that z is 0 and 1 with equal amplitudes."""
    return Action("distribution", Quantity(var("z") < 2, Fraction(1, 2)), {}, tolerance)


@pytest.fixture
def one_input_a_batch(monkeypatch):
    monkeypatch.setattr(check, "_MOST_COLUMNS", 1)


@pytest.fixture
def two_outcomes_are_many(monkeypatch):
    monkeypatch.setattr(outcomes, "_MOST_LISTED", 1)
    monkeypatch.setattr(outcomes, "_FEWEST_RUNS", 2)
    monkeypatch.setattr(outcomes.Outcomes.__init__, "__defaults__", (2,))


def coin(number, *gates):
    """A fair outcome, and gates that depend on it."""
    return f"measure w0 ?{number};" + "".join(f"{gate} ?{number};" for gate in gates)


IDLE_COINS = coin(0, "x w0", "x w0") + coin(1, "x w0", "x w0")


def test_only_a_check_of_every_input_is_a_lemma():
    every, some = checked("", "a:3"), checked("", "a:3", samples=2)
    assert (every.verdict, every.inputs, every.input_bits) == ("proved", 8, None)
    assert [each.engine for each in every.lemmas] == ["amplitudes"]
    assert (some.sampled, some.inputs, some.input_bits, some.lemmas) == (("inputs",), 2, 3, ())
    assert some.note == "Sampled: inputs."


def test_the_inputs_that_are_named_are_the_ones_that_are_checked():
    claim = Claim(circuit_of("ccx a0 a1 a2", "a:3"))
    assert try_amplitudes(claim, Options(), [{"a": 0}, {"a": 1}]).inputs == 2
    assert try_amplitudes(claim, Options(samples=1), [{"a": 3}]).ok is False


def test_a_check_past_its_deadline_is_undecided():
    assert verify(circuit_of("h a0; h a0"), timeout=1e-9).verdict == "undecided"


def test_a_part_whose_cost_is_counted_is_still_run():
    parts = []
    Trial(Options(), 1).cost(parts.append, "part")
    assert parts == ["part"]


@pytest.mark.usefixtures("one_input_a_batch")
@pytest.mark.parametrize(("angle", "ok"), [(0.009, True), (0.015, False)])
def test_phases_are_compared_across_batches(angle, ok):
    """The four inputs are off by 0, the angle, 0 and minus the angle."""
    text = f"rz({angle}) a0; ccx a0 a1 w0; rz({-2 * angle}) w0; ccx a0 a1 w0"
    assert checked(text, "a:2", action=turning()).ok is ok


def test_the_phase_that_is_promised_must_be_applied():
    assert checked("rz(-0.5) a0", action=turning(0.5)).ok
    assert checked("", action=turning(0.5)).ok is False


def test_a_leak_and_a_wrong_phase_share_the_tolerance():
    """Errors of 0.006 and 0.009 together make 0.0108."""
    leak, turn = rx(0.012, "a0"), "rz(0.018) a0"
    for text in (leak, turn):
        assert checked(text, action=turning()).tolerance >= 0.009
    assert checked(leak + turn, action=turning()).ok is False


def test_leaks_that_a_superposition_may_add_up_leave_the_check_undecided():
    assert checked(rx(0.016, "a0"), action=turning()).ok is None


def test_the_tolerance_of_equality_on_one_input_covers_a_leak_beside_a_dirty_ancilla():
    """Each is an error of 9e-7, and together they make 1.27e-6."""
    report = checked(rx(1.8e-6, "z0") + rx(1.8e-6, "w0"), "z:1:zero", equals="")
    assert not report or report.tolerance >= 1.27e-6


def test_leaks_that_are_each_allowed_add_up():
    assert checked(rx(0.016, "a0") + rx(0.016, "a1"), "a:2", action=turning()).ok is False


def test_a_slightly_dirty_ancilla_is_dropped_and_counted():
    run = State(circuit_of(rx(0.02, "w0")), [{"a": 0}]).run()
    assert require_clean(run, 0.1) == pytest.approx([math.sin(0.01)])
    assert abs(run.amplitudes) == pytest.approx([math.cos(0.01)])


@pytest.mark.parametrize(
    "text", ["x w0; and a0 a1 w0; ccx a0 a1 w0; x w0", "unand a0 a1 w0; ccx a0 a1 w0"]
)
def test_a_misused_and_fails_though_a_toffoli_would_pass(text):
    assert checked(text, "a:2").counterexample.gate is not None


def test_an_outcome_that_cannot_happen_is_not_tried():
    assert checked("h w0; measure w0 ?0; x a0 ?0").ok


def test_garbage_that_is_one_basis_state_passes():
    assert checked("cx a0 j0", "a:1 j:1:garbage").ok


@pytest.mark.parametrize(
    ("text", "ok"),
    [("h z0", True), ("", False), ("h z0; z z0", False), ("h z0; x a0", False)],
)
def test_a_superposition_has_its_sizes_and_signs_and_keeps_the_inputs(text, ok):
    assert checked(text, "z:1:zero a:1", action=even()).ok is ok


def test_the_tolerance_of_a_superposition_covers_its_error():
    assert checked("h z0; rz(0.016) z0", "z:1:zero", action=even(0.01)).tolerance >= 0.008
    # Its one phase is right for either input, but the two phases differ.
    assert checked("h z0; rz(1.8e-6) a0", "z:1:zero a:1", action=even()).tolerance >= 9e-7


def test_the_tolerance_of_equality_covers_a_phase_and_a_dirty_ancilla():
    assert checked("rz(1.8e-6) a0", equals="").tolerance >= 9e-7
    both = checked("rz(1.8e-6) a0;" + rx(1.8e-6, "w0"), equals="")
    assert both.tolerance >= math.hypot(9e-7, 9e-7)


def test_the_tolerance_of_equal_mixtures_covers_their_difference():
    flip = coin(0, "x a0")
    assert checked(flip + "rz(4e-7) a0", equals=flip).tolerance >= 2e-7


@pytest.mark.parametrize(
    "text", [coin(0, "x a0"), coin(0, "x w0", "x w0") + coin(1, "x a0")], ids=["one", "two"]
)
def test_a_circuit_that_is_idle_on_its_first_outcomes_only_is_not_idle(text):
    assert checked(text, equals="").ok is False
    assert checked("", equals=text).ok is False


@pytest.mark.usefixtures("two_outcomes_are_many")
@pytest.mark.parametrize(
    ("text", "equals"), [(IDLE_COINS, None), (IDLE_COINS, ""), ("", IDLE_COINS)]
)
def test_a_pass_says_that_outcomes_were_sampled(text, equals):
    assert checked(text, equals=equals).sampled == ("outcomes",)


@pytest.mark.usefixtures("two_outcomes_are_many")
def test_mixtures_that_are_sampled_must_agree_run_by_run():
    flips = coin(0, "x a0") + coin(1, "x a0")
    assert checked(flips + "rz(4e-7) a0", equals=flips).tolerance >= 4e-7
    assert checked(flips + "z a0", equals=flips).verdict == "undecided"
    assert checked(flips, equals=coin(0, "x a0")).verdict == "undecided"


@pytest.mark.usefixtures("one_input_a_batch")
def test_circuits_that_measure_are_not_tried_on_superpositions_across_batches():
    flip = coin(0, "x a0")
    assert checked(flip, "a:2", equals=flip).sampled == ("superpositions",)
    assert checked(flip, "a:1", equals=flip).sampled == ()
    assert checked("h a0", "a:2", equals="h a0").sampled == ()
    assert checked("measure w0 ?0", "a:2").sampled == ()


GRADIENT = "a:1 g:2:gradient"


def adding(wire, between=""):
    """Adds a bit to the gradient, which turns its phase by pi/4, and turns that back."""
    return f"ccz {wire} g0 g1; ccx {wire} g0 g1; {between}; cx {wire} g0; rz({-PI / 4}) {wire};"


@pytest.mark.parametrize("equals", [None, ""])
@pytest.mark.parametrize(
    "text",
    [
        adding("a0"),
        adding("a0", between="h w0; h w0"),
        adding("a0", between="measure w0 ?0"),
        f"h w0; {adding('w0')} h w0",
    ],
)
def test_a_pass_says_that_the_gradient_was_sampled(text, equals):
    report = checked(text, GRADIENT, equals=equals)
    assert (report.sampled, report.inputs) == (("gradient",), 2)


def test_a_hadamard_may_lie_inside_an_addition_that_ends_in_basis_states():
    assert checked(adding("a0").replace("ccx a0 g0 g1", "h g1; ccz a0 g0 g1; h g1"), GRADIENT).ok


@pytest.mark.parametrize("equals", [None, ""])
@pytest.mark.parametrize("text", ["z g0", "h g0", "h g1; z g1; h g1", "h g0; x a0; x a0; h g1"])
def test_a_gradient_that_is_disturbed_does_not_pass(text, equals):
    for registers in (GRADIENT, "a:1:zero g:2:gradient"):
        assert not checked(text, registers, equals=equals)


@pytest.mark.parametrize("text", ["h g0", "h g0; x a0; x a0; h g0"])
def test_a_hadamard_on_a_gradient_is_not_followed_between_layers(text):
    assert not checked(text, GRADIENT, equals=text)


PREPARED = f"rz({-PI / 2}) g0"


@pytest.mark.parametrize(
    ("text", "ok"),
    [
        (f"h g0; {PREPARED}", True),
        (f"x g0; h g0; z g0; {PREPARED}", True),
        (f"x g0; h g0; {PREPARED}", False),
        (f"h g0; z g0; {PREPARED}", False),
        (f"h g0; cz a0 g0; {PREPARED}", False),
        (f"h g0; measure w0 ?0; {PREPARED} ?0", False),
        (f"h g0; rz({-PI / 2 + 1e-4}) g0", False),
    ],
)
def test_a_gradient_of_its_own_must_be_prepared(text, ok):
    assert checked(text, "a:1 g:1:own-gradient").ok is ok
