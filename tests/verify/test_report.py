"""A report says what was shown, by what, and to within how much."""

import hashlib
import json
import math
import re
from pathlib import Path

import pytest
from check_specimens import adder
from qiskit import QuantumCircuit, QuantumRegister, qasm2, transpile
from qiskit.synthesis import adder_ripple_c04

import toffolio
from toffolio.verify.engines.amplitudes import state

ADDS = {"registers": ["a=a", "b=b"], "specs": ["b += a"]}


def lowered_adder(n):
    plain = adder_ripple_c04(n, kind="fixed")
    return transpile(plain, basis_gates=["h", "t", "tdg", "cx"], optimization_level=0)


@pytest.mark.parametrize(
    ("target", "options", "verdict"),
    [
        ("add n=4", {}, "proved"),
        ("add n=64", {}, "proved"),
        ("uniform size=5", {}, "proved"),
        ("amplify-step problem=sk:14", {}, "proved"),
        ("add n=64", {"samples": 50}, "sampled"),
        ("phase problem=sk:3", {}, "proved"),
        ("phase problem=sk:3", {"method": "exhaustive"}, "sampled"),
        ("szegedy-step problem=sk:3 function_bits=2", {}, "partial"),
        ("adiabatic problem=sk:3 method=walk steps=1", {}, "partial"),
        ("add n=4", {"function": lambda a, b: {"b": a - b}}, "wrong"),
        ("multiply n=128", {"method": "proved", "timeout": 0.01}, "undecided"),
    ],
)
def test_one_field_gives_the_verdict(target, options, verdict):
    report = toffolio.verify(target, **options)
    assert report.verdict == verdict
    assert bool(report.lemmas) or verdict != "proved"
    assert (report.tolerance == 2) == (verdict == "partial")


def test_a_pass_beside_a_sampled_one_is_sampled():
    circuit = toffolio.load("add n=40", ensures=["final(b) >= 0"])
    report = toffolio.verify(circuit, function=lambda a, b: {"b": a + b}, samples=20)
    assert (report.verdict, report.sampled, report.input_bits) == ("sampled", ("inputs",), 80)


@pytest.mark.parametrize(
    ("words", "start"),
    [
        ("add n=64 --samples 1000", "Sampled: add n=64 passes on 1,000 inputs of 2^128 ("),
        ("add n=8 --samples 9", "Sampled: add n=8 passes on 9 inputs of 65,536 ("),
        (
            "add n=8 --samples 9 --requires 'a < b'",
            "Sampled: add n=8 passes on 9 inputs of at most",
        ),
        ("add n=1 --samples 9", "Sampled: add n=1 passes on 9 inputs, drawn with repeats from 4 "),
        (
            "phase problem=sk:3 --exhaustive",
            "Sampled: phase problem=sk:3 passes by its amplitudes, on all 8 ",
        ),
        ("adiabatic problem=sk:3 method=walk steps=1", "Partial: adiabatic"),
    ],
)
def test_the_text_starts_with_what_was_sampled(cli, words, start):
    assert cli(f"verify {words}").out.startswith(start)


def test_the_json_names_the_files_the_contract_and_the_lemmas(cli):
    built = json.loads(cli("build add n=40 -o add.qasm --json").out)
    cli("build add n=40 workspace=0 -o lean.qasm")
    ours, theirs = (
        hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("add.qasm", "lean.qasm")
    )
    assert (built["sha256"], built["verify"]["sha256"]) == (ours, None)

    report = json.loads(cli("verify add.qasm --requires 'a < 7' --prove --json").out)
    assert (report["version"], report["sha256"]) == (toffolio.__version__, ours)
    assert report["contract"]["output"] == {"b": "b + a"}
    assert report["contract"]["requires"] == ["a < 7"]
    assert [each["width"] for each in report["contract"]["registers"]] == [40, 40]
    assert report["lemmas"] == [
        {
            "block": "add n=40 (a[40], b[40])",
            "claim": "b = b + a; requires a < 7",
            "engine": "decision diagrams",
        }
    ]
    report = json.loads(cli("verify add.qasm --equals lean.qasm --json").out)
    assert (report["sha256"], report["equals"]["sha256"]) == (ours, theirs)


