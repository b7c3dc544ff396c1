from dataclasses import replace

import pytest
from qiskit import QuantumCircuit

import toffolio
from toffolio.circuits.compose import apply, declare
from toffolio.circuits.problems.examples import QUBO
from toffolio.netlist.contracts.contract import Action, Quantity

SPEC = "q = q ^ (q & 3 == 3) << 2"


def decomposed(gate):
    circuit = QuantumCircuit(3)
    getattr(circuit, gate)(0, 1, 2)
    return circuit.decompose()


def test_a_decomposed_toffoli_passes_on_every_input():
    report = toffolio.verify(toffolio.load(decomposed("ccx"), specs=[SPEC]))
    assert (report.ok, report.method, report.inputs) == (True, "amplitudes", 8)


def test_a_relative_phase_toffoli_fails_by_its_phase():
    report = toffolio.verify(toffolio.load(decomposed("rccx"), specs=[SPEC]))
    assert report.counterexample.kind == "phase"


def test_a_wrong_value_is_shown():
    found = toffolio.verify(decomposed("ccx"), function=lambda q: {"q": q}).counterexample
    assert (found.kind, found.actual["q"]) == ("value", found.inputs["q"] ^ 4)


def test_a_dirty_ancilla_is_named():
    circuit = toffolio.load(decomposed("ccx"), registers=["a=q[0..1]"], specs=["a = a"])
    found = toffolio.verify(circuit).counterexample
    assert (found.kind, found.inputs) == ("ancilla", {"a": 3})


def test_equivalence_includes_phases():
    plain = QuantumCircuit(3)
    plain.ccx(0, 1, 2)
    assert toffolio.verify(decomposed("ccx"), equals=plain).ok
    assert toffolio.verify(decomposed("rccx"), equals=plain).counterexample.kind == "phase"


def test_a_walk_is_never_called_proved():
    assert toffolio.verify("lhpst-step problem=sk:3", method="proved").verdict == "undecided"


def test_out_of_time_is_undecided():
    assert toffolio.verify("szegedy-step problem=sk:5", timeout=1e-6).ok is None


def qasm(tmp_path, statements, **meaning):
    path = tmp_path / "circuit.qasm"
    path.write_text(
        f'OPENQASM 2.0; include "qelib1.inc"; qreg a[1]; qreg w[1]; creg m[1]; {statements}'
    )
    return toffolio.load(path, **meaning)


@pytest.mark.parametrize("seed", range(4))
def test_a_missing_fix_up_is_caught_at_any_seed(tmp_path, seed):
    path = tmp_path / "add.qasm"
    toffolio.build("add n=2", path, clifford_t=True)
    lines = [line.partition("//")[0] for line in path.read_text().splitlines()]

    def verdict(lines):
        path.write_text("\n".join(lines))
        circuit = toffolio.load(path, registers=["a=a", "b=b"], specs="b += a")
        return toffolio.verify(circuit, seed=seed).ok

    assert verdict(lines)
    assert verdict([line for line in lines if " cz " not in line]) is False


@pytest.mark.parametrize("seed", range(4))
def test_a_measurement_that_leaks_the_input_is_caught(tmp_path, seed):
    leak = "ch a[0], w[0]; measure w[0] -> m[0]; if (m == 1) x w[0];"
    circuit = qasm(tmp_path, leak, registers="a=a", specs="a = a")
    assert toffolio.verify(circuit, seed=seed).counterexample.kind == "phase"


def test_garbage_in_superposition_cannot_hide_a_fault(tmp_path):
    nothing = qasm(tmp_path, "", garbage="w")
    for circuit, options in (
        (qasm(tmp_path, "h w; cx w, a; h w;", garbage="w"), {"equals": nothing}),
        (qasm(tmp_path, "h w; z a;", garbage="w", specs="a = a"), {}),
    ):
        with pytest.raises(toffolio.ToffolioError, match="garbage in w ends in a superposition"):
            toffolio.verify(circuit, **options)


def followed_by(circuit, extra):
    c = toffolio.Builder()
    registers = declare(c, [circuit])
    apply(c, registers, circuit)
    extra(c, registers)
    c.promise(**vars(circuit.contract))
    return c.finish()


def test_a_z_on_any_wire_of_the_gradient_is_caught():
    circuit = toffolio.generate("phase-gradient-add", n=1, gamma=0.37, bits=8)
    for wire in circuit.register("gradient").wires:
        assert toffolio.verify(followed_by(circuit, lambda c, _, wire=wire: c.z(wire))).ok is False


@pytest.mark.parametrize(
    "extra", [lambda c, r: c.z(r["spins"][0]), lambda c, r: c.cx(r["spins"][0], r["junk"][0])]
)
def test_borrowed_wires_may_leave_no_trace(extra):
    circuit = toffolio.generate("prepare", problem=QUBO, bits=4)
    assert toffolio.verify(followed_by(circuit, lambda c, r: None))
    assert toffolio.verify(followed_by(circuit, extra)).ok is False


def test_a_step_with_a_gradient_equals_itself_and_no_other():
    step = "lhpst-step problem=sk:3"
    assert toffolio.verify(step, equals=step)
    assert toffolio.verify(step, equals=f"{step} beta=0.1").ok is False


@pytest.mark.parametrize("words", ["uniform size=50000", "prepare problem=sk:256"])
def test_rounding_does_not_fail_a_wide_superposition(words):
    assert toffolio.verify(words).ok


def test_one_value_missing_from_a_wide_superposition_is_caught():
    wrong, right = (toffolio.generate("uniform", size=size) for size in (49_999, 50_000))
    assert toffolio.verify(replace(wrong, contract=right.contract)).ok is False


@pytest.mark.parametrize("size", [2, 10])
@pytest.mark.parametrize(("angle", "verdict"), [(0.009, True), (0.015, False)])
def test_phases_lie_within_the_tolerance_of_one_global_phase(size, angle, verdict):
    """They are off by -angle, 0 and angle, in one batch of inputs or in several."""
    c = toffolio.Builder()
    a = c.register("a", size)
    for low, sign in ((a[-1], 1), (a[-2], -1)):
        c.rz(sign * angle, low)
    c.promise(action=Action("phase", Quantity(toffolio.var("a")), {"gamma": 0}, 0.01))
    assert toffolio.verify(c.finish(), method="exhaustive").ok is verdict
