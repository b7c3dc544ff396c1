"""Checks a circuit of Clifford+T gates at bit level, where it lifts."""

from dataclasses import replace

from ....netlist.circuit import Circuit
from ....netlist.errors import ToffolioError
from ....netlist.gates import Gate
from ...claims.claim import Claim
from ...inputs.legal import listed
from ...options import Options
from ...report import Counterexample, Report, inputs_tried, lemma_of, with_rounding
from ...trusted.spans import count_candidates
from ..bits import check_bits
from ..replay import check_at, try_amplitudes, warn_of_executor
from .lifted import as_circuits
from .paths import Lift, lift, reordered
from .signals import NoLiftError

_FEW_INPUTS, _FEW_HADAMARDS = 2**8, 12
_MOST_GATES = 2**19
_FAULTS = {
    "value": "the result is wrong",
    "ancilla": "an ancilla is left dirty",
    "phase": "the phase is flipped",
}


def check_lifted(claim: Claim, options: Options) -> Report:
    """The verdict on the lifted circuit, or else on the amplitudes.

    A lifted circuit passes only if the original does. If it fails, the original is run on that
    input, so the counterexample is one of the gates as they were written. Where that run does not
    show the fault, it still stands if the lift is exact.
    """
    is_small = options.method != "proved" and count_candidates(claim.circuit) <= _FEW_INPUTS
    if is_small:
        return check_unlifted(claim, options, "")
    if claim.function:
        return check_unlifted(claim, options, "It is not lifted for a Python function.")
    lifts = []
    for each in claim.circuits:
        try:
            lifts.append(_lift(each, options))
        except NoLiftError as error:
            where = "" if each is claim.circuit else f"In {each.name}: "
            return check_unlifted(claim, options, f"{where}{error}")

    circuit, *other = as_circuits(claim.circuits, lifts)
    report = check_bits(replace(claim, circuit=circuit, other=next(iter(other), None)), options)
    if not report.counterexample:
        return _of_the_original(report, claim, lifts)
    found = check_at(in_good_order(claim), report.counterexample.inputs, options).counterexample
    found = found or _certain(report.counterexample, claim, lifts)
    if found:
        return replace(report, counterexample=found)
    return check_unlifted(claim, options, "It lifts only on a condition that some inputs break.")


def check_unlifted(claim: Claim, options: Options, reason: str) -> Report:
    """The verdict on the amplitudes. The reason says why there is none on bits.

    Where a proof is asked for, only an input that fails settles it.
    """
    warn_of_executor(options)
    wants_proof = options.method == "proved"
    settings = replace(options, method="auto") if wants_proof else options
    report = try_amplitudes(in_good_order(claim), settings)
    if report.ok is False:
        return report
    if wants_proof:
        if report:
            remedy = f"Without --prove, it passes on {inputs_tried(report)}."
        else:
            remedy = f"A simulation does not settle it either: {report.note}"
        raise ToffolioError(
            f"{claim.circuit.name} turns or mixes amplitudes in a way that a proof does not cover. "
            f"{reason} {remedy}"
        )
    is_all_tried = report and "inputs" not in report.sampled
    return report if is_all_tried else replace(report, note=f"{report.note} {reason}".strip())


def _lift(circuit: Circuit, options: Options) -> Lift:
    if not _may_lift(circuit):
        raise NoLiftError(f"A phase gradient, or over {_MOST_GATES:,} gates, cannot be lifted.")
    return lift(circuit, options.deadline.check)


def _of_the_original(report: Report, claim: Claim, lifts: list[Lift]) -> Report:
    """A report on the lifted circuits, with what the lift adds to a pass."""
    if not report:
        return report
    lemmas = (
        lemma_of(each, "does the same as its lift to bits", "sum over paths")
        for each in claim.circuits
    )
    rounding = sum(each.rounding for each in lifts)
    return with_rounding(replace(report, lemmas=(*lemmas, *report.lemmas)), rounding)


def _certain(found: Counterexample, claim: Claim, lifts: list[Lift]) -> Counterexample | None:
    """The lifted circuit's fault, unless a condition of the lift or chance may be its cause."""
    conditions = (
        form for each in lifts for form in each.zeros + each.steady * (found.kind == "phase")
    )
    is_by_chance = claim.other and all(each.tally[Gate.MEASURE] for each in claim.circuits)
    if any(conditions) or is_by_chance:
        return None
    detail = f"for {listed(found.inputs)}, {_FAULTS[found.kind]}."
    return Counterexample(found.kind, found.inputs, {}, {}, detail=detail)


def in_good_order(claim: Claim) -> Claim:
    """The claim with gates moved so that fewer amplitudes are live at once.

    A misused AND is reported by its place, so a circuit that has any stays as it is.
    """
    if claim.contract.action:
        return claim
    return replace(
        claim, circuit=_ordered(claim.circuit), other=claim.other and _ordered(claim.other)
    )


def _ordered(circuit: Circuit) -> Circuit:
    is_fixed = circuit.calls or circuit.tally[Gate.AND] or circuit.tally[Gate.UNAND]
    is_worth_it = min(circuit.width, circuit.tally[Gate.H]) > _FEW_HADAMARDS and _may_lift(circuit)
    return reordered(circuit) if is_worth_it and not is_fixed else circuit


def _may_lift(circuit: Circuit) -> bool:
    return circuit.size <= _MOST_GATES and not any(each.is_gradient for each in circuit.registers)
