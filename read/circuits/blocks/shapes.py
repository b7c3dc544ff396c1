"""Cuts flat gates at their marks into calls. Calls whose gates are the same share one shape.

A mark that does not fit is passed over, and the gates of its call stay in the caller.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....netlist import limits
from ....netlist.errors import ToffolioError
from ....netlist.gates import GATE, NONE, OUTCOME, WIRES, Gate, Gates, Ops
from ....netlist.marks import CALL, REPEAT, WHOLE, Mark, Marks, Ranges
from ..passes.measurements import reuse_outcomes
from ..passes.timeline import Rows
from .confirm import measurements_read
from .descriptions import Description

Places = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Shape:
    """The gates of a call, on its own wires. It has a CALL row for each round of an inner call."""

    block: str
    width: int
    gates: Gates
    calls: tuple[tuple["Shape", Places], ...]
    size: int


class _Call(NamedTuple):
    """A shape on the whole circuit's wires, from one of its rows up to another."""

    shape: Shape
    wires: Places
    start: int
    stop: int


@dataclass(frozen=True)
class _Open:
    """A call whose end is yet to come."""

    block: str
    wires: Places
    start: int
    inner: list[_Call] = field(default_factory=list)


def shape_of(
    gates: Gates, width: int, marks: Marks, described: Mapping[str, Description], fixed: Rows | None
) -> Shape:
    """The whole circuit. The `fixed` rows keep their gate, and with None so do all the others.

    Marks that name too many wires are refused.
    """
    cutter = _Cutter(gates, width, described, fixed)
    for mark, row in zip(marks.marks, marks.rows, strict=True):
        cutter.meet(mark, row)
    return cutter.finish()


