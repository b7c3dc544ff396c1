"""Logic as binary decision diagrams, in which bits that are equal are the same number.

With the high bits of all registers on top, a carry is three nodes more than the one before it.
So adders and comparators stay small however their carries are found. Products do not.
"""

from collections.abc import Sequence

from ..effort import Effort
from .logic.graph import AND, FALSE, TRUE, XOR, Bit
from .logic.metered import MeteredLogic

_PER_NODE = 2


class Diagrams(MeteredLogic):
    """A node is its input's level, and the bits that it equals if that input is 0 or 1.

    The first of those is never negated. `levels` are those of the inputs, in the order that they
    will be asked for, all different and above 0. The highest is tested first.
    """

    def __init__(self, budget: int, effort: Effort, levels: Sequence[int]) -> None:
        super().__init__(budget, effort)
        self.nodes = [(0, FALSE, FALSE)]
        self._levels = iter(levels)
        self._results: dict[tuple[int, Bit, Bit], Bit] = {}

    def input(self) -> Bit:
        """The next free bit."""
        return self._shared((next(self._levels), FALSE, TRUE))

    def and_(self, a: Bit, b: Bit) -> Bit:
        """The conjunction of two bits."""
        return self._apply(AND, a, b)

    def xor(self, a: Bit, b: Bit) -> Bit:
        """The sum of two bits modulo 2."""
        return self._apply(XOR, a, b)

    def _apply(self, kind: int, a: Bit, b: Bit) -> Bit:
        """Split on the top input, with a stack of our own: diagrams are thousands deep."""
        nodes, results, done = self.nodes, self._results, list[Bit]()
        # A task with a level joins the last two results. One without has yet to be split.
        tasks = [(0, a, b, 0)]
        while tasks:
            level, a, b, flip = tasks.pop()
            if level:
                high, low = done.pop(), done.pop()
                if low != high:
                    negated = low & 1
                    low = self._shared((level, low ^ negated, high ^ negated)) ^ negated
                results[kind, a, b] = low
                done.append(low ^ flip)
                self.spend(_PER_NODE)
                continue
            if kind == XOR:
                flip, a, b = (a ^ b) & 1, a & ~1, b & ~1
            if a > b:
                a, b = b, a
            if a <= TRUE or a >> 1 == b >> 1:
                done.append(a ^ b ^ flip if kind == XOR else b if a in (TRUE, b) else FALSE)
            elif (known := results.get((kind, a, b))) is not None:
                done.append(known ^ flip)
            else:
                (level_a, a0, a1), (level_b, b0, b1) = nodes[a >> 1], nodes[b >> 1]
                level = max(level_a, level_b)
                a0, a1 = (a0 ^ a & 1, a1 ^ a & 1) if level_a == level else (a, a)
                b0, b1 = (b0 ^ b & 1, b1 ^ b & 1) if level_b == level else (b, b)
                tasks += (level, a, b, flip), (0, a1, b1, 0), (0, a0, b0, 0)
        return done[0]
