"""Picks the writer for a format, and puts its text in a string or a file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..netlist.circuit import Circuit
from ..netlist.errors import ToffolioError, brief, unknown
from .atomic import STANDARD_OUTPUT, atomic_write
from .kmx import kmx_text
from .options import Options
from .program import IN_MEMORY, Program, program_of
from .qasm import BRAKET, QASM2, QASM3, qasm_text
from .qir import check_bitcode, qir_bitcode, qir_text

__all__ = ["FORMATS", "Options", "dumps", "resolve_format", "write"]

FORMATS: dict[str, Callable[[Program], Iterator[str]]] = {
    "qasm3": partial(qasm_text, QASM3),
    "qasm2": partial(qasm_text, QASM2),
    "braket": partial(qasm_text, BRAKET),
    "qir": qir_text,
    "kmx": kmx_text,
}
_EXTENSIONS = {
    ".qasm": "qasm3",
    ".qasm3": "qasm3",
    ".qasm2": "qasm2",
    ".ll": "qir",
    ".bc": "qir",
    ".kmx": "kmx",
}
_DEFAULTS = Options()


def resolve_format(path: Path | str | None, options: Options) -> str:
    """The format to write: that of the options, or else of the extension, or else qasm3.

    Refuses options that do not go together.
    """
    suffix = "" if path is None else Path(path).suffix.lower()
    name = options.format or (
        "qasm3" if path in (None, STANDARD_OUTPUT) else _EXTENSIONS.get(suffix)
    )
    if name is None:
        raise ToffolioError(
            f"cannot tell the format of {brief(str(path))}. "
            f"End the name in one of {', '.join(_EXTENSIONS)}, or give a format."
        )
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    if suffix == ".bc" and name != "qir":
        raise ToffolioError(f"a .bc file holds QIR bitcode, not {name}. Choose another extension.")
    if options.typed_pointers and name != "qir":
        raise ToffolioError(f"typed pointers belong to QIR, not {name}. Leave the option out.")
    if options.blocks and name in ("qir", "kmx"):
        raise ToffolioError(
            f"--blocks writes gate definitions, which {name} lacks. Write OpenQASM, or leave the "
            "option out: the file then marks its blocks in comments."
        )
    if suffix == ".bc":
        check_bitcode(options.typed_pointers)
    return name


def dumps(circuit: Circuit, options: Options = _DEFAULTS) -> str:
    """The circuit as text."""
    return "".join(_pieces(circuit, resolve_format(None, options), options))


def write(
    circuit: Circuit, path: Path | str, options: Options = _DEFAULTS, tree: Circuit | None = None
) -> None:
    """Write the circuit to a file, whole or not at all. Text is streamed in bounded memory.

    `tree` is the same circuit with the calls to mark, if it does not have them itself.
    """
    pieces = _pieces(circuit, resolve_format(path, options), options, tree)
    with atomic_write(path) as stream:
        if Path(path).suffix.lower() == ".bc":
            IN_MEMORY.check(circuit.size, f"{circuit.name} as bitcode")
            stream.write(qir_bitcode("".join(pieces)))
        else:
            stream.writelines(piece.encode("ascii") for piece in pieces)


def _pieces(
    circuit: Circuit, name: str, options: Options, tree: Circuit | None = None
) -> Iterator[str]:
    options = replace(options, format=name, measure=options.measure or name == "qir")
    return FORMATS[name](program_of(circuit, options, tree))
