"""Polynomials over bits of logic, and backward rewriting, which simplifies them.

Put each node's definition in its place, the latest node first. In an array of adders the carries
cancel as they appear, so the polynomial stays small where a SAT solver would take for ever.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from .logic import words
from .logic.graph import INPUT, XOR, Bit, Logic
from .logic.words import Word

Monomial = tuple[int, ...]
"""A product of different nodes, in rising order."""
Terms = list[tuple[Monomial, int]]
Definitions = Mapping[int, Terms]
"""For some of the inputs of the logic: a polynomial in earlier nodes that each equals."""


class Rewriting:
    """A polynomial modulo a number. Each step changes its form, but never its value."""

    def __init__(
        self, logic: Logic, terms: Terms, modulus: int, definitions: Definitions | None = None
    ) -> None:
        self.size = 0
        self.products = 0
        """How many of its `size` terms multiply nodes."""
        self._logic, self._modulus, self._definitions = logic, modulus, definitions or {}
        self._mask = modulus - 1 if modulus.bit_count() == 1 else 0  # Quicker than a division.
        # The terms, grouped by their latest node and stored without it. The constant is under 0.
        self._groups: dict[int, dict[Monomial, int]] = {}
        self._latest: list[int] = []
        logic.work(len(terms))
        self._add(terms)

    def step(self) -> int:
        """Replace the latest node, and say how many terms held it: 0 if it has no definition."""
        if not self.size:
            return 0
        groups, latest = self._groups, self._latest
        while not (group := groups[node := -latest[0]]):
            del groups[-heapq.heappop(latest)]
        kind, a, b = self._logic.nodes[node]
        x, y = a >> 1, b >> 1
        if kind == XOR:
            definition: Terms = [((x,), 1), ((y,), 1), ((x, y), -2)][: 2 + (self._modulus > 2)]
        elif kind != INPUT:
            definition = product(of_bit(a), of_bit(b)) if (a | b) & 1 else [((x, y), 1)]
        elif node in self._definitions:
            definition = self._definitions[node]
        else:
            return 0
        del groups[-heapq.heappop(latest)]
        self.size -= len(group)
        self.products -= len(group) - (() in group)
        self._logic.work(3 + 2 * len(group) * len(definition))
        self._add(product(group.items(), definition))
        return len(group)

    def finish(self, *, room: int, steps: float = math.inf) -> bool:
        """Rewrite until a free input is the latest node.

        False if that would take more than `room` terms at a time, or `steps` terms in all.
        """
        while replaced := self.step():
            steps -= replaced
            if self.size > room or steps < 0:
                return not self.size
        return True

    def terms(self) -> Terms:
        """The polynomial now, with coefficients as near to 0 as they can be."""
        modulus = self._modulus
        return [
            ((*rest, node) if node else (), each - modulus if 2 * each > modulus else each)
            for node, group in self._groups.items()
            for rest, each in group.items()
        ]

    def _add(self, terms: Terms) -> None:
        groups, modulus, mask, size, products = self._groups, self._modulus, self._mask, 0, 0
        for monomial, coefficient in terms:
            node, rest = monomial[-1] if monomial else 0, monomial[:-1]
            if node not in groups:
                groups[node] = {}
                heapq.heappush(self._latest, -node)
            group = groups[node]
            old = group.pop(rest, 0)
            if new := (old + coefficient) & mask if mask else (old + coefficient) % modulus:
                group[rest] = new
            if not (new and old):
                change = 1 if new else -1 if old else 0
                size += change
                if rest:
                    products += change
        self.size += size
        self.products += products


def of_bit(bit: Bit, weight: int = 1) -> Terms:
    """A multiple of one bit."""
    node: Terms = [((bit >> 1,), -weight if bit & 1 else weight)] if bit >> 1 else []
    return [((), weight), *node] if bit & 1 else node


def of_word(word: Word) -> Terms:
    """A word as a weighted sum of its bits."""
    weights = ((bit, (-1 if minus else 1) << place) for bit, place, minus in words.terms(word))
    return [term for bit, weight in weights for term in of_bit(bit, weight)]


def scaled(terms: Terms, factor: int) -> Terms:
    """A multiple of a polynomial."""
    return [(monomial, factor * coefficient) for monomial, coefficient in terms]


def product(left: Iterable[tuple[Monomial, int]], right: Terms) -> Terms:
    """The product of two polynomials. A bit is its own square."""
    return [
        (tuple(sorted({*one, *other})) if one and other else one or other, p * q)
        for one, p in left
        for other, q in right
    ]


def collected(terms: Terms) -> Terms:
    """The same polynomial with each monomial once, and none that is multiplied by 0."""
    sums: defaultdict[Monomial, int] = defaultdict(int)
    for monomial, coefficient in terms:
        sums[monomial] += coefficient
    return [term for term in sums.items() if term[1]]


def split_constant(terms: Terms) -> tuple[Terms, int]:
    """The terms that hold a node, and the sum of the others."""
    return [term for term in terms if term[0]], sum(each for nodes, each in terms if not nodes)


def interpolated(bits: list[Bit], table: list[int]) -> Terms:
    """The polynomial that is `table[i]` where the bits hold i."""
    table, monomials = list(table), [of_bit(1)]
    for place, bit in enumerate(bits):
        monomials += [product(each, of_bit(bit)) for each in monomials]
        for index in range(len(table)):
            if index >> place & 1:
                table[index] -= table[index ^ 1 << place]
    pairs = zip(monomials, table, strict=True)
    return collected([term for each, weight in pairs if weight for term in scaled(each, weight)])
