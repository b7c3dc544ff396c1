from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from file_specimens import adder

from toffolio.emit.write import dumps
from toffolio.netlist.contracts.contract import Action, Contract, Quantity
from toffolio.netlist.contracts.expr import var
from toffolio.netlist.contracts.semantics import evaluate
from toffolio.netlist.errors import ToffolioError
from toffolio.netlist.gates import Gate
from toffolio.netlist.register import Register, Role
from toffolio.verify.dispatch import verify

FROZEN = (Path(__file__).with_name("frozen") / "version_1.qasm").read_text()


def test_a_version_1_file_always_reads(read):
    circuit = read(FROZEN)
    assert circuit.name == 'frozen "sample"\n'
    assert circuit.registers == (
        Register("x", (0, 1), Role.INPUT, signed=True, point=1),
        Register("3a", (2,), Role.ZERO),
        Register("copy", (3,)),
    )
    assert circuit.tally == {Gate.AND: 1, Gate.UNAND: 1, Gate.CCZ: 1, Gate.CX: 2}
    value = circuit.contract.value
    assert (evaluate(value.expr, {"3a": 1}), value.scale, value.error) == (2, Fraction(-3, 4), 0.5)
    report = verify(circuit)
    assert (report.ok, report.inputs) == (True, 3)


def test_an_action_reads_back(read):
    energy = Quantity(var("a") * 3, Fraction(1, 3), 1e-7)
    action = Action("phase", energy, {"gamma": 0.1, "rounds": 2}, 1e-3)
    back = read(dumps(replace(adder(), contract=Contract(action=action)))).contract.action
    assert replace(back, energy=None).__dict__ == replace(action, energy=None).__dict__
    assert (back.energy.scale, back.energy.error) == (Fraction(1, 3), 1e-7)
    assert evaluate(back.energy.expr, {"a": 5}) == 15


def test_an_empty_contract_differs_from_none(read):
    assert read(dumps(replace(adder(), contract=None))).contract is None
    assert read(dumps(replace(adder(), contract=Contract()))).contract.outputs == {}


def test_shared_and_deep_expressions_stay_short(read):
    shared, deep, expected = var("t0"), var("t0"), 3
    for _ in range(300):
        shared, deep = (shared * shared + 1) % 1009, 1 - deep
        expected = (expected * expected + 1) % 1009
    circuit = replace(adder(names=("t0", "b")), contract=Contract({"t0": shared, "b": deep}))
    text = dumps(circuit)
    outputs = read(text).contract.outputs
    assert len(text) < 30_000
    assert [evaluate(outputs[name], {"t0": 3}) for name in ("t0", "b")] == [expected, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format 1", "format 4", "line 3: the header has format '4'.*Upgrade"),
        ("// end\n", "", "line 16: .*stops before its end line"),
        ("// sign", "// sing", "line 15: unknown header line 'sing'"),
        ('"x != 1"', "\"__import__('os').getpid()\"", "line 11: .*not allowed"),
        ('"x != 1"', '"x < 2**2**40"', "line 11: .*over the limit"),
        ('"x != 1"', '"y"', "unknown register 'y'"),
        ('"x != 1"', "[" * 100_000, "line 11: .*no JSON"),
        ('"width": 2', '"width": 3', "gives 'x_' 3 qubits, but the file declares 2"),
        ('"width": 2', '"width": 9999999999', "line 5: .*over the limit"),
        ('"width": 2', '"width": "2"', "line 5: .*is no int"),
        ('"-3/4"', '"1e999999999"', "line 16: .*no fraction"),
        ('"name": "copy"', '"name": "x"', "share a name"),
        ("x x_[1];", "cx x_[1], x_[0];", "no other gate above it"),
        ("// end of preparation", "", "one comment 'end of preparation' must follow"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_header_is_refused(read, old, new, message):
    with pytest.raises(ToffolioError, match=message):
        read(FROZEN.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("if (m0 == 1) cz x_[0], x_[1];\n", ""),
        ("cz x_[0], x_[1]", "z x_[1]"),
        ("reset anc[0];\n", ""),
        ("h r_3a[0];\n", ""),
    ],
)
def test_comments_do_not_hide_an_edit(read, old, new):
    assert verify(read(FROZEN.replace(old, new))).ok is False
