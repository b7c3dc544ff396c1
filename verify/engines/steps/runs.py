"""Checks a run as its steps, in their order.

The contract says how many gates each step has. That only tells where to cut: a pass means that
the pieces, which make up the whole circuit, each met their definition. A piece that does not may
just be badly cut.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from ....netlist import limits
from ....netlist.contracts.actions import Action, Layered, Start, Step, Steps, Walk
from ....netlist.errors import ToffolioError
from ..amplitudes.errors import TooManyAmplitudesError, UndecidedError, WrongError
from ..amplitudes.section import Section
from .cuts import mirrored_rows, outline
from .layers import require_layers
from .stretches import Stretches
from .walks import require_walk

_Fault = WrongError | UndecidedError
_MOST_TRIES = 8


@dataclass(frozen=True)
class _Turn:
    """One pass through a step."""

    step: Step
    backwards: bool

    def gates(self, is_unitary: bool) -> int:
        return self.step.gates[2 if is_unitary else self.backwards]


class _Run:
    """The gates of a run, and the pieces that were seen to be its steps."""

    def __init__(self, gates: Section, action: Action, check: Stretches) -> None:
        self.gates, self.check, self.turns = gates, check, list(_turns(action, False))
        forms = ([turn.gates(is_unitary) for turn in self.turns] for is_unitary in (False, True))
        self.sizes = min(forms, key=lambda sizes: abs(sum(sizes) - gates.size))
        self.budget = check.trial.budget / len({turn.step.action for turn in self.turns})
        self.passed: dict[tuple[Action, bool, bytes], Section] = {}
        self._ends = np.append(0, np.cumsum(gates.sizes))

    def piece(self, start: int, stop: int) -> Section:
        """The gates between two counts of gates."""
        first, last = np.searchsorted(self._ends, (start, max(start, stop))).tolist()
        return self.gates[first:last]

    def fault(self, number: int, start: int, stop: int, *, alone: bool = False) -> _Fault | None:
        """What keeps these gates from being that step, in the run or `alone`."""
        turn, piece = self.turns[number], self.piece(start, stop)
        key = turn.step.action, turn.backwards, piece.content
        if number and key in self.passed:
            return None
        try:
            _require_step(piece, turn, self.check, self.budget, is_first=not number, alone=alone)
        except WrongError as fault:
            return fault.within(f"in step {number} of the run ({turn.step.action.kind})")
        except UndecidedError as fault:
            return fault
        if number and not alone:
            self.passed[key] = piece
        return None


def require_run(gates: Section, action: Action, check: Stretches) -> None:
    """Hold each step's gates to its action. Steps with the same gates are checked once."""
    run, start = _Run(gates, action, check), 0
    surplus, last = gates.size - sum(run.sizes), len(run.turns) - 1
    for number, size in enumerate(run.sizes):
        # Gates that were added or lost belong to the first step that shows it, wholly or in part.
        extras = [0, surplus, *range(1, min(surplus, _MOST_TRIES))]
        tries = [(0, extra) for extra in dict.fromkeys(extras)]
        if number == 1:  # On the state that a run starts with, even an X can be harmless.
            tries += [(extra, extra) for _, extra in tries if extra > 0]
        faults: dict[tuple[int, int], _Fault] = {}
        for shift, extra in (each for each in tries if number < last or each[1] == surplus):
            fault = run.fault(0, 0, start + shift) if shift else None
            fault = fault or run.fault(number, start + shift, start + size + extra)
            if not fault and size + extra < 0:  # A step that does nothing cannot give gates back.
                fault = UndecidedError("It has fewer gates than its header gives to its steps.")
            if not fault:
                start, surplus = start + size + extra, surplus - extra
                break
            faults[shift, extra] = fault
        else:
            raise _verdict(run, number, start, surplus, faults[0, surplus])
    _require_alike(run)


