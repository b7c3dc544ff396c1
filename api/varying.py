"""Counts and estimates over the values of parameters."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import islice, product
from numbers import Real
from typing import Any

from ..circuits.catalogue import find
from ..estimate.physical import Factory, Hardware, Logical
from ..estimate.summary import main_figures
from ..netlist.circuit import Circuit
from ..netlist.display import Row, Rows
from ..netlist.errors import ToffolioError, brief
from . import values
from .counting import count
from .estimating import USUAL_HARDWARE, estimate
from .generating import assignments, generate
from .targets import Target, load, source_of

Over = Mapping[str, Iterable[object]]
Family = Callable[..., Target]
Point = dict[str, Any]

_MOST_POINTS = 10_000
_OPTIONS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(("steps", "factories", "buffer"), values.integer),
    **dict.fromkeys(("budget", "error_rate", "routing"), values.real),
    **dict.fromkeys(("runtime", "cycle_time", "reaction_time", "move_time"), values.seconds),
    **dict.fromkeys(("factory", "model", "synthesis"), lambda _, value: value),
}
"""The options of an estimate and of its hardware, each with the reader of its values."""


class _CountRows(Rows[Point]):
    def _columns(self) -> Sequence[Row]:
        """Without the columns that say little."""
        idle = {key for key in ("t", "rotations") if not any(row[key] for row in self)}
        idle |= {"clifford", "measurements", "lifted_toffoli"}
        flags = ("depth_is_exact", "clifford_is_exact")
        idle |= {flag for flag in flags if all(row[flag] for row in self)}
        return [{key: value for key, value in row.items() if key not in idle} for row in self]


def count_over(target: Target | Family, over: Over, *, depth: bool = True) -> Rows[dict[str, Any]]:
    """The counts for each value of a parameter: `count_over("multiply", {"n": [8, 16, 32]})`.

    Several parameters give every combination. `target` is a name with any fixed parameters, or a
    function that takes the varied ones as keywords and returns a circuit. Each row is a dict of
    the parameters and then the fields of `Counts`.
    """
    return _CountRows(
        _row(point, asdict(count(_circuit_at(target, point), depth=depth)))
        for point in _points(over)
    )


def estimate_over(
    target: Target | Family | Logical,
    over: Over,
    *,
    steps: int | None = None,
    runtime: float | str | None = None,
    hardware: Hardware = USUAL_HARDWARE,
    budget: float = 0.1,
    factories: int = 1,
    factory: Factory | str = "ccz",
    model: str = "default",
    synthesis: str = "mixed-fallback",
) -> Rows[dict[str, Any]]:
    """As `count_over`, with the main figures of an estimate in each row.

    A name that is no parameter of the circuit may be an option of `estimate` or a field of
    `Hardware`, as in {"error_rate": [1e-3, 1e-4]}.
    """
    options: Point = {"steps": steps, "runtime": runtime, "hardware": hardware, "budget": budget}
    options |= {"factories": factories, "factory": factory, "model": model, "synthesis": synthesis}
    rows = []
    machine = _OPTIONS.keys() - _parameters(target)
    for point in _points(over):
        own = {name: value for name, value in point.items() if name not in machine}
        varied = {name: value for name, value in point.items() if name in machine}
        subject = target if isinstance(target, Logical) and not own else _circuit_at(target, own)
        run = estimate(subject, **_with(options, varied))
        figures = {"physical_qubits": run.physical_qubits} | main_figures(run)
        rows.append(_row(point, {key: v for key, v in figures.items() if key not in varied}))
    return Rows(rows)


def over_of(words: Iterable[str]) -> dict[str, list[str]]:
    """Words such as n=8,16,32 or problem=sk:16,32. Semicolons part values that hold commas."""
    over = {}
    for name, text in assignments(words).items():
        parts = [part.strip() for part in text.split(";" if ";" in text else ",")]
        if not all(parts):
            raise ToffolioError(f"--over {name} has an empty value. Write {name}=8,16,32.")
        family, colon, _ = parts[0].rpartition(":")
        prefix = family + colon if name == "problem" else ""
        over[name.replace("-", "_")] = [prefix * part.isdigit() + part for part in parts]
    return over


def _points(over: Over) -> Iterator[Point]:
    if not (isinstance(over, Mapping) and over):
        raise ToffolioError(f"over is {brief(over)}. Give a dict, such as {{'n': [8, 16, 32]}}.")
    lists, size = {}, 1
    for name, given in over.items():
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        lists[name] = list(islice(given, _MOST_POINTS + 1)) if is_list else []
        if not lists[name]:
            raise ToffolioError(f"the values of {name} are {brief(given)}. Give a list of them.")
        size *= len(lists[name])
    if size > _MOST_POINTS:
        raise ToffolioError(f"over has more than {_MOST_POINTS:,} combinations. Give fewer values.")
    return (dict(zip(lists, each, strict=True)) for each in product(*lists.values()))


def _parameters(target: Target | Family | Logical) -> Iterable[str]:
    if callable(target):
        return inspect.signature(target).parameters
    words = source_of(target).generating_words
    return find(words[0]).parameters if words else ()


def _circuit_at(target: Target | Family | Logical, point: Point) -> Circuit:
    if callable(target):
        try:
            inspect.signature(target).bind(**point)
        except TypeError as error:
            raise ToffolioError(f"the function does not take {brief([*point])}: {error}.") from None
        return load(target(**point))
    source = source_of(target)
    if not point:
        return source.circuit
    if not (words := source.generating_words):
        raise ToffolioError(
            f"{next(iter(point))} cannot vary, since a file, a finished circuit and totals have "
            "no parameters. Give a name from the catalogue."
        )
    fixed = assignments(words[1:])
    for name in sorted(fixed.keys() & point.keys()):
        raise ToffolioError(f"{name} is both fixed and varied. Leave {name}={fixed[name]} out.")
    return replace(source, target=generate(words[0], **fixed, **point)).circuit


def _with(options: Point, varied: Point) -> Point:
    """The options of `estimate` at one point. One that is varied must have its default."""
    options, hardware = dict(options), options["hardware"]
    if not isinstance(hardware, Hardware):
        return options
    machine = asdict(hardware)
    usual = asdict(USUAL_HARDWARE) | (estimate.__kwdefaults__ or {})
    for name, value in varied.items():
        group = machine if name in machine else options
        if group[name] != usual[name]:
            raise ToffolioError(f"{name} is both fixed and varied. Give it once.")
        group[name] = _OPTIONS[name](name, value)
    return options | {"hardware": Hardware(**machine)}


def _row(point: Point, figures: Mapping[str, object]) -> Point:
    """A figure that shares its name with a parameter, as `steps` may, has `result_` before it."""
    row = {name: _plain(value) for name, value in point.items()}
    return row | {"result_" * (key in row) + key: value for key, value in figures.items()}


def _plain(value: object) -> object:
    """A number as a number, however it was given, and a problem or a factory by its name."""
    if isinstance(value, str | Real) and not isinstance(value, bool):
        for read in (values.real,) if isinstance(value, float) else (values.integer, values.real):
            with suppress(ToffolioError):
                return read("", value)
    return getattr(value, "name", value)
