"""Matches what a call passes with the registers of its block: wires, or classical values."""

from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np

from ..circuit import Circuit
from ..contracts.expr import Expr, names
from ..contracts.syntax import expression
from ..errors import ToffolioError, brief
from ..gates import ARITY, GATE, WIRES, Gate
from ..register import Register, Role, Wire
from ..structure import ADDRESS, INDEX
from .assertions import require_free, require_known


def passed_to(
    block: Circuit, arguments: Sequence[Any], callers: Sequence[Register]
) -> tuple[list[Wire], dict[str, Expr]]:
    """The wires for the block's registers of qubits, end to end, and the values for the others."""
    registers, values = block.registers, {}
    if block.classical and len(arguments) == len(registers):
        given = dict(zip((each.name for each in registers), arguments, strict=True))
        for each in registers:
            if each.role is Role.CLASSICAL:
                values[each.name] = _value_for(each, given.pop(each.name), callers)
        registers, arguments = tuple(map(block.register, given)), list(given.values())
    groups: list[Any] = [each if isinstance(each, Iterable) else [each] for each in arguments]
    widths, needed = list(map(len, groups)), list(map(len, registers))
    if widths != needed:
        raise ToffolioError(
            f"{block.name} has registers of widths {needed}, but was given {widths}. "
            "Pass wires for each, in order."
        )
    return list(chain.from_iterable(groups)), values


def require_only_controls(circuit: Circuit) -> None:
    """Refuse a classical wire that is used as a qubit."""
    passed = (wire for call in circuit.calls for wire in call.wires.tolist())
    for wire in sorted(set(circuit.classical).intersection(passed)):
        raise ToffolioError(
            f"{circuit.name}: {circuit.labels[wire]} is classical, but is passed as a qubit. "
            "Pass an expression of its register, to a classical one."
        )
    ops = circuit.gates.ops
    is_classical = np.isin(ops[:, WIRES], circuit.classical)
    for gate in map(Gate, np.unique(ops[is_classical.any(axis=1), GATE]).tolist()):
        used = is_classical[ops[:, GATE] == gate, : ARITY[gate]]
        targets = used[:, -2:] if gate in (Gate.SWAP, Gate.CSWAP) else used[:, -1:]
        is_misused = used.all(axis=1) if gate in (Gate.CZ, Gate.CCZ) else targets.any(axis=1)
        if is_misused.any():
            raise ToffolioError(
                f"{circuit.name}: {gate.name} acts on a classical wire. "
                "Use such wires only to control gates on qubits."
            )


def _value_for(register: Register, given: object, callers: Sequence[Register]) -> Expr:
    if not isinstance(given, Expr | str | Integral):
        raise ToffolioError(
            f"{register.name} is classical, but is given {brief(given)}. "
            "Give an integer, or an expression of index."
        )
    value = expression(given if isinstance(given, Expr | str) else int(given))
    own = [INDEX, ADDRESS] if register.words > 1 else [INDEX]
    classical = [each.name for each in callers if each.role is Role.CLASSICAL]
    require_known(names("var", value), [*own, *classical])
    require_known(names("final", value), ())
    for name in own:
        require_free(name, callers, value)
    return value
