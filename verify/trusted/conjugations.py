"""The rule for compute, use, uncompute.

If the use leaves the wires of the computation as it found them, then the mirror image of the
computation meets the very state that this made. So it gives back the bits and the phase from
before, garbage and kept ANDs included, and its gates need not be run.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...netlist.circuit import Circuit
from ...netlist.gates import GATE, NONE, WIRES, Gate
from ...netlist.mirrors import Undoes
from ...netlist.structure import Conjugation
from .logic.graph import Bit
from .symbolic import Trace

_FEWEST_ROWS = 16
"""Fewer gates are run sooner than they are compared, and their logic mostly cancels anyway."""


@dataclass(frozen=True, eq=False)
class Mirrored:
    """A conjugation whose rows were seen to mirror, and the wires of its computation."""

    rows: Conjugation
    wires: NDArray[np.int32]


def mirrored_in(block: Circuit, undoes: Undoes) -> Iterator[Mirrored]:
    """Those of a block's recorded conjugations that the rule applies to."""
    for rows in block.gates.conjugations:
        gates, calls = block.between(rows.start, rows.stop)
        is_on_bits = np.isin(gates.ops[:, GATE], (*range(Gate.MEASURE), Gate.CALL)).all()
        is_worth_it = calls or len(gates) >= _FEWEST_ROWS
        if is_worth_it and is_on_bits and undoes.conjugation(block, rows):
            wires = np.concatenate([gates.ops[:, WIRES].ravel(), *(call.wires for call in calls)])
            yield Mirrored(rows, np.unique(wires[wires != NONE]))


class Undoing:
    """Follows the conjugations in one run of a block."""

    def __init__(self, found: list[Mirrored], wires: NDArray[np.int32], trace: Trace) -> None:
        self.by_row: defaultdict[int, list[Mirrored]] = defaultdict(list)
        """The rows before which it must be shown the state."""
        for each in found:
            for row in set(each.rows):
                self.by_row[row].append(each)
        self._wires, self._trace = wires, trace
        self._seen: dict[tuple[Mirrored, int], tuple[list[Bit], Bit]] = {}

    def past(self, row: int) -> int:
        """Look at the state before a row. Returns the row after an uncomputation that it applied.

        If it applied none, that is the same row.
        """
        trace = self._trace
        for each in self.by_row.get(row, ()):
            wires = self._wires[each.wires].tolist()
            trace.logic.work(len(wires))
            bits = [trace.wires[wire] for wire in wires]
            self._seen[each, row] = bits, trace.phase
            # A start or a stop is missed where it lies inside another uncomputation.
            before, computed = (self._seen.get((each, at)) for at in each.rows[:2])
            if row == each.rows.undo and before and computed and computed[0] == bits:
                for wire, bit in zip(wires, before[0], strict=True):
                    trace.wires[wire] = bit
                trace.phase = trace.logic.xor(trace.phase, trace.logic.xor(before[1], computed[1]))
                return each.rows.end
        return row
