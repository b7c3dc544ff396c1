"""Logic as polynomials modulo 2 of degree at most 2, which is all that a binary field needs.

A bit is a set of monomials, held as an integer. Its lowest place is the constant 1, so FALSE,
TRUE and negation are as usual. One place for each input follows, then one for each pair.
"""

from ..effort import Effort
from .logic.graph import TRUE, Bit, TooLargeError
from .logic.metered import MeteredLogic

_PLACES_PER_STEP = 2**14


class Quadratics(MeteredLogic):
    """Bits that are equal are the same number. A product of higher degree is too large."""

    def __init__(self, budget: int, effort: Effort, inputs: int) -> None:
        super().__init__(budget, effort)
        self._first_pair = 1 + inputs
        self._places = iter(range(1, self._first_pair))

    def input(self) -> Bit:
        """The next free bit."""
        return 1 << next(self._places)

    def xor(self, a: Bit, b: Bit) -> Bit:
        """The sum of two bits modulo 2."""
        if (total := a ^ b) >> _PLACES_PER_STEP:
            self.work(total.bit_length() // _PLACES_PER_STEP)
        return total

    def and_(self, a: Bit, b: Bit) -> Bit:
        """The conjunction of two bits."""
        if min(a, b) <= TRUE:
            return a * b
        if max(a, b).bit_length() > self._first_pair:
            raise TooLargeError
        # An input is its own square.
        result = a & b ^ (a & 1) * (b & ~1) ^ (b & 1) * (a & ~1)
        left, right = a >> 1, b >> 1
        remaining = left | right
        while remaining:
            j = remaining.bit_length() - 1
            earlier = (1 << j) - 1
            partners = ((right >> j & 1) * left ^ (left >> j & 1) * right) & earlier
            result ^= partners << self._first_pair + j * (j - 1) // 2
            remaining &= earlier
            self.work(1 + result.bit_length() // _PLACES_PER_STEP)
        return result
