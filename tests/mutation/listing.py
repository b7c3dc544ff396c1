"""The mutants that are known to give no false pass, as the files in harmless/ list them.

They go by file, function and text, each with its reason. "*" lists every mutant of a function. A
listed mutant is run only with --listed. The reasons are model-labelled: a model read the code, and
nothing else checks them.
"""

import tomllib
from collections.abc import Iterable
from pathlib import Path

from mutation.mutants import Mutant

Entry = tuple[str, str, str]
"""A file, a function, and the text of a mutant or ALL."""

ALL = "*"
FILES = sorted(Path(__file__).with_name("harmless").glob("*.toml"))


def entries(text: str) -> set[Entry]:
    """Those that give a reason."""
    return {
        (path, function, mutant)
        for path, functions in tomllib.loads(text).items()
        for function, reasons in functions.items()
        for mutant, reason in reasons.items()
        if reason
    }


def entries_for(mutant: Mutant) -> set[Entry]:
    """Either of these lists the mutant."""
    return {(mutant.path, mutant.function, text) for text in (mutant.text, ALL)}


def stale(listed: set[Entry], mutants: Iterable[Mutant]) -> list[Entry]:
    """The entries that list none of the mutants."""
    return sorted(listed.difference(*map(entries_for, mutants)))
