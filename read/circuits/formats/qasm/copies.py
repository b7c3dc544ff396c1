"""The gates of a copy of a standard library that lies beside a file. The copy's text decides.

Where its gate has the standard gate's whole matrix, at the very angles of a use, the standard gate
is read in its place. So a Toffoli stays one gate, and is not the fifteen of its definition.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from .....netlist.errors import ToffolioError
from ...comparison import allowance, difference, global_phase, in_place_of
from ...operations import Op, phase
from ...rounding import small
from ...tape import Tape
from ..standard import DISPUTED_PHASE, STANDARD, Definition
from .gates import CACHED_EXPANSIONS, Application, Body, KnownGates
from .shapes import as_u
from .values import Qubits

U_CONVENTIONS = (
    STANDARD["u"],
    Definition(1, 3, lambda t, *rest: [phase(small(t) / 2), *STANDARD["u"].expand(t, *rest)]),
)
"""U as Qiskit has it, and as OpenQASM 3 has it now, which is e^(i theta/2) times that."""

_WRITTEN_WITH_U = ("x", "y", "h")
_KNOWN_VARIANTS = {("qelib1.inc", "cu3")}
"""A user is told to put a copy there to choose this gate, so a difference is no news."""

Form = tuple[float | int, ...]
"""The three angles of a U. A float is a constant, and an int is the number of a parameter."""


class _Parameter(float):
    """Any arithmetic gives a plain float. So where one of these comes out, it was passed on."""


class Copy:
    """Takes each gate of a copy as it is defined, and compares it with the standard gate."""

    def __init__(
        self,
        name: str,
        gates: KnownGates,
        standard: Mapping[str, Definition],
        u: Definition,
        tape: Tape,
    ) -> None:
        self._name, self._gates, self._tape = name, gates, tape
        self._standard = dict(standard)
        self._replacements: dict[str, Callable[..., list[Op] | None]] = {}
        self._forms: dict[str, Form | None] = {}
        gates.library = {key: _undisputed(gate) for key, gate in standard.items()} | {"U": u}

    def compare(self, body: Body) -> None:
        """Let the standard gate stand in for the one just defined, wherever the two are equal."""
        name, own = body.name, self._gates.defined[body.name]
        self._forms[name] = self._form_of(body) if own.width == 1 else None
        known = self._standard.get(name)
        if known is None or (known.width, known.angles) != (own.width, own.angles):
            return

        @lru_cache(CACHED_EXPANSIONS, typed=True)
        def replacement(*angles: float) -> list[Op] | None:
            ops, others = own.expand(*angles), _undisputed(known).expand(*angles)
            found = difference(ops, others, own.width)
            is_same = found.distance <= allowance(ops, others)
            return in_place_of(ops, others, found) if is_same else None

        def expand(*angles: float) -> Sequence[Op]:
            ops = replacement(*angles)
            return own.expand(*angles) if ops is None else ops

        self._replacements[name] = replacement
        self._gates.defined[name] = replace(own, expand=expand)

    def in_phase(self) -> int:
        """How many of the gates that are one U each come out with their standard phase."""
        return sum(self._is_standard(name) is True for name in _WRITTEN_WITH_U)

    def lend_to(self, gates: KnownGates) -> None:
        """Give its gates to the program that includes it."""
        for name, gate in (self._gates.copied | self._gates.defined).items():
            gates.copied[name] = replace(gate, expand=partial(self._used, name, gate))
            gates.as_standard.pop(name, None)
            if (is_in_phase := self._is_standard(name)) is not None:
                gates.as_standard[name] = is_in_phase

    def _used(self, name: str, gate: Definition, *angles: float) -> Sequence[Op]:
        replacement, known = self._replacements.get(name), self._standard.get(name)
        if known and replacement and (ops := replacement(*angles)) is not None:
            is_disputed = math.isnan(global_phase(known.expand(*angles)))
            return [DISPUTED_PHASE, *ops] if is_disputed else ops
        if known and name in self._gates.defined and (self._name, name) not in _KNOWN_VARIANTS:
            self._tape.notes[f"{self._name} {name}"] = (
                f"{name} is read as the {self._name} beside the file defines it, "
                "which is not the standard gate."
            )
        return gate.expand(*angles)

    def _is_standard(self, name: str) -> bool | None:
        """None unless it is the standard gate at every angle. True if its phase is too."""
        if name not in self._replacements:
            return None
        known = self._standard[name]
        if known.angles:
            form = self._forms[name]
            return False if form and _same(form, _standard_form(name)) else None
        with suppress(ToffolioError):  # Only a use of the gate is an error.
            ops = self._replacements[name]()
            if ops is not None and not any(op.error for op in ops):
                return len(ops) == len(_undisputed(known).expand())
        return None

    def _form_of(self, body: Body) -> Form | None:
        """The U that a gate is up to a phase, if it only passes its parameters on to one."""
        calls = [each for each in body.applications if each.name != "gphase" or each.modifiers]
        if len(calls) != 1 or "gphase" in self._gates.defined:
            return None
        (call,) = calls
        inner = self._form_called(call)
        parameters = {name: _Parameter(1) for name in body.angles}
        places = {id(each): i for i, each in enumerate(parameters.values())}
        hidden = {**body.scope, **dict.fromkeys(body.angles, Qubits(()))}
        with suppress(ToffolioError):
            self._gates.defined[body.name].expand(*parameters.values())  # Its operands must fit.
            arguments: list[float] = []
            for angle in call.angles:
                place = places.get(id(angle({**body.scope, **parameters})))
                # An expression that reads a hidden parameter raises an error.
                arguments.append(float(angle(hidden)) if place is None else place)
            return inner and tuple(arguments[x] if isinstance(x, int) else x for x in inner)
        return None

    def _form_called(self, call: Application) -> Form | None:
        modifiers = [modifier for modifier, _ in call.modifiers]
        if call.name == "gphase":
            return _standard_form("p") if modifiers == ["ctrl"] else None
        if modifiers or call.name in self._gates.copied:
            return None
        if call.definition is self._gates.library.get(call.name):
            return _standard_form("rz" if call.name == "Rz" else call.name)
        return self._forms.get(call.name)


def _standard_form(name: str) -> Form | None:
    shape = as_u(name)
    return shape and tuple(float(a) if i < 0 else i for a, i in zip(*shape, strict=True))


def _same(form: Form, other: Form | None) -> bool:
    return form == other and list(map(type, form)) == list(map(type, other))


def _undisputed(gate: Definition) -> Definition:
    """Within a copy each gate has one phase, whatever toolchains make of it."""
    return replace(
        gate, expand=lambda *angles: [op for op in gate.expand(*angles) if not math.isnan(op.angle)]
    )
