"""Draws legal inputs: the corner cases first, then seeded random ones."""

import random
from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod

from ...netlist.circuit import Circuit
from ...netlist.contracts.expr import nodes
from ..claims.batch import Batch
from ..trusted.spans import Span, contract_of, count_candidates, no_legal_input, spans
from .legal import all_inputs, legal
from .solutions import solutions

_MOST_CORNERS = 512
_MOST_CONSTANTS = 8
_TRIES_FOR_EACH = 4
_MOST_LISTED = 2**16
_BATCH = 256


def draw_inputs(circuit: Circuit, count: int, *, seed: int = 0) -> list[dict[str, int]]:
    """Up to `count` different legal inputs. There are fewer only if more are hard to find."""
    wanted = min(count, count_candidates(circuit))
    found: dict[tuple[int, ...], dict[str, int]] = {}
    for each in _legal_draws(circuit, wanted, random.Random(seed)):
        found.setdefault(tuple(each.values()), each)
        if len(found) >= wanted:
            break
    if not found:
        raise no_legal_input(circuit)
    return list(found.values())


def random_inputs(circuit: Circuit, tries: int, seed: str) -> Batch:
    """The legal inputs among so many uniform draws."""
    rng = random.Random(seed)
    columns = {span.register.name: _uniform(span, tries, rng) for span in spans(circuit)}
    return legal(circuit, Batch(columns, tries))


def corners(span: Span) -> list[int]:
    """Zero, the limits, and the values on either side of a change of sign or a long carry."""
    half, middle = 1 << span.bits >> 1, 1 << span.bits // 2
    stripes = (1 << span.bits) // 3
    values = [0, span.high, 1, span.low, -1, span.high - 1, span.low + 1, 2, half, half - 1]
    values += [middle, middle - 1, stripes, span.high - stripes]
    return list(dict.fromkeys(map(span.clamp, values)))


def _legal_draws(circuit: Circuit, count: int, rng: random.Random) -> Iterator[dict[str, int]]:
    """By chance while that works. Then in order if they are few, or else from the solver."""
    order = [span.register.name for span in spans(circuit)]
    candidates = (dict(zip(order, each, strict=True)) for each in _candidates(circuit, count, rng))
    while some := list(islice(candidates, min(count + 3, _BATCH))):
        yield from legal(circuit, Batch.of(some))
    if count_candidates(circuit) <= _MOST_LISTED:
        yield from all_inputs(circuit)
    else:
        yield from legal(circuit, Batch.of(list(solutions(circuit, count, rng))))


def _candidates(circuit: Circuit, count: int, rng: random.Random) -> Iterator[Sequence[int]]:
    free = spans(circuit)
    choices = [corners(span) for span in free]
    room = min(_MOST_CORNERS, count // 2)
    for rank in range(4):
        yield [values[min(rank, len(values) - 1)] for values in choices]
    yield from islice(_edges(circuit, free, rng), room // 2)
    if prod(map(len, choices)) <= room:
        yield from product(*choices)
    else:
        yield from (list(map(rng.choice, choices)) for _ in range(room))
    if 1 < count_candidates(circuit) <= min(count, _MOST_LISTED):
        return  # All are wanted, and a list gives the rest sooner than chance.
    for _ in range(_TRIES_FOR_EACH * max(count, _BATCH)):
        values: list[int] = []
        for span in free:
            values.append(_awkward(span, values, rng))
        yield values


def _edges(circuit: Circuit, free: list[Span], rng: random.Random) -> Iterator[Sequence[int]]:
    """Inputs on which a sum just wraps, or a register just meets a constant of the contract.

    A sum wraps at the size of the span, which for a residue is the modulus.
    """
    written = (
        each.data for each in nodes(*contract_of(circuit).expressions()) if each.op == "const"
    )
    constants = list(dict.fromkeys(each for each in written if abs(each) > 2))[:_MOST_CONSTANTS]

    def beside(values: list[int], place: int, edge: int) -> Iterator[Sequence[int]]:
        for step in (0, -1, 1):
            yield [*values[:place], free[place].wrap(edge + step), *values[place + 1 :]]

    for constant in [None, *constants]:
        for place, span in enumerate(free):
            values = [each.wrap(rng.randrange(each.size)) for each in free]
            if constant is not None:
                edges = [constant, -constant]
            else:
                edges = [(span.size + 1) // 2, *(-other for other in values[:place][-2:])]
            for edge in edges:
                yield from beside(values, place, edge)


def _uniform(span: Span, count: int, rng: random.Random) -> list[int]:
    low, size = span.low, span.size
    # Spare bits make the remainder as good as uniform.
    bits = span.bits if size.bit_count() == 1 else span.bits + 32
    return [low + rng.getrandbits(bits) % size for _ in range(count)]


def _awkward(span: Span, earlier: list[int], rng: random.Random) -> int:
    """A value that is uniform, or small, or a run of ones, or nearly another register's."""
    one_bit, other_bit = 1 << rng.randrange(span.bits + 1), 1 << rng.randrange(span.bits + 1)
    match rng.randrange(8):
        case 0:
            value = rng.randrange(one_bit)
        case 1:
            value = abs(one_bit - other_bit) + rng.randint(-1, 1)
        case 2 | 3 if earlier:
            # Equal operands take a comparison its whole length, and complements a carry.
            other = rng.choice(earlier)
            value = rng.choice((other, ~other, -other)) ^ rng.choice((0, one_bit, other_bit - 1))
        case _:
            value = rng.randrange(span.size)
    return span.wrap(value)
