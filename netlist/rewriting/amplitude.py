"""Runs a circuit with Hadamards on one basis state, to find the amplitude of its result.

Wires are held together only while they are entangled. A lowered Toffoli or a Fourier transform of
a basis state entangles few at a time, so such circuits run at any width. No check relies on this.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

from ..circuit import Circuit
from ..flatten import chunks
from ..gates import NONE, Gate
from ..register import Wire

_EIGHTHS = {Gate.T: 1, Gate.S: 2, Gate.SDG: -2, Gate.TDG: -1}
_EIGHTHS |= dict.fromkeys((Gate.Z, Gate.CZ, Gate.CCZ), 4)
_NEGLIGIBLE = 1e-7
"""A part of the state that is this short is dropped. Angles printed to 8 decimals leave less."""
_NOISE = 1e-14
"""What arithmetic on doubles leaves where amplitudes cancel. It is not counted as lost."""
_MOST_AMPLITUDES, _WORK_A_GATE, _MOST_WORK = 2**17, 2**6, 2**24
"""Lowered gates take a few amplitudes each. Beyond that, this is some ten seconds."""

Amplitudes = dict[int, complex]
"""By basis state, in which wire i is bit i."""


class Result(NamedTuple):
    """The likeliest basis state that a circuit leaves, and its amplitude."""

    bits: list[int]
    angle: float
    chance: float
    error: float
    """A bound on the error of that amplitude."""


class _TooEntangledError(Exception):
    pass


@dataclass(eq=False)
class _Group:
    wires: set[Wire]
    amplitudes: Amplitudes


def result_of(circuit: Circuit, bits: list[int]) -> Result | None:
    """None if too many wires get entangled."""
    state = _State(bits)
    try:
        for run in chunks(circuit.unitary):
            angles = iter(run.angles.tolist())
            for gate, *wires, _ in run.ops.tolist():
                angle = next(angles) if gate == Gate.RZ else _EIGHTHS.get(gate, 0) * math.pi / 4
                state.apply(gate, [wire for wire in wires if wire != NONE], angle)
    except _TooEntangledError:
        return None
    return state.result()


class _State:
    def __init__(self, bits: list[int]) -> None:
        self._bits = list(bits)
        self._groups: dict[Wire, _Group] = {}
        """For each wire that holds no plain bit."""
        self._factor, self._lost, self._work = 1 + 0j, 0.0, 0

    def apply(self, gate: int, wires: list[Wire], angle: float) -> None:
        self._work -= _WORK_A_GATE
        if gate == Gate.RZ or gate in _EIGHTHS:
            self._turn(wires, cmath.exp(1j * angle))
        elif gate == Gate.H:
            self._hadamard(wires[0])
        elif gate in (Gate.SWAP, Gate.CSWAP):
            *controls, left, right = wires
            self._flip([right], left)
            self._flip([*controls, left], right)
            self._flip([right], left)
        else:
            self._flip(wires[:-1], wires[-1])

    def result(self) -> Result:
        amplitude = self._factor
        for group in dict.fromkeys(self._groups.values()):
            state, value = max(group.amplitudes.items(), key=lambda item: abs(item[1]))
            amplitude *= value / abs(value)
            self._factor *= abs(value)
            for wire in group.wires:
                self._bits[wire] = state >> wire & 1
        return Result(self._bits, cmath.phase(amplitude), abs(self._factor) ** 2, self._lost)

    def _undecided(self, controls: list[Wire]) -> list[Wire] | None:
        """The controls that hold no plain bit, or None if one holds 0."""
        if any(wire not in self._groups and not self._bits[wire] for wire in controls):
            return None
        return [wire for wire in controls if wire in self._groups]

    def _turn(self, wires: list[Wire], factor: complex) -> None:
        if (controls := self._undecided(wires)) is None:
            return
        if not controls:
            self._factor *= factor
            return
        group, mask = self._joined(controls), sum(1 << wire for wire in controls)
        for state in group.amplitudes:
            if state & mask == mask:
                group.amplitudes[state] *= factor
        self._separate(controls if len(controls) > 1 else [])

    def _flip(self, wires: list[Wire], target: Wire) -> None:
        if (controls := self._undecided(wires)) is None:
            return
        if not controls and target not in self._groups:
            self._bits[target] ^= 1
            return
        group, mask = self._joined([*controls, target]), sum(1 << wire for wire in controls)
        group.amplitudes = {
            state ^ 1 << target if state & mask == mask else state: value
            for state, value in group.amplitudes.items()
        }
        self._separate([*controls, target] if controls else [])

    def _hadamard(self, wire: Wire) -> None:
        group, bit = self._joined([wire]), 1 << wire
        mixed: Amplitudes = {}
        for state, value in group.amplitudes.items():
            share = value * math.sqrt(0.5)
            mixed[state & ~bit] = mixed.get(state & ~bit, 0) + share
            mixed[state | bit] = mixed.get(state | bit, 0) + (-share if state & bit else share)
        group.amplitudes = {state: value for state, value in mixed.items() if abs(value) > _NOISE}
        self._separate([wire])

    def _joined(self, wires: list[Wire]) -> _Group:
        first, *others = dict.fromkeys(
            self._groups.get(wire) or _Group({wire}, {self._bits[wire] << wire: 1})
            for wire in wires
        )
        for other in others:
            if len(first.amplitudes) * len(other.amplitudes) > _MOST_AMPLITUDES:
                raise _TooEntangledError
            first.wires |= other.wires
            first.amplitudes = {
                mine | theirs: a * b
                for mine, a in first.amplitudes.items()
                for theirs, b in other.amplitudes.items()
            }
        self._groups.update(dict.fromkeys(first.wires, first))
        self._work += len(first.amplitudes)
        if self._work > _MOST_WORK or len(first.amplitudes) > _MOST_AMPLITUDES:
            raise _TooEntangledError
        return first

    def _separate(self, wires: list[Wire]) -> None:
        """Take out of its group each of these wires that is entangled with no other."""
        for wire in wires:
            group, bit = self._groups[wire], 1 << wire
            self._work += 2 * len(group.amplitudes)
            halves: tuple[Amplitudes, Amplitudes] = {}, {}
            for state, value in group.amplitudes.items():
                halves[bool(state & bit)][state & ~bit] = value
            lengths = [math.hypot(*map(abs, half.values())) for half in halves]
            larger = int(lengths[1] > lengths[0])
            rest = {state: value / lengths[larger] for state, value in halves[larger].items()}
            other = halves[1 - larger]
            overlap = sum(value.conjugate() * other.get(state, 0) for state, value in rest.items())
            is_plain = lengths[1 - larger] <= _NEGLIGIBLE
            overlap = 0 if is_plain else overlap
            left = (other.get(state, 0) - overlap * rest.get(state, 0) for state in rest | other)
            if (lost := math.hypot(*map(abs, left))) > _NEGLIGIBLE:
                continue
            self._lost += lost if lost > _NOISE else 0.0
            group.wires.remove(wire)
            group.amplitudes = rest
            if not group.wires:
                self._factor *= rest[0]
            if is_plain:
                self._bits[wire] = larger
                del self._groups[wire]
            else:
                own = {larger << wire: complex(lengths[larger]), (1 - larger) << wire: overlap}
                self._groups[wire] = _Group({wire}, own)
