"""The lines below a file's header, which state each of its blocks once."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..netlist.circuit import Circuit
from ..netlist.contracts.expr import Expr, names
from ..netlist.contracts.syntax import show
from ..netlist.gates import GATE, Gate
from ..netlist.header import as_json, contract_object, name_shared_parts, register_fields
from ..netlist.marks import BLOCK, SHARED, ranges_of
from ..netlist.register import Register
from ..netlist.structure import Assertion
from .outline import Outline, offsets_of

Fields = dict[str, Any]
Text = Callable[[Expr], str]


def block_lines(
    outline: Outline, places: NDArray[np.int32], gates: Mapping[Circuit, str]
) -> Iterator[str]:
    """The lines without comment signs. `gates` names the blocks that the file defines as gates."""
    whole, *blocks = outline.numbers
    roots = [expr for each in blocks if each.contract for expr in each.contract.expressions()]
    taken = {register.name for each in outline.numbers for register in each.registers}
    for assertion in (found for each in outline.numbers for found in _assertions_of(each)):
        roots += [assertion.condition, *assertion.ghosts.values()]
        taken |= {*assertion.ghosts, *names("var", assertion.condition)}
    definitions, shortened = name_shared_parts(roots, taken)

    def text(expr: Expr) -> str:
        return show(shortened[expr])

    for name, expr in definitions.items():
        yield f"{SHARED} {as_json({name: show(expr)})}"
    for block, number in outline.numbers.items():
        fields: Fields = {}
        if block is not whole:
            fields = _interface(block, outline, text) | {"gate": gates.get(block)}
        fields |= _structure(block, text, places if block is whole else np.arange(block.width))
        fields = {key: value for key, value in fields.items() if value not in (None, [])}
        if fields or blocks:
            fields |= {"ands": _ands(block) if outline.lists_ands else "", "gates": block.size}
            yield f"{BLOCK} {number} {as_json(fields)}"


def _assertions_of(block: Circuit) -> Iterator[Assertion]:
    yield from (assertion for _, assertion in block.gates.assertions)
    yield from (call.invariant for call in block.calls if call.invariant)


def _interface(block: Circuit, outline: Outline, text: Text) -> Fields:
    """What a caller sees. An inverse without a contract has the registers of its origin."""
    origin = outline.inverse_of.get(block)
    fields: Fields = {"name": block.name, "width": block.width}
    if origin in outline.numbers:
        fields["inverse"] = outline.numbers[origin]
    if block.twin in outline.numbers:
        fields["twin"] = outline.numbers[block.twin]
    if block.contract or "inverse" not in fields:
        fields["registers"] = [_register(each, np.arange(block.width)) for each in block.registers]
    if block.contract:
        fields["contract"] = contract_object(block.contract, text)
    return fields


def _structure(block: Circuit, text: Text, places: NDArray[np.integer]) -> Fields:
    """What a proof uses besides the gates. A place is the number of gates before it."""
    offsets = offsets_of(block)
    rows = np.flatnonzero(block.gates.ops[:, GATE] == Gate.CALL).tolist()

    def stated(assertion: Assertion) -> Fields:
        return {
            "condition": text(assertion.condition),
            "words": [_register(each, places) for each in assertion.words],
            "ghosts": {name: text(value) for name, value in assertion.ghosts.items()},
        }

    return {
        "conjugations": [offsets[[*each, each.end]].tolist() for each in block.gates.conjugations],
        "assertions": [
            {"at": int(offsets[row]), **stated(each)} for row, each in block.gates.assertions
        ],
        "invariants": [
            {"at": int(offsets[row]), "until": int(offsets[row + 1]), **stated(call.invariant)}
            for row, call in zip(rows, block.calls, strict=True)
            if call.invariant
        ],
    }


def _register(register: Register, places: NDArray[np.integer]) -> Fields:
    """It leaves out what is as in a plain input."""
    plain = register_fields(Register("", register.wires))
    fields = {key: value for key, value in register_fields(register).items() if value != plain[key]}
    return {"name": register.name, "wires": ranges_of(places[list(register.wires)]), **fields}


def _ands(block: Circuit) -> str:
    """Which of the block's own gates that are written as ccx are ANDs."""
    kinds = block.gates.ops[:, GATE]
    return ranges_of(np.flatnonzero(kinds[(kinds == Gate.CCX) | (kinds == Gate.AND)] == Gate.AND))
