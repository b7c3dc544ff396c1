"""Two circuits that differ must not pass as equal, and a pass must say what it left out."""

import math
from itertools import permutations

import pytest
from check_specimens import idle

import toffolio
from toffolio import Builder, ToffolioError
from toffolio.netlist.provenance import Reading


def circuit(roles, gates=(), **reading):
    """One wire for each name in `roles`. A gate is an X on its last name, under the others."""
    c = Builder()
    wires = {name: c.register(name, 1, role=role)[0] for name, role in roles.items()}
    for *controls, target in gates:
        c.mcx([wires[name] for name in controls], wires[target])
    return c.finish().with_reading(Reading(**reading) if reading else None)


def verdicts(one, other):
    return [toffolio.verify(a, equals=b).ok for a, b in ((one, other), (other, one))]


def with_flag(value=None, *, names="abf", signed=False, role="input", **promise):
    """Two registers of two bits, and a flag that is flipped if together they hold the value."""
    c = Builder()
    a, b = c.register(names[0], 2, signed=signed), c.register(names[1], 2, role=role)
    (flag,) = c.register(names[2], 1)
    if value is not None:
        wires = [*a, *b]
        c.mcx(wires, flag, negated=[w for i, w in enumerate(wires) if not value >> i & 1])
    c.promise(**promise)
    return c.finish()


