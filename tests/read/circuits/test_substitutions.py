"""Each entry of the table of substitutions in docs/toolchains.md, held to a whole matrix."""

import cmath
import math
import random
import warnings
from functools import reduce
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import qiskit
from matrices import matrix_of
from qiskit import QuantumCircuit, qasm2, synthesis
from qiskit.circuit.library import SXGate, UGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, expm

import toffolio
from toffolio.netlist.gates import Gate
from toffolio.read.circuits.comparison import difference
from toffolio.read.circuits.formats.standard import STANDARD
from toffolio.read.circuits.operations import flip, hadamard, phase, swap
from toffolio.read.circuits.passes.literal import idiom_of

LIBS = Path(qiskit.__file__).parent / "qasm/libs"
GATES = get_standard_gate_name_mapping()
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
SYNONYMS = """U=u CX=cx c3sqrtx=c3sx rc3x=rcccx phase=p cphase=cp i=id cnot=cx ccnot=ccx si=sdg
ti=tdg v=sx vi=sxdg cv=csx phaseshift=p cphaseshift=cp xx=rxx yy=ryy zz=rzz prx=r
gphase=global_phase"""
QISKIT_NAMES = dict(pair.split("=") for pair in SYNONYMS.split())


def axis(phi):
    return math.cos(phi) * X + math.sin(phi) * Y


def turned(place):
    return lambda angle: np.diag(np.exp(1j * angle * (np.arange(4) == place)))


BY_FORMULA = {
    "u0": lambda _: np.eye(2),
    "c3x": lambda: Operator(GATES["x"].control(3)).data,
    "c4x": lambda: Operator(GATES["x"].control(4)).data,
    "gpi": axis,
    "gpi2": lambda phi: expm(-0.25j * math.pi * axis(phi)),
    "ms": lambda a, b, theta: expm(-0.5j * theta * np.kron(axis(b), axis(a))),
    "xy": lambda angle: expm(0.25j * angle * (np.kron(X, X) + np.kron(Y, Y))),
    "pswap": lambda angle: block_diag(1, cmath.exp(1j * angle) * X, 1),
    **{f"cphaseshift{a}{b}": turned(a + 2 * b) for a, b in ((0, 0), (0, 1), (1, 0))},
}


def same(one, other):
    return np.allclose(one, other, rtol=0, atol=1e-11)


def statement(name, angles, wires):
    given = f"({', '.join(map(repr, angles))})" if angles else ""
    return f"{name}{given} {', '.join(f'q[{wire}]' for wire in wires)};\n"


def under_control(matrix):
    """The control is the highest qubit."""
    return block_diag(np.eye(len(matrix)), matrix)


@pytest.mark.parametrize("name", STANDARD)
def test_every_standard_gate(read, name):
    gate, rng = STANDARD[name], random.Random(name)
    tries = [[rng.uniform(-7, 7) for _ in range(gate.angles)]]
    tries += [[k * math.pi / 2, 0.3, 1.1, 0.7][: gate.angles] for k in range(-4, 4) if gate.angles]
    for angles in tries:
        if name in BY_FORMULA:
            expected = BY_FORMULA[name](*angles)
        else:
            expected = Operator(GATES[QISKIT_NAMES.get(name, name)].base_class(*angles)).data
        text, width = statement(name, angles, range(gate.width)), gate.width + 1
        plain = read(f"qubit[{width}] q;\n{text}")
        assert same(matrix_of(plain, gate.width), expected)
        if plain.reading.is_phase_known and gate.width < 4:
            text = statement(name, angles, [gate.width, *range(gate.width)])
            controlled = read(f"qubit[{width}] q;\nctrl @ {text}")
            assert same(matrix_of(controlled, width), under_control(expected))


@pytest.mark.parametrize("exponent", [0.5, -0.25, 2.5, 3, -2])
@pytest.mark.parametrize("name", ["x", "z", "sdg", "cx", "cz"])
def test_powers(read, name, exponent):
    width = GATES[name].num_qubits
    circuit = read(f"qubit[{width}] q; pow({exponent}) @ " + statement(name, [], range(width)))
    assert same(matrix_of(circuit, width), Operator(GATES[name]).power(exponent).data)


