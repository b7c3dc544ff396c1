import pickle

import pytest

import toffolio
from toffolio import Action, Quantity, ToffolioError, var
from toffolio.netlist.contracts import actions

ENERGY = Quantity(var("a"))
ONCE = actions.Step(actions.Reflect(), 1, (0, 0, 0))
MARK = {"threshold": 2.5, "sense": -1}


@pytest.mark.parametrize(
    ("variant", "kind", "parameters"),
    [
        (actions.PhaseOracle, "phase", {"gamma": 0.3}),
        (actions.Distribution, "distribution", {}),
        (actions.Mark, "mark", {**MARK, "level_base": -4, "level_step": 2, "level_top": 9}),
        (actions.Amplify, "amplify", {**MARK, "rounds": 2**70}),
        (
            actions.Evolution,
            "evolution",
            {"layers": 1, "power": 3, "gamma0": 0.1, "beta0": 0.2, "start": 0},
        ),
        (actions.Qubitised, "walk", {"field": 0.0, "norm": 4.0}),
        (actions.Metropolis, "metropolis", {"beta": 0.0, "root_error": 0.1}),
        (actions.Gap, "gap", {"beta": 1, "gap": 0, "norm": 2, "root_error": 0.1, "gap_error": 0}),
        (actions.Undefined, "of a later release", {"anything": 1}),
        (actions.Undefined, "phase", {"gama": 0.3}),
    ],
)
def test_a_variant_gives_back_the_fields_that_it_was_made_from(variant, kind, parameters):
    action = pickle.loads(pickle.dumps(Action(kind, ENERGY, parameters, 0.01)))
    assert type(action) is variant
    assert (action.kind, action.tolerance, action.steps) == (kind, 0.01, ())
    assert list(action.parameters.items()) == list(parameters.items())
    assert action.energy.expr.data == "a"


def test_a_controlled_action_is_written_as_one_step():
    action = Action("controlled", steps=(ONCE,))
    assert action.action is ONCE.action
    assert [(step.action, step.times) for step in action.steps] == [(ONCE.action, 1)]
    assert isinstance(Action("controlled", steps=(ONCE, ONCE)), actions.Undefined)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (Action("phase", ENERGY), "the phase contract lacks its gamma. Write the file again."),
        (Action("phase", parameters={"gamma": 1}), "the phase contract lacks its energy."),
        (Action("evolution", ENERGY, {"layers": 10**18, "power": 1}), "lacks its gamma0"),
        (Action("fase"), "unknown action 'fase'"),
    ],
)
def test_only_a_check_refuses_what_is_no_action(action, message):
    c = toffolio.Builder()
    c.z(*c.register("a", 1))
    c.promise(action=action)
    assert toffolio.count(c.finish()).clifford == 1
    with pytest.raises(ToffolioError, match=message):
        toffolio.verify(c.finish())
