"""A report as text, and as an exit status."""

import shlex
from dataclasses import asdict
from typing import TYPE_CHECKING

from .. import __version__
from ..estimate.units import duration
from ..verify.report import Report, inputs_tried
from .console import DONE, UNDECIDED, WRONG
from .options import Promises

if TYPE_CHECKING:
    from ..netlist.circuit import Circuit

_HOW = {
    "exhaustive": "on {inputs}",
    "proved": "by proof, for all inputs and measurement outcomes",
    "amplitudes": "by its amplitudes, on {inputs}",
}


def status(report: Report) -> int:
    """The exit status."""
    return UNDECIDED if report.ok is None else DONE if report.ok else WRONG


def verdict(words: list[str], meaning: Promises, circuit: "Circuit", report: Report) -> str:
    """What was found, and for a failure the command that replays it."""
    if (found := report.counterexample) and report.scope == "whole":
        replay = [
            "toffolio",
            "run",
            *words,
            *meaning.replay_flags(),
            *_settings(circuit, found.inputs),
        ]
        return f"{circuit.name} {report.failure}\nReplay: {shlex.join(replay)}"
    if not report:
        return f"{circuit.name} {report.failure}"
    seconds = duration(report.seconds)
    if report.scope == "parts":
        return f"{report.note} That took {seconds} for {circuit.name}."
    if report.verdict == "proved":
        inputs = inputs_tried(report) if report.method != "proved" else ""
        passes = f"{circuit.name} passes {_HOW[report.method].format(inputs=inputs)}"
    else:
        from ..verify.trusted.spans import count_legal

        how = "by its amplitudes, on" if report.method == "amplitudes" else "on"
        inputs = inputs_tried(report, is_filtered=count_legal(circuit) is None)
        passes = f"{report.verdict.capitalize()}: {circuit.name} passes {how} {inputs}"
    return f"{passes} ({seconds}). {report.note}".strip()


def record(report: Report, circuit: "Circuit", other: "Circuit | None") -> dict[str, object]:
    """A report for JSON, with all that it takes to tell what was checked, and by what."""
    from ..netlist.header import contract_fields

    def described(each: "Circuit") -> dict[str, object]:
        digests = dict(each.reading.digests if each.reading else {})
        return {
            "name": each.name,
            "sha256": digests.pop(next(iter(digests), ""), None),
            "includes": digests,
            "contract": contract_fields(each),
        }

    about = described(circuit) | {"equals": other and described(other)}
    return asdict(report) | {"version": __version__} | about


def _settings(circuit: "Circuit", inputs: dict[str, int]) -> list[str]:
    words = []
    for name, value in inputs.items():
        if not circuit.register(name).starts_at_zero:
            is_plain = value.bit_length() <= 64 and name != "spins"
            words += ["--set", f"{name}={value if is_plain else hex(value)}"]
    return words
