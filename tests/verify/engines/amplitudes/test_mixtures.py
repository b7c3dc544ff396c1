"""What the simulator makes of measurements, against matrices from plain NumPy."""

import math
import random
from itertools import combinations, islice, product

import numpy as np
import pytest
from gate_lists import circuit_of, matrices_of

import toffolio
from toffolio.verify.engines.amplitudes import recall, state
from toffolio.verify.engines.amplitudes.errors import TooManyAmplitudesError
from toffolio.verify.engines.amplitudes.outcomes import Outcomes
from toffolio.verify.engines.amplitudes.section import section_of
from toffolio.verify.engines.amplitudes.state import State

WIRES = {"h": 1, "x": 1, "z": 1, "rz(0.7)": 1, "cx": 2, "cz": 2, "ccx": 3, "measure": 1}


def require_true_mixture(circuit, values, gates=None):
    """Over all its runs, the simulator must reach the mixture that the matrices give."""
    found = wanted = 0
    for choose in islice(Outcomes(), 64):
        run = State(circuit, [{"a": each} for each in values], choose=choose).run()
        columns = np.zeros((2**circuit.width, len(values)), complex)
        np.add.at(columns, (run.integers(range(circuit.width)), run.columns), run.amplitudes)
        found += run.chance * np.outer(columns, columns.conj())
    for matrix in matrices_of(gates or circuit):
        wanted += np.outer(matrix[:, values], matrix[:, values].conj())
    assert abs(found - wanted).max() < 1e-9


def random_gates(rng):
    for name in rng.choices([*WIRES, "h", "h"], k=12):
        wires = " ".join(rng.sample(["a0", "a1", "a2"], WIRES[name]))
        has_outcome = name == "measure" or rng.random() < 0.35
        yield f"{name} {wires} ?{rng.randrange(2)}" if has_outcome else f"{name} {wires}"


@pytest.mark.parametrize("seed", range(24))
def test_random_circuits_that_measure(monkeypatch, seed):
    if seed % 2:  # Each run of gates is then cut up, as a long one would be.
        monkeypatch.setattr(state, "_STRETCH_WORK", 0)
        monkeypatch.setattr(state, "_WORK_BETWEEN_POLLS", 0)
    rng = random.Random(seed)
    for values in ([rng.randrange(8)], rng.sample(range(8), 3)):
        require_true_mixture(circuit_of(";".join(random_gates(rng)), "a:3"), values)


@pytest.mark.parametrize(
    "text",
    [
        "x a0 ?0; measure w0 ?0",
        "measure w0 ?0; h a0 ?0; h a1",
        "measure w0 ?0; h a1; h a0 ?0",
        "h a0; h a1; h a1",
        "h w0; measure w0 ?0; x a0 ?0",
        "x w0; h w0; measure w0 ?0; x a0 ?0",
        "cx a0 w0; measure w0 ?0; measure w0 ?0; z a0 ?0",
        "measure w0 ?0; z a0 ?0; x a1 ?0; x a0 ?0",
    ],
)
def test_outcomes_that_are_certain_early_or_overwritten(text):
    require_true_mixture(circuit_of(text, "a:2"), [0, 1, 3])


def test_a_call_on_wires_that_vary_is_not_recalled(monkeypatch):
    monkeypatch.setattr(recall, "LONG", 1)
    text = "cx a0 a1; rz(0.3) a1; x a0;"
    c = toffolio.Builder()
    a = c.register("a", 2)
    c.call(circuit_of(text, "a:2"), a)
    require_true_mixture(c.finish(), [0, 1, 2], circuit_of(text, "a:2"))


@pytest.mark.parametrize("outcome", [False, True])
def test_a_section_is_run_under_each_outcome_that_came_before_it(outcome):
    circuit = circuit_of("x a1; measure w0 ?0; x a0 ?0", "a:2")
    run = State(circuit, [{"a": 0}], choose=lambda _: outcome).run(section_of(circuit)[2:])
    assert run.integers([0, 1]) == [int(outcome)]


def test_a_copy_has_outcomes_of_its_own():
    circuit = circuit_of("x a0 ?0; measure w0 ?0; x a1 ?0", "a:2")
    original = State(circuit, [{"a": 0}], choose=lambda _: True)
    assert original.copy().run().integers([0, 1]) == [2]
    assert original.run().integers([0, 1]) == [2]


def test_an_outcome_that_nobody_chooses_is_left_to_chance():
    circuit = circuit_of("measure w0 ?0; x a0 ?0")
    ends = {State(circuit, [{"a": 0}], seed=seed).run().integers([0])[0] for seed in range(8)}
    assert ends == {0, 1}


def test_a_hadamard_that_finds_no_room_is_not_skipped():
    with pytest.raises(TooManyAmplitudesError):
        State(circuit_of("h a0; h a1; h a2", "a:3"), [{"a": 0}], most=4).run()


def sequences(count):
    return [tuple(choose(0.5) for _ in range(count)) for choose in islice(Outcomes(), 24)]


def test_each_sequence_of_a_few_outcomes_comes_once():
    assert sorted(sequences(3)) == list(product((False, True), repeat=3))


def test_the_first_sequences_give_each_pair_of_outcomes_all_four_values():
    first = sequences(20)[: 2 + 2 * math.ceil(math.log2(20))]
    for i, j in combinations(range(20), 2):
        assert len({(each[i], each[j]) for each in first}) == 4
