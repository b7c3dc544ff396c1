"""Runs the written text in other people's simulators, for values and for interference."""

import math
import os
import re
from dataclasses import replace

import pytest
from file_specimens import adder, between_hadamards, medley, medley_result

import toffolio
from toffolio import generate
from toffolio.emit.qiskit import to_qiskit
from toffolio.emit.write import Options, dumps, write
from toffolio.netlist.building.builder import Builder

SHOTS = 24
os.environ["QDK_PYTHON_TELEMETRY"] = "none"

# A runner returns, for each shot, the measured bits of all registers in order, low bit first.


def on_aer(loaded):
    from qiskit_aer import AerSimulator

    result = AerSimulator(seed_simulator=1).run(loaded, shots=SHOTS, memory=True).result()
    return [list(map(int, shot.replace(" ", "")[::-1])) for shot in result.get_memory()]


def aer_qasm3(circuit, options, folder):
    from qiskit import qasm3

    return on_aer(qasm3.loads(dumps(circuit, options)))


def aer_qasm2(circuit, options, folder):
    from qiskit import qasm2

    return on_aer(qasm2.loads(dumps(circuit, replace(options, format="qasm2")), strict=True))


def aer_object(circuit, options, folder):
    return on_aer(to_qiskit(circuit, options))


def qirrunner_text(circuit, options, folder, name="circuit.ll"):
    import qirrunner

    write(circuit, folder / name, options)
    output = qirrunner.OutputHandler()
    qirrunner.run(str(folder / name), shots=SHOTS, rng_seed=1, output_fn=output.handle)
    return [
        [int(line.split("\t")[2]) for line in shot.splitlines() if "\tRESULT\t" in line]
        for shot in output.get_output().split("START")[1:]
    ]


def qirrunner_typed(circuit, options, folder):
    return qirrunner_text(circuit, replace(options, typed_pointers=True), folder)


def qirrunner_bitcode(circuit, options, folder):
    return qirrunner_text(circuit, options, folder, "circuit.bc")


def qdk_bits(shots):
    return [[int(str(bit) in ("One", "1")) for group in shot for bit in group] for shot in shots]


def qdk_qasm3(circuit, options, folder):
    from qdk import openqasm, set_quantum_seed

    set_quantum_seed(1)
    shots = openqasm.run(dumps(circuit, options), shots=SHOTS)
    return qdk_bits(shots)


def qdk_qasm2(circuit, options, folder):
    return qdk_qasm3(circuit, replace(options, format="qasm2"), folder)


def qdk_qir(circuit, options, folder):
    from qdk.simulation import run_qir

    text = dumps(circuit, replace(options, format="qir"))
    return qdk_bits(run_qir(text, shots=SHOTS, seed=1, type="cpu"))


def qdk_qir_typed(circuit, options, folder):
    return qdk_qir(circuit, replace(options, typed_pointers=True), folder)


def cirq_qasm3(circuit, options, folder):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    text = dumps(circuit, options)
    records = cirq.Simulator(seed=1).run(circuit_from_qasm(text), repetitions=SHOTS).records
    readout = re.findall(r"^(?:measure .* -> )?(\w+_bits)\[(\d+)\]", text, re.MULTILINE)
    keys = [f"{name}_{i}" for name, i in readout]
    return [[int(records[key][shot, -1, 0]) for key in keys] for shot in range(SHOTS)]


def cirq_qasm2(circuit, options, folder):
    return cirq_qasm3(circuit, replace(options, format="qasm2"), folder)


def braket(circuit, options, folder):
    import numpy as np
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import Program

    np.random.seed(1)
    program = Program(source=dumps(circuit, replace(options, format="braket")))
    shots = StateVectorSimulator().run(program, shots=SHOTS).measurements
    return [list(map(int, shot)) for shot in shots]


RUNNERS = [
    *(aer_qasm3, aer_qasm2, aer_object, qirrunner_text, qirrunner_typed, qirrunner_bitcode),
    *(
        pytest.param(runner, marks=pytest.mark.interop)
        for runner in (qdk_qasm3, qdk_qasm2, qdk_qir, qdk_qir_typed, cirq_qasm3, cirq_qasm2, braket)
    ),
]
FORMS = {"measured": {}, "unitary": {"unitary": True}, "clifford-t": {"clifford_t": True}}


@pytest.fixture(params=RUNNERS)
def run(request, tmp_path):
    """The distinct results of a circuit, each as a tuple of its registers' values."""

    def results(circuit, **options):
        found = set()
        for bits in request.param(circuit, Options(measure=True, **options), tmp_path):
            rest = iter(bits)
            found.add(tuple(sum(next(rest) << i for i in range(len(r))) for r in circuit.registers))
        return found

    return results


@pytest.mark.parametrize("form", FORMS)
def test_values(run, form):
    assert run(adder(), inputs={"a": 3, "b": 7}, **FORMS[form]) == {(3, 2)}
    circuit = medley(measured=form != "unitary")
    for a, b in ((3, 2), (1, 1)):
        expected = tuple(medley_result(a, b).values())
        assert run(circuit, inputs={"a": a, "b": b}, **FORMS[form]) == {expected}


@pytest.mark.parametrize("form", FORMS)
def test_interference(run, form):
    for circuit in (adder(), medley(measured=form != "unitary")):
        assert run(between_hadamards(circuit), **FORMS[form]) == {(0, 0)}


