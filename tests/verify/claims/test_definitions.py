"""An action whose definition would be empty or meaningless is refused, and never proved."""

import math

import pytest

import toffolio
from toffolio import Action, Builder, Quantity, ToffolioError
from toffolio.netlist.contracts.actions import Step

ENERGY = Quantity("x")
QAOA = {"layers": 1, "power": 1, "gamma0": 0.3, "beta0": 0.1}
MARK = {"threshold": 1, "sense": 1}


def promising(action, **roles):
    c = Builder()
    for name, role in roles.items():
        c.register(name, 2, role=role)
    c.promise(action=action)
    return c.finish()


@pytest.mark.parametrize("method", ["auto", "proved", "sampled"])
@pytest.mark.parametrize(
    ("action", "roles", "message"),
    [
        (Action("start"), {"x": "zero"}, "works on x, whose role is zero"),
        (Action("start"), {"spins": "zero", "y": "garbage"}, "works on spins"),
        (Action("start"), {}, "no register to work on"),
        (Action("evolution", ENERGY, QAOA), {"x": "zero", "y": "garbage"}, "works on x"),
        (Action("mark", ENERGY, MARK), {"x": "gradient"}, "works on x"),
        (Action("amplify", ENERGY, MARK | {"rounds": -1}), {"x": "input"}, "rounds=-1"),
        (Action("amplify", ENERGY, MARK | {"rounds": 0.5}), {"x": "input"}, "rounds=0.5"),
        (Action("phase", ENERGY, {"gamma": math.nan}), {"x": "input"}, "gamma=nan"),
        (Action("mark", ENERGY, MARK | {"threshold": math.inf}), {"x": "input"}, "finite"),
    ],
)
def test_it_is_refused_with_the_remedy(action, roles, message, method):
    with pytest.raises(ToffolioError, match=message):
        toffolio.verify(promising(action, **roles), method=method)


def test_a_zero_register_that_the_action_does_not_read_is_left_alone():
    no_rounds = Action("amplify", Quantity("x", 0.5), MARK | {"rounds": 0})
    assert toffolio.verify(promising(no_rounds, x="input", flag="zero")).verdict == "proved"


NO_ROUNDS = Step(Action("amplify", ENERGY, MARK | {"rounds": 0}), 1, (0, 0, 0))


@pytest.mark.parametrize("inner", [Action("steps"), Action("controlled", steps=(NO_ROUNDS,))])
def test_a_run_is_not_simulated_past_a_step_that_it_cannot_have(inner):
    run = Action("steps", steps=(NO_ROUNDS, Step(inner, 1, (0, 0, 0))))
    with pytest.raises(ToffolioError, match=f"a step of the kind {inner.kind}"):
        toffolio.verify(promising(run, x="input"), method="sampled")
