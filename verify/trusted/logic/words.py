"""Python's integer arithmetic on words of logic.

A word is a list of bits in two's complement, low bit first, whose last bit repeats for ever.
Every result is as wide as it needs to be, so nothing overflows.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from .graph import FALSE, TRUE, Bit, Logic

Word = list[Bit]
Term = tuple[Bit, int, bool]
"""A bit, the power of two that it counts for, and whether it is subtracted."""


def constant(value: int) -> Word:
    """A known integer."""
    width = value.bit_length() + 1
    return trimmed([int(digit) for digit in f"{value % (1 << width):0{width}b}"[::-1]])


def known(word: Word) -> int | None:
    """The word's value, if all its bits are constant."""
    if max(word) > TRUE:
        return None
    return int("".join(map(str, word[::-1])), 2) - (word[-1] << len(word))


def from_bits(bits: Sequence[Bit], *, signed: bool = False) -> Word:
    """The integer that a register's bits hold."""
    return trimmed([*bits, bits[-1] if signed else FALSE])


def low_bits(word: Word, width: int) -> list[Bit]:
    """Exactly `width` bits of the word."""
    return word[:width] + word[-1:] * (width - len(word))


def trimmed(word: Word) -> Word:
    """The same word without repeats of its sign."""
    while len(word) > 1 and word[-1] == word[-2]:
        word.pop()
    return word


def terms(word: Word, *, negated: bool = False) -> Iterator[Term]:
    """The word as a sum."""
    for place, bit in enumerate(word):
        if bit != FALSE:
            yield bit, place, negated != (place == len(word) - 1)


def total(logic: Logic, summands: Iterable[Term]) -> Word:
    """A sum, by full adders that reduce each column to one bit."""
    columns: defaultdict[int, deque[Bit]] = defaultdict(deque)
    least = spread = 0
    for bit, place, subtracted in summands:
        # -x is (1 - x) - 1, which leaves only bits to add, and a constant.
        least -= subtracted << place
        if bit ^ subtracted == TRUE:
            least += 1 << place
        elif bit ^ subtracted != FALSE:
            logic.spend(5)
            columns[place].append(bit ^ subtracted)
            spread += 1 << place
    width = max(least.bit_length(), (least + spread).bit_length()) + 1
    logic.spend(width)
    result = []
    for place, fixed in enumerate(low_bits(constant(least), width)):
        column = columns[place]
        if fixed or not column:
            column.append(fixed)
        while len(column) > 1:
            a, b = column.popleft(), column.popleft()
            c = column.popleft() if column else FALSE
            odd = logic.xor(a, b)
            column.append(logic.xor(odd, c))
            if (carry := logic.xor(logic.and_(a, b), logic.and_(odd, c))) != FALSE:
                columns[place + 1].append(carry)
        result.append(column[0])
    if least >= 0:
        result[-1] = FALSE
    return trimmed(result)


def add(logic: Logic, *words: Word) -> Word:
    """The sum of words."""
    return total(logic, (term for word in words for term in terms(word)))


def subtract(logic: Logic, a: Word, b: Word) -> Word:
    """The difference a - b."""
    return total(logic, (*terms(a), *terms(b, negated=True)))


def multiply(logic: Logic, a: Word, b: Word) -> Word:
    """The product of two words."""
    left, right = list(terms(a)), list(terms(b))
    logic.spend(4 * len(left) * len(right))
    products = ((logic.and_(x, y), i + j, p != q) for x, i, p in left for y, j, q in right)
    return total(logic, products)


def power(logic: Logic, word: Word, exponent: int) -> Word:
    """A word to a constant power, by squaring."""
    result = constant(1)
    for digit in f"{exponent:b}":
        result = multiply(logic, result, result)
        if digit == "1":
            result = multiply(logic, result, word)
    return result


def bitwise(logic: Logic, operation: Callable[[Bit, Bit], Bit], a: Word, b: Word) -> Word:
    """An operation on each pair of bits."""
    width = max(len(a), len(b))
    logic.spend(width)
    return trimmed(list(map(operation, low_bits(a, width), low_bits(b, width))))


