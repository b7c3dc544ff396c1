"""Logic whose work is counted."""

from ...effort import Effort
from .graph import Logic

_PER_OPERATION = 2
"""A new node takes about two microseconds."""


class MeteredLogic(Logic):
    """Logic whose work counts against an effort."""

    def __init__(self, budget: int, effort: Effort) -> None:
        super().__init__(budget)
        self.effort = effort

    def spend(self, operations: int) -> None:
        """Account for new logic before it is made."""
        super().spend(operations)
        self.effort.use(_PER_OPERATION * operations)

    def work(self, steps: int) -> None:
        """Account for work that makes no logic."""
        self.effort.use(steps)

    def seconds_left(self) -> float:
        """Until the deadline."""
        return self.effort.deadline.seconds_left()
