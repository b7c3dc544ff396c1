"""No legal input is left out of a check: a fault on any one of them is found."""

import pytest
from check_specimens import idle

import toffolio
from toffolio import Builder
from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.claims.batch import Batch
from toffolio.verify.inputs.legal import all_inputs

# Python reads each of these as a contract does.
CONDITIONS = [
    *(f"a {op} 1" for op in ("<", "<=", "==", "!=", ">=", ">")),
    *("-2 < a", "a < b", "b == a", "b < 1", "-a < 1", "a + 1 <= 2", "a < 9", "a > -9"),
    *("(a < 2) & (a > -2)", "(a < -1) | (a > 1)", "(a < 1) != 0", "(a < 1) != 1", "(a < 1) == 0"),
]


def wrong_at(value, condition):
    """Idle, but for a flip where a holds the value, if there is one."""
    c = Builder()
    a, (flag,) = c.register("a", 3, signed=True), c.register("flag", 1, role="zero")
    c.register("b", 1)
    if value is not None:
        c.mcx(a, flag, negated=[wire for i, wire in enumerate(a) if not value >> i & 1])
    c.promise(requires=condition)
    return c.finish()


@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_fault_is_found_just_if_its_input_is_legal(condition):
    legal = [(a, b) for a in range(-4, 4) for b in (0, 1) if eval(condition, {"a": a, "b": b})]
    for value in range(-4, 4):
        report = toffolio.verify(wrong_at(value, condition), method="exhaustive")
        assert report.ok is all(a != value for a, _ in legal)
    assert toffolio.verify(wrong_at(None, condition), method="proved").inputs <= len(legal)


def test_every_input_is_listed_once_however_many_there_are():
    circuit = idle({"a": 6, "b": 6, "c": 2}, requires=["a > 2", "b < 50"], starts={"c": "a + b"})
    found = sorted((each["a"], each["b"], each["c"]) for each in all_inputs(circuit))
    assert found == [(a, b, (a + b) % 4) for a in range(3, 64) for b in range(50)]


def test_a_batch_keeps_values_before_and_after_apart():
    before, after = Batch.of([{"a": 1}, {"a": 2}, {"a": 3}]), Batch({"a": [5, 7, 9]}, 3)
    assert before.evaluate(parse("final(a) - a * a + 1"), after) == [5, 4, 1]
    assert list(before.part(1, 9)) == [{"a": 2}, {"a": 3}]
    assert list(before.where([2, 0, 1])) == [{"a": 1}, {"a": 3}]
