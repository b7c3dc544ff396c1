"""Markings whose threshold a few samples may not find.

These tests kill the mutants of the checker, so each must be very quick.
"""

from dataclasses import replace

import pytest

from toffolio import Builder, var
from toffolio.circuits.arithmetic.comparators import is_below
from toffolio.netlist.contracts.contract import Action, Quantity
from toffolio.netlist.marks import Marks
from toffolio.netlist.provenance import Reading
from toffolio.verify.dispatch import verify

pytestmark = pytest.mark.usefixtures("simulated")

SIZE, EDGE, RARE = 14, 0x15A9, 0x2C53
SPINS, TOP = var("spins"), 2**SIZE - 1


def marking(*parts, below=EDGE, energy=SPINS, **changed):
    """These parts, as a marking of `energy < below`."""
    c = Builder()
    spins = c.register("spins", SIZE)
    for part in parts:
        part(c, spins)
    levels = {"level_base": 0, "level_step": 1, "level_top": TOP}
    parameters = {"threshold": below - 1, "sense": 1, **levels, **changed}
    c.promise(action=Action("mark", Quantity(energy), parameters))
    return c.finish()


def marked(*parts, samples=24, effort=1e-7, **given):
    """The report on that marking. No effort proves it whole."""
    return verify(marking(*parts, **given), samples=samples, effort=effort)


def compare(edge=EDGE):
    def part(c, spins):
        with c.computed(is_below, spins, edge) as flag:
            c.z(flag)

    return part


def negate(value):
    def part(c, spins):
        ones = [wire for i, wire in enumerate(spins) if value >> i & 1]
        c.mcz(ones, negated=[wire for wire in spins if wire not in ones])

    return part


def idle_turns(c, spins):
    c.rz(0.1, spins[0])
    c.rz(-0.1, spins[0])


def idle_flips(c, spins):
    c.cx(spins[0], spins[1])
    c.cx(spins[0], spins[1])


def test_the_least_effort_leaves_some_for_the_search():
    assert marked(compare(1), below=1, effort=1e-9).ok is not False


def test_a_local_search_finds_the_threshold():
    assert marked(idle_turns, compare(EDGE + 2), effort=0.01).ok is False


def test_a_rare_case_inside_the_energy_is_drawn():
    energy = (SPINS & 1) * (SPINS != RARE)
    assert marked(lambda c, spins: c.z(spins[0]), energy=energy, below=1).ok is False


def test_the_solver_finds_a_marked_state_that_the_sample_lacks():
    assert marked(idle_turns, energy=SPINS ^ RARE, below=1).ok is False


def test_a_state_that_fails_one_clause_alone_is_tried():
    """The only one that fails the last clause alone is far from the only marked state."""
    either = (SPINS - RARE) * (SPINS - EDGE) != 0
    energy = (either == 1) + (SPINS & 0x3000 == 0x1000)
    assert marked(negate(RARE), energy=energy, below=1).ok
    assert marked(negate(RARE), negate(EDGE), energy=energy, below=1).ok is False


def test_a_threshold_that_no_sample_pins_is_said_to_be_sampled():
    assert marked(idle_turns, compare(EDGE + 2)).sampled == ("levels", "inputs")


def test_a_sample_that_holds_both_sides_needs_no_proof():
    assert marked(idle_turns, negate(0), below=1).sampled == ("inputs",)


def test_nothing_is_marked_only_if_the_threshold_lies_beyond_every_level():
    assert marked(idle_flips, below=-5).ok
    assert marked(idle_flips, energy=SPINS | 64, below=5).ok is None
    assert marked(idle_flips, energy=SPINS | 64, below=1).ok is None
    assert marked(idle_flips, below=-5, level_base=8).ok is None
    assert marked(idle_flips, below=-5, level_top=100).ok is None


@pytest.mark.parametrize("changed", [{}, {"level_step": 0}])
def test_a_marking_that_is_never_seen_at_work_is_undecided(changed):
    assert marked(idle_turns, energy=SPINS | 64, below=5, **changed).ok is None


def test_a_file_without_blocks_says_that_its_marking_was_not_seen_at_work():
    def read(*parts, strict=False, blocks=None, **changed):
        circuit = marking(*parts, energy=SPINS | 64, below=5, **changed)
        marks = None if blocks is None else Marks(circuit.gates, (), (), blocks)
        circuit = circuit.with_reading(Reading(marks=marks))
        return verify(circuit, samples=24, effort=1e-7, strict=strict)

    report = read(*[negate(RARE)] * 2)
    assert report.sampled == ("levels", "inputs")
    assert "No input was found on the other side" in report.note
    assert read(*[negate(RARE)] * 2, strict=True).ok is None
    assert read(*[negate(RARE)] * 2, level_step=0).ok is None
    assert read(*[negate(RARE)] * 2, blocks=["block"]).ok is None
    assert read(*[negate(RARE)] * 2, blocks=[]).ok
    assert read(idle_flips).ok is None


@pytest.mark.parametrize("missing", ["level_base", "level_top"])
def test_levels_that_are_stated_in_part_are_not_used(missing):
    circuit = marking(compare())
    action = replace(circuit.contract.action, **{missing: None})
    contract = replace(circuit.contract, action=action)
    assert verify(replace(circuit, contract=contract), samples=24, effort=1e-7).ok


def test_marked_states_and_their_neighbours_are_tried_and_counted():
    """One state is marked, and it has a neighbour for each spin."""
    given = {"energy": SPINS != RARE, "below": 1, "level_step": 0}
    report = marked(negate(RARE), **given)
    assert (report.sampled, report.marked, report.nearly_marked) == (("inputs",), 1, SIZE)
    assert marked(negate(RARE), negate(RARE ^ 16), **given).ok is False


def test_a_state_one_level_past_the_threshold_is_nearly_marked():
    """All ones is marked, and zero lies one level past the threshold."""
    report = marked(negate(TOP), energy=(SPINS + 1) & TOP, below=1)
    assert (report.marked, report.nearly_marked) == (1, SIZE + 1)


def test_the_neighbours_of_a_rare_unmarked_state_are_tried():
    given = {"energy": SPINS == TOP, "below": 1, "level_step": 0, "samples": SIZE}
    assert marked(negate(TOP), **given).ok
    assert marked(negate(TOP), negate(TOP ^ 16), **given).ok is False
