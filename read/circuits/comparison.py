"""Compares two gates by their whole matrices."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...netlist.gates import Gate
from .operations import Op, inverse, off_by, phase
from .rounding import as_meant

CLOSE = 1e-10
"""Gates nearer than this are one gate: 100,000 operations in doubles leave no more."""

_NOISE = 1e-14
"""What the comparison's own arithmetic leaves of two equal gates. It is not counted."""
_MOST_ENTRIES = 2**21
"""Held at once, which is some 200 MB while they are sorted."""
_MOST_WORK = 2**30
"""Entries times operations, which is a few seconds.

That covers the gates of up to 14 controls that Qiskit exports and a sum over paths cannot follow.
"""
_SORTING = 8
"""A Hadamard sorts the entries, and so takes as long as this many other operations."""
_FUSED_FROM, _FUSED_WIRES, _FUSED_OPS = 11, 3, 24
"""On so many wires it pays to multiply out each Toffoli first, which has 3 wires and 15 gates."""


class Difference(NamedTuple):
    """One gate is within `distance` of e^(i angle) times another, in the operator norm."""

    angle: float
    distance: float
    work: int = 0
    """The entries that were computed to find that out."""


def allowance(*gates: Sequence[Op]) -> float:
    """How far apart these may be and still be one gate, given how their angles were printed."""
    ops = [op for gate in gates for op in gate]
    printed = (abs(op.angle - as_meant(op.angle)) for op in ops if op.wires and op.angle)
    return CLOSE + sum(printed) + sum(op.error for op in ops)


def in_place_of(ops: Sequence[Op], others: Sequence[Op], found: Difference) -> list[Op]:
    """`others`, with the global phase of `ops` and a record of all that the exchange loses."""
    angle = found.angle + global_phase(ops) - global_phase(others)
    is_in_phase = math.isfinite(angle) and abs(math.remainder(angle, math.tau)) <= _NOISE
    error = sum(op.error for op in ops) + (found.distance if found.distance > _NOISE else 0.0)
    return [*([] if is_in_phase else [phase(angle)]), *others, *off_by(error)]


def global_phase(ops: Sequence[Op]) -> float:
    """The sum of the phases that are on no wire."""
    return sum(op.angle for op in ops if not op.wires)


def difference(ops: Sequence[Op], others: Sequence[Op], width: int) -> Difference:
    """How two gates differ, leaving out their `global_phase`. Too large, they are far apart."""
    matrix = Matrix(width)
    matrix.apply([*ops, *inverse(others)])
    return matrix.from_identity()


