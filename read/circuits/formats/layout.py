"""Which wire each qubit of a Qiskit circuit is, once its layout is taken into account."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....netlist.errors import ToffolioError
from ....netlist.register import Register, Role, Wire, Wires


@dataclass(frozen=True)
class Layout:
    """Wire i is qubit i of the circuit before it was transpiled. Spare qubits are ancillas."""

    registers: list[Register]
    before: Wires
    """The wire that each of the circuit's qubits starts as."""
    swaps: list[tuple[Wire, Wire]]
    """After the gates, these take each value back to its own wire."""
    after: Wires
    """The wire whose value each of the circuit's qubits ends with."""


def layout_of(circuit: Any) -> Layout:
    """The initial and final layout of a transpiled circuit, or the plain one of any other."""
    layout, wires = circuit.layout, range(circuit.num_qubits)
    if layout is None:
        index = dict(zip(circuit.qubits, wires, strict=True))
        return Layout(_registers(circuit.qregs, index), wires, [], wires)
    starts, ends = layout.initial_index_layout(), layout.final_index_layout(filter_ancillas=False)
    # Qubits that were added after transpiling stay where they are.
    starts, ends = ([*each, *wires[len(each) :]] for each in (starts, ends))
    if not sorted(starts) == sorted(ends) == list(wires):
        raise ToffolioError("the circuit's layout does not fit its qubits. Transpile it again.")
    before, after = (sorted(wires, key=each.__getitem__) for each in (starts, ends))
    own = len(layout.final_index_layout(filter_ancillas=True))
    index = {qubit: wire for qubit, wire in layout.input_qubit_mapping.items() if wire < own}
    index |= {circuit.qubits[wire]: wire for wire in wires[len(layout.input_qubit_mapping) :]}
    # A layout does not always list its registers, but each of its qubits knows its own.
    qregs = dict.fromkeys(
        getattr(qubit, "_register", None) for qubit in sorted(index, key=index.__getitem__)
    )
    swaps = swaps_for([before[qubit] for qubit in ends])
    return Layout(_registers(list(filter(None, qregs)), index), before, swaps, after)


def _registers(qregs: Sequence[Any], index: Mapping[Any, Wire]) -> list[Register]:
    """Unless the registers hold each qubit once, they give way to one, q."""
    from qiskit import AncillaRegister

    own = [
        Register(
            each.name,
            tuple(index.get(qubit, -1) for qubit in each),
            Role.ZERO if isinstance(each, AncillaRegister) else Role.INPUT,
        )
        for each in qregs
    ]
    wires = sorted(index.values())
    if sorted(wire for register in own for wire in register.wires) == wires:
        return [register for register in own if register.wires]
    return [Register("q", tuple(wires))]


def swaps_for(sources: Sequence[Wire]) -> list[tuple[Wire, Wire]]:
    """Swaps after which each wire i holds what wire `sources[i]` held."""
    holds, places = list(range(len(sources))), list(range(len(sources)))
    swaps = []
    for wire, source in enumerate(sources):
        if (other := places[source]) != wire:
            swaps.append((wire, other))
            holds[other] = holds[wire]
            places[holds[other]] = other
    return swaps


def final_measurements(circuit: Any) -> set[int]:
    """The numbers of the measurements whose qubit and bit no later gate uses."""
    from qiskit.circuit import Barrier, Measure

    used: set[Any] = set()
    final = set()
    for number in reversed(range(len(circuit.data))):
        instruction = circuit.data[number]
        bits = {*instruction.qubits, *instruction.clbits}
        if isinstance(instruction.operation, Measure) and used.isdisjoint(bits):
            final.add(number)
        elif not isinstance(instruction.operation, Barrier):
            used |= bits
    return final
