"""Weakens the checker in one place at a time, and fails unless a test notices each.

    python tests/mutation [--jobs N] [--listed] [--verbose] [PATH ...]

targets.py says what is mutated. A mutant that survives needs a test with a wrong circuit that it
would pass, or, if there can be none, a reason in harmless/.
"""

import argparse
import os
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[0] = str(ROOT / "tests")

import pytest  # noqa: E402
from mutation import listing  # noqa: E402
from mutation.mutants import mutants_of  # noqa: E402
from mutation.targets import TARGETS  # noqa: E402
from mutation.trials import Trials  # noqa: E402


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders; all by default")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count())
    parser.add_argument("-v", "--verbose", action="store_true", help="name each mutant's killer")
    parser.add_argument("--listed", action="store_true", help="run the harmless mutants too")
    return parser.parse_args()


def sources(path):
    files = sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return [each.resolve().relative_to(ROOT).as_posix() for each in files]


def main():
    options, began = arguments(), time.monotonic()
    tests_for = {file: tests for path, tests in TARGETS.items() for file in sources(ROOT / path)}
    files = [file for path in options.paths for file in sources(path)] or list(tests_for)
    if unknown := sorted(set(files) - set(tests_for)):
        sys.exit(f"{unknown[0]} has no tests to kill its mutants. Add it to targets.py.")
    os.chdir(ROOT)
    everything = [each for file in tests_for for each in mutants_of(file, Path(file).read_text())]
    listed = {each for file in listing.FILES for each in listing.entries(file.read_text())}
    stale = [
        each for each in listing.stale(listed, everything) if each[0] in files or not options.paths
    ]
    faults = ["STALE {} {}: {}".format(*entry) for entry in stale]
    counts = defaultdict(Counter)

    def report(mutant, killer):
        if killer:
            outcome = "killed"
        elif listed & listing.entries_for(mutant):
            outcome = "listed"
        else:
            outcome = "survived"
            faults.append(f"SURVIVED {mutant}")
        counts[os.path.dirname(mutant.path)][outcome] += 1
        if options.verbose:
            print(f"{outcome} {mutant}" + (f"  by {killer}" if killer else ""), flush=True)

    # A survivor runs every test that reaches it, so the listed ones would take most of the time.
    to_run = {}
    for mutant in (each for each in everything if each.path in files):
        if options.listed or not listed & listing.entries_for(mutant):
            to_run[mutant] = tests_for[mutant.path].split()
        else:
            report(mutant, None)
    tests = sorted({test for file in files for test in tests_for[file].split()})
    trials = Trials(to_run, "toffolio", options.jobs, report)
    # With any other capture, the forks would write their progress to the terminal.
    flags = [
        "-n0",
        "-q",
        "--capture=sys",
        "--disable-warnings",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:faulthandler",
    ]
    if pytest.main([*flags, *tests], plugins=[trials]) != pytest.ExitCode.OK:
        sys.exit("The tests do not pass without mutants, so they can judge none.")

    for folder, count in sorted(counts.items()):
        outcomes = ", ".join(f"{count[each]} {each}" for each in ("killed", "listed", "survived"))
        print(f"{folder}: {count.total()} mutants, {outcomes}")
    print(*faults, f"{time.monotonic() - began:.0f} s", sep="\n")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
