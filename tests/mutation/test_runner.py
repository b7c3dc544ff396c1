"""The runner itself, on a checker of three lines."""

import subprocess
import sys
from pathlib import Path

import pytest
from mutation import listing
from mutation.mutants import mutants_of
from mutation.targets import TARGETS

ROOT = Path(__file__).parents[2]
CHECKER = """
def accepts(a, b):
    if a < 0:
        return False
    return a == b and b != 7
"""
TESTS = """
from toy.checker import accepts

def test_equal():
    assert accepts(0, 0) and not accepts(1, 2)

def test_negative():
    assert not accepts(-1, -1)
"""
DRIVER = """
import pytest
from mutation.mutants import mutants_of
from mutation.trials import Trials

tests = dict.fromkeys(mutants_of("checker.py", open("toy/checker.py").read()), ["test_toy.py"])
trials = Trials(tests, "toy", 2, lambda mutant, killer: print(f"\\n{mutant.text}: {killer}"))
pytest.main(["-q", "test_toy.py"], plugins=[trials])
"""


@pytest.mark.slow
def test_only_the_guard_that_no_test_needs_survives(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/checker.py").write_text(CHECKER)
    (tmp_path / "test_toy.py").write_text(TESTS)
    code = f"import sys; sys.path.append({str(ROOT / 'tests')!r})" + DRIVER
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert sorted(line for line in done.stdout.splitlines() if "=>" in line) == [
        "a < 0 => False: test_toy.py::test_negative",
        "a < 0 => True: test_toy.py::test_equal",
        "a < 0 => a <= 0: test_toy.py::test_equal",
        "a == b => True: test_toy.py::test_equal",
        "b != 7 => True: None",
    ]


def test_an_entry_outlasts_a_shift_of_lines_but_not_a_change_of_its_code():
    listed = listing.entries('["checker.py".accepts]\n"b != 7 => True" = "A reason."')
    assert not listing.stale(listed, mutants_of("checker.py", "\n\n" + CHECKER))
    assert listing.stale(listed, mutants_of("checker.py", CHECKER.replace("7", "8"))) == [*listed]


def test_every_target_and_its_tests_exist():
    paths = {each for path, tests in TARGETS.items() for each in (path, *tests.split())}
    assert {path for path in paths if not (ROOT / path).exists()} == set()
