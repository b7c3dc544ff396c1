"""How the proof of a step ends early."""

from ....netlist.circuit import Circuit
from ..doubts import Task


class NotShownError(Exception):
    """The proof does not go through, which says nothing of the circuit."""

    def __init__(self, block: Circuit, what: str) -> None:
        """`what` is the rest of a sentence that starts with the block."""
        super().__init__(what)
        self.block, self.what = block, what


class NoLemmaError(NotShownError):
    """A bit-level block was not proved to meet its contract. Whoever tried knows why."""

    def __init__(self, block: Circuit) -> None:
        super().__init__(block, "was not proved to meet its contract")


def needing(task: Task) -> str:
    """The rest of a sentence on a block for which this could not be shown."""
    sentence, *values = task
    return f"was not proved, as it could not be shown that {sentence.format(*values)}"
