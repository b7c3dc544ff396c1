"""One check by amplitudes: its budget of work, what it allowed, and what it only sampled."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import ParamSpec

import numpy as np
from numpy.typing import NDArray

from ....netlist.circuit import Circuit
from ...effort import WORK_A_SECOND, Effort, OutOfEffortError
from ...inputs.legal import listed
from ...options import Options
from ...report import SAMPLED_WORDS, Counterexample, Lemma, Report, Sampled, in_order
from .errors import TooManyAmplitudesError, UndecidedError, WrongError
from .outcomes import Choose, Outcomes
from .state import MOST_AMPLITUDES, State

P = ParamSpec("P")
Inputs = Sequence[Mapping[str, int]]

ROUNDING = 1e-9
"""Allowed on top of a contract's tolerance, for the simulator's floats."""


class Trial:
    """Work is counted and not timed, so a check does the same on every machine."""

    def __init__(self, options: Options, patience: float) -> None:
        """Unless the user chose the inputs, `patience` times the budget is too much."""
        self.options, self.rng = options, random.Random(options.seed)
        self.budget = options.effort * WORK_A_SECOND
        is_insisted = options.method == "exhaustive" or options.samples is not None
        self.checked = 0
        """Inputs so far."""
        self.extremes: list[Mapping[str, int]] = []
        """Those whose phases lie furthest apart. They join the next batch."""
        self.leak = 0.0
        """The most that one input has lost to other states than its own."""
        self.tolerance = ROUNDING
        self.input_bits = 0.0
        """log2 of the number of inputs that there are."""
        self.marked: int | None = None
        self.nearly_marked: int | None = None
        self.lemmas: list[Lemma] = []
        self.notes: list[str] = []
        """What the reader of a pass should know, beyond what was sampled."""
        self._has_lost_gradient = False
        most = math.inf if is_insisted else patience * max(self.budget, WORK_A_SECOND)
        self._effort = Effort(options.deadline, most)
        self._sampled: set[Sampled] = set()

    def state(
        self,
        circuit: Circuit,
        inputs: Inputs,
        choose: Choose | None = None,
        most: int = MOST_AMPLITUDES,
        *,
        to_basis: bool = False,
    ) -> State:
        """The inputs, ready to run. `to_basis` says that each should end as one basis state."""
        if any(each.is_gradient for each in circuit.registers):
            self.sampled("gradient")
        seed = self.rng.getrandbits(64)
        state = State(circuit, inputs, seed=seed, choose=choose, most=most, poll=self._poll)
        return state.with_gradient_held() if to_basis else state

    def branches(self) -> Iterator[Choose]:
        """A chooser of outcomes for each run that it takes to cover them."""
        outcomes = Outcomes()
        yield from outcomes
        if not outcomes.complete:
            self.sampled("outcomes")

    def cost(self, check: Callable[P, None], *args: P.args, **kwargs: P.kwargs) -> int:
        """Run a part of the check, and return the work that it took."""
        before = self.work
        check(*args, **kwargs)
        return self.work - before

    def grant(self, work: float) -> None:
        """Allow more work before the check is given up."""
        self._effort.steps += work

    @property
    def work(self) -> int:
        """How much has been done."""
        return self._effort.spent

    def charge(self, work: int) -> None:
        """Count work that was done outside the simulator. Only the simulator gives up for it."""
        with suppress(OutOfEffortError):
            self._effort.use(work)

    def allow(self, error: float) -> None:
        """Record that a circuit which is off by so much may pass."""
        self.tolerance = max(self.tolerance, error)

    def sampled(self, what: Sampled) -> None:
        """Record that not all of something was tried."""
        self._sampled.add(what)

    @property
    def has_tried_all(self) -> bool:
        """Whether nothing has been sampled."""
        return not self._sampled

    def report(self, check: Callable[[], None]) -> Report:
        """Run the check."""
        try:
            check()
        except WrongError as error:
            if self._has_lost_gradient:
                raise UndecidedError(
                    "A Hadamard lies inside an addition to its phase gradient, where the "
                    "simulation cannot follow. Write those Toffolis as ccx."
                ) from None
            return Report(False, "amplitudes", max(1, self.checked), counterexample=error.found)
        sampled, notes = in_order(self._sampled), list(dict.fromkeys(self.notes))
        if self.marked is not None:
            counts = f"{self.marked:,} were marked and {self.nearly_marked:,} nearly marked"
            notes.insert(0, f"Of the oracle's inputs, {counts}.")
        if sampled:
            notes.insert(0, f"Sampled: {', '.join(SAMPLED_WORDS[each] for each in sampled)}.")
        return Report(
            True,
            "amplitudes",
            self.checked,
            note=" ".join(notes),
            tolerance=self.tolerance,
            sampled=sampled,
            input_bits=self.input_bits if sampled else None,
            marked=self.marked,
            nearly_marked=self.nearly_marked,
            lemmas=tuple(self.lemmas),
        )

    def _poll(self, state: State, work: int) -> None:
        self._has_lost_gradient |= state.has_lost_gradient
        try:
            self._effort.use(work)
        except OutOfEffortError:
            raise TooManyAmplitudesError(
                f"{state.circuit.name} takes too long to simulate. Add --samples 4 to insist."
            ) from None


def require_clean(state: State, allowed: float) -> NDArray[np.float64]:
    """Look at the ancillas, and drop the amplitudes that are dirty within what is allowed.

    Returns the length of what each input lost.
    """
    dirty = state.any_set(state.circuit.ancillas)
    if not dirty.any():
        return np.zeros(len(state.inputs))
    weights, columns = dirty * abs(state.amplitudes) ** 2, state.columns
    lost = np.sqrt(np.bincount(columns, weights, len(state.inputs)))
    column = int(lost.argmax())
    if lost[column] > allowed:
        row = (weights * (columns == column)).argmax()
        wire = next(wire for wire in state.circuit.ancillas if state.bit(wire)[row])
        name, given = state.circuit.labels[wire], dict(state.inputs[column])
        detail = f"{name} is left dirty for {listed(given)}."
        raise WrongError(Counterexample("ancilla", given, {name: 0}, {name: 1}, detail=detail))
    state.keep(~dirty)
    return np.asarray(lost)
