import random
from dataclasses import replace

import pytest

import toffolio
from toffolio.netlist.gates import NONE, Gate
from toffolio.verify.dispatch import verify


@pytest.mark.parametrize(
    ("problem", "built", "claimed"),
    [("sk:64", -280, -282), ("labs:40", 300, 304), ("sk:64", -900, -902), ("labs:40", 60, 64)],
)
def test_a_threshold_that_almost_nothing_meets_is_checked(flat, problem, built, claimed):
    """A search reaches the first two. For the others, the comparison is proved."""
    step = flat(f"amplify-step problem={problem} threshold={built}")
    report = verify(step.circuit, effort=1)
    assert (report.ok, report.scope) == (True, "whole")
    assert verify(step.promising(threshold=claimed), effort=1).ok is False


def test_a_marking_that_is_never_seen_at_work_does_not_pass(flat):
    step = flat("amplify-step problem=sk:64 threshold=-900")
    signs = [row for gate in (Gate.Z, Gate.CZ) for row in step.rows(gate)]
    assert verify(step.without(min(signs)), effort=1).ok is None


@pytest.mark.parametrize("changed", [{"gamma1": 0.12001}, {"beta0": -0.50001}, {"layers": 1}])
def test_a_run_is_held_to_its_parameters(flat, changed):
    run = flat("qaoa problem=sk:32 gammas=0.07,0.12 betas=-0.5,-0.27")
    assert verify(run.circuit, effort=0.05).ok
    assert verify(run.promising(**changed), effort=0.05).ok is False


def test_layers_in_the_wrong_order_are_caught(flat):
    run = flat("qaoa problem=sk:32 gammas=0.07,0.12 betas=-0.5,-0.27")
    assert verify(run.promising(gamma0=0.12, gamma1=0.07), effort=0.05).ok is False


def test_the_number_of_rounds_and_the_start_are_checked(flat):
    run = flat("amplify problem=sk:32 threshold=-60 rounds=3")
    assert verify(run.promising(rounds=4), effort=0.05).ok is False
    run = flat(f"population-transfer problem=sk:60 start={2**59 + 1} steps=1")
    assert verify(run.circuit, effort=0.05).scope == "whole"
    assert verify(run.promising(start=2**59), effort=0.05).ok is False


@pytest.mark.parametrize(("size", "verdict"), [(4, True), (32, None)])
def test_a_gate_moved_across_a_layer_is_not_called_wrong(flat, size, verdict):
    """X H Z is H."""
    step = flat(f"amplify-step problem=sk:{size}")
    row = step.rows(Gate.H)[0]
    assert verify(step.with_gates((row, Gate.X, 0), (row + 1, Gate.Z, 0))).ok is verdict


def test_a_driver_of_plain_rotations_meets_the_same_definition():
    step = toffolio.generate("qaoa-step", problem="sk:32", gamma=0, beta=0.4)
    for angle, verdict in ((0.8, True), (-0.8, False)):
        c = toffolio.Builder()
        for wire in c.register("spins", 32):
            with c.computed(toffolio.Builder.h, wire):
                c.rz(angle, wire)
        c.promise(action=step.contract.action)
        assert verify(c.finish()).ok is verdict


@pytest.mark.parametrize(
    "words",
    [
        "amplify-step problem=sk:3",
        "amplify-step problem=sk:12",
        "qaoa problem=sk:12 gammas=0.1 betas=0.3 bits=8",
    ],
)
def test_a_last_layer_that_is_missing_or_extra_is_caught(flat, words):
    step = flat(words)
    spins = step.circuit.register("spins").wires
    layered = [row for row in step.rows(Gate.H) if step.ops[row, 1] in spins]
    extra = step.with_gates(*((len(step.ops), Gate.H, wire) for wire in spins))
    for mutant in (step.without(layered[-len(spins) :]), extra):
        assert verify(mutant, effort=0.05).ok is False


