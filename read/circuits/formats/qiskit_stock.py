"""Tells whether a Qiskit gate is exactly as Qiskit makes it, and so means what Qiskit documents.

A class does not show that: it can be subclassed, and an instance can be given another definition.
So the class must be Qiskit's very own, and any definition that the instance holds must be, gate for
gate, the one that Qiskit gives a fresh instance.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from ....netlist import limits

_MOST_INNER_CONTROLS = 3
"""For a gate that was controlled twice, as in CCZGate().control(5). Each try is a synthesis."""


@cache
def _examples() -> dict[type, Any]:
    """An instance of each of Qiskit's standard gates, by its class and by that of its singleton."""
    from qiskit.circuit import Gate, library

    gates = [*library.get_standard_gate_name_mapping().values(), library.C3XGate()]
    gates += [library.C4XGate()]
    return {
        kind: gate
        for gate in gates
        if isinstance(gate, Gate)
        for kind in (type(gate), gate.base_class)
    }


@cache
def _any_width() -> dict[type, str]:
    """The classes that take a number of controls, with the name of the gate that they control."""
    from qiskit.circuit import library

    names = {"MCXGate": "x", "MCXGrayCode": "x", "MCPhaseGate": "p", "MCU1Gate": "p"}
    return {getattr(library, kind): base for kind, base in names.items() if hasattr(library, kind)}


def documented(gate: Any) -> tuple[str, int]:
    """What a stock gate is when its controls are closed: a name, and the controls to add to it."""
    if type(gate) in _any_width():
        return _any_width()[type(gate)], gate.num_ctrl_qubits
    name = _examples()[type(gate)].name
    return ("x", gate.num_ctrl_qubits) if name == "mcx" else (name, 0)


def is_stock(gate: Any, depth: int = 0) -> bool:
    """Whether it is a standard gate of Qiskit's, unchanged but for its name and open controls."""
    kind = type(gate)
    if kind in _any_width():
        count, angles = gate.num_ctrl_qubits, int(_any_width()[kind] == "p")
        fits = _size(gate) == (count + 1, count, angles)
    elif (example := _examples().get(kind)) is None:
        return False
    elif not gate.mutable:
        return True
    else:
        fits = _size(gate) == _size(example)
    if not fits or has_own_methods(gate):
        return False
    if gate._definition is None:
        return True
    return _same_circuit(gate._definition, _fresh(kind, gate).definition, depth)


def has_own_methods(gate: Any) -> bool:
    """Whether the instance itself has been given one of the methods that say what it does."""
    return not vars(gate).keys().isdisjoint(("_define", "__array__", "to_matrix"))


def standard_ancestor(gate: Any) -> Any:
    """A fresh instance of the standard gate that Qiskit's own tools would take it for, if any."""
    for kind in type(gate).__mro__:
        if (example := _examples().get(kind)) is not None:
            return _fresh(example.base_class, gate)
    return None


def _size(gate: Any) -> tuple[int, int, int]:
    return gate.num_qubits, getattr(gate, "num_ctrl_qubits", 0), len(gate.params)


def _fresh(kind: type, gate: Any) -> Any:
    """With the parameters of `gate`, and closed controls."""
    if kind not in _any_width():
        example = _examples()[kind]
        return example.base_class(*[*gate.params, *example.params][: len(example.params)])
    with warnings.catch_warnings(action="ignore"):  # Some are deprecated.
        return kind(*gate.params, gate.num_ctrl_qubits)


class Controls:
    """Recognises what `gate.control(k)` returns, by making it again."""

    def __init__(self) -> None:
        self._shown: dict[tuple[str, int], Any] = {}
        """The last gate of each name and width to pass, since circuits hold many copies of one."""

    def is_stock(self, gate: Any) -> bool:
        """Whether its definition is what Qiskit makes of its base gate under closed controls."""
        from qiskit.circuit import ControlledGate

        if type(gate) is not ControlledGate or has_own_methods(gate):
            return False
        base, key = gate.base_gate, (gate.name, gate.num_qubits)
        if gate._definition is None or not _is_what_its_name_says(base, 0):
            return False
        last = self._shown.get(key)
        if (
            last is not None
            and _same_gate(base, last.base_gate, 0)
            and _same_circuit(gate._definition, last._definition, 0)
        ):
            return True
        for twin in _twins(base, gate.num_ctrl_qubits, len(gate._definition.data)):
            if _same_circuit(gate._definition, twin.definition, 0):
                self._shown[key] = gate
                return True
        return False


def _twins(base: Any, count: int, size: int) -> Iterator[Any]:
    """What Qiskit makes of a gate under controls, added in one step or in two."""
    from qiskit.exceptions import QiskitError

    def under(gate: Any, controls: int) -> Any:
        return gate.control(controls, annotated=False)

    with suppress(QiskitError):
        yield under(base, count)
        for inner in range(1, min(count, _MOST_INNER_CONTROLS + 1)):
            first = under(base, inner)
            if not is_stock(first) and len(first.definition.data) > size:
                return  # More controls only make a definition longer.
            yield under(first, count - inner)


def _is_what_its_name_says(gate: Any, depth: int) -> bool:
    """Qiskit controls a gate that it knows by its name, so a namesake would be mistaken for it."""
    from qiskit.circuit import ControlledGate, Gate, SessionEquivalenceLibrary
    from qiskit.circuit.library import get_standard_gate_name_mapping

    limits.NESTING.check(depth, "a controlled gate")
    if is_stock(gate):
        stock_name = _fresh(type(gate), gate).name
        return bool(gate._name == stock_name)
    if not isinstance(gate, Gate) or gate._directive or standard_ancestor(gate) is not None:
        return False
    if type(gate).control not in (Gate.control, ControlledGate.control) and not depth:
        return False
    is_known = gate.name in get_standard_gate_name_mapping()
    if is_known or SessionEquivalenceLibrary.has_entry(gate) or gate.definition is None:
        return False
    return all(_is_what_its_name_says(each.operation, depth + 1) for each in gate.definition.data)


def _same_gate(one: Any, other: Any, depth: int) -> bool:
    """Qiskit's own == allows 1e-10 in each angle, and ignores a standard gate's definition."""
    limits.NESTING.check(depth, "a definition")
    if getattr(one, "ctrl_state", None) != getattr(other, "ctrl_state", None):
        return False
    if is_stock(one, depth + 1) and is_stock(other, depth + 1):
        return documented(one) == documented(other) and list(one.params) == list(other.params)
    if type(one) is not type(other) or standard_ancestor(one) is not None:
        return False
    definitions = getattr(one, "definition", None), getattr(other, "definition", None)
    return _same_circuit(*definitions, depth + 1)


def _same_circuit(one: Any, other: Any, depth: int) -> bool:
    if one is None or other is None or one.global_phase != other.global_phase:
        return False
    if (one.num_qubits, len(one.data)) != (other.num_qubits, len(other.data)):
        return False
    places = dict(zip(one.qubits, other.qubits, strict=True))
    return all(
        tuple(map(places.get, mine.qubits)) == theirs.qubits
        and _same_gate(mine.operation, theirs.operation, depth)
        for mine, theirs in zip(one.data, other.data, strict=True)
    )
