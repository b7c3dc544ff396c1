import pytest
from check_specimens import adder, idle

from toffolio import generate
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.errors import ToffolioError
from toffolio.verify.inputs.legal import all_inputs, start_values
from toffolio.verify.inputs.sampling import draw_inputs
from toffolio.verify.trusted.spans import count_legal, spans


def table_reader():
    c = Builder("reader")
    c.register("addr", 2)
    c.register("data", 3)
    c.register("out", 2, role="zero")
    c.promise(requires=["addr < 3"], starts={"data": "[5, 6, 15][addr]"})
    return c.finish()


def test_start_values_fills_in_the_rest():
    assert start_values(table_reader(), {"addr": 2}) == {"addr": 2, "data": 7, "out": 0}
    assert start_values(table_reader(), {"data": 5}) == {"addr": 0, "data": 5, "out": 0}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"adr": 1}, "Did you mean addr"),
        ({"addr": 4}, "addr is 4, which does not fit its 2 bits. Use 0 to 3"),
        ({"addr": -1}, "does not fit"),
        ({"addr": 1.5}, "Give it an integer"),
        ({"addr": 3}, "requires 'addr < 3', which is false for addr=3"),
        ({"out": 1}, "out is 1, but it is no input: it starts at 0"),
        ({"data": 1}, "it starts at 5"),
    ],
)
def test_start_values_refuses(given, message):
    with pytest.raises(ToffolioError, match=message):
        start_values(table_reader(), given)


@pytest.mark.parametrize(
    ("condition", "low", "high", "count"),
    [
        ("a < 1000", 0, 999, 1000),
        ("a <= 2**4", 0, 16, 17),
        ("3 < a < 9", 4, 8, 5),
        ("a >= 3 and a < 9", 3, 8, 6),
        ("a == 7", 7, 7, 1),
        ("a < 9 and a != 4", 0, 8, None),
        ("a < 9 or a == 20", 0, 2**1000 - 1, None),
        ("(a < 9) & a", 0, 8, None),
    ],
)
def test_comparisons_with_constants_narrow(condition, low, high, count):
    circuit = idle({"a": 1000}, requires=[condition])
    assert [(span.low, span.high) for span in spans(circuit)] == [(low, high)]
    assert count_legal(circuit) == count


def test_all_inputs_lists_each_legal_input_once():
    found = all_inputs(idle({"a": 6, "b": 6}, requires=["a < b", "b < 50"]))
    expected = [(a, b) for a in range(64) for b in range(50) if a < b]
    assert sorted((each["a"], each["b"]) for each in found) == expected


def test_draws_begin_with_corners_and_follow_the_seed():
    circuit = adder(32, signed=True)
    drawn = draw_inputs(circuit, 600, seed=1)
    pairs = {(each["a"], each["b"]) for each in drawn}
    assert len(pairs) == 600
    assert {(0, 0), (-1, 1), (2**31 - 1, 1), (-(2**31), -1)} <= pairs
    assert drawn == draw_inputs(circuit, 600, seed=1) != draw_inputs(circuit, 600, seed=2)


def test_draws_meet_a_precondition_too_rare_for_chance():
    circuit = idle({"a": 48, "b": 48}, requires=["a ^ b == 0x123456789ABC"])
    drawn = draw_inputs(circuit, 100)
    assert len({each["a"] for each in drawn}) == 100
    assert all(each["a"] ^ each["b"] == 0x123456789ABC for each in drawn)


@pytest.mark.parametrize("width", [3, 40])
@pytest.mark.parametrize("conditions", [["a < 0"], ["a < b", "b < a"]])
def test_no_legal_input_is_an_error(width, conditions):
    with pytest.raises(ToffolioError, match="found no input that meets"):
        draw_inputs(idle({"a": width, "b": width}, requires=conditions), 1)


def test_samples_of_a_large_modulus_include_its_ends_and_sums_that_just_wrap():
    p, k = 2**255 - 19, 3**150
    pairs = [(x["a"], x["b"]) for x in draw_inputs(generate("mod-add", modulus=p), 256)]
    for column in zip(*pairs, strict=True):
        assert {0, 1, p - 1} <= set(column)
    assert {p - 1, p, p + 1} <= {a + b for a, b in pairs if min(a, b) > 2**200}
    drawn = draw_inputs(generate("mod-add-constant", modulus=p, k=k), 256)
    assert {p - 1, p, p + 1} <= {each["a"] + k for each in drawn}
