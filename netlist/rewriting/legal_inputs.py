"""Searches for inputs that a contract allows. Each is checked, so a poor search only finds none."""

import random
from collections.abc import Iterator

from ..circuit import Circuit
from ..contracts.contract import Contract
from ..contracts.expr import Expr, names
from ..contracts.semantics import evaluate

_GUESSES = 1000
_DESCENTS, _SWEEPS = 8, 3
"""A sweep tries each bit once, and one solves an equation that is linear in some register."""
_BOUND_WEIGHT = 2**10

Values = dict[str, int]


def legal_inputs(circuit: Circuit, contract: Contract) -> Iterator[Values]:
    """All zeros if that is legal, then random ones, and last those that a descent leads to."""
    rng = random.Random(0)
    free = [each for each in circuit.registers if not each.starts_at_zero]
    zeros = {each.name: 0 for each in circuit.registers}

    def guess(number: int) -> Values:
        return zeros | {
            each.name: each.wrap(rng.getrandbits(number and rng.randint(1, len(each))))
            for each in free
        }

    def started(values: Values) -> Values:
        starts = contract.starts.items()
        return values | {n: circuit.register(n).wrap(evaluate(e, values)) for n, e in starts}

    def distance(values: Values) -> int:
        values = started(values)
        return sum(_distance(condition, values) for condition in contract.requires)

    for number in range(_GUESSES):
        values = started(guess(number))
        if all(evaluate(condition, values) for condition in contract.requires):
            yield values
    read = names("var", *contract.requires, *contract.starts.values())
    moves = [(each, 1 << i) for each in free if each.name in read for i in range(len(each))]
    for number in range(_DESCENTS):
        values = guess(number)
        for register, step in moves[::-1] * _SWEEPS:
            old = values[register.name]
            tries = (old, old + step, old - step)
            values = min((values | {register.name: register.wrap(v)} for v in tries), key=distance)
            if not distance(values):
                yield started(values)
                break


def _distance(condition: Expr, values: Values) -> int:
    """0 where the condition holds, and elsewhere a measure of how much its sides must change."""
    if evaluate(condition, values):
        return 0
    if condition.op in ("eq", "lt", "le"):
        left, right = (evaluate(side, values) for side in condition.args)
        # Bounds weigh more, so that a descent keeps to them while it solves an equation.
        return (1 + abs(left - right)) * (1 if condition.op == "eq" else _BOUND_WEIGHT)
    if condition.op == "ne" and not evaluate(condition.args[1], values):
        return _distance(condition.args[0], values)
    if condition.op in ("and", "or"):
        parts = [_distance(part, values) for part in condition.args]
        return max(1, sum(parts) if condition.op == "and" else min(parts))
    return 1
