"""Lines up two circuits, so that they can run on the same inputs and be compared."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...netlist.circuit import Circuit
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import Expr, as_signed, substitute, var
from ...netlist.errors import ToffolioError
from ...netlist.gates import COLUMNS, NONE, Gate, Gates, join
from ...netlist.register import Register, Role, Wire
from ..trusted.spans import contract_of

Pairs = list[tuple[Register, Register]]
_NAMES_SHOWN = 12


def lined_up(circuit: Circuit, other: Circuit) -> tuple[Circuit, Circuit, str]:
    """Both with the same registers, on the inputs that are legal for both, and a note.

    The note says what a comparison of their registers leaves out.
    """
    both = ", but ".join(map(_described, (circuit, other)))
    if [len(each) for each in circuit.registers] != [len(each) for each in other.registers]:
        circuit, other = _padded(circuit, other)
    pairs = _paired(circuit, other, both)
    partner = {
        a: b for ours, theirs in pairs for a, b in zip(ours.wires, theirs.wires, strict=True)
    }
    ends = _by_output_name(circuit, other, partner)
    lost = {wire for each in other.registers if each.is_discarded for wire in each.wires}
    registers = tuple(
        replace(ours, role=_role(ours, theirs, all(ends[wire] in lost for wire in ours.wires)))
        for ours, theirs in pairs
    )
    skipped = [each.name for each in registers if each.is_discarded]
    if skipped and len(skipped) == len(registers):
        raise ToffolioError(
            f"every line is garbage in {circuit.name} or in {other.name}, so there is nothing to "
            "compare. Mark the lines that matter as outputs."
        )
    matched = tuple(
        Register(
            ours.name, theirs.wires, theirs.role if theirs.is_gradient else Role.INPUT, ours.signed
        )
        for ours, theirs in pairs
    )
    notes = [f"Not compared, as garbage: {_listed(skipped)}."] * bool(skipped)
    fixed = [
        a.name for a, b in pairs if b.starts_at_zero and not (a.starts_at_zero or a.is_gradient)
    ]
    notes += [f"Tried only as constants, as in {other.name}: {_listed(fixed)}."] * bool(fixed)
    notes += ["Outputs were matched by name."] * (ends != partner)
    notes += _on_readout(circuit, other, partner)
    # Where one file has a constant 1 and the other an input, that input is 1 too.
    mine = [a for a in _inputs(circuit) if partner[a] in _ones(other)]
    their = sorted({partner[a] for a in _ones(circuit)} & set(_inputs(other)))
    swaps = _swaps({partner[wire]: ends[wire] for wire in partner})
    contract = _legal_for_both(circuit, other, pairs)
    return (
        replace(_between(circuit, mine, []), registers=registers, contract=contract),
        replace(_between(other, their, swaps), registers=matched, contract=None),
        " ".join(notes),
    )


def _padded(circuit: Circuit, other: Circuit) -> tuple[Circuit, Circuit]:
    """A register that starts at 0 needs no partner, so the other circuit gets an idle one."""
    common = {r.name for r in circuit.registers} & {r.name for r in other.registers}
    spare = [
        [r for r in each.registers if r.role in (Role.ZERO, Role.GARBAGE) and r.name not in common]
        for each in (circuit, other)
    ]

    def padded(each: Circuit, own: list[Register]) -> Circuit:
        registers, width = [r for r in each.registers if r not in own], each.width
        for register in (*spare[0], *spare[1]):
            idle = Register(register.name, range(width, width + len(register)), Role.ZERO)
            registers.append(register if register in own else idle)
            width += 0 if register in own else len(register)
        return replace(each, registers=tuple(registers), width=width)

    return padded(circuit, spare[0]), padded(other, spare[1])


def _described(circuit: Circuit) -> str:
    return f"{circuit.name} has {_listed([f'{r.name}[{len(r)}]' for r in circuit.registers])}"


def _paired(circuit: Circuit, other: Circuit, both: str) -> Pairs:
    """By name, or else in order, unless that would part two registers of one name."""
    ours, theirs = circuit.registers, other.registers
    names = {each.name for each in theirs}
    if {each.name for each in ours} == names:
        theirs = tuple(other.register(each.name) for each in ours)
    if list(map(len, ours)) != list(map(len, theirs)):
        raise ToffolioError(
            f"{both}. Give both the same widths, by name or in order, with --register and "
            "--other-register."
        )
    pairs = list(zip(ours, theirs, strict=True))
    for mine, their in pairs:
        if mine.name in names and mine.name != their.name:
            raise ToffolioError(
                f"{both}, so {mine.name} could go with {mine.name} or with {their.name}. "
                "Give both the same names, with --register and --other-register."
            )
    return pairs


def _role(ours: Register, theirs: Register, is_lost: bool) -> Role:
    starts_at_zero = ours.starts_at_zero or theirs.starts_at_zero
    if is_lost or ours.is_discarded:
        return Role.GARBAGE if starts_at_zero else Role.CLOBBERED
    if theirs.starts_at_zero:
        return theirs.role if theirs.is_gradient else Role.ZERO
    return ours.role


def _legal_for_both(circuit: Circuit, other: Circuit, pairs: Pairs) -> Contract:
    renamed = {theirs.name: read_as(theirs, ours) for ours, theirs in pairs}
    mine, their = contract_of(circuit), contract_of(other)
    requires = [*mine.requires, *(substitute(each, renamed) for each in their.requires)]
    starts = dict(mine.starts)
    for ours, theirs in pairs:
        if theirs.starts_at_zero and ours.name in mine.starts:
            requires.append(var(ours.name) == 0)
        if theirs.name in their.starts:
            start = substitute(their.starts[theirs.name], renamed)
            if mine.starts or ours.starts_at_zero:
                requires.append((var(ours.name) - start) & ((1 << len(ours)) - 1) == 0)
            else:
                starts[ours.name] = start
    return Contract(requires=tuple(requires), starts=starts)


def read_as(theirs: Register, ours: Register) -> Expr:
    """What our register's bits mean to theirs, which may differ in having a sign."""
    if theirs.signed == ours.signed:
        return var(ours.name)
    unsigned = var(ours.name) & ((1 << len(ours)) - 1)
    return as_signed(unsigned, len(ours)) if theirs.signed else unsigned


