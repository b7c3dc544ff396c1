"""Decides which gates need the control, by following the circuit with the control off.

Two kinds of gate need none. Pairs of a gate and its inverse cancel once the gates between them do
nothing, so long as they nest like brackets. And a gate does nothing anyway if one of its own
controls is 0, as an ancilla is until a gate that acts has written it.

An AND or a block may expect something of its wires, such as a 0, that a gate under the control
would have provided. Such a pair is not left as it is.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..circuit import Circuit
from ..gates import Gate
from ..mirrors import Undoes
from ..register import Role, Wire
from ..structure import Conjugation
from .items import Item

_ANDS = (Gate.AND, Gate.UNAND)
_PREPARING = (Gate.H, Gate.S, Gate.SDG, Gate.T, Gate.TDG, Gate.RZ)


class WhenOff(NamedTuple):
    """What a block finds on its wires when it is reached with the control off."""

    other_inputs: bool = False
    """Its registers may hold other values than they would with the control on."""
    dirty_ancillas: bool = False
    zeros: frozenset[str] = frozenset()
    """The registers that are 0."""


class Decided(NamedTuple):
    """An item, in which a Toffoli has replaced any AND that would be misused."""

    item: Item
    needs_control: bool = False
    finds: WhenOff = WhenOff()
    """For a call that needs the control."""
    undoes: int | None = None
    """For the second of a pair: the row of the first."""


def decided(
    circuit: Circuit,
    finds: WhenOff,
    given: Sequence[Item],
    hints: Iterable[Conjugation],
    blocks: Undoes,
) -> list[Decided] | None:
    """Each of the circuit's items. None if it measures a wire that may not be 0."""
    items, wires = list(given), _Wires(circuit, finds)
    partners = _partners(items, hints, blocks)
    opened: list[int] = []
    found = []
    for row, item in enumerate(items):
        end = partners[opened[-1]] if opened else len(items)
        if row == end:
            wires.close(item)
            found.append(Decided(item, undoes=opened.pop()))
            continue
        wires.note_target(item)
        if partners.get(row, end) < end and (item.block is None or wires.allow(item)):
            if not wires.allow(item):  # A Toffoli expects nothing of its target.
                item = items[partners[row]] = item._replace(gate=Gate.CCX)
            opened.append(row)
            wires.open(item)
            found.append(Decided(item))
        elif item.gate == Gate.MEASURE and not wires.zeros.issuperset(item.wires):
            return None
        else:
            found.append(wires.skip(item))
    return found


def _partners(items: list[Item], hints: Iterable[Conjugation], blocks: Undoes) -> dict[int, int]:
    """For a row, the last that a hint pairs it with and that truly undoes it.

    Rows are compared one by one. So where a conjugation is undone on other scratch wires, or is
    simply wrong, its other rows still need no control.
    """
    partners: dict[int, int] = {}
    for hint in sorted(hints, key=lambda each: -each.end):
        if 0 <= hint.start <= hint.stop <= hint.undo and hint.end <= len(items):
            for row in range(hint.start, hint.stop):
                undo = hint.end - 1 - (row - hint.start)
                if row not in partners and items[undo].undoes(items[row], blocks):
                    partners[row] = undo
    return partners


class _Wires:
    """What is known of the wires when the control is off."""

    def __init__(self, circuit: Circuit, finds: WhenOff) -> None:
        clean = set(() if finds.dirty_ancillas else circuit.ancillas)
        self._gradient = _own_gradient(circuit)
        self.zeros = clean.union(*(circuit.register(name).wires for name in finds.zeros))
        self.zeros -= self._gradient
        self._zeros_before: list[set[Wire]] = []
        """For each open pair, the wires that it took out of `zeros`."""
        is_changed = finds.other_inputs or finds.dirty_ancillas
        self._differing = set(range(circuit.width)) - clean if is_changed else set()
        """The wires that may differ from what they would be with the control on."""

    def note_target(self, item: Item) -> None:
        """The target of an AND is 0 with the control on, and so it is here unless it differs."""
        if item.gate == Gate.AND and item.wires[-1] not in self._differing:
            self.zeros.add(item.wires[-1])

    def allow(self, item: Item) -> bool:
        """Whether the item finds what it expects, if it acts."""
        if self._differing.isdisjoint(item.wires):
            return True
        if item.block:
            zeros, free = _expectations(item.block)
            return all(
                wire not in self._differing or at in free or (at in zeros and wire in self.zeros)
                for at, wire in enumerate(item.wires)
            )
        if item.gate in _ANDS:
            return item.wires[-1] in self.zeros and (item.gate == Gate.AND or self._is_idle(item))
        return True

    def open(self, item: Item) -> None:
        """The first of a pair acts."""
        lost = set() if self._is_idle(item) else self.zeros.intersection(item.flipped)
        self._zeros_before.append(lost)
        self.zeros -= lost
        self._spread(item)

    def close(self, item: Item) -> None:
        """The second of a pair acts, which brings back the state before the first."""
        if not self._is_idle(item):
            self.zeros.difference_update(item.flipped)
        self.zeros |= self._zeros_before.pop()
        self._spread(item)

    def skip(self, item: Item) -> Decided:
        """An item that is in no pair must do nothing."""
        if item.gate in _ANDS and item.wires[-1] not in self.zeros:
            item = item._replace(gate=Gate.CCX)
        if item.block:
            found = Decided(item, True, self._found_by(item, item.block))
            self.zeros.difference_update(item.wires[w] for w in _own_gradient(item.block))
        else:
            # A gradient is prepared either way: gates under the control leave it as it is.
            prepares = item.gate in _PREPARING and item.wires[0] in self._gradient
            found = Decided(
                item, not (prepares or item.gate == Gate.MEASURE or self._is_idle(item))
            )
        self._differing.update(item.written)
        return found

    def _is_idle(self, item: Item) -> bool:
        return not self.zeros.isdisjoint(item.controls)

    def _spread(self, item: Item) -> None:
        mixes = item.gate == Gate.H or (item.block and not item.block.is_bit_level)
        if self._differing and (mixes or not self._differing.isdisjoint(item.wires)):
            self._differing.update(item.written)

    def _found_by(self, item: Item, block: Circuit) -> WhenOff:
        # A Hadamard turns a difference anywhere, through entanglement, into one on its own wire.
        is_mixed = bool(self._differing) and not block.is_bit_level
        differs = item.repeat > 1 or is_mixed or not self._differing.isdisjoint(item.written)
        scratch = {item.wires[wire] for wire in block.ancillas}
        zeros = (
            each.name
            for each in block.registers
            if all(item.wires[wire] in self.zeros for wire in each.wires)
        )
        return WhenOff(
            differs, not self._differing.isdisjoint(scratch - self.zeros), frozenset(zeros)
        )


def _own_gradient(block: Circuit) -> set[Wire]:
    return {w for each in block.registers if each.role is Role.OWN_GRADIENT for w in each.wires}


def _expectations(block: Circuit) -> tuple[set[Wire], set[Wire]]:
    """The block's wires that start at 0, and those that its contract allows to hold anything."""
    contract = (block.origin or block).contract
    starts = contract.starts if contract else {}
    zeros, free = set(block.ancillas), set[Wire]()
    for each in block.registers:
        start = starts.get(each.name)
        if each.starts_at_zero or (start is not None and start.op == "const" and not start.data):
            zeros.update(() if block.origin else each.wires)
        elif start is None and each.role != Role.GRADIENT:
            free.update(each.wires)
    is_whole = len(zeros) + len(free) == block.width
    return zeros, free if contract and not contract.requires and is_whole else set()