@pytest.mark.interop
@pytest.mark.parametrize("runner", [qdk_qasm3, qdk_qasm2, cirq_qasm3, cirq_qasm2, braket])
@pytest.mark.parametrize("unitary", [False, True])
def test_blocks_as_gates(runner, unitary, tmp_path):
    options = Options(unitary=unitary, inputs={"a": 3, "b": 2}, measure=True, blocks=True)
    shots = runner(generate("multiply", n=2), options, tmp_path)
    assert {tuple(bits[:8]) for bits in shots} == {(1, 1, 0, 1, 0, 1, 1, 0)}


def test_interference_shows_a_missing_fix_up(run):
    broken = adder(fix_up=False)
    assert run(broken, inputs={"a": 3, "b": 7}) == {(3, 2)}
    assert len(run(between_hadamards(broken))) > 1


@pytest.mark.parametrize(
    "names", [("x", "pi"), ("measure", "3a"), ("anc", "m0"), ("A b", "é\n*/"), ("e", "pivot")]
)
def test_names_and_titles_change_nothing(run, names):
    circuit = adder(2, names, title='*/ /* "\nx a[0];\r\u2028 OPENQASM 2.0; include "x"; {0} \\')
    assert run(circuit, inputs={circuit.registers[0].name: 3}) == {(3, 3)}


def test_a_gradient_register_is_prepared(run):
    """Adding 1 to the gradient state turns the phase by pi / 4, which T† undoes."""
    c = Builder("kickback")
    (flag,), gradient = c.register("flag", 1), c.register("gradient", 2, role="gradient")
    c.h(flag)
    c.ccz(flag, *gradient)
    c.ccx(flag, *gradient)
    c.cx(flag, gradient[0])
    c.rz(-math.pi / 4, flag)
    c.h(flag)
    assert {flag for flag, _ in run(c.finish())} == {0}


@pytest.mark.interop
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["qasm3", "qasm2"])
def test_pyqasm_keeps_every_conditioned_gate(name, form):
    import pyqasm

    text = dumps(medley(measured=form != "unitary"), Options(name, measure=True, **FORMS[form]))
    module = pyqasm.loads(text)
    module.validate()
    module.unroll()
    assert module.num_qubits == 6
    assert pyqasm.dumps(module).count("if (") == text.count("\nif (")


@pytest.mark.interop
@pytest.mark.parametrize("unitary", [False, True])
def test_kickmix_gives_the_values_with_one_phase(unitary):
    for a in range(8):
        results, phases = _on_kickmix(adder(), unitary, a=a, b=7)
        assert (results, phases) == ({(a, (a + 7) % 8)}, {0})
    circuit = medley(measured=not unitary)
    everywhere = []
    for a, b in (divmod(i, 4) for i in range(16)):
        results, phases = _on_kickmix(circuit, unitary, a=a, b=b)
        assert results == {tuple(medley_result(a, b).values())}
        everywhere.append(phases)
    assert everywhere == [everywhere[0]] * 16


@pytest.mark.interop
def test_kickmix_shows_a_missing_fix_up():
    assert _on_kickmix(adder(fix_up=False), False, a=1, b=1) == ({(1, 2)}, {0, 1})


def _on_kickmix(circuit, unitary, **inputs):
    import kickmix

    loaded = kickmix.Circuit(dumps(circuit, Options("kmx", unitary=unitary, inputs=inputs)))
    simulator = kickmix.Simulator(batch_size=SHOTS, seed=1)
    simulator.use_same_registers_as(loaded)
    simulator.do(loaded)
    shots = range(SHOTS)
    values = {tuple(simulator.read_within_shot(r, i, out=int) for r in inputs) for i in shots}
    return values, {round(float(simulator.read_shot_phase(i)), 9) % 2 for i in shots}


@pytest.mark.interop
@pytest.mark.parametrize("workspace", [None, 3])
def test_kickmix_sees_no_sign_after_a_measured_lookup(workspace):
    table = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3]
    circuit = toffolio.generate("unlookup", table=table, workspace=workspace)
    for addr, word in enumerate(table):
        assert _on_kickmix(circuit, False, addr=addr, data=word) == ({(addr, 0)}, {0})
    circuit = toffolio.generate("qroam", table=table, block=4)
    for addr, word in enumerate(table):
        assert _on_kickmix(circuit, False, addr=addr, out=0) == ({(addr, word)}, {0})


@pytest.mark.interop
def test_a_kickmix_file_keeps_its_signs_when_it_is_written_again(tmp_path):
    import kickmix

    def signs(text):
        simulator = kickmix.Simulator(batch_size=64, seed=1)
        circuit = kickmix.Circuit(text)
        simulator.use_same_registers_as(circuit)
        simulator.do(circuit)
        return set(simulator.read_phase_flipped_across_shots().tolist())

    start = "X q0\nCX q0 q1\nHMR q0 b0\nHMR q1 b1\n"
    both = "PUSH_CONDITION if b0\nNEG if b1\nPOP_CONDITION\n"
    for text, expected in (
        ("NEG if b0\nNEG if b1\n", {False}),
        ("NEG if b0\nNEG\nNEG if b1\n", {True}),
        ("BIT_INVERT b0 if b1\nBIT_INVERT b0\nNEG if b0\n", {True}),
        (f"{both}BIT_INVERT b1\n{both}BIT_INVERT b1\nNEG if b1\n", {False}),
        ("NEG if b0\n", {False, True}),
    ):
        (tmp_path / "in.kmx").write_text(start + text)
        again = dumps(toffolio.load(tmp_path / "in.kmx"), Options("kmx"))
        assert "NEG" in again
        assert signs(start + text) == signs(again) == expected
