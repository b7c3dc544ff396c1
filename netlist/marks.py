"""The comments by which a flat file keeps its blocks. docs/toolchains.md describes them.

    // block 1 {"name": "add", "width": 11, "gates": 27, "registers": [...], "contract": {...}}
    // call 1 on 0..7,12,9..10
    // repeat 1
    // return 1

A mark is only a hint. The gates of a file are read without them, and whoever wants the blocks has
them built and compared with those gates.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import ToffolioError, brief
from .gates import Gates

BLOCK, SHARED = "block", "shared"
"""The lines below the header: one for each block, and one for each part of several expressions."""
WHOLE = "0"
"""The block that stands for the circuit itself."""
CALL, REPEAT, RETURN = "call", "repeat", "return"

_MARK = re.compile(rf"({CALL}|{REPEAT}|{RETURN}) ([0-9]+)(?: on ([0-9.,]+))?")
_RANGE = re.compile(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?")
_NUMBERS_A_GATE, _SPARE_NUMBERS = 32, 10**7
"""A few ranges could ask for billions. The calls of the catalogue have a few wires a gate."""


class Mark(NamedTuple):
    """The place where a call starts, starts its next round, or ends."""

    verb: str
    block: str
    """The number of a block, or the name of a gate that the source defines."""
    wires: str | tuple[int, ...] = ""
    """Those of a call: as ranges, or as numbers."""
    is_nested: bool = True
    """Whether the wires are counted as in the call around it, and not as in the whole circuit."""


@dataclass(frozen=True, eq=False)
class Marks:
    """What a source says of its blocks. None of it has been checked."""

    gates: Gates
    """Those that were read. The marks say nothing of any others."""
    marks: Sequence[Mark]
    rows: Sequence[int]
    """The row that each mark stands before."""
    lines: Sequence[str] = ()
    """The BLOCK and SHARED lines, without comment signs."""


def mark_in(words: str) -> Mark | None:
    """The mark that a comment holds, if any."""
    found = _MARK.fullmatch(words)
    return found and Mark(found[1], found[2], found[3] or "")


def ranges_of(numbers: Sequence[int] | NDArray[np.integer]) -> str:
    """The numbers in order, with each rising run as its first and last: 0..3,8."""
    given = np.asarray(numbers)
    if not len(given):
        return ""
    (breaks,) = (given[1:] != given[:-1] + 1).nonzero()
    firsts = [int(given[0]), *given[breaks + 1].tolist()]
    lasts = [*given[breaks].tolist(), int(given[-1])]
    runs = zip(firsts, lasts, strict=True)
    return ",".join([str(first) if first == last else f"{first}..{last}" for first, last in runs])


class Ranges:
    """Reads what `ranges_of` wrote, for a circuit of so many gates."""

    def __init__(self, gates: int) -> None:
        self._left = _SPARE_NUMBERS + _NUMBERS_A_GATE * gates

    def spend(self, count: int) -> None:
        """Count so many numbers, and refuse them if the marks have asked for too many."""
        self._left -= count
        if self._left < 0:
            raise ToffolioError("the marks name far more wires than the circuit has gates.")

    def numbers(self, ranges: str, bound: int) -> list[int]:
        """The numbers in order. They must differ, and be below `bound`."""
        numbers: list[int] = []
        for text in ranges.split(",") if ranges else ():
            ends = _RANGE.fullmatch(text)
            if ends is None or (last := int(ends[2] or ends[1])) >= bound:
                raise ToffolioError(f"{brief(text)} is no range below {bound}.")
            self.spend(len(run := range(int(ends[1]), last + 1)))
            numbers += run
        if len(set(numbers)) < len(numbers):
            raise ToffolioError(f"{brief(ranges)} holds a number twice.")
        return numbers
