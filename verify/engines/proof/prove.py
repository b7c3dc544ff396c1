"""Tries the ways to a proof, the quickest first, for a circuit and for each block that it rests on.

All but the last can only say yes. That one runs every gate and ends with the SAT solver, so it
finds an input on which a claim fails.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from ....netlist import limits
from ....netlist.circuit import Circuit
from ....netlist.contracts.expr import nodes
from ....netlist.errors import ToffolioError
from ...claims.claim import Claim
from ...effort import Effort
from ...inputs.legal import listed
from ...inputs.sampling import draw_inputs
from ...report import Counterexample, Engine, Lemma, lemma_of
from ...trusted.blocks import ByBlocks
from ...trusted.calls import MOST_IN_TURN, Calls, Powers
from ...trusted.diagrams import Diagrams
from ...trusted.doubts import Judge, Task, doubts_of
from ...trusted.gates import ByGates
from ...trusted.logic.graph import FALSE, Logic, TooLargeError
from ...trusted.logic.lower import free_values
from ...trusted.logic.metered import MeteredLogic
from ...trusted.merging import MergingLogic
from ...trusted.quadratic import Quadratics
from ...trusted.settling import failing_input, first_open, is_soon_settled
from ...trusted.spans import count_candidates, count_free_bits, spans
from .powers import contract_of_two
from .stand_ins import stand_ins

Anchor = Mapping[str, int]
Progress = Callable[[float], None]

BUDGET = 4_000_000
"""Gates and operations of logic in one attempt. Each takes a few hundred bytes."""
_MOST_QUADRATIC_INPUTS = 2048
_MOST_TOFFOLIS_A_BIT = 16
_TOO_WIDE_FOR_DIAGRAMS = {"mul", "pow", "popcount", "lookup", "isqrt", "pow_mod", "gf_multiply"}
_STEPS_A_GATE, _STEPS_A_BLOCK = 4, 500
_SPARE_NODES, _NODES_A_GATE = 400_000, 40
_MOST_INPUTS_RUN = 2**12
_MOST_GATES_RUN = 2**16
"""A longer block that is made of lemmas is proved from those sooner than it could be run."""
_FEWEST_REPEATED, _REPEATS = 2**14, 16
"""Fewer gates are all run in a tenth of a second, and a call costs about as much as 16 gates."""


@dataclass(frozen=True)
class Refutation:
    """Values of the free registers, and outcomes, on which a claim fails."""

    free: dict[str, int]
    outcomes: list[int]
    shown: Counterexample | None = None
    """The fault itself, where the circuit is too long to be replayed."""


@dataclass(frozen=True)
class Obstacle:
    """Why a proof by blocks did not go through."""

    block: Circuit
    what: str
    """The rest of a sentence that starts with the block."""
    suspect: dict[str, int] | None = None
    """Values of the block's free registers on which it may fail."""
    is_fault: bool = False
    """Whether the block is shown to break a contract that its author gave it."""


