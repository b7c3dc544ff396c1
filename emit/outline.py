"""Which blocks a file marks, and where among its gates their marks go."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..netlist.circuit import Circuit
from ..netlist.gates import GATE, Gate
from ..netlist.marks import CALL, REPEAT, RETURN, ranges_of

Placed = tuple[int, str]
"""A mark, after the number of gates above it."""

_FEWEST_MARKED = 16
"""Gates in a block without a contract or Toffolis. A call's marks are as long as three gates."""


@dataclass(frozen=True, eq=False)
class Outline:
    """The call tree of a circuit, as its file states it."""

    whole: Circuit
    inverse_of: dict[Circuit, Circuit]
    """For each block that was made by inverting another: that one."""
    lists_ands: bool
    """False where each AND is undone by a Toffoli. As Toffolis, the two are mirror images."""
    has_tiny_blocks: bool
    """Whether even those are stated that have few gates and no contract."""

    @cached_property
    def marked(self) -> list[Circuit]:
        """The blocks whose calls are marked, each after those that it calls."""
        return [each for each in self.whole.blocks()[:-1] if self._is_worth_marking(each)]

    @cached_property
    def numbers(self) -> dict[Circuit, int]:
        """The whole circuit, the blocks that are marked, and those that they undo."""
        origins = [self.inverse_of[each] for each in self.marked if each in self.inverse_of]
        twins = [each.twin for each in origins if each.twin]
        blocks = dict.fromkeys([self.whole, *self.marked, *origins, *twins])
        return {each: i for i, each in enumerate(blocks)}

    def _is_worth_marking(self, block: Circuit) -> bool:
        source = self.inverse_of.get(block, block)
        says_more = block.contract or source.contract or block.calls or source.gates.assertions
        fewest = 1 if says_more or block.toffolis or self.has_tiny_blocks else _FEWEST_MARKED
        return block.size >= fewest

    def marks(self, places: NDArray[np.int32]) -> Iterator[Placed]:
        """All the marks in order, for a file that has the circuit's wire i as its `places[i]`."""
        known: dict[Circuit, list[_Site]] = {}

        def inside(sites: list[_Site], first: int) -> Iterator[Placed]:
            for block, offset, repeat, opening in sites:
                if block not in known:
                    known[block] = self._sites(block)
                start, number = first + offset, self.numbers[block]
                for done in range(repeat):
                    yield start, f"{REPEAT} {number}" if done else opening
                    if known[block]:
                        yield from inside(known[block], start)
                    start += block.size
                yield start, f"{RETURN} {number}"

        return inside(self._sites(self.whole, places), 0)

    def _sites(self, block: Circuit, places: NDArray[np.int32] | None = None) -> list["_Site"]:
        sites = []
        ranges: dict[bytes, str] = {}
        starts = offsets_of(block)[:-1][block.gates.ops[:, GATE] == Gate.CALL].tolist()
        for call, start in zip(block.calls, starts, strict=True):
            if (number := self.numbers.get(call.circuit)) is None:
                continue
            if (key := call.wires.tobytes()) not in ranges:
                ranges[key] = ranges_of(call.wires if places is None else places[call.wires])
            sites.append((call.circuit, start, call.repeat, f"{CALL} {number} on {ranges[key]}"))
        return sites


_Site = tuple[Circuit, int, int, str]
"""A block, the gates of its caller before it, its rounds, and the mark that opens it."""


def offsets_of(block: Circuit) -> NDArray[np.int64]:
    """For each of a block's rows, and for its end: the gates before it, once calls are expanded."""
    sizes = np.ones(len(block.gates) + 1, np.int64)
    sizes[0] = 0
    is_call = block.gates.ops[:, GATE] == Gate.CALL
    sizes[1:][is_call] = [call.repeat * call.circuit.size for call in block.calls]
    return np.cumsum(sizes)
