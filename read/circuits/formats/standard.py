"""The gates that files use without defining them: stdgates.inc, qelib1.inc and Braket's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from inspect import signature
from math import pi

from ....netlist.gates import Gate
from ..operations import (
    Op,
    conjugated,
    controlled,
    flip,
    hadamard,
    inverse,
    moved,
    off_by,
    phase,
    power,
    swap,
)
from ..rounding import TOLERANCE, as_meant, dispute, gap, noise, small

DISPUTED_PHASE = phase(math.nan)
"""The global phase of a gate on which toolchains disagree. It matters only under a control."""


@dataclass(frozen=True)
class Definition:
    """A gate: a function from its angles to operations on wires 0 to `width` - 1."""

    width: int
    angles: int
    expand: Callable[..., Sequence[Op]]
    size: int = 1
    """The number of gates it applies, at every level of nesting."""
    depth: int = 0


def _rz(angle: float) -> list[Op]:
    return [phase(-angle / 2), phase(angle, 0)]


def _rx(angle: float) -> list[Op]:
    return _u(angle, -pi / 2, pi / 2)


def _ry(angle: float) -> list[Op]:
    return _u(angle, 0, 0)


def _u(theta: float, phi: float, lam: float) -> list[Op]:
    """Any one-qubit gate, with as few Hadamards as its first angle allows."""
    quarters = round(theta / (pi / 2))
    if abs(theta - quarters * pi / 2) > TOLERANCE:
        turn = conjugated([phase(-pi / 2, 0), hadamard(0)], _rz(theta))
        return [phase(lam, 0), *turn, phase(phi, 0)]
    forms = (
        [phase(phi + lam, 0)],
        [phase(lam + pi, 0), hadamard(0), phase(phi, 0)],
        [phase(phi), phase(lam + pi - phi, 0), flip(0)],
        [phase(pi), phase(lam, 0), hadamard(0), phase(phi + pi, 0)],
    )
    error = off_by(gap(theta, quarters * pi / 2))
    return [phase(quarters // 4 % 2 * pi), *forms[quarters % 4], *error]


def _disputed_u(theta: float, phi: float, lam: float) -> list[Op]:
    return [DISPUTED_PHASE, *_u(theta, phi, lam)]


def _rzz(angle: float) -> list[Op]:
    return conjugated([flip(1, 0)], _rz(angle))


def _rxx(angle: float) -> list[Op]:
    return conjugated([hadamard(0), hadamard(1)], _rzz(angle))


def _ryy(angle: float) -> list[Op]:
    return conjugated([phase(-pi / 2, 0), phase(-pi / 2, 1)], _rxx(angle))


def _crz(angle: float) -> list[Op]:
    return controlled(_rz(angle), 1, [1])


def _crx(angle: float) -> list[Op]:
    return conjugated([hadamard(1)], _crz(angle))


def _cry(angle: float) -> list[Op]:
    return conjugated([phase(-pi / 2, 1)], _crx(angle))


def _prx(theta: float, phi: float) -> list[Op]:
    """A turn about an axis in the XY plane."""
    return _u(theta, phi - pi / 2, pi / 2 - phi)


def _ms(first: float, second: float, theta: float) -> list[Op]:
    return conjugated([phase(-first, 0), phase(-second, 1)], _rxx(theta))


def _cphase_at(*states: int) -> Definition:
    zeros = [flip(wire) for wire, state in enumerate(states) if not state]
    return _turning(2, lambda angle: conjugated(zeros, [phase(angle, 0, 1)]))


def many_controlled_x(width: int) -> Definition:
    """NOT on the last wire, controlled by the others."""
    return _fixed(width, flip(*range(width)))


def _cu(theta: float, phi: float, lam: float, gamma: float) -> list[Op]:
    return controlled([phase(gamma), *_u(theta, phi, lam)], 1, [1])


def _fixed(width: int, *ops: Op) -> Definition:
    return Definition(width, 0, lambda: ops)


def _turning(width: int, expand: Callable[..., Sequence[Op]]) -> Definition:
    """A gate that computes with its angles, so that they must be rounded on the way in."""

    def at(*given: float) -> list[Op]:
        angles = [small(angle) for angle in given]
        meant = [as_meant(angle) for angle in angles]
        error = sum(abs(a - b) + noise(a) for a, b in zip(angles, meant, strict=True))
        return [*expand(*meant), *off_by(error + sum(map(dispute, given)))]

    return Definition(width, len(signature(expand).parameters), at)


def _diagonal(width: int, expand: Callable[[float], Sequence[Op]]) -> Definition:
    """A gate whose angle reaches the tape as written, so that a power of it is taken first."""
    return Definition(width, 1, lambda angle: [*expand(small(angle)), *off_by(dispute(angle))])


def _with_controls(count: int, base: Definition) -> Definition:
    def expand(*angles: float) -> list[Op]:
        return controlled(base.expand(*angles), base.width, [1] * count)

    return Definition(base.width + count, base.angles, expand if base.angles else cache(expand))


def _relative_phase_toffolis() -> dict[str, Definition]:
    t, tdg = phase(pi / 4, 0), phase(-pi / 4, 0)
    three = conjugated([hadamard(0), t, flip(2, 0), tdg], [flip(1, 0)])
    ends = conjugated([hadamard(0), t], [flip(3, 0)])
    four = [*ends, *[flip(1, 0), t, flip(2, 0), tdg] * 2, *ends]
    return {
        "rccx": _fixed(3, *moved(three, (2, 0, 1))),
        "rc3x": _fixed(4, *moved(four, (3, 0, 1, 2))),
    }


_SQRT_X = power([flip(0)], 0.5)
STANDARD = {
    "id": _fixed(1),
    "x": _fixed(1, flip(0)),
    "y": _fixed(1, phase(pi / 2), phase(pi, 0), flip(0)),
    "z": _fixed(1, phase(pi, 0)),
    "h": _fixed(1, hadamard(0)),
    "s": _fixed(1, phase(pi / 2, 0)),
    "sdg": _fixed(1, phase(-pi / 2, 0)),
    "t": _fixed(1, phase(pi / 4, 0)),
    "tdg": _fixed(1, phase(-pi / 4, 0)),
    "sx": _fixed(1, *_SQRT_X),
    "sxdg": _fixed(1, *inverse(_SQRT_X)),
    "swap": _fixed(2, swap(0, 1)),
    "iswap": _fixed(2, phase(pi / 2, 0), phase(pi / 2, 1), phase(pi, 0, 1), swap(0, 1)),
    "gphase": _diagonal(0, lambda angle: [phase(angle)]),
    "p": _diagonal(1, lambda angle: [phase(angle, 0)]),
    "rx": _turning(1, _rx),
    "ry": _turning(1, _ry),
    "rz": _diagonal(1, _rz),
    "rxx": _turning(2, _rxx),
    "ryy": _turning(2, _ryy),
    "rzz": _turning(2, _rzz),
    "u": _turning(1, _u),
    "u0": _turning(1, lambda duration: []),
    "u2": _turning(1, lambda phi, lam: _disputed_u(pi / 2, phi, lam)),
    "u3": _turning(1, _disputed_u),
    "cu": _turning(2, _cu),
    "crz": _turning(2, _crz),
    "crx": _turning(2, _crx),
    "cry": _turning(2, _cry),
    "prx": _turning(1, _prx),
    "gpi": _turning(1, lambda phi: [phase(pi / 2), *_prx(pi, phi)]),
    "gpi2": _turning(1, lambda phi: _prx(pi / 2, phi)),
    "ms": _turning(2, _ms),
    "xy": _turning(2, lambda angle: [*_rxx(-angle / 2), *_ryy(-angle / 2)]),
    "pswap": _turning(2, lambda angle: [*conjugated([flip(1, 0)], [phase(angle, 0)]), swap(0, 1)]),
    "ecr": _fixed(2, phase(-pi / 4), phase(pi / 2, 0), *moved(_SQRT_X, [1]), flip(0, 1), flip(0)),
    **{f"cphaseshift{a}{b}": _cphase_at(a, b) for a, b in ((0, 0), (0, 1), (1, 0))},
    **_relative_phase_toffolis(),
}
_ONE_CONTROL = ("x", "y", "z", "h", "s", "sdg", "sx", "swap", "p")
_CONTROLLED = {
    **{f"c{name}": (1, name) for name in _ONE_CONTROL},
    "ccx": (2, "x"),
    "ccz": (2, "z"),
    "c3x": (3, "x"),
    "c4x": (4, "x"),
    "c3sqrtx": (3, "sx"),
    "cu3": (1, "u"),
}
STANDARD |= {name: _with_controls(n, STANDARD[base]) for name, (n, base) in _CONTROLLED.items()}
_SYNONYMS = {
    "U": "u3",
    "CX": "cx",
    "c3sx": "c3sqrtx",
    "rcccx": "rc3x",
    "u1": "p",
    "cu1": "cp",
    "phase": "p",
    "cphase": "cp",
    "i": "id",
    "cnot": "cx",
    "ccnot": "ccx",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cv": "csx",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
}
STANDARD |= {name: STANDARD[same] for name, same in _SYNONYMS.items()}

_ROWS = {gate.name.lower(): gate for gate in Gate if gate.name.lower() in STANDARD}
SINGLE_ROWS = _ROWS | {name: _ROWS[same] for name, same in _SYNONYMS.items() if same in _ROWS}
"""The standard gates that the netlist has as they are."""
