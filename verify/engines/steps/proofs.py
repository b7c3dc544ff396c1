"""Hands a piece of a step that maps bits to bits to the engines that cover every input."""

from dataclasses import replace

from ....netlist.circuit import Circuit
from ....netlist.contracts.contract import Contract
from ...claims.claim import Claim
from ...report import Report
from ..amplitudes.errors import WrongError
from ..amplitudes.trial import Trial
from ..bits import check_bits, check_every_input


def proves(piece: Circuit, contract: Contract, trial: Trial, where: str, effort: float) -> bool:
    """Whether the effort pays for every input of the piece. Raises if one of them fails."""
    options = replace(trial.options, method="auto", samples=None, progress=None, effort=effort)
    report = check_every_input(_claim(piece, contract, where), options)
    return report is not None and _passes(report, trial, where)


def require_sample(
    piece: Circuit, contract: Contract, trial: Trial, where: str, effort: float
) -> None:
    """Hold the piece to the contract on as many inputs as the effort pays for."""
    options = replace(trial.options, method="sampled", samples=None, progress=None, effort=effort)
    _passes(check_bits(_claim(piece, contract, where), options), trial, where)
    options.deadline.check()
    trial.sampled("inputs")


def _claim(piece: Circuit, contract: Contract, where: str) -> Claim:
    return Claim(replace(piece, name=f"{piece.name}, {where}", contract=contract))


def _passes(report: Report, trial: Trial, where: str) -> bool:
    if found := report.counterexample:
        raise WrongError(replace(found, gate=None)).within(where)
    for what in report.sampled:
        trial.sampled(what)
    trial.lemmas += report.lemmas
    return bool(report)
