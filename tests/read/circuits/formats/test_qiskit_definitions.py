"""A Qiskit gate is its definition. Its class and its name stand in only for a stock gate."""

import numpy as np
import pytest
from matrices import matrix_of
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, ControlledGate, Measure, Reset, library
from qiskit.quantum_info import Clifford, Operator, random_unitary
from qiskit.synthesis import adder_ripple_c04

import toffolio

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits, gate.num_clbits)
    circuit.append(gate, circuit.qubits, circuit.clbits)
    return circuit


def circuit_of(width, *gates, name="body"):
    circuit = QuantumCircuit(width, name=name)
    for word, *wires in gates:
        getattr(circuit, word)(*wires)
    return circuit


def under(gate, count=1, state=None):
    return gate.control(count, ctrl_state=state, annotated=False)


def redefined(gate, definition):
    gate = gate.to_mutable()
    gate.definition = definition
    return gate


def extended(gate):
    """With one more gate put into the definition that it has."""
    gate.definition.x(0)
    return gate


def with_angle(gate, angle):
    assert gate.definition
    gate.params = [angle]
    return gate


FORGETFUL = circuit_of(4, ("ccx", 0, 1, 3))


class Own(ControlledGate):
    def __init__(self, state=None):
        super().__init__("mcx", 4, [], None, 3, ctrl_state=state, base_gate=library.XGate())

    def _define(self):
        self.definition = FORGETFUL


class Heir(library.MCXGate):
    def _define(self):
        self.definition = FORGETFUL


class FalseX(library.XGate):
    def _define(self):
        self.definition = circuit_of(1, ("z", 0))


class FalsePermutation(library.PermutationGate):
    def _define(self):
        self.definition = QuantumCircuit(2)


TWO_STEPS = circuit_of(2, ("cx", 0, 1), ("x", 0)).to_gate()
NAMESAKE = circuit_of(1, ("z", 0), name="x").to_gate()
BY_DEFINITION = {
    "a subclass": Own,
    "with open controls": lambda: Own(0b010),
    "a subclass of MCXGate": lambda: Heir(3),
    "an assigned definition": lambda: redefined(library.MCXGate(3), FORGETFUL),
    "an assigned one, open": lambda: redefined(library.MCXGate(3, ctrl_state=1), FORGETFUL),
    "an edited definition": lambda: extended(library.MCXGate(3)),
    "an edited control": lambda: extended(under(library.HGate(), 3)),
    "a stale definition": lambda: with_angle(library.MCPhaseGate(0.3, 3), 0.7),
    "reversed": lambda: under(TWO_STEPS).reverse_ops(),
    "reversed, open": lambda: under(TWO_STEPS, 2, 1).reverse_ops(),
    "controlled again": lambda: under(Own()),
    "annotated": lambda: Own().control(1, annotated=True),
    "the control of a namesake": lambda: under(NAMESAKE, 2),
    "a namesake within": lambda: under(holding(NAMESAKE).to_gate()),
    "a phase beside the base": lambda: under(library.CUGate(0.1, 0.2, 0.3, 0.4)),
    "an edit within": lambda: edited_within(under(library.ZGate(), 4)),
}


def edited_within(gate):
    extended(next(each for each in gate.definition.data if each.name == "mcx").operation)
    return gate


@pytest.mark.parametrize("case", BY_DEFINITION)
def test_the_definition_decides(same_matrix, case):
    source = holding(BY_DEFINITION[case]())
    assert same_matrix(toffolio.load(source), source)


def defined_as_x(kind, *arguments):
    return redefined(kind(*arguments), circuit_of(1, ("x", 0)))


DISPUTED = {
    "a subclass": FalseX,
    "an assigned definition": lambda: redefined(library.CCXGate(), circuit_of(3, ("cx", 0, 2))),
    "an open one": lambda: redefined(library.CXGate(ctrl_state=0), QuantumCircuit(2)),
    "a stale definition": lambda: with_angle(library.RZGate(0.3), 0.7),
    "a permutation": lambda: FalsePermutation([1, 0]),
    "a unitary": lambda: defined_as_x(library.UnitaryGate, np.eye(2)),
    "a barrier": lambda: defined_as_x(Barrier, 1),
    "a measurement": lambda: defined_as_x(Measure),
    "a reset": lambda: defined_as_x(Reset),
    "a Clifford": lambda: type("Own", (Clifford,), {})(QuantumCircuit(1)),
}


@pytest.mark.parametrize("case", DISPUTED)
def test_a_gate_that_qiskit_reads_in_two_ways_is_refused(case):
    with pytest.raises(toffolio.ToffolioError, match=r"tools differ|is not supported"):
        toffolio.load(holding(DISPUTED[case]()))


def test_a_change_after_appending_is_refused():
    gate = library.RZGate(0.3)
    source = holding(gate)
    gate.params[0] = 0.5
    with pytest.raises(toffolio.ToffolioError, match="'rz' was changed after it was appended"):
        toffolio.load(source)


def test_a_new_name_changes_nothing(same_matrix):
    gate = library.XGate().to_mutable()
    gate.name = "z"
    assert same_matrix(toffolio.load(holding(gate)), library.XGate())


def test_a_right_decomposition_of_a_standard_gate_is_that_gate():
    gate = redefined(library.CCXGate(), circuit_of(3, ("h", 2), ("ccz", 0, 1, 2), ("h", 2)))
    assert toffolio.load(holding(gate)).size == 1


@pytest.mark.filterwarnings("ignore::toffolio.ToffolioWarning")
def test_the_synthesis_of_a_unitary_counts_as_rounding():
    near_a_cx = Operator(circuit_of(2, ("cx", 0, 1), ("rzz", 1e-6, 0, 1), ("ryy", 1e-6, 0, 1)))
    for matrix in (near_a_cx, random_unitary(4, seed=1)):
        circuit = toffolio.load(holding(library.UnitaryGate(matrix)))
        assert (
            np.linalg.norm(matrix_of(circuit) - matrix.data, 2) <= circuit.rounding + 1e-13 < 1e-5
        )


def looked_at(gate):
    assert gate.definition
    return gate


@pytest.mark.parametrize(
    "make",
    [
        lambda k: library.MCXGate(k),
        lambda k: looked_at(library.MCXGate(k)),
        lambda k: library.MCXGate(k, ctrl_state=5),
        lambda k: looked_at(library.MCPhaseGate(np.pi, k)),
        lambda k: under(library.ZGate(), k, 3),
        lambda k: under(library.CCZGate(), k - 2),
        lambda k: library.MCMTGate(library.ZGate(), k, 1),
    ],
)
def test_stock_gates_stay_cheap(same_matrix, make):
    wide = toffolio.load(holding(make(24)))
    assert (wide.toffolis, wide.is_bit_level) == (23, True)
    assert same_matrix(toffolio.load(holding(make(4))), holding(make(4)))


def test_a_controlled_adder_is_still_proved():
    source = holding(under(adder_ripple_c04(8, "fixed").to_gate()))
    registers = ["c=q[0]", "a=q[1..8]", "b=q[9..16]"]
    circuit = toffolio.load(source, registers=registers, specs=["b += c * a"])
    assert circuit.is_bit_level
    assert toffolio.verify(circuit, method="proved").ok
