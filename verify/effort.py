"""Limits on a check: a deadline, and work that is counted so that giving up can be repeated."""

import math
import time
from dataclasses import dataclass, field

from ..netlist.errors import ToffolioError, brief


class OutOfTimeError(Exception):
    """The deadline passed. It never leaves the verifier: the report is undecided."""

    note = "No fault was found in the time given."


class Deadline:
    """A time limit that starts now."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not seconds > 0:
            raise ToffolioError(f"timeout is {brief(seconds)}. Use more than 0 seconds.")
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def check(self) -> None:
        """Raise OutOfTimeError once the time is up."""
        if time.monotonic() > self._end:
            raise OutOfTimeError


class OutOfEffortError(Exception):
    """The proof has done all the work that it was allowed. It never leaves the verifier."""


@dataclass
class Effort:
    """What a proof may still do. A step is about a microsecond of Python."""

    deadline: Deadline = field(default_factory=Deadline)
    steps: float = math.inf

    def use(self, steps: int) -> None:
        """Account for work, and mind the deadline."""
        self.deadline.check()
        self.steps -= steps
        if self.steps < 0:
            raise OutOfEffortError
