"""Checks a claim by the amplitudes of its gates as they stand, where little effort will do."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...netlist.errors import ToffolioWarning
from ...netlist.register import Role
from ..claims.claim import Claim
from ..inputs.legal import start_values
from ..inputs.sampling import draw_inputs
from ..options import Options
from ..report import Report
from ..trusted.spans import spans
from .amplitudes.errors import TooManyAmplitudesError, UndecidedError


def check_at(claim: Claim, inputs: Mapping[str, int], options: Options, others: int = 8) -> Report:
    """Check one input. A phase shows only against another's, so some `others` go with it."""
    registers = claim.circuit.registers
    registers = tuple(replace(r, role=Role.ZERO) if r.is_gradient else r for r in registers)
    source = replace(claim.circuit, registers=registers)
    free = [span.register.name for span in spans(source)]
    given = start_values(source, {name: inputs.get(name, 0) for name in free})
    drawn = draw_inputs(source, others, seed=options.seed) if others else []
    return try_amplitudes(claim, options, [*(each for each in drawn if each != given), given])


def try_amplitudes(
    claim: Claim, options: Options, only: Sequence[dict[str, int]] | None = None
) -> Report:
    """The check of amplitudes, which is undecided where there are too many."""
    from .amplitudes.check import check_amplitudes  # It loads Numba.

    try:
        return check_amplitudes(claim, options, only)
    except (TooManyAmplitudesError, UndecidedError) as error:
        return Report(None, "amplitudes", 0, note=str(error))


def warn_of_executor(options: Options) -> None:
    """Say so if an executor was given, since a simulation does not use it."""
    if options.executor:
        warnings.warn("amplitudes are simulated here, and not on the executor.", ToffolioWarning, 2)
