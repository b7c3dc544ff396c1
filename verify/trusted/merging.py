"""Logic that merges each new node with an older one that is provably the same."""

import random

from ..effort import Effort
from .algebra import Rewriting, of_bit
from .logic.graph import FALSE, INPUT, XOR, Bit
from .logic.metered import MeteredLogic

_PATTERNS = 256
_ALL = (1 << _PATTERNS) - 1
_LOCAL_STEPS = 48


class MergingLogic(MeteredLogic):
    """Nodes that agree on random patterns are candidates, and a short rewriting decides.

    So an uncomputed wire becomes the node that it was before, and a circuit's carries become
    those of its contract. A chance agreement is never trusted.
    """

    def __init__(self, budget: int, effort: Effort) -> None:
        super().__init__(budget, effort)
        self._rng = random.Random(0)
        self._values = [0]
        # A node and its negation share the entry of the one that is 0 on the first pattern.
        self._first_with: dict[int, Bit] = {0: FALSE}
        self._others_with: dict[int, list[Bit]] = {}

    def lookalikes(self, bit: Bit) -> list[Bit]:
        """The bits that agree with this one on the patterns, oldest first."""
        flip = self._of(bit) & 1
        values = self._of(bit ^ flip)
        found = [self._first_with[values], *self._others_with.get(values, ())]
        return [each ^ flip for each in found]

    def sums_like(self, bit: Bit, limit: Bit) -> list[Bit]:
        """A new bit that agrees with this one, if it is the XOR of two bits below the limit."""
        self.work(limit // 8)
        for one in range(2, limit, 2):
            rest = self._of(bit) ^ self._of(one)
            flip = rest & 1
            other = self._first_with.get(rest ^ _ALL if flip else rest, limit)
            if other < one:
                return [self.xor(one, other ^ flip)]
        return []

    def _add(self, node: tuple[int, Bit, Bit]) -> Bit:
        kind, a, b = node
        if kind == INPUT:
            values = self._rng.getrandbits(_PATTERNS)
        elif kind == XOR:
            values = self._values[a >> 1] ^ self._values[b >> 1]
        else:
            values = self._of(a) & self._of(b)
        bit = super()._add(node)
        self._values.append(values)
        flip = values & 1
        values = self._of(bit ^ flip)
        twin = self._first_with.setdefault(values, bit ^ flip) ^ flip
        if twin != bit:
            if self._same(bit, twin):
                del self.nodes[-1], self._values[-1]
                return twin
            self._others_with.setdefault(values, []).append(bit ^ flip)
        return bit

    def _of(self, bit: Bit) -> int:
        return self._values[bit >> 1] ^ _ALL if bit & 1 else self._values[bit >> 1]

    def _same(self, a: Bit, b: Bit) -> bool:
        difference = Rewriting(self, of_bit(a) + of_bit(b), 2)
        difference.finish(room=_LOCAL_STEPS, steps=_LOCAL_STEPS)
        return not difference.size
