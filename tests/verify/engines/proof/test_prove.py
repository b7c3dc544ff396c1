import random
from dataclasses import replace

import pytest
from check_specimens import adder, holds, idle

from toffolio.circuits.catalogue import ENTRIES
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.contracts.contract import Contract
from toffolio.netlist.contracts.syntax import parse
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.proof import prove

TABLE = list(random.Random(0).randbytes(200))


def generate(name, **parameters):
    return ENTRIES[name].generate(name, parameters)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("add", {"n": 512}),
        ("add", {"n": 64, "workspace": 0}),
        ("add", {"n": 48, "method": "lookahead"}),
        ("less-than", {"n": 512, "signed": True}),
        ("equal", {"n": 128}),
        ("hamming-weight", {"n": 256}),
        ("multiply", {"n": 32}),
        ("multiply", {"n": 32, "signed": True, "method": "schoolbook"}),
        ("square", {"n": 32}),
        ("b2u", {"size": 200}),
        ("qrom", {"table": TABLE}),
        ("unlookup", {"table": TABLE}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_proves_what_cannot_be_enumerated(name, parameters):
    report = verify(generate(name, **parameters), method="proved")
    assert (report.ok, report.method, report.note) == (True, "proved", "")


def test_finds_the_needle_that_sampling_misses():
    needle = 0x9E37_79B9_7F4A_7C15
    circuit = adder(64, needle=needle)
    assert verify(circuit, samples=10**6).ok
    found = verify(circuit, method="proved").counterexample
    assert (found.kind, found.inputs) == ("value", {"a": needle, "b": 0})


@pytest.mark.parametrize("kind", ["phase", "ancilla", "value"])
def test_finds_a_needle_beside_a_product(kind):
    c = Builder()
    a, b, out = c.register("a", 24), c.register("b", 24), c.register("out", 48, role="zero")
    with c.ancillas(1) as (spare,):
        c.call(generate("multiply", n=24), a, b, out)
        with c.computed(holds, a, 0xB5_4A93) as found:
            c.cx(found, out[0] if kind == "value" else spare)
        if kind == "phase":
            c.measure(spare)
    c.promise({"out": "a * b"})
    found = verify(c.finish(), method="proved").counterexample
    assert (found.kind, found.inputs) == (kind, {"a": 0xB5_4A93, "b": 0})


def test_a_proof_uses_the_preconditions():
    contract = Contract({"b": parse("a | b")}, requires=(parse("a & b == 0"),))
    assert verify(replace(adder(40), contract=contract), method="proved").ok


def test_proves_two_wide_circuits_equal():
    other = generate("add", n=100, workspace=0)
    assert verify(adder(100, measured=True), equals=other, method="proved").inputs == 4**100


def test_out_of_time_is_never_a_pass():
    is_prime = idle({"a": 30, "b": 30}, ensures=["a * b != 2**59 - 55"])
    assert verify(is_prime, method="proved", timeout=0.3).ok is None


def test_too_large_is_never_a_pass(monkeypatch):
    monkeypatch.setattr(prove, "BUDGET", 100)
    report = verify(adder(64), method="proved")
    assert report.ok is None
    assert "too large to prove" in report.note


@pytest.mark.parametrize(("name", "n"), [("add", 64), ("multiply", 32)])
def test_a_proof_is_tried_with_no_flag(name, n):
    circuit = generate(name, n=n)
    report = verify(circuit)
    assert (report.ok, report.method, report.inputs) == (True, "proved", 4**n)
    assert verify(circuit, samples=100).method == "sampled"


def test_with_no_flag_a_needle_is_found_and_a_hard_proof_is_given_up():
    assert verify(adder(64, needle=3**40)).counterexample.inputs == {"a": 3**40, "b": 0}
    is_prime = idle({"a": 30, "b": 30}, ensures=["final(a) * b != 2**59 - 55"])
    report = verify(is_prime, effort=0.5)
    assert (report.ok, report.method) == (True, "sampled")
    assert report.inputs == verify(is_prime, effort=0.5, method="sampled").inputs
