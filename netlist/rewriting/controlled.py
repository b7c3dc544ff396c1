"""Puts a circuit under a control, with its contract."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import count, groupby

import numpy as np

from ..angles import EIGHTHS_OF_A_TURN
from ..arguments import specialised
from ..circuit import Call, Circuit
from ..contracts.contract import Action, Contract, stated
from ..contracts.expr import Expr, final, names, var, where
from ..errors import ToffolioError, ToffolioWarning
from ..gates import COLUMNS, NONE, Gate, Gates
from ..provenance import Provenance
from ..register import Register, Role, Wire
from .pairing import Doubts, Item, paired
from .shared_phase import unwanted_phase

_CONTROL = 0
_ONE_MORE = {
    Gate.X: Gate.CX,
    Gate.CX: Gate.CCX,
    Gate.SWAP: Gate.CSWAP,
    Gate.Z: Gate.CZ,
    Gate.CZ: Gate.CCZ,
}
_AROUND_CX = (Gate.S, Gate.H, Gate.T), (Gate.TDG, Gate.H, Gate.SDG)
_NEAR = 1e-10
"""A phase that is summed over a million gates is off by no more, so this near it is exact."""
_NOISE = 1e-13
"""What doubles leave in a phase of a few thousand gates. It is not counted as rounding."""


def controlled(circuit: Circuit) -> Circuit:
    """See `Circuit.controlled`."""
    if circuit.tolerance:
        raise ToffolioError(
            f"the rotations of {circuit.name} are synthesised up to a phase, which a control would "
            "show. Control the exact circuit, and synthesise that."
        )
    circuit = specialised(circuit)
    taken = {register.name for register in circuit.registers}
    name = next(n for i in count(1) if (n := f"control{i if i > 1 else ''}") not in taken)
    if name != "control":
        note = f"{circuit.name} has a register called control, so the new one is {name}."
        warnings.warn(note, ToffolioWarning, 3)

    @cache
    def block(inner: Circuit, doubts: Doubts, angle: float = 0.0) -> Circuit:
        source = inner._without_measurements("controlled")
        own = {w for each in source.registers if each.role == Role.OWN_GRADIENT for w in each.wires}
        scratch = source.width + 1
        items = _turn(angle)
        for _, run in groupby(paired(source, doubts), _fan_out_key):
            (item, its_doubts), *more = run
            prepares = item.block is None and own.issuperset(item.wires)
            item = item._replace(wires=tuple(wire + 1 for wire in item.wires))
            if its_doubts is None or prepares:
                items.append(item)
            elif item.block:
                callee = block(item.block, its_doubts)
                wires = (_CONTROL, *item.wires, scratch)[: callee.width]
                items.append(item._replace(wires=wires, block=callee))
            else:
                items += _under_control(item, [each.wires[-1] + 1 for each, _ in more], scratch)
        return replace(_assembled(source, name, items), rounding=inner.rounding)

    contract = circuit.contract and _contract(circuit.contract, var(name))
    found = unwanted_phase(circuit)
    gap = math.remainder(found.angle, math.pi / 4)
    gap = gap if abs(gap) <= _NEAR else 0.0
    return replace(
        block(circuit, Doubts(), found.angle - gap),
        rounding=circuit.rounding + found.error + (abs(gap) if abs(gap) > _NOISE else 0.0),
        contract=contract,
        provenance=Provenance(circuit.notes, circuit.variables),
    )


def _fan_out_key(pair: tuple[Item, Doubts | None]) -> object:
    """Equal for CXs from one wire that need the control, since one AND serves them all."""
    item, doubts = pair
    return item.wires[0] if item.gate == Gate.CX and doubts is not None else object()


def _under_control(item: Item, more_targets: list[Wire], scratch: Wire) -> Iterator[Item]:
    gate, (first, *rest) = item.gate, item.wires
    if gate in _ONE_MORE and not more_targets:
        yield Item(_ONE_MORE[gate], (_CONTROL, *item.wires))
    elif gate == Gate.H:
        before, after = ([Item(each, item.wires) for each in gates] for gates in _AROUND_CX)
        yield from (*before, Item(Gate.CX, (_CONTROL, first)), *after)
    else:
        yield Item(Gate.AND, (_CONTROL, first, scratch))
        yield Item(
            Gate.CCX if gate in (Gate.AND, Gate.UNAND) else gate, (scratch, *rest), item.angle
        )
        yield from (Item(gate, (scratch, target)) for target in more_targets)
        yield Item(Gate.UNAND, (_CONTROL, first, scratch))


def _turn(angle: float) -> list[Item]:
    """The control's own phase that cancels an angle."""
    eighths = -angle / (math.pi / 4)
    if eighths.is_integer():
        return [Item(gate, (_CONTROL,)) for gate in EIGHTHS_OF_A_TURN[int(eighths) % 8]]
    return [Item(Gate.RZ, (_CONTROL,), -angle)]


def _assembled(source: Circuit, name: str, items: list[Item]) -> Circuit:
    ops = np.full((len(items), COLUMNS), NONE, np.int32)
    for row, item in zip(ops, items, strict=True):
        wires = () if item.block else item.wires
        row[: 1 + len(wires)] = (item.gate, *wires)
    angles = np.array([item.angle for item in items if item.gate == Gate.RZ])
    calls = (Call(i.block, np.array(i.wires, np.int32), i.repeat) for i in items if i.block)
    moved = (replace(each, wires=tuple(w + 1 for w in each.wires)) for each in source.registers)
    width = 1 + max([source.width, *(max(item.wires) for item in items)])
    registers = (Register(name, (_CONTROL,)), *moved)
    return Circuit(f"controlled {source.name}", registers, width, Gates(ops, angles), tuple(calls))


def _contract(contract: Contract, on: Expr) -> Contract:
    """Of the same extent, so that what only limits the inputs still promises nothing."""
    if stated(contract) == "inputs":
        return contract
    bounded = sorted(names("final", *contract.ensures))
    action = contract.action
    if action and action.kind == "phase" and action.energy:
        action = replace(action, energy=replace(action.energy, expr=on * action.energy.expr))
    elif action:  # No definition of a matrix has a control, so only its blocks can be checked.
        action = Action("steps")
    return replace(
        contract,
        outputs={name: where(on, value, var(name)) for name, value in contract.outputs.items()},
        ensures=(
            *(where(on, condition, 1) for condition in contract.ensures),
            *(on | (final(name) == var(name)) for name in bounded),
        ),
        sign=None if contract.sign is None else on & contract.sign,
        action=action,
        value=None,
    )
