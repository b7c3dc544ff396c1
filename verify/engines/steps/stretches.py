"""Holds the gates between two layers of Hadamards to their factor of the definition."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Action, Contract
from ....netlist.contracts.expr import Expr, names, nodes, total
from ....netlist.register import Role
from ...claims.batch import Batch
from ...claims.factors import HALF, Phase, Stretch, applied, as_inputs, control_of, searched_in
from ...effort import NODES_A_SECOND
from ...inputs.assignments import Climb, Values, draw_assignments
from ...inputs.conditions import Goal, goals_of, inputs_for
from ...inputs.legal import listed
from ...inputs.marked import around_marked, count_marked
from ..amplitudes.compare import Leak, require_basis
from ..amplitudes.errors import UndecidedError, WrongError
from ..amplitudes.section import Section
from ..amplitudes.trial import ROUNDING, Trial
from .proofs import proves
from .thresholds import is_pinned, proves_threshold

_FEWEST, _MOST = 512, 2**12
_MOST_LISTED_BITS = 9
"""So few inputs fill one batch of the simulator, and need no other engine."""
_FLOAT_ERROR = 1e-13
"""What floats lose in one stretch. Counting it would make a long exact run inexact."""


class PhaseError(WrongError):
    """A stretch keeps its input but gives a wrong phase, and not just a wrong sign."""


@dataclass(frozen=True)
class _Inputs(Batch):
    """A batch that evaluates each expression once, however many stretches use it."""

    is_complete: bool = True
    missed: Goal | None = None
    known: dict[Expr, Sequence[int]] = field(default_factory=dict)

    def evaluate(self, expr: Expr, after: Batch | None = None) -> Sequence[int]:
        if expr not in self.known:
            self.known[expr] = super().evaluate(expr)
        return self.known[expr]


class Stretches:
    """Checks stretches of one circuit. Every register but the gradient is an input of each."""

    def __init__(self, circuit: Circuit, action: Action, trial: Trial) -> None:
        self.circuit = replace(circuit, registers=as_inputs(circuit.registers))
        self.free = [each for each in self.circuit.registers if each.role == Role.INPUT]
        self.control = control_of(circuit.registers, action)
        self.searched = searched_in(self.free, action)
        self._width = sum(map(len, self.free))
        self._gradient = [w for each in circuit.registers if each.is_gradient for w in each.wires]
        self.trial = trial
        self.unreached: str = ""
        """Why a marking of good states could not be seen at work, if one could not."""
        self.has_proofs = False
        """Whether some stretch was settled for all its inputs without listing them."""
        self._drawn: dict[tuple[object, ...], _Inputs] = {}

    def error(self, gates: Section, stretch: Stretch, allowed: float, start: str = "any") -> float:
        """A bound on how far the gates can take any state from where the stretch takes it.

        Raises WrongError if one input alone is off by more than is allowed. A stretch may `start`
        from "any" state, from "zero", or from the "equal" superposition, in which it does not
        matter which input becomes which.
        """
        if start != "zero":
            self.trial.input_bits = max(self.trial.input_bits, self._width)
            if self._is_proved(gates, stretch, start):
                self.has_proofs = True
                return 0.0
        before = self._zero() if start == "zero" else self._inputs(stretch)
        error, is_diagonal = self._error_on(before, gates, stretch, allowed, start)
        if not (is_diagonal or before.is_complete):
            # The inputs were chosen for the phases, which come after the gates have moved them.
            sources = self._sources(before, gates)
            error = max(error, self._error_on(sources, gates, stretch, allowed, start)[0])
        self.trial.checked = max(self.trial.checked, len({tuple(each.values()) for each in before}))
        if not before.is_complete:
            self.trial.sampled("inputs")
            self._require_marking(gates, stretch, before, is_diagonal=is_diagonal)
        return error

    def offset(self, gates: Section, stretch: Stretch) -> Fraction:
        """The turns that the gates add on the control alone, while the other registers are 0."""
        if self.control is None:
            return Fraction(0)
        zeros = dict.fromkeys((each.name for each in self.circuit.registers), 0)
        before = Batch.of([zeros, zeros | {self.control.name: 1}])
        state = self.trial.state(self.circuit, list(before), to_basis=True).run(gates)
        sizes = abs(state.amplitudes)
        off, on = (state.amplitudes[(sizes * (state.columns == i)).argmax()] for i in (0, 1))
        turns = (
            np.angle(on * off.conjugate()) - np.diff(applied(stretch, before)[1])[0]
        ) / math.tau
        is_sign = abs(math.remainder(turns, 0.5)) <= _FLOAT_ERROR
        return Fraction(round(2 * turns), 2) % 1 if is_sign else Fraction(turns)

    def _sources(self, ends: Batch, gates: Section) -> Batch:
        """The inputs that the gates take to these."""
        if not gates.measures:
            with suppress(WrongError):
                state = self.trial.state(self.circuit, list(ends), to_basis=True)
                require_basis(state.run(gates.inverse()), ROUNDING)
                return Batch({r.name: state.values(r) for r in self.circuit.registers}, len(state))
        raise UndecidedError("It permutes its first superposition in a way that cannot be undone.")

    def _error_on(
        self, before: Batch, gates: Section, stretch: Stretch, allowed: float, start: str
    ) -> tuple[float, bool]:
        """The error on these inputs, and whether each ended as the stretch has it."""
        inputs, error, is_diagonal = list(before), 0.0, True
        for choose in self.trial.branches():
            state = self.trial.state(self.circuit, inputs, choose, to_basis=True).run(gates)
            leak = require_basis(state, allowed + ROUNDING)
            columns, registers = state.columns, self.circuit.registers
            after = Batch({each.name: state.values(each) for each in registers}, len(state))
            expected, angles = applied(stretch, before)
            for each in registers:
                ends = np.array(after.columns[each.name], object)
                wrong = np.flatnonzero(
                    ends != np.array(expected.columns[each.name], object)[columns]
                )
                if (
                    len(wrong)
                    and start == "equal"
                    and each in self.searched
                    and len(state) == before.size
                ):
                    angles[columns], is_diagonal = applied(stretch, after)[1], False
                elif len(wrong):
                    what = f"it can end with {listed({each.name: ends[wrong[0]]})}"
                    raise WrongError.on(inputs[columns[wrong[0]]], "value", what)
            phases = state.amplitudes * np.exp(-1j * angles[columns])
            errors = np.angle(phases / phases[0])
            turn = float(np.ptp(errors)) / 2
            error = max(error, (turn if turn > _FLOAT_ERROR else 0.0) + _bound(leak))
            if turn > allowed + ROUNDING:
                worst = abs(errors).argmax()
                first = listed(inputs[columns[0]])
                what = f"the phase is off by {abs(errors[worst]):.3g} radians from that for {first}"
                found = WrongError.on(inputs[columns[worst]], "phase", what).found
                is_sign = abs(np.sin(errors)).max() <= 2 * allowed + ROUNDING
                raise WrongError(found) if is_sign else PhaseError(found)
        return error, is_diagonal

    def _is_proved(self, gates: Section, stretch: Stretch, start: str) -> bool:
        """Signs on bits go to the engines that cover every input, where the effort pays for it."""
        signs = [
            each.expr for each in stretch if isinstance(each, Phase) and each.turns % 1 == HALF
        ]
        if len(signs) < len(stretch) or self._width <= _MOST_LISTED_BITS:
            return False
        if not (stretch or len(gates)):
            return True
        alone = replace(gates.as_circuit(), registers=self.circuit.registers)
        if not alone.is_bit_level or gates.touching(self._gradient).size:
            return False
        # The gradient is left alone, so it need not be tried at every value.
        alone = replace(alone, registers=tuple(self.free))
        try:
            contract, effort = Contract(sign=total(signs)), self.trial.options.effort
            return proves(alone, contract, self.trial, "in its signs", effort)
        except WrongError as fault:
            if start == "equal" and fault.found.kind == "value":
                return False
            raise

    def _require_marking(
        self, gates: Section, stretch: Stretch, inputs: _Inputs, *, is_diagonal: bool
    ) -> None:
        """A sample pins a threshold only if it holds the level just on either side."""
        if inputs.missed:
            raise UndecidedError(inputs.missed.advice)
        for mark in stretch:
            if not isinstance(mark, Phase) or mark.excess is None:
                continue
            self.trial.marked, self.trial.nearly_marked = count_marked(mark, inputs, self.free)
            if is_pinned(mark, inputs):
                continue
            alone = replace(gates.as_circuit(), registers=self.circuit.registers)
            is_alone = len(stretch) == 1 and is_diagonal and self.control is None
            if is_alone and proves_threshold(alone, mark, inputs, self.trial):
                continue
            if len(set(inputs.evaluate(mark.expr))) == 1:
                self.unreached = "No input was found on the other side of its threshold."
            elif mark.levels:
                self.trial.sampled("levels")

    def _zero(self) -> _Inputs:
        return _Inputs({each.name: [0] * _FEWEST for each in self.circuit.registers}, _FEWEST)

    def _inputs(self, stretch: Stretch) -> _Inputs:
        phases = [each for each in stretch if isinstance(each, Phase)]
        if (key := tuple(each.expr for each in phases)) not in self._drawn:
            self._drawn[key] = self._draw(phases)
        return self._drawn[key]

    def _draw(self, phases: list[Phase]) -> _Inputs:
        """All inputs if they are few, or a sample with extremes and each case of the definition."""
        options, rng, exprs = self.trial.options, self.trial.rng, [each.expr for each in phases]
        work = options.effort * NODES_A_SECOND
        affordable = int(work / (3 + 3 * len(nodes(*exprs))))
        count = options.samples or max(_FEWEST, min(affordable, _MOST + 2 * self._width))
        if options.method == "exhaustive" or 1 << self._width <= count:
            return self._batch(draw_assignments(self.free, (), None, rng))
        drawn = draw_assignments(self.free, names("var", *exprs), count, rng)
        source = replace(self.circuit, registers=tuple(self.free), contract=None)
        for each in phases:
            value = each.expr if each.excess is None else each.excess
            climb = Climb(value, self.free, rng, options.deadline)
            found = [] if each.excess is None else climb.near_zero(work)
            lowest, highest = climb.extremes(work)
            found += lowest + highest
            if each.excess is not None:
                found += around_marked(each, source, Batch.of(drawn + found), count, options)
            drawn += found
        # A threshold that no input is found to meet has a check of its own.
        goals = [goal for goal in goals_of(exprs, self.free) if not _is_threshold(goal, phases)]
        rare, missed = inputs_for(goals, source, Batch.of(drawn), options)
        return replace(self._batch(drawn + rare), is_complete=False, missed=missed)

    def _batch(self, drawn: list[Values]) -> _Inputs:
        drawn = drawn * max(1, _FEWEST // len(drawn))  # Each copy meets another gradient value.
        zeros = dict.fromkeys((each.name for each in self.circuit.registers), 0)
        batch = Batch.of([zeros | each for each in drawn])
        return _Inputs(batch.columns, batch.size)


def _is_threshold(goal: Goal, phases: list[Phase]) -> bool:
    return any(each.levels and goal.expr is each.expr for each in phases)


def _bound(leak: Leak) -> float:
    """What a leak from each input can add up to on a superposition of them.

    A unitary's difference from another is, up to a unitary, a normal matrix. The norm of that is at
    most the largest sum of sizes in one column. That says nothing once the ancillas take part.
    """
    if leak.dirty > ROUNDING:
        return math.inf
    return leak.total if leak.length > _FLOAT_ERROR else 0.0
