"""An uncomputation is skipped only where it mirrors its computation and meets what that made."""

import random
from dataclasses import replace

import pytest

import toffolio
from toffolio import Builder
from toffolio.netlist.gates import GATE, Gate
from toffolio.netlist.mirrors import Undoes
from toffolio.netlist.structure import Conjugation
from toffolio.verify.claims.claim import Claim
from toffolio.verify.effort import Effort
from toffolio.verify.engines.simulate import simulate
from toffolio.verify.trusted import conjugations
from toffolio.verify.trusted.blocks import ByBlocks
from toffolio.verify.trusted.calls import Calls
from toffolio.verify.trusted.lemmas import Lemmas
from toffolio.verify.trusted.logic.metered import MeteredLogic

WIDTH = 4


@pytest.fixture(autouse=True)
def _however_short(monkeypatch):
    monkeypatch.setattr(conjugations, "_FEWEST_ROWS", 1)


def is_proved(circuit, budget=10**6):
    judge = ByBlocks(MeteredLogic(budget, Effort()), Calls({}))
    anchor = {each.name: 0 for each in circuit.registers}
    return Lemmas().by_blocks(Claim(circuit), anchor, judge, lambda _: None) is None


def scramble(c, rng, wires, gates):
    for _ in range(gates):
        name, arity = rng.choice([("cx", 2), ("ccx", 3), ("cz", 2), ("x", 1), ("ccz", 3)])
        getattr(c, name)(*rng.sample(wires, arity))


def test_the_gates_of_an_uncomputation_are_not_run():
    def circuit(middle):
        c = Builder("hashed")
        a, flag = c.register("a", 64), c.register("flag", 1, role="clobbered")
        with c.computed(scramble, random.Random(1), a, 5000):
            middle(c, a, flag[0])
        c.promise({})
        return c.finish()

    assert is_proved(circuit(lambda c, a, flag: c.cx(a[0], flag)), budget=6000)
    assert not is_proved(circuit(lambda c, a, flag: c.cx(flag, a[0])), budget=6000)


def random_circuit(rng):
    def block():
        c = Builder("block")
        scramble(c, rng, c.register("a", 3), 3)
        return c.finish()

    def compute(c, depth):
        scramble(c, rng, a, rng.randint(0, 3))
        if rng.random() < 0.4:
            c.call(block(), rng.sample(a, 3), repeat=rng.randint(1, 2))
        if rng.random() < 0.5:
            c.and_(*rng.sample(a, 2), *c.allocate(1))
        if depth:
            nest(c, depth - 1)

    def nest(c, depth):
        with c.computed(compute, rng.randint(0, depth)):
            if depth:
                nest(c, depth - 1)
            scramble(c, rng, a, rng.random() < 0.2)

    c = Builder("random")
    a = c.register("a", WIDTH)
    nest(c, 2)
    c.promise({})
    return c.finish()


def falsified(circuit, rng):
    """With a gate changed, or with conjugations that are moved or made up."""
    gates, rows = circuit.gates, len(circuit.gates)
    if rows and rng.random() < 0.5:
        ops, row = gates.ops.copy(), rng.randrange(rows)
        others = {Gate.X: Gate.Z, Gate.CX: Gate.CZ, Gate.CZ: Gate.CX, Gate.CCX: Gate.AND}
        others |= {Gate.AND: Gate.CCX, Gate.UNAND: Gate.CCX, Gate.CCZ: Gate.CCX}
        ops[row, GATE] = others.get(ops[row, GATE], ops[row, GATE])
        gates = replace(gates, ops=ops)
    made_up = (Conjugation(*(rng.randint(-1, rows + 1) for _ in range(3))) for _ in range(20))
    moved = (each.shifted(rng.choice([-1, 1])) for each in gates.conjugations)
    hints = (*gates.conjugations, *moved, *made_up)
    return replace(circuit, gates=replace(gates, conjugations=hints))


