"""Circuits under a control, and gates under many."""

import cmath
import random
from itertools import product

import numpy as np
import pytest
from matrices import matrix_of

import toffolio
from toffolio.netlist.contracts.contract import stated
from toffolio.netlist.errors import ToffolioWarning
from toffolio.verify.engines.simulate import simulate


@pytest.mark.parametrize(
    ("words", "extra"),
    [
        ("less-than n=32", 1),
        ("equal n=32", 1),
        ("hamming-weight n=31", 5),
        ("formula spec='f ^= a*b + c < d' registers=a:8,b:8,c:8,d:16,f:1", 1),
        ("amplify-step problem=sk:8", 1),
    ],
)
def test_only_the_middle_is_paid_for(words, extra):
    plain = toffolio.load(words)
    assert plain.controlled().toffolis <= plain.toffolis + extra


def test_the_middle_is_found_in_a_flat_file_too(tmp_path):
    toffolio.build("less-than n=8", tmp_path / "less.qasm")
    assert toffolio.load(tmp_path / "less.qasm").controlled().toffolis == 9


@pytest.mark.parametrize(
    "words",
    [
        "add n=4",
        "add n=4 workspace=0",
        "multiply n=3 signed=true",
        "divide n=3",
        "mod-multiply modulus=5",
        "qrom table=5,6,7",
        "unlookup table=5,6,7,1,2",
        "phase-gradient-add n=3",
        "phase problem=labs:4",
        "phase problem=sk:3 method=rotations",
        "formula sign='a != 0' registers=a:3",
        "formula spec='x = a*b; a += 1; b ^= a*a' registers=a:3,b:3",
    ],
)
def test_the_contract_matches(words):
    controlled = toffolio.load(words).controlled()
    assert controlled.registers[0].name == "control"
    assert toffolio.verify(controlled).ok


def test_a_sign_that_all_inputs_share_is_taken_off_the_control():
    c = toffolio.Builder()
    (a,) = c.register("a", 1)
    with c.computed(toffolio.Builder.x, a):
        c.z(a)
    c.promise(sign="a")
    controlled = c.finish().controlled()
    signs = [simulate(controlled, {"control": on, "a": a}).sign for on in (0, 1) for a in (0, 1)]
    assert signs == [1, 1, 1, -1]


def test_a_second_control_gets_another_name():
    with pytest.warns(ToffolioWarning, match="control2"):
        twice = toffolio.load("controlled-add n=2").controlled()
    ends = [simulate(twice, {"control2": on, "control": 1, "a": 3}) for on in (0, 1)]
    assert [each.registers["b"] for each in ends] == [0, 3]


def scramble(c, rng, wires, depth):
    """Random gates and blocks, with ANDs and adders that rely on what came before."""
    for _ in range(rng.randint(1, 4)):
        a, b, t, u = rng.sample(wires, 4)
        kind = rng.randrange(7 if depth else 4)
        if kind < 4:
            [c.ccx, c.cswap, c.ccz, lambda a, b, t: c.cx(a, b, t)][kind](a, b, t)
        elif kind == 4:
            with c.computed(scramble, rng, wires, depth - 1):
                scramble(c, rng, wires, depth - 1)
        elif kind == 5:
            c.call(toffolio.generate("add", n=2), [a, b], [t, u])
        else:  # An ancilla that is set by one gate and cleared by others.
            with c.ancillas(1) as (both,):
                c.and_(a, b, both)
                c.cx(both, t)
                c.swap(a, b)
                c.unand(a, b, both)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_circuit_acts_only_when_the_control_is_on(seed):
    c = toffolio.Builder()
    scramble(c, random.Random(seed), list(c.register("a", 4)), 3)
    plain = c.finish()
    controlled = plain.controlled()
    for a in range(16):
        on, off = (simulate(controlled, {"a": a, "control": bit}) for bit in (1, 0))
        expected = simulate(plain, {"a": a})
        assert (on.registers["a"], on.sign, on.fault) == (
            expected.registers["a"],
            expected.sign,
            None,
        )
        assert (off.registers["a"], off.sign, off.fault) == (a, 1, None)


def test_hadamards_and_rotations_are_controlled_exactly():
    from qiskit.quantum_info import Operator

    c = toffolio.Builder()
    (a,) = c.register("a", 1)
    c.h(a)
    c.rz(0.3, a)
    matrix = Operator(toffolio.to_qiskit(c.finish().controlled(), unitary=True)).data[:4, :4]
    expected = np.eye(4, dtype=complex)
    expected[1::2, 1::2] = np.diag([1, cmath.exp(0.3j)]) @ np.array([[1, 1], [1, -1]]) / 2**0.5
    assert np.allclose(matrix / matrix[0, 0], expected)


