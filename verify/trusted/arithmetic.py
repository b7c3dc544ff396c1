"""Compares a circuit with its contract by algebra, before either is taken apart into bits."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...netlist.contracts.expr import Expr
from . import algebra
from .algebra import Definitions, Rewriting, Terms, of_bit, of_word, scaled
from .bounds import extremes, stays_within
from .doubts import Judge
from .logic import words
from .logic.graph import FALSE, INPUT, Bit, Logic
from .logic.words import Word

BITWISE = ("var", "xor", "and", "or")
"""Algebra has no hold on these, and would only take time to give up."""
_DEEPEST = 100
SPARE_TERMS = 20_000


@dataclass(frozen=True)
class Value:
    """An integer as a polynomial in bits of logic, with bounds that hold on every legal input."""

    terms: Terms
    low: int
    high: int

    @classmethod
    def of(cls, terms: Terms) -> "Value":
        """A polynomial of which nothing more is known."""
        return cls(terms, *extremes(terms))

    @property
    def width(self) -> int:
        """The bits that hold it, with a sign if it may be negative."""
        return max(self.high, ~self.low, 1).bit_length() + (self.low < 0)

    def within(self, low: int, high: int) -> "Value":
        """The same, given more bounds."""
        return Value(self.terms, max(low, self.low), min(high, self.high))

    def times(self, factor: int, plus: int = 0) -> "Value":
        """A multiple, plus a constant."""
        low, high = sorted(factor * each + plus for each in (self.low, self.high))
        return Value([*scaled(self.terms, factor), ((), plus)], low, high)


class Arithmetic(Judge):
    """Sums and products stay sums and products. Anything else becomes logic."""

    def __init__(self, logic: Logic) -> None:
        super().__init__(logic)
        self.definitions: Definitions = {}
        self._values: dict[Expr, Value] = {}
        self._depth = 0

    def unequal(self, ours: list[Bit], theirs: list[Bit]) -> Iterable[Bit]:
        """Doubts that two registers hold the same."""
        if self.congruent(ours, of_word(words.from_bits(theirs)), 1 << len(ours)):
            return ()
        return super().unequal(ours, theirs)

    def congruent(
        self, bits: list[Bit], terms: Terms, modulus: int, spare: int = SPARE_TERMS
    ) -> bool:
        """Whether rewriting shows that the bits hold the polynomial, modulo a number."""
        difference = of_word(words.from_bits(bits)) + scaled(terms, -1)
        return self._rewritten(difference, modulus, spare) == []

    def broken(self, condition: Expr) -> Bit:
        """The doubt that a condition holds."""
        match condition:
            case Expr("le" | "lt" as op, (Expr("abs", (error,)), Expr("const", data=most))):
                if self._is_small(error, most - (op == "lt")):
                    return FALSE
        return super().broken(condition)

    def value(self, expr: Expr) -> Value:
        """An expression as a polynomial."""
        if expr not in self._values:
            self._depth += 1
            found = self._expand(expr) if self._depth < _DEEPEST else None
            self._depth -= 1
            self._values[expr] = found = found or self._value_of(self.word(expr))
            self.logic.work(len(found.terms))
        return self._values[expr]

    def _value_of(self, word: Word) -> Value:
        return Value.of(of_word(word))

    def _expand(self, expr: Expr) -> Value | None:
        value = self.value
        match expr:
            case Expr("const", data=constant):
                return Value([((), constant)], constant, constant)
            case Expr("add", args):
                return self._sum([value(arg) for arg in args])
            case Expr("sub", (left, right)):
                return self._sum([value(left), value(right).times(-1)])
            case Expr("neg", (arg,)):
                return value(arg).times(-1)
            case Expr("mul", (left, right)):
                return self._product(value(left), value(right))
            case Expr("pow", (base,), 2):
                return self._product(value(base), value(base))
            case Expr("shl", (arg, Expr("const") as by)):
                return self._product(value(arg), self._value_of(self.word(1 << by)))
            case Expr("shr", (arg, Expr("const", data=by))) if arg.op not in BITWISE:
                return _shifted(value(arg), max(by, 0))
            case Expr("popcount", (arg,)):
                bits = words.magnitude(self.logic, self.word(arg))
                return Value.of([term for bit in bits for term in of_bit(bit)])
            case Expr("if", (condition, *args)):
                chosen, (then, otherwise) = self.holds(condition), map(value, args)
                change = self._sum([then, otherwise.times(-1)])
                both = self._sum([otherwise, self._product(change, Value.of(of_bit(chosen)))])
                return both.within(min(then.low, otherwise.low), max(then.high, otherwise.high))
        return None

    def _sum(self, values: list[Value]) -> Value:
        terms = algebra.collected([term for each in values for term in each.terms])
        low, high = sum(each.low for each in values), sum(each.high for each in values)
        return self._bounded(terms).within(low, high)

    def _bounded(self, terms: Terms) -> Value:
        return Value.of(terms)

    def _product(self, left: Value, right: Value) -> Value:
        self.logic.spend(len(left.terms) * len(right.terms))
        corners = [p * q for p in (left.low, left.high) for q in (right.low, right.high)]
        return Value(algebra.product(left.terms, right.terms), min(corners), max(corners))

    def _rewritten(self, terms: Terms, modulus: int, spare: int) -> Terms | None:
        rewriting = Rewriting(self.logic, terms, modulus, self.definitions)
        room = 4 * len(terms) + 32 * modulus.bit_length() + spare
        return rewriting.terms() if rewriting.finish(room=room) else None

    def _is_small(self, error: Expr, most: int) -> bool:
        """Whether a result, such as a rounded product, is within `most` of its exact value.

        Rewriting gives the error only modulo the size of the result. So it must also be shown that
        the exact value plus that error is a number which the result could hold.
        """
        terms = algebra.collected(self.value(error).terms)
        result: Terms = []
        rest: Terms = []
        for term in terms:
            is_computed = any(self.logic.nodes[node][0] != INPUT for node in term[0])
            (result if is_computed else rest).append(term)
        low, high = extremes(result)
        modulus = 1 << (high - low).bit_length()
        found = self._rewritten(terms, modulus, SPARE_TERMS)
        return (
            found is not None
            and stays_within(self.logic, found, -most, most)
            and stays_within(
                self.logic, found + scaled(rest, -1), high - modulus + 1, low + modulus - 1
            )
        )


def _shifted(value: Value, by: int) -> Value | None:
    """`value >> by`, if only its constant has bits to lose."""
    varying, constant = algebra.split_constant(algebra.collected(value.terms))
    if any(each >> by << by != each for _, each in varying):
        return None
    terms = [(monomial, each >> by) for monomial, each in [*varying, ((), constant)]]
    return Value(terms, value.low >> by, value.high >> by)