@pytest.mark.parametrize("seed", range(20))
def test_cancelled_hadamards(seed):
    rng, source = random.Random(seed), QuantumCircuit(3)
    for _ in range(25):
        gate = GATES[rng.choice([*"hhhhhxzt", "cx", "cz", "ccx", "ccz", "swap"])]
        source.append(gate, rng.sample(range(3), gate.num_qubits))
    assert same(matrix_of(toffolio.load(source), 3), Operator(source).data)


@pytest.mark.parametrize("clifford_t", [False, True])
@pytest.mark.parametrize("gate", [Gate.CCX, Gate.CCZ, Gate.CSWAP, Gate.SWAP, Gate.AND, Gate.UNAND])
def test_the_idioms_below_a_mark(gate, clifford_t):
    clifford_t |= gate is Gate.UNAND  # Its other form measures, and has a test of its own.
    written, meant = QuantumCircuit(3), QuantumCircuit(3)
    for kind, places in idiom_of(gate, clifford_t, unitary=True):
        written.append(GATES[kind.name.lower()], places)
    one = GATES[{Gate.AND: "ccx", Gate.UNAND: "ccx"}.get(gate, gate.name.lower())]
    meant.append(one, range(one.num_qubits))
    legal = {Gate.AND: [0, 1, 2, 3], Gate.UNAND: [0, 1, 2, 7]}.get(gate, range(8))
    assert same(Operator(written).data[:, legal], Operator(meant).data[:, legal])


def on(wire, matrix):
    return reduce(np.kron, [matrix if each == wire else np.eye(2) for each in (2, 1, 0)])


def channel(steps):
    """The superoperator of steps, each a function from the outcomes so far to its branches."""
    branches = [(np.eye(8), {})]
    for step in steps:
        branches = [(a @ b, bits | more) for b, bits in branches for a, more in step(bits)]
    return sum(np.kron(each, each.conj()) for each, _ in branches)


def gate_step(name, wires, tested=()):
    circuit = QuantumCircuit(3)
    circuit.append(GATES[name], wires)
    matrix = Operator(circuit).data
    return lambda bits: [(matrix if all(bits[each] for each in tested) else np.eye(8), {})]


def measuring(wire, cell, operators):
    return lambda _: [(on(wire, np.array(each)), {cell: bit}) for bit, each in enumerate(operators)]


READ = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
RESET = [[[1, 0], [0, 0]], [[0, 1], [0, 0]]]
X_BASIS = np.array([[[1, 1], [0, 0]], [[1, -1], [0, 0]]]) / math.sqrt(2)


@pytest.mark.parametrize(
    ("before", "after", "is_used"),
    list(product(["id", "h"], ["", "reset", "x", "reset reset"], [False, True])),
)
def test_measurements_and_resets(read, before, after, is_used):
    text = f"qubit[3] q; bit c; {before} q[0]; c = measure q[0];"
    steps = [gate_step(before, [0]), measuring(0, "c", READ)]
    if is_used:
        text += "if (c) cz q[1], q[2];"
        steps.append(gate_step("cz", [1, 2], ["c"]))
    for word in after.split():
        text += "if (c) x q[0];" if word == "x" else "reset q[0];"
        steps.append(gate_step("x", [0], ["c"]) if word == "x" else measuring(0, "r", RESET))
    rows = []
    for gate, *wires, outcome in read(text + "cx q[0], q[1];").gates.ops.tolist():
        wires, tested = [w for w in wires if w >= 0], [outcome] if outcome >= 0 else []
        if gate == Gate.MEASURE:
            rows.append(measuring(wires[0], outcome, X_BASIS))
        else:
            rows.append(gate_step(Gate(gate).name.lower(), wires, tested))
    assert same(channel(rows), channel([*steps, gate_step("cx", [0, 1])]))


def test_a_measured_uncomputation():
    legal = np.diag([1, 1, 1, 0, 0, 0, 0, 1])
    written = channel([measuring(2, "c", X_BASIS), gate_step("cz", [0, 1], ["c"])])
    meant = channel([gate_step("ccx", [0, 1, 2])])
    assert same(written @ np.kron(legal, legal), meant @ np.kron(legal, legal))


