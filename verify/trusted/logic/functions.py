"""Roots, modular powers and products in binary fields, on words of logic."""

from ....netlist.contracts.semantics import OPERATORS
from . import words
from .graph import FALSE, TRUE, Logic, TooLargeError
from .words import Word


def square_root(logic: Logic, word: Word) -> Word:
    """The root, rounded down, by a trial subtraction for each pair of bits. 0 if negative."""
    bits = words.low_bits(words.at_least_zero(logic, word), len(word) // 2 * 2)
    root, rest = [FALSE], [FALSE]
    for place in reversed(range(0, len(bits), 2)):
        rest = [*bits[place : place + 2], *rest]
        trial = words.subtract(logic, rest, [TRUE, FALSE, *root])
        root = [trial[-1] ^ 1, *root]
        rest = words.choose(logic, trial[-1], rest, trial)
        rest = words.from_bits(words.low_bits(rest, len(root)))
    return words.trimmed(root)


def modular_power(logic: Logic, base: Word, exponent: Word, modulus: Word) -> Word:
    """`pow(base, exponent, modulus)` by squaring, or 0 where Python has no answer."""
    bits = words.magnitude(logic, exponent)[:-1]

    def reduced(word: Word) -> Word:
        remainder = words.divide(logic, word, modulus)[1]
        return words.trimmed(words.low_bits(remainder, len(modulus)))

    square, result = reduced(base), reduced(words.constant(1))
    if exponent[-1] != FALSE:
        square = words.choose(logic, exponent[-1], _inverse(logic, square, modulus), square)
    for place, bit in enumerate(bits):
        if place:
            square = reduced(words.multiply(logic, square, square))
        if bit != FALSE:
            product = reduced(words.multiply(logic, result, square))
            result = words.choose(logic, bit, product, result)
    return words.choose(logic, logic.any(modulus), result, [FALSE])


def _inverse(logic: Logic, residue: Word, modulus: Word) -> Word:
    """Inverses come from a table, so only those for a small, known modulus are logic."""
    fixed = words.known(modulus)
    if fixed is None or fixed <= 0:
        raise TooLargeError
    logic.spend(fixed * len(modulus))
    table = [OPERATORS["pow_mod"](value, -1, fixed) for value in range(fixed)]
    return words.look_up(logic, table, residue)


def field_product(logic: Logic, a: Word, b: Word, modulus: Word) -> Word:
    """The product of the magnitudes without carries, and its remainder by the same arithmetic."""
    left, right, divisor = (words.magnitude(logic, each)[:-1] for each in (a, b, modulus))
    logic.spend(2 * len(left) * len(right))
    product = [FALSE] * (len(left) + len(right))
    for i, x in enumerate(left):
        for j, y in enumerate(right):
            product[i + j] = logic.xor(product[i + j], logic.and_(x, y))
    higher = FALSE
    for degree in reversed(range(len(divisor))):
        leads, higher = logic.and_(divisor[degree], higher ^ 1), logic.or_(divisor[degree], higher)
        if leads == FALSE:
            continue
        taps = [(place, bit) for place, bit in enumerate(divisor[: degree + 1]) if bit != FALSE]
        logic.spend(2 * len(product) * len(taps))
        for shift in reversed(range(len(product) - degree)):
            subtracts = logic.and_(leads, product[shift + degree])
            for place, bit in taps:
                product[shift + place] = logic.xor(
                    product[shift + place], logic.and_(subtracts, bit)
                )
    return words.trimmed([*product, FALSE])
