"""Our verifier beside kickmix, Qualtran and Cirq, on the same gates and on one core.

A gate evaluation is one gate of our netlist on one input, however few instructions it is simplified
to. Cirq cannot measure in mid-circuit on bits, so it uncomputes with Toffolis. Times are CPU times,
and each is the best of three after a first run, in which we compile. Every run includes the time
to simplify.
"""

import math
import os
import random
import time
from functools import partial
from unittest.mock import patch

import cirq
import kickmix
import numpy as np
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import CNOT, XGate, ZeroEffect, ZeroState
from qualtran.bloqs.mcmt import And

from toffolio.circuits.catalogue import ENTRIES
from toffolio.emit.options import Options
from toffolio.emit.write import dumps
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.flatten import rows
from toffolio.netlist.gates import NONE, Gate
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.sliced import native, simplify

N = 32
KICKMIX_BATCHES = (256, 1024, 4096, 16384)


def rate(run):
    """The best of three rates, for a function that returns how much it did."""
    run()
    rates = []
    for _ in range(3):
        began, done = time.process_time(), 0
        while time.process_time() - began < 0.4:
            done += run()
        rates.append(done / (time.process_time() - began))
    return max(rates)


def over_and_over(circuit, repeat):
    """The circuit and its inverse in turn, so that only gates take time.

    Each is called from a block too long to be simplified as one, or the two could cancel.
    """
    once, many = Builder(), Builder()
    for c in (once, many):
        wires = [c.register(each.name, len(each), role=each.role) for each in circuit.registers]
    turns = simplify._LONGEST // (2 * circuit.size) + 1
    for _ in range(turns):
        once.call(circuit, *wires)
        once.call(circuit.inverse, *wires)
    many.call(once.finish(), *wires, repeat=repeat // turns)
    many.promise()
    assert many.finish().size > simplify._MOST_WHOLE
    return many.finish()


def our_check(circuit, samples):
    report = verify(circuit, samples=samples)
    assert report.ok
    return report.inputs


def kickmix_simulator(circuit, batch):
    program = kickmix.Circuit(dumps(circuit, Options(format="kmx")))
    simulator = kickmix.Simulator(batch_size=batch, seed=0)
    simulator.use_same_registers_as(program)
    return simulator, program


def kickmix_gates(simulator, program):
    simulator.do(program)
    return simulator.batch_size


def kickmix_verdict(simulator, ancillas):
    assert not simulator.read_phase_flipped_across_shots().any()
    assert not any(simulator.read_across_shots(ancillas, out=int))
    return simulator.batch_size


def kickmix_with_numpy(simulator, program, ancillas, rng):
    """Draw integers, add them with NumPy, and compare."""

    def bits(words):
        return np.unpackbits(words.view(np.uint8).reshape(-1, 4), 1, None, "little").T.view(bool)

    a, b = rng.integers(2**N, size=(2, simulator.batch_size), dtype=np.uint32)
    simulator.clear_for_shot()
    simulator.write_across_shots("a", bits(a))
    simulator.write_across_shots("b", bits(b))
    simulator.do(program)
    assert np.array_equal(simulator.read_across_shots("a"), bits(a))
    assert np.array_equal(simulator.read_across_shots("b"), bits(a + b))
    return kickmix_verdict(simulator, ancillas)


def kickmix_with_slices(simulator, program, ancillas, rng):
    """The same, with a reference that is bit-sliced by hand for this one circuit."""
    a, b = ([rng.getrandbits(simulator.batch_size) for _ in range(N)] for _ in range(2))
    simulator.clear_for_shot()
    simulator.write_across_shots("a", a)
    simulator.write_across_shots("b", b)
    simulator.do(program)
    total, carry = [], 0
    for x, y in zip(a, b, strict=True):
        total.append(x ^ y ^ carry)
        carry = x & y | carry & (x ^ y)
    assert simulator.read_across_shots("a", out=int) == a
    assert simulator.read_across_shots("b", out=int) == total
    return kickmix_verdict(simulator, ancillas)


def cirq_runner(circuit):
    qubits = cirq.LineQubit.range(circuit.width)
    gates = {Gate.X: cirq.X, Gate.CX: cirq.CNOT, Gate.AND: cirq.TOFFOLI, Gate.UNAND: cirq.TOFFOLI}
    program = cirq.Circuit(
        gates[gate](*(qubits[wire] for wire in wires if wire != NONE))
        for gate, *wires, _ in rows(circuit)
    )
    simulator = cirq.ClassicalStateSimulator()

    def run(bits):
        result = simulator.simulate(program, qubit_order=qubits, initial_state=bits)
        return result._final_simulator_state._state.basis

    return run


def qualtran_runner(circuit):
    builder, ancillas = BloqBuilder(), set(circuit.ancillas)
    named = [wire for wire in range(circuit.width) if wire not in ancillas]
    held = {wire: builder.add_register(f"q{wire}", 1) for wire in named}
    for gate, a, b, c, _ in rows(circuit):
        for wire in {a, b} - {NONE} - held.keys():
            held[wire] = builder.add(ZeroState())
        if gate == Gate.X:
            held[a] = builder.add(XGate(), q=held[a])
        elif gate == Gate.CX:
            held[a], held[b] = builder.add(CNOT(), ctrl=held[a], target=held[b])
        elif gate == Gate.AND:
            (held[a], held[b]), held[c] = builder.add(And(), ctrl=[held[a], held[b]])
        else:
            assert gate == Gate.UNAND
            operands = {"ctrl": [held[a], held[b]], "target": held.pop(c)}
            held[a], held[b] = builder.add(And(uncompute=True), **operands)
    for wire in ancillas & held.keys():
        builder.add(ZeroEffect(), q=held.pop(wire))
    bloq = builder.finalize(**{f"q{wire}": soquet for wire, soquet in held.items()})
    return lambda bits: bloq.call_classically(**{f"q{wire}": bits[wire] for wire in named})


def one_input(run, circuit, rng):
    def bits(a, b):
        return [(a | b << N) >> wire & 1 for wire in range(circuit.width)]

    a, b = rng.getrandbits(N), rng.getrandbits(N)
    result = list(run(bits(a, b)))
    assert result == bits(a, (a + b) % 2**N)[: len(result)]
    return 1


def gate_rates(name, repeat, long):
    """Ours for each length of check, and kickmix's at its best batch size."""
    circuit = over_and_over(ENTRIES[name].generate(name, {"n": N}), repeat)
    ours = {"long check, compiled": rate(partial(our_check, circuit, long))}
    with patch.object(native, "_LEAST_RUNS", math.inf):
        ours["short check, nothing compiled"] = rate(partial(our_check, circuit, 2**20))
        with patch.object(simplify, "_LEAST_RUNS", math.inf):
            ours["shortest, not simplified"] = rate(partial(our_check, circuit, 2**17))
    theirs = max(
        rate(partial(kickmix_gates, *kickmix_simulator(circuit, batch)))
        for batch in KICKMIX_BATCHES[:3]
    )
    return {kind: each * circuit.size for kind, each in ours.items()}, theirs * circuit.size


def kickmix_input_rate(adder, checker, rng):
    ancillas = [kickmix.q(wire) for wire in adder.ancillas]
    return max(
        rate(partial(checker, *kickmix_simulator(adder, batch), ancillas, rng))
        for batch in KICKMIX_BATCHES
    )


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| measure, a second on one core | Toffolio | peer | its rate | ratio |")
    print("| --- | --- | --- | --- | --- |")

    def show(measure, ours, peer, theirs):
        print(
            f"| {measure} | {ours:.2e} | {peer} | {theirs:.2e} | {ours / theirs:,.0f} |", flush=True
        )

    for name, repeat, long in (("add", 2000, 2**21), ("multiply", 25, 2**24)):
        rates, theirs = gate_rates(name, repeat, long)
        for kind, ours in rates.items():
            show(f"gate evaluations, {name} n={N}, {kind}", ours, "kickmix", theirs)

    adder, rng = ENTRIES["add"].generate("add", {"n": N}), random.Random(0)
    ours = rate(partial(our_check, adder, 2**31))
    peers = {
        "kickmix, NumPy reference": kickmix_input_rate(
            adder, kickmix_with_numpy, np.random.default_rng(0)
        ),
        "kickmix, hand-sliced reference": kickmix_input_rate(adder, kickmix_with_slices, rng),
        "Cirq": rate(partial(one_input, cirq_runner(adder), adder, rng)),
        "Qualtran": rate(partial(one_input, qualtran_runner(adder), adder, rng)),
    }
    for peer, theirs in peers.items():
        show(f"inputs drawn and checked, add n={N}", ours, peer, theirs)


if __name__ == "__main__":
    main()
