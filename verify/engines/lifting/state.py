"""A circuit so far, as a sum over paths: a parity on each wire, and a phase.

Each Hadamard brings a path variable, which is summed over 0 and 1. A global phase and a common
factor are left out, and so is a phase that depends on outcomes alone.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from .polynomials import Basis, Polynomial
from .signals import ONE, PATHS, Form, NoLiftError, Signals, variables

FINEST = 2**12
"""Angles are exact where they are multiples of pi over this."""
_ROUNDING, _MOST_ERROR = 1e-8, 1e-7


class PathSum:
    """The phase is a sum of angles times parities. Angles are in units of pi."""

    def __init__(self, signals: Signals, wires: list[Form]) -> None:
        self.signals, self.wires = signals, wires
        self.paths: Form = 0
        """The variables that are still summed over."""
        self.open: set[int] = set()
        """The wires that hold one, and perhaps some that no longer do."""
        self.terms: dict[Form, float] = {}
        """The part of the phase whose parities hold a path variable."""
        self.phases: dict[Form, float] = {}
        """The other part."""
        self.signs: dict[Form, Form] = {}
        """For ONE and for each outcome: where it is 1, the amplitude is negated by this form."""
        self.toffolis = 0
        self.tried: set[tuple[Form, frozenset[tuple[Form, float]]]] = set()
        """Each group of variables, with its terms, that a table was made for in vain."""
        self.error = 0.0
        """All the rounding so far."""
        self.gate = 0
        """The number of the gate that is being followed."""
        self._brought_by: dict[Form, int] = {}

    def set(self, wire: int, form: Form) -> None:
        """Put a form on a wire."""
        self.wires[wire] = form
        if form & PATHS:
            self.open.add(wire)

    def branch(self) -> Form:
        """A new path variable."""
        if not (free := PATHS & ~self.paths):
            raise NoLiftError
        variable = free & -free
        self.paths |= variable
        self._brought_by[variable] = self.gate
        return variable

    def first_stuck_gate(self) -> int:
        """The gate that brought the oldest variable that is left, or else the present one.

        One that a wire still holds may only be waiting for its second Hadamard, so it comes last.
        """
        held = reduce(or_, (self.wires[wire] for wire in self.open), 0)
        stuck = self.paths & ~held or self.paths
        return min((self._brought_by[each] for each in variables(stuck)), default=self.gate)

    def turn(self, form: Form, angle: float) -> None:
        """Turn the phase where a parity is 1."""
        if form & ONE:
            form, angle = form ^ ONE, -angle
        if form:
            terms = self.terms if form & PATHS else self.phases
            if total := self.rounded(terms.pop(form, 0) + angle):
                terms[form] = total

    def turn_product(self, forms: Sequence[Form], angle: float) -> None:
        """Turn the phase where all the parities are 1."""
        # A plain CZ stays among the phases, where it may cancel against a Toffoli's.
        is_sign = angle == 1 and (len(forms) > 2 or any(f & self.signals.outcomes for f in forms))
        if is_sign and not any(form & PATHS for form in forms):
            self.negate(forms)
            return
        # In integers, xy is (x + y - (x ^ y)) / 2.
        parts = [(0, -angle * 2 ** (1 - len(forms)))]
        for form in forms:
            parts += [(parity ^ form, -share) for parity, share in parts]
        for parity, share in parts:
            self.turn(parity, share)

    def negate(self, forms: Sequence[Form]) -> None:
        """Negate the amplitude where all the parities are 1. They hold no path variable."""
        key = next((f for f in forms if f & self.signals.outcomes and f.bit_count() == 1), ONE)
        product = self.signals.all([form for form in forms if form != key])
        self.signs[key] = self.signals.xor(self.signs.get(key, 0), product)

    def turn_by(self, basis: Basis, polynomial: Polynomial) -> None:
        """Turn the phase by a polynomial."""
        for monomial, angle in polynomial.items():
            self.turn_product(basis.factors(monomial), angle)

    def substitute(self, variable: Form, value: Form) -> None:
        """Replace a path variable everywhere. Unless the value holds it, it is no longer summed."""
        change = variable ^ value
        moved = [(form, self.terms.pop(form)) for form in list(self.terms) if form & variable]
        for form, angle in moved:
            self.turn(form ^ change, angle)
        for wire in self.open:
            if self.wires[wire] & variable:
                self.wires[wire] ^= change
        self.open = {wire for wire in self.open if self.wires[wire] & PATHS}
        self.paths &= ~(change & variable)

    def rounded(self, angle: float) -> float:
        """An angle modulo 2, made exact if it is as good as exact."""
        exact = round(angle * FINEST) / FINEST
        if exact != angle and abs(exact - angle) < _ROUNDING:
            self.allow(abs(exact - angle))
            return exact % 2
        return angle % 2

    def allow(self, error: float) -> None:
        """Account for rounding. In all, it stays below what the check of amplitudes allows."""
        self.error += error
        if self.error > _MOST_ERROR:
            raise NoLiftError