def _by_output_name(
    circuit: Circuit, other: Circuit, partner: Mapping[Wire, Wire]
) -> dict[Wire, Wire]:
    """For each wire, the wire of the other circuit that must end the same."""
    ours, theirs = (_named_outputs(each) for each in (circuit, other))
    ends = {ours[name]: theirs[name] for name in ours if name in theirs}
    taken = set(ends.values())
    ends |= {a: b for a, b in partner.items() if a not in ends and b not in taken}
    spare = sorted(set(partner.values()) - set(ends.values()))
    return ends | dict(zip([wire for wire in partner if wire not in ends], spare, strict=True))


def _named_outputs(circuit: Circuit) -> dict[str, Wire]:
    labels = circuit.reading.outputs if circuit.reading else {}
    kept = [w for r in circuit.registers if not r.is_discarded for w in r.wires if w in labels]
    times = Counter(labels[wire] for wire in kept)
    return {labels[wire]: wire for wire in kept if times[labels[wire]] == 1}


def _on_readout(circuit: Circuit, other: Circuit, partner: Mapping[Wire, Wire]) -> list[str]:
    ours, theirs = (each.reading.readout if each.reading else {} for each in (circuit, other))
    moved = {bit: partner.get(wire) for bit, wire in ours.items()}
    is_by_name = not ours.keys().isdisjoint(theirs)
    is_same = moved == theirs if is_by_name else list(moved.values()) == list(theirs.values())
    if is_same or not (ours and theirs):
        return []
    return [
        "The files' final measurements differ, in their order or in the qubits that they read. "
        "Only the qubits were compared, so the bits read out may differ."
    ]


def _inputs(circuit: Circuit) -> list[Wire]:
    return [wire for each in circuit.registers if not each.starts_at_zero for wire in each.wires]


def _ones(circuit: Circuit) -> Sequence[Wire]:
    return circuit.reading.ones if circuit.reading else ()


def _swaps(sources: Mapping[Wire, Wire]) -> list[tuple[Wire, Wire]]:
    """The exchanges that bring to each wire the value of its source."""
    swaps, pending = [], dict(sources)
    while pending:
        first, source = pending.popitem()
        wire = first
        while source != first:
            swaps.append((wire, source))
            wire, source = source, pending.pop(source)
    return swaps


def _between(circuit: Circuit, flips: list[Wire], swaps: list[tuple[Wire, Wire]]) -> Circuit:
    """The circuit after X gates and before swaps."""
    if not (flips or swaps):
        return circuit
    before, after = (
        Gates(np.array(rows, np.int32).reshape(-1, COLUMNS), np.empty(0))
        for rows in (
            [(Gate.X, wire, NONE, NONE, NONE) for wire in flips],
            [(Gate.SWAP, *pair, NONE, NONE) for pair in swaps],
        )
    )
    return replace(circuit, gates=join([before, circuit.gates, after])).with_reading(None)


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
