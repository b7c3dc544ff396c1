"""What a line of flat OpenQASM means once its numbers are taken out, as in `cx a[], b[];`."""

import re
from collections.abc import Container
from math import pi
from typing import NamedTuple

from .....netlist.gates import ARITY, NONE, Gate
from ...tape import READ, RESET, Tape
from ..standard import SINGLE_ROWS
from .expressions import Scope
from .turns import BLANK, LONGEST_RUN
from .values import Bits, Qubits

OTHER, RUN = BLANK - 1, BLANK - 2
"""The kinds of a line that needs the full grammar, and of one that gives a run of rows."""
ANGLES = "\0"
"""Stands for a gate's angles and their brackets. No text holds it."""

_ITEM = r"(\w+(?:\[\])?|\$)"
_GATE = re.compile(
    rf"""(?:if\ ?\({_ITEM}(?:\ ?==\ ?1)?\)\ )?
    (\w+)({ANGLES})?\ +{_ITEM}(?:,\ ?{_ITEM})?(?:,\ ?{_ITEM})?;""",
    re.VERBOSE,
)
_ASSIGNED = re.compile(rf"{_ITEM} = measure {_ITEM};")
_ARROW = re.compile(rf"measure {_ITEM} -> {_ITEM};")


class Operand(NamedTuple):
    """A wire or a memory cell: `first`, plus an index that must be below `size`."""

    first: int = NONE
    size: int = 1
    slot: int = NONE
    """Which of the line's indices that is, if there is one."""


class Shape(NamedTuple):
    """A row's kind, its three wires and its memory cell. A RUN has its kinds, or else angles."""

    kind: int
    operands: tuple[Operand, ...] = (Operand(),) * 4
    run: tuple[int, ...] = (BLANK,) * LONGEST_RUN
    euler: tuple[float, ...] = (0, 0, 0)
    """The gate is U at these three angles, apart from those that the line gives."""
    given: tuple[int, ...] = (NONE, NONE, NONE)
    """For each of the three, which of the line's angles it is."""
    name: str = ""
    """Of the gate."""

    @property
    def angles(self) -> int:
        """How many angles the line gives."""
        return 1 + max(self.given)


def _run(*kinds: int) -> Shape:
    return Shape(RUN, run=(*kinds, *[BLANK] * (LONGEST_RUN - len(kinds))))


_PHASE = Shape(RUN, given=(NONE, NONE, 0))
_SHAPES = {
    **{name: Shape(gate) for name, gate in SINGLE_ROWS.items()},
    "reset": Shape(RESET),
    "id": _run(),
    "y": _run(Gate.Z, Gate.X),
    "sx": _run(Gate.H, Gate.S, Gate.H),
    "sxdg": _run(Gate.H, Gate.SDG, Gate.H),
    **dict.fromkeys(("rz", "p", "u1"), _PHASE),
    "rx": Shape(RUN, euler=(0, -pi / 2, pi / 2), given=(0, NONE, NONE)),
    "ry": Shape(RUN, given=(0, NONE, NONE)),
    "u2": Shape(RUN, euler=(pi / 2, 0, 0), given=(NONE, 0, 1)),
    **dict.fromkeys(("u3", "u", "U"), Shape(RUN, given=(0, 1, 2))),
}


def as_u(name: str) -> tuple[tuple[float, ...], tuple[int, ...]] | None:
    """The `euler` and `given` of a gate with angles, if the fast path takes it."""
    shape = _SHAPES.get(name)
    return (shape.euler, shape.given) if shape and shape.angles else None


def shape_of(line: str, scope: Scope, defined: Container[str], tape: Tape) -> Shape:
    """The shape of a line, given the names and the gates that the file has declared."""
    line = line.strip()
    if not line or line.startswith("//"):
        return Shape(tape.comment_kind(line[2:]) or BLANK)
    groups: tuple[int | None, ...]
    if match := _ASSIGNED.fullmatch(line):
        shape, groups = Shape(READ), (2, None, None, 1)
    elif match := _ARROW.fullmatch(line):
        shape, groups = Shape(READ), (1, None, None, 2)
    elif (match := _GATE.fullmatch(line)) and match[2] in _SHAPES and match[2] not in defined:
        shape, groups = _SHAPES[match[2]], (4, 5, 6, 1)
        arity = 1 if shape.kind in (RUN, RESET) else ARITY[Gate(shape.kind)]
        fits = arity == 3 - match.group(4, 5, 6).count(None) and bool(match[3]) == bool(
            shape.angles
        )
        if not fits or (match[1] and shape.kind in (RUN, RESET) and shape is not _PHASE):
            return Shape(OTHER)
    else:
        return Shape(OTHER)
    operands = []
    for group, expected in zip(groups, (Qubits, Qubits, Qubits, Bits), strict=True):
        if group is None or match[group] is None:
            operands.append(Operand())
            continue
        name = match[group].removesuffix("[]")
        value, indexed = scope.get(name), match[group][-1] in "]$"
        items = value.items if isinstance(value, Qubits | Bits) else None
        if not (isinstance(value, expected) and isinstance(items, range)):
            return Shape(OTHER)
        if not indexed and len(items) > 1:
            return Shape(OTHER)
        earlier = line[: match.start(group)]
        slot = earlier.count("[") + earlier.count("$") if indexed else NONE
        operands.append(Operand(items.start, len(items), slot))
    return shape._replace(operands=tuple(operands), name=match[2] if match.re is _GATE else "")
