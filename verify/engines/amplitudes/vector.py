"""A sparse state vector: any number of wires, in room proportional to the live amplitudes."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....netlist.register import Register, Wire, Wires
from . import kernel, loops
from .kernel import VARIES, Words
from .section import Flags, Numbers

_WIDEST_LAYER = 24
_CONSTANTS = np.array([[0], [2**64 - 1]], np.uint64)


class Vector:
    """Amplitudes, and for each wire a plane with its bit in each of their basis states.

    Planes 0 and 1 are all zeros and all ones. A wire that never varies just points at one of them.
    """

    def __init__(self, width: int, count: int) -> None:
        self.amplitudes = np.ones(count, np.complex128)
        self._slots = np.zeros(width, np.int64)
        self._planes = np.repeat(_CONSTANTS, (count + 63) // 64, axis=1)

    def __len__(self) -> int:
        return len(self.amplitudes)

    def copy(self) -> Self:
        """A vector that goes its own way from here. Planes are shared, since none is changed."""
        twin = copy.copy(self)
        twin.amplitudes, twin._slots = self.amplitudes.copy(), self._slots.copy()
        return twin

    def varying(self) -> NDArray[np.intp]:
        """The wires that are not the same in every basis state."""
        return (self._slots >= VARIES).nonzero()[0]

    def keys(self, wires: Wires | Numbers) -> Words:
        """Some wires of each basis state, low bit first, in 64-bit words."""
        return loops.to_keys(self._planes, self._slots[np.asarray(wires, np.intp)], len(self))

    def bit(self, wire: Wire) -> Flags:
        """One wire, for each amplitude."""
        return self.any_set([wire])

    def any_set(self, wires: Wires | Numbers) -> Flags:
        """Whether any of the wires is 1, for each amplitude."""
        slots = np.unique(self._slots[np.asarray(wires, np.intp)])
        plane = np.bitwise_or.reduce(self._planes[slots], axis=0)
        return np.unpackbits(plane.view(np.uint8), count=len(self), bitorder="little").view(bool)

    def groups(self, wires: Wires) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Number the amplitudes by the value of some wires. Also gives the first of each number."""
        return loops.group(self.keys(np.intersect1d(self.varying(), wires)), 0)

    def integers(self, wires: Wires, among: NDArray[np.int32] | slice = slice(None)) -> list[int]:
        """The unsigned number on some wires, for each amplitude or for those `among`."""
        keys = self.keys(wires)[among]
        if keys.shape[1] == 1:
            return list(keys[:, 0].tolist())
        return [int.from_bytes(key.tobytes(), "little") for key in keys]

    def values(self, register: Register) -> list[int]:
        """A register, for each amplitude."""
        unsigned = self.integers(register.wires)
        return list(map(register.wrap, unsigned)) if register.signed else unsigned

    def set_integers(self, wires: Wires, values: Sequence[int]) -> None:
        """Give the wires a number for each amplitude, or one number for all."""
        size, mask = 8 * ((len(wires) + 63) // 64 or 1), (1 << len(wires)) - 1
        raw = b"".join((value & mask).to_bytes(size, "little") for value in values)
        self.set_keys(wires, np.frombuffer(raw, np.uint64).reshape(len(values), -1).copy())

    def set_keys(self, wires: Wires | Numbers, keys: Words) -> None:
        """Give the wires a key for each amplitude, or one key for all."""
        planes = loops.to_planes(keys, len(wires))
        self._set_planes(np.asarray(wires, np.intp), planes, _kinds(planes))

    def keep(self, which: Flags | NDArray[np.intp]) -> None:
        """Drop the other amplitudes."""
        if not (which.dtype == bool and which.all()):
            varying = self.varying()
            self._refill(varying, self.keys(varying)[which], self.amplitudes[which])

    def merge(self) -> None:
        """Add up the amplitudes that have come to share a basis state."""
        numbers, firsts = self.groups(self.varying().tolist())
        sums = np.zeros(len(firsts), np.complex128)
        np.add.at(sums, numbers, self.amplitudes)
        self.keep(firsts.astype(np.intp))
        self.amplitudes = sums

    def hadamard(self, wires: Wires, most: int) -> bool:
        """Apply H to distinct wires. False, and half done, if that takes over `most` amplitudes."""
        if len(wires) <= _WIDEST_LAYER:
            others = self._slots >= VARIES
            others[list(wires)] = False
            order = np.concatenate([wires, np.flatnonzero(others)])
            keys = self.keys(order)
            numbers, firsts = loops.group(keys, len(wires))
            if len(wires) == 1 or len(firsts) << len(wires) <= most:
                keys, after = loops.hadamard(keys, self.amplitudes, numbers, firsts, len(wires))
                if len(after) * max(1, keys.shape[1] // 8) > most:
                    return False
                self._refill(order, keys, after)
                return True
        half = len(wires) // 2
        return self.hadamard(wires[:half], most) and self.hadamard(wires[half:], most)

    def products(self, other: "Vector", apart: Wires = ()) -> kernel.Amplitudes:
        """The terms of <other|self>, one for each own amplitude. Wires `apart` are not matched."""
        differing = (self._slots != other._slots) | (self._slots >= VARIES)
        differing[list(apart)] = False
        ours, theirs = (each.keys(np.flatnonzero(differing)) for each in (self, other))
        if np.array_equal(ours, theirs):
            return self.amplitudes * other.amplitudes.conj()
        numbers, firsts = loops.group(np.concatenate([theirs, ours]), 0)
        matched = np.zeros(len(firsts), np.complex128)
        matched[numbers[: len(other)]] = other.amplitudes.conj()
        return self.amplitudes * matched[numbers[len(other) :]]

    def _refill(self, wires: Numbers, keys: Words, amplitudes: kernel.Amplitudes) -> None:
        """Change to other basis states, given the keys of all wires that may vary."""
        self.amplitudes, self._slots[wires] = amplitudes, 0
        self._planes = np.repeat(_CONSTANTS, (len(self) + 63) // 64, axis=1)
        if len(self):
            self.set_keys(wires, keys)

    def _set_planes(self, wires: Numbers, planes: Words, kinds: NDArray[np.int8]) -> None:
        self._slots[wires] = 0
        kept, varies = self.varying(), kinds == VARIES
        rows = [self._planes[:VARIES], self._planes[self._slots[kept]]]
        self._planes = np.concatenate([*rows, planes[varies]] if varies.any() else rows)
        self._slots[wires] = kinds
        self._slots[np.concatenate([kept, wires[varies]])] = np.arange(VARIES, len(self._planes))


def _kinds(planes: Words) -> NDArray[np.int8]:
    """For each plane: 0, 1 or VARIES."""
    zeros, ones = ((planes == constant).all(axis=1) for constant in _CONSTANTS)
    return np.where(zeros | ones, ones, VARIES).astype(np.int8)
