"""Chooses between the fused program and Python integers, and estimates the time of each.

Estimates come from sizes and never from a clock, so the same check always does the same work.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from ...claims.claim import Claim
from ...inputs.legal import numbered
from ...inputs.sampling import random_inputs
from ...trusted.logic.graph import TooLargeError
from ...trusted.spans import count_candidates, count_free_bits
from ..workers import Halt
from .fused import Fused, fuse
from .layout import LANES, Bits
from .machine import ROOM, Finding, Machine, seconds_per_input
from .native import with_stretches
from .program import Program
from .simplify import simplified

MOST_FREE_BITS = 62
_FEWEST_SAMPLES, _MOST_SAMPLES = 2**8, 2**24


@dataclass(frozen=True)
class Plan:
    """Numbered inputs, and the way to check any range of them that starts at a whole batch."""

    fused: Fused | None
    key: int | None
    """The seed of an endless random sequence. Without one, the inputs are the candidates."""
    seconds: float
    """For one input."""

    @property
    def batch(self) -> int:
        """The inputs that run together."""
        return LANES if self.fused else ROOM

    def inputs_within(self, seconds: float) -> int:
        """Whole batches that take about that long."""
        return self.batch * max(int(seconds / self.seconds / self.batch), 1)

    def check(self, machine: Machine, settled: Bits, inputs: range, halt: Halt) -> Finding:
        """Check a range. `settled` comes from the machine."""
        circuit = machine.claim.circuit
        if self.fused:
            return self.fused.check(machine, settled, self.key or 0, inputs, halt)
        if self.key is None:
            return machine.check(numbered(circuit, inputs.start, inputs.stop), halt)
        return machine.check(random_inputs(circuit, len(inputs), f"{self.key} {inputs}"), halt)


@dataclass(frozen=True, eq=False)
class Planner:
    """The plans for a claim whose inputs each run `repeats` times, under different outcomes."""

    claim: Claim
    program: Program
    repeats: int

    def every_input(self) -> tuple[Plan, int]:
        """The plan for all candidates, and how many numbers it gives them."""
        plan, count = self._numbering
        return self._sped_up(plan, count), count

    def random_inputs(self, key: int, count: int) -> Plan:
        """The plan for about so many random draws."""
        return self._sped_up(self._plan(self._drawing if count > ROOM else None, key), count)

    def exhaustive_within(self, seconds: float) -> bool:
        """Whether every input can be checked in about that time, or as soon as a sample can."""
        circuit, share = self.claim.circuit, seconds / self.repeats
        if count_candidates(circuit) <= _FEWEST_SAMPLES:
            return True
        if count_free_bits(circuit) > MOST_FREE_BITS:
            return False
        if count_candidates(circuit) / LANES * self.program.seconds > share:
            return False
        plan, size = self._numbering
        return size * plan.seconds <= share

    def samples_within(self, seconds: float) -> int:
        """How many samples take about that time: a power of two, or as many as there are."""
        each = self._plan(self._drawing, None).seconds * self.repeats
        affordable = min(max(int(seconds / each), _FEWEST_SAMPLES), _MOST_SAMPLES)
        return min(1 << affordable.bit_length() - 1, count_candidates(self.claim.circuit))

    @cached_property
    def _numbering(self) -> tuple[Plan, int]:
        circuit = self.claim.circuit
        if count_candidates(circuit) > ROOM and (fused := self._fuse(random=False)):
            return self._plan(fused, None), 1 << count_free_bits(circuit)
        return self._plan(None, None), count_candidates(circuit)

    @cached_property
    def _drawing(self) -> Fused | None:
        return self._fuse(random=True)

    def _fuse(self, *, random: bool) -> Fused | None:
        try:
            return None if self.claim.function else fuse(self.claim, self.program, random=random)
        except TooLargeError:
            return None

    def _plan(self, fused: Fused | None, key: int | None) -> Plan:
        if fused:
            return Plan(fused, key, fused.program.seconds / LANES)
        return Plan(None, key, seconds_per_input(self.claim, self.program))

    def _sped_up(self, plan: Plan, count: int) -> Plan:
        """The same plan, with as much preparation as so many inputs repay."""
        if not plan.fused:
            return plan
        batches = count // LANES * self.repeats
        program = simplified(plan.fused.program, batches)
        fused = replace(plan.fused, program=with_stretches(program, batches))
        return Plan(fused, plan.key, program.seconds / LANES)
