"""The `build` command."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ...verify.report import Report
from ..console import (
    complain,
    fields,
    progress_bar,
    report_beside,
    say,
    say_json,
    say_what_was_read,
)
from ..options import Checking, Json, Promises, Settings, Words
from ..verdicts import record, status, verdict


@dataclass(frozen=True)
class Writing:
    """The flags that say what the file holds."""

    format: Annotated[str | None, Option(help="qasm3, qasm2, braket, qir or kmx.")] = None
    unitary: Annotated[bool, Option("--unitary", help="No measurement on the way.")] = False
    clifford_t: Annotated[bool, Option("--clifford-t", help="Lower Toffolis to T gates.")] = False
    measure: Annotated[bool, Option("--measure", help="Measure the registers.")] = False
    typed_pointers: Annotated[bool, Option("--typed-pointers", help="Write QIR 1.")] = False
    synthesize: Annotated[
        float | None,
        Option(
            metavar="EPSILON", help="With --clifford-t: lower rotations too, to this total error."
        ),
    ] = None
    blocks: Annotated[bool, Option("--blocks", help="Write each block once, as a gate.")] = False


def build(
    words: Words,
    output: Annotated[
        str,
        Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Ends in .qasm, .ll, .bc or .kmx, or is - for standard output.",
        ),
    ],
    writing: Writing,
    checking: Checking,
    meaning: Promises,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Check a circuit, write it, and print its cost."""
    from ...api.building import CheckFailedError, build, main_costs
    from ...api.generating import assignments

    source, inputs = meaning.of(words), assignments(settings or ())
    options = asdict(writing) | checking.keywords(source)
    place = "standard output" if output == "-" else output

    def recorded(report: Report | None) -> object:
        other = options["equals"] and options["equals"].circuit
        return None if report is None else record(report, source.circuit, other)

    try:
        with progress_bar("building") as progress:
            say_what_was_read(source.circuit)
            built = build(source, output, inputs=inputs, progress=progress, **options)
    except CheckFailedError as failure:
        with report_beside(output):
            if json:
                say_json({"verify": recorded(failure.report), "count": None, "estimate": None})
            else:
                say(verdict(words, meaning, source.circuit, failure.report))
        complain(f"{place} was not written.")
        raise Exit(status(failure.report)) from None
    with report_beside(output):
        if json:
            say_json(vars(built) | {"verify": recorded(built.verify), "sha256": _digest(output)})
            return
        if built.verify is None:
            say(f"{source.circuit.name} has no contract, so it is converted without a check.")
        else:
            say(verdict(words, meaning, source.circuit, built.verify))
        say(fields(main_costs(built) | {"wrote": place}))


def _digest(output: str) -> str | None:
    """The SHA-256 of what was written, unless that went to a stream."""
    if output == "-" or not Path(output).is_file():
        return None
    with Path(output).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
