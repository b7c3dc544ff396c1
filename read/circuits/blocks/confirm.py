"""Holds the blocks that marks gave to the gates that were read. It knows nothing of the marks."""

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.flatten import flatten
from ....netlist.gates import GATE, NONE, OUTCOME, WIRES, Gate, Ops
from ....netlist.mirrors import Undoes
from ..passes.timeline import Rows, Timeline


def is_faithful(tree: Circuit, flat: Circuit) -> bool:
    """Whether the flat circuit does what the tree does, wherever the tree misuses no AND."""
    undoes = Undoes()
    if not all(_is_well_formed(block, undoes) for block in tree.blocks()):
        return False
    ours, theirs = flatten(tree), flat.gates
    lowered = np.array(flat.reading.lowered if flat.reading else (), np.intp)
    return (
        np.array_equal(_as_written(ours.ops), _as_written(theirs.ops))
        # Four T gates are no Toffoli, unless their target is 0.
        and np.array_equal(ours.ops[lowered, GATE], theirs.ops[lowered, GATE])
        and np.array_equal(ours.angles, theirs.angles)
    )


def _is_well_formed(block: Circuit, undoes: Undoes) -> bool:
    """What a proof takes for granted in a block that a Builder made."""
    _, sources = measurements_read(block.gates.ops)
    return (
        NONE not in sources
        and all(len(np.unique(call.wires)) == call.circuit.width for call in block.calls)
        and (block.origin is None or undoes[block, block.origin])
    )


def _as_written(ops: Ops) -> Ops:
    """With each AND as a Toffoli, and each outcome named by the row that measures it."""
    rows, sources = measurements_read(ops)
    ops = ops.copy()
    ops[ops[:, GATE] == Gate.AND, GATE] = Gate.CCX
    ops[:, OUTCOME] = len(ops)
    ops[rows, OUTCOME] = sources
    return ops


def measurements_read(ops: Ops) -> tuple[Rows, Rows]:
    """The rows that wait for an outcome, and for each the row that measured it, or NONE."""
    measured = ops[:, GATE] == Gate.MEASURE
    rows = np.flatnonzero((ops[:, OUTCOME] != NONE) & ~measured)
    return rows, Timeline(ops, measured, slice(WIRES.stop, None)).before(rows, ops[rows, OUTCOME])
