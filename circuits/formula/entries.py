"""A user's own formula as a circuit, from the catalogue or inside a Builder."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...netlist.building.builder import Builder
from ...netlist.contracts.expr import Expr, names
from ...netlist.contracts.specs import Spec, parse_spec
from ...netlist.contracts.syntax import Formula, expression, parse
from ...netlist.errors import ToffolioError, brief
from ...netlist.register import Register, Role, Wires
from ..registry import checked_width, entry
from .evaluation import held_on_wires
from .lowering import Lowering
from .permutations import Map, range_of
from .updates import Update, apply_updates

_LISTED = re.compile(r"\s*([^\W\d]\w*)\s*:\s*(s?)([0-9]{1,9})\s*")


def listed_registers(text: str) -> dict[str, Register]:
    """The registers of text such as "a:16,b:s8", where s means signed."""
    registers: dict[str, Register] = {}
    for part in re.split("[,;]", text):
        if not (match := _LISTED.fullmatch(part)):
            raise ToffolioError(
                f"cannot read the register {brief(part)}. Write a:16, or a:s16 for a signed one."
            )
        name, signed, width = match.groups()
        if name in registers:
            raise ToffolioError(f"there are two registers called {name}. Rename one.")
        wires = range(checked_width(f"the width of {name}", int(width)))
        registers[name] = Register(name, wires, signed=bool(signed))
    return registers


@entry(
    "formula",
    examples=[
        {"spec": "b, carry = a + b", "registers": "a:3,b:3"},
        {"sign": "a * a > b", "registers": "a:s3,b:3"},
        {"spec": "flag ^= a*b + c < d", "registers": "a:2,b:2,c:2,d:4,flag:1"},
    ],
    showcase={"spec": "flag ^= a*b + c < d", "registers": "a:16,b:16,c:16,d:32,flag:1"},
)
def formula(c: Builder, registers: str, spec: str | None = None, sign: str | None = None) -> None:
    """A circuit for your own spec, such as 'flag ^= a*b + c < d', which is also its contract.

    registers=a:16,b:s16 gives the widths, where s means signed. A result that is not listed starts
    at zero and gets the width that it needs. Semicolons separate several specs. sign=EXPR negates
    the amplitude where EXPR is odd.
    """
    specs = [parse_spec(text) for text in (spec or "").split(";") if text.strip()]
    specs += [] if sign is None else [Spec((), parse(sign))]
    if not specs:
        raise ToffolioError("there is nothing to compute. Add spec='out = a * b' or sign='a < b'.")
    listed = listed_registers(registers)
    known = listed | _results(specs, listed)
    t = Lowering({name: range_of(register) for name, register in known.items()})
    terms = t.each([each.value for each in specs])
    outputs: dict[str, Expr] = {}
    for each, term in zip(specs, terms, strict=True):
        if each.targets and (name := each.targets[-1]) not in listed:
            width = max(1, term.width - sum(len(known[other]) for other in each.targets[:-1]))
            known[name] = Register(name, range(width), Role.ZERO, term.signed)
        outputs.update(each.outputs([known[name] for name in each.targets]))
    wires = {n: c.register(n, len(r), role=r.role, signed=r.signed) for n, r in known.items()}
    updates = [Update(each.targets, term) for each, term in zip(specs, terms, strict=True)]
    apply_updates(c, wires, Map(outputs, known), updates, t)
    c.promise(outputs, sign=None if sign is None else specs[-1].value)


def _results(specs: Sequence[Spec], listed: Mapping[str, Register]) -> dict[str, Register]:
    """The targets that start at zero: those that are not listed, and those that nothing reads."""
    read = {spec: names("var", spec.value) for spec in specs}
    targets = [(name, spec) for spec in specs for name in spec.targets]
    results = {}
    for name, spec in targets:
        if sum(other == name for other, _ in targets) > 1:
            raise ToffolioError(f"{name} is given two specs. Keep one.")
        if name in listed:
            if not any(name in each for each in read.values()):
                results[name] = replace(listed[name], role=Role.ZERO)
        elif not name.isidentifier():
            raise ToffolioError(f"{brief(name)} is no name for a register. Write 'out = a * b'.")
        elif name != spec.targets[-1]:
            raise ToffolioError(
                f"{name} shares a value, so it needs a width. List it in registers."
            )
        elif any(name in read[other] for other in specs if other is not spec):
            raise ToffolioError(
                f"another spec reads {name}, which starts at 0: every spec reads the registers as "
                "they were before the circuit. Write out its expression there; it is computed once."
            )
        else:
            results[name] = Register(name, (), Role.ZERO)
    return results


def compute(
    c: Builder, expr: Formula, wires: Mapping[str, Wires] | None = None, *, width: int | None = None
) -> Wires:
    """New wires that hold an expression, low bit first: `with c.computed(compute, "a*b") as w:`.

    It reads the builder's registers, and any `wires` that are given a name, as unsigned numbers.
    The block must leave those as it found them. Without `width` there are as many wires as the
    value needs, in two's complement if it may be negative.
    """
    registers = {each.name: each for each in c.registers}
    registers |= {name: Register(name, tuple(each)) for name, each in (wires or {}).items()}
    term = Lowering({name: (r.lowest, r.highest) for name, r in registers.items()})(
        expression(expr)
    )
    width = term.width if width is None else checked_width("width", width)
    inputs = {name: register.wires for name, register in registers.items()}
    return held_on_wires(c, inputs, term, width)
