"""Whether two circuits do the same, even if they measure what cannot be undone.

Each sequence of outcomes leaves its own state. What a circuit does is the mixture of those states,
and two circuits can reach the same mixture by different outcomes.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...claims.claim import Claim
from .compare import PRINTED, Vectors, aligned, refuse_superposed_garbage, require_near
from .errors import TooManyAmplitudesError, WrongError
from .outcomes import Outcomes
from .section import Section
from .state import State
from .trial import Inputs, Trial, require_clean


def require_equal(claim: Claim, sections: Sequence[Section], inputs: Inputs, trial: Trial) -> int:
    """Compare the two circuits on these inputs. Returns the most amplitudes that either held."""
    compared = [each.name for each in claim.compared]
    outcomes = Outcomes(), Outcomes()
    states: list[State] = []
    lost, allowed = 0.0, PRINTED + claim.rounding
    for section, sequences in zip(sections, outcomes, strict=True):
        for choose in sequences:
            states.append(state := trial.state(section.circuit, inputs, choose).run(section))
            dirty = require_clean(state, allowed).max()
            is_small = abs(state.amplitudes) <= PRINTED / 1000
            lost = max(lost, float(dirty + np.linalg.norm(state.amplitudes[is_small])))
            state.keep(~is_small)
            refuse_superposed_garbage(state, claim.circuit)
    matrices = aligned([(state, compared) for state in states])
    ours, theirs = np.split(matrices, [outcomes[0].runs])
    is_complete = all(each.complete for each in outcomes)
    if not is_complete:
        trial.sampled("outcomes")
    if _is_pure(ours) or _is_pure(theirs):
        pure, others = (theirs, ours) if _is_pure(theirs) else (ours, theirs)
        for matrix in others:
            trial.leak = max(trial.leak, require_near(matrix, pure[0], allowed, inputs) + 2 * lost)
        # The outcomes of the pure circuit may differ from its first by as much again.
        trial.allow(allowed * min(len(pure), 2) + 2 * lost)
    elif is_complete:
        roots = np.sqrt([state.chance for state in states])
        _require_same_mixture(matrices * roots[:, None, None], len(ours), inputs)
        trial.allow(PRINTED * math.sqrt(len(inputs)) + 2 * lost)
    elif ours.shape == theirs.shape and np.linalg.norm(ours - theirs, axis=1).max() <= PRINTED:
        trial.allow(PRINTED + 2 * lost)
    else:
        raise TooManyAmplitudesError(
            "Both circuits end in a mixture of states, over too many outcomes to add up."
        )
    return max(state.peak for state in states)


def _is_pure(matrices: Vectors) -> bool:
    """Whether every sequence of outcomes leaves the same state."""
    first = matrices[0] / np.linalg.norm(matrices[0])
    return all(np.linalg.norm(m - np.vdot(first, m) * first) < PRINTED for m in matrices[1:])


def _require_same_mixture(matrices: Vectors, ours: int, inputs: Inputs) -> None:
    signs = np.where(np.arange(len(matrices)) < ours, 1, -1)

    def distance(vectors: Vectors) -> float:
        small = np.linalg.qr(vectors.reshape(len(vectors), -1).T).R
        return float(np.linalg.norm(small * signs @ small.conj().T))

    if distance(matrices) > PRINTED * math.sqrt(len(inputs)):
        alone = [distance(matrices[:, :, column]) for column in range(len(inputs))]
        if max(alone) > PRINTED:
            what = "the two circuits end in different mixtures of states"
            raise WrongError.on(inputs[int(np.argmax(alone))], "value", what)
        pairs = [distance(matrices[:, :, [0, column]]) for column in range(len(inputs))]
        what = "the two circuits treat its superpositions with other inputs differently"
        raise WrongError.on(inputs[int(np.argmax(pairs))], "phase", what)
