"""The catalogue's lookups."""

from fractions import Fraction
from typing import Literal

from ...netlist import limits
from ...netlist.building.builder import Builder
from ...netlist.contracts.actions import Distribution
from ...netlist.contracts.contract import Quantity
from ...netlist.contracts.expr import lookup, var
from ...netlist.errors import ToffolioError, brief
from ...netlist.ranges import within
from ...netlist.register import Wires
from ..arithmetic.bits import index_width
from ..arithmetic.comparators import less_than_constant
from ..registry import RealFunction, Table, checked_width, control_wire, entry
from . import function, unary
from .fit import fit
from .qrom import Words, best_block, block_sizes, dirty_qroam, qrom
from .uniform import uniform
from .unlookup import best_repair_block, clean_qroam, unlookup

_DIGITS = (3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5)
_BYTES = tuple(pow(3, i, 257) - 1 for i in range(256))
_WIDEST_CALLABLE = 22


def _address(c: Builder, length: int, address_width: int | None) -> Wires:
    needed = index_width(length)
    if address_width is not None:
        within("address_width", address_width, needed, limits.WIDTH.most)
    return c.register("addr", address_width or needed)


def _words(table: Table, width: int | None) -> tuple[Words, int]:
    """The table and its word width, once every word is known to fit."""
    if not len(table):
        raise ToffolioError("the table is empty. Give it at least one word.")
    limits.TABLE.check(len(table), "the table")
    for i, word in enumerate(table):
        if word < 0:
            raise ToffolioError(
                f"table[{i}] is {brief(word)}, but words are unsigned. Add 2^width to it."
            )
        if width is not None and word.bit_length() > checked_width("width", width):
            raise ToffolioError(
                f"table[{i}] is {brief(word)}, which needs {word.bit_length()} bits, "
                f"but width is {width}. Raise width or leave it out."
            )
    limits.STORED_GATES.check(sum(map(int.bit_count, table)), "the table")
    return tuple(table), width or max(1, max(table).bit_length())


def _block(block: int | None, length: int) -> int | None:
    """A given block size, cut down to the table."""
    if block is None:
        return None
    if block < 1 or block & block - 1:
        raise ToffolioError(f"block is {brief(block)}. Use a power of two, or leave it out.")
    return min(block, block_sizes(length)[-1])


@entry(
    "b2u", examples=[{"size": 1}, {"size": 7}, {"size": 8}], showcase={"size": 256}, published=247
)
def _b2u(c: Builder, size: int) -> None:
    """Binary to one-hot, in place: unary = 1 << unary, for a value below size."""
    unary.binary_to_unary(c, c.register("unary", checked_width("size", size)))
    c.promise({"unary": "1 << unary"}, requires=[var("unary") < size])


@entry(
    "flip-selected",
    examples=[{"size": 1}, {"size": 5}, {"size": 4, "controlled": True}],
    showcase={"size": 256},
    published=254,
)
def _flip_selected(
    c: Builder, size: int, controlled: bool = False, address_width: int | None = None
) -> None:
    """data ^= 1 << addr, for addr below size, by unary iteration."""
    control = control_wire(c, controlled)
    addr = _address(c, checked_width("size", size), address_width)
    unary.flip_selected(c, addr, c.register("data", size), control)
    flipped = "data ^ control << addr" if controlled else "data ^ 1 << addr"
    c.promise({"data": flipped}, requires=[var("addr") < size])


@entry(
    "qrom",
    examples=[
        {"table": (5,)},
        {"table": _DIGITS},
        {"table": (1, 2, 7, 7, 0, 0), "controlled": True, "strict": True, "address_width": 4},
    ],
    showcase={"table": _BYTES},
    published=254,
)
def _qrom(
    c: Builder,
    table: Table,
    width: int | None = None,
    controlled: bool = False,
    strict: bool = False,
    address_width: int | None = None,
) -> None:
    """data ^= table[addr].

    addr must be below the table's length, unless strict=true makes higher addresses read 0.
    A run of 2^k equal words that starts at a multiple of 2^k costs as much as one word.
    """
    words, width = _words(table, width)
    control, addr = control_wire(c, controlled), _address(c, len(words), address_width)
    qrom(c, addr, c.register("data", width), control, table=words, strict=strict)
    word = lookup(words, var("addr"))
    c.promise(
        {"data": var("data") ^ (var("control") * word if controlled else word)},
        requires=[] if strict else [var("addr") < len(words)],
    )


def _padded(words: Words, addr: Wires, strict: bool) -> Words:
    """With `strict`, the table filled with zeros to every address."""
    if not strict:
        return words
    limits.TABLE.check(1 << len(addr), "a strict table")
    return words + (0,) * ((1 << len(addr)) - len(words))


