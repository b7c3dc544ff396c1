"""Other tools' definitions are blocks, and change neither a count nor a verdict."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3

import toffolio
from toffolio.read.circuits.blocks.tree import with_blocks


def cuccaro(n, wrap):
    """b += a, with each majority and its inverse nested in two halves."""
    majority, unmajority = QuantumCircuit(3, name="majority"), QuantumCircuit(3, name="unmajority")
    majority.cx(2, 1), majority.cx(2, 0), majority.ccx(0, 1, 2)
    unmajority.ccx(0, 1, 2), unmajority.cx(2, 0), unmajority.cx(0, 1)
    triples = [(2 * n if i == 0 else i - 1, n + i, i) for i in range(n)]
    whole = QuantumCircuit(2 * n + 1)
    for name, part, order in (("up", majority, triples), ("down", unmajority, triples[::-1])):
        half, gate = QuantumCircuit(2 * n + 1, name=name), wrap(part)
        for wires in order:
            half.append(gate, wires)
        whole.append(wrap(half), range(2 * n + 1))
    return whole


def tree_of(target):
    return [(row.block, row.depth, row.calls, row.toffolis) for row in toffolio.breakdown(target)]


@pytest.mark.parametrize("source", ["gate", "instruction", "qasm2", "qasm3"])
def test_definitions_are_broken_down(read, tmp_path, source):
    wrap = QuantumCircuit.to_instruction if source == "instruction" else QuantumCircuit.to_gate
    target = adder = cuccaro(4, wrap)
    if source.startswith("qasm"):
        target = read({"qasm2": qasm2, "qasm3": qasm3}[source].dumps(adder))
    expected = [("up", 1, 1, 4), ("majority", 2, 4, 4), ("down", 1, 1, 4), ("unmajority", 2, 4, 4)]
    assert tree_of(target)[1:] == expected
    assert toffolio.count(target) == toffolio.count(
        adder.decompose(reps=2, gates_to_decompose="*[pny]")
    )
    meant = toffolio.load(target, registers=["a=q[0..3]", "b=q[4..7]"], specs=["b += a"])
    assert toffolio.build(meant, tmp_path / "a.kmx").verify.verdict == "proved"
    assert tree_of(tmp_path / "a.kmx")[1:] == expected


START = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[6] q;\n'


def test_hadamards_still_cancel_across_a_definition(read):
    text = "gate sign a, b, c { h c; ccx a, b, c; }\nsign q[0], q[1], q[2];\nh q[2];\n"
    circuit = read(START + text)
    assert circuit.is_bit_level
    assert tree_of(circuit)[1:] == [("sign", 1, 1, 1)]


def test_a_gate_under_controls_is_a_block_with_its_added_ancillas(read):
    text = """gate flip a, b, c { ccx a, b, c; }
    gate outer a, b, c, d, e { ctrl(2) @ flip a, b, c, d, e; inv @ flip a, b, c; }
    outer q[5], q[4], q[3], q[2], q[1];
    """
    expected = [("outer", 1, 1, 4), ("ctrl @ flip", 2, 1, 3), ("inv @ flip", 2, 1, 1)]
    assert tree_of(read(START + text))[1:] == expected


def test_each_angle_gives_its_own_block(read):
    text = "gate turn(t) a, b { cx a, b; rz(t) b; }\n"
    text += "turn(0.1) q[0], q[1];\nturn(0.2) q[2], q[3];\nturn(0.1) q[5], q[4];\n"
    first, second, third = (call.circuit for call in with_blocks(read(START + text)).calls)
    assert first is third
    assert (first.gates.angles.tolist(), second.gates.angles.tolist()) == ([0.1], [0.2])


def test_wrappers_do_not_multiply_the_marks(read):
    wrappers = "".join(f"gate g{i + 1} a {{ g{i} a; }}\n" for i in range(60))
    circuit = read(f"{START}gate g0 a {{ x a; }}\n{wrappers}g60 q;\n")
    assert circuit.size == 6
    assert len(circuit.reading.marks.marks) <= 6 * 24
