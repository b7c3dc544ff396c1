"""Each kind of case in a contract gets an input, though nothing else would find one.

`ensures` holds the cases here, since an output or a sign that changes is looked for anyway.
"""

import pytest
from check_specimens import idle

from toffolio.verify.inputs.conditions import draw_telling_inputs
from toffolio.verify.options import Options

WORD = 0x9E3779
SCRAMBLED = f"(a ^ b ^ {WORD})"
IS_ALL_ONES = " & ".join(f"{SCRAMBLED}[{i}]" for i in range(24))


def scrambled_inputs(**promise):
    circuit = idle({"a": 24, "b": 24}, **promise)
    drawn, missed = draw_telling_inputs(circuit, (), 8, Options(samples=8))
    assert missed is None
    return {each["a"] ^ each["b"] ^ WORD for each in drawn}


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (IS_ALL_ONES, 2**24 - 1),
        (f"(5 if {SCRAMBLED} - 77 else 6)", 77),
        (f"min({SCRAMBLED} + 0xFFFFFF >> 24, 1)", 0),
        (f"max(0xFFFFFE, {SCRAMBLED})", 2**24 - 1),
    ],
    ids=["bits", "if", "min", "max"],
)
def test_a_case_inside_a_condition_on_the_result(term, value):
    assert value in scrambled_inputs(ensures=[f"final(a) + ({term}) >= 0"])


def test_comparisons_that_seldom_hold_together():
    low, high = f"{SCRAMBLED} > 0x800000", f"{SCRAMBLED} < 0x800002"
    assert 0x800001 in scrambled_inputs(ensures=[f"final(a) >= ({low}) * ({high})"])


def test_a_case_inside_a_precondition():
    assert 77 in scrambled_inputs(requires=[f"{SCRAMBLED} == 77 or {SCRAMBLED} > 1000"])


def test_a_sign_that_is_seldom_negative_and_has_no_comparison():
    assert 2**24 - 1 in scrambled_inputs(sign=f"{SCRAMBLED} + 1 >> 24")


def test_a_small_sample_that_nobody_asked_for_grows_to_hold_a_rare_change():
    circuit = idle({"a": 24, "b": 24}, sign=f"{SCRAMBLED} + 1 >> 24")
    drawn, _ = draw_telling_inputs(circuit, (), 2, Options())
    assert any(each["a"] ^ each["b"] ^ WORD == 2**24 - 1 for each in drawn)