@pytest.mark.parametrize(("middle", "verdict"), [(Gate.Z, False), (Gate.X, True)])
def test_gates_on_an_ancilla_beside_a_layer_keep_their_order(flat, middle, verdict):
    """H Z H sets the ancilla, and H X H leaves it at 0."""
    step = flat("amplify-step problem=sk:12")
    for row in (step.rows(Gate.H)[0], len(step.ops)):
        added = ((row, gate, step.circuit.ancillas[-1]) for gate in (Gate.H, middle, Gate.H))
        assert verify(step.with_gates(*added), effort=0.05).ok is verdict


@pytest.mark.parametrize(
    ("built", "claimed"),
    [(3000, 2996), (80, 76), (80, -100)],
    ids=["both sides are far", "one side is not found", "beyond every level"],
)
def test_a_threshold_is_pinned_in_a_file_where_the_sample_leaves_it_open(flat, built, claimed):
    step = flat(f"amplify-step problem=labs:32 threshold={built}")
    step.ops[step.rows(Gate.AND), 0] = Gate.CCX
    report = verify(step.circuit, effort=0.05)
    assert (report.ok, report.sampled) == (True, ("inputs",))
    assert verify(step.promising(threshold=claimed), effort=0.05).ok is False


def test_a_condition_of_a_search_is_proved_though_the_sample_meets_both_sides():
    built, claimed = (
        toffolio.generate("search", spec=f"a < {k}", registers="a:24", rounds=1)
        for k in (5_000_001, 5_000_003)
    )
    assert verify(built, effort=0.1).ok
    assert verify(replace(built, contract=claimed.contract), effort=0.1).ok is False


def test_the_marking_of_a_formula_with_no_known_solution_is_proved(tmp_path):
    """Of 65 clauses at most 63 fail, so the sum has a bit fewer than the top level."""
    rng, path = random.Random(0), tmp_path / "hard.cnf"
    clauses = [[v * rng.choice((1, -1)) for v in rng.sample(range(3, 21), 3)] for _ in range(61)]
    clauses += [[a, b] for a in (1, -1) for b in (2, -2)]
    path.write_text("p cnf 20 65\n" + "".join(f"{' '.join(map(str, c))} 0\n" for c in clauses))
    report = verify(toffolio.load(f"amplify-step problem={path}"), effort=0.05)
    assert (report.ok, report.scope) == (True, "whole")


@pytest.mark.parametrize("size", [4, 24])
def test_a_gate_that_leaves_the_equal_superposition_alone_does_no_harm(flat, size):
    run = flat(f"amplify problem=sk:{size} threshold=-2")
    row = run.rows(Gate.H)[size - 1] + 1
    assert verify(run.with_gates((row, Gate.CX, 1, 2)), effort=0.05).ok
    assert verify(run.with_gates((row, Gate.CZ, 1, 2)), effort=0.05).ok is False


def test_the_state_of_a_small_run_decides_where_faults_might_cancel(flat):
    run = flat("amplify problem=sk:4 threshold=-2")
    row = run.rows(Gate.H)[-1]
    wire = run.ops[row, 1]
    for last, verdict in ((Gate.Z, True), (Gate.X, False)):
        assert verify(run.with_gates((row, Gate.X, wire), (row + 1, last, wire))).ok is verdict


def test_a_search_covers_all_its_registers_whatever_their_names():
    assert toffolio.verify("search spec=spins+b==5 registers=spins:3,b:3").ok


def test_a_comparison_of_only_the_top_bits_is_found(flat):
    step = flat("amplify-step problem=sk:32 threshold=-242")
    assert verify(step.circuit, effort=0.02).ok
    assert not verify(step.promising(threshold=-244), effort=0.02)


def test_a_comparison_is_found_among_other_signs(flat):
    """An adder that measures has such signs."""
    step = flat("amplify-step problem=sk:32 threshold=-200")
    signs = [(row, Gate.Z, 0) for row in (100, 100)]
    step.circuit = step.with_gates(*signs)
    assert verify(step.circuit, effort=0.02).ok
    assert verify(step.promising(threshold=-202), effort=0.02).ok is False


