"""Adders that Qiskit lowered are proved, and the same with one T turned round are caught."""

import math
import random

import pytest

import toffolio

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

CLIFFORD_T, ROTATIONS, CZ = ["h", "t", "tdg", "cx"], ["rz", "sx", "cx"], ["rz", "sx", "x", "cz"]
ADDS = {"registers": ["a=a", "b=b"], "specs": ["b += a"]}


def lowered(circuit, basis, level=2):
    from qiskit import transpile

    gates = [*basis, "if_else"]
    return transpile(circuit, basis_gates=gates, optimization_level=level, seed_transpiler=1)


def cuccaro(n, kind="fixed"):
    from qiskit.synthesis import adder_ripple_c04

    return adder_ripple_c04(n, kind=kind)


def hoisted(circuit):
    """Each gate as early as it can be."""
    from qiskit.converters import circuit_to_dag

    early = circuit.copy_empty_like()
    for layer in circuit_to_dag(circuit).layers():
        for node in layer["graph"].op_nodes():
            early.append(node.op, node.qargs, node.cargs)
    return early


def turned(circuit, place):
    wrong = circuit.copy()
    instruction = wrong.data[place]
    wrong.data[place] = instruction.replace(operation=instruction.operation.inverse())
    return wrong


def is_t(instruction):
    angle = instruction.params[0] if instruction.name == "rz" else 0
    return instruction.name in ("t", "tdg") or math.isclose(angle / (math.pi / 4) % 2, 1)


def proved(circuit, **meaning):
    return toffolio.verify(toffolio.load(circuit, **meaning), method="proved")


@pytest.mark.parametrize(
    ("basis", "level"),
    [(CLIFFORD_T, 0), (["h", "t", "cx"], 3), (ROTATIONS, 0), (ROTATIONS, 3), (CZ, 2)],
)
def test_a_lowered_adder_is_proved_and_counted(basis, level):
    source = cuccaro(24, "half")
    adder = lowered(source, basis, level)
    meaning = {"registers": ["a=a", "b=b,cout"], "specs": ["b += a"]}
    report = proved(adder, **meaning)
    assert (report.ok, report.method, report.inputs) == (True, "proved", 2**49)
    assert proved(adder, **meaning | {"specs": ["b = a + b + (a == 987654)"]}).ok is False
    counts = toffolio.count(adder, depth=False)
    assert (counts.toffoli, counts.lifted_toffoli) == (0, source.decompose().count_ops()["ccx"])


@pytest.mark.parametrize("basis", [CLIFFORD_T, ROTATIONS])
@pytest.mark.parametrize("unitary", [False, True])
def test_ands_of_four_t_gates_with_their_hadamards_hoisted(basis, unitary):
    adder = hoisted(
        lowered(toffolio.to_qiskit("add n=40", clifford_t=True, unitary=unitary), basis)
    )
    assert toffolio.verify(toffolio.load(adder, **ADDS)).method == "proved"
    assert proved(adder, **ADDS).ok
    places = [i for i, each in enumerate(adder.data) if is_t(each)]
    for place in random.Random(0).sample(places, 3):
        assert proved(turned(adder, place), **ADDS).ok is False
    assert toffolio.run(toffolio.load(adder, **ADDS), {"a": 5, "b": 9}).registers["b"] == 14


def test_every_turned_t_is_caught():
    adder = lowered(cuccaro(2, "half"), CLIFFORD_T)
    meaning = {"registers": ["a=a", "b=b,cout"], "specs": ["b += a"]}
    places = [i for i, each in enumerate(adder.data) if is_t(each)]
    assert len(places) == 28
    assert {proved(turned(adder, place), **meaning).ok for place in places} == {False}


def test_a_phase_on_one_input_in_2_to_the_32_is_found():
    from qiskit import QuantumCircuit, QuantumRegister

    a, chain = QuantumRegister(32, "a"), QuantumRegister(31, "chain")
    compute = QuantumCircuit(a, chain)
    for i in range(31):
        compute.ccx(
            chain[i - 1] if i else a[0], a[i + 1], chain[i], ctrl_state=1 + 2 * (i % 3 == 0)
        )
    needle = sum(1 << i + 1 for i in range(31) if i % 3 == 0) + 1
    for angle, ok in ((math.pi, True), (math.pi / 4, False), (0.3, False)):
        oracle = compute.copy()
        oracle.rz(angle, chain[-1])
        oracle = lowered(oracle.compose(compute.inverse()), ROTATIONS)
        report = proved(oracle, registers="a=a", sign=f"a == {needle}")
        assert report.ok is ok
        assert ok or report.counterexample.inputs == {"a": needle}


def test_a_missing_fix_up_between_lowered_gates_is_caught():
    adder = lowered(toffolio.to_qiskit("add n=12", clifford_t=True), ROTATIONS)
    del adder.data[next(i for i, each in enumerate(adder.data) if each.name == "if_else")]
    assert proved(adder, **ADDS).counterexample.kind == "phase"


def test_a_lowered_circuit_equals_its_source_and_no_other():
    source = cuccaro(16)
    other = source.copy()
    other.ccx(0, 15, 31)
    adder = toffolio.load(lowered(source, ROTATIONS, 3))
    assert toffolio.verify(adder, equals=source, method="proved").ok
    assert toffolio.verify(adder, equals=other, method="proved").ok is False


def test_what_does_not_lift_is_not_proved_or_counted():
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(2)
    circuit.h(0), circuit.t(0), circuit.cx(0, 1)
    assert toffolio.count(circuit, depth=False).lifted_toffoli is None
    assert toffolio.verify(circuit, equals=circuit).ok
    with pytest.raises(toffolio.ToffolioError, match="a proof does not cover"):
        toffolio.verify(circuit, equals=circuit, method="proved")
    del circuit.data[0]
    assert toffolio.count(circuit, depth=False).lifted_toffoli is None
    assert toffolio.count("add n=9", depth=False).lifted_toffoli == 8


@pytest.mark.parametrize(("spec", "kind"), [("b += a", "phase"), ("b -= a", "value")])
def test_a_fault_of_an_exact_lift_stands_where_no_simulation_can_show_it(monkeypatch, spec, kind):
    from toffolio.verify.engines.lifting import check

    undecided = toffolio.Report(None, "amplitudes", 0)
    monkeypatch.setattr(check, "check_at", lambda *_: undecided)
    monkeypatch.setattr(check, "check_unlifted", lambda *_: undecided)
    adder = cuccaro(3)
    adder.ccz(0, 1, 2)
    found = proved(lowered(adder, CLIFFORD_T), **ADDS | {"specs": spec}).counterexample
    assert found.kind == kind
    assert kind == "value" or found.inputs["a"] == 7
    # Two circuits with the same T lift only on a condition, whose failure shows nothing.
    adder.t(0)
    assert toffolio.verify(adder, equals=adder, method="proved").ok is None