@pytest.mark.parametrize(("seed", "width"), [*product(range(6), [3]), (0, 11), (1, 11)])
def test_the_comparison_bounds_the_true_distance(seed, width):
    """On 11 wires it multiplies out runs of gates first."""
    rng, ops, source = random.Random(seed), [], QuantumCircuit(3)
    for _ in range(20):
        a, b, c = rng.sample(range(3), 3)
        op, gate, wires = rng.choice(
            [
                (hadamard(a), "h", [a]),
                (hadamard(a, b), "ch", [a, b]),
                (flip(a, b, c), "ccx", [a, b, c]),
                (swap(a, b, c), "cswap", [a, b, c]),
                (phase(math.pi / 4, a), "t", [a]),
            ]
        )
        ops.append(op), source.append(GATES[gate], wires)
    assert difference(ops, ops, width).distance < 1e-13
    nudged = [*ops[:9], phase(1e-6, 0, 1, 2), *ops[9:]]
    assert 0.49e-6 < difference(nudged, ops, width).distance < 1e-5
    spread = np.angle(np.linalg.eigvals(Operator(source).data / Operator(source).data.trace()))
    assert difference(ops, [], width).distance >= min(np.ptp(spread) / 4, 0.5)


def named_mcx(body):
    source = QuantumCircuit(body.num_qubits)
    body.name = "my_mcx"
    source.append(body.to_gate(), source.qubits)
    return source


@pytest.mark.parametrize(
    ("method", "controls"),
    [
        ("noaux_v24", 6),
        ("noaux_hp24", 10),
        ("n_dirty_i15", 5),
        ("1_clean_b95", 6),
        ("gray_code", 5),
    ],
)
def test_an_mcx_is_shown_by_its_whole_matrix(read, method, controls):
    right = getattr(synthesis, f"synth_mcx_{method}")(controls)
    assert read(qasm2.dumps(named_mcx(right))).toffolis == controls - 1
    wrong = right.copy()
    wrong.cp(1e-8, 0, 1)
    assert not read(qasm2.dumps(named_mcx(wrong))).is_bit_level


def test_an_mcx_that_fixes_one_state_is_not_one():
    """A reflection changes no state that is orthogonal to its axis, so trials may miss it."""
    body = QuantumCircuit(4)
    body.p(0.4, 3), body.mcx([0, 1, 2], 3, ctrl_state=0), body.p(-0.4, 3), body.mcx([0, 1, 2], 3)
    assert same(matrix_of(toffolio.load(named_mcx(body)), 4), Operator(body).data)


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
def test_an_mcx_keeps_its_phase_and_counts_its_residual(read):
    gate = "gate mcx a, b, c, d { gphase(0.3); p(5e-11) a; h d; ctrl(3) @ z a, b, c, d; h d; }"
    circuit = read(f"qubit[5] q; {gate} pow(9) @ ctrl @ mcx q[4], q[0], q[1], q[2], q[3];")
    assert 9 * 2.5e-11 <= circuit.rounding < 1e-9
    once = read(f"qubit[5] q; {gate} ctrl @ mcx q[4], q[0], q[1], q[2], q[3];")
    expected = under_control(cmath.exp(0.3j) * Operator(GATES["x"].control(3)).data)
    assert np.allclose(matrix_of(once, 5), expected, rtol=0, atol=1e-9)


@pytest.fixture
def beside(tmp_path):
    """Reads a program beside a copy of a library, with one edit to that."""

    def load(library, body, old="", new=""):
        text = (LIBS / library).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / library).write_text(text.replace(old, new), encoding="utf-8")
        (tmp_path / "main.qasm").write_text(f'include "{library}";\nqreg q[3];\n{body}')
        return toffolio.load(tmp_path / "main.qasm")

    return load


@pytest.mark.parametrize("library", ["stdgates.inc", "qelib1.inc"])
def test_an_unchanged_copy_changes_nothing(read, beside, library):
    names = (
        "x y z h s sdg t tdg sx rx ry rz p u1 u2 u3 cx cy cz cp crx cry crz ch swap ccx cswap cu"
    )
    lines = [
        statement(name, [0.3, 1.1, -0.7, 0.2][: gate.angles], range(gate.width))
        for name, gate in zip(names.split(), map(STANDARD.get, names.split()), strict=True)
    ]
    body = "".join(lines * 2) + "ctrl @ x q[0], q[1]; ctrl @ crz(0.3) q[0], q[1], q[2];"
    with warnings.catch_warnings(action="error"):
        copied, plain = beside(library, body), read(f'include "{library}";\nqreg q[3];\n{body}')
    assert np.array_equal(copied.gates.ops, plain.gates.ops)
    assert np.array_equal(copied.gates.angles, plain.gates.angles)


