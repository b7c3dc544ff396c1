"""Gate counts and depths, taken from the netlist without flattening it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..netlist.circuit import Circuit
from ..netlist.display import fields_html
from ..netlist.gates import TOFFOLIS, Gate
from .walk import depths

T_GATES = (Gate.T, Gate.TDG)
MEASUREMENTS = (Gate.MEASURE, Gate.UNAND)
_CLIFFORDS = set(Gate) - {*TOFFOLIS, *T_GATES, Gate.RZ, Gate.MEASURE}


@dataclass(frozen=True)
class Counts:
    """What a circuit is made of. A measured uncomputation is a measurement and a Clifford."""

    toffoli: int
    t: int
    rotations: int
    clifford: int
    measurements: int
    qubits: int
    ancillas: int
    depth: int | None
    """The longest chain of gates that share a wire or an outcome bit. None if skipped."""
    toffoli_depth: int | None
    """The most Toffolis on any such chain."""
    depth_is_exact: bool
    """If not, both depths are upper bounds."""
    lifted_toffoli: int | None = None
    """The Toffolis that the gates amount to, counting those that were lowered to Clifford+T.

    None if the circuit makes superpositions, or is too large to tell quickly.
    """
    clifford_is_exact: bool = True
    """If not, it is an upper bound: each gate under a classical argument counts as if it ran."""

    def _repr_html_(self) -> str:
        return fields_html(count_fields(self))


def count_fields(counts: Counts) -> dict[str, object]:
    """The counts under the names that people read."""
    bound = "" if counts.depth_is_exact else ", at most"
    is_lowered = (counts.lifted_toffoli or 0) > counts.toffoli
    return {
        "Toffolis": counts.toffoli,
        **({"Toffolis, once lifted": counts.lifted_toffoli} if is_lowered else {}),
        "T gates": counts.t,
        "rotations": counts.rotations,
        "Cliffords" if counts.clifford_is_exact else "Cliffords, at most": counts.clifford,
        "measurements": counts.measurements,
        "qubits": counts.qubits,
        "ancillas": counts.ancillas,
        f"depth{bound}": counts.depth,
        f"Toffoli depth{bound}": counts.toffoli_depth,
    }


def count(circuit: Circuit, *, depth: bool = True) -> Counts:
    """Count a circuit's gates. `depth=False` skips the depths, the only part that takes time."""
    layers, toffoli_layers, is_exact = depths(circuit) if depth else (None, None, False)
    return Counts(
        toffoli=circuit.toffolis,
        t=_total(circuit, T_GATES),
        rotations=circuit.tally[Gate.RZ],
        clifford=_total(circuit, _CLIFFORDS),
        measurements=_total(circuit, MEASUREMENTS),
        qubits=circuit.width,
        ancillas=len(circuit.ancillas),
        depth=layers,
        toffoli_depth=toffoli_layers,
        depth_is_exact=is_exact,
    )


def _total(circuit: Circuit, gates: Iterable[Gate]) -> int:
    return sum(circuit.tally[gate] for gate in gates)
