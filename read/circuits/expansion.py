"""The operations of a gate's definition, with the places of the calls and comments among them."""

from collections.abc import Sequence

from ...netlist.marks import CALL, RETURN, Mark
from ...netlist.register import Wires
from .conditions import Condition
from .operations import Op, moved
from .tape import Tape

_NOTES_AN_OP, _SPARE_NOTES = 4, 16
"""Past these, a gate loses the calls inside it. Definitions that only wrap one another would
otherwise give far more marks than gates, and only the gates count towards the reader's limit."""


class Expansion(list[Op]):
    """Whatever changes the operations gives a plain list, and so leaves the notes behind."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[tuple[int, int]] = []
        """The kinds of rows for the tape, each after the number of operations before it."""

    def note(self, kind: int) -> None:
        """Put a row of that kind after the operations so far."""
        self.notes.append((len(self), kind))

    def add_call(
        self, name: str, ops: Sequence[Op], wires: Wires, tape: Tape, *, is_nested: bool
    ) -> None:
        """Append a gate that the source defines, as the call of a block."""
        if not (ops and wires):
            self += moved(ops, wires)
            return
        self.note(tape.kind_of(Mark(CALL, name, tuple(wires), is_nested)))
        if isinstance(ops, Expansion) and len(ops.notes) <= _SPARE_NOTES + _NOTES_AN_OP * len(ops):
            self.notes += [(len(self) + place, kind) for place, kind in ops.notes]
        self += moved(ops, wires)
        self.note(tape.kind_of(Mark(RETURN, name)))

    def record(self, tape: Tape, condition: Condition) -> None:
        """Append the operations and the notes to a tape."""
        done = 0
        for place, kind in self.notes:
            if place > done:
                tape.apply(self[done:place], condition)
            tape.row(kind)
            done = place
        if done < len(self):
            tape.apply(self[done:], condition)
