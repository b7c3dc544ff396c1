"""Runs a circuit gate by gate on one input, and reads the answer in the problem's own units."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..netlist.arguments import specialised
from ..netlist.circuit import Circuit
from ..netlist.contracts.contract import stated
from ..netlist.contracts.semantics import evaluate
from ..netlist.display import Rows
from ..netlist.errors import ToffolioError
from ..netlist.gates import Gate
from ..netlist.ranges import whole
from ..read.circuits.passes.literal import as_written
from ..verify.claims.batch import Batch
from ..verify.claims.claim import Claim, unbound
from ..verify.claims.synthesis import for_simulation
from ..verify.engines.amplitudes.errors import MisuseError
from ..verify.engines.lifting.check import in_good_order
from ..verify.engines.replay import check_at
from ..verify.engines.simulate import simulate
from ..verify.engines.tracing import Snapshot, traced
from ..verify.inputs.legal import listed, start_values
from ..verify.options import Options
from . import values
from .targets import Target, load

Registers = dict[str, int]
_MOST_SHOTS = 10**9
_MOST_RERUNS = 10**4


@dataclass(frozen=True)
class Sample:
    """One outcome, and how many shots gave it."""

    spins: int | None
    value: float | None
    count: int
    registers: Registers
    """All the registers, or just `spins` where the circuit has that one."""


@dataclass(frozen=True)
class Result:
    """The registers after a circuit. Where that is a superposition, those of one shot."""

    registers: Registers
    value: float | None = None
    """For an oracle or a run: the problem's objective."""
    error: float = 0.0
    """The most by which rounded weights put a value off."""
    phase: float | None = None
    """In radians, up to a constant that all inputs share. None if the result is a superposition."""
    samples: tuple[Sample, ...] | None = None
    """With shots: the outcomes, commonest first."""
    fault: str | None = None
    """An ancilla that was misused or left dirty, or else what breaks a spec given to `load`."""
    variables: tuple[str, ...] = ()
    """The name of each bit of `spins`, first bit first, where the problem names them."""
    trace: tuple[Snapshot, ...] | None = None
    """If asked for: the start, and the state after each block or each gate of a small circuit."""


def run(
    target: Target,
    inputs: values.Inputs | None = None,
    *,
    shots: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    trace: bool = False,
) -> Result:
    """Simulate the circuit's gates. Registers that `inputs` leaves out start at 0.

    Specs, conditions and a sign that were given to `load` are checked on that input.
    """
    circuit = for_simulation(specialised(load(target)))
    seed = whole("seed", seed, 0)
    times = 1 if shots is None else whole("shots", shots, 1, _MOST_SHOTS)
    given = values.inputs(circuit, inputs)
    start = start_values(circuit, given)
    phase: float | None
    # A gradient register is in its own state, unless it is given a value to replay a fault.
    has_gradient = any(each.is_gradient and each.name not in given for each in circuit.registers)
    if trace and (has_gradient or not circuit.is_bit_level):
        raise ToffolioError(
            f"{circuit.name} runs on a superposition, so its registers have no one value to trace. "
            "Leave out trace, or trace a circuit that maps bits to bits."
        )
    steps = traced(circuit, start, seed) if trace else None
    if circuit.is_bit_level and not has_gradient and not (times > 1 and _is_by_chance(circuit)):
        ended = simulate(circuit, start, seed=seed)
        fault = ended.fault.detail if ended.fault else None
        outcomes, phase = [(ended.registers, times)], 0.0 if ended.sign > 0 else math.pi
    else:
        ordered = in_good_order(Claim(circuit)).circuit
        outcomes, phase, fault = _measure(ordered, start, times, seed, progress or (lambda _: None))
    if fault and _is_misread(circuit, start):
        return run(
            as_written(circuit), inputs, shots=shots, seed=seed, progress=progress, trace=trace
        )
    fault = fault or _broken_promise(circuit, start, [each for each, _ in outcomes], phase is None)
    registers = outcomes[0][0]
    error = circuit.contract.value.error if circuit.contract and circuit.contract.value else 0.0
    samples = None if shots is None else _samples(circuit, outcomes)
    return Result(
        registers,
        _value(circuit, registers),
        error,
        phase,
        samples,
        fault,
        circuit.variables,
        steps,
    )


