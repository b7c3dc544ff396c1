"""A graph of AND and XOR nodes, in which equal nodes are shared and constants fold away.

A bit is twice its node's number, plus 1 if it is negated. Node 0 is false.
"""

import math
from collections.abc import Iterable
from functools import reduce

Bit = int

FALSE, TRUE = 0, 1
INPUT, AND, XOR = range(3)


class TooLargeError(Exception):
    """The logic would outgrow its budget. It never leaves the verifier."""


class Logic:
    """The nodes, each after those it reads. The operands of an XOR are never negated."""

    def __init__(self, budget: int) -> None:
        self.nodes: list[tuple[int, Bit, Bit]] = [(INPUT, FALSE, FALSE)]
        self._budget = budget
        self._known: dict[tuple[int, Bit, Bit], Bit] = {}

    def spend(self, operations: int) -> None:
        """Account for work before it is done."""
        self._budget -= operations
        if self._budget < 0:
            raise TooLargeError

    def work(self, steps: int) -> None:
        """Hear of work that makes no logic. Only a proof counts it."""

    def seconds_left(self) -> float:
        """How long a solver may work on it without a pause. Only a proof has a deadline."""
        return math.inf

    def input(self) -> Bit:
        """A new free bit."""
        return self._add((INPUT, FALSE, FALSE))

    def and_(self, a: Bit, b: Bit) -> Bit:
        """The conjunction of two bits."""
        if a > b:
            a, b = b, a
        if a in (TRUE, b):
            return b
        if a in (FALSE, b ^ 1):
            return FALSE
        return self._shared((AND, a, b))

    def or_(self, a: Bit, b: Bit) -> Bit:
        """The disjunction of two bits."""
        return self.and_(a ^ 1, b ^ 1) ^ 1

    def xor(self, a: Bit, b: Bit) -> Bit:
        """The sum of two bits modulo 2."""
        negated = (a ^ b) & 1
        a, b = (a & ~1, b & ~1) if a < b else (b & ~1, a & ~1)
        if a in (FALSE, b):
            return a ^ b ^ negated
        kind, left, right = self.nodes[b >> 1]
        if kind == XOR and a in (left, right):
            return a ^ left ^ right ^ negated
        return self._shared((XOR, a, b)) ^ negated

    def choose(self, condition: Bit, then: Bit, otherwise: Bit) -> Bit:
        """`then` if the condition is true, else `otherwise`."""
        if then == FALSE:
            return self.and_(condition ^ 1, otherwise)
        return self.xor(otherwise, self.and_(condition, self.xor(then, otherwise)))

    def any(self, bits: Iterable[Bit]) -> Bit:
        """Whether any of the bits is true."""
        return reduce(self.or_, bits, FALSE)

    def cone(self, bit: Bit, seen: set[int]) -> list[int]:
        """The nodes under a bit, in order, apart from those in `seen`, to which they are added."""
        found, pending = [], [bit >> 1]
        while pending:
            node = pending.pop()
            if node not in seen:
                seen.add(node)
                found.append(node)
                _, a, b = self.nodes[node]
                pending += (a >> 1, b >> 1)
        return sorted(found)

    def _shared(self, node: tuple[int, Bit, Bit]) -> Bit:
        bit = self._known.get(node)
        if bit is None:
            bit = self._known[node] = self._add(node)
        return bit

    def _add(self, node: tuple[int, Bit, Bit]) -> Bit:
        self.nodes.append(node)
        return 2 * len(self.nodes) - 2
