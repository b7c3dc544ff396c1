"""Errors add up over a run, and gates that are only written another way are no fault."""

import random

import numpy as np
import pytest

import toffolio
from toffolio.netlist.gates import NONE, OUTCOME, Gate
from toffolio.verify.dispatch import verify

QAOA = "qaoa problem=sk:{} gammas=0.1,0.2,0.3,0.1 betas=0.3,0.2,0.1,0.2 bits=7"


def between_layers(run):
    """A row just after each layer of Hadamards that leaves the X basis."""
    last = run.circuit.register("spins").wires[-1]
    return [row + 1 for row in run.rows(Gate.H) if run.ops[row, 1] == last][2::2]


@pytest.mark.parametrize(("size", "verdict"), [(4, False), (24, None)])
def test_leaks_that_each_fit_the_tolerance_do_not_pass_together(flat, size, verdict):
    """A turn by t about X moves a state by about t / 2."""
    run = flat(QAOA.format(size))
    tolerance = verify(run.circuit, effort=0.01).tolerance
    rows = between_layers(run)
    assert verify(run.with_turns(rows[:1], 0, 0.2 * tolerance), effort=0.01).ok
    assert verify(run.with_turns(rows, 0, 1.5 * tolerance), effort=0.01).ok is verdict


def test_a_leak_into_an_ancilla_is_not_passed_over(flat):
    run = flat(QAOA.format(24))
    rows, tolerance = between_layers(run), run.circuit.contract.action.tolerance
    leaky = run.with_turns(rows, run.circuit.ancillas[-1], 1.5 * tolerance)
    assert not verify(leaky, effort=0.01)


def test_the_tolerance_of_a_run_is_that_of_all_its_steps():
    inner = "qaoa gammas=0.2 betas=-0.4 bits=10"
    once = toffolio.verify(f"{inner} problem=sk:3").tolerance
    run = toffolio.generate("amplify", problem="sk:3", threshold=-1, rounds=3, around=inner)
    assert verify(run, effort=0.01).tolerance == pytest.approx(7 * once, rel=1e-3)


def test_an_anneal_says_that_each_walk_is_checked_alone():
    run = toffolio.load("anneal problem=sk:3 betas=0.3,0.6 function_bits=4")
    report = verify(run, effort=0.01)
    assert (report.verdict, report.scope, report.tolerance) == ("partial", "whole", 2)
    assert "checked alone" in report.note


def seven_t(a, b, c):
    ladder = [(Gate.CX, b, c), (Gate.TDG, c), (Gate.CX, a, c), (Gate.T, c)]
    controls = [(Gate.T, b), (Gate.CX, a, b), (Gate.T, a), (Gate.TDG, b), (Gate.CX, a, b)]
    return [(Gate.H, c), *ladder, *ladder, *controls, (Gate.H, c)]


SPELLINGS = {
    Gate.H: lambda a: [(Gate.S, a), (Gate.H, a), (Gate.S, a), (Gate.H, a), (Gate.S, a)],
    Gate.X: lambda a: [(Gate.H, a), (Gate.Z, a), (Gate.H, a)],
    Gate.CX: lambda a, b: [(Gate.H, b), (Gate.CZ, a, b), (Gate.H, b)],
    Gate.AND: seven_t,
    Gate.UNAND: seven_t,
}


@pytest.mark.parametrize("gate", SPELLINGS, ids=lambda gate: gate.name)
@pytest.mark.parametrize(
    "words",
    [
        "amplify problem=sk:22 rounds=2",
        "qaoa-step problem=sk:11 bits=5",
        "qaoa problem=sk:3 bits=5 gammas=0.1 betas=0.3",
        "lhpst-step problem=sk:5 beta=0.2 function_bits=3",
        "adiabatic problem=sk:4 method=walk steps=2",
    ],
)
def test_a_gate_that_is_written_another_way_is_never_wrong(flat, words, gate):
    step, rng = flat(words), random.Random(words)
    rows = [row for row in step.rows(gate).tolist() if step.ops[row, OUTCOME] == NONE]
    for count in (1, 2 if "adiabatic" in words else 40):
        chosen = set(rng.sample(rows, min(count, len(rows))))
        assert verify(step.respelled(chosen, SPELLINGS[gate]), effort=0.005).ok is not False


def test_toffolis_of_seven_t_gates_are_followed_through_an_addition_to_the_gradient(flat):
    for words in ("qaoa-step problem=sk:11 bits=5", "phase problem=sk:5 bits=5"):
        step = flat(words)
        lowered = step.respelled(set(step.rows(Gate.AND).tolist()), seven_t)
        assert verify(lowered, effort=0.005).ok
        step.circuit = lowered
        gamma = "gamma0" if "qaoa" in words else "gamma"
        assert not verify(step.promising(**{gamma: 0.7}), effort=0.005)


def test_a_gradient_that_is_prepared_by_other_gates_is_followed(flat):
    run = flat("qaoa problem=sk:3 bits=5 gammas=0.1 betas=0.3")
    gradient = run.circuit.register("gradient").wires
    rows = set(run.rows(Gate.H)[np.isin(run.ops[run.rows(Gate.H), 1], gradient)].tolist())
    assert verify(run.respelled(rows, SPELLINGS[Gate.H]), effort=0.005).ok
    assert not verify(run.respelled(rows, lambda a: SPELLINGS[Gate.H](a)[:-1]), effort=0.005)


@pytest.mark.parametrize("words", ["phase problem=sk:10 bits=3", "qaoa-step problem=sk:8 bits=2"])
def test_a_diffusion_that_barely_moves_any_one_input_does_not_pass(words):
    """It negates the equal superposition, and moves a basis state by 2 / sqrt(2^N)."""
    step, c = toffolio.load(words), toffolio.Builder()
    spins, *others = (c.register(r.name, len(r), role=r.role) for r in step.registers)
    c.call(step, spins, *others)
    with c.computed(toffolio.Builder.h, *spins):
        c.mcz([], negated=spins)
    c.promise(action=step.contract.action)
    assert not verify(c.finish())