@pytest.mark.parametrize(
    ("ours", "theirs", "is_legal"),
    [
        ({"requires": "a < 3"}, {"requires": "b < 2"}, lambda a, b: a < 3 and b < 2),
        ({}, {"names": "xyz", "requires": "x < y"}, lambda a, b: a < b),
        ({}, {"signed": True, "requires": "a < 1"}, lambda a, b: a != 1),
        ({"signed": True}, {"requires": "a > 0"}, lambda a, b: a > 0),
        ({"signed": True}, {"signed": True, "requires": "a < 1"}, lambda a, b: a != 1),
        ({}, {"starts": {"b": "a + 1"}}, lambda a, b: b == (a + 1) % 4),
        ({"starts": {"b": "a"}}, {"starts": {"b": "3 * a"}}, lambda a, b: a == b and a % 2 == 0),
        ({"role": "zero"}, {"starts": {"b": "2 * a"}}, lambda a, b: b == 0 and a % 2 == 0),
        ({}, {"role": "zero"}, lambda a, b: b == 0),
    ],
)
def test_they_are_compared_on_just_the_inputs_that_both_allow(ours, theirs, is_legal):
    for value in range(16):
        report = toffolio.verify(with_flag(value, **ours), equals=with_flag(**theirs))
        assert report.ok is not is_legal(value % 4, value // 4), value


@pytest.mark.parametrize("role", ["garbage", "clobbered"])
def test_only_garbage_is_left_out_and_the_note_names_it(role):
    plain = circuit({"a": "input", "b": "input", "g": "input"})
    roles = {"a": "input", "b": "input", "g": role}
    assert verdicts(plain, circuit(roles, ["ab"])) == [False, False]
    assert verdicts(plain, circuit(roles, ["ag"])) == [True, True]
    assert "as garbage: g." in toffolio.verify(plain, equals=circuit(roles, ["ag"])).note


def test_a_clobbered_register_is_still_an_input():
    roles = {"a": "input", "g": "clobbered"}
    assert verdicts(circuit(roles), circuit(roles, ["ga"])) == [False, False]


def test_a_note_says_that_an_input_was_tried_only_at_zero():
    ours, theirs = circuit({"a": "input", "b": "input"}), circuit({"a": "input", "b": "zero"})
    assert "Tried only as constants, as in circuit: b." in toffolio.verify(ours, equals=theirs).note


def test_circuits_with_only_garbage_are_refused():
    with pytest.raises(ToffolioError, match="nothing to compare"):
        toffolio.verify(circuit({"a": "input"}), equals=circuit({"a": "clobbered"}))


def test_a_register_with_no_partner_must_start_and_end_at_zero():
    plain, roles = circuit({"a": "input"}), {"a": "input", "z": "zero"}
    assert verdicts(plain, circuit(roles, ["az", "az"])) == [True, True]
    assert verdicts(plain, circuit(roles, ["az"])) == [False, False]
    assert verdicts(circuit({"a": "input", "y": "zero", "w": "zero"}), circuit(roles, ["az"])) == [
        False,
        False,
    ]
    with pytest.raises(ToffolioError, match="same widths"):
        verdicts(plain, circuit({"a": "input", "z": "input"}, ["za"]))


def test_registers_of_one_name_are_not_parted():
    ours = circuit(dict.fromkeys("ab", "input"), ["ab"])
    assert verdicts(ours, circuit(dict.fromkeys("ba", "input"), ["ba"])) == [False, False]
    with pytest.raises(ToffolioError, match="could go with"):
        verdicts(ours, circuit(dict.fromkeys("bc", "input"), ["bc"]))


def test_registers_of_other_widths_are_refused():
    with pytest.raises(ToffolioError, match="same widths"):
        toffolio.verify(idle({"a": 1, "b": 2}), equals=idle({"a": 2, "b": 1}))


@pytest.mark.parametrize("labels", list(permutations("pqr")))
def test_outputs_are_matched_by_their_names(labels):
    """The gates move b to wire 0, c to wire 1 and a to wire 2."""
    roles, rotation = dict.fromkeys("abc", "input"), ["ab", "ba", "ab", "bc", "cb", "bc"]
    ours = circuit(roles, outputs=dict(enumerate("pqr")))
    theirs = circuit(roles, rotation, outputs=dict(enumerate(labels)))
    assert verdicts(ours, theirs) == [labels == tuple("qrp")] * 2
    report = toffolio.verify(ours, equals=circuit(roles, outputs=dict(enumerate(labels))))
    assert report.ok is (labels == tuple("pqr"))
    assert ("matched by name" in report.note) is not report.ok


def test_a_name_that_two_outputs_share_matches_neither():
    roles = dict.fromkeys("ab", "input")
    exchange = circuit(roles, ["ab", "ba", "ab"], outputs={0: "p", 1: "p"})
    assert verdicts(circuit(roles, outputs={0: "p"}), exchange) == [False, False]


def test_a_name_on_garbage_excuses_no_output():
    ours = circuit(dict.fromkeys("ab", "input"), outputs={0: "p"})
    theirs = circuit({"a": "input", "b": "clobbered"}, ["ab", "ba", "ab"], outputs={1: "p"})
    assert verdicts(ours, theirs) == [False, False]


def test_a_register_is_compared_though_one_of_its_outputs_is_garbage():
    c = Builder()
    c.register("a", 2)
    c.register("b", 2)
    ours = c.finish().with_reading(Reading(outputs={2: "p"}))
    c = Builder()
    a, b = c.register("a", 2), c.register("b", 2, role="clobbered")
    c.swap(a[0], b[0])
    c.x(a[1])
    theirs = c.finish().with_reading(Reading(outputs={0: "p"}))
    assert toffolio.verify(ours, equals=theirs).ok is False


def test_an_input_is_1_where_the_other_circuit_has_a_constant_1():
    free = circuit(dict.fromkeys("ab", "input"), ["ba"])
    roles = {"a": "input", "b": "zero"}
    assert verdicts(free, circuit(roles, ["b", "ba"], ones=[1])) == [True, True]
    assert verdicts(free, circuit(roles, ["b"], ones=[1])) == [False, False]
    # Neither b is an input, so nothing may make up for the X that one of them lacks.
    assert verdicts(circuit(roles), circuit(roles, ["b"], ones=[1])) == [False, False]
    assert verdicts(circuit(roles), circuit(roles, ["b", "b"], ones=[1])) == [True, True]


@pytest.mark.parametrize(
    ("readout", "differs"),
    [
        ({"c[0]": 0, "c[1]": 1}, False),
        ({"c[1]": 0, "c[0]": 1}, True),
        ({"d[0]": 0, "d[1]": 1}, False),
        ({"d[0]": 1, "d[1]": 0}, True),
        ({}, False),
    ],
)
def test_a_note_says_that_the_final_measurements_differ(readout, differs):
    roles = dict.fromkeys("ab", "input")
    ours, theirs = circuit(roles, readout={"c[0]": 0, "c[1]": 1}), circuit(roles, readout=readout)
    assert ("final measurements differ" in toffolio.verify(ours, equals=theirs).note) is differs


def test_outputs_with_no_name_go_with_their_registers():
    exchange = circuit(dict.fromkeys("ba", "input"), ["ab", "ba", "ab"])
    assert verdicts(circuit(dict.fromkeys("ab", "input")), exchange) == [False, False]


def test_one_named_output_is_matched_by_its_name():
    roles = dict.fromkeys("ab", "input")
    ours, theirs = circuit(roles, outputs={0: "p"}), circuit(roles, outputs={1: "p"})
    assert verdicts(ours, theirs) == [False, False]


def test_garbage_with_no_partner_is_left_out_and_nothing_else():
    ours = circuit({"a": "input", "out": "zero"}, [["a", "out"]])
    roles = {"g": "garbage", "a": "input", "out": "zero"}
    right = circuit(roles, ["ag", ["g", "out"]])
    assert verdicts(ours, right) == [True, True]
    assert verdicts(ours, circuit(roles, ["ag"])) == [False, False]
    for one, other in ((ours, right), (right, ours)):
        report = toffolio.verify(one, equals=other)
        assert (report.inputs, report.note) == (2, "Not compared, as garbage: g.")


def test_garbage_that_starts_at_zero_in_one_circuit_does_so_in_both():
    ours = circuit({"a": "input", "g": "garbage"}, ["ga"])
    assert verdicts(ours, circuit({"a": "input", "g": "clobbered"})) == [True, True]


def test_an_output_is_compared_though_its_register_is_garbage_in_the_other_circuit():
    ours = circuit({"a": "zero", "b": "zero", "c": "input"}, ["a"], outputs={0: "p"})
    theirs = circuit({"a": "garbage", "b": "zero", "c": "input"}, outputs={1: "p"})
    assert toffolio.verify(ours, equals=theirs).ok is False


def kicking(role, times):
    """Adds a bit to a gradient of one wire, which turns the phase by a quarter each time."""
    c = Builder()
    (a,), (gradient,) = c.register("a", 1), c.register("gradient", 1, role=role)
    if role == "own-gradient":
        c.h(gradient)
        c.rz(-math.pi / 2, gradient)
    for _ in range(times):
        c.cz(a, gradient)
        c.cx(a, gradient)
    return c.finish()


@pytest.mark.parametrize("role", ["gradient", "own-gradient"])
def test_two_circuits_with_a_gradient_are_compared_by_their_phases(role):
    assert verdicts(kicking(role, 1), kicking(role, 5)) == [True, True]
    assert verdicts(kicking(role, 1), kicking(role, 3)) == [False, False]
