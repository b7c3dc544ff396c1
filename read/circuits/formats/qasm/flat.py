"""The fast path: lines of one plain statement each, which is nearly all of any large file.

Such lines differ in little but their indices and angles. So those are read with array operations,
and each distinct remainder is parsed once. All else, errors too, is left to the full grammar.
"""

import math
import re
from collections import defaultdict
from itertools import count

import numpy as np
from numpy.typing import NDArray

from .....netlist.gates import GATE, NONE, OUTCOME, WIRES, Ops
from ...passes.timeline import Rows, Timeline
from ...tape import READ, START
from .expressions import Scope
from .shapes import ANGLES, OTHER, RUN, Shape, shape_of
from .statements import Statements
from .turns import BLANK, Floats, angles_in, needs_the_grammar, runs_of, sum_of_turns

_FIRST_BLOCK, _LARGEST_BLOCK = 2**9, 2**20
_MOST_DIGITS = 9
_ANGLES = re.compile(rb"\(([-+*/.,0-9eEpi ]*)\)")


def read_flat(statements: Statements, scope: Scope) -> None:
    """Record the plain lines in front of the scanner, in blocks that grow while all goes well."""
    scanner, size = statements.scanner, _FIRST_BLOCK
    while True:
        start = scanner.position
        block = scanner.text[start : scanner.text.rfind("\n", start, start + size) + 1]
        taken = _read_block(block, statements, scope) if block else 0
        scanner.position += taken
        statements.tape.check_size()
        if taken <= len(block) // 2:
            return
        size = min(2 * size, _LARGEST_BLOCK) if taken > len(block) - _FIRST_BLOCK else _FIRST_BLOCK


def _read_block(block: str, statements: Statements, scope: Scope) -> int:
    """Record the plain lines that start a block, and return how many characters they take."""
    tape, text = statements.tape, block.encode("ascii", "replace")
    parts = _ANGLES.split(text)
    data = np.frombuffer(ANGLES.encode().join(parts[::2]), np.uint8)
    starts = _line_starts(data)[:-1]
    brackets = np.flatnonzero((data == ord("[")) | (data == ord("$")))
    indices, remainder = _take_indices(data, brackets)
    numbering: dict[bytes, int] = defaultdict(count().__next__)
    which = np.fromiter(map(numbering.__getitem__, remainder.split(b"\n")[:-1]), np.intp)
    own = statements.own_names
    shapes = [shape_of(line.decode(), scope, own, tape) for line in numbering]

    first, size, slot = _operands(shapes).take(which, axis=0).T
    # The place after the last index holds the 0 that an operand without one takes.
    place = np.where(slot == NONE, len(indices), np.searchsorted(brackets, starts) + slot)
    index = np.append(indices, 0)[place]
    kinds = np.array([shape.kind for shape in shapes])[which]
    rows = np.column_stack([kinds, *(first + index)]).astype(np.int32)
    a, b, c = rows[:, WIRES].T
    repeated = ((a == b) & (b != NONE)) | (((a == c) | (b == c)) & (c != NONE))
    plain = (kinds != OTHER) & ((index >= 0) & (index < size)).all(axis=0) & ~repeated
    stop = int(np.append(plain, False).argmin())

    turning = np.flatnonzero(np.array([shape.angles for shape in shapes])[which[:stop]])
    euler = np.empty((0, 3))
    if len(turning):
        places = np.searchsorted(np.flatnonzero(data == ord(ANGLES)), starts[turning])
        texts = [parts[2 * place + 1] for place in places.tolist()]
        euler = _euler_angles(texts, shapes, which[turning], statements, scope)
        stop = turning[needs_the_grammar(euler)].min(initial=stop)

    rows = _with_outcomes(rows[:stop], statements)
    stop = len(rows)
    is_kept = turning < stop
    turning, euler = turning[is_kept], euler[is_kept]
    is_conditioned = rows[:, OUTCOME] != NONE
    _add_phases(shapes, which[:stop][~is_conditioned], statements)
    halved = np.array([shape.name == "rz" for shape in shapes])[which[turning]]
    tape.add_phase(sum_of_turns(-euler[halved & ~is_conditioned[turning], 2] / 2))
    if (rows[:, GATE] == RUN).any():
        runs = np.array([shape.run for shape in shapes], np.int32)[which[:stop]]
        runs[:, 0] = np.where(rows[:, GATE] == RUN, runs[:, 0], rows[:, GATE])
        runs[turning], angles = runs_of(euler, tape)
        tape.angles += angles.tolist()
        rows = np.repeat(rows, (runs != BLANK).sum(axis=1), axis=0)
        rows[:, GATE] = runs[runs != BLANK]
    else:
        rows = rows.compress(rows[:, GATE] != BLANK, axis=0)
    tape.rows.frombytes(rows.tobytes())
    return int(_line_starts(np.frombuffer(text, np.uint8))[stop])


