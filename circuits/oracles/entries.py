"""The catalogue's oracles. `bits` is the precision of real weights, phases and probabilities."""

from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Distribution
from ...netlist.contracts.contract import Quantity
from ...netlist.contracts.expr import var
from ...netlist.ranges import within
from ...netlist.register import Wires
from ..arithmetic.bits import index_width
from ..compose import become
from ..problems.energy import energy_of
from ..problems.examples import CUBIC, LABS, LABS_ABS, QUBO, SAT, SK
from ..problems.model import Problem
from ..registry import control_wire, entry
from .difference import addressed_difference, fixed_difference
from .encoding import encoding_of
from .level import compute_level
from .phase import PhaseMethod, phase_oracle

_PROBLEMS = [{"problem": each} for each in (SK, QUBO, CUBIC, LABS)]
_SHOWCASE = {"problem": "sk:256"}


@entry(
    "energy",
    examples=[*_PROBLEMS, {"problem": SAT}, {"problem": LABS_ABS}],
    showcase=_SHOWCASE,
    published=58_744,
)
def _energy(c: Builder, problem: Problem, bits: int = 20) -> None:
    """Computes the problem's value for the assignment in `spins`.

    The register `energy` holds it as a whole number from 0, shifted and scaled; `run` converts it
    back. Whole weights and short decimals are exact. Others are rounded so that the largest has
    `bits` bits. The check uses the rounded weights, and `run` gives the rounding error separately.
    """
    energy = energy_of(problem, bits)
    spins = c.register("spins", energy.size)
    compute_level(c, spins, c.register("energy", energy.level_width, role="zero"), energy=energy)
    value = energy.value(var("energy") * energy.step + energy.lowest)
    c.promise({"energy": energy.level}, value=value)


@entry(
    "energy-difference",
    examples=[*_PROBLEMS, *({**each, "bit": 1} for each in _PROBLEMS), {"problem": LABS_ABS}],
    showcase={**_SHOWCASE, "bit": 0},
    published=512,
)
def _energy_difference(
    c: Builder, problem: Problem, bit: int | None = None, bits: int = 20
) -> None:
    """difference = what `energy` gives for spins, less what it gives with one bit flipped.

    That bit is `bit` if given, and otherwise the one named in the register addr.
    """
    energy = energy_of(problem, bits)
    spins = c.register("spins", energy.size)
    addr = c.register("addr", index_width(energy.size)) if bit is None else ()
    out = c.register("difference", energy.difference_width, role="zero", signed=True)
    if bit is None:
        addressed_difference(c, energy, spins, addr, out)
    else:
        within("bit", bit, 0, energy.size - 1)
        fixed_difference(c, energy, spins, bit, out)
    c.promise(
        {"difference": energy.difference(var("addr") if bit is None else bit)},
        requires=[var("addr") < energy.size] if addr else [],
        value=Quantity(var("difference"), energy.per_level, 2 * energy.error),
    )


@entry(
    "phase",
    examples=[
        *_PROBLEMS,
        {"problem": SAT},
        {"problem": LABS_ABS, "method": "energy", "gamma": -2.5},
    ],
    showcase=_SHOWCASE,
    published=2 * 58_744 + 200,
)
def _phase(
    c: Builder,
    problem: Problem,
    gamma: float = 0.3,
    bits: int = 20,
    method: PhaseMethod = "cheapest",
) -> None:
    """The phase e^(-i gamma E), to within 2^-bits radians, where E is the value of spins.

    method=energy adds the value into a phase gradient; correlations adds each LABS correlation as
    it is found; rotations takes one a term, and is the default where the weights differ in size.
    For a CNF formula, method=clauses adds the weight of the failed clauses, a group at a time.
    """
    become(c, phase_oracle(c, energy_of(problem, bits), gamma, bits, method))


@entry("prepare", examples=[{**each, "bits": 4} for each in _PROBLEMS], showcase=_SHOWCASE)
def _prepare(c: Builder, problem: Problem, bits: int = 20) -> None:
    """The superposition of the problem's terms, each with probability |weight| / lambda.

    Unequal weights take alias sampling, which borrows the spins as dirty wires, leaves garbage,
    and is off by 2^-bits in all.
    """
    energy = energy_of(problem, bits)
    encoding = encoding_of(energy, bits)
    index = [c.register(name, width, role="zero") for name, width in encoding.index.items()]
    sample: Wires = ()
    junk = spins = sample
    if encoding.sample:
        sample = c.register("sample", encoding.sample, role="garbage")
        junk = c.register("junk", encoding.junk, role="garbage")
        spins = c.register("spins", energy.size, role="dirty")
    encoding.prepare(c, index, sample, junk, spins)
    c.promise(action=Distribution(encoding.chance, encoding.distance))


@entry(
    "select",
    examples=[*_PROBLEMS, {"problem": SK, "controlled": True}],
    showcase=_SHOWCASE,
    published=6 * 256,
)
def _select(c: Builder, problem: Problem, controlled: bool = False, bits: int = 20) -> None:
    """The term that the index registers of `prepare` name, applied to spins with its sign."""
    energy = energy_of(problem, bits)
    encoding = encoding_of(energy, bits)
    index = [c.register(name, width) for name, width in encoding.index.items()]
    spins = c.register("spins", energy.size)
    encoding.select(c, *index, spins, control_wire(c, controlled))
