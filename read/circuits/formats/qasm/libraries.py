"""What each library that a file may include says, where that differs from the standard gates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import pi

from ...operations import Op, inverse, phase
from ...rounding import TOLERANCE, small
from ...tape import Tape
from ..standard import DISPUTED_PHASE, STANDARD, Definition

Gates = dict[str, Definition]

_PHASE_DIFFERS = ("rz", "sx", "sxdg", "ch", "rxx", "rzz")
"""The text of qelib1.inc gives these another global phase than the toolchains do."""


def _changed(name: str, change: Callable[..., Sequence[Op]]) -> Definition:
    """A standard gate, whose operations and angles pass through `change`."""
    gate = STANDARD[name]
    return replace(gate, expand=lambda *angles: change(gate.expand(*angles), *angles))


def _disputed() -> Gates:
    return {name: _changed(name, lambda ops, *_: [DISPUTED_PHASE, *ops]) for name in _PHASE_DIFFERS}


def _stdgates(tape: Tape) -> Gates:
    return {name: STANDARD[name] for name in _PHASE_DIFFERS}


def _qelib1(tape: Tape) -> Gates:
    def noted(ops: Sequence[Op], theta: float, phi: float, lam: float) -> Sequence[Op]:
        if abs(math.remainder(phi + lam, 4 * pi)) > TOLERANCE:
            tape.notes["cu3"] = (
                "cu3 is read as in Qiskit's qelib1.inc. The first qelib1.inc puts another phase "
                "on the control. To use that one, put it in the circuit's folder."
            )
        return ops

    return _disputed() | {"cu3": _changed("cu3", noted)}


def _hqslib1(tape: Tape) -> Gates:
    """Quantinuum's. Its cu3 is that of the first qelib1.inc, and its c3sqrtx turns backwards."""

    def interaction(*angles: float) -> list[Op]:
        turns = zip(("rxx", "ryy", "rzz"), angles, strict=True)
        return [op for name, angle in turns for op in STANDARD[name].expand(angle)]

    def first_cu3(ops: Sequence[Op], theta: float, phi: float, lam: float) -> list[Op]:
        return [*ops, phase(-(small(phi) + small(lam)) / 2, 0)]

    return _disputed() | {
        "Rz": STANDARD["rz"],
        "U1q": STANDARD["prx"],
        "RZZ": STANDARD["rzz"],
        "ZZ": Definition(2, 0, lambda: STANDARD["rzz"].expand(pi / 2)),
        "Rxxyyzz": Definition(2, 3, interaction),
        "cu3": _changed("cu3", first_cu3),
        "c3sqrtx": _changed("c3sqrtx", inverse),
    }


LIBRARIES: dict[str, tuple[int, Callable[[Tape], Gates]]] = {
    "stdgates.inc": (3, _stdgates),
    "qelib1.inc": (2, _qelib1),
    "hqslib1.inc": (2, _hqslib1),
    "hqslib1_dev.inc": (2, _hqslib1),
}
"""The version of OpenQASM that each belongs to, and its gates."""
