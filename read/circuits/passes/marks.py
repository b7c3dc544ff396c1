"""Takes the marks of calls out of the rows, so that no pass sees them, and then places them again.

In between, each row has one more column: the number of marks above it.
"""

import numpy as np

from ....netlist.gates import COLUMNS, GATE, Ops
from ....netlist.marks import Mark
from ..tape import FIRST_CALL_MARK, Tape

BELOW_ALL = np.iinfo(np.int32).max
"""In that column, for a row that a pass adds at the very end."""


def without_marks(ops: Ops, tape: Tape) -> tuple[Ops, list[Mark]]:
    """The other rows, and the marks in order. If there are none, no column is added."""
    if not tape.call_marks:
        return ops, []
    is_mark = ops[:, GATE] >= FIRST_CALL_MARK
    distinct = list(tape.call_marks)
    marks = [distinct[kind - FIRST_CALL_MARK] for kind in ops[is_mark, GATE].tolist()]
    kept = np.flatnonzero(~is_mark)
    counted = np.empty((len(kept), COLUMNS + 1), np.int32)
    counted[:, :COLUMNS] = ops.take(kept, axis=0)
    counted[:, COLUMNS] = kept - np.arange(len(kept))
    return counted, marks


def places_of_marks(ops: Ops, count: int) -> tuple[Ops, list[int]]:
    """The rows without that column, and the row that each mark stands before."""
    if ops.shape[1] == COLUMNS:
        return ops, []
    rows = np.searchsorted(ops[:, COLUMNS], np.arange(count), side="right")
    return ops[:, :COLUMNS].copy(), rows.tolist()
