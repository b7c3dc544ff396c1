"""Each word of an annealing walk's acceptance table is held to the definition."""

import importlib
import math
from dataclasses import replace

import pytest

import toffolio
from toffolio.circuits.lookup.fit import fit
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.steps import walks


def with_a_wrong_word(monkeypatch, name, start):
    """Have a step's generator change the word for the changes of energy from `start` on."""

    def wrong(*given):
        right = fit(*given)
        (segment,) = (s for s in right.segments if s.start <= start < s.start + (1 << s.level))
        top = right.extremes()[1]
        moved = top // 2 if segment.intercept < top // 2 else -(top // 2)
        changed = replace(segment, intercept=segment.intercept + moved)
        return replace(
            right, segments=tuple(changed if s is segment else s for s in right.segments)
        )

    monkeypatch.setattr(importlib.import_module(f"toffolio.circuits.steps.{name}"), "fit", wrong)


# On 20 spins a field is odd and at most 19, which one assignment in 2^18 gives a spin. The curves
# of a step follow each other in its table, 32 fields apart.
@pytest.mark.parametrize(
    ("name", "start"),
    [
        *(("lhpst", field) for field in range(1, 20, 2)),
        *(("gap", 32 * curve + field) for curve in range(3) for field in (15, 19)),
        ("szegedy", 32 + 19),
    ],
)
def test_a_wrong_word_is_caught_however_rare_its_change_of_energy(flat, monkeypatch, name, start):
    with_a_wrong_word(monkeypatch, name, start)
    step = flat(f"{name}-step problem=sk:20 beta=0.05 function_bits=5")
    assert verify(step.circuit, samples=4, effort=0.3).counterexample.kind == "value"


@pytest.mark.parametrize("size", [8, 20])
def test_a_table_is_said_to_be_sampled_unless_every_flip_was_looked_at(monkeypatch, size):
    step = toffolio.load(f"lhpst-step problem=sk:{size} beta=0.05")
    report = verify(step, samples=2, effort=0.1)
    assert ("table" in report.sampled) == (size == 20)
    assert "left unread" not in report.note
    monkeypatch.setattr(walks, "_TABLE_BUDGETS", 0)
    report = verify(step, samples=2, effort=0.1)
    assert "table" in report.sampled
    assert "left unread" in report.note


@pytest.mark.parametrize("bits", [7, 12])
def test_the_tolerance_covers_the_root_of_a_chance_that_is_off(flat, bits):
    """On 3 spins a flip costs 0 or 4. A cold walk passes for one that accepts 4 once in 2^bits."""
    cold = flat(f"szegedy-step problem=sk:3 beta=25 function_bits={bits}")
    chance = 0.9 * 2.0**-bits
    report = verify(cold.promising(beta=-math.log(chance) / 4), effort=0.05)
    entry = math.sqrt(chance) / 3
    stated = float(report.note.rpartition(" by ")[2].rstrip("."))
    assert report.ok
    assert entry <= min(stated, report.tolerance)