@entry(
    "qroam",
    examples=[
        {"table": (5,)},
        {"table": _DIGITS, "block": 2},
        {"table": (3, 0, 2, 1, 1), "block": 4, "dirty": True, "strict": True},
    ],
    showcase={"table": _BYTES, "block": 4},
    published=64 + 24 + 32,
)
def _qroam(
    c: Builder,
    table: Table,
    width: int | None = None,
    block: int | None = None,
    dirty: bool = False,
    strict: bool = False,
    address_width: int | None = None,
) -> None:
    """out = table[addr], reading a block of words at a time.

    The block goes on clean ancillas or, with dirty=true, on a borrowed register. Its size is the
    cheapest that fits the workspace, unless given.
    """
    words, width = _words(table, width)
    addr, out = _address(c, len(words), address_width), c.register("out", width, role="zero")
    stored = _padded(words, addr, strict)
    room = limits.WIDTH.most if dirty else max(0, c.spare - index_width(len(stored)))
    size = _block(block, len(stored)) or best_block(len(stored), width, room, dirty=dirty)
    if dirty:
        borrowed = c.register("dirty", max(1, (size - 1) * width), role="dirty")
        dirty_qroam(c, addr, out, borrowed, stored, size)
    else:
        clean_qroam(c, addr, out, stored, size)
    c.promise({"out": lookup(words, var("addr"))}, requires=[var("addr") < len(stored)])


@entry(
    "unlookup",
    examples=[
        {"table": (5,)},
        {"table": _DIGITS},
        {"table": _DIGITS, "workspace": 3},
        {"table": _DIGITS, "block": 4, "dirty": True},
    ],
    showcase={"table": _BYTES},
    published=32,
)
def _unlookup(
    c: Builder,
    table: Table,
    width: int | None = None,
    block: int | None = None,
    dirty: bool = False,
    strict: bool = False,
    address_width: int | None = None,
) -> None:
    """data goes from table[addr] to 0, by measurement, and the phase is repaired."""
    words, width = _words(table, width)
    addr, data = _address(c, len(words), address_width), c.register("data", width)
    stored = _padded(words, addr, strict)
    size = _block(block, len(stored))
    size = size or best_repair_block(len(stored), c.spare, len(stored) if dirty else 0)
    unlookup(c, addr, data, stored, c.register("dirty", size, role="dirty") if dirty else (), size)
    c.promise(
        {"data": 0},
        starts={"data": lookup(words, var("addr"))},
        requires=[var("addr") < len(stored)],
    )


@entry(
    "function",
    examples=[
        {"f": "exp", "n": 1},
        {"f": "arcsin", "n": 5, "beta": 0.3, "bits": 4},
        {"f": "exp", "n": 8, "beta": 0.004, "bits": 9},
    ],
    showcase={"f": "arcsin", "n": 20, "beta": 1e-5},
    published=14**2 + 20,
)
def _function(
    c: Builder,
    f: Literal["exp", "arcsin", "gap-downhill", "gap-uphill", "gap-flip"] | RealFunction,
    n: int,
    beta: float = 1.0,
    bits: int = 7,
    error: float | None = None,
) -> None:
    """out is within error of f(z), piecewise linear, and monotone where f is.

    z is an n-bit integer, out has `bits` bits after the point, and error is 2^-bits unless given.
    With p = exp(-beta z), f is exp: p; arcsin: arcsin(sqrt(p)); gap-downhill: 1 / sqrt(1 + p);
    gap-uphill: p / sqrt(1 + p); gap-flip: sqrt(p / (1 + p)); or any Python function of z.
    """
    within("bits", bits, 1, 24)
    within("beta", beta, 0)
    error = 2.0**-bits if error is None else error
    within("error", error, 2.0 ** -(bits + 1))
    if isinstance(f, str):
        curve = function.built_in(f, beta)
    else:
        within("n", n, 1, _WIDEST_CALLABLE)
        curve = function.tabulated(f, n)
    found = fit([curve], checked_width("n", n), bits, error, tidy=True)
    z, signed = c.register("z", n), found.extremes()[0] < 0
    out = c.register("out", function.output_width(found), role="zero", signed=signed, point=bits)
    function.evaluate_into(c, z, out, found)
    c.promise(
        {"out": function.formula(found, var("z"))}, ensures=[function.near(curve, n, bits, error)]
    )


@entry(
    "uniform",
    examples=[{"size": 1}, {"size": 5}, {"size": 8}, {"size": 12}],
    showcase={"size": 1001},
    published=41,
)
def _uniform(c: Builder, size: int) -> None:
    """addr becomes the equal superposition of the values below size, and flag marks success.

    Two rotations make it exact, so the flag is always 1.
    """
    within("size", size, 1)
    addr = c.register("addr", index_width(size), role="zero")
    (flag,) = c.register("flag", 1, role="zero")
    uniform(c, addr, size)
    less_than_constant(c, addr, flag, k=size)
    chance = Quantity((var("addr") < size) & var("flag"), Fraction(1, size))
    c.promise(action=Distribution(chance))
