"""Settles the doubts that are left: by truth tables if they have few inputs, else by the solver."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from .doubts import Doubts
from .logic.graph import Bit, Logic
from .solver import solver_for
from .tables import never_true

_MOST_UNANSWERED = 10


def failing_input(
    logic: Logic, doubts: Doubts, progress: Callable[[float], None]
) -> tuple[list[int], list[int]] | None:
    """Values of the free bits and of the outcomes that make a doubt true, if there are any."""
    if not (remaining := _untabulated(logic, doubts)):
        return None
    with solver_for(logic) as solver:
        for condition in doubts.legal:
            solver.require(condition)
        for done, doubt in enumerate(remaining):
            progress(done / len(remaining))
            while (possible := solver.can_be_true(doubt)) is None:
                pass
            if possible:
                return solver.values(doubts.free), solver.values(doubts.outcomes)
            solver.require(doubt ^ 1)
    return None


class OpenDoubt(NamedTuple):
    """A doubt that was not shown false."""

    bit: Bit
    free: list[int] | None
    """Values of the free bits that make it true, if the solver found some."""


def is_soon_settled(logic: Logic, doubts: Doubts, cut: Iterable[Bit] = ()) -> bool:
    """Whether a little work shows every doubt false, whatever the bits of `cut` may be."""
    return first_open(logic, doubts, cut) is None


def first_open(logic: Logic, doubts: Doubts, cut: Iterable[Bit] = ()) -> OpenDoubt | None:
    """The first doubt that a little work does not show false."""
    if not (remaining := _untabulated(logic, doubts)):
        return None
    patience = _MOST_UNANSWERED
    with solver_for(logic, cut) as solver:
        for condition in doubts.legal:
            solver.require(condition)
        for doubt in remaining:
            while (possible := solver.can_be_true(doubt)) is None and patience:
                patience -= 1
            if possible is not False:
                return OpenDoubt(doubt, solver.values(doubts.free) if possible else None)
            solver.require(doubt ^ 1)
    return None


def _untabulated(logic: Logic, doubts: Doubts) -> list[Bit]:
    settled = never_true(logic, doubts.bits, doubts.legal)
    return [bit for bit in doubts.bits if bit not in settled]
