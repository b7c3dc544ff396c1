"""Writes rows that compute logic. One row takes up to three values, and so several nodes."""

from heapq import heappop, heappush
from itertools import count

from ....netlist.gates import NONE, Ops
from ...trusted.logic.graph import AND, FALSE, XOR, Bit, Logic
from .layout import ONE, ZERO
from .rows import Op, Row, as_rows, row

Form = tuple[int, tuple[Bit, ...]]
"""The op of the row that computes a node, and its operands, whose signs the op accounts for."""

FIRST_NODE = 2**32
"""Node n is in this place + n, until `packed` gives it a slot."""


class Assembler:
    """Logic, and the rows written so far. A node gets its row when it is first needed."""

    def __init__(self, budget: int) -> None:
        self.logic = Logic(budget)
        self.rows: list[Row] = []
        self._held: dict[int, int] = {}
        self._made: dict[int, tuple[Form, int]] = {}
        self._written = {0}

    def held(self, place: int) -> Bit:
        """An input that a place already holds."""
        bit = self.logic.input()
        self._held[bit >> 1] = place
        self._written.add(bit >> 1)
        return bit

    def made(self, op: int, a: Bit = FALSE, b: Bit = FALSE, number: int = NONE) -> Bit:
        """An input that a row makes, from two bits and a number."""
        operands = (self.made(Op.XOR, x ^ 1, 1) if x > 1 and x & 1 else x for x in (a, b))
        made = (op, tuple(operands)), number
        bit = self.logic.input()
        self._made[bit >> 1] = made
        return bit

    def use(self, op: int, bit: Bit, d: int = NONE) -> None:
        """Write a row whose a ^ b is the bit."""
        kind, a, b = self.logic.nodes[bit >> 1]
        if op != Op.SAME or kind != XOR or bit & 1 or bit >> 1 in self._written:
            a, b = bit & ~1, bit & 1
        self.compute(a, b)
        self.rows.append(row(op, self.place(a), self.place(b), d=d))

    def compute(self, *bits: Bit) -> None:
        """Write the rows that the bits' nodes still need, oldest node first."""
        pending: list[int] = []

        def need(bits: tuple[Bit, ...]) -> None:
            for bit in bits:
                if bit >> 1 not in self._written:
                    self._written.add(bit >> 1)
                    heappush(pending, -(bit >> 1))

        # Forms are chosen newest first, so that none takes in a node that a later row needs whole.
        need(bits)
        rows = []
        while pending:
            node = -heappop(pending)
            (op, operands), number = self._made.get(node) or (self._form(node), NONE)
            need(operands)
            a, b, c, *_ = *map(self.place, operands), number
            rows.append((op, a, b, c, FIRST_NODE + node))
        self.rows += reversed(rows)

    def place(self, bit: Bit) -> int:
        """Where a constant is, or else the node of a bit."""
        if bit <= 1:
            return ONE if bit else ZERO
        return self._held.get(bit >> 1, FIRST_NODE + (bit >> 1))

    def _form(self, node: int) -> Form:
        nodes = self.logic.nodes
        kind, a, b = nodes[node]
        if kind == AND:
            return _signed(Op.AND, a, b)
        if majority := self._carry(a, b):
            return majority
        for outer, inner in ((a, b), (b, a)):
            kind, x, y = nodes[inner >> 1]
            # A carry has other readers, and is one row already.
            is_plain = kind == AND or (kind == XOR and not self._carry(x, y))
            if is_plain and inner >> 1 not in self._written:
                return _signed(Op.XOR_AND if kind == AND else Op.XOR_3, x, y, outer)
        return Op.XOR, (a, b)

    def _carry(self, a: Bit, b: Bit) -> Form | None:
        return self._majority(a, b) or self._majority(b, a)

    def _majority(self, c: Bit, inner: Bit) -> Form | None:
        """The form of c ^ inner, if that is one of the usual ways to write a carry."""
        kind, *factors = self.logic.nodes[inner >> 1]
        if kind != AND:
            return None
        other, u, v = self.logic.nodes[c >> 1]
        for p, q in (factors, factors[::-1]):
            if x := self._without(p, c):
                if y := self._without(q, c):  # c ^ (x ^ c) & (y ^ c)
                    return _signed(Op.MAJORITY, x, y, c)
                if y := self._without(q, x):  # c ^ (x ^ c) & (x ^ y)
                    return _signed(Op.MAJORITY, x, y ^ 1, c)
            if other == AND and self._without(p, u) == v:  # u & v ^ (u ^ v) & q
                positive, *rest = sorted((u, v, q), key=lambda bit: bit & 1)
                return None if positive & 1 else _signed(Op.MAJORITY, *rest, positive)
        return None

    def _without(self, total: Bit, part: Bit) -> Bit | None:
        """The other operand, if `total` is the XOR of `part` and another."""
        kind, a, b = self.logic.nodes[total >> 1]
        return a ^ b ^ part ^ total & 1 if kind == XOR and part & ~1 in (a, b) else None


def packed(rows: list[Row], first: int) -> tuple[Ops, int]:
    """The rows with slots from `first` for their nodes, and the number of slots that they need.

    Going backward, a slot is free once it is written.
    """
    fresh = count(first)
    free: list[int] = []
    live: dict[int, int] = {}

    def slot(place: int) -> int:
        if place >= FIRST_NODE and place not in live:
            live[place] = free.pop() if free else next(fresh)
        return live.get(place, place)

    result = []
    for op, a, b, c, d in reversed(rows):
        written = slot(d)
        if d >= FIRST_NODE:
            free.append(live.pop(d))
        result.append((op, slot(a), slot(b), slot(c), written))
    return as_rows(result[::-1]), next(fresh)


def _signed(op: Op, *operands: Bit) -> Form:
    """The one of an op's three variants that negates what the first two operands negate."""
    a, b, *rest = operands
    return op + (a & 1) + (b & 1), (b, a, *rest) if a & 1 else operands
