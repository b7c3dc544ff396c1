"""Reads a circuit from a file or from Qiskit."""

import hashlib
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ...netlist.circuit import Circuit
from ...netlist.errors import ToffolioError, ToffolioWarning
from ..text import decode, read_bytes
from .formats.kmx import read_kmx
from .formats.qasm.program import read_qasm
from .formats.qc import read_qc
from .formats.qir.program import is_bitcode, read_qir
from .formats.qiskit import read_qiskit
from .formats.real import read_real
from .header import parse_header
from .passes.assemble import assemble
from .rounding import PRINTED
from .tape import Tape

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

# Each format by how its first statement starts, since --format can put any of them in any file.
_OPENING = re.compile(
    r"""(?:\s+|\#.*)*+(?:
        (?P<qc>\.[vV][ \t])
      | (?P<real>\.[a-zA-Z])
      | (?P<kmx>[A-Z][A-Z_01]*[ \t]+(?:if[ \t]+)?[qbrQBR][0-9]+\b[^;\n]*$|INFO_TAG\ ")
      | (?P<qir>;\ |source_filename\ |%\w+\ =\ type\ |@[\w.]+\ =\ |define\ .*@)
    )""",
    re.VERBOSE | re.MULTILINE,
)
_GLANCE = 2**14
_SLIP = 1e-12
"""Roundings that average less than this come from arithmetic on doubles, and get no note
until they add up to as much as one printed angle."""
_EXTENSIONS = {
    ".real": "real",
    ".qc": "qc",
    ".tfc": "qc",
    ".kmx": "kmx",
    ".ll": "qir",
    ".bc": "qir",
}


def read_circuit(path: Path | str, *, ignore_prep: bool = False) -> Circuit:
    """The circuit in a file of any format that we read, with its contract if we wrote it.

    `ignore_prep` drops each X that comes before any other gate on its wire.
    """
    path = Path(path)
    data = read_bytes(path)
    source = bytes(data) if is_bitcode(data) else decode(data, str(path))
    digest = hashlib.sha256(data).hexdigest()
    del data
    try:
        tape = _record(source, path) if isinstance(source, str) else read_qir(source)
        del source
        tape.digests = {path.name: digest, **tape.digests}
        return _finished(tape, path.name, ignore_prep)
    except ToffolioError as error:
        raise ToffolioError(f"{path}: {error}") from None
    except MemoryError:
        raise ToffolioError(f"{path} does not fit in memory. Use a smaller circuit.") from None


def from_qiskit(circuit: "QuantumCircuit", *, ignore_prep: bool = False) -> Circuit:
    """A Qiskit circuit as a netlist."""
    return _finished(read_qiskit(circuit), circuit.name, ignore_prep)


def _finished(tape: Tape, title: str, ignore_prep: bool) -> Circuit:
    circuit = assemble(tape, title, ignore_prep)
    if tape.rounding > min(_SLIP * tape.roundings, PRINTED / 10):
        tape.notes["rounding"] = (
            "gates that are nearly exact, such as a turn by pi/4 to eight decimals, are read as "
            f"exact. That moves the circuit by at most {tape.rounding:.2g} in all."
        )
    for note in tape.notes.values():
        warnings.warn(f"{title}: {note}", ToffolioWarning, stacklevel=3)
    return circuit


def _record(text: str, path: Path) -> Tape:
    opening = _OPENING.match(text)
    kind = opening.lastgroup if opening else _EXTENSIONS.get(path.suffix.lower())
    if text.startswith("OPENQASM"):
        kind = "qasm"
    if kind == "qir":
        return read_qir(text)
    tape = Tape(parse_header(text), allowance=len(text))
    if kind == "real":
        read_real(text, tape)
    elif kind == "qc":
        read_qc(text, tape)
    elif kind == "kmx":
        read_kmx(text, tape)
    else:
        try:
            read_qasm(text, tape, path.parent)
        except ToffolioError:
            from ..problems.recognise import marked_format

            if kind is None and (format := marked_format(text[:_GLANCE])):
                raise ToffolioError(
                    f"this is a problem in the {format} format, not a circuit. "
                    "Give it as problem= to energy, amplify or qaoa."
                ) from None
            raise
    return tape
