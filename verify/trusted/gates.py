"""The proof that needs no help: it runs every gate, and finds the contract's numbers among them."""

from collections.abc import Iterable
from itertools import takewhile

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import Expr
from .arithmetic import BITWISE, SPARE_TERMS, Arithmetic
from .logic import words
from .logic.graph import Bit
from .logic.words import Word
from .merging import MergingLogic
from .symbolic import Trace

_PRODUCTS, _SUMS = ("mul", "pow", "popcount"), ("add", "sub", "neg")
_TRIED_AT_EACH_END = 2


def _suits_algebra(expr: Expr) -> bool:
    """On a table, or a division by a register, it would only take time to give up."""
    divides = expr.op in ("div", "mod") and expr.args[1].op != "const"
    return not divides and expr.op not in (*BITWISE, "lookup")


class ByGates(Arithmetic):
    """Tries algebra on each result, and on each product inside one, such as in `a * b < c`."""

    logic: MergingLogic

    def __init__(self, logic: MergingLogic) -> None:
        super().__init__(logic)
        self.matched: list[Bit] = []
        """The circuit's bits that hold such a product. How they were computed seldom matters."""
        self._hard: set[Expr] = set()
        self._first_of_contract = 0

    def run(self, circuit: Circuit, trace: Trace) -> None:
        """Apply the circuit."""
        super().run(circuit, trace)
        self._first_of_contract = 2 * len(self.logic.nodes)

    def mismatches(self, bits: list[Bit], expr: Expr) -> Iterable[Bit]:
        """Doubts that the bits are the low bits of an expression."""
        if _suits_algebra(expr) and self._are_low_bits(bits, expr, SPARE_TERMS):
            return ()
        self._values.clear()  # They are written out again in terms of the bits that match.
        return super().mismatches(bits, expr)

    def _are_low_bits(self, bits: list[Bit], expr: Expr, spare: int = 0) -> bool:
        """Guesses get no spare room, so that the wrong ones are cheap."""
        return self.congruent(bits, self.value(expr).terms, 1 << len(bits), spare)

    def _lower(self, expr: Expr) -> Word:
        """Use the circuit's own bits for a product, or a sum that holds one, where it has them."""
        word = self._words[expr] = super()._lower(expr)
        is_sum = expr.op in _SUMS and (len(expr.args) > 2 or not self._hard.isdisjoint(expr.args))
        if not (is_sum or expr.op in _PRODUCTS) or not 0 < self._first_of_contract <= max(word):
            return word
        self._hard.add(expr)
        value = self.value(expr)
        bits = words.low_bits(word, value.width)
        found = self._matching(bits, expr)
        self.matched += found
        word = words.from_bits(found + bits[len(found) :], signed=value.low < 0)
        if len(found) == len(bits):
            self._values[expr] = self._value_of(word).within(value.low, value.high)
        return word

    def _matching(self, bits: list[Bit], expr: Expr) -> list[Bit]:
        """The circuit's versions of the bits, as far up as algebra confirms them."""
        choices = list(takewhile(bool, map(self._candidates, bits)))
        oldest = [each[0] for each in choices]
        if not oldest or self._are_low_bits(oldest, expr):
            return oldest
        found: list[Bit] = []
        for each in choices:
            fitting = (bit for bit in each if self._are_low_bits([*found, bit], expr))
            if (bit := next(fitting, None)) is None:
                break
            found.append(bit)
        return found

    def _candidates(self, bit: Bit) -> list[Bit]:
        """A circuit need not finish the bits of a sum that it drops, but it has their halves."""
        limit = self._first_of_contract
        older = [each for each in self.logic.lookalikes(bit) if each < limit]
        older = older or self.logic.sums_like(bit, limit)
        return list(dict.fromkeys(older[:_TRIED_AT_EACH_END] + older[-_TRIED_AT_EACH_END:]))
