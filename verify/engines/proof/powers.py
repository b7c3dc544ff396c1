"""Proposes blocks for two, four, eight and more repeats of a block, each with a contract.

Only the gates matter here: a power is its block, called twice. Its contract is a guess, right
where the block is affine or undoes itself, and is proved like that of any other block.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ....netlist.circuit import Call, Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr, constant, names, total, var
from ....netlist.gates import NONE, Gate, Gates
from ...inputs.legal import contract_of

Term = str | Expr | None
"""A register that the block changes, an expression of those that it does not, or the constant 1."""
Linear = dict[Term, int]

_ONE_CALL = Gates(np.array([[Gate.CALL, NONE, NONE, NONE, NONE]], np.int32), np.empty(0))


@dataclass(frozen=True)
class Powers:
    """Makes each power once, so that it is proved once."""

    _doubled: dict[Circuit, Circuit] = field(default_factory=dict)

    def making(self, block: Circuit, repeat: int) -> Iterator[Circuit]:
        """Blocks that have the gates of so many repeats between them: one for each binary digit."""
        power = block
        for digit in range(int(repeat).bit_length()):
            if digit:
                if power not in self._doubled:
                    self._doubled[power] = _twice(power, f"{block.name}, {1 << digit:,} times")
                power = self._doubled[power]
            if repeat >> digit & 1:
                yield power

    def __contains__(self, block: Circuit) -> bool:
        return block in self._doubled.values()


def _twice(block: Circuit, name: str) -> Circuit:
    once = contract_of(block)
    contract = Contract(_outputs_of_two(block), once.requires, once.starts)
    call = Call(block, np.arange(block.width, dtype=np.int32), 2)
    return Circuit(name, block.registers, block.width, _ONE_CALL, (call,), contract)


def _outputs_of_two(block: Circuit) -> dict[str, Expr]:
    """A register whose result is not affine is guessed to come back, as after `^=`."""
    outputs = contract_of(block).outputs
    forms: dict[str, Linear] = {}
    moduli: dict[str, int] = {}
    for name, value in outputs.items():
        if value.op == "mod" and value.args[1].op == "const" and value.args[1].data > 0:
            value, moduli[name] = value.args[0], value.args[1].data
        if (form := _linear(value, outputs)) is not None:
            forms[name] = form

    found = {name: var(name) for name in outputs}  # Left out, garbage would be held to nothing.
    for name, form in forms.items():
        composed: Counter[Term] = Counter()
        for term, factor in form.items():
            inner = forms.get(term, {term: 1}) if isinstance(term, str) else {term: 1}
            composed.update({each: factor * times for each, times in inner.items()})
        value = _expression(composed, moduli.get(name, 1 << len(block.register(name))))
        found[name] = value % moduli[name] if name in moduli else value
    return found


def _linear(expr: Expr, changed: Mapping[str, Expr]) -> Linear | None:
    match expr:
        case Expr("const", data=value):
            return {None: value}
        case Expr("var", data=name) if name in changed:
            return {name: 1}
        case Expr("mul", (Expr("const", data=factor), arg) | (arg, Expr("const", data=factor))):
            return _weighted([(factor, arg)], changed)
        case _ if names("var", expr).isdisjoint(changed):
            return {expr: 1}
        case Expr("add", args):
            return _weighted([(1, arg) for arg in args], changed)
        case Expr("sub", (left, right)):
            return _weighted([(1, left), (-1, right)], changed)
        case Expr("neg", (arg,)):
            return _weighted([(-1, arg)], changed)
        case Expr("shl", (arg, Expr("const", data=by))) if by >= 0:
            return _weighted([(1 << by, arg)], changed)
    return None


def _weighted(parts: list[tuple[int, Expr]], changed: Mapping[str, Expr]) -> Linear | None:
    found: Counter[Term] = Counter()
    for factor, expr in parts:
        if (form := _linear(expr, changed)) is None:
            return None
        found.update({term: factor * times for term, times in form.items()})
    return found


def _expression(form: Linear, modulus: int) -> Expr:
    parts = []
    for term, unreduced in form.items():
        if factor := unreduced % modulus:
            value = constant(1) if term is None else var(term) if isinstance(term, str) else term
            parts.append(value if factor == 1 else factor * value)
    return total(parts)