def test_the_json_of_a_very_wide_sample_loads_with_pythons_limit_on_digits(cli):
    text = cli("verify add n=9000 --samples 4 --json").out
    assert max(map(len, re.findall(r"\d+", text))) < 4300
    assert json.loads(text)["input_bits"] == 18_000


def test_a_proof_by_blocks_lists_each_block_before_the_whole():
    *blocks, whole = toffolio.verify("mod-multiply modulus=65521", method="proved").lemmas
    assert (whole.engine, whole.block.split()[0]) == ("blocks", "mod-multiply")
    assert "product" in {each.block.split()[0] for each in blocks}


def test_a_lift_is_a_lemma_and_its_rounding_is_in_the_tolerance():
    circuit = lowered_adder(6)
    for wire in range(3):
        circuit.p(2e-9, wire)
    report = toffolio.verify(toffolio.load(circuit, **ADDS), method="proved")
    assert report.lemmas[0].engine == "sum over paths"
    assert 3e-9 <= report.tolerance < 1e-7


def test_synthesis_adds_to_the_tolerance(tmp_path):
    path = tmp_path / "uniform.qasm"
    built = toffolio.build("uniform size=5", path, clifford_t=True, synthesize=1e-3)
    assert 1e-6 < built.verify.tolerance <= 1.001e-3
    assert 1e-6 < toffolio.verify(path).tolerance <= 1.001e-3


def test_the_first_gate_that_does_not_lift_is_named():
    circuit = lowered_adder(6)
    circuit.h(3)
    circuit.p(1e-7, 3)
    circuit.h(3)
    loaded = toffolio.load(circuit, **ADDS)
    with pytest.raises(toffolio.ToffolioError, match="Without --prove, it passes") as refusal:
        toffolio.verify(loaded, method="proved")
    ends = f"{loaded.size - 3}|{loaded.size - 1}"
    assert re.search(rf"Gate ({ends}), H on a\[3\], is the first", str(refusal.value))
    assert "H on a[3], is the first" in toffolio.verify(loaded, samples=4).note


def test_a_files_user_gets_no_advice_that_they_cannot_follow(tmp_path, monkeypatch):
    monkeypatch.setattr(state.Vector, "hadamard", lambda *_: False)
    circuit = QuantumCircuit(QuantumRegister(10, "a"))
    circuit.h(range(10))
    qasm2.dump(circuit, tmp_path / "wide.qasm")
    loaded = toffolio.load(tmp_path / "wide.qasm", specs=["a = a"])
    report = toffolio.verify(loaded)
    assert report.verdict == "undecided"
    assert "_bits" not in report.note
    assert "is the first that did not lift" in report.note
    with pytest.raises(toffolio.ToffolioError, match="does not settle it either") as refusal:
        toffolio.verify(loaded, method="proved")
    assert "--prove" not in str(refusal.value)
    assert "function_bits" in toffolio.verify("gap-step problem=sk:3").note
    assert "function_bits" not in toffolio.verify("walk-step problem=sk:3").note


def test_many_small_leaks_do_not_hide_under_the_tolerance():
    """Each wire leaks 8e-7, which alone would pass, and eight of them leak 2.3e-6."""

    def leaky(wires):
        circuit = QuantumCircuit(QuantumRegister(8, "a"))
        circuit.rx(1.6e-6, range(wires))
        return toffolio.verify(toffolio.load(circuit, specs=["a = a"]))

    assert leaky(1).verdict == "proved"
    assert leaky(1).tolerance >= math.sin(8e-7)
    assert "spread over other basis states" in leaky(8).counterexample.detail


@pytest.mark.parametrize("lowered", [False, True])
@pytest.mark.parametrize("role", ["zero", "garbage"])
def test_a_start_overrides_the_role_of_a_register(tmp_path, role, lowered):
    def copier(promise):
        c = toffolio.Builder()
        a, (d,), (out,) = c.register("a", 12), c.register("d", 1, role=role), c.register("out", 1)
        c.cx(d, out)
        if lowered:
            c.t(a[0])
            c.rz(-math.pi / 4, a[0])
        c.promise(promise, starts={"d": "a == 777"})
        return c.finish()

    found = toffolio.verify(copier({}), method="proved").counterexample
    assert found.inputs["a"] == 777
    assert toffolio.verify(copier({"out": "out ^ d"}), method="proved").ok


