"""One level of a circuit as a list of gates and calls, which is easy to rewrite."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..circuit import Call, Circuit
from ..gates import COLUMNS, INVERSE, NONE, Gate, Gates
from ..mirrors import Undoes
from ..register import Wire

DIAGONAL = (Gate.Z, Gate.CZ, Gate.CCZ, Gate.S, Gate.SDG, Gate.T, Gate.TDG, Gate.RZ)
_SWAPS = (Gate.SWAP, Gate.CSWAP)
_GATES = tuple(Gate)


class Item(NamedTuple):
    """A gate or a call."""

    gate: Gate
    wires: tuple[Wire, ...]
    angle: float = 0.0
    outcome: int = NONE
    block: Circuit | None = None
    repeat: int = 1

    def undoes(self, other: "Item", blocks: Undoes) -> bool:
        """Whether it is the inverse of the other. A block that measures counts as its twin."""
        mine = (INVERSE[self.gate], self.wires, -self.angle, self.repeat)
        if mine != (other.gate, other.wires, other.angle, other.repeat):
            return False
        if self.block and other.block:
            return blocks[self.block.coherent, other.block.coherent]
        return self.outcome == other.outcome == NONE

    @property
    def written(self) -> tuple[Wire, ...]:
        """The wires that it may change, if only by a phase."""
        if self.block:
            return tuple(self.wires[w] for each in self.block.registers for w in each.wires)
        return self.wires[-2:] if self.gate in _SWAPS else self.wires[-1:]

    @property
    def flipped(self) -> tuple[Wire, ...]:
        """The wires whose bit it may change."""
        return () if self.gate in DIAGONAL else self.written

    @property
    def controls(self) -> tuple[Wire, ...]:
        """A gate does nothing where any of these is 0."""
        return () if self.block else self.wires[: len(self.wires) - len(self.flipped)]


def items_of(circuit: Circuit) -> list[Item]:
    """One for each of its rows."""
    calls, angles = iter(circuit.calls), iter(circuit.gates.angles.tolist())
    items = []
    for gate, *places, outcome in circuit.gates.ops.tolist():
        if gate == Gate.CALL:
            call = next(calls)
            wires = tuple(call.wires.tolist())
            items.append(Item(Gate.CALL, wires, block=call.circuit, repeat=call.repeat))
        else:
            wires = tuple(wire for wire in places if wire != NONE)
            angle = next(angles) if gate == Gate.RZ else 0.0
            items.append(Item(_GATES[gate], wires, angle, outcome))
    return items


def rows_of(items: Sequence[Item]) -> tuple[Gates, tuple[Call, ...]]:
    """The items, as a circuit stores them."""

    def row(item: Item) -> tuple[int, ...]:
        wires = () if item.block else item.wires
        return (item.gate, *(*wires, NONE, NONE, NONE)[:3], item.outcome)

    ops = np.array(list(map(row, items)), np.int32).reshape(-1, COLUMNS)
    angles = np.array([item.angle for item in items if item.gate == Gate.RZ])
    calls = (Call(i.block, np.array(i.wires, np.int32), i.repeat) for i in items if i.block)
    return Gates(ops, angles), tuple(calls)
