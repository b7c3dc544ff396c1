"""Bounds the difference between two phases, each a polynomial in bits with exact coefficients.

A phase is counted in turns, so only its fractional part matters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..algebra import Rewriting, Terms, collected, scaled
from ..arithmetic import SPARE_TERMS
from ..bounds import extremes
from ..logic.graph import AND, INPUT, Bit, Logic
from ..numbers import Numbers

Residual = list[tuple[Fraction, Terms]]
"""A sum of polynomials, each with the turns for one unit of it."""
Column = NDArray[np.bool_]

MOST_TABULATED = 12
"""Input bits. It covers a Hamming weight of 2,047 spins under a control, in milliseconds."""
_GROWTH = 16
"""How many times longer a polynomial may get: a parity of four bits has 15 monomials."""


@dataclass(frozen=True)
class Arc:
    """The phases within `radius` of `centre`, in turns."""

    centre: Fraction = Fraction(0)
    radius: Fraction = Fraction(0)

    def plus(self, other: "Arc", times: int = 1) -> "Arc":
        """Where a sum of phases lies."""
        return Arc(self.centre + times * other.centre, self.radius + times * other.radius)


def by_rewriting(logic: Logic, numbers: Numbers, residual: Residual) -> Arc:
    """Each monomial is 0 or 1, so the extremes are at most the sum of the coefficients apart."""
    terms, turn = _in_whole_numbers(residual)
    rewriting = Rewriting(logic, terms, turn, numbers.definitions)
    rewriting.finish(room=_GROWTH * len(terms) + SPARE_TERMS)
    return _between(*extremes(rewriting.terms()), turn)


def by_table(
    logic: Logic, numbers: Numbers, residual: Residual, free: Sequence[Bit], legal: Sequence[Bit]
) -> Arc | None:
    """From its value on every legal input. None if the free bits do not settle the phase."""
    terms, turn = _in_whole_numbers(residual)
    table = _Table(logic, numbers, free)
    try:
        values = table.integers(terms)
        for bit in legal:
            table.rows &= table.column(bit)
    except _OpenBitError:
        return None
    if not len(values := values[table.rows]):
        return None
    # Of the numbers for each angle, take that which is nearest to the first.
    lowest = values[0] - turn // 2
    values = (values - lowest) % turn + lowest
    return _between(values.min(), values.max(), turn)


def _between(low: int, high: int, turn: int) -> Arc:
    return Arc(Fraction(low + high, 2 * turn), Fraction(high - low, 2 * turn))


def _in_whole_numbers(residual: Residual) -> tuple[Terms, int]:
    """The sum, in units so small that its coefficients are whole, and the units in a turn."""
    turn = math.lcm(*(turns.denominator for turns, _ in residual))
    terms = [term for turns, each in residual for term in scaled(each, int(turns * turn))]
    return collected(terms), turn


class _OpenBitError(Exception):
    """A bit depends on an outcome, or on a result that a contract leaves open."""


class _Table:
    """The value of each node, for every value of the free bits."""

    def __init__(self, logic: Logic, numbers: Numbers, free: Sequence[Bit]) -> None:
        index = np.arange(1 << len(free))
        self.rows: Column = np.ones(len(index), bool)
        self._logic = logic
        self._columns: dict[int, Column] = {0: ~self.rows}
        for place, bit in enumerate(free):
            self._columns[bit >> 1] = (index >> place & 1).astype(bool)
        self._words = {bit >> 1: (word, terms) for word, terms in numbers.named for bit in word}

    def integers(self, terms: Terms) -> NDArray[np.object_]:
        self._logic.work(len(terms) * (5 + len(self.rows) // 64))
        values = np.zeros(len(self.rows), object)
        for monomial, coefficient in terms:
            is_set = np.ones(len(self.rows), bool)
            for node in monomial:
                is_set &= self.column(2 * node)
            values[is_set] += coefficient
        return values

    def column(self, bit: Bit) -> Column:
        if bit >> 1 not in self._columns:
            self._fill_cone(bit >> 1)
        return ~self._columns[bit >> 1] if bit & 1 else self._columns[bit >> 1]

    def _fill_cone(self, top: int) -> None:
        """Each node after those that it reads. A long chain would overflow Python's stack."""
        pending = [top]
        while pending:
            node = pending[-1]
            if missing := [each for each in self._read_by(node) if each not in self._columns]:
                pending += missing
            elif pending.pop() not in self._columns:
                self._fill(node)

    def _read_by(self, node: int) -> set[int]:
        kind, a, b = self._logic.nodes[node]
        if kind != INPUT:
            return {a >> 1, b >> 1}
        terms = self._words[node][1] if node in self._words and node not in self._columns else []
        return {each for monomial, _ in terms for each in monomial}

    def _fill(self, node: int) -> None:
        kind, a, b = self._logic.nodes[node]
        self._logic.work(3)
        if kind != INPUT:
            left, right = self.column(a), self.column(b)
            self._columns[node] = left & right if kind == AND else left ^ right
        elif node in self._words:
            word, terms = self._words[node]
            values = self.integers(terms)
            for place, bit in enumerate(word):
                self._columns.setdefault(bit >> 1, (values >> place & 1).astype(bool))
        else:
            raise _OpenBitError