class _Cutter:
    def __init__(
        self, gates: Gates, width: int, described: Mapping[str, Description], fixed: Rows | None
    ) -> None:
        self._ops, self._described = gates.ops, described
        kinds = gates.ops[:, GATE]
        self._angles = np.zeros(len(gates))
        self._angles[kinds == Gate.RZ] = gates.angles
        self._is_free = np.full(len(gates), fixed is not None)
        if fixed is not None:
            self._is_free[fixed] = False
        self._first, self._last = _lives(gates.ops)
        self._stack = [_Open(WHOLE, np.arange(width, dtype=np.int32), 0)]
        self._shapes: dict[object, Shape] = {}
        self._places = np.full(width + 1, NONE, np.int32)
        """The place of each wire in the call that is being closed. The last entry is for NONE."""
        self._ranges = Ranges(len(gates))
        self._parsed: dict[tuple[str | tuple[int, ...], int], Rows] = {}

    def meet(self, mark: Mark, row: int) -> None:
        if mark.verb == CALL:
            outer = self._stack[-1 if mark.is_nested else 0].wires
            self._open(mark.block, outer[self._numbers(mark.wires, len(outer))], row)
            return
        for depth in range(len(self._stack) - 1, 0, -1):
            if self._stack[depth].block == mark.block:
                self._give_up_below(depth)
                call = self._stack.pop()
                self._close(call, row)
                if mark.verb == REPEAT:
                    self._open(call.block, call.wires, row)
                return

    def finish(self) -> Shape:
        self._give_up_below(0)
        return self._cut(self._stack[0], len(self._ops)).shape

    def _open(self, block: str, wires: Places, row: int) -> None:
        self._ranges.spend(len(wires))
        if len(self._stack) <= limits.NESTING.most:
            self._stack.append(_Open(block, wires, row))

    def _numbers(self, wires: str | tuple[int, ...], bound: int) -> Rows:
        """The wires of a mark, or none if they do not fit."""
        if (wires, bound) not in self._parsed:
            try:
                numbers = self._ranges.numbers(wires, bound) if isinstance(wires, str) else wires
            except ToffolioError:
                numbers = ()
            fits = max(numbers, default=0) < bound
            self._parsed[wires, bound] = np.array(numbers if fits else (), np.intp)
        return self._parsed[wires, bound]

    def _give_up_below(self, depth: int) -> None:
        """The calls in a call that was never closed go to its caller."""
        for call in self._stack[depth + 1 :]:
            self._stack[depth].inner.extend(call.inner)
        del self._stack[depth + 1 :]

    def _close(self, call: _Open, stop: int) -> None:
        rows = slice(call.start, stop)
        # Outcomes are local to a block.
        is_block = (
            call.start < stop
            and call.start <= self._first[rows].min()
            and self._last[rows].max() < stop
        )
        self._stack[-1].inner.extend([self._cut(call, stop)] if is_block else call.inner)

    def _cut(self, call: _Open, stop: int) -> _Call:
        rows, called = _own_rows(call, stop)
        ops = self._ops.take(rows, axis=0)
        ops[called] = Gate.CALL, NONE, NONE, NONE, NONE
        self._set_ands(ops, rows, self._described.get(call.block))
        if (has_outcome := ops[:, OUTCOME] != NONE).any():
            ops[has_outcome, OUTCOME] = self._first[rows[has_outcome]]
            reuse_outcomes(ops)

        # The wires that it uses beyond those of its mark come last, as ancillas.
        wires, places = call.wires, self._places
        places[wires] = np.arange(len(wires))
        used = np.concatenate([ops[:, WIRES].ravel(), *(each.wires for each in call.inner)])
        if len(others := used[(places[used] == NONE) & (used != NONE)]):
            distinct, first_uses = np.unique(others, return_index=True)
            wires = np.append(wires, distinct[np.argsort(first_uses)])
            places[wires] = np.arange(len(wires))
        ops[:, WIRES] = places[ops[:, WIRES]]
        calls = tuple((each.shape, places[each.wires]) for each in call.inner)
        places[wires] = NONE

        gates = Gates(ops, self._angles[rows[ops[:, GATE] == Gate.RZ]])
        inner = tuple((shape, own.tobytes()) for shape, own in calls)
        key = call.block, len(wires), ops.tobytes(), gates.angles.tobytes(), inner
        shape = Shape(call.block, len(wires), gates, calls, stop - call.start)
        return _Call(self._shapes.setdefault(key, shape), wires, call.start, stop)

    def _set_ands(self, ops: Ops, rows: Rows, description: Description | None) -> None:
        """The reader finds an AND only where its target is sure to be 0, which varies by call."""
        if description is None or description.ands is None:
            return
        (toffolis,) = ((ops[:, GATE] == Gate.CCX) | (ops[:, GATE] == Gate.AND)).nonzero()
        kinds = np.full(len(toffolis) + 1, Gate.CCX, np.int32)
        np.put(kinds, description.ands, Gate.AND, mode="clip")
        is_free = self._is_free[rows[toffolis]]
        ops[toffolis[is_free], GATE] = kinds[:-1][is_free]


def _own_rows(call: _Open, stop: int) -> tuple[Rows, Rows]:
    """The rows of a call with one for each inner call, and which of them those are."""
    spans = np.array([each[2:] for each in call.inner], np.intp).reshape(-1, 2)
    skipped = spans[:, 1] - spans[:, 0] - 1
    called = spans[:, 0] - call.start - (np.cumsum(skipped) - skipped)
    steps = np.ones(stop - call.start - skipped.sum() + 1, np.intp)
    steps[0] = call.start
    steps[called + 1] += skipped
    return np.cumsum(steps[:-1]), called


def _lives(ops: Ops) -> tuple[Rows, Rows]:
    """For each row: the measurement that it reads, and the last row to read it. Else itself."""
    first, last = np.arange(len(ops)), np.arange(len(ops))
    rows, sources = measurements_read(ops)
    first[rows] = sources
    np.maximum.at(last, sources, rows)
    return first, last
