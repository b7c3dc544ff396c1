"""Turns a sequence of steps into a run from the all-zero state."""

from collections.abc import Sequence

from ...netlist.building.blocks import subcircuit
from ...netlist.building.builder import Builder
from ...netlist.building.gradient import prepare_gradient
from ...netlist.circuit import Circuit
from ...netlist.contracts.actions import Action, Evolution, Layers, Reflect, Start, Step, Steps
from ...netlist.register import Role
from ..arithmetic.bits import xor_constant
from ..compose import apply, declare
from ..oracles.room import room
from ..problems.energy import Energy
from ..steps.amplify import amplification, mark
from ..steps.rotations import reflect
from ..steps.trotter import evolution, evolve

Repeats = Sequence[tuple[Circuit, int]]
"""Circuits, each with how many times it runs."""
_FROM_ZERO = {Role.INPUT: Role.GARBAGE, Role.ZERO: Role.GARBAGE, Role.GRADIENT: Role.OWN_GRADIENT}


def heuristic(c: Builder, steps: Repeats, start: int | None = None) -> Circuit:
    """The steps in turn, from the equal superposition or a given state. It takes a gradient."""
    size = len(steps[0][0].register("spins"))
    return subcircuit(c, _in_turn, ((subcircuit(c, _start, size, start), 1), *steps))


def _start(c: Builder, size: int, start: int | None) -> None:
    spins = c.register("spins", size)
    if start is None:
        c.h(*spins)
    else:
        xor_constant(c, start, spins)
    c.promise(action=Start(start))


def _in_turn(c: Builder, steps: Repeats) -> None:
    registers = declare(c, [step for step, _ in steps])
    for step, times in steps:
        apply(c, registers, step, times)
    listed = (Step(_action(step), times, _sizes(step)) for step, times in steps if times)
    c.promise(action=Steps(tuple(listed)))


def _action(step: Circuit) -> Action:
    assert step.contract is not None
    assert step.contract.action is not None
    return step.contract.action


def _sizes(step: Circuit) -> tuple[int, int, int]:
    """Only a block that has a twin changes its size when it is inverted or made unitary."""
    if any((block.origin or block).twin for block in step.blocks()):
        return step.size, step.inverse.size, step.unitary.size
    return step.size, step.size, step.size


def evolved(
    c: Builder, energy: Energy, layers: Layers, bits: int, power: int = 1, start: int | None = None
) -> tuple[Circuit, Evolution]:
    """The heuristic that evolves through the layers, and the definition that it promises."""
    step = subcircuit(c, evolve, energy, layers, bits, power)
    return heuristic(c, [(step, 1)], start), evolution(energy, layers, bits, power)


def amplified(c: Builder, energy: Energy, inner: Circuit, threshold: float, rounds: int) -> Circuit:
    """A heuristic, then rounds of marking good states and reflecting about what it prepares."""

    def marking(c: Builder) -> None:
        mark(c, c.register("spins", energy.size), energy=energy, threshold=threshold)
        c.promise(action=amplification(energy, threshold, None))

    def reflection(c: Builder) -> None:
        kept = [each for each in inner.registers if not each.is_gradient]
        wires = [wire for each in kept for wire in c.register(each.name, len(each))]
        reflect(c, wires, room(c, energy.size))
        c.promise(action=Reflect())

    good, zero = subcircuit(c, marking), subcircuit(c, reflection)
    one_round = subcircuit(c, _in_turn, ((good, 1), (inner, -1), (zero, 1), (inner, 1)))
    return subcircuit(c, _in_turn, ((inner, 1), (one_round, rounds)))


def run(c: Builder, energy: Energy, body: Circuit, action: Action | None = None) -> None:
    """Make `c` a whole run: prepare the gradient, if there is one, and call the heuristic.

    Without a definition of the whole, it promises to be the heuristic's steps.
    """
    registers = declare(c, [body], _FROM_ZERO)
    prepare_gradient(c, registers.get("gradient", ()))
    apply(c, registers, body)
    c.promise(action=action or _action(body), value=energy.value())
