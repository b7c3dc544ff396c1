"""Checks a circuit with the sparse simulator, on as many inputs as the effort allows."""

import math
from dataclasses import replace
from itertools import islice

from ....netlist.contracts.actions import Distribution
from ....netlist.register import Role
from ...claims.claim import Claim
from ...inputs.conditions import draw_telling_inputs
from ...inputs.legal import all_inputs
from ...inputs.sampling import draw_inputs
from ...options import Options
from ...report import Report, lemma_of
from ...trusted.spans import count_candidates
from .compare import require_basis_states, require_distribution
from .equality import require_equal
from .errors import UndecidedError
from .gradient import past_own_gradient
from .section import Section, section_of
from .trial import ROUNDING, Inputs, Trial

_PATIENCE = 20
_LEAST_SAMPLES, _MOST_SAMPLES, _MOST_INPUTS = 16, 2**12, 2**16
_AMPLITUDES_A_BATCH, _MOST_COLUMNS = 2**18, 2**8
_GRADIENT_DRAWS = 512
_INPUT_WORK = 10**7
"""What drawing and comparing one input costs, in gates times amplitudes."""


def check_amplitudes(claim: Claim, options: Options, only: Inputs | None = None) -> Report:
    """Check the legal inputs, a sample of them, or `only` these.

    Raises TooManyAmplitudesError if one input alone is too much.
    """
    trial, action = Trial(options, _PATIENCE), claim.contract.action
    if action and action.tolerance:
        trial.notes.append(f"Errors up to {action.tolerance:.2g} are allowed.")
    return trial.report(lambda: _check(claim, trial, only))


def _check(claim: Claim, trial: Trial, only: Inputs | None) -> None:
    sections = [past_own_gradient(section_of(circuit)) for circuit in claim.circuits]
    if only is not None:
        trial.checked = len(only)
        _compare(claim, sections, only, trial)
        return
    # The gradient is no input here. The first input joins every batch, to tie their phases.
    circuit, options = claim.circuit, trial.options
    registers = [replace(r, role=Role.ZERO) if r.is_gradient else r for r in circuit.registers]
    source = replace(circuit, registers=tuple(registers))
    candidates = count_candidates(source)
    trial.input_bits = math.log2(candidates)
    (first,) = draw_inputs(source, 1, seed=options.seed)
    peak, trial.checked = _compare(claim, sections, [first], trial), 1
    size = max(1, min(_MOST_COLUMNS, _AMPLITUDES_A_BATCH // peak))
    # Few amplitudes cost as much as one, so a batch takes little longer than that first input.
    work = trial.work / max(1, min(size, 1024 // peak)) + _INPUT_WORK
    least = _LEAST_SAMPLES if work < trial.budget / 4 else 2
    affordable = max(least, min(_MOST_INPUTS, int(trial.budget / work)))
    if options.method == "exhaustive" or (options.samples is None and candidates <= affordable):
        wanted, inputs, missed = candidates, all_inputs(source), None
    else:
        count = options.samples or min(affordable, _MOST_SAMPLES)
        drawn, missed = draw_telling_inputs(source, claim.hints, count, options)
        wanted, inputs = len(drawn), iter(drawn)
        trial.sampled("inputs")
    has_gradient = any(each.is_gradient for each in circuit.registers)
    copies = max(1, _GRADIENT_DRAWS // (wanted * peak)) if has_gradient else 1
    rest = (each for each in inputs if each != first)
    batch = list(islice(rest, size))
    while batch or copies > 1:
        trial.checked += len(batch)
        _compare(claim, sections, [first, *trial.extremes, *batch] * copies, trial)
        options.tell(min(1, trial.checked / wanted))
        batch, copies = list(islice(rest, size)), 1
        if batch and claim.other and claim.measurements:
            trial.sampled("superpositions")
    _allow_for_superpositions(claim, trial)
    if missed:
        raise UndecidedError(missed.advice)
    if trial.has_tried_all:
        trial.lemmas.append(lemma_of(circuit, str(claim), "amplitudes"))


def _allow_for_superpositions(claim: Claim, trial: Trial) -> None:
    """Errors in phase stay apart, but what n inputs leak can add up to sqrt(n) times one leak."""
    together, action = math.sqrt(trial.checked) * trial.leak, claim.contract.action
    if action and trial.checked > 1 and together > action.tolerance + ROUNDING:
        raise UndecidedError(
            f"Each input leaks at most {trial.leak:.2g}, but a superposition of them may leak "
            f"{min(together, 1):.2g}, where {action.tolerance:.2g} is allowed."
        )
    if trial.checked > 1:
        trial.allow(trial.tolerance + together)


def _compare(claim: Claim, sections: list[Section], inputs: Inputs, trial: Trial) -> int:
    """Check some inputs together. Returns the most amplitudes that they took."""
    if claim.other:
        return require_equal(claim, sections, inputs, trial)
    action, peak, trial.extremes = claim.contract.action, 1, []
    is_distribution = isinstance(action, Distribution)
    for choose in trial.branches():
        state = trial.state(claim.circuit, inputs, choose, to_basis=not is_distribution)
        peak = max(peak, state.run(*sections).peak)
        if isinstance(action, Distribution):
            require_distribution(action, state, trial)
        else:
            found = require_basis_states(claim, state, trial)
            trial.extremes += [each for each in found if each not in trial.extremes]
    return peak
