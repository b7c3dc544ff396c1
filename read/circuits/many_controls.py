"""Shows that a definition is a many-controlled X, so that it can be counted and checked as one.

Qiskit exports such a gate as rotations. Its name only says that it is worth trying.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import count

from ...netlist.gates import Gate
from .comparison import Difference, Matrix, allowance, in_place_of
from .operations import Op, flip
from .tape import Tape

Polynomial = dict[frozenset[int], float]
"""A function of bits: for each product of them, its coefficient."""

_NAMES = re.compile(r"mcx|^c[0-9]+x|^cccx")
_FEWEST_CONTROLS = 3
_MOST_TERMS = 64
"""In a wire's value. A gate that needs more is no export of Qiskit's, and would take long."""
_LARGEST_ANGLE = 100
"""A larger one would swallow the small ones that are added to it."""
_ENTRIES_A_STEP = 2**12
"""Of a matrix, which take about as long as one unrolled step."""
_ONE: Polynomial = {frozenset(): 1}


def as_one_gate(name: str, ops: list[Op], width: int, tape: Tape) -> list[Op]:
    """An X that the first wires control, if that is what the operations do. Else those."""
    is_likely = width > _FEWEST_CONTROLS and _NAMES.search(name)
    if not is_likely or all(op.gate is Gate.X or not op.wires for op in ops):
        return ops
    key = width, tuple(ops)
    if key not in tape.compared:
        tape.compared[key] = _shown(ops, width, tape)
    return tape.compared[key]


def _shown(ops: list[Op], width: int, tape: Tape) -> list[Op]:
    most = allowance(ops)
    for method in (_by_paths, _by_matrix):
        used, found = method(ops, width, most)
        tape.spend(found.work // _ENTRIES_A_STEP, "checking a definition")
        if found.distance <= most and used > _FEWEST_CONTROLS:
            return in_place_of(ops, [flip(*range(used))], found)
    return ops


def _by_matrix(ops: Sequence[Op], width: int, most: float) -> tuple[int, Difference]:
    """The wires up to the target, and how far the whole matrix is from an X on those.

    Any wires after the target are borrowed.
    """
    matrix, ones = Matrix(width), (1 << width) - 1
    matrix.apply(ops)
    if matrix.lost > most:
        return 0, Difference(0.0, math.inf, matrix.work)
    used = (matrix.row_of(ones) ^ ones).bit_length()
    matrix.apply([flip(*range(used))] if used else [])
    return used, matrix.from_identity()


def _by_paths(ops: Sequence[Op], width: int, most: float) -> tuple[int, Difference]:
    """The same by a sum over paths, which is a proof at any width."""
    paths = _Paths(width, most)
    on_wires = (op for op in ops if op.wires)
    if not (all(map(paths.apply, on_wires)) and all(map(paths.settle, range(width)))) or paths.open:
        return 0, Difference(0.0, math.inf)
    expected = [_bit(wire) for wire in range(width)]
    target = max((wire for wire in range(width) if paths.values[wire] != expected[wire]), default=0)
    expected[target] = _xor(expected[target], {frozenset(range(target)): 1})
    angle = paths.phase.pop(frozenset(), 0.0)
    error = paths.error + sum(abs(math.remainder(each, math.tau)) for each in paths.phase.values())
    return target + 1, Difference(angle, error if paths.values == expected else math.inf)


class _Paths:
    """Each wire's value and the phase, as polynomials in the inputs and one new bit for each H."""

    def __init__(self, width: int, most: float) -> None:
        self.values = [_bit(wire) for wire in range(width)]
        self.phase: Polynomial = defaultdict(float)
        self.open: dict[int, int] = {}
        """For a wire that holds a bit of its own, that bit, which is summed over."""
        self.error = 0.0
        self._most = most
        self._owed: set[int] = set()
        self._bits = count(width)

    def apply(self, op: Op) -> bool:
        """Follow an operation, if it keeps the sum simple."""
        gate, wires, angle, _, _ = op
        if gate is Gate.H and len(wires) == 1:
            self._owed ^= set(wires)
            return True
        if gate not in (Gate.RZ, Gate.X) or not all(map(self.settle, wires)):
            return False
        if math.prod(len(self.values[wire]) for wire in wires) > _MOST_TERMS**2:
            return False
        if gate is Gate.RZ:
            self._turn(angle, reduce(_times, [self.values[wire] for wire in wires], _ONE))
            return abs(angle) < _LARGEST_ANGLE
        if not self.open.keys().isdisjoint(wires):
            return False
        product = reduce(_times, [self.values[wire] for wire in wires[:-1]], _ONE)
        self.values[wires[-1]] = _xor(self.values[wires[-1]], product)
        return len(self.values[wires[-1]]) <= _MOST_TERMS

    def settle(self, wire: int) -> bool:
        """Apply the H that a wire is owed, if it is owed one."""
        if wire not in self._owed:
            return True
        self._owed.remove(wire)
        if wire not in self.open:
            bit = self.open[wire] = next(self._bits)
            self._turn(math.pi, _times(self.values[wire], _bit(bit)))
            self.values[wire] = _bit(bit)
            return True
        # The sum over y of e^(i pi y (f + z)) is 0 unless z = f, for a whole number f.
        bit = self.open.pop(wire)
        value: Polynomial = {}
        for term in [term for term in self.phase if bit in term]:
            halves = round(self.phase[term] / math.pi)
            self.error += abs(self.phase.pop(term) - halves * math.pi)
            if halves % 2:
                value = _xor(value, {term - {bit}: 1})
            if len(value) > _MOST_TERMS:
                self.error = math.inf
                break
        self.values[wire] = value
        is_free = all(term.isdisjoint(self.open.values()) for term in value)
        self.error += 0 if is_free else math.inf
        return self.error <= self._most

    def _turn(self, angle: float, where: Polynomial) -> None:
        for term, coefficient in where.items():
            self.phase[term] += angle * coefficient


def _bit(number: int) -> Polynomial:
    return {frozenset([number]): 1}


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    product: Polynomial = defaultdict(float)
    for one, a in left.items():
        for other, b in right.items():
            product[one | other] += a * b
    return product


def _xor(left: Polynomial, right: Polynomial) -> Polynomial:
    """left + right - 2 left right."""
    both = _times(left, right)
    terms = {
        term: left.get(term, 0) + right.get(term, 0) - 2 * both.get(term, 0)
        for term in (*left, *right, *both)
    }
    return {term: coefficient for term, coefficient in terms.items() if coefficient}
