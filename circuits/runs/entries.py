"""The catalogue's whole runs. Each ends with candidate solutions in `spins`."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from ...netlist.building.blocks import built_alike, subcircuit
from ...netlist.building.builder import Builder
from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioError
from ...netlist.ranges import within
from ..problems.energy import energy_of
from ..problems.examples import LABS, QUBO, SK
from ..problems.model import Problem
from ..registry import Reals, Solution, entry
from ..steps.amplify import amplification, amplify_step, marked_up_to
from ..steps.gap import gap_norm, gap_step
from ..steps.lhpst import lhpst_step
from ..steps.szegedy import szegedy_step
from ..steps.trotter import MOST_LAYERS, suzuki
from ..steps.walk import walk_step
from .whole import amplified, evolved, heuristic, run
from .zeno import Distribution, draw_steps

_SHOWCASE = {"problem": "sk:32"}
_WALKS: dict[str, Callable[..., None]] = {
    "lhpst": lhpst_step,
    "szegedy": szegedy_step,
    "gap": gap_step,
}


@entry(
    "amplify",
    examples=[{"problem": LABS, "threshold": 2, "rounds": 2}],
    showcase={**_SHOWCASE, "threshold": -100, "rounds": 1000},
)
def _amplify(
    c: Builder,
    problem: Problem,
    threshold: float | None = None,
    rounds: int = 1,
    around: Circuit | None = None,
    bits: int = 20,
) -> None:
    """Amplitude amplification of the states with value <= threshold (>= for a cut).

    It starts from the equal superposition, or from what another run prepares, such as
    around="qaoa gammas=0.2 betas=-0.4". The default threshold is that of `amplify-step`.
    """
    within("rounds", rounds, 0)
    energy = energy_of(problem, bits)
    edge = marked_up_to(energy, threshold)
    if around is None:
        step = subcircuit(c, amplify_step, problem, threshold, bits)
        run(c, energy, heuristic(c, [(step, rounds)]), amplification(energy, edge, rounds))
        return
    from_zero = all(register.starts_at_zero for register in around.registers)
    is_run = from_zero and around.contract and around.contract.action and around.contract.value
    if not is_run or len(around.calls) != 1 or len(around.register("spins")) != energy.size:
        raise ToffolioError(f"around is {around.name}. Give a whole run on as many spins.")
    run(c, energy, amplified(c, energy, around.calls[0].circuit, edge, rounds))


@entry(
    "qaoa",
    examples=[{"problem": QUBO, "gammas": (0.2, 0.3), "betas": (-0.5, -0.2)}],
    showcase={**_SHOWCASE, "gammas": (0.07, 0.12), "betas": (-0.5, -0.27)},
)
def _qaoa(c: Builder, problem: Problem, gammas: Reals, betas: Reals, bits: int = 20) -> None:
    """The QAOA state: one `qaoa-step` for each pair of angles."""
    if len(gammas) != len(betas) or not gammas:
        raise ToffolioError(
            f"got {len(gammas)} gammas and {len(betas)} betas. Give one of each a layer."
        )
    energy, layers = energy_of(problem, bits), tuple(zip(gammas, betas, strict=True))
    run(c, energy, *evolved(c, energy, layers, bits))


@entry(
    "adiabatic",
    examples=[{"problem": SK, "steps": 3}, {"problem": SK, "steps": 4, "method": "walk", "r": 2.0}],
    showcase=_SHOWCASE,
)
def _adiabatic(
    c: Builder,
    problem: Problem,
    steps: int = 20,
    time: float = 4.0,
    order: int = 2,
    method: Literal["trotter", "walk"] = "trotter",
    r: float = 1.0,
    bits: int = 20,
) -> None:
    """Evolution from -(the sum of X) to the problem, along a straight line.

    method=trotter covers `time` in `steps` Suzuki steps of the given order. method=walk takes
    `steps` steps of the qubitised walk, each of which lasts 1 / (r lambda).
    """
    within("steps", steps, 1, MOST_LAYERS)
    energy = energy_of(problem, bits)
    if method == "walk":
        fields = (energy.sense * (1 - steps / (k + 0.5)) for k in range(steps))
        walks = built_alike(
            c, lambda field: subcircuit(c, walk_step, problem, False, field, r, bits), fields
        )
        run(c, energy, heuristic(c, [(walk, 1) for walk in walks.values()]))
        return
    layers = suzuki(order, steps, lambda s: (energy.sense * s * time, (s - 1) * time))
    run(c, energy, *evolved(c, energy, layers, bits))


@entry(
    "anneal",
    examples=[
        {"problem": SK, "betas": (0.3, 0.6), "walk": walk, "function_bits": 4}
        for walk in ("lhpst", "szegedy", "gap")
    ],
    showcase={**_SHOWCASE, "betas": (0.05, 0.1, 0.15, 0.2), "gap": 0.01},
)
def _anneal(
    c: Builder,
    problem: Problem,
    betas: Reals = (0.25, 0.5, 0.75, 1.0),
    walk: Literal["lhpst", "szegedy", "gap"] = "lhpst",
    gap: float = 0.1,
    distribution: Distribution = "optimal",
    zeno_seed: int = 0,
    function_bits: int = 7,
    bits: int = 20,
) -> None:
    """Quantum simulated annealing: at each inverse temperature, a random number of walk steps.

    The randomness projects onto the coherent Gibbs state, if `gap` is a lower bound on the Markov
    chain's spectral gap. The numbers are drawn when the circuit is built, from zeno_seed.
    """
    within("gap", gap, 1e-6, 1)
    within("zeno_seed", zeno_seed, 0)
    within("the number of betas", len(betas), 1, MOST_LAYERS)
    energy = energy_of(problem, bits)
    stride, phase = 1, math.acos(1 - gap)
    if walk == "gap":  # It holds the Gibbs state at the phases +-i, so its steps go in pairs.
        stride, phase = 2, 2 * math.asin(math.sqrt(gap) / gap_norm(energy.size))
    stages = []
    for beta, n in zip(betas, draw_steps(distribution, phase, len(betas), zeno_seed), strict=True):
        step = subcircuit(c, _WALKS[walk], problem, beta, function_bits=function_bits, bits=bits)
        stages.append((step, stride * n))
    run(c, energy, heuristic(c, stages))


@entry(
    "short-path",
    examples=[
        {"problem": SK, "steps": 2},
        {"problem": SK, "steps": 1, "threshold": -1, "rounds": 1},
    ],
    showcase=_SHOWCASE,
)
def _short_path(
    c: Builder,
    problem: Problem,
    strength: float | None = None,
    power: int = 3,
    time: float = 0.5,
    steps: int = 8,
    order: int = 2,
    threshold: float | None = None,
    rounds: int | None = None,
    bits: int = 20,
) -> None:
    """Hastings' short path: evolve under E - strength (the mean of X)^power, then amplify.

    strength is N unless given. With a threshold, `rounds` of amplification (one unless given) then
    favour value <= threshold.
    """
    within("power", power, 1, 100)
    rounds = int(threshold is not None) if rounds is None else rounds
    within("rounds", rounds, 0)
    energy = energy_of(problem, bits)
    field = -1 if strength is None else -strength / energy.size
    layers = suzuki(order, steps, lambda _: (energy.sense * time, field * time))
    body, action = evolved(c, energy, layers, bits, power)
    if rounds:
        run(c, energy, amplified(c, energy, body, marked_up_to(energy, threshold), rounds))
    else:
        run(c, energy, body, action)


@entry(
    "population-transfer",
    examples=[{"problem": QUBO, "start": 5, "steps": 2}],
    showcase={**_SHOWCASE, "start": 0},
)
def _population_transfer(
    c: Builder,
    problem: Problem,
    start: Solution,
    field: float = 1.0,
    time: float = 2.0,
    ramp: float = 0.0,
    steps: int = 20,
    order: int = 2,
    bits: int = 20,
) -> None:
    """From the solution `start`, evolve under E + field (the sum of X) to reach others like it.

    The field rises from 0 over the first `ramp` of the time, a share from 0 to 1.
    """
    within("ramp", ramp, 0, 1)
    energy = energy_of(problem, bits)
    within("start", start, 0, (1 << energy.size) - 1)
    layers = suzuki(
        order, steps, lambda s: (time, field * time * (min(1, s / ramp) if ramp else 1))
    )
    body, action = evolved(c, energy, layers, bits, start=start)
    run(c, energy, body, replace(action, start=start))
