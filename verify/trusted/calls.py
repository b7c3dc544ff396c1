"""Which contract may stand in for a call, or for many repeats of one.

A search proposes them. Here each is held to the gates of the call, and `lemmas.py` asks for its
proof.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...netlist.circuit import Call, Circuit
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import Expr, constant, var
from ...netlist.gates import GATE, NONE, Gate, Gates
from ...netlist.mirrors import Undoes
from ...netlist.register import Register
from ..claims.claim import Claim
from .conjugations import Mirrored, mirrored_in
from .logic.graph import Bit

State = tuple[tuple[Bit, ...], ...]
"""The bits of each of a block's registers."""

MOST_IN_TURN = 8
"""So many repeats take less time one by one than the lemmas for their powers would."""
_DOUBLED = range(MOST_IN_TURN + 1, 2**80)
"""Each power's lemma nests in that of the next, and Python's stack holds only so many."""
_ONE_CALL = Gates(np.array([[Gate.CALL, NONE, NONE, NONE, NONE]], np.int32), np.empty(0))


@dataclass(frozen=True)
class StandIn:
    """A block has the same gates as `source`, which has a contract, or has them in reverse."""

    source: Circuit
    is_reversed: bool = False
    unknown: frozenset[str] = frozenset()
    """The registers to which the contract gives no value: garbage, or those that it only bounds."""


@dataclass(frozen=True)
class Powers:
    """Blocks for two, four, eight and more repeats of a block. Each is made and proved once."""

    guess: Callable[[Circuit], Contract]
    """A contract for two repeats. It is proved like that of any other block."""
    _doubled: dict[Circuit, Circuit] = field(default_factory=dict)

    def making(self, block: Circuit, repeat: int) -> Iterator[Circuit]:
        """Blocks that have the gates of so many repeats between them: one for each binary digit."""
        power = block
        for digit in range(int(repeat).bit_length()):
            if digit:
                power = self._twice(power, f"{block.name}, {1 << digit:,} times")
            if repeat >> digit & 1:
                yield power

    def __contains__(self, block: Circuit) -> bool:
        return block in self._doubled.values()

    def _twice(self, block: Circuit, name: str) -> Circuit:
        if block not in self._doubled:
            call = Call(block, np.arange(block.width, dtype=np.int32), 2)
            self._doubled[block] = Circuit(
                name, block.registers, block.width, _ONE_CALL, (call,), self.guess(block)
            )
        return self._doubled[block]


@dataclass(frozen=True)
class Calls:
    """The blocks that may stand in, and what they have done so far."""

    stand_ins: Mapping[Circuit, StandIn]
    used: dict[Circuit, None] = field(default_factory=dict)
    earlier: dict[tuple[Circuit, bool, State], State] = field(default_factory=dict)
    """For a block, whether it is inverted, and a state: the state that its opposite started from.

    So undoing a block gives back the very same bits. This is only a guess, which is checked.
    """
    powers: Powers | None = None
    """With these, many repeats of a block are a few calls of its powers."""
    undoes: Undoes = field(default_factory=Undoes)
    follows_assertions: bool = False
    follows_conjugations: bool = True
    _mirrored: dict[Circuit, list[Mirrored]] = field(default_factory=dict)
    _measurements: dict[Circuit, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        fitting = {block: each for block, each in self.stand_ins.items() if self._fits(block, each)}
        object.__setattr__(self, "stand_ins", fitting)

    def by_powers(self, call: Call) -> list[StandIn] | None:
        """What stands in for all the repeats of a call, if they are too many to take in turn."""
        found = self.stand_ins.get(call.circuit)
        if not (self.powers and found) or found.unknown or call.arguments:
            return None
        if int(call.repeat) not in _DOUBLED:
            return None
        powers = list(self.powers.making(found.source, call.repeat))
        if any(open_results(power) != frozenset() for power in powers):
            return None
        return [StandIn(power, found.is_reversed) for power in powers]

    def mirrored(self, block: Circuit) -> list[Mirrored]:
        """The conjugations of a block whose uncomputation need not be run."""
        if not self.follows_conjugations:
            return []
        if block not in self._mirrored:
            self._mirrored[block] = list(mirrored_in(block, self.undoes))
        return self._mirrored[block]

    def measurements(self, block: Circuit) -> int:
        """The MEASURE gates of a block that lie in no stand-in."""
        if block not in self._measurements:
            own = int(np.count_nonzero(block.gates.ops[:, GATE] == Gate.MEASURE))
            opened = (each for each in block.callees if each not in self.stand_ins)
            inner = sum(block.callees[each] * self.measurements(each) for each in opened)
            self._measurements[block] = own + inner
        return self._measurements[block]

    def inducts(self, call: Call) -> bool:
        """Whether one round may stand for all. It has no outcomes to stand for theirs."""
        is_plain = call.circuit in self.stand_ins or not self.measurements(call.circuit)
        return self.follows_assertions and is_plain and call.repeat > 1

    def _fits(self, block: Circuit, stand_in: StandIn) -> bool:
        source = stand_in.source
        if stand_in.unknown != open_results(source):
            return False
        if stand_in.is_reversed:
            return self.undoes[block, source]
        is_same = source.gates is block.gates and source.calls is block.calls
        return is_same and (source.width, source.registers) == (block.width, block.registers)


def open_results(block: Circuit) -> frozenset[str] | None:
    """The registers whose final value its contract leaves open. None if it has none on bits."""
    if block.contract is None or block.contract.action:
        return None
    known = {each.name for each in Claim(block).compared}
    return frozenset(each.name for each in block.registers) - known


def required_start(contract: Contract, register: Register) -> Expr | None:
    """What a register must hold at a call, unless it is free."""
    return contract.starts.get(register.name, constant(0) if register.starts_at_zero else None)


def guess_start(contract: Contract, register: Register) -> Expr | None:
    """What a register held before a block, from the values after it: right for += and ^=."""
    start, end = required_start(contract, register), contract.outputs.get(register.name)
    if end is None:
        return None
    if start is not None:
        return start
    return end if end.op == "xor" else 2 * var(register.name) - end
