"""The solver says that no input meets a condition only once it has shown that."""

import random

from check_specimens import idle

from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.effort import Effort
from toffolio.verify.inputs.solutions import Solutions
from toffolio.verify.trusted import solver


def test_a_question_that_takes_many_rounds_is_still_answered(monkeypatch):
    monkeypatch.setattr(solver, "_CONFLICTS_AT_A_TIME", 1)
    with Solutions(idle({"a": 10, "b": 10}), Effort(), random.Random(0)) as solutions:
        found = solutions.find(parse(f"a * b == {1009 * 757}"))
    assert sorted(found.values()) == [757, 1009]
