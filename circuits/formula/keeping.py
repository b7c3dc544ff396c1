"""Makes a computation that will be undone as cheap as it can be.

A block clears its ANDs by measurement, so its inverse has to compute them again. Left on their
ancillas, they cost nothing to undo. The same pass drops the gates that act on constants, and
those that no bit of the result depends on.

Bits are compared by fingerprint: a random number for each input and each AND of two fingerprints,
and XOR for XOR. So a block that uncomputes a wire is seen to, and need not.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...netlist.building.builder import Builder
from ...netlist.circuit import Circuit
from ...netlist.flatten import chunks
from ...netlist.gates import NONE, Gate
from ...netlist.register import Wire, Wires
from ..arithmetic.bits import ONE, ZERO, Bit

_ROUNDS = 6


class _Row(NamedTuple):
    """A gate on slots, which are wires that are each used once. The target comes last."""

    gate: Gate | None
    """None gives the slot back."""
    slots: tuple[int, ...]
    clearing: int = NONE
    """For rows that only clear a slot: the number of its AND, from 1, or 0 for a mere copy."""


@dataclass(frozen=True)
class Kept:
    """A circuit's gates in a form in which any of its ANDs can be kept."""

    rows: list[_Row]
    inputs: int
    results: list[Bit]
    cleared: int

    def run(self, c: Builder, inputs: Wires, room: float) -> list[Bit]:
        """Compute the results, keeping the last ANDs that `room` ancillas can hold."""
        rows = self._fitting(room)
        wires = dict(enumerate(inputs))
        gates: dict[Gate, Callable[..., None]] = {
            Gate.X: c.x,
            Gate.CX: c.cx,
            Gate.AND: c.and_,
            Gate.UNAND: c.unand,
        }
        for gate, slots, _ in rows:
            if slots[-1] not in wires:
                (wires[slots[-1]],) = c.allocate(1)
            if gate is None:
                c.release([wires[slots[0]]])
            else:
                gates[gate](*(wires[slot] for slot in slots))
        return [wires.get(bit, bit) for bit in self.results]

    def _fitting(self, room: float) -> list[_Row]:
        """A kept AND takes at most one more ancilla, so keep as many as are left over."""
        if _peak(rows := self._needed(0), self.inputs) <= room:
            return rows
        first_kept = self.cleared + 1
        for _ in range(_ROUNDS):
            left = int(room) - _peak(rows := self._needed(first_kept), self.inputs)
            if left <= 0 or first_kept == 1:
                break
            first_kept = max(1, first_kept - left)
        return rows

    def _needed(self, first_kept: int) -> list[_Row]:
        """The rows that matter, if slots are no longer cleared from that AND on."""
        live = {*range(self.inputs), *self.results}
        rows = []
        for row in reversed(self.rows):
            if row.clearing < first_kept and (row.gate is None or row.slots[-1] in live):
                live.update(row.slots)
                rows.append(row)
        return rows[::-1]


def _peak(rows: list[_Row], inputs: int) -> int:
    held: set[int] = set()
    peak = 0
    for gate, slots, _ in rows:
        if gate is None:
            held.remove(slots[0])
        elif slots[-1] >= inputs:
            held.add(slots[-1])
            peak = max(peak, len(held))
    return peak


def kept(circuit: Circuit, inputs: int, results: Sequence[Bit]) -> Kept:
    """Follow a bit-level circuit whose first wires are inputs, and whose others start at 0."""
    follower = _Follower(circuit.width, inputs)
    for run in chunks(circuit.coherent):
        for gate, a, b, c, _ in run.ops.tolist():
            follower.apply(gate, a, b, c)
    bits = [bit if bit in (ZERO, ONE) else follower.bit(bit) for bit in results]
    return Kept(follower.rows, inputs, bits, follower.cleared)


