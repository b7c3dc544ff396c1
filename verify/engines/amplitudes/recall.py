"""Remembers what a long call did to a basis state. The check of a walk repeats each many times."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ....netlist.circuit import Circuit
from ....netlist.mirrors import Undoes

Bits = NDArray[np.int64]
Result = tuple[NDArray[np.uint8], complex]

LONG = 10**6
"""The gates of a call that is worth remembering."""
_MOST_BITS = 2**24


@dataclass(frozen=True)
class Recall:
    """For a block, how often it ran and the bits on its wires: the bits after, and the phase."""

    _results: dict[tuple[Circuit, int, bytes], Result] = field(default_factory=dict)
    _undoes: Undoes = field(default_factory=Undoes)

    def find(self, block: Circuit, times: int, before: Bits) -> Result | None:
        """The result of the same run, if that is known."""
        return self._results.get(self._key(block, times, before))

    def note(self, block: Circuit, times: int, before: Bits, after: Bits, phase: complex) -> None:
        """Keep a run in which no AND was misused. That also settles the same run backwards."""
        if len(self._results) * len(before) > _MOST_BITS:
            self._results.clear()
        self._results[self._key(block, times, before)] = after.astype(np.uint8), phase
        self._results[self._key(block, -times, after)] = before.astype(np.uint8), phase.conjugate()

    def _key(self, block: Circuit, times: int, bits: Bits) -> tuple[Circuit, int, bytes]:
        if block.origin and self._undoes[block, block.origin]:
            block, times = block.origin, -times
        return block, times, bits.astype(np.uint8).tobytes()
