"""The global phase that must be taken off a circuit's gates before a control makes it relative."""

import math
import warnings
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import NamedTuple

from ..circuit import Circuit
from ..contracts.actions import Distribution, PhaseOracle
from ..contracts.contract import Contract, stated
from ..contracts.semantics import evaluate
from ..errors import ToffolioError, ToffolioWarning
from ..gates import GATE, NONE, OUTCOME, Gate
from .amplitude import Result, result_of
from .items import DIAGONAL
from .lanes import run_lanes
from .legal_inputs import Values, legal_inputs

_REMEDY = "To control its gates as they are, load it with registers and no specs."
_INPUTS_COMPARED = 4
"""Where their phases differ, the conditions alone are false of the circuit, so none is promised."""
_SAME = 1e-6
"""Phases that are this near are one phase to the checker too."""
_LEAST_CHANCE = 0.9
"""A result that is less sure than this is no basis state, even of an approximate circuit."""
_LONGEST_RUN = 10**6
"""Gates, which take about a second. A longer block is not run for the sake of its contract."""


class Phase(NamedTuple):
    """An angle, and a bound on its error."""

    angle: float
    error: float = 0.0


def unwanted_phase(circuit: Circuit) -> Phase:
    """The phase by which the gates lead the circuit's contract, or with none its source."""
    contract = circuit.contract
    if contract is None or stated(contract) == "inputs":
        return _against_source(circuit)
    if stated(contract) == "conditions" and contract.sign is None:
        return _if_shared(circuit, contract) or _against_source(circuit)
    if not _says_a_phase(circuit, contract) or _has_no_phases(circuit, contract):
        return Phase(0.0)
    # A true contract holds on every legal input with one phase, so any one of them shows it.
    start = next(legal_inputs(circuit, contract), None)
    if start is None:
        raise ToffolioError(
            f"a control would show the global phase of {circuit.name}, and no input was found "
            f"that its requires allow. Widen them. {_REMEDY}"
        )
    if (found := _on_input(circuit, contract, start)) is None:
        raise ToffolioError(
            f"a control would show the global phase of {circuit.name}, which could not be found: "
            f"too many qubits get entangled, or its result is no basis state. {_REMEDY}"
        )
    return found


def has_exact_sign(block: Circuit) -> bool:
    """Whether a block on bits is known to have the very sign or phase that its contract gives."""
    contract = block.contract
    if contract is None or stated(contract) or not block.is_bit_level:
        return False
    if contract.action and not isinstance(contract.action, PhaseOracle):
        return False
    if _has_no_phases(block, contract):
        return True
    start = next(legal_inputs(block, contract), None) if block.size <= _LONGEST_RUN else None
    if start is None or (found := _on_input(block, contract, start)) is None:
        return False
    return abs(found.angle) <= (contract.action.tolerance if contract.action else 0)


def measures_exactly(block: Circuit) -> bool:
    """Whether a block that measures is known to have its twin's sign, whatever the outcomes.

    Where they condition only signs, each adds a sign of its own, so they are tried one at a time.
    """
    ops, contract = block.gates.ops, block.contract
    with_outcomes = set(ops[ops[:, OUTCOME] != NONE, GATE].tolist())
    is_plain = with_outcomes <= {Gate.MEASURE, Gate.Z, Gate.CZ} and block.is_bit_level
    if contract is None or not is_plain or block.outcomes > block.own_outcomes:
        return False
    if (start := next(legal_inputs(block, contract), None)) is None:
        return False
    outcomes = [1 << each for each in range(block.outcomes)]
    one = (2 << block.outcomes) - 1  # The last lane has every outcome 0.
    lanes = [bit * one for bit in _bits(block, start)]
    return run_lanes(block, lanes.copy(), one, outcomes) == run_lanes(block, lanes, one)


def _says_a_phase(circuit: Circuit, contract: Contract) -> bool:
    """A walk's definition is not at hand here, and amplitudes beside garbage have no phase."""
    if isinstance(contract.action, Distribution):
        return not any(each.is_discarded for each in circuit.registers)
    return contract.action is None or isinstance(contract.action, PhaseOracle)


def _has_no_phases(circuit: Circuit, contract: Contract) -> bool:
    gates = circuit.unitary.tally
    is_promised = contract.action is not None or contract.sign is not None
    return not (is_promised or any(gates[gate] for gate in (Gate.H, *DIAGONAL)))


def _if_shared(circuit: Circuit, contract: Contract) -> Phase | None:
    """Conditions alone may be checked as a whole contract, or only beside another circuit."""
    if _has_no_phases(circuit, contract):
        return Phase(0.0)
    starts = islice(legal_inputs(circuit, contract), _INPUTS_COMPARED)
    first = None
    for start in starts:
        found = _on_input(circuit, contract, start)
        first = first or found
        if (
            not (found and first)
            or abs(math.remainder(found.angle - first.angle, math.tau)) > _SAME
        ):
            return None
    return first


def _against_source(circuit: Circuit) -> Phase:
    @cache
    def dropped(block: Circuit) -> float:
        if block.origin is not None:
            return -dropped(block.origin)
        if block.reading and not block.reading.is_phase_known:
            warnings.warn(
                f"the global phase of {block.name} is not known, as toolchains disagree on it or "
                "it is unbound, so the control may get a phase. Give specs, which settle it.",
                ToffolioWarning,
                2,
            )
        called = sum(times * dropped(callee) for callee, times in block.callees.items())
        return called + (block.reading.phase if block.reading else 0.0)

    return Phase(math.remainder(-dropped(circuit), math.tau))


def _on_input(circuit: Circuit, contract: Contract, start: Values) -> Phase | None:
    action = contract.action
    result = _run(circuit, start)
    is_spread = isinstance(action, Distribution)
    if result is None or (result.chance < _LEAST_CHANCE and not is_spread):
        return None
    turns = Fraction(result.angle / math.tau)
    if contract.sign is not None:
        turns -= Fraction(evaluate(contract.sign, start), 2)
    if isinstance(action, PhaseOracle):
        value = action.energy.scale * evaluate(action.energy.expr, start)
        turns += Fraction(action.gamma / math.tau) * value
        for each in (register for register in circuit.registers if register.is_gradient):
            after = sum(result.bits[wire] << i for i, wire in enumerate(each.wires))
            turns += Fraction(after - start[each.name], 2 << len(each))
    error = result.error and result.error / math.sqrt(result.chance)
    return Phase(math.tau * float(turns - round(turns)), error)


def _bits(circuit: Circuit, start: Values) -> list[int]:
    bits = [0] * circuit.width
    for register in circuit.registers:
        for i, wire in enumerate(register.wires):
            bits[wire] = start[register.name] >> i & 1
    return bits


def _run(circuit: Circuit, start: Values) -> Result | None:
    bits = _bits(circuit, start)
    if circuit.unitary.tally[Gate.H]:
        return result_of(circuit, bits)
    sign, angle = run_lanes(circuit, bits, 1)
    return Result(bits, angle + sign * math.pi, 1.0, 0.0)
