"""Looks for a failing input: among all of them, in a sample, or by trying for a proof."""

import random
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...netlist.arguments import specialised
from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioError
from ..claims.batch import Batch
from ..claims.claim import Claim
from ..effort import Effort
from ..failures.by_blocks import counterexample_by_blocks
from ..inputs.conditions import Goal, draw_telling_inputs
from ..inputs.legal import start_values
from ..inputs.sampling import draw_inputs
from ..options import Options
from ..report import Counterexample, Lemma
from ..trusted.spans import count_free_bits, count_legal, spans
from .proof.prove import BUDGET, Prover, Refutation
from .sliced.machine import Finding, Machine
from .sliced.outcomes import Outcomes, outcomes_for
from .sliced.plan import MOST_FREE_BITS, Plan, Planner
from .sliced.program import Program, link
from .workers import Task, cores, run_task, run_tasks

_TASK_SECONDS = 0.05
_CLUSTER_TASK_SECONDS = 0.3
_CLUSTER_TASKS = 128
_MEMORY = 2**29
_AWKWARD_SAMPLES = 1024
_CORNERS = 256
_FEWEST_GATES_RUN = 1000
"""A shorter block is proved or refuted sooner than its corner cases could be run."""


@dataclass(frozen=True)
class Witness:
    """A failing input, and the machine on which it fails."""

    inputs: dict[str, int]
    machine: Machine


