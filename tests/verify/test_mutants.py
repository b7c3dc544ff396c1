"""The verifier can fail: each damaged circuit is caught, or else another method shows it equal."""

import random
from itertools import islice

import pytest
from check_specimens import with_rows

from toffolio.circuits.catalogue import ENTRIES
from toffolio.netlist.gates import ARITY, Gate
from toffolio.verify.claims.claim import claim_of
from toffolio.verify.dispatch import verify
from toffolio.verify.engines.proof.prove import Prover
from toffolio.verify.inputs.legal import all_inputs
from toffolio.verify.trusted.spans import count_candidates

MUTANTS_OF_EACH_KIND = 6


def drop(rows, rng, width):
    del rows[rng.randrange(len(rows))]


def swap(rows, rng, width):
    first = rng.randrange(len(rows))
    second = min(first + rng.randint(1, 3), len(rows) - 1)
    rows[first], rows[second] = rows[second], rows[first]


def retarget(rows, rng, width):
    row = rng.choice(rows)
    arity = ARITY[Gate(row[0])]
    unused = sorted(set(range(width)) - set(row[1 : 1 + arity]))
    row[rng.randint(1, arity)] = rng.choice(unused)


def specimen(name):
    """The entry's largest example that is bit-level and quick to exhaust, if it has one."""
    circuits = (ENTRIES[name].generate(name, example) for example in ENTRIES[name].examples)
    small = [
        circuit
        for circuit in circuits
        if circuit.is_bit_level
        and not circuit.contract.action
        and circuit.width > 3
        and 0 < circuit.size <= 200
        and count_candidates(circuit) <= 2**12
    ]
    return max(small, key=lambda circuit: circuit.size, default=None)


def mutants(circuit):
    rng = random.Random(circuit.name)
    for mutate in (drop, swap, retarget) * MUTANTS_OF_EACH_KIND:

        def mutated(rows, mutate=mutate):
            mutate(rows, rng, circuit.width)
            return rows

        yield with_rows(circuit, mutated)


SPECIMENS = [circuit for circuit in map(specimen, sorted(ENTRIES)) if circuit]


def test_the_catalogue_is_covered():
    assert {"add", "multiply", "qrom", "unlookup", "b2u"} <= {each.name for each in SPECIMENS}


@pytest.mark.parametrize("circuit", SPECIMENS, ids=lambda circuit: circuit.name)
def test_mutants_are_caught_or_proved_harmless(circuit):
    """The plain simulator confirms each catch, and the prover judges each mutant by itself."""
    (anchor,) = islice(all_inputs(circuit), 1)
    caught = 0
    for mutant in mutants(circuit):
        report = verify(mutant, method="exhaustive")
        refutation = Prover().prove(claim_of(mutant), anchor)
        assert report.ok is (refutation is None)
        caught += not report.ok
    assert caught >= MUTANTS_OF_EACH_KIND
