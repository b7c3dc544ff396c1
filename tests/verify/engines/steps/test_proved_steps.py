"""The catalogue's steps and runs are proved, and Qiskit's matrices agree with the proofs."""

import random
from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy.linalg import expm, hadamard

import toffolio
from toffolio.circuits.problems.clauses import clauses_of
from toffolio.circuits.problems.model import max_cut
from toffolio.netlist.gates import GATE, NONE, Gate, Gates
from toffolio.verify.engines.steps.proving import prove_step
from toffolio.verify.options import Options


def formula(size, count, heaviest=1, longest=3):
    rng = random.Random(0)

    def clause():
        variables = rng.sample(range(1, size + 1), rng.randint(2, longest))
        return [each * rng.choice((1, -1)) for each in variables], rng.randint(1, heaviest)

    return clauses_of("formula", size, [clause() for _ in range(count)])


def graph(size):
    rng = random.Random(0)
    return max_cut(
        "graph", size, [(i, (i + k) % size, rng.random()) for i in range(size) for k in (1, 3)]
    )


@pytest.mark.parametrize("name", ["amplify-step", "qaoa-step"])
@pytest.mark.parametrize("problem", ["sk:30", "labs:16", graph(16), formula(30, 100, 40)], ids=str)
def test_a_step_is_proved_by_default_and_under_a_control(name, problem):
    step = toffolio.generate(name, problem=problem)
    for circuit in (step, step.controlled()):
        report = toffolio.verify(circuit)
        assert (report.verdict, report.method) == ("proved", "proved")
        assert report.tolerance < 2e-6


@pytest.mark.parametrize(
    "words",
    [
        "amplify problem=sk:16 threshold=-30 rounds=1000000",
        "adiabatic problem=sk:16 steps=2",
        "short-path problem=labs:16 steps=1 threshold=40 rounds=1000",
        "population-transfer problem=sk:16 start=5",
        "phase problem=labs:16 method=energy workspace=60",
    ],
)
def test_a_run_is_proved(words):
    report = toffolio.verify(words, method="proved")
    assert (report.verdict, report.method) == ("proved", "proved")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["amplify-step", "qaoa-step"])
@pytest.mark.parametrize("problem", ["sk:256", "labs:256", graph(256), formula(256, 1100)], ids=str)
def test_a_large_step_is_proved(name, problem):
    assert (
        toffolio.verify(toffolio.generate(name, problem=problem), method="proved").verdict
        == "proved"
    )


EDGES = [(0, 1, 1.0), (1, 2, 2.0)]
CUTS = np.array([sum(w for i, j, w in EDGES if (x >> i ^ x >> j) & 1) for x in range(8)])
LAYER = hadamard(8) / 8**0.5
DRIVER = LAYER @ np.diag([3 - 2 * x.bit_count() for x in range(8)]) @ LAYER
DEFINITIONS = {
    "amplify-step": (np.full((8, 8), 2 / 8) - np.eye(8)) @ np.diag(np.where(CUTS >= 2, -1, 1)),
    "qaoa-step": expm(-0.4j * DRIVER) @ expm(-0.3j * np.diag(CUTS)),
}


def small(name):
    given = {"threshold": 2} if name == "amplify-step" else {"bits": 2, "workspace": 3}
    return toffolio.generate(name, problem=max_cut("path", 3, EDGES), **given)


def distance(circuit, wanted):
    """From Qiskit's simulation of each column, with the best global phase that a scan finds."""
    gates, size = toffolio.to_qiskit(circuit.unitary), len(wanted)
    width = sum(len(each) for each in circuit.registers if each.is_gradient)
    gradient = np.exp(-1j * np.pi * np.arange(2**width) / 2**width) / 2 ** (width / 2)
    starts, ends = (np.zeros((2**gates.num_qubits, size), complex) for _ in range(2))
    starts[: size << width] = np.kron(gradient[:, None], np.eye(size))
    ends[: size << width] = np.kron(gradient[:, None], wanted)
    found = np.array([Statevector(column).evolve(gates).data for column in starts.T]).T
    centre = np.angle(np.vdot(ends, found))
    overlap = ends.conj().T @ found
    # Both are isometries, so the square of their distance is 2 - 2 Re of the overlap, at its least.
    turned = (np.exp(-1j * (centre + each)) * overlap for each in np.linspace(-0.5, 0.5, 101))
    squares = (np.linalg.eigvalsh(2 * np.eye(size) - m - m.conj().T).max() for m in turned)
    return abs(min(squares)) ** 0.5


def mutant(circuit, rng):
    """With one gate of one block, at any depth, dropped or added. Its contracts stay."""
    target = rng.choice([each for each in circuit.blocks() if each.gates.angles.size == 0])
    ops, row = target.gates.ops, rng.randrange(len(target.gates))
    if rng.random() < 0.4 and ops[row, GATE] != Gate.CALL:
        ops = np.delete(ops, row, 0)
    else:
        gate = rng.choice([Gate.Z, Gate.T, Gate.CZ, Gate.CX, Gate.X][: 2 + 3 * (target.width > 1)])
        wires = rng.sample(range(target.width), 2 if gate in (Gate.CZ, Gate.CX) else 1)
        ops = np.insert(ops, row, [gate, *wires, NONE, NONE, NONE][:5], 0)
    made = {target: replace(target, gates=Gates(ops, np.empty(0)))}
    for block in circuit.blocks():
        calls = tuple(replace(call, circuit=made[call.circuit]) for call in block.calls)
        made.setdefault(block, replace(block, calls=calls))
    return made[circuit]


@pytest.mark.parametrize(
    ("name", "is_controlled", "count"),
    [
        ("amplify-step", False, 40),
        ("amplify-step", True, 40),
        ("qaoa-step", False, 15),
        pytest.param("qaoa-step", False, 300, marks=pytest.mark.slow),
        pytest.param("qaoa-step", True, 300, marks=pytest.mark.slow),
    ],
)
def test_what_is_proved_has_the_matrix_of_its_definition(name, is_controlled, count):
    step, wanted, rng = small(name), DEFINITIONS[name], random.Random(0)
    if is_controlled:
        step = step.controlled()
        wanted = np.kron(np.eye(8), np.diag([1, 0])) + np.kron(wanted, np.diag([0, 1]))
    proved = []
    for circuit in (step, *(mutant(step, rng) for _ in range(count))):
        report = prove_step(circuit, step.contract.action, Options(method="proved"))
        proved.append(bool(report))
        assert not report or distance(circuit, wanted) <= report.tolerance + 1e-6
    assert proved[0]
    assert not all(proved)
