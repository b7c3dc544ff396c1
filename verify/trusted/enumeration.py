"""Logic as truth tables, which tries every input of a block that has few."""

from itertools import count

from ..effort import Effort
from .logic.graph import Bit, TooLargeError
from .logic.metered import MeteredLogic


class TruthTables(MeteredLogic):
    """A bit holds its value on row 0 in its lowest place, and how each other row differs from that.

    So FALSE, TRUE, negation and XOR are as usual. Inputs past the first `inputs` get no column, and
    no gate may read them. That suits outcomes which only turn the phase.
    """

    def __init__(self, budget: int, effort: Effort, inputs: int) -> None:
        super().__init__(budget, effort)
        self._inputs, self._rows = inputs, 1 << inputs
        self._later_rows = (1 << self._rows) - 2
        self._numbers = count()

    def input(self) -> Bit:
        """The next free bit: that of the rows' numbers at the next place."""
        place = next(self._numbers)
        if place >= self._inputs:
            return 1 + place << self._rows
        run = 1 << place
        one_period = (1 << run) - 1 << run
        return one_period * ((1 << self._rows) - 1) // ((1 << 2 * run) - 1)

    def xor(self, a: Bit, b: Bit) -> Bit:
        """The sum of two bits modulo 2."""
        if max(a, b).bit_length() > self._rows:
            raise TooLargeError
        return a ^ b

    def and_(self, a: Bit, b: Bit) -> Bit:
        """The conjunction of two bits."""
        if max(a, b).bit_length() > self._rows:
            raise TooLargeError
        return self._converted(self._converted(a) & self._converted(b))

    def _converted(self, bit: Bit) -> int:
        """From differences to the value on each row, or back."""
        return bit ^ self._later_rows if bit & 1 else bit
