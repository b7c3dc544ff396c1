"""Runs gates on a sparse vector, for several inputs at once.

A measurement is put off for as long as its outcome only chooses signs. The measured bit moves to a
wire of the outcome's own, each sign that the outcome would choose is XORed in, and the wire is
measured in the end. If it is the same everywhere by then, both outcomes are covered exactly.

A phase gradient register is never expanded. Adding to an eigenstate of addition gives the same
phase from any of its basis states, so between one H and the next it holds a random one, and how
far that moved becomes the phase. Gates that are no addition give a phase that is random.
An H in the middle of an addition would cut it in two, unless the gradient is held to the end.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....netlist.circuit import Circuit
from ....netlist.contracts.actions import Distribution, Gap, Metropolis, Qubitised
from ....netlist.gates import GATE, NONE, OUTCOME, Gate, Ops
from ....netlist.register import Wire
from . import kernel, loops, recall
from .errors import MisuseError, TooManyAmplitudesError
from .gradient import past_own_gradient
from .kernel import PENDING, VARIES
from .outcomes import Choose
from .section import BLOCK, TIMES, Numbers, Section, section_of
from .vector import Vector

MOST_AMPLITUDES = 2**22
_SIGNS = (Gate.Z, Gate.CZ, Gate.CCZ)
_IMPOSSIBLE = 1e-14
_WORK_BETWEEN_POLLS = 2**38
# Work is counted in gates times amplitudes. These are what other things cost in that unit.
_LEAST_AMPLITUDES, H_WORK, _STRETCH_WORK = 1024, 10_000, 2 * 10**7


class State(Vector):
    """One copy of a circuit's wires for each of some inputs, which are called columns."""

    def __init__(
        self,
        circuit: Circuit,
        inputs: Sequence[Mapping[str, int]],
        *,
        seed: int = 0,
        choose: Choose | None = None,
        most: int = MOST_AMPLITUDES,
        poll: Callable[["State", int], None] = lambda state, work: None,
    ) -> None:
        """Outcomes are left to chance, unless `choose` is given.

        `poll` is told of each piece of work, and may raise an error to stop.
        """
        bits = (len(inputs) - 1).bit_length()
        super().__init__(circuit.width + bits + circuit.outcomes, len(inputs))
        self.circuit, self.inputs, self.peak = circuit, inputs, len(inputs)
        self.done = 0
        """How many of the circuit's gates lie before those that are running."""
        self.chance = 1.0
        """That of the outcomes that were chosen, on the mean of the inputs."""
        self._rng = np.random.default_rng(seed)
        self.choose: Choose = choose or (lambda chance: self._rng.random() < chance)
        self._most, self._poll = most, poll
        self._column_wires = range(circuit.width, circuit.width + bits)
        self._outcomes = np.zeros(circuit.outcomes, np.int8)
        self._gradient: dict[Wire, float] = {}
        self._scrambled = self._is_held = False
        self.has_lost_gradient = False
        """Whether an H may have cut an addition to the gradient in two."""
        self.set_integers(self._column_wires, range(len(inputs)))
        for each in circuit.registers:
            if each.is_gradient:
                steps = (math.ldexp(math.pi, i - len(each)) for i in range(len(each)))
                self._gradient |= zip(each.wires, steps, strict=True)
            else:
                self.set_integers(each.wires, [given.get(each.name, 0) for given in inputs])

    @property
    def columns(self) -> NDArray[np.intp]:
        """The input that each amplitude belongs to."""
        return self.keys(self._column_wires)[:, 0].astype(np.intp)

    def copy(self) -> Self:
        """A state that goes its own way from here."""
        twin = super().copy()
        twin._outcomes = self._outcomes.copy()
        return twin

    def with_gradient_held(self) -> Self:
        """Give the gradient its random value now, and keep it until `settle`, whatever comes.

        Paths that add different amounts then meet only at the end, so this suits gates under which
        each input stays nearly one basis state.
        """
        if self._gradient:
            self._scramble()
            self._is_held = True
        return self

    def run(self, *sections: Section) -> Self:
        """Apply sections of the circuit, or else all of it, and then `settle`."""
        for section in sections or [past_own_gradient(section_of(self.circuit))]:
            self.apply(section)
        return self.settle()

    def apply(self, section: Section) -> None:
        """Apply a section. It may end anywhere, even halfway through adding to the gradient."""
        rows, start = section.rows, 0
        last_uses, earlier = _outcome_uses(rows)
        for outcome in earlier if section.numbers[:1].any() else ():
            self._outcomes[outcome] = self.choose(0.5)
        events = np.flatnonzero((rows[:, GATE] == Gate.H) | (rows[:, OUTCOME] != NONE))
        for index, (gate, *_, outcome) in zip(events.tolist(), rows[events].tolist(), strict=True):
            if gate == Gate.MEASURE:
                self._outcomes[outcome] = PENDING
            elif outcome != NONE and self._outcomes[outcome] == PENDING and gate not in _SIGNS:
                self._permute(section[start:index])
                self._decide(outcome, is_last=False)
                start = index
            if gate == Gate.H and index >= start:
                self._permute(section[start:index])
                start = _end_of_layer(rows, index)
                if self._scrambled and _is_undone(rows, index):
                    start = index + 2  # An H would end an addition to the gradient halfway.
                elif outcome == NONE or self._outcomes[outcome]:
                    self._mix(section[index:start])
            if index in last_uses:
                self._permute(section[start : index + 1])
                start = index + 1
                if self._outcomes[outcome] == PENDING:
                    self._decide(outcome, is_last=True)
        self._permute(section[start:])

    def settle(self) -> Self:
        """Turn how far the gradient has moved into a phase."""
        if self._scrambled:
            self.amplitudes *= self._gradient_phases()
            self.set_integers(list(self._gradient), [0])
            if self._is_held and len(self) > len(self.inputs):
                self.merge()
            self._scrambled = self._is_held = False
        return self

    def _permute(self, section: Section) -> None:
        if not len(section):
            return
        used, size = section.used, section.size
        if self._gradient and not self._scrambled and used[list(self._gradient)].any():
            self._scramble()
        if len(section) > 1 and size * len(self) > _STRETCH_WORK and not section.measures:
            varying = self.varying()
            touching = section.touching(varying[varying < self.circuit.width])
            cut = int(touching[0]) if len(touching) else 0
            if len(touching) and not cut and size * len(self) > _WORK_BETWEEN_POLLS:
                cut = len(section) // 2
            if cut:
                self._permute(section[:cut])
                self._permute(section[cut:])
                return
        wires = np.concatenate([used.nonzero()[0], len(self._slots) - 1 - section.outcomes])
        # Where none of the wires varies, one basis state stands for all.
        is_constant = self._slots[wires].max() < VARIES
        has_long_call = is_constant and size > recall.LONG and section.sizes.max() > recall.LONG
        if has_long_call and len(section) > 1:
            long = np.flatnonzero(section.sizes > recall.LONG)
            for start, stop in pairwise(sorted({0, *long, *long + 1, len(section)})):
                self._permute(section[start:stop])
            return
        self.done, states = int(section.numbers[0]), 1 if is_constant else len(self)
        self._poll(self, _STRETCH_WORK + size * max(states, _LEAST_AMPLITUDES))
        if has_long_call:
            self.amplitudes *= self._recalled(section, wires)
        elif is_constant:
            self.amplitudes *= self._run_one(section, wires)
        else:
            self._run(section, wires, self._planes, self.amplitudes)

    def _recalled(self, call: Section, wires: Numbers) -> complex:
        """`_run_one` for a single call, unless its result is known."""
        library, (row,) = call.library, call.rows
        known, passed = library.recall, library.wires_of(row)
        given = library.blocks[row[BLOCK]], int(row[TIMES]), self._slots[passed]
        if found := known.find(*given):
            self._slots[passed], phase = found
        else:
            phase = self._run_one(call, wires)
            known.note(*given, self._slots[passed], phase)
        return phase

    def _run_one(self, section: Section, wires: Numbers) -> complex:
        """Run rows on wires that do not vary, and return the phase that they give."""
        phase = np.ones(1, np.complex128)
        self._run(section, wires, self._planes[:VARIES, :1].copy(), phase)
        return complex(phase[0])

    def _run(
        self, section: Section, wires: Numbers, before: kernel.Words, amplitudes: kernel.Amplitudes
    ) -> None:
        library, size = section.library, section.size
        turns = size if library.angles.any() else int(np.count_nonzero(section.angles))
        permute = loops.permute_for(size, turns, len(wires), len(amplitudes))
        planes, kinds, fault = permute(
            (section.rows, section.angles),
            (
                library.rows,
                library.angles,
                library.starts,
                library.widths,
                library.wires,
                library.depth,
            ),
            self._outcomes,
            wires,
            self._slots,
            before,
            amplitudes,
        )
        if len(fault):
            row, inner, gate, *operands, state = fault.tolist()
            a, b, target = (self.circuit.labels[wire] for wire in operands)
            wanted = "0" if gate == Gate.AND else f"{a} AND {b}"
            what = f"needs {target} to be {wanted}, but it is not"
            gate = int(section.numbers[row]) + inner
            raise MisuseError(gate, what, self.inputs[self.columns[state]])
        self._set_planes(wires, planes, kinds)

    def _mix(self, layer: Section) -> None:
        wires = layer.rows[:, 1].tolist()
        if self._gradient and not self._is_held:
            if self._scrambled and not set(wires).isdisjoint(self.circuit.ancillas):
                self.has_lost_gradient = True
            for wire, number in zip(wires, layer.numbers.tolist(), strict=True):
                if wire in self._gradient:
                    self._refuse_hadamard(wire, number)
        self._hadamard(wires)

    def _refuse_hadamard(self, wire: Wire, number: int) -> None:
        """One H spoils a wire of the gradient, but two may belong to a Toffoli that was lowered."""
        whole = past_own_gradient(section_of(self.circuit))
        if np.count_nonzero(whole.rows[whole.hadamards(), 1] == wire) > 1:
            self.has_lost_gradient = True
        self._poll(self, 0)
        what = f"disturbs the phase gradient at {self.circuit.labels[wire]}"
        raise MisuseError(number, what, self.inputs[0])

    def _hadamard(self, wires: list[Wire]) -> None:
        if not self._is_held:
            self.settle()
        before = len(self)
        if not self.hadamard(wires, self._most):
            raise TooManyAmplitudesError(
                f"{self.circuit.name} has over {self._most:,} live amplitudes, the most that are "
                f"simulated. {_remedy(self.circuit)}"
            )
        self.peak = max(self.peak, len(self))
        self._poll(self, _STRETCH_WORK + H_WORK * max(before, len(self)))

    def _decide(self, outcome: int, is_last: bool) -> None:
        """Measure an outcome's wire. `choose` is asked only if the two results differ."""
        wire, one = len(self._slots) - 1 - outcome, False
        if self._slots[wire] >= VARIES or not is_last:
            self._hadamard([wire])
            ones, weights = self.bit(wire), abs(self.amplitudes) ** 2
            chance = weights[ones].sum() / weights.sum()
            one = chance > 0.5
            if _IMPOSSIBLE < chance < 1 - _IMPOSSIBLE and not (is_last and self._is_apart(wire)):
                one = self.choose(chance)
                self.chance *= chance if one else 1 - chance
            self.keep(ones == one)
            self.amplitudes *= math.sqrt(weights.sum() / weights[ones == one].sum())
        self._slots[wire], self._outcomes[outcome] = 0, one

    def _is_apart(self, wire: Wire) -> bool:
        """Whether the other wires are in one and the same state, whichever value this one has."""
        numbers, firsts = self.groups([each for each in self.varying() if each != wire])
        halves = np.zeros((2, len(firsts)), np.complex128)
        halves[self.bit(wire).astype(int), numbers] = self.amplitudes
        zero, one = halves / np.linalg.norm(halves, axis=1)[:, None]
        return bool(np.linalg.norm(one - np.vdot(zero, one) * zero) < 1e-10)

    def _scramble(self) -> None:
        shape = len(self), (len(self._gradient) + 63) // 64
        self.set_keys(list(self._gradient), self._rng.integers(2**64, size=shape, dtype=np.uint64))
        self.amplitudes *= self._gradient_phases().conj()
        self._scrambled = True

    def _gradient_phases(self) -> kernel.Amplitudes:
        keys = self.keys(list(self._gradient)).view(np.uint8)
        bits = np.unpackbits(keys, axis=1, count=len(self._gradient), bitorder="little")
        return np.asarray(np.exp(1j * (bits @ np.array(list(self._gradient.values())))))


