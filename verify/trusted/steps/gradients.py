"""The phase gradient: how a run prepares it, and how an addition into it turns the phase.

On w wires it is the sum of e^(-i pi k / 2^w) |k>. Add v to k, and negate the amplitude for each
overflow: the sum is the same as before, times e^(i pi v / 2^w). Its top wires are a gradient too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr, constant, names, substitute, var
from ....netlist.gates import GATE, NONE, OUTCOME, Gate, Gates
from ....netlist.register import Register, Role, Wire
from ..spans import contract_of
from .errors import NotShownError

FLOAT_ERROR = Fraction(1, 2**52)
"""The share by which `angle / math.tau` may be off: 2^-53 from rounding, and less from tau."""
_FIXED_TURNS: dict[int, Fraction] = {
    Gate.S: Fraction(1, 4),
    Gate.SDG: Fraction(-1, 4),
    Gate.T: Fraction(1, 8),
    Gate.TDG: Fraction(-1, 8),
}
ROTATIONS = (*_FIXED_TURNS, Gate.RZ)


def turns_of(gate: int, angle: float) -> tuple[Fraction, Fraction]:
    """How far a rotation turns the state 1, and a bound on the error of that. RZ has the angle."""
    if gate != Gate.RZ:
        return _FIXED_TURNS[gate], Fraction(0)
    turns = Fraction(angle / math.tau)
    return turns, abs(turns) * FLOAT_ERROR


def past_preparation(circuit: Circuit) -> tuple[Gates, Fraction]:
    """Its own gates after those that make its gradient, and how far that state is off, in turns.

    They are its first gates: an H on each wire, and then rotations.
    """
    missing: dict[Wire, Fraction] = {
        wire: Fraction(-(1 << place), 2 << len(register))
        for register in circuit.registers
        if register.role == Role.OWN_GRADIENT
        for place, wire in enumerate(register.wires)
    }
    ops, angles = circuit.gates.ops, circuit.gates.angles
    spread: set[Wire] = set()
    rows, used, error = 0, 0, Fraction(0)
    for gate, wire, outcome in map(np.ndarray.tolist, ops[:, [GATE, 1, OUTCOME]]):
        if outcome == NONE and gate == Gate.H and wire in missing and wire not in spread:
            spread.add(wire)
        elif outcome == NONE and gate in ROTATIONS and wire in spread:
            turns, inexact = turns_of(gate, angles[used] if gate == Gate.RZ else 0.0)
            used += gate == Gate.RZ
            missing[wire] -= turns
            error += inexact
        else:
            break
        rows += 1
    if unprepared := missing.keys() - spread:
        label = circuit.labels[min(unprepared)]
        raise NotShownError(circuit, f"does not start by preparing {label} as a phase gradient")
    # With the best global phase, each half of a wire's state is off by half of what is missing.
    error += sum(abs(each - round(each)) for each in missing.values()) / Fraction(2)
    return Gates(ops[rows:], angles[used:]), error


def is_gradient_on(wires: Sequence[Wire], gradients: Sequence[Register]) -> bool:
    """Whether these are the top wires of one of the gradients, in order."""
    return any(list(each.wires[-len(wires) :]) == list(wires) for each in gradients)


@dataclass(frozen=True)
class Addition:
    """A block, under the contract that it adds `steps` to a gradient and changes nothing else."""

    block: Circuit
    steps: Expr


def promiser(block: Circuit) -> Circuit | None:
    """The block if it has a contract, or else what it is said to undo, on the same registers."""
    source = block if block.contract else block.origin or block.provenance.inverse_of
    if source is None or source.contract is None:
        return None
    ours, theirs = ([each.name for each in circuit.registers] for circuit in (block, source))
    return source if ours == theirs else None


def as_addition(block: Circuit, target: Register) -> Addition | None:
    """A guess, from what the block or its inverse promises. The prover must confirm it."""
    source = promiser(block)
    if source is None or not block.is_bit_level:
        return None
    if (end := contract_of(source).outputs.get(target.name)) is None:
        return None
    steps = substitute(end if source is block else -end, {target.name: constant(0)})
    total = var(target.name) + steps
    # A gradient holds every value, so no condition may read it.
    requires = (c for c in contract_of(source).requires if target.name not in names("var", c))
    contract = Contract({target.name: total}, tuple(requires), sign=total >> len(target))
    # Every register is an input, and the gradient is unsigned, whatever the block calls them.
    registers = tuple(
        Register(each.name, each.wires, signed=each.signed and each is not target)
        for each in block.registers
    )
    return Addition(replace(block, registers=registers, contract=contract), steps)
