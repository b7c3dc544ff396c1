"""Parses the lines that describe a file's blocks. One that is damaged is left out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr
from ....netlist.errors import ToffolioError
from ....netlist.header import register_fields
from ....netlist.marks import BLOCK, SHARED, WHOLE, numbers_in
from ....netlist.register import Register, Role
from ....netlist.structure import Assertion
from ..header import HeaderReader, json_in, typed

_PLAIN = register_fields(Register("", ()))
_CONTRACT_KEYS = {"requires", "start", "output", "ensures", "sign", "action", "value"}


@dataclass(frozen=True, eq=False)
class Description:
    """What a file says of a block. A place is the number of gates before it, calls expanded."""

    name: str
    width: int = 0
    registers: tuple[Register, ...] = ()
    contract: Contract | None = None
    inverse: str | None = None
    """The block that it is the inverse of."""
    twin: str | None = None
    """For a block that measures: the one without measurements, which its inverse mirrors."""
    gates: int | None = None
    """How many there are in a call that has not been edited."""
    ands: Sequence[int] | None = None
    """Which of its own gates that are written as ccx are ANDs."""
    conjugations: Sequence[Sequence[int]] = ()
    """The places where the computing starts and stops, and those of the undoing."""
    assertions: Sequence[tuple[int, Assertion]] = ()
    invariants: Sequence[tuple[int, int, Assertion]] = ()
    """With the places where the loop starts and stops."""


def descriptions_in(
    lines: Sequence[str], registers: Sequence[Register], width: int, rows: int
) -> dict[str, Description]:
    """By number, and by the name of their gate. The other arguments are the whole circuit's."""
    shared: dict[str, Expr] = {}
    found: dict[str, Description] = {}
    for line in lines:
        word, _, rest = line.partition(" ")
        with suppress(ToffolioError):
            if word == SHARED:
                for name, text in typed(json_in(rest), dict).items():
                    shared[name] = HeaderReader(shared).expression(text)
            elif word == BLOCK:
                number, _, text = rest.partition(" ")
                fields = typed(json_in(text), dict)
                block = Description("", width, tuple(registers))
                if number != WHOLE:
                    block = _interface(fields, shared, width)
                found[number] = _with_structure(block, fields, shared, rows)
                found[typed(fields.get("gate", number), str)] = found[number]
    return found


def _interface(fields: Mapping[str, Any], shared: dict[str, Expr], most: int) -> Description:
    name, width = typed(fields.get("name"), str), typed(fields.get("width"), int)
    if not 0 < width <= most:
        raise ToffolioError("the block does not fit the circuit.")
    registers = _registers(fields.get("registers", []), width)
    contract = None
    if "contract" in fields:
        contract = _contract(fields["contract"], shared)
        contract.check_names(registers)
    inverse, twin = (
        str(typed(fields[key], int)) if key in fields else None for key in ("inverse", "twin")
    )
    return Description(name, width, registers, contract, inverse, twin)


def _registers(value: object, width: int, *, may_overlap: bool = False) -> tuple[Register, ...]:
    reader, wires = HeaderReader(), []
    for i, each in enumerate(typed(value, list)):
        fields = _PLAIN | typed(each, dict)
        wires.append(tuple(numbers_in(typed(fields.pop("wires", None), str), width)))
        reader.read("register", fields | {"id": str(i), "width": len(wires[-1])})
    unplaced = reader.finish().registers.values()
    registers = tuple(replace(each, wires=own) for each, own in zip(unplaced, wires, strict=True))
    if not all(wires) or any(each.role is Role.CLASSICAL for each in registers):
        raise ToffolioError("a register has no qubits.")
    if not may_overlap and len(set[int]().union(*wires)) < sum(map(len, wires)):
        raise ToffolioError("two registers share a wire.")
    return registers


def _contract(value: object, shared: dict[str, Expr]) -> Contract:
    reader = HeaderReader(shared)
    for key, given in typed(value, dict).items():
        if key not in _CONTRACT_KEYS:
            raise ToffolioError("the contract has an unknown part.")
        for each in typed(given, list) if key in reader.listed else [given]:
            reader.read(key, each)
    return reader.contract()


def _with_structure(
    block: Description, fields: Mapping[str, Any], shared: dict[str, Expr], rows: int
) -> Description:
    def assertion(stated: Mapping[str, Any]) -> Assertion:
        expression = HeaderReader(shared).expression
        ghosts = typed(stated.get("ghosts"), dict)
        return Assertion(
            expression(stated.get("condition")),
            _registers(stated.get("words"), block.width, may_overlap=True),
            {name: expression(text) for name, text in ghosts.items()},
        )

    def listed(key: str, kind: type) -> list[Any]:
        return [typed(each, kind) for each in typed(fields.get(key, []), list)]

    conjugations = [[typed(place, int) for place in each] for each in listed("conjugations", list)]
    return replace(
        block,
        gates=typed(fields.get("gates"), int),
        ands=numbers_in(typed(fields.get("ands"), str), rows),
        conjugations=[each for each in conjugations if len(each) == 4],
        assertions=[
            (typed(each.get("at"), int), assertion(each)) for each in listed("assertions", dict)
        ],
        invariants=[
            (typed(each.get("at"), int), typed(each.get("until"), int), assertion(each))
            for each in listed("invariants", dict)
        ],
    )
