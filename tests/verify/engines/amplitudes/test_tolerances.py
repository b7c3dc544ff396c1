"""A stated tolerance covers superpositions of the inputs, and not only each by itself."""

from qiskit import QuantumCircuit, QuantumRegister

import toffolio


def test_the_tolerance_covers_superpositions():
    """The equal superposition turns by 1e-5, and a basis state moves by 1e-5 / 16."""
    circuit = QuantumCircuit(QuantumRegister(8, "a"))
    circuit.h(range(8))
    circuit.mcp(1e-5, list(range(7)), 7)
    circuit.h(range(8))
    idle = circuit.copy_empty_like()
    for report in (
        toffolio.verify(toffolio.load(circuit, specs=["a = a"])),
        toffolio.verify(circuit, equals=idle),
    ):
        assert report.ok
        assert report.tolerance >= 5e-6


def test_the_tolerance_covers_phases_that_differ_between_batches():
    """Inputs turn by up to 1.6e-6 one way in one batch, and as much the other way in another."""
    plain, turned = QuantumCircuit(10), QuantumCircuit(10)
    for angle in (0.8e-6, -0.8e-6):
        turned.x(9)
        turned.cp(angle, 9, 8)
        turned.mcp(angle, [9, 1, 2, 3], 8)
    turned.h(0)
    plain.h(0)
    report = toffolio.verify(turned, equals=plain, method="exhaustive")
    assert not report or report.tolerance >= 1.6e-6