@dataclass
class Prover:
    """Proves claims within one effort. An `anchor` is any input that is legal for the claim."""

    effort: Effort = field(default_factory=Effort)
    passes_every_input: Callable[[Circuit], bool] = lambda _: False
    """Runs a block that has few inputs on all of them, which is quicker than reasoning."""
    fails_on_corners: Callable[[Claim, "Prover"], Refutation | None] = lambda *_: None
    """Runs awkward inputs, which expose most faults sooner than a proof gate by gate would."""
    lemmas: list[Lemma] = field(default_factory=list)
    """What has been proved, each after the lemmas that it rests on."""
    obstacles: dict[Circuit, Obstacle] = field(default_factory=dict)
    """For each circuit that was not proved by its blocks: the cause, in it or in one of them."""
    under_way: list[Circuit] = field(default_factory=list)
    """The blocks whose lemmas are begun, outermost first. They stay if time or effort runs out."""
    powers: Powers = field(default_factory=lambda: Powers(contract_of_two))
    _proved: dict[Circuit, bool] = field(default_factory=dict)

    def prove(
        self, claim: Claim, anchor: Anchor, progress: Progress = lambda _: None
    ) -> Refutation | None:
        """None if the claim holds. Raises the error for time, effort or size if it stays open."""
        if engine := self._shortcut(claim, anchor, progress):
            self._record(claim, engine)
        elif not self._is_above_a_failure(claim.circuit) and (
            refutation := self.fails_on_corners(claim, self)
        ):
            return refutation
        elif self.by_exact_blocks(claim, anchor, progress):
            self._record(claim, "blocks")
        elif refutation := self._by_gates(claim, anchor, progress):
            return refutation
        else:
            self._record(claim, "algebra and SAT")
        self.obstacles.pop(claim.circuit, None)
        return None

    def _shortcut(self, claim: Claim, anchor: Anchor, progress: Progress) -> Engine | None:
        """The first of the quick ways that proves the claim."""
        ways: dict[Engine, Callable[[Claim, Anchor], bool]] = {
            "quadratic forms": self.by_quadratics,
            "decision diagrams": self.by_diagrams,
        }
        by_blocks = partial(self.by_blocks, progress=progress)
        if is_repetitive(claim.circuit) and not _is_product(claim):
            ways = {"blocks": by_blocks, **ways}
        elif not _is_product(claim):
            ways["blocks"] = by_blocks
        for engine, attempt in ways.items():
            with suppress(TooLargeError):
                if attempt(claim, anchor):
                    return engine
        return None

    def _record(self, claim: Claim, engine: Engine) -> None:
        self.lemmas.append(lemma_of(claim.circuit, str(claim), engine))

    def _by_gates(self, claim: Claim, anchor: Anchor, progress: Progress) -> Refutation | None:
        self._afford_every_gate(claim)
        judge = ByGates(MergingLogic(BUDGET, self.effort))
        doubts = doubts_of(claim, anchor, judge)
        if judge.matched and is_soon_settled(judge.logic, doubts, judge.matched):
            return None
        if (found := failing_input(judge.logic, doubts, progress)) is None:
            return None
        free, outcomes = found
        return Refutation(free_values(claim.circuit, free), outcomes)

    def by_quadratics(self, claim: Claim, anchor: Anchor) -> bool:
        """For circuits that never multiply a product."""
        self._afford_every_gate(claim)
        inputs = count_free_bits(claim.circuit) + claim.measurements
        return inputs <= _MOST_QUADRATIC_INPUTS and _is_evident(
            claim, anchor, Quadratics(BUDGET, self.effort, inputs)
        )

    def by_diagrams(self, claim: Claim, anchor: Anchor) -> bool:
        """For circuits and contracts that are about as simple as a few additions."""
        gates = self._afford_every_gate(claim)
        places = [place for span in spans(claim.circuit) for place in range(span.bits)]
        ops = {each.op for each in nodes(*claim.contract.expressions())}
        toffolis = max(circuit.toffolis for circuit in claim.circuits)
        if ops & _TOO_WIDE_FOR_DIAGRAMS or toffolis > _MOST_TOFFOLIS_A_BIT * len(places):
            return False
        places += [len(places)] * claim.measurements
        levels = [place * len(places) + index + 1 for index, place in enumerate(places)]
        # Leave half of a limited effort to the other ways.
        budget = min(BUDGET, _SPARE_NODES + _NODES_A_GATE * gates, self.effort.steps / 4)
        return _is_evident(claim, anchor, Diagrams(int(budget), self.effort, levels))

    def by_blocks(self, claim: Claim, anchor: Anchor, progress: Progress = lambda _: None) -> bool:
        """For circuits whose work is done by blocks that have contracts."""
        if claim.other or not (found := stand_ins(claim.circuit)):
            return False
        obstacle = self._obstacle(claim, anchor, Calls(found, powers=self.powers), progress)
        if obstacle:
            self.obstacles[claim.circuit] = obstacle
        return obstacle is None

    def by_exact_blocks(
        self, claim: Claim, anchor: Anchor, progress: Progress = lambda _: None
    ) -> bool:
        """Forgets less: blocks with garbage or bounds are opened, and repeats taken one by one."""
        if claim.other or _is_product(claim):
            return False
        found = stand_ins(claim.circuit)
        exact = {block: each for block, each in found.items() if not each.unknown}
        calls = (call for block in claim.circuit.blocks() for call in block.calls)
        is_new = len(exact) < len(found) or any(call.repeat > MOST_IN_TURN for call in calls)
        if not (exact and is_new):
            return False
        return self._obstacle(claim, anchor, Calls(exact), progress) is None

    def _obstacle(
        self, claim: Claim, anchor: Anchor, calls: Calls, progress: Progress
    ) -> Obstacle | None:
        """None if the claim follows from the contracts of its blocks, and each of those holds."""
        circuit, logic = claim.circuit, MeteredLogic(BUDGET, self.effort)
        judge = ByBlocks(logic, calls)
        try:
            doubt = first_open(logic, doubts_of(claim, anchor, judge))
        except TooLargeError:
            return Obstacle(circuit, _not_shown(judge.task))
        if doubt:
            task = judge.tasks.get(doubt.bit, ("each AND and its uncomputation are used rightly",))
            suspect = None if doubt.free is None else free_values(circuit, doubt.free)
            return Obstacle(circuit, _not_shown(task), suspect)
        for done, block in enumerate(calls.used):
            progress(done / len(calls.used))
            if not self.holds(block):
                return self.obstacles[block]
        return None

    def holds(self, block: Circuit) -> bool:
        """Whether a block is proved to meet its contract. If not, `obstacles` says why."""
        if block not in self._proved:
            self.under_way.append(block)
            obstacle = self._obstacle_to_lemma(block)
            self.under_way.pop()
            self._proved[block] = obstacle is None
            if obstacle:
                self.obstacles[block] = obstacle
        return self._proved[block]

    def _obstacle_to_lemma(self, block: Circuit) -> Obstacle | None:
        if len(self.under_way) > limits.NESTING.most:
            return Obstacle(block, f"lies under more than {limits.NESTING.most} other lemmas")
        try:
            if self._is_quickly_run(block):
                return None
            refutation = self.prove(Claim(block), draw_inputs(block, 1)[0])
        except TooLargeError:
            too_large = Obstacle(block, "is too large to prove gate by gate")
            return self.obstacles.get(block, too_large)
        except ToffolioError as error:  # No input may be legal for it.
            return Obstacle(block, f"cannot be checked: {error}".rstrip("."))
        if refutation is None:
            return None
        inner = self.obstacles.get(block)
        if inner and inner.block is not block:
            return inner
        if block in self.powers:
            return Obstacle(block, "has no contract that the prover could guess")
        what = f"breaks its own contract for {listed(refutation.free)}"
        return Obstacle(block, what, refutation.free, is_fault=True)

    def _is_quickly_run(self, block: Circuit) -> bool:
        self.effort.use(_STEPS_A_BLOCK)
        if block.size < _STEPS_A_BLOCK or count_candidates(block) > _MOST_INPUTS_RUN:
            return False
        if block.size > _MOST_GATES_RUN and is_repetitive(block) and stand_ins(block):
            return False
        self.effort.use(block.size)
        if passes := self.passes_every_input(block):
            self._record(Claim(block), "enumeration")
        return passes

    def _afford_every_gate(self, claim: Claim) -> int:
        gates = sum(circuit.size for circuit in claim.circuits)
        if gates > BUDGET or _STEPS_A_GATE * gates > self.effort.steps:
            raise TooLargeError
        if self._is_above_a_failure(claim.circuit):
            raise TooLargeError
        return gates

    def _is_above_a_failure(self, block: Circuit) -> bool:
        """Where a lemma fails, only the whole is tried by its gates, and not each level between."""
        obstacle = self.obstacles.get(block)
        is_above = obstacle is not None and obstacle.block is not block
        return is_above and bool(self.under_way) and is_repetitive(block)


def is_repetitive(circuit: Circuit) -> bool:
    """Whether its gates so outnumber those that it stores that a proof should not run them all."""
    if circuit.size <= _FEWEST_REPEATED:
        return False
    return circuit.size > _REPEATS * sum(len(block.gates) for block in circuit.blocks())


def _not_shown(task: Task) -> str:
    sentence, *values = task
    return (
        f"was not proved from its blocks, as it could not be shown that {sentence.format(*values)}"
    )


def _is_product(claim: Claim) -> bool:
    """A multiplier's rows avoid overflow in ways that ranges do not show, but its gates do."""
    results = {each.op for each in claim.contract.outputs.values()}
    return results in ({"mul"}, {"pow"}) and claim.circuit.size <= BUDGET


def _is_evident(claim: Claim, anchor: Anchor, logic: Logic) -> bool:
    """Whether every doubt vanishes, in logic where a bit that is never true is FALSE itself."""
    doubts = doubts_of(claim, anchor, Judge(logic))
    legal = logic.any(bit ^ 1 for bit in doubts.legal) ^ 1
    return all(logic.and_(bit, legal) == FALSE for bit in doubts.bits)
