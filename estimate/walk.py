"""Runs the kernel over a circuit: gate by gate where that is affordable, else block by block."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..netlist import limits
from ..netlist.circuit import Circuit
from ..netlist.gates import TOFFOLIS, Gate
from ..netlist.kernels.allowance import Allowance
from ..netlist.kernels.jit import jit
from . import kernel
from .kernel import Floats, Rules, new_scratch
from .tree import Tree, tree_of

AFFORDABLE = 10**8
"""The rows and call wires that one walk may visit."""
MOST_GATES = 2**48
"""Past this, floating point would lose single gates."""
_WORTH_COMPILING = 20_000
PLAINLY = Allowance(1.0)
"""A sweep or a search for factories makes hundreds of walks, each of them small."""
_ROW_SECONDS = 5e-6
_LOG_COLUMNS = 5
_TREES: WeakKeyDictionary[Circuit, Tree] = WeakKeyDictionary()


@dataclass(frozen=True)
class Cost:
    """A gate acts in `rounds`, each of which takes `states` and then lasts `duration`."""

    duration: float
    states: int = 0
    rounds: int = 1


@dataclass(frozen=True)
class Walk:
    """When the last gate ends, how many batches had arrived, and how often a gate waited."""

    end: float
    batches: float
    stalls: float
    is_exact: bool
    """If not, large blocks were placed whole, and `end` is an upper bound."""
    hot: int = 0
    """The most wires that are out of cold storage at once, if the rules have them counted."""


def rules(costs: Mapping[Gate, Cost], batch: int = 0, buffer: int = 0, fans: bool = False) -> Rules:
    """Costs as the kernel reads them. Gates without one are free, but still order the others."""
    each = [costs.get(gate, Cost(0, rounds=0)) for gate in Gate]
    return Rules(
        np.array([cost.duration for cost in each], np.float64),
        np.array([cost.rounds for cost in each], np.int64),
        np.array([cost.states for cost in each], np.int64),
        batch,
        buffer,
        fans,
    )


def walk(circuit: Circuit, given: Rules, repeat: int = 1) -> Walk:
    """Place the gates of the circuit, run `repeat` times."""
    tree = _tree(circuit, repeat)
    closed = _closed(tree)
    summaries = np.zeros((len(closed), 3))
    place = _place(tree.work[-1] * given.rounds.max())
    no_log = np.empty((0, _LOG_COLUMNS))
    for block in np.flatnonzero(closed).tolist():
        own = given if block == len(closed) - 1 else given._replace(tick=0.0)
        place(tree, block, own, closed, summaries, scratch := new_scratch(tree, block, own), no_log)
    end, batches, stalls = summaries[-1].tolist()
    hot = int(scratch.arrivals.cumsum().max(initial=0))
    return Walk(end, batches, stalls, not closed[:-1].any(), hot)


def depths(circuit: Circuit) -> tuple[int, int, bool]:
    """The most gates and the most Toffolis on one chain, and whether those are exact."""
    if circuit.size > MOST_GATES:
        return circuit.size, circuit.toffolis, False
    tree = _tree(circuit, 1)
    closed = _closed(tree)
    if tree.work[-1] > _WORTH_COMPILING:
        from .chains import longest_chains

        depth, toffoli_depth = longest_chains(tree, closed)
    else:
        costs = (rules(dict.fromkeys(gates, Cost(1))) for gates in (Gate, TOFFOLIS))
        depth, toffoli_depth = (round(walk(circuit, each).end) for each in costs)
    return depth, toffoli_depth, not closed[:-1].any()


def most_hot(circuit: Circuit, given: Rules, repeat: int, move: float) -> int:
    """The most wires at once that are in use, or within the time `move` of a use."""
    span = walk(circuit, given, repeat).end + 2 * move
    if not span:
        return circuit.width
    return walk(circuit, given._replace(move=float(move), tick=span / kernel.TICKS), repeat).hot


def trace(circuit: Circuit, given: Rules, repeat: int, most: int) -> Floats:
    """Gate, target, ready, start and end of the first rounds that take time, `most` at most."""
    timed = sum(given.rounds[gate].item() * count for gate, count in circuit.tally.items())
    limits.EXPANDED_GATES.check(circuit.size * most // max(timed, most), circuit.name)
    tree = _tree(circuit, repeat)
    blocks = len(tree.work)
    log = np.empty((most, _LOG_COLUMNS))
    closed, summaries = np.zeros(blocks, np.bool_), np.zeros((blocks, 3))
    place, scratch = _place(tree.work[-1]), new_scratch(tree, blocks - 1, given)
    return log[: place(tree, blocks - 1, given, closed, summaries, scratch, log)]


def _tree(circuit: Circuit, repeat: int) -> Tree:
    if repeat != 1:
        return tree_of(circuit, repeat)
    if circuit not in _TREES:
        _TREES[circuit] = tree_of(circuit)
    return _TREES[circuit]


def _closed(tree: Tree) -> NDArray[np.bool_]:
    """The blocks to walk once and then place whole: the root, and as few more as is affordable."""
    calls = np.diff(tree.first_call)
    largest_open = tree.work[-1] if tree.work[-1] <= AFFORDABLE else AFFORDABLE / 4
    while True:
        closed = tree.work > largest_open
        closed[-1] = True
        entered = tree.callees[np.repeat(closed, calls) & ~closed[tree.callees]]
        if tree.work[entered].sum() <= AFFORDABLE:
            return closed
        largest_open /= 2


def _place(work: float) -> Callable[..., int]:
    return kernel.place if PLAINLY.covers(work * _ROW_SECONDS) else jit(kernel.place)
