"""The choices that every writer takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..netlist.errors import ToffolioError
from ..netlist.ranges import within
from ..netlist.rewriting.sequences import LEAST_TOLERANCE, MOST_TOLERANCE


@dataclass(frozen=True)
class Options:
    """How to write a circuit."""

    format: str | None = None
    """qasm3, qasm2, braket, qir or kmx. Without one, the file's extension decides."""
    unitary: bool = False
    """Uncompute with Toffolis, for machines that cannot measure in mid-circuit."""
    clifford_t: bool = False
    """Lower each AND to 4 T gates and each other Toffoli to 7. With `unitary`, 4 undo an AND."""
    inputs: Mapping[str, int] = field(default_factory=dict)
    """Start values, set by X gates. Other registers start at 0."""
    measure: bool = False
    """Measure every register at the end."""
    typed_pointers: bool = False
    """Write QIR 1, with %Qubit* and %Result*, in place of QIR 2."""
    synthesize: float | None = None
    """With `clifford_t`: replace the rotations too, with at most this error in all."""
    blocks: bool = False
    """Write each distinct block that does not measure once, as an OpenQASM `gate`."""

    def __post_init__(self) -> None:
        if self.synthesize is not None:
            within("synthesize", self.synthesize, LEAST_TOLERANCE, MOST_TOLERANCE)
            if not self.clifford_t:
                raise ToffolioError("--synthesize writes Clifford+T gates. Add --clifford-t.")