@pytest.mark.parametrize("lines", [1, 41])
@pytest.mark.parametrize(
    ("library", "old", "new", "use", "expected"),
    [
        ("stdgates.inc", "z a { p(π) a; }", "z a { }", "z q[0];", np.eye(2)),
        ("stdgates.inc", "x a { U(π, 0, π) a;", "x a { U(0, 0, π) a;", "x q[0];", Z),
        ("stdgates.inc", "U(θ, 0, 0) a;", "U(0, 0, θ) a;", "ry(pi) q[0];", Z),
        # These are right at the angle 0.31, and at every angle below 1.
        (
            "qelib1.inc",
            "{ u1(phi) a; }",
            "{ u1(0.31) a; }",
            "rz(2.0) q[0];",
            turned(1)(0.31)[:2, :2],
        ),
        ("qelib1.inc", "{ u1(phi) a; }", "{ u1(phi - floor(phi)) a; }", "rz(2.0) q[0];", np.eye(2)),
    ],
)
def test_an_edited_copy_decides(beside, library, old, new, use, expected, lines):
    with pytest.warns(toffolio.ToffolioWarning, match=f"{library} beside the file"):
        circuit = beside(library, f"{use}\n" * lines, old, new)
    assert Operator(matrix_of(circuit, 1)).equiv(np.linalg.matrix_power(expected, lines))


def test_a_copy_keeps_its_own_global_phase(beside):
    circuit = beside("stdgates.inc", "ctrl @ sx q[1], q[0];", "@ x a; }", "@ x a; gphase(0.3); }")
    assert same(matrix_of(circuit, 2), under_control(cmath.exp(0.3j) * SXGate().to_matrix()))


def test_a_copy_with_the_older_spelling_of_a_root(beside):
    assert beside("stdgates.inc", "t q[0];", "pow(0.5)", "pow(1/2)").tally == {Gate.T: 1}


def test_a_copy_for_the_older_phase_of_u(tmp_path):
    (tmp_path / "stdgates.inc").write_text(
        "gate x a { U(pi, 0, pi) a; } gate g a { U(1, 2, 3) a; } gate cx a, b { ctrl @ x a, b; }"
    )
    program = 'include "stdgates.inc"; qubit[2] q; cx q[1], q[0]; ctrl @ g q[1], q[0];'
    (tmp_path / "main.qasm").write_text(program)
    circuit = toffolio.load(tmp_path / "main.qasm")
    assert same(matrix_of(circuit, 2), under_control(UGate(1, 2, 3).to_matrix() @ X))


def test_a_copy_may_declare_the_gates_of_the_hardware(tmp_path):
    (tmp_path / "hqslib1.inc").write_text("opaque Rz(lam) q;\ngate x() a { Rz(pi) a; }")
    (tmp_path / "main.qasm").write_text('include "hqslib1.inc"; qreg q[1]; x q[0];')
    with pytest.warns(toffolio.ToffolioWarning, match="not the standard gate"):
        assert toffolio.load(tmp_path / "main.qasm").tally == {Gate.Z: 1}


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
def test_a_copy_decides_below_our_header_too(tmp_path):
    toffolio.build("add n=12", tmp_path / "add.qasm")
    text = (LIBS / "stdgates.inc").read_text(encoding="utf-8")
    for copy, is_right in ((text, True), (text.replace("ctrl @ ctrl @ x", "ctrl(2) @ z"), False)):
        (tmp_path / "stdgates.inc").write_text(copy, encoding="utf-8")
        assert toffolio.verify(tmp_path / "add.qasm").ok is is_right


def test_a_first_reset_stays_where_the_contract_gives_a_start(tmp_path):
    c = toffolio.Builder()
    _, (d,), (out,) = c.register("a", 1), c.register("d", 1, role="zero"), c.register("out", 1)
    c.cx(d, out)
    c.promise({"out": "out ^ a"}, starts={"d": "a"})
    path = tmp_path / "start.qasm"
    toffolio.build(c.finish(), path)
    path.write_text(path.read_text().replace("cx d", "reset d;\ncx d"))
    assert toffolio.verify(path).ok is False
