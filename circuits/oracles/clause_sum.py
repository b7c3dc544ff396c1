"""The weight of the clauses that fail, from the clauses themselves.

A clause of k literals fails where an AND of k bits is 1. Clauses are taken in groups that fill the
workspace, and a group keeps its ANDs until its sum has been used, so it is undone for nothing.
Within a group, a pair of literals that recurs is joined once. Clauses that cannot fail together
share one bit of the tree sum.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from itertools import combinations
from operator import or_

from ...netlist.building.blocks import block, cheapest
from ...netlist.building.builder import Builder
from ...netlist.building.computation import Computation, computation
from ...netlist.circuit import Circuit
from ...netlist.contracts import expr
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import var
from ...netlist.register import Register, Role, Wire, Wires
from ..arithmetic.adders import add
from ..arithmetic.bits import ones
from ..arithmetic.counting import tree_sum
from ..problems.clauses import Clause, Clauses
from .room import rooms_to_try

_USUAL_ROOM = 1024
_FEW_CLAUSES = 300
_PAIRED = 32
"""Pairs are looked for among this many literals of a clause."""


@dataclass(frozen=True, eq=False)
class Group:
    """Clauses that are summed at once."""

    clauses: Clauses

    @cached_property
    def _sum(self) -> Computation:
        return computation(Builder(), self._compute, range(self.clauses.size))

    @property
    def ancillas(self) -> int:
        """Those that `weigh` takes."""
        return len(self._sum.held)

    def weigh(self, c: Builder, spins: Wires) -> Wires:
        """The weight of the clauses that fail. Use it with `computed`: it scrambles the spins."""
        return replace(self._sum, inputs=spins).run(c)

    def _compute(self, c: Builder, spins: Wires) -> list[Wire]:
        terms, weights = self.clauses.terms, self.clauses.weights
        fails = _failures(c, spins, terms)
        planes: defaultdict[int, list[Wire]] = defaultdict(list)
        for first, *others in _exclusive(terms, weights):
            for other in others:
                c.cx(fails[other], fails[first])
            lowest, *places = ones(weights[first])
            copies = c.allocate(len(places))
            c.cx(fails[first], *copies)
            for place, wire in zip([lowest, *places], [fails[first], *copies], strict=True):
                planes[place].append(wire)
        total: list[Wire] = []
        most = 0
        for place, bits in sorted(planes.items()):
            most += len(bits) << place
            total += c.allocate(max(0, place - len(total)))
            onto, width = total[place:], most.bit_length() - place
            if len(planes) == 1:
                total[place:] = tree_sum(c, bits, width=width)
            else:
                total[place:] = _add_plane(c, bits, onto, width)
        return total


def _add_plane(c: Builder, bits: Wires, onto: Wires, width: int) -> list[Wire]:
    """`tree_sum` as a block with a contract, since only the range of `onto` shows that it fits."""
    block, held = _plane(len(bits), len(onto), width)
    wires = dict(enumerate([*bits, *onto])) | dict(zip(held, c.allocate(len(held)), strict=True))
    arguments = [[wires[wire] for wire in each.wires] for each in block.registers]
    c.call(block, *arguments)
    return arguments[0]


@lru_cache(maxsize=1024)
def _plane(count: int, onto: int, width: int) -> tuple[Circuit, Wires]:
    """That block, whose first register ends with the sum, and its wires that are no input."""

    def tree(c: Builder, wires: Wires) -> list[Wire]:
        return list(tree_sum(c, wires[:count], onto=wires[count:], width=width))

    made = computation(Builder(), tree, range(count + onto))
    weights = dict(enumerate([1] * count + [1 << i for i in range(onto)]))
    results = set(made.results)
    registers = (
        Register("sum", tuple(made.results)),
        Register("rest", tuple(w for w in weights if w not in results), Role.CLOBBERED),
        Register("carries", tuple(w for w in made.held if w not in results), Role.GARBAGE),
    )
    masks: Counter[tuple[str, int]] = Counter()
    for each in registers[:2]:
        for i, wire in enumerate(each.wires):
            masks[each.name, weights.get(wire, 0)] += 1 << i
    # The wires of the sum that hold no input start at 0.
    is_clear = var("sum") & masks.pop(("sum", 0), 0) == 0
    value = expr.total(k * expr.popcount(var(name) & mask) for (name, k), mask in masks.items())
    contract, used = Contract({"sum": value}, (is_clear,)), tuple(filter(len, registers))
    return replace(made.circuit, name="add-plane", registers=used, contract=contract), made.held


def clause_room(c: Builder, reserve: int) -> int:
    """The ancillas for a group, leaving `reserve` for the use of its sum."""
    return _USUAL_ROOM if math.isinf(c.spare) else max(0, int(c.spare) - reserve)


def is_worth_retrying(c: Builder, model: Clauses) -> bool:
    """Whether to compare several groupings. One on fewer ancillas is sometimes the cheaper."""
    return math.isfinite(c.spare) and len(model.terms) <= _FEW_CLAUSES


def clause_rooms(c: Builder, model: Clauses, reserve: int) -> list[int]:
    """The `clause_room`, or the rooms up to it that are worth comparing."""
    most = clause_room(c, reserve)
    if not is_worth_retrying(c, model):
        return [most]
    plenty = sum(map(len, model.terms)) + 4 * sum(map(int.bit_length, model.weights))
    return rooms_to_try(c, min(most, 2 * plenty), model.size)


@lru_cache(maxsize=4)
def groups_of(model: Clauses, room: int) -> tuple[Group, ...]:
    """Groups of at most `room` ancillas, or of one clause, sorted by their commonest literals."""
    uses = Counter(literal for clause in model.terms for literal in clause)
    rank = {literal: place for place, (literal, _) in enumerate(uses.most_common())}
    pairs = zip(model.terms, model.weights, strict=True)
    ordered = sorted(pairs, key=lambda pair: sorted(map(rank.__getitem__, pair[0])))
    groups: list[Group] = []
    done, size = 0, max(1, 2 * room * len(ordered) // max(1, uses.total()))
    while done < len(ordered):
        terms, weights = zip(*ordered[done : done + size], strict=True)
        group = Group(replace(model, terms=terms, weights=weights))
        size = max(1, int(0.98 * len(terms) * room / group.ancillas))
        if group.ancillas <= room or len(terms) == 1:
            groups.append(group)
            done += len(terms)
    return tuple(groups)


def add_failures(c: Builder, model: Clauses, spins: Wires, out: Wires) -> None:
    """out += the weight of the clauses that fail."""
    choices = [{"model": model, "room": room} for room in clause_rooms(c, model, len(out))]
    cheapest(c, _add_groups, (spins, out), choices)


def _add_groups(c: Builder, spins: Wires, out: Wires, *, model: Clauses, room: int) -> None:
    for group in groups_of(model, room):
        _add_group(c, spins, out, group=group)


@block
def _add_group(c: Builder, spins: Wires, total: Wires, *, group: Group) -> None:
    with c.computed(group.weigh, spins) as weight:
        add(c, weight[: len(total)], total)
    c.promise({"total": var("total") + group.clauses.failing(var("spins"))})


def _failures(c: Builder, spins: Wires, clauses: Sequence[Clause]) -> list[Wire]:
    """An ancilla for each clause, which is 1 where it fails.

    A factor is a literal, standing for its negation, or else the AND of two factors. Those are
    numbered on from the variables.
    """
    wires = dict(enumerate(spins, start=1))
    inverted: set[int] = set()

    def wire_of(factor: int) -> Wire:
        if abs(factor) <= len(spins) and (factor > 0) != (abs(factor) in inverted):
            inverted.symmetric_difference_update([abs(factor)])
            c.x(wires[abs(factor)])
        return wires[abs(factor)]

    def join(a: int, b: int) -> int:
        (both,) = c.allocate(1)
        c.and_(wire_of(a), wire_of(b), both)
        wires[len(wires) + 1] = both
        return len(wires)

    fails: list[Wire] = []
    for factors in _with_pairs_shared(clauses, join):
        while len(factors) > 1:
            factors = [*factors[2:], join(*factors[:2])]
        if abs(factors[0]) <= len(spins):
            fails += c.allocate(1)
            c.cx(wire_of(factors[0]), fails[-1])
        else:
            fails.append(wires[factors[0]])
    return fails


def _holders(clauses: Sequence[Clause]) -> defaultdict[int, int]:
    """For each literal, a mask of the clauses that hold it."""
    masks: defaultdict[int, int] = defaultdict(int)
    for i, clause in enumerate(clauses):
        for literal in clause:
            masks[literal] |= 1 << i
    return masks


def _with_pairs_shared(
    clauses: Sequence[Clause], join: Callable[[int, int], int]
) -> list[list[int]]:
    """The factors of each clause, after joining the commonest pair for as long as any recurs."""
    factors, holders = list(map(list, clauses)), _holders(clauses)
    pairs = Counter(pair for each in clauses for pair in combinations(each[:_PAIRED], 2))
    commonest = [(-times, pair) for pair, times in pairs.items() if times > 1]
    heapq.heapify(commonest)
    while commonest:
        was, (a, b) = heapq.heappop(commonest)
        both = holders[a] & holders[b]
        if both.bit_count() < -was:
            if both.bit_count() > 1:
                heapq.heappush(commonest, (-both.bit_count(), (a, b)))
            continue
        joined = join(a, b)
        holders.update({a: holders[a] ^ both, b: holders[b] ^ both, joined: both})
        beside: Counter[int] = Counter()
        for i in ones(both):
            factors[i] = [each for each in factors[i] if each not in (a, b)]
            beside.update(factors[i])
            factors[i].append(joined)
        for other, times in beside.items():
            if times > 1:
                heapq.heappush(commonest, (-times, (joined, other)))
    return factors


def _exclusive(clauses: Sequence[Clause], weights: Sequence[int]) -> Iterator[list[int]]:
    """Sets of clauses of one weight, in which every two have a pair of opposite literals."""
    holders, alike = _holders(clauses), _holders([(weight,) for weight in weights])
    left = (1 << len(clauses)) - 1
    while left:
        found, candidates = [], left
        while candidates:
            found.append(i := candidates.bit_length() - 1)
            left ^= 1 << i
            candidates &= alike[weights[i]] & reduce(or_, (holders[-each] for each in clauses[i]))
        yield found
