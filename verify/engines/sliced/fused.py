"""One program that makes its own inputs, runs the circuit and judges it, with no Python between."""

from dataclasses import dataclass
from random import Random

from ....netlist.gates import NONE
from ...claims.claim import Claim
from ...trusted.logic import words
from ...trusted.logic.graph import FALSE, Bit
from ...trusted.logic.lower import Scope
from ...trusted.spans import spans
from ..workers import Halt
from .assembler import Assembler, packed
from .layout import LANE_BITS, LANE_NUMBER, LANES, LEGAL, PHASE, Bits, new_state
from .machine import Finding, Machine, execute
from .program import Program
from .rows import Op

_BUDGET = 400_000
"""Operations of logic. Past that, judging on integers takes less time than compiling."""


@dataclass(frozen=True, eq=False)
class Fused:
    """A claim whose inputs are numbered: all in turn, or an endless seeded random sequence."""

    program: Program
    loader: Program
    """Only puts the same inputs on the wires."""

    def check(
        self, machine: Machine, settled: Bits, key: int, inputs: range, halt: Halt
    ) -> Finding:
        """Check a range that starts at a whole batch. `settled` comes from the machine."""
        state, outcomes = new_state(self.program.slots), machine.outcomes
        checked, faulty = execute(self.program, state, inputs, outcomes, settled, halt, key=key)
        if faulty == NONE:
            return Finding(checked)
        lane, state = faulty % LANES, new_state(self.loader.slots)
        batch = range(faulty - lane, faulty + 1)
        execute(self.loader, state, batch, outcomes, settled, halt, key=key)
        return Finding(checked, machine.read(state, lane + 1).row(lane))


def fuse(claim: Claim, program: Program, *, random: bool) -> Fused:
    """Put the claim's contract around a linked program. Raises TooLargeError if it is too large."""
    out = Assembler(_BUDGET)
    logic, scope, contract = out.logic, Scope(out.logic), claim.contract
    widths = [span.bits for span in spans(claim.circuit)]
    free = _drawn(out, widths) if random else _counted(out, sum(widths))
    conditions = scope.start(claim.circuit, free)
    out.use(Op.XOR, logic.any(condition ^ 1 for condition in conditions) ^ 1, LEGAL)
    for circuit, slots in zip(claim.circuits, program.wires, strict=True):
        for slot, bit in zip(slots.tolist(), scope.wires(circuit), strict=True):
            out.use(Op.LOAD, bit, slot)
    out.use(Op.LOAD, FALSE if contract.sign is None else scope.word(contract.sign)[0], PHASE)
    loaded = len(out.rows)

    scope.finish(claim.circuit, [out.held(slot) for slot in program.wires[0].tolist()])
    for register, expr in claim.promised.items():
        actual = words.low_bits(scope.after[register.name], len(register))
        for pair in zip(actual, scope.bits(register, expr), strict=True):
            out.use(Op.SAME, logic.xor(*pair))
    for ensured in contract.ensures:
        out.use(Op.SAME, scope.holds(ensured) ^ 1)

    rows, slots_used = packed(out.rows, program.slots)
    loader = program.with_main(rows[:loaded], slots=slots_used)
    whole = program.with_main(rows[:loaded], program.main, rows[loaded:], slots=slots_used)
    return Fused(whole, loader)


def _counted(out: Assembler, bits: int) -> list[Bit]:
    """The bits of each input's own number."""
    low = [out.held(LANE_NUMBER + place) for place in range(min(bits, LANE_BITS))]
    return low + [out.made(Op.COUNT, number=place) for place in range(bits - LANE_BITS)]


def _drawn(out: Assembler, widths: list[int]) -> list[Bit]:
    """Random bits. One register in four has mostly ones or mostly zeros, which makes long runs."""
    numbers = iter(Random(0).sample(range(1, 2**31, 2), sum(widths) + 3 * len(widths)))

    def draw(skewed: Bit = FALSE, toward: Bit = FALSE) -> Bit:
        return out.made(Op.RANDOM, skewed, toward, next(numbers))

    free = []
    for width in widths:
        style = out.logic.and_(draw(), draw()), draw()
        free += [draw(*style) for _ in range(width)]
    return free
