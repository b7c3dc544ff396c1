"""Circuits that call blocks, and are wrong on so few inputs that only a proof can notice.

Each would be proved if a block's contract stood in for its gates where it must not.
"""

from dataclasses import replace

import pytest
from check_specimens import holds

import toffolio
from toffolio import Builder
from toffolio.netlist.mirrors import Undoes
from toffolio.verify.trusted.calls import Calls, Powers, StandIn

WIDTH = 32
NEEDLE = 0x9E37_79B9
WIDE_NEEDLE = 0x9E37_79B9_7F4A_7C15


def flip_at(c, wires, target, value=NEEDLE):
    with c.computed(holds, wires, value) as found:
        c.cx(found, target)


def finished(c, wire, *outputs, **promise):
    """With idle gates, since a block that is nearly the whole circuit never stands in."""
    for _ in range(200):
        c.x(wire)
    c.promise(*outputs, **promise)
    return c.finish()


def failing_input(circuit):
    report = toffolio.verify(circuit, method="proved")
    assert report.ok is False
    return report.counterexample.inputs


def marker(role, *outputs, width=WIDTH, needle=NEEDLE, **promise):
    """A block that flips `flag` for one value of `a`."""
    c = Builder("marker")
    a, (flag,) = c.register("a", width), c.register("flag", 1, role=role)
    flip_at(c, a, flag, needle)
    c.promise(*outputs, **promise)
    return c.finish()


def calling(block, role="zero", *outputs, repeat=1, **promise):
    c = Builder("caller")
    a, flag = c.register("a", len(block.registers[0])), c.register("flag", 1, role=role)
    c.call(block, a, flag, repeat=repeat)
    return finished(c, a[0], *outputs, **promise)


def test_garbage_that_is_set_on_one_input_in_2_to_the_64_is_not_taken_for_zero():
    block = marker("garbage", width=64, needle=WIDE_NEEDLE)
    assert toffolio.verify(block, method="proved").ok
    assert failing_input(calling(block))["a"] == WIDE_NEEDLE


@pytest.mark.parametrize("is_inverted", [False, True])
@pytest.mark.parametrize(
    ("role", "promise"),
    [("garbage", {}), ("clobbered", {}), ("zero", {"ensures": "final(flag) <= 1"})],
    ids=["garbage", "clobbered", "bounded"],
)
def test_a_register_with_no_promised_value_is_not_taken_for_unchanged(role, promise, is_inverted):
    block = marker(role, **promise)
    assert failing_input(calling(block.inverse if is_inverted else block))["a"] == NEEDLE


@pytest.mark.parametrize("is_inverted", [False, True])
def test_a_block_that_breaks_its_contract_is_found(is_inverted):
    block = marker("input")
    assert failing_input(calling(block.inverse if is_inverted else block))["a"] == NEEDLE


def test_a_block_that_no_input_may_call_is_not_taken_for_proved():
    block = marker("input", requires=["a < 5", "a > 7"])
    assert failing_input(calling(block))["a"] == NEEDLE


def test_one_right_block_does_not_vouch_for_another():
    c = Builder()
    a, flag = c.register("a", WIDTH), c.register("flag", 1)
    c.call(marker("input", {"flag": f"flag ^ (a == {NEEDLE})"}), a, flag, repeat=2)
    c.call(marker("input"), a, flag)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


@pytest.mark.parametrize("repeat", [1, 3])
def test_what_a_block_changes_is_kept(repeat):
    block = marker("input", {"flag": f"flag ^ (a == {NEEDLE})"})
    assert toffolio.verify(calling(block, repeat=repeat + 1), method="proved").ok
    assert failing_input(calling(block, repeat=repeat))["a"] == NEEDLE


def test_the_gates_between_blocks_are_run():
    c = Builder()
    a, (flag,) = c.register("a", WIDTH), c.register("flag", 1)
    c.call(marker("input", {"flag": f"flag ^ (a == {NEEDLE})"}), a, flag, repeat=2)
    flip_at(c, a, flag)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


def spill(role="input", **promise):
    """A block that is idle if `flag` is 0, and otherwise flips `out`."""
    c = Builder("spill")
    (flag,), (out,) = c.register("flag", 1, role=role), c.register("out", 1)
    c.cx(flag, out)
    c.promise(**promise)
    return c.finish()


@pytest.mark.parametrize("is_inverted", [False, True])
@pytest.mark.parametrize(
    "block",
    [spill("zero"), spill(starts={"flag": 0}), spill(requires="flag == 0")],
    ids=["zero", "start", "precondition"],
)
def test_a_block_is_not_trusted_on_an_input_that_it_rules_out(block, is_inverted):
    c = Builder()
    a, out = c.register("a", WIDTH), c.register("out", 1)
    with c.computed(holds, a, NEEDLE) as found:
        c.call(block.inverse if is_inverted else block, found, out)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


