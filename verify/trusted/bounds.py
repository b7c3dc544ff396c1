"""Bounds on the values of a polynomial whose nodes are each 0 or 1."""

from collections import Counter, defaultdict

from .algebra import Terms, collected, scaled, split_constant
from .logic.graph import Logic

_MOST_CASES = 2000


def extremes(terms: Terms) -> tuple[int, int]:
    """A lower and an upper bound, from taking each term at its worst."""
    varying, constant = split_constant(terms)
    return (
        constant + sum(each for _, each in varying if each < 0),
        constant + sum(each for _, each in varying if each > 0),
    )


def stays_within(logic: Logic, terms: Terms, low: int, high: int) -> bool:
    """Whether the polynomial can be shown to lie from `low` to `high`."""
    above, below = [*terms, ((), -low)], [*scaled(terms, -1), ((), high)]
    return _never_negative(logic, above) and _never_negative(logic, below)


def _never_negative(logic: Logic, terms: Terms) -> bool:
    """Where the bounds do not show it, try both values of the node that weighs most."""
    cases = [terms]
    for _ in range(_MOST_CASES):
        terms = collected(cases.pop())
        logic.work(3 * len(terms))
        if max(_least(terms, 0), _least(terms, -1)) < 0:
            weights: Counter[int] = Counter()
            for monomial, coefficient in terms:
                for node in monomial:
                    weights[node] += abs(coefficient)
            if not weights:
                return False
            ((node, _),) = weights.most_common(1)
            cases.append([(tuple(n for n in nodes if n != node), each) for nodes, each in terms])
            cases.append([term for term in terms if node not in term[0]])
        if not cases:
            return True
    return False


def _least(terms: Terms, end: int) -> int:
    """A lower bound, from taking the node at one end of each monomial out as a factor."""
    varying, constant = split_constant(terms)
    worst: defaultdict[int, int] = defaultdict(int)
    for monomial, coefficient in varying:
        if len(monomial) == 1 or coefficient < 0:
            worst[monomial[end]] += coefficient
    return constant + sum(each for each in worst.values() if each < 0)
