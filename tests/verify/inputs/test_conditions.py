"""A sample meets each case of the contract, or the check is undecided."""

import pytest
from check_specimens import idle
from qiskit import QuantumCircuit, QuantumRegister

import toffolio
from toffolio.netlist.contracts.expr import var
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.lifting import check as lifting
from toffolio.verify.engines.sliced.scanning import first_meeting
from toffolio.verify.options import Options

WIDTHS = {"a": 48, "b": 48, "c": 96, "t": 1}
SEMIPRIME = 3_141_592_661 * 2_718_281_831
SELDOM_SET = " & ".join(f"(c ^ c >> 1 ^ 0x9E3779B97F4A7C15F39CC060) >> {4 * i}" for i in range(24))
NEITHER = "1 - ((a + c != 0x123456789AB) | (a - c != 0x3456789AB))"
ONE_PATTERN = " & ".join(f"e{i}" if 0x9E3779B97F >> i & 1 else f"(e0 ^ e{i})" for i in range(40))


@pytest.mark.parametrize(
    "promise",
    [
        {"outputs": {"t": "t ^ (a ^ 0x123456 == 0xFEDCBA987)"}},
        {"outputs": {"t": "t ^ (a + b == 0x123456789AB and a - b == 0x3456789AB)"}},
        {"outputs": {"t": "t ^ (a * b + 77777 == c and a > 999 and b > 999)"}},
        {"outputs": {"t": "t ^ (0x5555555555 < 3 * a < 0x5555555559)"}},
        {"outputs": {"t": "t ^ " + " & ".join(f"(a ^ b ^ 0x9E3779B9)[{i}]" for i in range(32))}},
        {"outputs": {"b": "b if (a ^ 0x5A5A5A5A5A) - 0x777777 else 5"}},
        {"outputs": {"b": "b + min((a ^ 0x5A5A5A5A5A) * 2, 7) - 7"}},
        {"outputs": {"t": "t ^ ((a ^ 0x5A5A5A5A5A) + 0x777777 + 2**48 - 0x777778 >> 48 ^ 1)"}},
        {"ensures": ["final(a) ^ 0x123456 != 0xFEDCBA987 or final(t) != t"]},
        {"outputs": {"b": "b + (a ^ 0x123456 == 0xFEDCBA987) * (c & 0xFFF == 0) * 5"}},
        {"sign": "a ^ 0x123456 == 0xFEDCBA987"},
        {"ensures": ["a ^ 0x123456 != 0xFEDCBA987"]},
    ],
)
@pytest.mark.parametrize("samples", [16, 3000])
def test_a_circuit_that_misses_one_rare_case_is_caught(promise, samples):
    assert verify(idle(WIDTHS, **promise), samples=samples).ok is False


def test_the_cases_of_both_contracts_are_tried_against_a_circuit_or_a_function():
    oracle = toffolio.generate("formula", spec="t ^= a ^ 0x1234 == 0xFEDCBA", registers="a:40,t:1")
    renamed = idle({"x": 40, "y": 1})
    assert verify(oracle, equals=renamed, samples=16).ok is False
    assert verify(renamed, equals=oracle, samples=16).ok is False
    assert verify(oracle, function=lambda t: {"t": t}, samples=16).ok is False


def test_a_signed_register_of_the_other_circuit_is_read_as_signed():
    oracle = toffolio.generate("formula", spec="y ^= x == -123456789012", registers="x:s40,y:1")
    assert verify(idle({"x": 40, "y": 1}), equals=oracle, samples=16).ok is False


@pytest.mark.parametrize("seed", range(6))
def test_a_comparison_is_tried_together_with_the_flag_beside_it(seed):
    c = toffolio.Builder()
    c.register("c", 40), c.register("e", 1)
    c.cx(*c.register("a", 1), *c.register("t", 1))
    c.promise({"t": "t ^ ((c == 0xB5A3C1D2E7) & e) ^ a"})
    assert verify(c.finish(), samples=200, seed=seed).ok is False


@pytest.mark.parametrize(
    "rare",
    [f"(a == 0xFEDCBA987) * ({SELDOM_SET})", ONE_PATTERN, NEITHER],
    ids=["value", "flags", "or"],
)
def test_what_is_made_of_comparisons_and_flags_is_a_case_too(rare):
    c = toffolio.Builder()
    for name, width in {"a": 48, "c": 96, **{f"e{i}": 1 for i in range(40)}}.items():
        c.register(name, width)
    c.xor(c.register("u", 4), c.register("t", 4))
    c.promise({"t": f"t ^ u ^ ({rare})"})
    assert verify(c.finish(), samples=400).ok is False


def test_chance_finds_what_the_solver_cannot():
    cubes = idle({"a": 40, "t": 1}, outputs={"t": "t ^ (a * a * a % 10007 == 5)"})
    found = verify(cubes, samples=16, effort=0.1).counterexample
    assert found.inputs["a"] ** 3 % 10007 == 5


@pytest.mark.parametrize(("width", "is_sure"), [(8, True), (64, False)])
def test_only_a_scan_of_every_input_rules_a_case_out(width, is_sure):
    circuit, never = idle({"a": width}), var("a") * var("a") % 4 == 2
    assert first_meeting(circuit, never, 0.1, 0, Options().deadline) == (None, is_sure)


def test_a_case_that_cannot_happen_is_not_waited_for():
    never = idle(WIDTHS, outputs={"t": "t ^ (a < b and b < a)"}, requires=["a != 5"])
    assert verify(never, samples=16).verdict == "sampled"


def test_a_case_that_cannot_be_found_leaves_the_check_undecided():
    factoring = idle({"a": 32, "b": 32, "t": 1}, outputs={"t": f"t ^ (a * b == {SEMIPRIME})"})
    report = verify(factoring, samples=16, effort=0.01)
    assert report.verdict == "undecided"
    assert "a * b ==" in report.note


def test_one_sample_grows_to_both_sides_of_a_comparison():
    report = toffolio.verify("less-than n=40", samples=1)
    assert (report.ok, report.inputs) == (True, 2)


@pytest.fixture
def unliftable(monkeypatch):
    monkeypatch.setattr(lifting, "_MOST_GATES", 0)


@pytest.mark.usefixtures("unliftable")
@pytest.mark.parametrize("samples", [None, 2])
def test_amplitudes_are_tried_on_the_word_that_an_oracle_should_mark(samples):
    circuit = QuantumCircuit(QuantumRegister(30, "c"), QuantumRegister(1, "t"))
    circuit.mcx(list(range(30)), 30, ctrl_state=0x2B5A3C71)
    circuit.t(0)
    circuit.tdg(0)

    def report(word):
        loaded = toffolio.load(circuit, specs=[f"t ^= c ^ 0x1111 == {word ^ 0x1111}"])
        return verify(loaded, samples=samples, effort=0.01)

    assert report(0x2B5A3C71).verdict == "sampled"
    assert report(0x2B5A3C72).counterexample.inputs["c"] == 0x2B5A3C72


@pytest.mark.usefixtures("unliftable")
def test_amplitudes_are_undecided_without_an_input_for_each_case():
    circuit = QuantumCircuit(*(QuantumRegister(32, name) for name in "ab"))
    circuit.t(0)
    circuit.tdg(0)
    loaded = toffolio.load(circuit, sign=f"a * b == {SEMIPRIME}")
    assert verify(loaded, effort=0.01).verdict == "undecided"