def test_an_inverse_is_not_trusted_where_its_block_could_not_have_ended():
    """The block copies into a zero. Its inverse gives back a zero only if it meets the copy."""
    c = Builder("copy")
    c.xor(c.register("a", 1), c.register("copy", 1, role="zero"))
    c.promise({"copy": "a"})
    copy = c.finish()

    c = Builder()
    a, out = c.register("a", WIDTH), c.register("out", 1, role="zero")
    with c.computed(holds, a, NEEDLE) as found:
        c.call(copy.inverse, found, out)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


def test_a_block_that_is_run_on_every_input_must_pass_on_each():
    """A long block with few inputs is run, and not reasoned about."""
    c = Builder("long")
    (flag,), (out,) = c.register("flag", 1), c.register("out", 1)
    for _ in range(601):
        c.cx(flag, out)
    c.promise()
    block = c.finish()

    c = Builder()
    a, out = c.register("a", WIDTH), c.register("out", 1)
    with c.computed(holds, a, NEEDLE) as found:
        c.call(block, found, out)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


def test_a_second_circuit_s_blocks_are_not_trusted_either():
    right = calling(marker("input", {"flag": f"flag ^ (a == {NEEDLE})"}), "input", repeat=2)
    wrong = calling(marker("input"), "input")
    for ours, theirs in ((right, wrong), (wrong, right)):
        report = toffolio.verify(ours, equals=theirs, method="proved")
        assert (report.ok, report.counterexample.inputs["a"]) == (False, NEEDLE)


def nested(change):
    """A block that is idle, as it calls one marker twice, and a false inverse of it."""
    inner = replace(marker("input"), contract=None)
    c = Builder("twice")
    a, flag = c.register("a", WIDTH), c.register("flag", 1)
    c.call(inner, a, flag)
    c.call(inner, a, flag)
    c.promise()
    inverse = c.finish().inverse
    return replace(inverse, calls=(inverse.calls[0], change(inverse.calls[1])))


def with_two_wires_exchanged(call):
    wires = call.wires.copy()
    wires[[0, 1]] = wires[[1, 0]]
    return replace(call, wires=wires)


@pytest.mark.parametrize(
    "change",
    [
        lambda call: replace(call, repeat=2),
        with_two_wires_exchanged,
        lambda call: replace(call, circuit=marker("input", needle=NEEDLE ^ 3).inverse),
    ],
    ids=["repeat", "wires", "gates"],
)
def test_an_inverse_must_undo_each_call_of_its_block(change):
    assert toffolio.verify(calling(nested(lambda call: call)), method="proved").ok
    assert failing_input(calling(nested(change)))["a"] in (NEEDLE, NEEDLE ^ 3)


def test_a_measurement_is_not_undone_by_running_it_backwards():
    """Backwards, the copy comes after the measurement that cleared it, and stays."""
    c = Builder("measured")
    (a,) = c.register("a", 1)
    with c.ancillas(1) as (copy,):
        c.cx(a, copy)
        c.z(a, when=c.measure(copy))
    c.promise()
    block = c.finish()
    backwards = replace(block, gates=block.gates.reversed(), contract=None, origin=block)

    c = Builder()
    a = c.register("a", WIDTH)
    with c.computed(holds, a, NEEDLE) as found:
        c.call(backwards, found)
    assert failing_input(finished(c, a[0]))["a"] == NEEDLE


def test_a_rotation_is_not_undone_by_itself():
    c = Builder()
    c.rz(0.3, c.register("a", 1)[0])
    block = c.finish()
    assert Undoes()[block.inverse, block]
    assert not Undoes()[block, block]


def test_a_proposed_stand_in_must_have_the_gates_of_its_block():
    def block(gate, inner, role="input"):
        c = Builder()
        a = c.register("a", 2, role=role)
        gate(c, *a)
        c.call(inner, a[:1], a[1:])
        c.promise({})
        return c.finish()

    def fits(stand_in):
        return bool(Calls({ours: stand_in}).stand_ins)

    add = toffolio.generate("add", n=1)
    ours, theirs = block(Builder.cx, add), block(Builder.cz, add.inverse)
    garbage = block(Builder.cx, add, "garbage").registers
    assert fits(StandIn(replace(ours, name="alike")))
    assert fits(StandIn(replace(ours.inverse, contract=ours.contract), is_reversed=True))
    assert not fits(StandIn(replace(ours, gates=theirs.gates)))
    assert not fits(StandIn(replace(ours, calls=theirs.calls)))
    assert not fits(StandIn(replace(ours, width=3)))
    assert not fits(StandIn(ours, is_reversed=True))
    assert not fits(StandIn(replace(ours.inverse, contract=ours.contract, registers=garbage), True))


def test_a_power_whose_contract_leaves_a_result_open_does_not_stand_in():
    add = toffolio.generate("add", n=4)
    (call,) = repeated_call(add).calls
    for ensures, stands_in in (((), True), ((toffolio.final("b") >= 0,), False)):
        powers = Powers(lambda _, ensures=ensures: toffolio.Contract(ensures=ensures))
        assert bool(Calls({add: StandIn(add)}, powers=powers).by_powers(call)) is stands_in


def repeated_call(block):
    c = Builder()
    c.call(block, c.register("a", 4), c.register("b", 4), repeat=101)
    return c.finish()
