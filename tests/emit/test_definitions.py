"""With `blocks`, each distinct block is written once, as a gate."""

import re
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector

import toffolio
from toffolio.emit.write import Options, dumps
from toffolio.netlist.gates import Gate
from toffolio.read.circuits.blocks.tree import with_blocks


def twice_minus_once(name="add", register="a"):
    """b += a, by a loop, an inverse and gates that OpenQASM 2 has no word for."""
    inner = toffolio.Builder(name)
    a, b = inner.register("a", 2), inner.register("b", 2)
    inner.ccz(*a, b[0]), inner.ccz(*a, b[0]), inner.swap(*a), inner.swap(*a)
    inner.call(toffolio.generate("add", n=2), a, b)
    inner.promise({"b": "b + a"})
    add = inner.finish()
    c = toffolio.Builder("sum")
    a, b = c.register(register, 2), c.register("b", 2)
    c.call(add, a, b, repeat=2)
    c.call(add.inverse, a, b)
    c.promise({"b": f"b + {register}"})
    return c.finish()


@pytest.mark.parametrize(("format", "loads"), [("qasm2", qasm2.loads), ("qasm3", qasm3.loads)])
@pytest.mark.parametrize(("name", "register"), [("add", "add_3"), ('3 "*/\n}', "q0")])
def test_qiskit_loads_it_and_gets_the_sum(format, loads, name, register):
    options = Options(format, unitary=True, blocks=True, inputs={register: 3, "b": 2})
    text = dumps(twice_minus_once(name, register), options)
    assert len(re.findall(r"^gate ", text, re.MULTILINE)) == 6
    state = Statevector(loads(text))
    assert state.probabilities()[3 + 4 * ((2 + 3) % 4)] == pytest.approx(1)


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "braket"])
@pytest.mark.parametrize("unitary", [False, True])
@pytest.mark.parametrize("clifford_t", [False, True])
def test_it_reads_back_as_the_flat_file_does(tmp_path, format, unitary, clifford_t):
    circuit, options = twice_minus_once(), Options(format, unitary, clifford_t, {"a": 1}, True)
    (tmp_path / "flat.qasm").write_text(dumps(circuit, options))
    (tmp_path / "blocks.qasm").write_text(dumps(circuit, replace(options, blocks=True)))
    flat, back = (toffolio.load(tmp_path / f"{name}.qasm") for name in ("flat", "blocks"))
    assert back.gates.ops.tolist() == flat.gates.ops.tolist()
    loop, inverse = with_blocks(back).calls
    assert (loop.repeat, repr(loop.circuit.contract)) == (2, "b = b + a")
    assert inverse.circuit.origin is loop.circuit


def test_a_block_that_measures_stands_in_line(tmp_path):
    circuit = toffolio.generate("mod-multiply", modulus=2**13 - 1)
    toffolio.build(circuit, path := tmp_path / "a.qasm2", blocks=True)
    assert not re.search(r"\{[^}]*\n  (measure|reset|if)", path.read_text())
    assert qasm2.load(path).count_ops()["measure"] == toffolio.count(circuit).measurements
    report = toffolio.verify(path, method="proved")
    assert any(each.block.startswith("add-word") for each in report.lemmas)


def test_an_edited_definition_is_wrong(tmp_path):
    text = dumps(twice_minus_once(), Options(unitary=True, blocks=True))
    before, end, after = text.rpartition("}\n")  # That of the inverse, which runs once.
    (tmp_path / "a.qasm").write_text(f"{before}x q0;\n{end}{after}")
    assert toffolio.verify(tmp_path / "a.qasm", method="proved").verdict == "wrong"


def test_a_false_and_does_not_reach_the_t_gates_of_a_definition(tmp_path):
    text = dumps(toffolio.generate("add", n=3), Options(unitary=True))
    (tmp_path / "a.qasm").write_text(text.replace('"ands": ""', '"ands": "0..3"'))
    toffolio.build(tmp_path / "a.qasm", tmp_path / "b.qasm", clifford_t=True, blocks=True)
    assert toffolio.verify(tmp_path / "b.qasm").verdict == "proved"


def test_synthesised_rotations_are_written_once_a_block(tmp_path):
    inner = toffolio.Builder("turn")
    inner.rz(0.3, *inner.register("a", 1))
    c = toffolio.Builder("turns")
    c.call(inner.finish(), c.register("a", 1), repeat=3)
    text = dumps(c.finish(), Options("qasm2", clifford_t=True, synthesize=0.01, blocks=True))
    assert text.count("rotation by") == 1
    exact = QuantumCircuit(1)
    exact.rz(0.9, 0)
    plus = Statevector.from_label("+")
    assert abs(plus.evolve(qasm2.loads(text)).inner(plus.evolve(exact))) > 1 - 0.01**2
    (tmp_path / "a.qasm2").write_text(text)
    back = toffolio.load(tmp_path / "a.qasm2")
    assert with_blocks(back).tally == {Gate.RZ: 3}
    (tmp_path / "a.qasm2").write_text(f"{text}rz(0.2) a[0];\n")
    with pytest.raises(toffolio.ToffolioError, match=r"were edited.*Leave out --blocks"):
        dumps(toffolio.load(tmp_path / "a.qasm2"), Options(blocks=True))


@pytest.mark.parametrize("name", ["a.ll", "a.kmx"])
def test_formats_without_definitions_refuse_it(tmp_path, name):
    with pytest.raises(toffolio.ToffolioError, match=r"lacks\. Write OpenQASM"):
        toffolio.build("add n=2", tmp_path / name, blocks=True)
