"""Settles bits that depend on few inputs, such as a table's address, by their truth tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from .logic.graph import AND, FALSE, INPUT, Bit, Logic

Support = frozenset[int]

_MOST_INPUTS = 16
_MOST_TABLE_BITS = 2**32


def never_true(logic: Logic, bits: Sequence[Bit], given: Sequence[Bit]) -> set[Bit]:
    """Some of the bits that are false wherever all of `given` are true."""
    supports = _supports(logic, [*bits, *given])
    groups: defaultdict[Support, list[Bit]] = defaultdict(list)
    for bit in bits:
        if (support := supports[bit >> 1]) is not None:
            groups[support].append(bit)
    found: set[Bit] = set()
    for support, group in groups.items():
        relevant = [bit for bit in given if (supports[bit >> 1] or {FALSE}) <= support]
        found.update(_false_on_tables(logic, support, group, relevant))
    return found


def _cones(logic: Logic, bits: Iterable[Bit]) -> list[int]:
    seen = {0}
    return [node for bit in bits for node in logic.cone(bit, seen)]


def _supports(logic: Logic, bits: Sequence[Bit]) -> dict[int, Support | None]:
    """The inputs under each node, or None where they are too many."""
    supports: dict[int, Support | None] = {0: frozenset()}
    for node in _cones(logic, bits):
        kind, a, b = logic.nodes[node]
        left, right = supports[a >> 1], supports[b >> 1]
        if kind == INPUT:
            supports[node] = frozenset([node])
        elif left is None or right is None or len(both := left | right) > _MOST_INPUTS:
            supports[node] = None
        else:
            # Reusing an operand's set keeps the memory to a pointer a node.
            supports[node] = left if both == left else right if both == right else both
    return supports


def _false_on_tables(
    logic: Logic, support: Support, bits: list[Bit], given: list[Bit]
) -> list[Bit]:
    nodes, rows = _cones(logic, [*bits, *given]), 1 << len(support)
    if len(nodes) * rows > _MOST_TABLE_BITS:
        return []
    every_row = (1 << rows) - 1
    tables, column = {0: 0}, every_row
    for place, node in enumerate(support, 1):
        tables[node] = column = (column ^ column << (rows >> place)) & every_row

    def table(bit: Bit) -> int:
        return tables[bit >> 1] ^ every_row if bit & 1 else tables[bit >> 1]

    for node in nodes:
        logic.work(1 + (rows >> 13))
        kind, a, b = logic.nodes[node]
        if kind != INPUT:
            tables[node] = table(a) & table(b) if kind == AND else table(a) ^ table(b)
    legal = every_row
    for bit in given:
        legal &= table(bit)
    return [bit for bit in bits if not table(bit) & legal]
