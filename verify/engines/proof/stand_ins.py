"""Which blocks can stand in for their gates, and what must be proved for each to do so."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr, constant, var
from ....netlist.register import Register
from ...claims.claim import Claim
from ...inputs.legal import contract_of
from ..mirrors import Undoes

_MOST_OF_THE_GATES = Fraction(9, 10)
"""A block with more of a circuit's gates than this is opened: its lemma would be the same task."""


@dataclass(frozen=True)
class StandIn:
    """A block has the same gates as `source`, which has a contract, or has them in reverse."""

    source: Circuit
    is_reversed: bool = False
    unknown: frozenset[str] = frozenset()
    """The registers to which the contract gives no value: garbage, or those that it only bounds."""


def stand_ins(circuit: Circuit) -> dict[Circuit, StandIn]:
    """The blocks under a circuit that can stand in."""
    undoes = Undoes()

    def stand_in(block: Circuit) -> StandIn | None:
        if (unknown := open_results(block)) is not None:
            return StandIn(block, unknown=unknown)
        origin = block.origin and (block.origin.twin or block.origin)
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


def open_results(block: Circuit) -> frozenset[str] | None:
    """The registers whose final value its contract leaves open. None if it has none on bits."""
    if block.contract is None or block.contract.action:
        return None
    known = {each.name for each in Claim(block).compared}
    return frozenset(each.name for each in block.registers) - known


def required_start(contract: Contract, register: Register) -> Expr | None:
    """What a register must hold at a call, unless it is free."""
    return contract.starts.get(register.name, constant(0) if register.starts_at_zero else None)


def guess_start(contract: Contract, register: Register) -> Expr | None:
    """What a register held before a block, from the values after it: right for += and ^=."""
    start, end = required_start(contract, register), contract.outputs.get(register.name)
    if end is None:
        return None
    if start is not None:
        return start
    return end if end.op == "xor" else 2 * var(register.name) - end
