"""Tries the ways to a proof, the quickest first.

The first three can only say yes. The last runs every gate and ends with the SAT solver, so it is
the one that finds an input on which a claim fails.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from ....netlist.circuit import Circuit
from ....netlist.contracts.expr import nodes
from ....netlist.errors import ToffolioError
from ...claims.claim import Claim
from ...inputs.legal import count_candidates, count_free_bits, spans
from ...inputs.sampling import draw_inputs
from ...report import Engine, Lemma, lemma_of
from ..logic.graph import FALSE, Logic, TooLargeError
from ..logic.lower import free_values
from .blocks import ByBlocks, Calls
from .diagrams import Diagrams
from .doubts import Judge, doubts_of
from .effort import Effort, MeteredLogic
from .gates import ByGates
from .merging import MergingLogic
from .quadratic import Quadratics
from .settling import failing_input, is_soon_settled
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


@dataclass(frozen=True)
class Refutation:
    """Values of the free registers, and outcomes, on which a claim fails."""

    free: dict[str, int]
    outcomes: list[int]


@dataclass(frozen=True)
class Prover:
    """Proves claims within one effort. An `anchor` is any input that is legal for the claim."""

    effort: Effort = field(default_factory=Effort)
    passes_every_input: Callable[[Circuit], bool] = lambda _: False
    """Runs a block that has few inputs on all of them, which is quicker than reasoning."""
    lemmas: list[Lemma] = field(default_factory=list)
    """What has been proved, each after the lemmas that it rests on."""
    _proved: dict[Circuit, bool] = field(default_factory=dict)

    def prove(
        self, claim: Claim, anchor: Anchor, progress: Progress = lambda _: None
    ) -> Refutation | None:
        """None if the claim holds. Raises the error for time, effort or size if it stays open."""
        ways: dict[Engine, Callable[[Claim, Anchor], bool]] = {
            "quadratic forms": self.by_quadratics,
            "decision diagrams": self.by_diagrams,
        }
        if not _is_product(claim):
            ways["blocks"] = self.by_blocks
        for engine, attempt in ways.items():
            with suppress(TooLargeError):
                if attempt(claim, anchor):
                    self._record(claim, engine)
                    return None
        refutation = self._by_gates(claim, anchor, progress)
        if refutation is None:
            self._record(claim, "algebra and SAT")
        return refutation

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

    def by_blocks(self, claim: Claim, anchor: Anchor) -> bool:
        """For circuits whose work is done by blocks that have contracts."""
        if claim.other or not (found := stand_ins(claim.circuit)):
            return False
        logic = MeteredLogic(BUDGET, self.effort)
        judge = ByBlocks(logic, Calls(found))
        doubts = doubts_of(claim, anchor, judge)
        return is_soon_settled(logic, doubts) and all(map(self._holds, judge.calls.used))

    def _holds(self, block: Circuit) -> bool:
        if block not in self._proved:
            self._proved[block] = False
            with suppress(ToffolioError):  # No input may be legal for it.
                self._proved[block] = self._is_quickly_run(block) or (
                    self.prove(Claim(block), draw_inputs(block, 1)[0]) is None
                )
        return self._proved[block]

    def _is_quickly_run(self, block: Circuit) -> bool:
        self.effort.use(_STEPS_A_BLOCK)
        if block.size < _STEPS_A_BLOCK or count_candidates(block) > _MOST_INPUTS_RUN:
            return False
        self.effort.use(block.size)
        if passes := self.passes_every_input(block):
            self._record(Claim(block), "enumeration")
        return passes

    def _afford_every_gate(self, claim: Claim) -> int:
        gates = sum(circuit.size for circuit in claim.circuits)
        if gates > BUDGET or _STEPS_A_GATE * gates > self.effort.steps:
            raise TooLargeError
        return gates


def _is_product(claim: Claim) -> bool:
    """A multiplier's rows avoid overflow in ways that ranges do not show, but its gates do."""
    results = {each.op for each in claim.contract.outputs.values()}
    return results in ({"mul"}, {"pow"}) and claim.circuit.size <= BUDGET


def _is_evident(claim: Claim, anchor: Anchor, logic: Logic) -> bool:
    """Whether every doubt vanishes, in logic where a bit that is never true is FALSE itself."""
    doubts = doubts_of(claim, anchor, Judge(logic))
    legal = logic.any(bit ^ 1 for bit in doubts.legal) ^ 1
    return all(logic.and_(bit, legal) == FALSE for bit in doubts.bits)
