"""A circuit's legal inputs, for Hypothesis."""

from typing import TYPE_CHECKING

from ...netlist.circuit import Circuit
from ..claims.batch import Batch
from ..trusted.spans import spans
from .legal import legal
from .sampling import corners, draw_inputs

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_KNOWN_INPUTS = 256


def input_strategy(circuit: Circuit) -> "SearchStrategy[dict[str, int]]":
    """A Hypothesis strategy for the starting values of all registers, which meet `requires`."""
    from hypothesis import strategies as st

    def made_legal(free: dict[str, int]) -> "SearchStrategy[dict[str, int]]":
        found = legal(circuit, Batch.of([free]))
        return st.just(found.row(0)) if found.size else known

    # Falling back on inputs that are known to be legal spares Hypothesis from filtering.
    known = st.sampled_from(draw_inputs(circuit, _KNOWN_INPUTS)).map(dict)
    registers = {
        span.register.name: st.integers(span.low, span.high) | st.sampled_from(corners(span))
        for span in spans(circuit)
    }
    return st.fixed_dictionaries(registers).flatmap(made_legal)