def _is_misread(circuit: Circuit, start: Registers) -> bool:
    """Whether the reader took for an AND what does no harm as the file wrote it."""
    if (written := as_written(circuit)) is circuit:
        return False
    try:
        return bool(check_at(Claim(unbound(written)), start, Options()))
    except ToffolioError:  # The result is a superposition, whose phases cannot be checked so.
        return True


def _broken_promise(
    circuit: Circuit, start: Registers, ends: list[Registers], is_superposed: bool
) -> str | None:
    """The shots may miss the wrong part of a superposition, so there the state is checked too."""
    if stated(circuit.contract) not in ("conditions", "all"):
        return None
    claim, before = Claim(circuit), Batch.of([start] * len(ends))
    row = claim.first_wrong(before, Batch.of([start | each for each in ends]))
    if row is not None:
        return (
            f"for {listed(start)}, it gives {listed(ends[row])}, which breaks its spec or ensures."
        )
    if claim.contract.sign is not None:
        found = check_at(in_good_order(claim), start, Options(), others=1).counterexample
        return found.detail if found else None
    if is_superposed:
        with suppress(ToffolioError):  # Garbage in a superposition is no fault of a run.
            found = check_at(in_good_order(claim), start, Options(), others=0).counterexample
            return found.detail if found and found.kind == "value" else None
    return None


def _is_by_chance(circuit: Circuit) -> bool:
    """Whether measurements on the way may change the result. A contract promises they do not."""
    is_promised = circuit.contract and stated(circuit.contract) != "inputs"
    return bool(circuit.tally[Gate.MEASURE]) and not is_promised


def _measure(
    circuit: Circuit, start: Registers, shots: int, seed: int, progress: Callable[[float], None]
) -> tuple[list[tuple[Registers, int]], float | None, str | None]:
    """Outcomes with their counts, the phase if there is only one to be had, and any fault."""
    from ..verify.engines.amplitudes.state import State

    by_chance = _is_by_chance(circuit)
    reruns = shots if by_chance else 1
    if reruns > _MOST_RERUNS:
        raise ToffolioError(
            f"{circuit.name} measures on the way, so each of the {shots:,} shots is a run of its "
            f"own. Use at most {_MOST_RERUNS:,}."
        )
    rng = np.random.default_rng(seed)
    outcomes: list[tuple[Registers, int]] = []
    registers = [register for register in circuit.registers if not register.is_gradient]
    phase = fault = None

    def poll(state: State, _: int) -> None:
        progress((rerun + state.done / circuit.size) / reruns)

    for rerun in range(reruns):
        try:
            state = State(circuit, [start], seed=seed + rerun, poll=poll).run()
        except MisuseError as misuse:
            return [({}, shots)], None, misuse.detail
        chances = abs(state.amplitudes) ** 2
        if chances.max() > 1 - 1e-9 and not by_chance:
            phase = float(np.angle(state.amplitudes[chances.argmax()]))
            phase = phase if abs(phase) > 1e-12 else 0.0
        if chances[state.any_set(circuit.ancillas)].sum() > 1e-9:
            fault = "an ancilla is left dirty."
        counts = rng.multinomial(shots // reruns, chances / chances.sum())
        state.keep(counts > 0)
        rows = zip(*map(state.values, registers), counts[counts > 0].tolist(), strict=True)
        names = [register.name for register in registers]
        outcomes += [(dict(zip(names, row, strict=True)), count) for *row, count in rows]
    return sorted(outcomes, key=lambda outcome: -outcome[1]), phase, fault


def _samples(circuit: Circuit, outcomes: list[tuple[Registers, int]]) -> tuple[Sample, ...]:
    tally: Counter[tuple[tuple[str, int], ...]] = Counter()
    objectives = {}
    for registers, count in outcomes:
        key = (("spins", registers["spins"]),) if "spins" in registers else tuple(registers.items())
        tally[key] += count
        if key not in objectives:
            objectives[key] = _value(circuit, registers)
    return Rows(
        Sample(dict(key).get("spins"), objectives[key], count, dict(key))
        for key, count in tally.most_common()
    )


def _value(circuit: Circuit, registers: Registers) -> float | None:
    if not (registers and circuit.contract and circuit.contract.value):
        return None
    value = circuit.contract.value.scale * evaluate(circuit.contract.value.expr, registers)
    return int(value) if value.denominator == 1 else float(value)
