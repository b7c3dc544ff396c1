"""A circuit's gates, qubits and depths, and the graphs of its blocks and gates."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..estimate import counts, graphs
from ..estimate.breakdown import BreakdownRow, breakdown as tree_of_blocks
from ..estimate.counts import Counts
from ..netlist.display import Rows
from ..netlist.progress import tell
from ..read.circuits.blocks.tree import with_blocks
from ..read.circuits.passes.counted import as_counted
from ..verify.engines.lifting.paths import lifted_toffolis
from .targets import Target, load

if TYPE_CHECKING:
    from networkx import DiGraph


def count(target: Target, *, depth: bool = True) -> Counts:
    """Gates, qubits and depths. `depth=False` skips the depths, which take the most time."""
    given = load(target)
    circuit = as_counted(given)
    tell("counting")
    found = replace(counts.count(circuit, depth=depth), lifted_toffoli=lifted_toffolis(circuit))
    if given.has_arguments or given.classical:
        return replace(found, clifford_is_exact=False, depth_is_exact=False)
    return found


def breakdown(target: Target) -> Rows[BreakdownRow]:
    """Where the Toffolis go: a row for the circuit, then one for each block under its caller.

    Blocks without Toffolis are left out. One with under 0.1% of them is not broken down further.
    """
    return tree_of_blocks(with_blocks(as_counted(load(target))))


def call_graph(target: Target) -> "DiGraph":
    """A NetworkX graph with a node for each distinct block, and edges that count `calls`."""
    return graphs.call_graph(with_blocks(load(target)))


def dependency_graph(target: Target) -> "DiGraph":
    """A NetworkX graph with a node for each gate, and edges from the gates that it must follow."""
    return graphs.dependency_graph(load(target))
