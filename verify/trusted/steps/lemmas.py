"""Proves a step or a run, with one lemma for each distinct block that only turns phases.

A block's contract only proposes its lemma. Where that is not proved, the block is opened.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ....netlist.circuit import Call, Circuit
from ....netlist.contracts.actions import Action, PhaseOracle
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import constant, names
from ....netlist.errors import ToffolioError
from ....netlist.register import Register, Role
from ...claims.claim import Claim
from ...claims.factors import (
    HALF,
    Phase,
    Stretch,
    as_inputs,
    control_of,
    evolution_by,
    factors_of,
    is_product,
    searched_in,
    total_tolerance,
)
from ...report import Lemma, lemma_of
from ..calls import Calls
from ..lemmas import Lemmas
from ..logic.graph import Logic, TooLargeError
from ..spans import contract_of
from .errors import NoLemmaError, NotShownError, needing
from .gradients import as_addition, past_preparation, promiser
from .layers import Piece, cut_at_layers, joined, sum_over_segments
from .residuals import Arc
from .stretch import ByPhases, Diagonal

FLOAT_SLACK = 1e-9
"""Allowed on top of a tolerance, as in a simulation: no float holds an exact angle."""


@dataclass
class StepProver:
    """Proves one circuit, in which no call has classical arguments."""

    circuit: Circuit
    bit_level: Lemmas
    attempt: Callable[[Circuit], object]
    """Tries to add the lemma that a bit-level block meets its contract."""
    new_logic: Callable[[], Logic]
    calls: Calls
    """The bit-level blocks that may stand in."""
    lemmas: list[Lemma] = field(default_factory=list)
    obstacles: list[NotShownError] = field(default_factory=list)
    """Why blocks had to be opened, the innermost first."""
    _diagonals: dict[tuple[Circuit, tuple[str, ...]], Diagonal | None] = field(default_factory=dict)

    def tolerance(self, action: Action) -> float:
        """How near the circuit is proved to be to the action. Raises NotShownError."""
        _require_defined(self.circuit, action)
        allowed = total_tolerance(action)
        error = _require_within(self.circuit, self._error(action), allowed)
        self.lemmas.append(lemma_of(self.circuit, f"applies {action}", "blocks"))
        return max(error, allowed)

    def _error(self, action: Action) -> Fraction:
        circuit, registers = self.circuit, as_inputs(self.circuit.registers)
        free = [each for each in registers if each.role == Role.INPUT]
        control, searched = control_of(circuit.registers, action), searched_in(free, action)
        from_zero = all(each.starts_at_zero for each in circuit.registers)
        wanted = factors_of(action, searched, free, from_zero=from_zero)
        gates, error = past_preparation(circuit)
        found = cut_at_layers(circuit, gates, [wire for each in searched for wire in each.wires])
        # A phase is one stretch, which meets only legal inputs. After a layer any input may come.
        if isinstance(action, PhaseOracle):
            registers = circuit.registers
        contract = _legal_inputs(contract_of(circuit))
        known: dict[tuple[object, ...], Arc] = {}

        def of_stretch(pieces: list[Piece], factors: Stretch) -> Arc:
            if (key := (factors, *map(_content, pieces))) not in known:
                stretch = replace(joined(circuit, pieces), registers=registers, contract=contract)
                known[key] = self._stretch(stretch, factors, control)
                _require_within(circuit, known[key].radius, total_tolerance(action))
            return known[key]

        # No factor changes the control, so the phases on it add up to one. With the best global
        # phase, each of its values is off by half of that.
        total = sum_over_segments(circuit, found, wanted, of_stretch)
        return error + total.radius + abs(total.centre - round(total.centre)) / 2

    def _stretch(self, gates: Circuit, factors: Stretch, control: Register | None) -> Arc:
        """How far the gates are from the factors, with a phase on the control as the centre.

        Both values of the control meet the same calls, so the lemmas' global phases are the same.
        """
        if control is None:
            arc, drift = self._run(gates, factors)
            return Arc(radius=arc.radius + drift)
        cases = (Contract(starts={control.name: constant(value)}) for value in (0, 1))
        (off, _), (on, drift) = (self._run(replace(gates, contract=c), factors) for c in cases)
        return Arc(on.centre - off.centre, max(off.radius, on.radius) + drift)

    def _run(self, block: Circuit, factors: Stretch) -> tuple[Arc, Fraction]:
        """By what a block leads the factors, and how far those are from their real numbers."""
        contract = contract_of(block)
        exprs = [*contract.expressions(), *(f.expr for f in factors if isinstance(f, Phase))]
        gradients = {each.name for each in block.registers if each.is_gradient}
        if gradients and gradients & {*names("var", *exprs), *contract.starts}:
            raise NotShownError(block, "has a contract that reads its gradient")
        # To skip an uncomputation for just one value of a control would change its global phase.
        calls = replace(self.calls, used={}, earlier={}, follows_conjugations=False)
        run = ByPhases(self.new_logic(), calls, block, self._diagonal)
        try:
            arc = run.against(factors)
        except TooLargeError:
            raise NotShownError(block, needing(run.task)) from None
        for used in calls.used:
            self._require_lemma(used)
        return arc, run.drift

    def _require_lemma(self, block: Circuit) -> None:
        self.attempt(block)
        if Claim(block) not in self.bit_level:
            raise NoLemmaError(block)

    def _diagonal(self, block: Circuit, gradients: tuple[Register, ...]) -> Diagonal | None:
        if (key := (block, tuple(each.name for each in gradients))) not in self._diagonals:
            found = None
            try:
                found = self._addition(block, gradients) or self._phase(block, gradients)
            except NotShownError as error:
                self.obstacles.append(error)
            except ToffolioError as error:  # Its contract may allow no input.
                self.obstacles.append(NotShownError(block, f"has a bad contract: {error}"[:-1]))
            self._diagonals[key] = found
        return self._diagonals[key]

    def _addition(self, block: Circuit, gradients: tuple[Register, ...]) -> Diagonal | None:
        """A gradient is an eigenstate of an addition that is proved on it as on any register."""
        if len(gradients) != 1 or not (addition := as_addition(block, gradients[0])):
            return None
        self._require_lemma(addition.block)
        turns = Fraction(1, 2 << len(gradients[0]))
        return Diagonal(addition.block, Phase(addition.steps, turns))

    def _phase(self, block: Circuit, gradients: tuple[Register, ...]) -> Diagonal | None:
        if (promised := _promised_phase(block)) is None:
            return None
        phase, tolerance, contract = promised
        registers = tuple(
            replace(each, role=Role.GRADIENT if each in gradients else Role.INPUT)
            for each in block.registers
        )
        source = replace(block, registers=registers, contract=contract)
        try:
            error = self._run(source, (phase,))[0].radius
            radians = _require_within(block, error, tolerance)
        except NotShownError:
            if gradients or not _is_for_bit_level_rules(block, phase):
                raise
            self._require_lemma(replace(source, contract=replace(contract, sign=phase.expr)))
            return Diagonal(source, phase)
        claim = f"sign {phase.expr}" if phase.is_sign else f"its phase, to within {radians:.2g}"
        self.lemmas.append(lemma_of(block, claim, "blocks"))
        return Diagonal(source, phase, error)


def _promised_phase(block: Circuit) -> tuple[Phase, float, Contract] | None:
    """The phase that a block or its inverse promises, with its tolerance and legal inputs."""
    source = promiser(block)
    if source is None or (contract := contract_of(source)).outputs or contract.ensures:
        return None
    action = contract.action
    if isinstance(action, PhaseOracle):
        gamma = action.gamma * (1 if source is block else -1)
        return evolution_by(action.energy, gamma), action.tolerance, _legal_inputs(contract)
    if action or contract.sign is None:
        return None
    return Phase(contract.sign, HALF, is_sign=True), 0.0, _legal_inputs(contract)


def _is_for_bit_level_rules(block: Circuit, phase: Phase) -> bool:
    """Those know more arithmetic. They cannot match a sum with the sign that a callee gives it."""
    callees = block.blocks()[:-1]
    return phase.is_sign and block.is_bit_level and not any(map(_promised_phase, callees))


def _legal_inputs(contract: Contract) -> Contract:
    return Contract(requires=contract.requires, starts=contract.starts)


def _require_defined(circuit: Circuit, action: Action) -> None:
    """The contract must say what the whole does, and say nothing else."""
    if not is_product(action):
        raise NotShownError(circuit, "is no product of layers and phases, so no proof covers it")
    rest = replace(contract_of(circuit), action=None, value=None)
    if isinstance(action, PhaseOracle):
        rest = replace(rest, requires=(), starts={})
    if rest.expressions():
        raise NotShownError(circuit, "promises more than its action")


def _require_within(block: Circuit, turns: Fraction, allowed: float) -> float:
    """An error in radians. Two phases are no further apart than the angle between them."""
    error = math.tau * float(min(turns, Fraction(1)))
    if error <= allowed + FLOAT_SLACK:
        return error
    if error >= math.pi / 2:  # As much as a wrong sign, so the bound says nothing.
        raise NotShownError(block, needing(("its phase is the promised one",)))
    raise NotShownError(block, f"may be off by {error:.3g}, where {allowed:.3g} is allowed")


def _content(piece: Piece) -> tuple[object, ...]:
    if isinstance(piece, Call):
        return piece.circuit, piece.wires.tobytes(), piece.repeat
    return piece.ops.tobytes(), piece.angles.tobytes()
