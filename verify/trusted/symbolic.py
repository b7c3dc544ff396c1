"""Runs a circuit on bits of logic, which stand for all inputs and outcomes at once."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice

from ...netlist.gates import BIT_LEVEL, NONE
from .logic.graph import FALSE, TRUE, Bit, Logic

X, CX, CCX, SWAP, CSWAP, Z, CZ, CCZ, AND, UNAND, MEASURE = map(int, BIT_LEVEL)
_GATES_AT_A_TIME = 256


class Trace:
    """The state of a run. It is only meaningful where all of `faults` are false."""

    def __init__(self, logic: Logic, wires: list[Bit], outcomes: Iterator[Bit]) -> None:
        """Each MEASURE will take a bit from `outcomes`."""
        self.logic, self.wires = logic, wires
        self.faults: list[Bit] = []
        """For each AND, UNAND and ancilla: whether it is misused."""
        self.phase = FALSE
        self.kickbacks: dict[Bit, Bit] = {}
        """For each outcome that only turns the phase: whether it does. `phase` leaves these out."""
        self._outcomes = outcomes
        self._steering: set[Bit] = set()
        self._any_fault, self._faults_seen = FALSE, 0

    def has_failed(self) -> Bit:
        """Whether any of the faults so far is true."""
        new = self.faults[self._faults_seen :]
        self._any_fault = self.logic.any([self._any_fault, *new])
        self._faults_seen = len(self.faults)
        return self._any_fault

    def run(self, rows: Iterable[Iterable[int]], measured: dict[int, Bit]) -> None:
        """Apply gates, whose outcome bits are kept in `measured`."""
        waiting = iter(rows)
        while some := list(islice(waiting, _GATES_AT_A_TIME)):
            self.logic.spend(len(some))
            self._apply(some, measured)

    def _apply(self, rows: Iterable[Iterable[int]], measured: dict[int, Bit]) -> None:
        logic, bits, kickbacks = self.logic, self.wires, self.kickbacks
        and_, xor = logic.and_, logic.xor
        for gate, a, b, c, outcome in rows:
            if gate == CX and outcome == NONE:  # Most gates are, so they go first.
                bits[b] = xor(bits[b], bits[a])
                continue
            if gate == MEASURE:
                measured[outcome] = next(self._outcomes)
                kickbacks[measured[outcome]], bits[a] = bits[a], FALSE
                continue
            acts = TRUE if outcome == NONE else measured.get(outcome, FALSE)
            if gate in (Z, CZ, CCZ):
                all_set = reduce(and_, (bits[wire] for wire in (a, b, c) if wire != NONE))
                if acts in kickbacks:
                    kickbacks[acts] = xor(kickbacks[acts], all_set)
                else:
                    self.phase = xor(self.phase, and_(acts, all_set))
                continue
            self._steering.add(acts)
            if gate == CX:
                bits[b] = xor(bits[b], and_(acts, bits[a]))
            elif gate == X:
                bits[a] = xor(bits[a], acts)
            elif gate == SWAP and acts == TRUE:
                bits[a], bits[b] = bits[b], bits[a]
            elif gate in (SWAP, CSWAP):
                control, left, right = (acts, a, b) if gate == SWAP else (and_(acts, bits[a]), b, c)
                change = and_(control, xor(bits[left], bits[right]))
                bits[left], bits[right] = xor(bits[left], change), xor(bits[right], change)
            elif gate == CCX:
                bits[c] = xor(bits[c], and_(acts, and_(bits[a], bits[b])))
            else:
                both = and_(bits[a], bits[b])
                before, after = {AND: (FALSE, both), UNAND: (both, FALSE)}[gate]
                self.faults.append(and_(acts, xor(bits[c], before)))
                bits[c] = after if acts == TRUE else logic.choose(acts, after, bits[c])

    def end(self, ancillas: Iterable[int]) -> None:
        """Move the signs of outcomes that steered into `phase`, and ask for clean ancillas."""
        for each in sorted(self._steering & self.kickbacks.keys()):
            self.phase = self.logic.xor(self.phase, self.logic.and_(each, self.kickbacks.pop(each)))
        self.faults += [self.wires[wire] for wire in ancillas]