class _Follower:
    """The fingerprint of each wire, which is 0 or 1 for a constant, and the slot that holds it."""

    def __init__(self, width: int, inputs: int) -> None:
        self._random = random.Random(0)
        self._inputs = self._slots_made = inputs
        self._prints = [self._fresh_print() for _ in range(inputs)] + [0] * (width - inputs)
        self._slots = {wire: wire for wire in range(inputs)}
        self._products: dict[tuple[int, int], int] = {}
        self.rows: list[_Row] = []
        self.cleared = 0

    def bit(self, wire: Wire) -> Bit:
        """The slot of a wire, or the constant that it is."""
        return self._slots.get(wire, ONE if self._prints[wire] else ZERO)

    def apply(self, gate: int, a: Wire, b: Wire, c: Wire) -> None:
        """Follow one gate. Signs are left out, since undoing the circuit cancels them."""
        if gate == Gate.CX:
            self._flip(b, a)
        elif gate == Gate.X:
            self._flip(a)
        elif gate in (Gate.AND, Gate.UNAND, Gate.CCX):
            if gate == Gate.AND:
                self._clear(c, ())
            self._flip(c, a, b, clears=gate == Gate.UNAND)
        elif gate in (Gate.SWAP, Gate.CSWAP):
            *control, left, right = (a, b) if gate == Gate.SWAP else (a, b, c)
            self._flip(left, right)
            self._flip(right, left, *control)
            self._flip(left, right)

    def _flip(self, target: Wire, *wires: Wire, clears: bool = False) -> None:
        change, controls = self._product(wires)
        after = 0 if clears else self._prints[target] ^ change
        if after <= 1 and target >= self._inputs:
            self._clear(
                target, controls, inverted=bool(after) if controls else clears and change == 1
            )
        elif len(controls) < 2 or target not in self._slots:
            is_new = target not in self._slots
            slot = self._slots[target] = self._fresh_slot() if is_new else self._slots[target]
            if change:
                self.rows.append(
                    _Row((Gate.X, Gate.CX, Gate.AND)[len(controls)], (*controls, slot))
                )
            if is_new and self._prints[target]:
                self.rows.append(_Row(Gate.X, (slot,)))
        else:
            both = self._fresh_slot()
            self.rows += [
                _Row(Gate.AND, (*controls, both)),
                _Row(Gate.CX, (both, self._slots[target])),
            ]
            self._give_back(both, controls)
        self._prints[target] = after

    def _product(self, wires: Wires) -> tuple[int, tuple[int, ...]]:
        """The fingerprint of the AND of some wires, and the slots that it still depends on."""
        factors = {self._prints[wire]: wire for wire in wires if self._prints[wire] != 1}
        if len(factors) == 2:
            low, high = sorted(factors)
            if low == 0 or low ^ high == 1:
                return 0, ()
            if (low, high) not in self._products:
                self._products[low, high] = self._fresh_print()
            product = self._products[low, high]
        else:
            product = next(iter(factors), 1)
        return product, tuple(self._slots[wire] for wire in factors.values()) if product else ()

    def _clear(self, wire: Wire, controls: tuple[int, ...], *, inverted: bool = False) -> None:
        """Make an ancilla a constant again. It holds the AND of the controls, or 0 without any."""
        if wire >= self._inputs and wire in self._slots:
            self._give_back(self._slots.pop(wire), controls, inverted=inverted)
            self._prints[wire] = 0

    def _give_back(self, slot: int, controls: tuple[int, ...], *, inverted: bool = False) -> None:
        self.cleared += len(controls) == 2
        number = self.cleared if len(controls) == 2 else 0
        if inverted:
            self.rows.append(_Row(Gate.X, (slot,), number))
        if controls:
            gate = Gate.UNAND if len(controls) == 2 else Gate.CX
            self.rows.append(_Row(gate, (*controls, slot), number))
        self.rows.append(_Row(None, (slot,), number))

    def _fresh_print(self) -> int:
        return self._random.getrandbits(128)

    def _fresh_slot(self) -> int:
        self._slots_made += 1
        return self._slots_made - 1
