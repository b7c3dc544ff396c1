"""Guesses the contract for two repeats of a block: right where it is affine or undoes itself."""

from collections import Counter
from collections.abc import Mapping

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr, constant, names, total, var
from ...trusted.spans import contract_of

Term = str | Expr | None
"""A register that the block changes, an expression of those that it does not, or the constant 1."""
Linear = dict[Term, int]


def contract_of_two(block: Circuit) -> Contract:
    """It asks the same of its inputs as one repeat does."""
    once = contract_of(block)
    return Contract(_outputs_of_two(block), once.requires, once.starts)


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
