"""Groups the wires of a circuit into the registers that `--register` names."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioError, brief, unknown
from ...netlist.provenance import Reading
from ...netlist.register import Register, Role, Wire, Wires

_PART = re.compile(r"\s*([^\s,\[\]]*)\s*(?:\[([^\]]*)\])?\s*(?:,|\Z)")
_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?")


def regrouped(circuit: Circuit, texts: Sequence[str], kept: Collection[str]) -> Circuit:
    """The circuit with the registers in `texts`, and no contract.

    Other wires become ancillas, unless their register is among `kept`, or the file itself says
    that they do not start and end at 0.
    """
    reading = circuit.reading or Reading()
    own = range(circuit.width - len(reading.scratch))
    groups: dict[str, Wires] = {"": own, "q": own, "anc": [w for w in circuit.ancillas if w in own]}
    groups |= {each.name: each.wires for each in circuit.registers}
    start = {wire: each.role for each in circuit.registers for wire in each.wires}
    chosen: dict[str, Register] = {}
    used: set[Wire] = set()
    for text in texts:
        name, _, selection = (part.strip() for part in text.partition("="))
        if not name or not selection:
            raise ToffolioError(f"cannot read the register {brief(text)}. Write 'a=q[0..3]'.")
        if name in chosen:
            raise ToffolioError(f"there are two registers called {name}. Rename one.")
        wires = []
        for wire in _selected(selection, groups):
            if wire in used:
                raise ToffolioError(
                    f"{circuit.labels[wire]} is given twice, the second time in {name}. "
                    "Put each wire in one register."
                )
            used.add(wire)
            wires.append(wire)
        if not wires:
            raise ToffolioError(f"{brief(selection)} has no wires. Give {name} at least one.")
        roles = {start.get(wire, Role.INPUT) for wire in wires}
        chosen[name] = Register(name, tuple(wires), roles.pop() if len(roles) == 1 else Role.INPUT)
    for each in circuit.registers:
        rest = replace(each, wires=tuple(wire for wire in each.wires if wire not in used))
        stays = each.name in kept or each.is_discarded or set(rest.wires) & set(reading.ones)
        if rest.wires and each.name not in chosen and stays:
            chosen[each.name] = rest
    return replace(circuit, registers=tuple(chosen.values()), contract=None)


def _selected(text: str, groups: Mapping[str, Wires]) -> Iterator[Wire]:
    position = 0
    while position < len(text):
        part = _PART.match(text, position)
        if not part or not (part[1] or part[2]):
            raise ToffolioError(f"cannot read the wires {brief(text)}. Write q[0..3] or q[1,3,6].")
        position = part.end()
        if part[1] not in groups:
            raise unknown("register", part[1], filter(None, groups))
        wires = groups[part[1]]
        if part[2] is None:
            yield from wires
            continue
        for item in part[2].split(","):
            if not (ends := _RANGE.fullmatch(item)):
                raise ToffolioError(
                    f"{brief(item)} is no index. Write a number, or a range such as 0..3."
                )
            first, last = int(ends[1]), int(ends[2] or ends[1])
            if max(first, last) >= len(wires):
                raise ToffolioError(
                    f"{part[1]}[{max(first, last)}] is out of range. Use 0 to {len(wires) - 1}."
                )
            step = 1 if first <= last else -1
            yield from (wires[i] for i in range(first, last + step, step))
