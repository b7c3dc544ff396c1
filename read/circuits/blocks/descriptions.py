"""Parses the lines that describe a file's blocks. One that is damaged is left out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ....netlist.contracts.expr import Expr
from ....netlist.errors import ToffolioError
from ....netlist.header import register_fields
from ....netlist.marks import BLOCK, SHARED, WHOLE, Ranges
from ....netlist.register import Register, Role
from ....netlist.structure import Assertion
from ..header import HeaderReader, json_in, typed

Fields = Mapping[str, Any]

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


def descriptions_in(lines: Sequence[str], whole: Circuit) -> dict[str, Description]:
    """By number, and by the name of their gate."""
    parser = _Parser(whole)
    for line in lines:
        with suppress(ToffolioError):
            parser.read(line)
    return parser.found


class _Parser:
    def __init__(self, whole: Circuit) -> None:
        self.found: dict[str, Description] = {}
        self._whole, self._ranges = whole, Ranges(len(whole.gates))
        self._shared: dict[str, Expr] = {}

    def read(self, line: str) -> None:
        word, _, rest = line.partition(" ")
        if word == SHARED:
            for name, text in typed(json_in(rest), dict).items():
                self._shared[name] = self._expression(text)
        elif word == BLOCK:
            number, _, text = rest.partition(" ")
            fields = typed(json_in(text), dict)
            block = Description("", self._whole.width)
            block = self._with_structure(block if number == WHOLE else self._block(fields), fields)
            self.found[number] = self.found[typed(fields.get("gate", number), str)] = block

    def _expression(self, text: object) -> Expr:
        return HeaderReader(self._shared).expression(text)

    def _block(self, fields: Fields) -> Description:
        name, width = typed(fields.get("name"), str), typed(fields.get("width"), int)
        if not 0 < width <= self._whole.width:
            raise ToffolioError("the block does not fit the circuit.")
        registers = self._registers(fields.get("registers", []), width)
        wires = [wire for each in registers for wire in each.wires]
        if len(set(wires)) < len(wires):
            raise ToffolioError("two registers share a wire.")
        contract = None
        if "contract" in fields:
            contract = self._contract(fields["contract"])
            contract.check_names(registers)
        inverse, twin = (
            str(typed(fields[key], int)) if key in fields else None for key in ("inverse", "twin")
        )
        return Description(name, width, registers, contract, inverse, twin)

    def _registers(self, value: object, width: int) -> tuple[Register, ...]:
        reader, wires = HeaderReader(), []
        for i, each in enumerate(typed(value, list)):
            fields = _PLAIN | typed(each, dict)
            wires.append(tuple(self._ranges.numbers(typed(fields.pop("wires", None), str), width)))
            reader.read("register", fields | {"id": str(i), "width": len(wires[-1])})
        registers = reader.finish().registers.values()
        if not all(wires) or any(each.role is Role.CLASSICAL for each in registers):
            raise ToffolioError("a register has no qubits.")
        return tuple(replace(each, wires=own) for each, own in zip(registers, wires, strict=True))

    def _contract(self, value: object) -> Contract:
        reader = HeaderReader(self._shared)
        for key, given in typed(value, dict).items():
            if key not in _CONTRACT_KEYS:
                raise ToffolioError("the contract has an unknown part.")
            for each in typed(given, list) if key in reader.listed else [given]:
                reader.read(key, each)
        return reader.contract()

    def _with_structure(self, block: Description, fields: Fields) -> Description:
        def listed(key: str, kind: type) -> list[Any]:
            return [typed(each, kind) for each in typed(fields.get(key, []), list)]

        def assertion(stated: Fields) -> Assertion:
            ghosts = typed(stated.get("ghosts"), dict)
            return Assertion(
                self._expression(stated.get("condition")),
                self._registers(stated.get("words"), block.width),
                {name: self._expression(text) for name, text in ghosts.items()},
            )

        conjugations = [[typed(at, int) for at in each] for each in listed("conjugations", list)]
        return replace(
            block,
            gates=typed(fields.get("gates"), int),
            ands=self._ranges.numbers(typed(fields.get("ands"), str), len(self._whole.gates)),
            conjugations=[each for each in conjugations if len(each) == 4],
            assertions=[
                (typed(each.get("at"), int), assertion(each)) for each in listed("assertions", dict)
            ],
            invariants=[
                (typed(each.get("at"), int), typed(each.get("until"), int), assertion(each))
                for each in listed("invariants", dict)
            ],
        )
