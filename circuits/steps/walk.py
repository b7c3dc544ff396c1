"""The qubitised Hamiltonian walk, with a driver and slowed down if asked (sections II D, III C)."""

from ...netlist.building.blocks import block
from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Qubitised
from ...netlist.contracts.contract import Quantity
from ...netlist.ranges import within
from ..arithmetic.bits import ONE, Bit, index_width, negate_if
from ..lookup.unary import each_address, flip_selected
from ..lookup.uniform import uniform
from ..oracles.encoding import encoding_of
from ..problems.energy import energy_of
from ..problems.examples import CUBIC, LABS, QUBO, SK
from ..problems.model import Problem
from ..registry import control_wire, entry
from .rotations import reflect, tilt

# The branches of the walk, as values of its register `branch`. Both above these stand still.
_PROBLEM, _DRIVER = 0, 1


@entry(
    "walk-step",
    examples=[
        *({"problem": each, "bits": 5} for each in (SK, QUBO, CUBIC, LABS)),
        {"problem": SK, "controlled": True},
        {"problem": SK, "field": -0.5, "r": 2.0},
    ],
    showcase={"problem": "sk:256"},
    published=1500,
)
def walk_step(
    c: Builder,
    problem: Problem,
    controlled: bool = False,
    field: float = 0.0,
    r: float = 1.0,
    bits: int = 20,
) -> None:
    """A walk with eigenphases +-arccos(E / lambda): PREPARE, SELECT, its inverse, and a reflection.

    For weighted terms, E leaves out the problem's constant, and lambda is the sum of the weights'
    sizes. For LABS, E is the whole energy and lambda its greatest value, the sum of k^2 for k < N.
    `field` adds that multiple of the sum of X to E and N times its size to lambda, and r > 1 slows
    the walk by making lambda r times larger.
    """
    within("r", r, 1)
    energy = energy_of(problem, bits)
    encoding = encoding_of(energy, bits)
    spins = c.register("spins", energy.size)
    control = control_wire(c, controlled)
    index = [c.register(name, width, role="zero") for name, width in encoding.index.items()]
    sample = c.register("sample", encoding.sample, role="zero") if encoding.sample else ()
    mixed = bool(field) or r > 1
    # Low bit first: the driver and not the problem; standing still; the sign of standing still.
    branch = c.register("branch", 3, role="zero") if mixed else ()
    driven = c.register("driven", index_width(energy.size), role="zero") if field else ()
    norm = float(energy.unit * encoding.norm) + abs(field) * energy.size

    def prepare(c: Builder) -> None:
        encoding.prepare(c, index, sample, c.allocate(encoding.junk), spins)
        if mixed:
            tilt(c, branch[0], abs(field) * energy.size / norm)
            tilt(c, branch[1], 1 - 1 / r)
            c.h(branch[2])
        if field:
            uniform(c, driven, energy.size)

    def select(case: int, active: Bit) -> None:
        if case == _PROBLEM:
            block(encoding.select)(c, *index, spins, None if active == ONE else active)
        elif case != _DRIVER:
            negate_if(c, active, branch[2])
        elif field:
            flip_selected(c, driven, spins, active)
            if field < 0:
                c.z(active)

    with c.computed(prepare):
        for case, active in each_address(c, branch[:2], range(3 if mixed else 1), control):
            select(case, active)
    signal = [wire for wires in (*index, sample, branch, driven) for wire in wires]
    reflect(c, signal, c.spare, control)
    h = Quantity(energy.h, energy.unit, energy.error)
    tolerance = 2.0**-bits if encoding.sample else 0.0
    c.promise(action=Qubitised(h, field, norm * r, tolerance))
