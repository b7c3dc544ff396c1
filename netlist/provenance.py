"""Where a circuit came from: its data files, or the source that a reader took it from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .marks import Marks
from .register import Wire, Wires

if TYPE_CHECKING:
    from .circuit import Circuit


@dataclass(frozen=True, eq=False)
class Reading:
    """What a source says that its gates do not, and which shortcuts its reader took.

    Some shortcuts hold only where a wire is 0. This is what it takes to undo them.
    """

    scratch: Wires = ()
    """The ancillas that the reader added, which the source does not have."""
    resets: Wires = ()
    """The wires whose first reset was dropped, since they start at 0."""
    lowered: Sequence[int] = ()
    """The AND and UNAND rows that the source wrote with four T gates."""
    ones: Wires = ()
    """The wires that the source calls a constant 1. They start at 0, and an X comes first."""
    outputs: Mapping[Wire, str] = field(default_factory=dict)
    """What the source calls the final value of a wire."""
    readout: Mapping[str, Wire] = field(default_factory=dict)
    """The wire that each classical bit, such as c[0], is measured from at the end."""
    classical: Wires = ()
    """The wires that stand for classical input bits."""
    layout_swaps: int = 0
    """How many of the last SWAP rows only bring the qubits of a routed circuit back."""
    digests: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read, by name: its own first, then those it includes."""
    phase: float = 0.0
    """The source is e^(i phase) times the gates. That shows only under a control."""
    is_phase_known: bool = True
    """False if toolchains disagree on that phase, or if it is an unbound parameter."""
    marks: Marks | None = None
    """What it says of its blocks, if anything."""


@dataclass(frozen=True, eq=False)
class Provenance:
    """None of this is part of what the gates do."""

    notes: tuple[str, ...] = ()
    """What was read from each table or problem file that the circuit was generated from."""
    variables: tuple[str, ...] = ()
    """The name of each bit of `spins`, where its problem names them."""
    presets: Mapping[str, int] = field(default_factory=dict)
    """The inputs that its file sets, ahead of its gates."""
    reading: Reading | None = None
    inverse_of: "Circuit | None" = None
    """For a block without an `origin`: one that it is said to undo. Its gates may say otherwise."""
