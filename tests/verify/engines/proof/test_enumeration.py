"""Truth tables prove a block with few inputs, without the compiled simulator."""

import random

import pytest

import toffolio
from toffolio import Builder
from toffolio.verify.claims.claim import Claim
from toffolio.verify.effort import Effort
from toffolio.verify.engines import search
from toffolio.verify.engines.proof.prove import Prover
from toffolio.verify.trusted.enumeration import TruthTables
from toffolio.verify.trusted.lemmas import Lemmas
from toffolio.verify.trusted.logic.graph import TooLargeError


def by_tables(circuit):
    return Prover().by_tables(Claim(circuit), {each.name: 0 for each in circuit.registers})


@pytest.mark.parametrize("word", range(16))
def test_each_input_has_a_row(word):
    def marking(claimed):
        c = Builder()
        a = c.register("a", 4)
        c.mcz(a, negated=[wire for i, wire in enumerate(a) if not word >> i & 1])
        c.promise(sign=claimed)
        return c.finish()

    assert by_tables(marking(f"a == {word}"))
    assert not by_tables(marking("0"))


def cleared(repairs, steers):
    """Measures twenty copies of a bit away, which is more outcomes than a table has columns."""
    c = Builder()
    (a,), (b,) = c.register("a", 1), c.register("b", 1)
    for copy in range(20):
        with c.ancillas(1) as (spare,):
            c.cx(a, spare)
            outcome = c.measure(spare)
        c.z(*[a] * (copy < repairs), when=outcome)
    steers(c, a, b, outcome)
    c.promise({})
    return c.finish()


def test_outcomes_that_only_turn_the_phase_need_no_column():
    assert by_tables(cleared(20, lambda *_: None))
    assert not by_tables(cleared(19, lambda *_: None))


@pytest.mark.parametrize(
    "steers",
    [
        lambda c, a, b, outcome: c.x(b, when=outcome),
        lambda c, a, b, outcome: c.cx(a, b, when=outcome),
    ],
)
def test_an_outcome_without_a_column_is_never_read(steers):
    with pytest.raises(TooLargeError):
        by_tables(cleared(20, steers))


def test_the_first_input_past_the_columns_has_none():
    logic = TruthTables(100, Effort(), 2)
    first, _, third = logic.input(), logic.input(), logic.input()
    for gate in (logic.and_, logic.xor):
        with pytest.raises(TooLargeError):
            gate(first, third)


def test_a_proof_runs_no_compiled_code_on_its_small_blocks(monkeypatch):
    monkeypatch.setattr(search, "link", None)
    table = random.Random(0).choices(range(16), k=200)
    c = Builder("thrice")
    wires = c.register("addr", 8), c.register("data", 4), c.register("other", 32)
    lookup = toffolio.generate("qrom", table=table)
    c.call(lookup, *wires[:2], repeat=3)
    c.promise({"data": f"data ^ {table}[addr]"}, requires=["addr < 200"])
    prover = Prover()
    assert prover.by_blocks(Claim(c.finish()), {"addr": 0, "data": 0, "other": 0})
    assert prover.lemmas.in_order[0].engine == "enumeration"


def test_a_claim_on_values_alone_is_no_lemma_for_the_block():
    c = Builder()
    c.z(*c.register("a", 1))
    c.promise({})
    circuit, lemmas = c.finish(), Lemmas()
    values_alone = Claim(circuit, ignores_phase=True)
    assert lemmas.by_normal_forms(values_alone, {"a": 0}, TruthTables(100, Effort(), 1))
    itself = Claim(circuit, other=circuit)
    assert lemmas.by_normal_forms(itself, {"a": 0}, TruthTables(100, Effort(), 1))
    assert Claim(circuit) not in lemmas
