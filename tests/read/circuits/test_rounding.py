"""Only a gate's final angle is rounded, and `Circuit.rounding` bounds what that changes."""

import cmath
import hashlib
import math
import random

import numpy as np
import pytest
from matrices import matrix_of
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

import toffolio

pytestmark = pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\n'
NOISE = 1e-13


def distance(circuit, expected):
    """In the operator norm, with the global phase that the reader recorded."""
    return np.linalg.norm(matrix_of(circuit) - expected, 2)


def phase_on_first(angle):
    return np.diag([1, cmath.exp(1j * angle)] * 2)


@pytest.mark.parametrize(
    ("body", "angle"),
    [
        ("p(3.14159265 * 2**30) q[0];", 3.14159265 * 2**30),
        ("p(3.141592653589793 * 2**60) q[0];", math.pi * 2**60),
        ("p((3.14159265 - pi) * 1e9) q[0];", (3.14159265 - math.pi) * 1e9),
        ("gate g(t) a { p(t * 1e9) a; } g(0.78539816) q[0];", 0.78539816 * 1e9),
        ("const float t = 1.57079633; p(t * 1e9) q[0];", 1.57079633 * 1e9),
        ("if (3.14159265 < pi) z q[0];", math.pi),
        ("if (3.14159265 == pi) z q[0];", 0),
        ("pow(0.5) @ p(3.14159266) q[0];", 3.14159266 / 2 - math.pi),
        ("pow(0.78539816) @ p(1.0) q[0];", 0.78539816),
        ("pow(1000.5) @ p(0.78539816) q[0];", 1000.5 * 0.78539816),
        ("pow(1000000.5) @ p(1e-17) q[0];", 1e-11),
        ("pow(200) @ p(0.78539816) q[0];", 200 * 0.78539816),
        ("pow(200) @ p(7e-13) q[0];", 200 * 7e-13),
        ("gate g a { p(3.14159265) a; } for int i in [1:200] g q[0];", 200 * 3.14159265),
    ],
)
def test_no_number_is_rounded_where_it_stands(read, body, angle):
    circuit = read(QASM3 + body)
    assert distance(circuit, phase_on_first(angle)) <= circuit.rounding + NOISE < 1e-6


@pytest.mark.parametrize("angle", ["3.14159265", "3e-13"])
def test_each_use_of_a_definition_counts(read, angle):
    circuit = read(QASM2 + f"gate g a {{ rx({angle}) a; }}\n" + "g q[0];\n" * 100)
    each = abs(math.remainder(float(angle), math.pi))
    assert circuit.rounding == pytest.approx(100 * each, rel=1e-6)


@pytest.mark.parametrize("lines", [1, 40])
@pytest.mark.parametrize("angle", ["3.14159265/4", "3*3.14159265/4", "-0.5*1.57079633"])
def test_a_fraction_of_a_printed_pi_is_still_a_t_gate(read, lines, angle):
    circuit = read(QASM2 + f"rz({angle}) q[0];\n" * lines)
    assert not len(circuit.gates.angles)
    assert 1e-10 * lines < circuit.rounding < 1e-8 * lines


def test_a_printed_angle_that_a_definition_halves(read):
    circuit = read(QASM2 + "gate g(t) a { u1(t/2) a; }\ng(0.78539816) q[0];")
    assert circuit.gates.angles.tolist() == [math.pi / 8]
    assert circuit.rounding == pytest.approx(math.pi / 8 - 0.78539816 / 2)


def test_exact_spellings_cost_nothing(read):
    lines = (f"rz({k}*pi/4) q[0];\nu3({k}*pi/2,pi/4,-3*pi/2) q[1];\n" for k in range(-15, 16))
    assert read(QASM2 + "".join(lines)).rounding == 0


@pytest.mark.parametrize("seed", range(10))
def test_both_paths_agree_and_stay_within_their_rounding(read, seed):
    rng = random.Random(seed)

    def angle():
        exact = rng.randint(-12, 12) * math.pi / rng.choice([4, 4, 8])
        forms = (f"{exact:.8f}", f"{exact:.10f}", exact + 4e-13, exact, rng.uniform(-40, 40), 0)
        return str(rng.choice(forms))

    def line():
        name, count = rng.choice(
            [("rz", 1), ("p", 1), ("rx", 1), ("ry", 1), ("u2", 2), ("u3", 3), ("y", 0), ("sx", 0)]
        )
        angles = f"({','.join(angle() for _ in range(count))})" if count else ""
        return f"{name}{angles} q[{rng.randrange(2)}];\ncx q[0],q[1];\n"

    body = "".join(line() for _ in range(60))
    fast, slow = read(QASM2 + body), read(QASM2 + body.replace("\n", " "))
    assert np.array_equal(fast.gates.ops, slow.gates.ops)
    assert np.array_equal(fast.gates.angles, slow.gates.angles)
    assert fast.rounding == pytest.approx(slow.rounding, abs=1e-12)
    source = qasm2.loads(QASM2 + body, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    for circuit in (fast, slow, toffolio.load(source)):
        assert distance(circuit, Operator(source).data) <= circuit.rounding + 10 * NOISE


@pytest.mark.parametrize("name", ["cp", "crz", "crx", "cry", "rzz", "rxx"])
@pytest.mark.parametrize("angle", [3.14159265, 1.57079633, 6.28318531, math.pi + 5e-13, 5e-13])
def test_gates_on_two_qubits(name, angle):
    source = QuantumCircuit(2)
    for _ in range(8):
        getattr(source, name)(angle, 0, 1)
    circuit = toffolio.load(source)
    assert not len(circuit.gates.angles)
    assert distance(circuit, Operator(source).data) <= circuit.rounding + NOISE


def test_the_other_formats(read):
    qc = read(".v a\nBEGIN\nRz(0.78539816)^100 a\nEND\n", "qc")
    assert qc.rounding == pytest.approx(100 * (math.pi / 4 - 0.78539816))
    t_gate = read("Z_POW q0 0.25\n", "kmx").tally
    assert read("Z_POW q0 10000000000000000000.25\n", "kmx").tally == t_gate
    assert read(".v a\nBEGIN\nRz(800000000000000001pi/4) a\nEND\n", "qc").tally == t_gate


def test_a_repeated_qir_call_counts_each_time(read):
    pytest.importorskip("pyqir")
    call = "  call void @__quantum__qis__rz__body(double 0.78539816, ptr null)\n"
    text = (
        f"define void @main() #0 {{\n{call * 10}  ret void\n}}\n"
        "declare void @__quantum__qis__rz__body(double, ptr)\n"
        'attributes #0 = { "entry_point" "required_num_qubits"="1" }\n'
    )
    assert read(text, "ll").rounding == pytest.approx(10 * (math.pi / 4 - 0.78539816))


def test_the_digests_are_those_of_the_bytes_read(tmp_path):
    files = {
        "main.qasm": b'\xef\xbb\xbfinclude "stdgates.inc";\r\ninclude "g.inc";\r\nqubit a; g a;',
        "stdgates.inc": b"gate x a { U(pi, 0, pi) a; }",
        "g.inc": b"gate g a { x a; }",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    circuit = toffolio.load(tmp_path / "main.qasm", registers=["b=a"], specs=["b ^= 1"])
    expected = [(name, hashlib.sha256(data).hexdigest()) for name, data in files.items()]
    assert list(circuit.reading.digests.items()) == expected
    assert not toffolio.load(QuantumCircuit(1)).reading.digests
