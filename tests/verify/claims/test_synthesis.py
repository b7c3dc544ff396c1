"""Gates that stand for a rotation are replaced by it only if they are close to it."""

import math
from dataclasses import replace

import pytest

import toffolio
from toffolio import Builder
from toffolio.netlist.errors import ToffolioWarning
from toffolio.netlist.gates import Gate
from toffolio.netlist.rewriting.sequences import sequence, with_sequences
from toffolio.verify.claims.synthesis import for_simulation

ANGLE = math.pi / 4 + 0.01
# In the diamond norm, two rotations are 2 sin(d / 2) apart if their angles differ by d.
DISTANCE = 2 * math.sin(0.01 / 2)


def rotations(angle=ANGLE):
    c = Builder()
    for wire in c.register("a", 2):
        c.rz(angle, wire)
    return c.finish()


def synthesised(tolerance):
    """A T gate stands for each of the two rotations."""
    return with_sequences(rotations(), [sequence(ANGLE, (Gate.T,))] * 2, tolerance)


@pytest.mark.parametrize(("times", "is_close"), [(2.01, True), (1.99, False)])
def test_the_errors_of_all_sequences_must_fit_the_tolerance(times, is_close):
    circuit = synthesised(times * DISTANCE)
    assert toffolio.verify(circuit, equals=rotations()).ok is is_close
    assert toffolio.verify(rotations(), equals=circuit).ok is is_close
    assert toffolio.verify(synthesised(0.1), equals=circuit).ok is is_close


def test_the_rotations_are_checked_too():
    assert toffolio.verify(synthesised(0.1), equals=rotations(1.0)).ok is False


def test_a_pass_states_the_tolerances_of_both_circuits():
    assert "at most 0.3." in toffolio.verify(synthesised(0.1), equals=synthesised(0.2)).note


def test_without_a_tolerance_no_sequence_stands_for_its_rotation():
    assert toffolio.verify(replace(synthesised(0.1), tolerance=0.0), equals=rotations()).ok is False


def test_only_close_sequences_are_run_as_rotations():
    assert for_simulation(synthesised(DISTANCE)).tally == {Gate.T: 2}
    with pytest.warns(ToffolioWarning, match="run as exact ones"):
        assert for_simulation(synthesised(0.1)).tally == {Gate.RZ: 2}