def test_hadamards_that_cancel_inside_an_addition_to_the_gradient_do_no_harm(flat):
    step = flat("qaoa-step problem=sk:12 bits=8")
    gradient = step.circuit.register("gradient").wires
    row = next(row for row in step.rows(Gate.UNAND) if set(step.ops[row, 1:3]) & set(gradient))
    assert verify(step.with_gates(*[(row, Gate.H, 3)] * 2), effort=0.02).ok


def test_a_promise_beside_a_matrix_is_refused(flat):
    step = flat("amplify-step problem=sk:4").circuit
    contract = replace(step.contract, sign=toffolio.var("spins"))
    with pytest.raises(toffolio.ToffolioError, match="cannot also promise 'spins'"):
        verify(replace(step, contract=contract))


def test_the_last_gate_of_a_sum_is_not_taken_for_part_of_the_comparison(tmp_path):
    rng, path = random.Random(1), tmp_path / "hard.cnf"
    clauses = [[v * rng.choice((1, -1)) for v in rng.sample(range(1, 21), 3)] for _ in range(130)]
    path.write_text("p cnf 20 130\n" + "".join(f"{' '.join(map(str, c))} 0\n" for c in clauses))
    assert verify(toffolio.load(f"amplify-step problem={path}"), effort=0.02).ok


@pytest.mark.parametrize("threshold", [-242, -240])
def test_a_marking_that_is_done_twice_marks_nothing_and_does_not_pass(flat, threshold):
    """No sample is this good, and each comparison alone is right."""
    step = flat(f"amplify-step problem=sk:32 threshold={threshold}")
    marking = step.ops[: step.rows(Gate.H)[0]].tolist()
    assert verify(step.with_gates(*((0, *row) for row in marking)), effort=0.02).ok is None


def test_a_marking_that_leaves_out_the_best_states_is_caught(flat):
    """The added CZ acts where E <= -114, which greedy descent reaches and chance does not."""
    step = flat("amplify-step problem=sk:32")
    sign = step.rows(Gate.Z)[0]
    start = max(row for row in step.rows(Gate.X) if row < sign and step.ops[row, 1] == 32)
    unmarked = (start, Gate.X, 38), (start, Gate.CZ, 38, 39), (start, Gate.X, 38)
    assert verify(step.with_gates(*unmarked), effort=0.3).counterexample.kind == "phase"


def test_the_signs_of_an_adder_that_measures_do_not_hide_the_comparison(flat):
    step = flat("amplify-step problem=sk:32 threshold=-242")
    spare = step.circuit.width - 1
    flip = 0, Gate.CX, 0, 1, NONE, 0
    repair = (0, Gate.MEASURE, spare, NONE, NONE, 0), flip, (0, Gate.CZ, 1, spare), flip
    assert verify(step.with_gates(*repair), effort=0.02).ok


def test_a_comparison_is_found_between_measurements_and_their_repairs(flat):
    """No sequence of 32 has so low an energy."""
    assert verify(flat("amplify-step problem=labs:32 threshold=20").circuit, effort=0.02).ok


def test_a_second_marking_does_not_pass_for_the_repair_of_a_measurement(flat):
    """The two conditioned gates cancel, so the marking is again done twice."""
    step = flat("amplify-step problem=sk:32 threshold=-242")
    marking, sign = step.ops[: step.rows(Gate.H)[0]].tolist(), step.rows(Gate.Z)[0]
    flank = [Gate.Z, 0, NONE, NONE, 0]
    marking[sign : sign + 1] = flank, marking[sign], flank
    added = [[Gate.MEASURE, step.circuit.width - 1, NONE, NONE, 0], *marking]
    assert verify(step.with_gates(*((0, *row) for row in added)), effort=0.02).ok is None
