"""A Grover step for a formula that differs in one literal does not pass for the formula."""

import random
from dataclasses import replace

import pytest
from pysat.solvers import Cadical195

import toffolio
from toffolio.netlist.flatten import flatten
from toffolio.netlist.gates import Gate
from toffolio.verify.dispatch import verify


def near_formulas(size):
    """Pairs in which some assignment fails just the edited clause, by a solver's own word."""
    for seed in range(100):
        rng = random.Random(seed)
        variables = range(1, size + 1)
        right = [
            [v * rng.choice((1, -1)) for v in rng.sample(variables, 3)] for _ in range(4 * size)
        ]
        wrong = [[-right[0][0], *right[0][1:]], *right[1:]]
        with Cadical195(bootstrap_with=wrong) as solver:
            if solver.solve([-literal for literal in right[0]]):
                yield right, wrong


def step_file(path, size, clauses):
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    path.write_text("\n".join([f"p cnf {size} {len(clauses)}", *lines]))
    return f"amplify-step problem={path}"


@pytest.mark.parametrize(("size", "effort", "tries"), [(20, 3, 6), (48, 0.1, 3)])
def test_one_negated_literal_is_caught(flat, tmp_path, size, effort, tries):
    for _, formulas in zip(range(tries), near_formulas(size), strict=False):
        right, wrong = (
            flat(step_file(tmp_path / "f.cnf", size, each)).circuit for each in formulas
        )
        assert verify(replace(wrong, contract=right.contract), effort=effort).ok is False
    report = verify(right, effort=effort)
    assert report.ok
    if size == 20:
        assert (report.verdict, report.inputs, report.marked) == ("proved", 2**20, None)


def test_the_report_counts_the_marked_states_that_were_tried(flat, tmp_path):
    """Four assignments satisfy these clauses, and each has 38 neighbours that do not."""
    clauses = [[v] for v in range(1, 39)] + [[1, 39, 40]]
    step = flat(step_file(tmp_path / "f.cnf", 40, clauses))
    report = verify(step.circuit, effort=0.001)
    assert (report.verdict, report.marked, report.nearly_marked) == ("sampled", 4, 4 * 38)
    assert "4 were marked and 152 nearly marked" in report.note


def test_a_search_is_tried_on_its_one_solution():
    built, claimed = (
        toffolio.generate(
            "search", spec=f"a + b == {k} and a == 77777", registers="a:40,b:40", rounds=1
        )
        for k in (2**39 + 12345, 2**39 + 54321)
    )
    flat = replace(built, gates=flatten(built), calls=())
    report = verify(flat, effort=0.001)
    assert (report.verdict, report.marked) == ("sampled", 1)
    assert verify(replace(flat, contract=claimed.contract), effort=0.001).ok is False


def test_a_permutation_of_the_first_superposition_does_not_hide_the_marked_state(flat):
    built, claimed = (flat(f"search spec=a=={k} registers=a:16 rounds=1") for k in (46499, 50605))
    row = built.rows(Gate.H)[15] + 1
    permuted = built.with_gates((row, Gate.X, 0), (row, Gate.X, 5))
    assert verify(permuted, effort=0.01).ok
    assert verify(replace(permuted, contract=claimed.circuit.contract), effort=0.01).ok is False
