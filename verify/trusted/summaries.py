"""Expressions whose results are integers with bits of their own, in place of gates."""

from collections.abc import Callable, Iterable

from ...netlist.contracts.expr import Expr, nodes
from ...netlist.contracts.semantics import meaning
from .algebra import Terms, interpolated
from .arithmetic import BITWISE, Arithmetic, Value
from .logic import words
from .logic.graph import FALSE, INPUT, TRUE, Bit, Logic, TooLargeError
from .logic.words import Word
from .numbers import Numbers, primitive

_MOST_TABULATED = 10
_FEWEST_KEPT = 32
"""Summands. A shorter sum is expanded again about as soon as it is looked up."""
_NARROW_FACTOR = 4
_NUMERIC = ("add", "sub", "neg", "mul", "pow", "shl", "shr", "div", "mod", "abs", "popcount")
_SUMMARISED = (*_NUMERIC, "lookup")


class Summaries(Arithmetic):
    """Knows the ranges of integers, works modulo any constant, and tabulates small functions."""

    def __init__(self, logic: Logic, numbers: Numbers | None = None) -> None:
        super().__init__(logic)
        self.numbers = numbers or Numbers(logic)
        self.definitions = self.numbers.definitions

    def result(self, expr: Expr, width: int) -> list[Bit]:
        """The low bits of an expression."""
        expr = self._branch(expr)
        if expr.op == "xor" and "xor" not in (arg.op for arg in expr.args):
            return list(map(self.logic.xor, *(self.result(arg, width) for arg in expr.args)))
        if expr.op not in _SUMMARISED:
            return words.low_bits(self.word(expr), width)
        return words.low_bits(self.numbers.word(self._residue(expr, width)), width)

    def mismatches(self, bits: list[Bit], expr: Expr) -> Iterable[Bit]:
        """Doubts that the bits are the low bits of an expression."""
        expr = self._branch(expr)
        if expr.op not in _SUMMARISED:
            return map(self.logic.xor, bits, self.result(expr, len(bits)))
        if bits == self.result(expr, len(bits)):
            return ()
        match expr:
            case Expr("mod", (arg, Expr("const", data=modulus))) if modulus > 0:
                is_reduced = self._value_of(words.from_bits(bits)).high < modulus
                if is_reduced and self.congruent(bits, self.value(arg).terms, modulus):
                    return ()
        if self.congruent(bits, self.value(expr).terms, 1 << len(bits)):
            return ()
        raise TooLargeError  # The solver cannot see inside the integers, so it could not help.

    def broken(self, condition: Expr) -> Bit:
        """The doubt that a condition holds."""
        match condition := self._branch(condition):
            case Expr("le" | "lt" as op, (left, right)):
                excess, most = self.value(left - right), -(op == "lt")
                if excess.high <= most or self.numbers.simplest(excess).high <= most:
                    return FALSE
        return super().broken(condition)

    def _residue(self, expr: Expr, width: int) -> Value:
        """An integer with the same low bits. A summand whose top bits repeat is read as signed.

        That keeps its range small, which shows that a sum of signed rows does not overflow.
        """
        match expr:
            case Expr("add", args):
                return self._sum([self._residue(arg, width) for arg in args])
            case Expr("sub", (left, right)):
                return self._sum(
                    [self._residue(left, width), self._residue(right, width).times(-1)]
                )
            case Expr("mul", (Expr("const", data=factor), arg)):
                return self._residue(arg, width).times(factor)
            case Expr("var"):
                signed = words.trimmed(words.low_bits(self.word(expr), width))
                if len(signed) < width and signed[-1] != FALSE:
                    return self._value_of(signed)
        return self.value(expr)

    def _branch(self, expr: Expr) -> Expr:
        """The branch that a choice takes, where its condition is a constant."""
        while expr.op == "if" and (bit := self.holds(expr.args[0])) in (FALSE, TRUE):
            expr = expr.args[1 if bit == TRUE else 2]
        return expr

    def value(self, expr: Expr) -> Value:
        """An expression as a polynomial. Many contracts read one energy, so that is kept."""
        if expr in self._values or len(expr.args) < _FEWEST_KEPT:
            return super().value(expr)
        read = [each for each in nodes(expr) if each.op in ("var", "final")]
        key = expr, frozenset((each.op, each.data, *self.word(each)) for each in read)
        if key not in self.numbers.long_sums:
            self.numbers.long_sums[key] = super().value(expr)
        return self.numbers.long_sums[key]

    def _lower(self, expr: Expr) -> Word:
        """A product gets the bits that a block gave it. The solver would be lost in its gates."""
        if expr.op == "mul" and min(len(self.word(arg)) for arg in expr.args) > _NARROW_FACTOR:
            return self.numbers.word(self._product(*map(self.value, expr.args)))
        return super()._lower(expr)

    def _bounded(self, terms: Terms) -> Value:
        return self.numbers.bounded(terms)

    def _value_of(self, word: Word) -> Value:
        """Bits that gates computed may have a smaller range than their number suggests."""
        value = self.numbers.value(word)
        if all(self.logic.nodes[bit >> 1][0] == INPUT for bit in word):
            return value
        simplest = self.numbers.simplest(value)
        return value.within(simplest.low, simplest.high)

    def _expand(self, expr: Expr) -> Value | None:
        match expr:
            case Expr("div" | "mod" as op, (arg, Expr("const", data=divisor))) if divisor > 0:
                quotient, remainder = self.numbers.divide(self.value(arg), divisor)
                return self.numbers.value(quotient if op == "div" else remainder)
            case Expr("lookup", (index,)) if index.op in BITWISE:
                return self._tabulated(meaning(expr), self.word(index))
            case Expr("abs", (arg,)) | Expr("pow", (arg,), 2):
                word, factor, constant = self._named(self.value(arg))
                found = self._tabulated(lambda u: meaning(expr)(factor * u + constant), word)
                if found or expr.op == "abs":
                    return found
                base = self.numbers.value(word).times(factor, constant)
                return self._product(base, base)
        return super()._expand(expr)

    def _named(self, value: Value) -> tuple[Word, int, int]:
        """An integer as `word * factor + constant`, with one word for all such forms of a sum.

        So the square of a long sum is a small polynomial, and is the same wherever it is met.
        """
        unit, factor, constant = primitive(self.numbers.simplest(value).terms)
        whole = Value.of(unit)
        return self.numbers.word(whole.times(1, -whole.low)), factor, constant + factor * whole.low

    def _tabulated(self, function: Callable[[int], int], word: Word) -> Value | None:
        bits = word[:-1]
        if word[-1] != FALSE or len(bits) > _MOST_TABULATED:
            return None
        self.logic.work(len(bits) << len(bits))
        table, index = [function(each) for each in range(1 << len(bits))], self.numbers.value(word)
        met = table[index.low : index.high + 1]
        return Value(interpolated(bits, table), min(met), max(met))
