"""Runs one basis state through a circuit in plain Python.

It shares nothing with the bit-sliced kernel or the prover, and replays what they find.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioError
from ...netlist.flatten import rows
from ...netlist.gates import BIT_LEVEL, NONE, Gate, Gates
from ...netlist.register import Register, Wire
from ..inputs.legal import start_values
from ..report import Kind

X, CX, CCX, SWAP, CSWAP, Z, CZ, CCZ, AND, UNAND, MEASURE = map(int, BIT_LEVEL)
Watch = Callable[[int, list[int]], None]


@dataclass(frozen=True)
class Fault:
    """A misused wire, which is wrong whatever the contract says."""

    kind: Kind
    gate: int | None
    """Counted from 0 with calls expanded. None for an ancilla that is found dirty at the end."""
    wire: Wire
    detail: str


@dataclass(frozen=True)
class Run:
    """The state after a circuit."""

    registers: dict[str, int]
    sign: int
    """1 or -1, for the outcomes that were drawn."""
    fault: Fault | None
    """The first, if there is any."""
    kickbacks: frozenset[int]
    """The MEASURE gates whose other outcome would have negated the sign and done nothing else."""


def simulate(
    circuit: Circuit,
    inputs: Mapping[str, int],
    *,
    seed: int = 0,
    outcomes: Sequence[int] = (),
    watch: Watch | None = None,
) -> Run:
    """Run a bit-level circuit. Registers left out of `inputs` start as `start_values` has it.

    MEASURE gates give `outcomes` in order, and after those they are drawn from `seed`.
    `watch` is shown the wires before each gate and at the end, with the number of gates done.
    """
    require_bit_level(circuit)
    bits = [0] * circuit.width
    for name, value in start_values(circuit, inputs).items():
        for index, wire in enumerate(circuit.register(name).wires):
            bits[wire] = value >> index & 1
    coins = map(random.Random(seed).getrandbits, repeat(1))
    gates = _watched(circuit, bits, watch) if watch else rows(circuit)
    phase, fault, kickbacks = _run(circuit, gates, bits, chain(outcomes, coins), coins)
    registers = {register.name: read(register, bits) for register in circuit.registers}
    return Run(registers, 1 - 2 * phase, fault or _dirty_ancilla(circuit, bits), kickbacks)


def apply_gates(circuit: Circuit, gates: Gates, bits: list[int]) -> tuple[int, Fault | None]:
    """Apply gates to the circuit's wires in place, with every outcome 0.

    Returns 1 if they negate the amplitude, and the first misuse, numbered among these gates.
    """
    some = iter(zip(*gates.ops.T.tolist(), strict=True))
    phase, fault, _ = _run(circuit, some, bits, repeat(0), repeat(0))
    return phase, fault


def require_bit_level(circuit: Circuit) -> None:
    """Refuse a circuit that makes superpositions or phases other than a sign."""
    if not circuit.is_bit_level:
        gate = next(gate for gate in circuit.tally if gate not in BIT_LEVEL)
        raise ToffolioError(
            f"{circuit.name} has {gate.name} gates, so it does not map bits to bits. "
            "Check or run its amplitudes instead."
        )


def _watched(circuit: Circuit, bits: list[int], watch: Watch) -> Iterator[tuple[int, ...]]:
    for done, row in enumerate(rows(circuit)):
        watch(done, bits)
        yield row
    watch(circuit.size, bits)


def _run(
    circuit: Circuit,
    gates: Iterator[tuple[int, ...]],
    bits: list[int],
    outcomes: Iterator[int],
    coins: Iterator[int],
) -> tuple[int, Fault | None, frozenset[int]]:
    phase, fault = 0, None
    measured: dict[int, tuple[int, int]] = {}  # For each outcome bit: its gate and its value.
    kicks: dict[int, int] = {}
    for index, (gate, a, b, c, outcome) in enumerate(gates):
        if outcome != NONE and gate != MEASURE:
            source, value = measured.get(outcome, (NONE, 0))
            if gate not in (Z, CZ, CCZ):
                kicks.pop(source, None)
            elif source in kicks:
                kicks[source] ^= bits[a] and (b == NONE or bits[b]) and (c == NONE or bits[c])
            if not value:
                continue
        if gate == CX:
            bits[b] ^= bits[a]
        elif gate == AND:
            if bits[c] and not fault:
                fault = _misuse(circuit, Gate.AND, index, a, b, c)
            bits[c] ^= bits[a] & bits[b]
        elif gate == UNAND:
            if bits[c] != bits[a] & bits[b]:
                fault = fault or _misuse(circuit, Gate.UNAND, index, a, b, c)
                phase ^= next(coins)
            bits[c] = 0
        elif gate == X:
            bits[a] ^= 1
        elif gate == CCX:
            bits[c] ^= bits[a] & bits[b]
        elif gate == SWAP:
            bits[a], bits[b] = bits[b], bits[a]
        elif gate == CSWAP:
            if bits[a]:
                bits[b], bits[c] = bits[c], bits[b]
        elif gate == MEASURE:
            value = int(next(outcomes))
            measured[outcome], kicks[index] = (index, value), bits[a]
            phase ^= value & bits[a]
            bits[a] = 0
        else:
            phase ^= bits[a] and (b == NONE or bits[b]) and (c == NONE or bits[c])
    return phase, fault, frozenset(index for index, kick in kicks.items() if kick)


def read(register: Register, bits: list[int]) -> int:
    """The value that a register holds."""
    return register.wrap(sum(bits[wire] << index for index, wire in enumerate(register.wires)))


def _misuse(circuit: Circuit, gate: Gate, index: int, *wires: Wire) -> Fault:
    a, b, target = (circuit.labels[wire] for wire in wires)
    if gate == Gate.AND:
        detail = f"Gate {index} computes {a} AND {b} into {target}, but {target} is not 0."
        return Fault("ancilla", index, wires[-1], detail)
    detail = f"Gate {index} uncomputes {target} by measurement, but {target} is not {a} AND {b}."
    return Fault("phase", index, wires[-1], detail)


def _dirty_ancilla(circuit: Circuit, bits: list[int]) -> Fault | None:
    for wire in circuit.ancillas:
        if bits[wire]:
            return Fault("ancilla", None, wire, f"{circuit.labels[wire]} ends at 1, not 0.")
    return None
