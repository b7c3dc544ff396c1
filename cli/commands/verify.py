"""The `verify` command."""

from typing import Annotated

from typer import Exit, Option

from ..console import progress_bar, say, say_json
from ..options import Checking, Json, Promises, Words
from ..verdicts import record, status, verdict


def verify(
    words: Words,
    checking: Checking,
    meaning: Promises,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on Dask.")] = None,
    json: Json = False,
) -> None:
    """Check values, ancillas and phase against the circuit's contract."""
    from ...api.checking import verify

    source = meaning.of(words)
    with progress_bar("verifying") as progress:
        options = checking.keywords(source)
        report = verify(source, executor=scheduler, progress=progress, **options)
    if json:
        say_json(record(report, source.circuit, options["equals"] and options["equals"].circuit))
    else:
        say(verdict(words, meaning, source.circuit, report))
    raise Exit(status(report))