def _remedy(circuit: Circuit) -> str:
    """What its user can change. Only a generated circuit has parameters."""
    action = circuit.contract and circuit.contract.action
    if circuit.reading or not action:
        return "Check the same construction on fewer qubits."
    if any(isinstance(each, Metropolis | Gap) for each in action.tree()):
        return "Use a smaller problem, or lower function_bits."
    if any(isinstance(each, Qubitised | Distribution) for each in action.tree()):
        return "Use a smaller problem, or lower bits."
    return "Use a smaller problem."


def _outcome_uses(rows: Ops) -> tuple[set[int], list[int]]:
    """The rows after which an outcome is never read, and the outcomes that come from earlier."""
    marked = np.flatnonzero(rows[:, OUTCOME] != NONE)[::-1]
    last_uses, wanted = set[int](), set[int]()
    for index, (gate, *_, outcome) in zip(marked.tolist(), rows[marked].tolist(), strict=True):
        if outcome not in wanted:
            last_uses.add(index)
        (wanted.discard if gate == Gate.MEASURE else wanted.add)(outcome)
    return last_uses, sorted(wanted)


def _is_undone(rows: Ops, index: int) -> bool:
    """Whether the next row is the same unconditional H."""
    pair: list[list[int]] = rows[index : index + 2].tolist()
    return pair == [[Gate.H, pair[0][1], NONE, NONE, NONE]] * 2


def _end_of_layer(rows: Ops, start: int) -> int:
    """The end of a run of H on distinct wires. One that depends on an outcome stands alone."""
    stop, seen = start + 1, {rows.item(start, 1)}
    while stop < len(rows) and rows.item(stop, GATE) == Gate.H and rows.item(stop, 1) not in seen:
        if rows.item(start, OUTCOME) != NONE or rows.item(stop, OUTCOME) != NONE:
            break
        seen.add(rows.item(stop, 1))
        stop += 1
    return stop
