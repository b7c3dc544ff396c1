"""Checks a synthesised circuit in two steps: its sequences, and then the rotations they stand for.

Multiplying out each sequence is exact at any tolerance, where a simulation would lose small errors
in its rounding.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace

from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioWarning
from ...netlist.rewriting.sequences import distance, is_sequence, total_distance, with_rotations
from ..report import Counterexample, Lemma, Report


def check_synthesised(
    circuit: Circuit, equals: Circuit | None, check: Callable[[Circuit, Circuit | None], Report]
) -> Report:
    """The verdict of `check` on the circuits with exact rotations, if their sequences are close."""
    synthesised = [each for each in (circuit, equals) if each and each.tolerance]
    if not synthesised:
        return check(circuit, equals)
    for detail in filter(None, map(_excess, synthesised)):
        found = Counterexample("phase", {}, {}, {}, detail=detail)
        return Report(False, "amplitudes", 0, counterexample=found, scope="parts")
    exact = {each: with_rotations(each) for each in synthesised}
    report = check(exact.get(circuit, circuit), equals and exact.get(equals, equals))
    return with_tolerance(report, sum(each.tolerance for each in synthesised))


def with_tolerance(report: Report, tolerance: float) -> Report:
    """A report on exact rotations, as it holds for sequences that are this close to them."""
    if not report:
        return report
    note = f"{report.note} Synthesised rotations add an error of at most {tolerance:.2g}."
    claim = f"are within {tolerance:.2g} of the exact ones, in all"
    lemmas = (Lemma("synthesised rotations", claim, "matrix product"), *report.lemmas)
    return replace(report, note=note.strip(), tolerance=report.tolerance + tolerance, lemmas=lemmas)


def for_simulation(circuit: Circuit) -> Circuit:
    """With exact rotations, if its sequences are close to them.

    A sequence leaks a little amplitude, which the simulator would take for a misused ancilla.
    """
    if not circuit.tolerance or _excess(circuit):
        return circuit
    note = f"the synthesised rotations are run as exact ones, within {circuit.tolerance:.2g}."
    warnings.warn(note, ToffolioWarning, stacklevel=3)
    return with_rotations(circuit)


def _excess(circuit: Circuit) -> str | None:
    """What is wrong, if the sequences are further from their rotations than its tolerance."""
    blocks = [call.circuit for call in circuit.calls if is_sequence(call)]
    if (total := total_distance(blocks)) <= circuit.tolerance:
        return None
    worst = max(blocks, key=distance)
    return (
        f"the synthesised rotations of {circuit.name} are off by {total:.2g} in all, where "
        f"{circuit.tolerance:.2g} is allowed. The worst is number {blocks.index(worst) + 1}, "
        f"by the angle {worst.angle}."
    )