def does_nothing(circuit):
    runs = [simulate(circuit, {"a": value}) for value in range(1 << WIDTH)]
    ends = [(run.registers["a"], run.sign, run.fault) for run in runs]
    return ends == [(value, runs[0].sign, None) for value in range(1 << WIDTH)]


@pytest.mark.parametrize("seed", range(4))
def test_true_and_false_conjugations_give_the_verdict_of_the_gates(seed):
    rng, right = random.Random(seed), 0
    for _ in range(40):
        circuit = random_circuit(rng)
        for each in (circuit, circuit.inverse, circuit.unitary, falsified(circuit, rng)):
            right += (expected := does_nothing(each))
            assert is_proved(replace(each, contract=circuit.contract)) == expected
    assert 30 < right < 140


@pytest.mark.parametrize("seed", range(10))
def test_the_builder_records_rows_that_mirror(seed):
    circuit = random_circuit(random.Random(seed))
    for each in (circuit, circuit.inverse):
        assert all(Undoes().conjugation(each, rows) for rows in each.gates.conjugations)
    assert len(circuit.inverse.gates.conjugations) == len(circuit.gates.conjugations) > 0


def hinted(c, *rows):
    c.promise({})
    circuit = c.finish()
    return replace(circuit, gates=replace(circuit.gates, conjugations=(Conjugation(*rows),)))


def test_an_and_is_no_mirror_of_a_toffoli_whose_target_may_be_set():
    c = Builder()
    a = c.register("a", 3)
    c.ccx(*a)
    c.and_(*a)
    assert not is_proved(hinted(c, 0, 1, 1))


def test_a_gate_under_an_outcome_is_not_skipped():
    """The outcome's bit is written again between the two."""
    c = Builder()
    a = c.register("a", 1)
    with c.ancillas(1) as (spare,):
        c.x(a[0], when=c.measure(spare))
        c.x(a[0], when=c.measure(spare))
    circuit = hinted(c, 1, 2, 3)
    circuit.gates.ops[:, -1] = 0
    assert not is_proved(circuit)


@pytest.mark.parametrize(("second", "is_mirror"), [("1 - index", True), ("index", False)])
def test_rounds_are_undone_only_with_their_arguments_backwards(second, is_mirror):
    step = Builder("step")
    k, a = step.register("k", 2, role="classical"), step.register("a", 2)
    step.xor(k, a)
    step.cx(*a)
    block, c = step.finish(), Builder()
    a = c.register("a", 2)
    c.call(block, "index", a, repeat=2)
    c.call(block.inverse, second, a, repeat=2)
    circuit = hinted(c, 0, 1, 1)
    assert Undoes().conjugation(circuit, Conjugation(0, 1, 1)) is is_mirror
    assert is_proved(circuit) is is_mirror is toffolio.verify(circuit, method="exhaustive").ok


def test_the_same_gate_on_other_wires_or_by_another_angle_is_no_mirror():
    c = Builder()
    a = c.register("a", 2)
    c.cx(*a), c.cx(*a[::-1])
    c.rz(0.3, a[0]), c.rz(0.3, a[0]), c.rz(-0.3, a[0])
    circuit = c.finish()
    rows = [Conjugation(0, 1, 1), Conjugation(2, 3, 3), Conjugation(2, 3, 4)]
    assert [Undoes().conjugation(circuit, each) for each in rows] == [False, False, True]


def test_a_mirror_image_has_the_same_classical_registers():
    def block(*roles):
        c = Builder()
        wires = [c.register(name, 1, role=role)[0] for name, role in zip("kla", roles, strict=True)]
        c.cx(wires[0], wires[2])
        return c.finish()

    ours, plain = block("classical", "classical", "input"), block("input", "input", "input")
    k, other, a = ours.registers
    renamed = (replace(k, name="l"), replace(other, name="k"), a)
    assert Undoes()[ours.inverse, ours]
    assert not Undoes()[replace(ours, registers=renamed), ours]
    assert not Undoes()[ours, plain]
    assert not Undoes()[plain, ours]
