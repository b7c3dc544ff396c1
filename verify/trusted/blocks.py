"""The proof in which a block's contract stands in for its gates.

At each call, the block's precondition and clean ancillas become doubts. No contract is trusted:
`Calls.used` lists the blocks that stood in, and the proof counts only once each of them is proved.
"""

from collections.abc import Sequence
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import Expr, var
from ...netlist.flatten import pieces
from ...netlist.gates import GATE, Gate, Gates
from ..claims.claim import Claim
from .calls import Calls, StandIn, State, guess_start, required_start
from .logic.graph import FALSE, Bit, Logic
from .logic.lower import held
from .numbers import Numbers
from .spans import contract_of, spans
from .summaries import Summaries
from .symbolic import Trace


class ByBlocks(Summaries):
    """Runs the gates between blocks, and the contracts of the blocks."""

    def __init__(self, logic: Logic, calls: Calls, numbers: Numbers | None = None) -> None:
        super().__init__(logic, numbers)
        self.calls = calls
        self._computed: dict[tuple[Circuit, tuple[int, ...]], list[tuple[State, State]]] = {}
        """For a block with unknown results and its wires: the calls that are yet to be undone."""
        self._any_fault, self._faults_seen = FALSE, 0

    def measurements(self, claim: Claim) -> int:
        """A block that stands in has its outcomes in its own lemma."""

        @cache
        def inside(block: Circuit) -> int:
            own = int(np.count_nonzero(block.gates.ops[:, GATE] == Gate.MEASURE))
            opened = (each for each in block.callees if each not in self.calls.stand_ins)
            return own + sum(block.callees[each] * inside(each) for each in opened)

        return inside(claim.circuit) if claim.measurements else 0

    def fresh(self) -> Self:
        """One for another run of the same circuit."""
        return type(self)(self.logic, self.calls, self.numbers)

    def start(self, circuit: Circuit, free: Sequence[Bit]) -> list[Bit]:
        """Set the registers to the inputs, and note the range of each."""
        legal = super().start(circuit, free)
        for span in spans(circuit):
            self.numbers.note_range(self.before[span.register.name], span.low, span.high)
        return legal

    def run(self, circuit: Circuit, trace: Trace) -> None:
        """Apply the circuit."""
        self._enter(circuit, np.arange(circuit.width, dtype=np.int32), trace)
        # A remainder that is left on ancillas is 0 if it is a multiple of its divisor.
        left = {trace.wires[wire] for wire in circuit.ancillas}
        for word, divisor in self.numbers.remainders():
            if word[0] in left and self.congruent(word, [], divisor):
                zeros = set(word)
                trace.wires[:] = [FALSE if bit in zeros else bit for bit in trace.wires]

    def _enter(self, circuit: Circuit, wires: NDArray[np.int32], trace: Trace) -> None:
        measured: dict[int, Bit] = {}
        for piece in pieces(circuit):
            if isinstance(piece, Gates):
                trace.run(piece.moved(wires).ops.tolist(), measured)
                continue
            places, block = wires[piece.wires], piece.circuit
            if powers := self.calls.by_powers(piece):
                for power in powers:
                    self._stand_in(power, (power.source, power.is_reversed), places, trace)
                continue
            stand_in = self.calls.stand_ins.get(block)
            self.task = "the calls of {} can be followed one by one", block.name
            # Far too many are refused before the first.
            self.logic.spend((piece.repeat - 1) * len(places))
            for _ in range(piece.repeat):
                self.logic.work(50 + len(piece.wires))
                if stand_in is None:
                    self._enter(block, places, trace)
                elif not stand_in.unknown:
                    key = block.origin or block, block.origin is not None
                    self._stand_in(stand_in, key, places, trace)
                elif not stand_in.is_reversed:
                    self._compute(stand_in, places.tolist(), trace)
                elif not self._uncompute(stand_in.source, places.tolist(), trace):
                    self._enter(block, places, trace)

    def _stand_in(
        self, stand_in: StandIn, key: tuple[Circuit, bool], places: NDArray[np.int32], trace: Trace
    ) -> None:
        """Guess the state after the call, and hold the two states to the contract.

        `key` is the block that an opposite call would share with this one, and which way it goes.
        """
        source, wires, (origin, is_inverse) = stand_in.source, places.tolist(), key
        contract, now = contract_of(source), _state(source, wires, trace)
        self.task = "the results of {} can be followed", source.name
        scope = self._reading(source, now)
        guesses = [
            guess_start(contract, each) if stand_in.is_reversed else contract.outputs.get(each.name)
            for each in source.registers
        ]
        then = self.calls.earlier.get((origin, is_inverse, now)) or _results(scope, guesses, now)
        self.calls.earlier[origin, not is_inverse, then] = now
        before, after = now, then
        if stand_in.is_reversed:
            before, after, scope = then, now, self._reading(source, then)

        self._require_legal(source, scope, before, wires, trace)
        for register, last in zip(source.registers, after, strict=True):
            end = contract.outputs.get(register.name, var(register.name))
            self.task = "{} leaves {} as {}", source.name, register.name, end
            trace.faults += self.labelled(scope.mismatches(list(last), end))
        self._leave(source, scope, then, wires, trace)

    def _compute(self, stand_in: StandIn, wires: list[int], trace: Trace) -> None:
        """Call a block whose contract leaves some results open. They become new free bits."""
        source = stand_in.source
        contract, before = contract_of(source), _state(source, wires, trace)
        scope = self._reading(source, before)
        self._require_legal(source, scope, before, wires, trace)

        self.task = "the results of {} can be followed", source.name
        after = []
        for register, bits in zip(source.registers, before, strict=True):
            if register.name in stand_in.unknown:
                self.logic.spend(len(bits))
                bits = tuple(self.logic.input() for _ in bits)
            elif register.name in contract.outputs:
                bits = tuple(scope.result(contract.outputs[register.name], len(bits)))
            after.append(bits)
            scope.after[register.name] = held(register, list(bits))
        # After a fault the conditions may be impossible, and to assume them would hide that fault.
        for condition in contract.ensures:
            self.assumed.append(self.logic.or_(self._has_failed(trace), scope.holds(condition)))
        key = source, _register_wires(source, wires)
        self._computed.setdefault(key, []).append((before, tuple(after)))
        self._leave(source, scope, tuple(after), wires, trace)

    def _uncompute(self, source: Circuit, wires: list[int], trace: Trace) -> bool:
        """Undo the last such call on these wires, if there was one.

        A block that has a mirror image does not measure. So its inverse takes the very state that
        it made, garbage included, back to the one that it met.
        """
        if not (calls := self._computed.get((source, _register_wires(source, wires)))):
            return False
        before, after = calls.pop()
        self.task = "what {} computed is unchanged when it is undone", source.name
        for now, then in zip(_state(source, wires, trace), after, strict=True):
            trace.faults += self.labelled(map(self.logic.xor, now, then))
        self._require_clean(source, wires, trace)
        self._leave(source, self._reading(source, before), before, wires, trace)
        return True

    def _require_legal(
        self, source: Circuit, scope: Summaries, before: State, wires: list[int], trace: Trace
    ) -> None:
        contract = contract_of(source)
        self._require_clean(source, wires, trace)
        for condition in contract.requires:
            self.task = "{} is called only where {}", source.name, condition
            trace.faults += self.labelled([scope.broken(condition)])
        for register, first in zip(source.registers, before, strict=True):
            if (start := required_start(contract, register)) is not None:
                self.task = "{} is called only where {} is {}", source.name, register.name, start
                trace.faults += self.labelled(scope.mismatches(list(first), start))

    def _require_clean(self, source: Circuit, wires: list[int], trace: Trace) -> None:
        self.task = "{} is given clean ancillas", source.name
        trace.faults += self.labelled(trace.wires[wires[wire]] for wire in source.ancillas)

    def _leave(
        self, source: Circuit, scope: Summaries, state: State, wires: list[int], trace: Trace
    ) -> None:
        """Put a block's results on its wires. `scope` reads the state that its contract is of."""
        self.calls.used[source] = None
        for register, bits in zip(source.registers, state, strict=True):
            for wire, bit in zip(register.wires, bits, strict=True):
                trace.wires[wires[wire]] = bit
        if (sign := contract_of(source).sign) is not None:
            trace.phase = self.logic.xor(trace.phase, scope.word(sign)[0])

    def _has_failed(self, trace: Trace) -> Bit:
        """Whether any doubt so far is true."""
        new = trace.faults[self._faults_seen :]
        self._any_fault = self.logic.any([self._any_fault, *new])
        self._faults_seen = len(trace.faults)
        return self._any_fault

    def _reading(self, block: Circuit, state: State) -> Summaries:
        scope = Summaries(self.logic, self.numbers)
        for register, bits in zip(block.registers, state, strict=True):
            scope.before[register.name] = held(register, list(bits))
        return scope


def _state(block: Circuit, wires: list[int], trace: Trace) -> State:
    return tuple(tuple(trace.wires[wires[wire]] for wire in each.wires) for each in block.registers)


def _register_wires(block: Circuit, wires: list[int]) -> tuple[int, ...]:
    return tuple(wires[wire] for each in block.registers for wire in each.wires)


def _results(scope: Summaries, exprs: list[Expr | None], state: State) -> State:
    """The state with each register that has an expression set to it."""
    return tuple(
        bits if expr is None else tuple(scope.result(expr, len(bits)))
        for expr, bits in zip(exprs, state, strict=True)
    )
