"""Files that a release wrote keep opening, whole. The specimens are never rewritten."""

from pathlib import Path

import pytest

import toffolio
from toffolio.read.circuits.blocks.tree import with_blocks

FROZEN = Path(__file__).with_name("frozen")
ADDERS = sorted(path.name for path in FROZEN.glob("add_*") if path.name != "add_1.bc")


@pytest.mark.parametrize("name", ADDERS)
def test_an_adder_keeps_its_registers_and_contract(name):
    circuit = toffolio.load(FROZEN / name)
    assert circuit.name == "add n=3"
    assert [(each.name, len(each)) for each in circuit.registers] == [("a", 3), ("b", 3)]
    assert toffolio.verify(circuit).inputs == 64
    assert toffolio.verify(circuit).ok
    assert toffolio.run(circuit, {"a": 6, "b": 5}).registers == {"a": 6, "b": 3}


def test_the_first_bitcode_has_registers_but_no_contract():
    assert toffolio.load(FROZEN / "add_1.bc").contract is None
    assert toffolio.verify(toffolio.load(FROZEN / "add_1.bc", specs=["b += a"])).ok


def test_an_unlookup_without_its_global_sign_still_verifies():
    report = toffolio.verify(FROZEN / "unlookup_1.kmx")
    assert (report.ok, report.inputs) == (True, 8)


@pytest.mark.parametrize(
    "name",
    [
        "unlookup_2.kmx",
        "gf_2.qasm",
        "pow_2.kmx",
        "isqrt_2.kmx",
        "clobbered_2.qasm",
        "synthesised_2.qasm",
    ],
)
def test_what_format_2_adds(name):
    assert toffolio.verify(FROZEN / name).ok


@pytest.mark.parametrize("name", ["loop_3.kmx", "loop_3.qasm2"])
def test_what_format_3_adds(name):
    """b += 2a + table[a]: three rounds of an adder, one on a word that is looked up, one back."""
    circuit = toffolio.load(FROZEN / name)
    assert toffolio.verify(circuit, method="proved").verdict == "proved"
    tree = with_blocks(circuit)
    loop, lookup, _, unlookup, back = tree.calls
    assert (loop.repeat, repr(loop.circuit.contract)) == (3, "b = b + a")
    assert str(loop.invariant.condition) == "final(b) == (b + index * a) % 4"
    assert back.circuit.origin is loop.circuit
    assert lookup.circuit.origin.name == unlookup.circuit.name
    assert tree.gates.conjugations == ((1, 2, 3),)
    assert [(row, list(each.ghosts)) for row, each in tree.gates.assertions] == [(1, ["g"])]
