"""Makes a failing input as simple as it can be while it still fails."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from ..claims.batch import Batch
from ..effort import Deadline, OutOfTimeError
from ..engines.search import Witness
from ..engines.sliced.machine import seconds_per_input
from ..engines.workers import run_task
from ..inputs.legal import legal
from ..trusted.spans import Span, spans

_SECONDS = 3.0
_TRIED_AT_ONCE = 256
_LEAST_ROUND_SECONDS = 2e-3


def shrink(witness: Witness, deadline: Deadline) -> Witness:
    """Take the first simpler input that fails, again and again, for a bounded amount of work."""
    machine = witness.machine
    circuit, program = machine.claim.circuit, machine.program
    free = spans(circuit)
    each = _TRIED_AT_ONCE * seconds_per_input(machine.claim, program) + program.seconds
    candidates = _simpler(free, witness.inputs)
    with suppress(OutOfTimeError):
        for _ in range(max(int(_SECONDS / max(each, _LEAST_ROUND_SECONDS)), 4)):
            some = list(islice(candidates, _TRIED_AT_ONCE))
            if not some:
                break
            finding = run_task(partial(machine.check, legal(circuit, Batch.of(some))), deadline)
            if finding.failed is not None:
                witness = replace(witness, inputs=finding.failed)
                if finding.failed == machine.anchor:
                    break
                candidates = _simpler(free, finding.failed)
    return witness


def _simpler(free: list[Span], inputs: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """Inputs in which no register is further from zero and some are nearer, boldest first."""
    values = {span.register.name: inputs[span.register.name] for span in free}
    for change in _changes(values):
        candidate = values | change
        if candidate != values:
            yield candidate


def _changes(values: dict[str, int]) -> Iterator[dict[str, int]]:
    def keeping(mask: int, name: str) -> int:
        return (abs(values[name]) & mask) * (-1 if values[name] < 0 else 1)

    width = max(map(int.bit_length, values.values()), default=0)
    for size in (1 << power for power in range(width.bit_length(), -1, -1)):
        for low in reversed(range(0, width, size)):
            mask = ~((1 << size) - 1 << low)
            # Together as well as one by one, since a fault may need registers to agree.
            yield {name: keeping(mask, name) for name in values}
            yield from ({name: keeping(mask, name)} for name in values)
    halved = {name: value // 2 if value > 0 else -(-value // 2) for name, value in values.items()}
    yield halved
    for name, value in values.items():
        yield {name: halved[name]}
        yield {name: value - (value > 0) + (value < 0)}
