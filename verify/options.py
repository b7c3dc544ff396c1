"""How hard to check, and where."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Literal, get_args

from ..netlist.errors import ToffolioError, unknown
from ..netlist.ranges import within
from .effort import Deadline

Choice = Literal["auto", "exhaustive", "sampled", "proved"]

LEAST_EFFORT = 1e-9


@dataclass(frozen=True)
class Options:
    """With "auto", every input is tried if that should take at most `effort` seconds.

    The estimate uses no clock, so results can be repeated. Giving `samples` asks for sampling.
    """

    method: Choice = "auto"
    samples: int | None = None
    seed: int = 0
    deadline: Deadline = field(default_factory=Deadline)
    executor: Executor | None = None
    """Runs ranges of inputs elsewhere."""
    progress: Callable[[float], None] | None = None
    effort: float = 3.0
    strict: bool = False
    """A pass of the blocks alone counts as undecided."""
    may_sample: bool = True
    """Otherwise a check that finds no proof is undecided, and draws no samples."""

    def __post_init__(self) -> None:
        if self.method not in get_args(Choice):
            raise unknown("method", str(self.method), get_args(Choice))
        if self.samples is not None:
            within("samples", self.samples, 1, 2**50)
            if self.method in ("exhaustive", "proved"):
                raise ToffolioError(f"samples is given, but the method is {self.method}. Give one.")
        within("effort", self.effort, LEAST_EFFORT, 1e9)

    def tell(self, fraction: float) -> None:
        """Report the fraction that is done."""
        if self.progress:
            self.progress(fraction)
