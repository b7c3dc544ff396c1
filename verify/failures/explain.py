"""Replays a failing input on the plain simulator, and says what went wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from ...netlist.circuit import Circuit
from ...netlist.contracts.semantics import evaluate
from ...netlist.contracts.syntax import show
from ...netlist.errors import brief
from ...netlist.flatten import rows
from ...netlist.gates import Gate
from ...netlist.register import Wire
from ..claims.batch import Batch
from ..claims.claim import Claim
from ..engines.simulate import Fault, Run, simulate
from ..inputs.legal import listed
from ..report import Counterexample
from ..trusted.spans import spans
from .blame import blame

_RIGHT_PHASE, _WRONG_PHASE = {"phase": 1}, {"phase": -1}


def explain(
    claim: Claim, inputs: Mapping[str, int], anchor: Mapping[str, int], outcomes: Sequence[int]
) -> Counterexample:
    """The counterexample for an input that fails under those outcomes, or their linear variants.

    A wrong value comes first, then a misused wire, then a phase that is not the anchor's.
    """
    runs = _replay(claim, inputs, outcomes)
    found = wrong_value(claim, inputs, runs) or _misused_wire(claim, inputs, runs)
    found = found or _wrong_phase(claim, inputs, runs, anchor, _replay(claim, anchor, outcomes))
    if found is None:
        raise RuntimeError(
            f"the plain simulator does not confirm that {claim.circuit.name} fails for "
            f"{listed(inputs)}. This is a bug in Toffolio; please report it."
        )
    gate, wire = found.gate, _wrong_wire(claim.circuit, found)
    return replace(found, detail=found.detail + blame(claim.circuit, inputs, outcomes, gate, wire))


def _wrong_wire(circuit: Circuit, found: Counterexample) -> Wire | None:
    """The first wire that ends with the wrong value, if any does."""
    for name, value in found.expected.items():
        if found.kind == "ancilla":
            return circuit.labels.index(name) if name in circuit.labels else None
        if found.kind == "value" and (wrong := value ^ found.actual[name]):
            return circuit.register(name).wires[(wrong & -wrong).bit_length() - 1]
    return None


def _replay(claim: Claim, inputs: Mapping[str, int], outcomes: Sequence[int]) -> list[Run]:
    runs = []
    for circuit in claim.circuits:
        runs.append(simulate(circuit, inputs, outcomes=outcomes))
        outcomes = outcomes[circuit.tally[Gate.MEASURE] :]
    return runs


def _free(claim: Claim, inputs: Mapping[str, int]) -> dict[str, int]:
    return {span.register.name: inputs[span.register.name] for span in spans(claim.circuit)}


def wrong_value(claim: Claim, inputs: Mapping[str, int], runs: list[Run]) -> Counterexample | None:
    """The counterexample, if the registers after these runs are not what is claimed."""
    actual, fault = runs[0].registers, runs[0].fault
    if claim.other:
        expected = {each.name: runs[1].registers[each.name] for each in claim.compared}
    else:
        expected = claim.expected(Batch.of([inputs])).row(0)
    complaints = [
        f"{name} ends as {brief(actual[name])}, not {brief(value)}"
        for name, value in expected.items()
        if actual[name] != value
    ] + [
        f"the result {listed(actual)} breaks {brief(show(condition))}"
        for condition in claim.contract.ensures
        if not evaluate(condition, inputs, actual)
    ]
    if not complaints:
        return None
    free = _free(claim, inputs)
    detail = f"{complaints[0]}, for {listed(free)}." + (f"\n{fault.detail}" if fault else "")
    return Counterexample("value", free, expected, actual, fault.gate if fault else None, detail)


def _misused_wire(
    claim: Claim, inputs: Mapping[str, int], runs: list[Run]
) -> Counterexample | None:
    for circuit, run in zip(claim.circuits, runs, strict=True):
        if run.fault:
            return _from_fault(claim, circuit, _free(claim, inputs), run.fault)
    return None


def _wrong_phase(
    claim: Claim,
    inputs: Mapping[str, int],
    runs: list[Run],
    anchor: Mapping[str, int],
    anchor_runs: list[Run],
) -> Counterexample | None:
    free = _free(claim, inputs)
    against = f"for {listed(free)}, against {listed(_free(claim, anchor))}."
    flipped = sum(claim.signs(Batch.of([inputs, anchor])))
    for circuit, run, reference in zip(claim.circuits, runs, anchor_runs, strict=True):
        flipped += run.sign != reference.sign
        for gate in sorted(run.kickbacks ^ reference.kickbacks):
            label = circuit.labels[next(islice(rows(circuit), gate, None))[1]]
            cause = f"Gate {gate} measures {label}, and the phase of outcome 1 is not repaired."
            detail = f"phase flipped {against}\n{_within(claim, circuit)}{cause}"
            own_gate = gate if circuit is claim.circuit else None
            return Counterexample("phase", free, _RIGHT_PHASE, _WRONG_PHASE, own_gate, detail)
    if flipped % 2:
        detail = f"phase flipped {against}"
        return Counterexample("phase", free, _RIGHT_PHASE, _WRONG_PHASE, None, detail)
    return None


def _from_fault(
    claim: Claim, circuit: Circuit, free: dict[str, int], fault: Fault
) -> Counterexample:
    gate = fault.gate if circuit is claim.circuit else None
    cause = f"for {listed(free)}.\n{_within(claim, circuit)}{fault.detail}"
    if fault.kind == "phase":
        detail = f"phase flipped {cause}"
        return Counterexample("phase", free, _RIGHT_PHASE, _WRONG_PHASE, gate, detail)
    label = circuit.labels[fault.wire]
    return Counterexample("ancilla", free, {label: 0}, {label: 1}, gate, f"dirty ancilla {cause}")


def _within(claim: Claim, circuit: Circuit) -> str:
    return "" if circuit is claim.circuit else f"In the other circuit, {circuit.name}: "
