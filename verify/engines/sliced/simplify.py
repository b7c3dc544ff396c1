"""Replaces the rows that run often with fewer rows that do the same.

The rows become logic, in which a wire that is changed and changed back costs nothing, and an
uncomputation that is plainly right needs no check. An adder shrinks from eight rows a bit to three.

A short program is simplified whole, contract and all. Then no wire is stored, and each value is
made when it is needed, so an adder of any width keeps a few slots live, and stays in the cache.
The circuit and the contract share no logic: every input is still drawn, run and judged.
"""

from dataclasses import dataclass, replace

from ....netlist.gates import Ops
from ...trusted.logic.graph import FALSE, TRUE, XOR, Bit, Logic
from .assembler import FIRST_NODE, Assembler, packed
from .layout import FIRST_FREE, LEGAL, ONE, SCRATCH, ZERO
from .program import Program, as_block
from .rows import Op, Row, apply
from .stretches import Span, hot_spans, inlined, spliced

_LEAST_RUNS = 2000
"""Simplifying a row takes about as long as it then saves in so many runs."""
_MOST_WHOLE = _MOST_ROWS = 2**18
_LONGEST = 2**14


def simplified(program: Program, batches: int) -> Program:
    """A fused program that finds the same faults sooner, over so many batches."""
    if batches >= _LEAST_RUNS and program.length <= _MOST_WHOLE and not program.steered:
        return _whole(program)
    least_runs = _LEAST_RUNS / max(batches, 1)
    if max(program.runs) < least_runs:
        return program
    program = inlined(program, least_runs, _LONGEST, _MOST_ROWS // 2)
    shorter: dict[Span, Ops] = {}
    slots, rows_left = program.slots, _MOST_ROWS
    for block, start, stop in hot_spans(program, least_runs, _LONGEST):
        # The main rows come from the assembler already.
        if block < len(program.blocks) - 1 and (rows_left := rows_left - (stop - start)) >= 0:
            rows, used = packed(_stretch(program.blocks[block][start:stop]), program.slots)
            if len(rows) < stop - start:
                shorter[block, start, stop], slots = rows, max(slots, used)
    return replace(spliced(program, shorter), slots=slots)


@dataclass(slots=True)
class _Symbol:
    """A bit of logic, with the operators that rows use."""

    logic: Logic
    bit: Bit

    def __xor__(self, other: "_Symbol") -> "_Symbol":
        return _Symbol(self.logic, self.logic.xor(self.bit, other.bit))

    def __and__(self, other: "_Symbol") -> "_Symbol":
        return _Symbol(self.logic, self.logic.and_(self.bit, other.bit))

    def __invert__(self) -> "_Symbol":
        return _Symbol(self.logic, self.bit ^ 1)


class _Effect(dict[int, _Symbol]):
    """What each place holds after some rows, as logic, and the faults that they look for."""

    def __init__(self) -> None:
        self.out = Assembler(budget=0)
        self.before: dict[int, Bit] = {}
        self.faults: dict[Bit, None] = {}
        self.put(ZERO, FALSE)
        self.put(ONE, TRUE)

    def __missing__(self, place: int) -> _Symbol:
        self.before[place] = self.out.held(place)
        self.put(place, self.before[place])
        return self[place]

    def put(self, place: int, bit: Bit) -> None:
        """Set a place."""
        self[place] = _Symbol(self.out.logic, bit)

    def run(self, each: Row) -> None:
        """Take in a row."""
        if (fault := apply(self, *each)) is not None and fault.bit != FALSE:
            self.faults[fault.bit] = None


def _stretch(rows: Ops) -> list[Row]:
    """Rows that leave the same in every place, unless they find a fault."""
    effect = _Effect()
    for each in rows.tolist():
        effect.run(each)
    out = effect.out
    # A place that had to be zero, and is zero again, needs no store.
    kept = {place: FALSE if bit in effect.faults else bit for place, bit in effect.before.items()}
    kept |= {ZERO: FALSE, ONE: TRUE}
    changes = {place: held.bit for place, held in effect.items() if kept.get(place) != held.bit}
    inputs = set(effect.before.values())
    for place, bit in changes.items():
        if bit & ~1 in inputs:  # Its place may be written first, so copy it.
            changes[place] = out.made(Op.XOR, bit & ~1, bit & 1)
    out.compute(*changes.values())
    for fault in effect.faults:
        out.use(Op.SAME, fault)
    out.rows = _hastened(out.rows, {out.place(bit): place for place, bit in changes.items()})

    # A node is computed straight into its place, if nothing reads the old value after that.
    last_read, made_at = _last_reads(out.rows), _makers(out.rows)
    direct: dict[int, int] = {}
    for place, bit in changes.items():
        node = out.place(bit)
        free = node in made_at and node not in direct and last_read.get(place, 0) <= made_at[node]
        if free and not bit & 1:
            direct[node] = place
        else:
            out.use(Op.XOR, bit, place)
    at = direct.get
    return [(op, at(a, a), at(b, b), at(c, c), at(d, d)) for op, a, b, c, d in out.rows]


def _whole(program: Program) -> Program:
    """One block, which keeps nothing but which lanes are legal, and its checks."""
    effect, settled = _Effect(), []
    out, loaded = effect.out, set()
    for slot in range(FIRST_FREE, int(program.wires[0].min(initial=program.temporaries))):
        effect.put(slot, FALSE)  # Outcomes are cleared when they settle.
    for each in program.expanded():
        op, a, b, c, d = each
        if op == Op.SETTLE:
            settled.append((effect[a] ^ effect[b]).bit)
            effect.put(d, FALSE)
        elif op == Op.COUNT:
            effect.put(d, out.made(op, number=c))
        elif op == Op.RANDOM:
            effect.put(d, out.made(op, effect[a].bit, effect[b].bit, c))
        elif op == Op.LOAD and (bit := (effect[a] ^ effect[b]).bit) > TRUE:
            effect.put(d, out.made(op, bit & ~1, bit & 1))
            loaded.add(effect[d].bit)
        else:
            effect.run(each)

    def is_idle(fault: Bit) -> bool:
        kind, a, b = out.logic.nodes[fault >> 1]
        return kind == XOR and not loaded.isdisjoint((a, b))

    # The checks that a wire is unchanged come last, or they would have every input drawn at once.
    for fault in sorted(effect.faults, key=is_idle):
        out.use(Op.SAME, fault)
    for bit in settled:
        out.use(Op.SETTLE, bit, SCRATCH)
    out.use(Op.XOR, effect[LEGAL].bit, LEGAL)
    rows, slots = packed(_hastened(out.rows, {}), FIRST_FREE)
    return replace(
        program, blocks=(as_block(rows),), runs=(1,), slots=slots, temporaries=FIRST_FREE
    )


def _hastened(rows: list[Row], places: dict[int, int]) -> list[Row]:
    """The rows, with those that free a slot as early as they can be, which keeps few slots live.

    A SAME needs no slot. Nor does the last row to read a node, or a node that is bound for one of
    the `places`, once the other readers of that node or place have run.
    """
    last_read, turns = _last_reads(rows), []
    made: dict[int, int] = {}
    used: dict[int, int] = {}
    for at, (op, a, b, c, d) in enumerate(rows):
        freed = [used[each] for each in (a, b, c) if each in made and last_read[each] == at]
        if d in places and last_read.get(places[d], at) <= at:
            freed.append(used.get(places[d], 0))
        turn = 0 if op == Op.SAME else min(freed, default=at) if d >= FIRST_NODE else at
        turns.append(turn := max(turn, made.get(a, 0), made.get(b, 0), made.get(c, 0)))
        for each in (a, b, c, d):
            used[each] = max(turn, used.get(each, 0))
        if d >= FIRST_NODE:
            made[d] = turn
    return [rows[at] for at in sorted(range(len(rows)), key=turns.__getitem__)]


def _makers(rows: list[Row]) -> dict[int, int]:
    return {each[4]: at for at, each in enumerate(rows) if each[4] >= FIRST_NODE}


def _last_reads(rows: list[Row]) -> dict[int, int]:
    return {place: at for at, each in enumerate(rows) for place in each[1:4]}
