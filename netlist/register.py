"""Named groups of wires, and the integers they hold."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from .errors import ToffolioError, brief

Wire = int
Wires = Sequence[int]


class Role(StrEnum):
    """How a register starts."""

    INPUT = "input"
    ZERO = "zero"
    DIRTY = "dirty"
    """Borrowed: starts as anything and is given back unchanged."""
    GARBAGE = "garbage"
    """Starts at zero and may end as anything."""
    GRADIENT = "gradient"
    """Holds the phase gradient state: on w wires, the sum of e^(-i pi k / 2^w) |k>.

    Adding v to it, with a sign flip for each overflow, turns the phase by pi v / 2^w.
    """
    OWN_GRADIENT = "own-gradient"
    """Starts at zero. The first two gates on each wire, H and a phase, make it a GRADIENT."""
    CLOBBERED = "clobbered"
    """An input that may end as anything."""
    CLASSICAL = "classical"
    """An integer that each call gives. Its wires only ever control, and are no qubits."""


@dataclass(frozen=True)
class Register:
    """Wires that hold one integer, low bit first. In fixed point it means integer / 2^point."""

    name: str
    wires: Wires
    role: Role = Role.INPUT
    signed: bool = False
    point: int = 0
    words: int = 1
    """A classical table has several, of equal width, and the first has the lowest wires."""

    def __len__(self) -> int:
        return len(self.wires)

    @property
    def starts_at_zero(self) -> bool:
        """Whether the register is no input."""
        return self.role in (Role.ZERO, Role.GARBAGE, Role.OWN_GRADIENT)

    @property
    def is_discarded(self) -> bool:
        """Whether it may end as anything."""
        return self.role in (Role.GARBAGE, Role.CLOBBERED)

    @property
    def is_gradient(self) -> bool:
        """Whether it holds a phase gradient state, given or of its own making."""
        return self.role in (Role.GRADIENT, Role.OWN_GRADIENT)

    @property
    def lowest(self) -> int:
        """The least integer it can hold."""
        return -(1 << len(self) >> 1) if self.signed else 0

    @property
    def highest(self) -> int:
        """The greatest integer it can hold."""
        return self.lowest + (1 << len(self)) - 1

    def wrap(self, value: int) -> int:
        """The integer that the low bits of `value` stand for in this register."""
        return ((value - self.lowest) & ((1 << len(self)) - 1)) + self.lowest

    def fitted(self, value: int) -> int:
        """A value that a user gives the register, once it is known to be an integer that fits."""
        try:
            value = operator.index(value)
        except TypeError:
            raise ToffolioError(f"{self.name} is {brief(value)}. Give it an integer.") from None
        if not self.lowest <= value <= self.highest:
            raise ToffolioError(
                f"{self.name} is {brief(value)}, which does not fit its {len(self)} bits. "
                f"Use {brief(self.lowest)} to {brief(self.highest)}."
            )
        return value
