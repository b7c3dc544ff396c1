"""Proposes the blocks whose contracts stand in for their gates in a proof."""

from dataclasses import replace
from fractions import Fraction

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.mirrors import Undoes
from ...trusted.calls import StandIn, guess_start, open_results
from ...trusted.spans import contract_of

_MOST_OF_THE_GATES = Fraction(9, 10)
"""A block with more of a circuit's gates than this is opened: its lemma would be the same task."""


def stand_ins(circuit: Circuit, undoes: Undoes | None = None) -> dict[Circuit, StandIn]:
    """The blocks under a circuit that can stand in."""
    undoes = Undoes() if undoes is None else undoes

    def stand_in(block: Circuit) -> StandIn | None:
        if (unknown := open_results(block)) is not None:
            return StandIn(block, unknown=unknown)
        origin = (
            (block.origin.twin or block.origin) if block.origin else block.provenance.inverse_of
        )
        if origin is None or (unknown := open_results(origin)) is None:
            return None
        if undoes[block, origin]:
            return StandIn(origin, is_reversed=True, unknown=unknown)
        # Parts of it are undone by measurement, so it needs a contract and a proof of its own.
        contract = contract_of(origin)
        if unknown or contract.requires or contract.starts or block.registers != origin.registers:
            return None
        guesses = ((each.name, guess_start(contract, each)) for each in origin.registers)
        outputs = {name: guess for name, guess in guesses if guess is not None}
        source = replace(block, contract=Contract(outputs))
        return None if open_results(source) else StandIn(source)

    most = _MOST_OF_THE_GATES * int(circuit.size)
    small = (each for each in circuit.blocks() if int(each.size) < most)
    return {block: found for block in small if (found := stand_in(block))}