def choose(logic: Logic, condition: Bit, then: Word, otherwise: Word) -> Word:
    """One word or the other."""
    if condition in (FALSE, TRUE) or then == otherwise:
        return then if condition else otherwise
    return bitwise(logic, lambda a, b: logic.choose(condition, a, b), then, otherwise)


def less(logic: Logic, a: Word, b: Word) -> Bit:
    """Whether a < b."""
    return subtract(logic, a, b)[-1]


def differ(logic: Logic, a: Word, b: Word) -> Bit:
    """Whether a != b."""
    return logic.any(bitwise(logic, logic.xor, a, b))


def negated_where(logic: Logic, condition: Bit, word: Word) -> Word:
    """The word, or its negative."""
    if condition == FALSE:
        return word
    return add(logic, bitwise(logic, logic.xor, word, [condition]), [condition, FALSE])


def magnitude(logic: Logic, word: Word) -> Word:
    """The absolute value."""
    return from_bits(low_bits(negated_where(logic, word[-1], word), len(word)))


def divide(logic: Logic, a: Word, b: Word) -> tuple[Word, Word]:
    """The quotient, rounded down, and the remainder. Dividing by 0 gives 0 and a."""
    if b[-2:] == [TRUE, FALSE] and not any(b[:-2]):
        places = len(b) - 2
        return a[places:] or a[-1:], from_bits(low_bits(a, places))
    divisor, remainder, digits = magnitude(logic, b), constant(0), []
    least = known(divisor) or 0
    for bit in reversed(magnitude(logic, a)):
        remainder = trimmed([bit, *remainder])
        if remainder[-1] == FALSE and 1 << len(remainder) - 1 <= least:
            digits.append(FALSE)
            continue
        rest = subtract(logic, remainder, divisor)
        digits.append(rest[-1] ^ 1)
        remainder = from_bits(low_bits(choose(logic, rest[-1], remainder, rest), len(divisor)))
    negative = logic.xor(a[-1], b[-1])
    # So far the quotient is rounded toward zero, which is one too high if negative and inexact.
    too_high = logic.and_(negative, logic.any(remainder))
    quotient = add(logic, negated_where(logic, negative, from_bits(digits[::-1])), [too_high])
    remainder = add(
        logic, negated_where(logic, a[-1], remainder), choose(logic, too_high, b, [FALSE])
    )
    defined = logic.any(b)
    return choose(logic, defined, quotient, [FALSE]), choose(logic, defined, remainder, a)


def shift_left(logic: Logic, word: Word, by: Word) -> Word:
    """`word << by`, or the word itself if `by` is negative."""
    for place, bit in enumerate(at_least_zero(logic, by)):
        if bit != FALSE and word != [FALSE]:
            logic.spend(1 << place)
            word = choose(logic, bit, [FALSE] * (1 << place) + word, word)
    return word


def shift_right(logic: Logic, word: Word, by: Word) -> Word:
    """`word >> by`, or the word itself if `by` is negative."""
    for place, bit in reversed(list(enumerate(at_least_zero(logic, by)))):
        word = choose(logic, bit, word[1 << place :] or word[-1:], word)
    return word


def look_up(logic: Logic, table: Sequence[int], index: Word) -> Word:
    """`table[index]`, or 0 outside the table."""
    depth = (len(table) - 1).bit_length()
    logic.spend(sum(1 + value.bit_length() for value in table))
    level = [constant(value) for value in table] or [[FALSE]]
    for bit in low_bits(index, depth):
        level += [[FALSE]] * (len(level) % 2)
        pairs = zip(level[::2], level[1::2], strict=True)
        level = [choose(logic, bit, odd, even) for even, odd in pairs]
    return choose(logic, logic.any([*index[depth:], index[-1]]), [FALSE], level[0])


def at_least_zero(logic: Logic, word: Word) -> Word:
    """The word, or 0 if it is negative."""
    return choose(logic, word[-1], [FALSE], word)