class Search:
    """One search of a claim's inputs. `checked` counts as it goes, so it outlasts the deadline."""

    def __init__(self, claim: Claim, options: Options) -> None:
        self.checked = 0
        self.lemmas: list[Lemma] = []
        self.missed: Goal | None = None
        """A case of the contract that the sample lacks."""
        self._options, self._has_run_corners = options, False
        (self._anchor,) = draw_inputs(claim.circuit, 1, seed=options.seed)
        self._claim, self._seed, self._deadline = claim, options.seed, options.deadline
        self._executor, self._progress = options.executor, options.tell

    @cached_property
    def _program(self) -> Program:
        """Linked only once an input is to be run, which a proof may never need."""
        for circuit in self._claim.circuits:
            specialised(circuit, self._deadline.check)
        return link(self._claim)

    @cached_property
    def outcomes(self) -> Outcomes:
        """The sequences of outcomes that each input runs under."""
        return outcomes_for(self._claim, self._seed, steered=self._program.steered)

    @cached_property
    def planner(self) -> Planner:
        """What running the inputs would cost."""
        return Planner(self._claim, self._program, len(self._machines))

    @cached_property
    def _machines(self) -> list[Machine]:
        claim, program = self._claim, self._program
        return [Machine(claim, program, self._anchor, each) for each in self.outcomes.sequences]

    def exhaust(self) -> Witness | None:
        """Check every legal input."""
        circuit = self._claim.circuit
        if (bits := count_free_bits(circuit)) > MOST_FREE_BITS:
            raise ToffolioError(
                f"{circuit.name} has {bits} free bits, too many to try every input. "
                "Prove it, or sample it."
            )
        plan, size = self.planner.every_input()
        return self._scan(plan, range(size), lambda done: done / size)

    def sample(self, count: int, most_draws: int) -> Witness | None:
        """Check chosen inputs, then random ones, until `count` were legal or the draws run out."""
        circuit, hints, most = self._claim.circuit, self._claim.hints, min(count, _AWKWARD_SAMPLES)
        chosen, self.missed = draw_telling_inputs(circuit, hints, most, self._options)
        witness = self._check(chosen)
        key = random.Random(self._seed).getrandbits(62)
        awkward, start, drawn = self.checked, 0, 0
        while not witness and self.checked < count and drawn < most_draws:
            draws_for_each = max(drawn, 1) / max(self.checked - awkward, 1)
            draws = min(int((count - self.checked) * draws_for_each), most_draws - drawn)
            plan = self.planner.random_inputs(key, draws)
            witness = self._scan(plan, range(start, start + draws), lambda _: self.checked / count)
            drawn += draws
            start += draws + -draws % plan.batch
        return witness

    def prover(self, steps: float) -> Prover:
        """One that may take so many steps of work."""
        return Prover(Effort(self._deadline, steps), self._fails_on_corners)

    def prove(self, prover: Prover) -> Witness | Counterexample | None:
        """Prove the claim, or find an input on which it fails."""
        circuit = self._claim.circuit
        if refutation := prover.prove(self._claim, self._anchor, self._progress):
            if refutation.shown:
                return refutation.shown
            machine = replace(self._machines[0], outcomes=np.array(refutation.outcomes, np.uint8))
            return Witness(start_values(circuit, refutation.free), machine)
        self.checked = count_legal(circuit) or len(draw_inputs(circuit, _CORNERS, seed=self._seed))
        assert self._claim in prover.lemmas, "only the trusted rules say what is proved"
        self.lemmas = prover.lemmas.in_order
        self._progress(1)
        return None

    def _fails_on_corners(self, claim: Claim, prover: Prover) -> Refutation | None:
        """For the whole circuit, or for one of its blocks."""
        circuit, is_whole = claim.circuit, claim is self._claim
        if circuit.has_arguments and not prover.specialises(circuit):
            return None
        if circuit.size > BUDGET:
            found = counterexample_by_blocks(claim, prover) if is_whole else None
            return None if found is None else Refutation(_free(circuit, found.inputs), [], found)
        if self._has_run_corners if is_whole else circuit.size < _FEWEST_GATES_RUN:
            return None
        search = self if is_whole else Search(claim, Options(deadline=self._deadline))
        if (witness := search.check_corners()) is None:
            return None
        return Refutation(_free(circuit, witness.inputs), witness.machine.outcomes.tolist())

    def check_corners(self) -> Witness | None:
        """Check corner cases, and inputs with long carries."""
        self._has_run_corners = True
        return self._check(draw_inputs(self._claim.circuit, _CORNERS, seed=self._seed))

    def _check(self, inputs: list[dict[str, int]]) -> Witness | None:
        batch = Batch.of(inputs)
        return self._run((partial(each.check, batch) for each in self._machines), lambda _: 0)

    def _scan(self, plan: Plan, inputs: range, fraction: Callable[[int], float]) -> Witness | None:
        """Check a plan's inputs in ranges. `fraction` turns how many were run into progress."""
        step = plan.inputs_within(_CLUSTER_TASK_SECONDS if self._executor else _TASK_SECONDS)
        checks = [
            partial(plan.check, machine, run_task(machine.settled, self._deadline))
            for machine in self._machines
        ]
        ranges = (inputs[start : start + step] for start in range(0, len(inputs), step))
        tasks = (partial(check, each) for each in ranges for check in checks)
        return self._run(tasks, lambda ranges_done: fraction(ranges_done * step))

    def _run(
        self, tasks: Iterable[Task[Finding]], fraction: Callable[[int], float]
    ) -> Witness | None:
        """Run tasks that come in groups, one on each machine for the same inputs."""
        with closing(run_tasks(tasks, self._deadline, self._executor, self._at_once())) as findings:
            for index, finding in enumerate(findings):
                group, machine = divmod(index, len(self._machines))
                if finding.failed is not None:
                    self.checked += max(finding.checked, 1)
                    return Witness(finding.failed, self._machines[machine])
                if machine == len(self._machines) - 1:
                    self.checked += finding.checked
                    self._progress(min(fraction(group + 1), 1))
        return None

    def _at_once(self) -> int:
        if self._executor:
            # Each task carries a copy of the program.
            return max(min(_CLUSTER_TASKS, _MEMORY // (8 * self._program.row_bytes)), 1)
        if self._claim.function:  # It need not be safe to call from two threads.
            return 1
        return max(min(cores(), _MEMORY // self._program.state_bytes), 1)


def _free(circuit: Circuit, inputs: dict[str, int]) -> dict[str, int]:
    return {span.register.name: inputs[span.register.name] for span in spans(circuit)}