class Matrix:
    """The nonzero entries of a gate's matrix. Wire i is bit i of a row or a column."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.work = 0
        self.lost = 0.0 if 1 << width <= _MOST_ENTRIES else math.inf
        """A bound on the norm of what has been left out. It is infinite once that is all."""
        size = 0 if self.lost else 1 << width
        self._places = np.arange(size) * (size + 1)
        """Each entry's column in the high bits, and its row in the low."""
        self._values = np.ones(size, np.complex128)

    def apply(self, ops: Sequence[Op]) -> None:
        """Multiply by operations, without their global phases, which may be disputed."""
        ops, done = [op for op in ops if op.wires], 0
        while done < len(ops) and self.lost < math.inf:
            fused = self._fuse(ops[done : done + _FUSED_OPS]) if self.width >= _FUSED_FROM else 0
            if not fused:
                self._apply_one(ops[done])
            done += fused or 1
            if self.work > _MOST_WORK or len(self._places) > _MOST_ENTRIES:
                self.lost = math.inf

    def _apply_one(self, op: Op) -> None:
        gate, wires, angle, _, _ = op
        self.work += len(self._places) * (_SORTING if gate is Gate.H else 1)
        bit = 1 << wires[-1]
        if gate is Gate.RZ:
            self._values *= np.array([1, cmath.exp(1j * angle)]).take(self._where(wires))
        elif gate is Gate.X:
            self._places ^= self._where(wires[:-1]) * bit
        elif gate is Gate.SWAP:
            differ = self._where(wires[-1:]) != self._where(wires[-2:-1])
            self._places ^= (differ & self._where(wires[:-2])) * (bit | 1 << wires[-2])
        else:
            self._hadamard(self._where(wires[:-1]), bit)

    def _fuse(self, ops: Sequence[Op]) -> int:
        """Apply at once as many of the first as only permute and turn a few wires. Say how many."""
        wires: dict[int, int] = {}
        block, count, size = Matrix(_FUSED_WIRES), 0, 1 << _FUSED_WIRES
        for number, op in enumerate(ops, 1):
            if len(wires.keys() | op.wires) > _FUSED_WIRES:
                break
            own = tuple(wires.setdefault(wire, len(wires)) for wire in op.wires)
            block._apply_one(op._replace(wires=own))
            if len(block._places) == size:
                count, entries, lost = number, block.dense(), block.lost
        if count < 2:
            return 0
        rows, columns = np.abs(entries).argmax(axis=0), np.arange(size)
        changes = sum(((rows ^ columns) >> place & 1) << wire for wire, place in wires.items())
        held = sum((self._places >> wire & 1) << place for wire, place in wires.items())
        self._places ^= np.take(changes, held)
        self._values *= entries[rows, columns].take(held)
        self.lost += lost
        self.work += _FUSED_WIRES * len(self._places)
        return count

    def row_of(self, column: int) -> int:
        """Where the largest entry of a column is."""
        sizes = np.abs(self._values) * (self._places >> self.width == column)
        return int(self._places[sizes.argmax()]) % (1 << self.width)

    def dense(self) -> NDArray[np.complex128]:
        """With its zeros."""
        entries = np.zeros(1 << 2 * self.width, np.complex128)
        entries[self._places] = self._values
        return entries.reshape(1 << self.width, -1).T

    def from_identity(self) -> Difference:
        """How it differs from the identity."""
        columns, rows = np.divmod(self._places, 1 << min(self.width, 62))
        is_diagonal = rows == columns
        if self.lost == math.inf or is_diagonal.sum() < 1 << self.width:
            return Difference(0.0, math.inf, self.work)
        angle = cmath.phase(self._values[is_diagonal].sum())
        errors = self._values - is_diagonal * cmath.exp(1j * angle)
        return Difference(angle, self.lost + self._norm(self._places, errors), self.work)

    def _where(self, wires: Sequence[int]) -> NDArray[np.bool_]:
        mask = sum(1 << wire for wire in wires)
        return np.asarray(self._places & mask == mask)

    def _hadamard(self, chosen: NDArray[np.bool_], bit: int) -> None:
        places, values = self._places[chosen], self._values[chosen] * math.sqrt(0.5)
        # The entries are nearly in order already, which a stable sort makes use of.
        order = np.argsort(places & ~bit, kind="stable")
        places, values = places[order], values[order]
        is_first = np.diff(places & ~bit, prepend=-1) != 0
        pairs, which = places[is_first] & ~bit, np.cumsum(is_first) - 1
        low, high = np.zeros((2, len(pairs)), np.complex128)
        is_high = places & bit != 0
        low[which[~is_high]], high[which[is_high]] = values[~is_high], values[is_high]
        places = np.concatenate([self._places[~chosen], pairs, pairs | bit])
        values = np.concatenate([self._values[~chosen], low + high, low - high])
        sizes = np.abs(values)
        is_kept = sizes > 10 * _NOISE  # What cancels is seldom exactly 0.
        if (is_counted := ~is_kept & (sizes > _NOISE)).any():
            self.lost += self._norm(places[is_counted], values[is_counted])
        self._places, self._values = places[is_kept], values[is_kept]

    def _norm(self, places: NDArray[np.int64], values: NDArray[np.complex128]) -> float:
        """Schur's bound on the operator norm: from the largest sums of a row and of a column."""
        lines = np.divmod(places, 1 << self.width)
        return math.sqrt(math.prod(np.bincount(each, np.abs(values)).max() for each in lines))
