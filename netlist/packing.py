"""Packs a call tree into flat arrays, which is how every compiled kernel reads a circuit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .circuit import Circuit

Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Packed:
    """Numbered blocks, and their calls end to end. Each kernel lays out the rows in its own way."""

    numbers: Mapping[Circuit, int]
    """In order. Each block follows those that it calls."""
    widths: Indices
    first_row: Indices
    """Where each block starts among the rows of all, and where the last one ends."""
    first_call: Indices
    """The same among the calls, which index the next three."""
    callees: Indices
    repeats: Indices
    first_wire: Indices
    """The same in `wires`, for each call."""
    wires: NDArray[np.int32]
    """The wires that the calls pass, as their callers number them."""


def pack(blocks: Iterable[Circuit]) -> Packed:
    """Blocks in the order of `Circuit.blocks`. One that is given again keeps its first number.

    A classical wire is on no qubit, so put in the arguments first: by `specialised` to run the
    gates, or by `at_most` to cost them.
    """
    numbers = {block: number for number, block in enumerate(dict.fromkeys(blocks))}
    assert not any(block.classical for block in numbers)
    calls = list(chain.from_iterable(block.calls for block in numbers))
    wires = [call.wires for call in calls]
    return Packed(
        numbers,
        np.array([block.width for block in numbers], np.int64),
        _starts([len(block.gates) for block in numbers]),
        _starts([len(block.calls) for block in numbers]),
        np.array([numbers[call.circuit] for call in calls], np.int64),
        np.array([call.repeat for call in calls], np.int64),
        _starts(list(map(len, wires))),
        np.concatenate([np.empty(0, np.int32), *wires], dtype=np.int32),
    )


def _starts(lengths: list[int]) -> Indices:
    return np.cumsum([0, *lengths], dtype=np.int64)