def _verdict(run: _Run, number: int, start: int, surplus: int, fault: _Fault) -> _Fault:
    """A piece that fails makes the run wrong only if it surely was cut where its step ends."""
    stop = start + run.sizes[number] + surplus
    if isinstance(fault, UndecidedError) or start >= run.gates.size:
        return fault
    later = list(enumerate(pairwise(accumulate(run.sizes[number + 1 :], initial=stop)), number + 1))
    if sum(run.sizes) == run.gates.size:
        is_repeated = later and outline(run.piece(start, stop)) == outline(run.piece(*later[0][1]))
        later = [] if is_repeated or run.gates.circuit.calls else later[:1]
    elif surplus > 0 and not isinstance(run.fault(number, start, stop, alone=True), WrongError):
        return _not_found(fault)  # The added gates only hide its reflection.
    elif surplus > 0 and number == 1:
        # They may do nothing to the state that the run starts with, unless that shows otherwise.
        later.insert(0, (1, (start + surplus, stop)))
        fault = run.fault(0, 0, start + surplus) or fault
    is_only = stop >= start and not any(run.fault(each, *span) for each, span in later)
    return fault if is_only else _out_of_order(run, number, start) or _not_found(fault)


def _out_of_order(run: _Run, number: int, start: int) -> _Fault | None:
    """The fault, if the next gates are plainly another step. Added steps might undo each other."""
    others = {(turn.step.action, turn.backwards): i for i, turn in enumerate(run.turns) if i}
    for other in list(others.values())[-_MOST_TRIES:] if sum(run.sizes) >= run.gates.size else ():
        if not run.fault(other, start, start + run.sizes[other]):
            return run.fault(number, start, start + run.sizes[other])
    return None


def _not_found(fault: _Fault) -> UndecidedError:
    if isinstance(fault, UndecidedError):
        return fault
    return UndecidedError(
        f"Its steps may not lie where its header says. Cut there, {fault.found.detail}"
    )


def _require_alike(run: _Run) -> None:
    """Many circuits are a walk on one matrix, and a run must repeat or undo the same one."""
    firsts: dict[object, dict[bool, Section]] = {}
    for (action, backwards, _), piece in run.passed.items():
        if isinstance(action, Walk):
            first = firsts.setdefault((action.kind, *action.parameters.items()), {})
            is_repeated = outline(first.setdefault(backwards, piece)) == outline(piece)
            if not (is_repeated and (len(first) == 1 or _undo(first[False], first[True]))):
                raise UndecidedError(
                    "Steps that should repeat or undo one walk differ, though each is a walk."
                )


def _undo(step: Section, inverse: Section) -> bool:
    """Gate for gate."""
    both = step.then(inverse)
    return 2 * mirrored_rows(both) == len(both)


def _turns(action: Action, backwards: bool) -> Iterator[_Turn]:
    for step in action.steps[:: -1 if backwards else 1]:
        inverse = backwards != (step.times < 0)
        once = (
            list(_turns(step.action, inverse))
            if isinstance(step.action, Steps) and step.action.steps
            else [_Turn(step, inverse)]
        )
        limits.STORED_GATES.check(len(once) * abs(step.times), "the contract's steps")
        yield from once * abs(step.times)


def _require_step(
    gates: Section, turn: _Turn, check: Stretches, budget: float, *, is_first: bool, alone: bool
) -> None:
    action = turn.step.action
    if isinstance(action, Layered):
        is_from_zero = all(each.starts_at_zero for each in gates.circuit.registers)
        require_layers(
            gates,
            action,
            check,
            from_zero=is_first and isinstance(action, Start) and is_from_zero,
            backwards=turn.backwards,
        )
    elif not isinstance(action, Walk):
        raise ToffolioError(f"a run cannot have a step of the kind {action.kind}. Write it again.")
    elif turn.backwards and gates.measures:
        raise TooManyAmplitudesError("It runs a step that measures backwards.")
    else:
        forwards = gates.inverse() if turn.backwards else gates
        require_walk(
            replace(forwards, circuit=check.circuit), action, check.trial, budget, in_run=not alone
        )
