"""Finds a failing input of a circuit that is too long to run.

A block that is proved is run by its contract, wherever its precondition holds. All else is run by
its gates. So a failure that shows here is one of the gates, whatever the contracts claim.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...netlist.circuit import Call, Circuit
from ...netlist.contracts.expr import var
from ...netlist.contracts.semantics import evaluate
from ...netlist.errors import ToffolioError
from ...netlist.flatten import pieces
from ...netlist.gates import Gates
from ..claims.batch import Batch
from ..claims.claim import Claim
from ..effort import Effort, OutOfEffortError
from ..engines.proof.prove import Prover
from ..engines.proof.stand_ins import stand_ins
from ..engines.simulate import Run, apply_gates, read
from ..inputs.legal import legal, listed
from ..inputs.sampling import draw_inputs
from ..report import Counterexample
from ..trusted.calls import Calls, StandIn, guess_start, required_start
from ..trusted.spans import contract_of
from .explain import wrong_value

Values = dict[str, int]

_INPUTS = 64
_STEPS = 1_000_000
"""The gates that may be run in all, which is about a second. A call counts as its wires."""


def counterexample_by_blocks(claim: Claim, prover: Prover) -> Counterexample | None:
    """A corner case, or the input that the prover suspects, if the circuit fails on it."""
    circuit = claim.circuit
    if claim.other:
        return None
    inputs = draw_inputs(circuit, _INPUTS)
    obstacle = prover.obstacles.get(circuit)
    if obstacle and obstacle.block is circuit and obstacle.suspect is not None:
        inputs[1:1] = legal(circuit, Batch.of([obstacle.suspect]))
    runner = _Runner(circuit, prover)
    with suppress(OutOfEffortError):
        first = runner.run(inputs[0])
        for each in inputs:
            if found := _fault(claim, each, runner.run(each), inputs[0], first):
                return found
    return None


@dataclass
class _End:
    bits: list[int]
    phase: int = 0
    is_misused: bool = False
    """Whether an AND met a wire that was not what it expects."""
    is_phase_comparable: bool = True
    """A contract leaves out its block's global phase, so two runs must use the same contracts."""


def _fault(
    claim: Claim, inputs: Values, end: _End, anchor: Values, reference: _End
) -> Counterexample | None:
    circuit = claim.circuit
    if end.is_misused:
        detail = f"for {listed(inputs)}, an AND or its uncomputation meets a wrong value."
        return Counterexample("ancilla", inputs, {}, {}, detail=detail)
    registers = {each.name: read(each, end.bits) for each in circuit.registers}
    if found := wrong_value(claim, inputs, [Run(registers, 1, None, frozenset())]):
        return found
    if dirty := [circuit.labels[wire] for wire in circuit.ancillas if end.bits[wire]]:
        detail = f"dirty ancilla for {listed(inputs)}.\n{dirty[0]} ends at 1, not 0."
        return Counterexample("ancilla", inputs, {dirty[0]: 0}, {dirty[0]: 1}, detail=detail)
    flips = end.phase + reference.phase + sum(claim.signs(Batch.of([inputs, anchor])))
    is_comparable = end.is_phase_comparable and reference.is_phase_comparable
    if flips % 2 and is_comparable and not claim.ignores_phase:
        detail = f"phase flipped for {listed(inputs)}, against {listed(anchor)}."
        return Counterexample("phase", inputs, {"phase": 1}, {"phase": -1}, detail=detail)
    return None


class _Runner:
    def __init__(self, circuit: Circuit, prover: Prover) -> None:
        self._circuit, self._prover = circuit, prover
        self._effort = Effort(prover.effort.deadline, _STEPS)
        found = stand_ins(circuit, prover.proposals)
        exact = {block: each for block, each in found.items() if not each.unknown}
        self._calls = Calls(exact, powers=prover.powers, undoes=prover.proposals.undoes)

    def run(self, inputs: Values) -> _End:
        """The state after the circuit, with every outcome 0."""
        circuit, end = self._circuit, _End([0] * self._circuit.width)
        _write(circuit, inputs, range(circuit.width), end.bits)
        self._enter(circuit, np.arange(circuit.width, dtype=np.int32), end)
        return end

    def _enter(self, block: Circuit, wires: NDArray[np.int32], end: _End) -> None:
        for piece in pieces(block):
            if isinstance(piece, Gates):
                self._effort.use(len(piece))
                phase, fault = apply_gates(self._circuit, piece.moved(wires), end.bits)
                end.phase ^= phase
                end.is_misused |= fault is not None
            else:
                self._call(piece, wires[piece.wires], end)

    def _call(self, call: Call, wires: NDArray[np.int32], end: _End) -> None:
        powers = self._calls.by_powers(call)
        if powers and all(self._prover.holds(each.source) for each in powers):
            bits = list(end.bits)
            signs = [self._by_contract(each, wires.tolist(), bits) for each in powers]
            if None not in signs:
                end.bits, end.phase = bits, end.phase ^ signs.count(1) % 2
                return
            end.is_phase_comparable = False
        stand_in = self._calls.stand_ins.get(call.circuit)
        for _ in range(call.repeat):
            self._effort.use(len(wires))
            if stand_in and self._prover.holds(stand_in.source):
                if (sign := self._by_contract(stand_in, wires.tolist(), end.bits)) is not None:
                    end.phase ^= sign
                    continue
                end.is_phase_comparable = False
            self._enter(call.circuit, wires, end)

    @staticmethod
    def _by_contract(stand_in: StandIn, wires: list[int], bits: list[int]) -> int | None:
        """Apply a block in place, and give its sign. An illegal call gives None and no change."""
        block, own = stand_in.source, [bits[wire] for wire in wires]
        contract = contract_of(block)
        before = now = {each.name: read(each, own) for each in block.registers}
        try:
            if stand_in.is_reversed:
                before = _guess_before(block, now)
            if any(own[wire] for wire in block.ancillas) or not _is_legal(block, before):
                return None
        except ToffolioError:  # Outside its precondition, a contract may be too large to evaluate.
            return None
        ends = ((each, contract.outputs.get(each.name, var(each.name))) for each in block.registers)
        after = {each.name: each.wrap(evaluate(end, before)) for each, end in ends}
        if stand_in.is_reversed and after != now:
            return None
        _write(block, before if stand_in.is_reversed else after, wires, bits)
        return 0 if contract.sign is None else evaluate(contract.sign, before) & 1


def _guess_before(block: Circuit, after: Values) -> Values:
    guesses = ((each, guess_start(contract_of(block), each)) for each in block.registers)
    return after | {r.name: r.wrap(evaluate(e, after)) for r, e in guesses if e is not None}


def _is_legal(block: Circuit, values: Values) -> bool:
    contract = contract_of(block)
    for register in block.registers:
        start = required_start(contract, register)
        if start is not None and register.wrap(evaluate(start, values)) != values[register.name]:
            return False
    return all(evaluate(condition, values) for condition in contract.requires)


def _write(
    block: Circuit, values: Mapping[str, int], wires: Sequence[int], bits: list[int]
) -> None:
    for register in block.registers:
        for place, wire in enumerate(register.wires):
            bits[wires[wire]] = values[register.name] >> place & 1