def test_a_reset_of_a_register_that_has_a_start_is_not_dropped(tmp_path):
    c = toffolio.Builder()
    c.register("a", 2), c.register("d", 1, role="zero")
    c.promise({}, starts={"d": "a == 3"})
    path = tmp_path / "idle.qasm"
    toffolio.build(c.finish(), path)
    text = re.sub(r'("name": "d".*"role": )"\w+"', r'\1"zero"', path.read_text())
    path.write_text(text + "reset d[0];\n")
    assert toffolio.verify(path).counterexample.inputs == {"a": 3}


@pytest.mark.parametrize("method", ["exhaustive", "sampled", "proved"])
@pytest.mark.parametrize("gate", ["cz", "cs", "ch"])
def test_ensures_beside_equals_says_nothing_of_the_phase(gate, method):
    circuit = QuantumCircuit(QuantumRegister(2, "a"))
    getattr(circuit, gate)(0, 1)
    if gate != "cz" and method == "proved":
        method = "auto"

    def verdict(other=circuit, **meaning):
        return toffolio.verify(toffolio.load(circuit, **meaning), equals=other, method=method).ok

    assert verdict(ensures=["final(a)[0] == a[0]"])
    assert verdict(ensures=["final(a)[0] == 0"]) is False
    assert verdict(ensures=["final(a)[0] == a[0]"], other=circuit.copy_empty_like()) is False
    if gate == "cz":
        assert verdict(ensures=["final(a) == a"], sign="a == 3")
        assert verdict(ensures=["final(a) == a"], sign="a == 2") is False


def test_a_claim_that_ignores_the_phase_still_holds_the_values():
    from toffolio.verify.dispatch import verify

    unrepaired = adder(4, measured=True, unrepaired=0)
    assert verify(unrepaired).ok is False
    assert verify(unrepaired, ignores_phase=True).ok
    assert verify(adder(4, needle=5), ignores_phase=True).ok is False


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
@pytest.mark.parametrize("angle", [5e-13, 6.28318531])
def test_the_rounding_of_a_block_counts_once_for_each_call(angle):
    """Either angle is read as no gate at all."""
    circuit = QuantumCircuit(QuantumRegister(1, "a"))
    circuit.p(angle, 0)
    c = toffolio.Builder()
    c.call(toffolio.load(circuit), c.register("a", 1), repeat=1000)
    c.promise({})
    report = toffolio.verify(c.finish())
    assert report.verdict == "proved"
    assert report.tolerance == pytest.approx(1000 * abs(math.remainder(angle, math.tau)), rel=1e-3)


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
def test_rounding_does_not_make_a_right_circuit_wrong():
    circuit = QuantumCircuit(QuantumRegister(1, "a"))
    for angle in [0.78539816] * 1000 + [-785.39816]:
        circuit.p(angle, 0)
    assert toffolio.verify(toffolio.load(circuit, specs=["a = a"])).ok
    assert toffolio.verify(circuit, equals=circuit.copy_empty_like()).ok
    circuit.p(1e-4, 0)
    assert toffolio.verify(toffolio.load(circuit, specs=["a = a"])).ok is False


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
def test_a_multiple_of_pi_that_no_double_holds_is_not_proved(tmp_path):
    """It is no turn at all as written, but Qiskit makes a bit flip of it."""
    path = tmp_path / "large.qasm"
    path.write_text('OPENQASM 2.0; include "qelib1.inc"; qreg a[1]; h a; u1(pi*2^60) a; h a;')
    assert toffolio.verify(toffolio.load(path, specs=["a = a"])).verdict == "partial"


def test_a_subroutine_in_a_copy_of_the_standard_library_is_refused(tmp_path):
    (tmp_path / "stdgates.inc").write_text("def x(qubit q) {}")
    (tmp_path / "x.qasm").write_text('OPENQASM 3.0; include "stdgates.inc"; qubit a; x a;')
    with pytest.raises(toffolio.ToffolioError, match="defines the subroutine x"):
        toffolio.load(tmp_path / "x.qasm")
