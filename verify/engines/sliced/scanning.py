"""Looks through millions of inputs for one that meets a condition, with no circuit to run."""

from dataclasses import replace
from functools import partial

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr
from ....netlist.gates import COLUMNS, Gates
from ...claims.claim import Claim
from ...effort import Deadline
from ...inputs.sampling import draw_inputs
from ...trusted.spans import contract_of
from ..workers import run_task
from .machine import Machine
from .plan import Plan, Planner
from .program import link

_NO_GATES = Gates(np.empty((0, COLUMNS), np.int32), np.empty(0))


def first_meeting(
    circuit: Circuit, condition: Expr, seconds: float, seed: int, deadline: Deadline
) -> tuple[dict[str, int] | None, bool]:
    """A legal input that meets the condition, and whether every input was looked at.

    It is a counterexample to an idle circuit which ensures that the condition is false.
    """
    given = contract_of(circuit)
    contract = Contract({}, given.requires, given.starts, (condition == 0,))
    idle = replace(circuit, gates=_NO_GATES, calls=(), contract=contract)
    claim = Claim(idle)
    program = link(claim)
    machine = Machine(claim, program, draw_inputs(idle, 1)[0], np.zeros(0, np.uint8))
    planner = Planner(claim, program, 1)
    settled = run_task(machine.settled, deadline)

    def first_among(plan: Plan, count: int) -> dict[str, int] | None:
        return run_task(partial(plan.check, machine, settled, range(count)), deadline).failed

    if planner.exhaustive_within(seconds):
        return first_among(*planner.every_input()), True
    count = planner.samples_within(seconds)
    return first_among(planner.random_inputs(abs(seed), count), count), False