def _operands(shapes: list[Shape]) -> NDArray[np.int32]:
    """For each shape, the three numbers of each of its four operands."""
    numbers = (number for shape in shapes for operand in shape.operands for number in operand)
    return np.fromiter(numbers, np.int32).reshape(-1, 4, 3)


def _add_phases(shapes: list[Shape], which: Rows, statements: Statements) -> None:
    """The global phases of these lines, apart from those that depend on their angles."""
    for shape, times in zip(shapes, np.bincount(which).tolist(), strict=False):
        if times and not statements.gates.has_known_phase(shape.name):
            statements.tape.add_phase(math.nan)
        if shape.name == "y":
            statements.tape.add_phase(times % 4 * math.pi / 2)


def _line_starts(data: NDArray[np.uint8]) -> Rows:
    return np.append(0, np.flatnonzero(data == ord("\n")) + 1)


def _euler_angles(
    texts: list[bytes], shapes: list[Shape], which: Rows, statements: Statements, scope: Scope
) -> Floats:
    """The three angles of U for each line that gives some, with a NaN if it is not plain."""
    counts = np.array([text.count(b",") + 1 for text in texts])
    each = b",".join(texts).split(b",")
    values = angles_in(each, scope, statements.grammar.version, statements.tape)
    given = np.array([shape.given for shape in shapes])[which]
    fixed = np.array([shape.euler for shape in shapes], float)[which]
    places = (np.cumsum(counts) - counts)[:, None] + given
    euler = np.where(given == NONE, fixed, values.take(places, mode="clip"))
    euler[counts != given.max(axis=1) + 1] = np.nan
    return euler


def _take_indices(data: NDArray[np.uint8], brackets: Rows) -> tuple[NDArray[np.int64], bytes]:
    """The number after each bracket, or NONE, and the text without those numbers."""
    kept = np.ones(len(data), bool)
    numbers = np.zeros(len(brackets), np.int64)
    at = brackets + 1
    for _ in range(_MOST_DIGITS):
        digits = data[at] - np.uint8(ord("0"))
        more = digits < 10
        if not more.any():
            break
        numbers = np.where(more, 10 * numbers + digits, numbers)
        kept[at[more]] = False
        at += more
    return np.where(at == brackets + 1, NONE, numbers), data[kept].tobytes()


def _with_outcomes(rows: Ops, statements: Statements) -> Ops:
    """The first rows, with their memory cells turned into outcomes: as many as allow it."""
    tape, memory = statements.tape, statements.variables.memory
    cells, measured = rows[:, OUTCOME].copy(), rows[:, GATE] == READ
    tests = np.flatnonzero((cells != NONE) & ~measured)
    sources = Timeline(rows, measured, slice(OUTCOME, None)).before(tests, cells[tests])
    rows[measured, OUTCOME] = tape.outcomes + np.arange(measured.sum())
    rows[tests, OUTCOME] = rows[sources, OUTCOME]
    stop = len(rows)
    for test in tests[sources == NONE].tolist():
        parity = memory.get(int(cells[test]), frozenset())
        if len(parity) != 1:
            stop = test
            break
        (rows[test, OUTCOME],) = parity
    # An `else` may follow the last statement, so a condition there is left for later.
    kinds = rows[:stop, GATE]
    last = np.flatnonzero((kinds != BLANK) & (kinds < START))[-1:]
    if np.isin(last, tests).any():
        stop = int(last[0])
    rows, cells, measured = rows[:stop], cells[:stop], measured[:stop]
    latest = dict(zip(cells[measured].tolist(), rows[measured, OUTCOME].tolist(), strict=True))
    memory.update((cell, frozenset([outcome])) for cell, outcome in latest.items())
    tape.outcomes += int(measured.sum())
    return rows