@pytest.mark.parametrize(("count", "workspace"), list(product((1, 2, 3, 4, 7), (None, 2, 1, 0))))
def test_many_controls_may_be_negated_and_keep_to_the_workspace(count, workspace):
    c = toffolio.Builder(workspace=workspace)
    a, (flag, _) = c.register("a", count), c.register("rest", 2)
    c.mcx(a, flag, negated=a[1::2])
    c.mcz(a[1:], negated=a[:1])
    pattern = 0x55 % (1 << count)
    c.promise({"rest": f"rest ^ (a == {pattern})"}, sign=f"a == {(1 << count) - 2}")
    circuit = c.finish()
    assert toffolio.verify(circuit, method="exhaustive").ok
    assert workspace is None or len(circuit.ancillas) <= workspace
    assert circuit.toffolis <= (2 * count - 2) * {None: 1, 0: 4}.get(workspace, 2)


def test_many_controls_refuse_what_cannot_be_done():
    c = toffolio.Builder(workspace=0)
    a = c.register("a", 4)
    with pytest.raises(toffolio.ToffolioError, match="needs one more"):
        c.mcx(a[:3], a[3])
    with pytest.raises(toffolio.ToffolioError, match=r"a\[0\] twice"):
        c.mcx(a[:2], a[0])


def lowered(source):
    from qiskit import transpile

    basis = ["rz", "sx", "cx"]
    result = transpile(source, basis_gates=basis, qubits_initially_zero=False, seed_transpiler=1)
    # With this phase, the source is the lowered gates with each rz as diag(1, e^(i angle)).
    shift = sum(each.params[0] / 2 for each in result.data if each.name == "rz")
    return result, shift - float(result.global_phase)


@pytest.mark.parametrize(("kind", "n"), [("ripple_c04", 2), ("ripple_c04", 64), ("qft_d00", 12)])
def test_the_phase_of_a_lowered_adder_is_taken_off_the_control(kind, n):
    from qiskit import synthesis

    source, shared = lowered(getattr(synthesis, f"adder_{kind}")(n, kind="fixed"))
    source.global_phase = 0.123
    controlled = toffolio.load(source, registers=["a=a", "b=b"], specs=["b += a"]).controlled()
    rows = toffolio.to_qiskit(controlled, unitary=True)
    on_control = [each for each in rows.data if each.qubits == (rows.qubits[0],)]
    turn = np.prod([np.divide(*each.matrix.diagonal()[::-1]) for each in on_control])
    assert np.isclose(turn, cmath.exp(-1j * shared))
    assert n > 2 or toffolio.verify(controlled).ok


@pytest.mark.parametrize(
    ("requires", "legal"),
    [
        ("a == 123456789", {"a": 123456789}),
        ("a + b == 987654321 and b > 4000", {"b": 987654321}),
        ("a ^ 77777 == 3000000000", {"a": 3000000000 ^ 77777}),
    ],
)
def test_the_phase_is_found_under_a_narrow_precondition(requires, legal):
    c = toffolio.Builder()
    a, _ = c.register("a", 32), c.register("b", 32)
    for _ in range(2):
        c.x(a[0]), c.z(a[0])
    c.promise(requires=[requires])
    controlled = c.finish().controlled()
    assert [simulate(controlled, {"control": on, **legal}).sign for on in (0, 1)] == [1, 1]


def test_a_phase_that_cannot_be_found_is_not_guessed():
    def circuit(gate, requires):
        c = toffolio.Builder()
        gate(c, c.register("a", 64)[0])
        c.promise(requires=requires)
        return c.finish()

    with pytest.raises(toffolio.ToffolioError, match="no input was found"):
        circuit(toffolio.Builder.z, ["a * a % 1000003 == 2", "a * a % 1000003 == 3"]).controlled()
    with pytest.raises(toffolio.ToffolioError, match="could not be found"):
        circuit(toffolio.Builder.h, []).controlled()


@pytest.mark.parametrize("size", [5, 6, 8])
def test_a_prepared_superposition_has_positive_amplitudes(size):
    column = matrix_of(toffolio.generate("uniform", size=size).controlled())[:, 1]
    assert np.allclose(column[abs(column) > 1e-6], size**-0.5)


@pytest.mark.parametrize("meaning", [{}, {"requires": ["q < 3"]}, {"ensures": ["final(q) < 4"]}])
def test_without_a_contract_the_source_is_controlled_as_it_is(meaning):
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Operator

    source = QuantumCircuit(2, global_phase=0.4)
    source.rz(0.3, 0), source.y(1), source.rx(1.1, 0), source.cx(0, 1), source.p(0.78539816, 1)
    with pytest.warns(ToffolioWarning, match="eight decimals"):
        plain = toffolio.load(source, **meaning)
    controlled = plain.controlled()
    assert np.allclose(
        matrix_of(controlled)[:8, :8], Operator(source.control(1, annotated=True)).data, atol=1e-8
    )
    assert stated(controlled.contract) == stated(plain.contract)
    assert controlled.total_rounding == plain.rounding > 0


def test_a_disputed_global_phase_gets_a_warning(tmp_path):
    (tmp_path / "u.qasm").write_text("qubit q; U(1, 2, 3) q;")
    with pytest.warns(ToffolioWarning, match="global phase of u.qasm is not known"):
        toffolio.load(tmp_path / "u.qasm").controlled()
