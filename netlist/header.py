"""The comment header in which a written file carries its registers and its contract.

Each line is a key and a JSON value, so no name can end the comment and reading runs no code:

    // toffolio-format 3
    // title "add n=4"
    // register {"id": "a", "name": "a", "width": 4, "role": "input", "signed": false, "point": 0}
    // contract true
    // output {"b": "a + b"}
    // end

`id` is what the file's own statements call the register. `marks.py` has the lines below.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .circuit import Circuit
from .contracts.contract import Action, Contract, Quantity
from .contracts.expr import Expr, nodes, var
from .contracts.syntax import show
from .gates import TOFFOLIS, Gate
from .register import Register

VERSION = 3
"""The format that is written. Each format only adds to the one before, so one reader takes all."""
END_OF_PREPARATION = "end of preparation"
"""The comment below the gates that set the inputs. The contract starts there."""
MARKS = {gate: gate.name.lower() for gate in (*TOFFOLIS, Gate.SWAP, Gate.UNAND)}
"""The comment above a gate that is written as several, so that it reads back as one."""
ROTATION, END_OF_ROTATION = "rotation by", "end of rotation"
"""The comments around a synthesised rotation. Its angle follows the first."""
BITS_SUFFIX = "_bits"
"""After a register's `id`, this names the bits that it is measured into at the end."""

REGISTER_FIELDS = {"id": str, "name": str, "width": int, "role": str, "signed": bool, "point": int}
_SMALLEST_SHARED = 6
_DEEPEST_WRITTEN = 40


@dataclass(frozen=True)
class Header:
    """What a file says of itself. A register's wires count its own bits, from 0."""

    title: str
    registers: Mapping[str, Register]
    """By the name that the file's statements use."""
    contract: Contract | None
    prepared: bool
    """Whether the first gates, down to END_OF_PREPARATION, only set the inputs."""
    packed: str | None = None
    """The file's one register, if it holds all of these in order, and then the ancillas."""
    tolerance: float = 0.0
    """How far the synthesised rotations, together, are at most from the exact ones."""
    block_lines: Sequence[str] = ()
    """The comments below its end that describe blocks, just as they stand."""


def header_lines(
    circuit: Circuit,
    identifiers: Sequence[str],
    prepared: bool = False,
    packed: str | None = None,
    tolerance: float = 0.0,
) -> list[str]:
    """The header without comment signs, for a file that calls the registers `identifiers`."""
    entries: list[tuple[str, object]] = [("toffolio-format", VERSION), ("title", circuit.name)]
    for identifier, each in zip(identifiers, circuit.registers, strict=True):
        entries.append(("register", {"id": identifier, **register_fields(each)}))
    if packed:
        entries.append(("packed", packed))
    if tolerance:
        entries.append(("tolerance", tolerance))
    if prepared:
        entries.append(("prepared", True))
    if circuit.contract is not None:
        entries.extend(_whole_contract(circuit.contract, circuit.registers))
    return [*(f"{key} {as_json(value)}" for key, value in entries), "end"]


def contract_fields(circuit: Circuit) -> dict[str, Any]:
    """Its registers and contract as one JSON object, in the words of the header."""
    fields: dict[str, Any] = {"registers": list(map(register_fields, circuit.registers))}
    if circuit.contract:
        fields |= _as_object(_whole_contract(circuit.contract, circuit.registers))
    return dict(json.loads(as_json(fields)))


def contract_object(contract: Contract, text: Callable[[Expr], str]) -> dict[str, Any]:
    """A contract as one JSON object, with each expression as its `text`."""
    return _as_object(_contract_entries(contract, text))


def _as_object(entries: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in entries:
        if key in ("requires", "ensures"):
            fields.setdefault(key, []).append(value)
        elif key in ("let", "start", "output"):
            fields.setdefault(key, {}).update(value)
        elif key != "contract":
            fields[key] = value
    return fields


def register_fields(register: Register) -> dict[str, object]:
    """What the header says of a register."""
    return {
        "name": register.name,
        "width": len(register),
        "role": register.role.value,
        "signed": bool(register.signed),
        "point": register.point,
    }


def as_json(value: object) -> str:
    """One line of ASCII, with nothing that a tool could take for a block comment."""
    return json.dumps(value, default=float).replace("*/", r"*\/").replace("/*", r"/\u002a")


def _whole_contract(
    contract: Contract, registers: Sequence[Register]
) -> Iterator[tuple[str, object]]:
    taken = [register.name for register in registers]
    definitions, shortened = name_shared_parts(contract.expressions(), taken)
    yield "contract", True
    yield from (("let", {name: show(expr)}) for name, expr in definitions.items())
    yield from _contract_entries(contract, lambda expr: show(shortened[expr]))


def _contract_entries(
    contract: Contract, text: Callable[[Expr], str]
) -> Iterator[tuple[str, object]]:
    def quantity(each: Quantity) -> object:
        return {"expr": text(each.expr), "scale": str(Fraction(each.scale)), "error": each.error}

    def action(each: Action) -> object:
        steps = [{**vars(step), "action": action(step.action)} for step in each.steps]
        return {
            "kind": each.kind,
            "energy": quantity(each.energy) if each.energy else None,
            "parameters": dict(each.parameters),
            "tolerance": each.tolerance,
        } | ({"steps": steps} if steps else {})

    yield from (("requires", text(expr)) for expr in contract.requires)
    yield from (("start", {name: text(expr)}) for name, expr in contract.starts.items())
    yield from (("output", {name: text(expr)}) for name, expr in contract.outputs.items())
    yield from (("ensures", text(expr)) for expr in contract.ensures)
    if contract.sign is not None:
        yield "sign", text(contract.sign)
    if contract.action:
        yield "action", action(contract.action)
    if contract.value:
        yield "value", quantity(contract.value)


def name_shared_parts(
    roots: Sequence[Expr], taken: Collection[str]
) -> tuple[dict[str, Expr], dict[Expr, Expr]]:
    """Definitions of the parts that recur or lie deep, and each node in terms of them.

    Without them, text can be exponentially longer than its expression, or too deep to parse.
    """
    prefix = "t"
    while any(re.fullmatch(rf"{prefix}\d+", name) for name in taken):
        prefix += "_"
    ordered = nodes(*roots)
    uses = dict.fromkeys(ordered, 0)
    for expr in [*roots, *(arg for each in ordered for arg in each.args)]:
        uses[expr] += 1
    definitions: dict[str, Expr] = {}
    shortened: dict[Expr, Expr] = {}
    size: dict[Expr, int] = {}
    depth: dict[Expr, int] = {}
    for expr in ordered:
        shortened[expr] = Expr(expr.op, tuple(shortened[arg] for arg in expr.args), expr.data)
        own = len(expr.data) if expr.op == "lookup" else 1
        size[expr] = own + sum(size[arg] for arg in expr.args)
        depth[expr] = 1 + max((depth[arg] for arg in expr.args), default=0)
        if (uses[expr] > 1 and size[expr] >= _SMALLEST_SHARED) or depth[expr] > _DEEPEST_WRITTEN:
            name = f"{prefix}{len(definitions)}"
            definitions[name], shortened[expr] = shortened[expr], var(name)
            size[expr] = depth[expr] = 1
    return definitions, shortened
