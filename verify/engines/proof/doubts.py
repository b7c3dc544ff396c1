"""States everything that could go wrong as logic. A doubt is a bit that is true where it does."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from ....netlist.circuit import Circuit
from ....netlist.contracts.expr import Expr
from ...claims.batch import Batch
from ...claims.claim import Claim
from ...inputs.legal import count_free_bits
from ..logic import words
from ..logic.graph import FALSE, Bit
from ..logic.lower import Scope
from ..simulate import rows
from .symbolic import Trace


class Judge(Scope):
    """Runs every gate and compares bit by bit. Subclasses know shorter ways."""

    def fresh(self) -> Self:
        """One of the same kind on the same logic, whose registers are yet to be given."""
        return type(self)(self.logic)

    def run(self, circuit: Circuit, trace: Trace) -> None:
        """Apply the circuit."""
        trace.run(rows(circuit), {})

    def unequal(self, ours: list[Bit], theirs: list[Bit]) -> Iterable[Bit]:
        """Doubts that two registers hold the same."""
        return map(self.logic.xor, ours, theirs)

    def mismatches(self, bits: list[Bit], expr: Expr) -> Iterable[Bit]:
        """Doubts that the bits are the low bits of an expression."""
        return map(self.logic.xor, bits, words.low_bits(self.word(expr), len(bits)))

    def broken(self, condition: Expr) -> Bit:
        """The doubt that a condition holds."""
        return self.holds(condition) ^ 1


@dataclass(frozen=True)
class Doubts:
    """The claim holds if none of `bits` can be true together with all of `legal`."""

    bits: list[Bit]
    legal: list[Bit]
    free: list[Bit]
    outcomes: list[Bit]


def doubts_of(claim: Claim, anchor: Mapping[str, int], judge: Judge) -> Doubts:
    """`anchor` is any legal input: all others must share its phase under the same outcomes."""
    logic = judge.logic
    logic.spend(count_free_bits(claim.circuit) + claim.measurements)
    # Rewriting stops at the first input that it meets, so inputs must come before all else.
    free = [logic.input() for _ in range(count_free_bits(claim.circuit))]
    outcomes = [logic.input() for _ in range(claim.measurements)]
    legal = judge.start(claim.circuit, free)
    traces = _traces(claim, judge, outcomes)
    judge.finish(claim.circuit, traces[0].wires)
    bits = [
        *(fault for each in traces for fault in each.faults),
        *_value_doubts(claim, judge, traces),
        *_phase_doubts(claim, judge, traces, anchor, outcomes),
    ]
    return Doubts([bit for bit in dict.fromkeys(bits) if bit != FALSE], legal, free, outcomes)


def _traces(claim: Claim, judge: Judge, outcomes: list[Bit]) -> list[Trace]:
    unused, traces = iter(outcomes), []
    for circuit in claim.circuits:
        traces.append(trace := Trace(judge.logic, judge.wires(circuit), unused))
        judge.run(circuit, trace)
        trace.end(circuit.ancillas)
    return traces


def _value_doubts(claim: Claim, judge: Judge, traces: list[Trace]) -> Iterator[Bit]:
    for register in claim.compared:
        actual = [traces[0].wires[wire] for wire in register.wires]
        if claim.other:
            theirs = claim.other.register(register.name).wires
            yield from judge.unequal(actual, [traces[1].wires[wire] for wire in theirs])
        else:
            yield from judge.mismatches(actual, claim.promised[register])
    yield from map(judge.broken, claim.contract.ensures)


def _phase_doubts(
    claim: Claim, judge: Judge, traces: list[Trace], anchor: Mapping[str, int], outcomes: list[Bit]
) -> Iterator[Bit]:
    logic, sign = judge.logic, claim.contract.sign
    if claim.ignores_phase:
        return
    if sign is None and not any(each.phase or any(each.kickbacks.values()) for each in traces):
        return
    fixed = judge.fresh()
    fixed.before.update({name: words.constant(value) for name, value in anchor.items()})
    (flipped,) = claim.signs(Batch.of([anchor]))
    if sign is not None:
        flipped ^= judge.word(sign)[0]
    for each, reference in zip(traces, _traces(claim, fixed, outcomes), strict=True):
        yield from map(logic.xor, each.kickbacks.values(), reference.kickbacks.values())
        flipped = logic.xor(flipped, logic.xor(each.phase, reference.phase))
    yield flipped
