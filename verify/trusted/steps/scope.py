"""Reads the expressions of signs and phases without the gates that would compute a long sum."""

from ....netlist.contracts.expr import Expr
from ....netlist.contracts.semantics import meaning
from ..algebra import scaled
from ..arithmetic import SPARE_TERMS, Value
from ..facts import Informed
from ..logic import words
from ..logic.graph import FALSE, TRUE, Bit, Logic
from ..logic.words import Word
from ..numbers import Numbers, primitive

_SUMS = ("add", "sub", "mul", "shr", "popcount")


class PhaseScope(Informed):
    """A sum that is compared with a constant gets bits of its own, or those of a register."""

    def __init__(self, logic: Logic, numbers: Numbers, compared: list[Word]) -> None:
        """`compared` gathers the registers that signs have compared, as they may hold the sum."""
        super().__init__(logic, numbers)
        self._compared = compared

    def word(self, expr: Expr) -> Word:
        """The value of an expression. A comparison is tried before its operands are lowered."""
        pending = [(expr, False)]
        while pending:
            each, has_operands = pending.pop()
            if each in self._words:
                continue
            if has_operands:
                self._words[each] = self._lower(each)
            elif (bit := self._comparison(each)) is not None:
                self._words[each] = words.from_bits([bit])
            else:
                pending += [(each, True), *((arg, False) for arg in reversed(each.args))]
        return self._words[expr]

    def _comparison(self, expr: Expr) -> Bit | None:
        match expr:
            case Expr("le" | "lt" as op, (left, Expr("const", data=bound))):
                if left.op == "var":
                    self._compared.append(self.word(left))
                elif left.op in _SUMS:
                    return self._is_at_most(self.value(left), bound - (op == "lt"))
        return None

    def _is_at_most(self, value: Value, most: int) -> Bit:
        # A register comes first: the bit that compared it is no constant, even if its value is.
        found = self._in_register(value)
        if found is None and (value.high <= most or value.low > most):
            return TRUE if value.high <= most else FALSE
        word, factor, constant = found or self._named(value)
        # Dividing by the factor gives every multiple of one comparison the same bit.
        if factor > 0:
            return self._is_below(word, (most - constant) // factor + 1)
        return self._is_below(word, -((most - constant) // -factor)) ^ 1

    def _in_register(self, value: Value) -> tuple[Word, int, int] | None:
        """The value as `word * factor + constant`, for the register that was compared last."""
        for word in self._compared[-1:]:
            for factor, constant in _scales(value):
                held = self.numbers.simplest(self.numbers.value(word)).times(factor, constant)
                if self._are_equal(held, value, abs(factor)):
                    return word, factor, constant
        return None

    def _is_below(self, word: Word, bound: int) -> Bit:
        return words.less(self.logic, word, words.constant(bound))

    def _are_equal(self, one: Value, other: Value, step: int) -> bool:
        """They are if they are congruent, and closer together than the modulus."""
        apart = max(one.high - other.low, other.high - one.low)
        modulus = step << (apart // step).bit_length()
        return self._rewritten(one.terms + scaled(other.terms, -1), modulus, SPARE_TERMS) == []

    def _value_of(self, word: Word) -> Value:
        """A tree of adders is a sum only by its range, which a product with it would hide."""
        return self.numbers.simplest(super()._value_of(word))

    def _expand(self, expr: Expr) -> Value | None:
        match expr:
            case Expr("pow", (base,), 1):
                return self.value(base)
            case Expr("pow", (base,), exponent) if exponent > 2:
                word, factor, constant = self._named(self.value(base))
                return self._tabulated(lambda u: meaning(expr)(factor * u + constant), word)
        return super()._expand(expr)


def _scales(value: Value) -> list[tuple[int, int]]:
    """Guesses: a register holds the value itself, or counts its steps from either end."""
    _, common, _ = primitive(value.terms)
    # Where every term is even in its variables, as on a ring, the count goes up in twos.
    steps = [abs(common) // each for each in (1, 2) if common % each == 0]
    found = [each for step in steps for each in ((step, value.low), (-step, value.high))]
    return list(dict.fromkeys([(1, 0), *found]))
