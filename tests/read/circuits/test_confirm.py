"""Call trees that are not the gates that were read, and must not be taken for them."""

from dataclasses import replace

import numpy as np
import pytest

from toffolio.netlist.circuit import Call, Circuit
from toffolio.netlist.gates import NONE, Gate, Gates
from toffolio.netlist.provenance import Reading
from toffolio.read.circuits.blocks.confirm import is_faithful

CALL = (Gate.CALL,)


def circuit(*rows, calls=(), angles=(), width=3, **fields):
    """A row is a gate and its wires, or a pair of those and an outcome."""
    pairs = [row if isinstance(row[0], tuple) else (row, NONE) for row in rows]
    ops = [[*row, *[NONE] * (4 - len(row)), outcome] for row, outcome in pairs]
    gates = Gates(np.array(ops, np.int32), np.array(angles, float))
    return Circuit("c", (), width, gates, tuple(calls), **fields)


def calling(block, wires=(0, 1, 2), repeat=1):
    return circuit(CALL, calls=[Call(block, np.array(wires, np.int32), repeat)])


@pytest.mark.parametrize(
    ("wires", "repeat", "expected"),
    [((2, 1, 0), 2, True), ((2, 0, 1), 2, False), ((2, 1, 0), 1, False), ((2, 1, 0), 3, False)],
)
def test_the_wires_and_the_rounds_count(wires, repeat, expected):
    flat = circuit((Gate.CX, 2, 1), (Gate.CX, 2, 1))
    assert is_faithful(calling(circuit((Gate.CX, 0, 1)), wires, repeat), flat) is expected


def test_the_angles_count():
    flat = circuit((Gate.RZ, 0), angles=[0.5])
    assert is_faithful(calling(flat), flat)
    assert not is_faithful(calling(circuit((Gate.RZ, 0), angles=[0.25])), flat)


def test_only_a_toffoli_and_an_and_are_alike():
    gates = (Gate.CCX, Gate.AND, Gate.UNAND, Gate.CCZ)
    of = {gate: circuit((gate, 0, 1, 2)) for gate in gates}
    alike = {(a, b) for a in gates for b in gates if a != b and is_faithful(calling(of[a]), of[b])}
    assert alike == {(Gate.CCX, Gate.AND), (Gate.AND, Gate.CCX)}


def test_four_t_gates_stay_an_and():
    flat = circuit((Gate.AND, 0, 1, 2)).with_reading(Reading(lowered=[0]))
    assert is_faithful(calling(flat), flat)
    assert not is_faithful(calling(circuit((Gate.CCX, 0, 1, 2))), flat)


def test_a_call_has_each_wire_once():
    """A lemma on the block takes its wires to be independent, though it flattens rightly."""
    block, flat = circuit((Gate.X, 0), (Gate.X, 1)), circuit((Gate.X, 0), (Gate.X, 0))
    assert not is_faithful(calling(block, (0, 0, 2)), flat)
    outer = circuit(CALL, CALL, calls=[*calling(block).calls, *calling(block, (0, 0, 2)).calls])
    assert not is_faithful(outer, circuit(*[(Gate.X, wire) for wire in (0, 1, 0, 0)]))


def test_outcomes_may_be_renumbered_but_not_exchanged():
    def measuring(first, second, read):
        return circuit(((Gate.MEASURE, 0), first), ((Gate.MEASURE, 1), second), ((Gate.Z, 2), read))

    assert is_faithful(calling(measuring(1, 0, 1)), measuring(0, 1, 0))
    assert not is_faithful(calling(measuring(0, 1, 1)), measuring(0, 1, 0))
    assert not is_faithful(calling(measuring(0, 1, NONE)), measuring(0, 1, 0))


def test_a_block_reads_only_its_own_outcomes():
    """Calls share their bits, so this flattens rightly. But a proof would never see the Z act."""
    measure, fix = ((Gate.MEASURE, 0), 0), ((Gate.Z, 1), 0)
    calls = [*calling(circuit(measure)).calls, *calling(circuit(fix)).calls]
    assert not is_faithful(circuit(CALL, CALL, calls=calls), circuit(measure, fix))


def test_an_origin_is_the_block_in_reverse():
    flat = circuit((Gate.X, 0), (Gate.CX, 0, 1))
    assert is_faithful(calling(replace(flat, origin=circuit((Gate.CX, 0, 1), (Gate.X, 0)))), flat)
    assert not is_faithful(calling(replace(flat, origin=flat)), flat)
