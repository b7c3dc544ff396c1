"""What a file holds, whatever its format: named wires, a preparation, the gates, a readout."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from ..netlist import limits
from ..netlist.arguments import specialised
from ..netlist.building.builder import Builder
from ..netlist.building.gradient import prepare_gradient
from ..netlist.circuit import Circuit
from ..netlist.errors import ToffolioError
from ..netlist.gates import Gate
from ..netlist.header import header_lines
from ..netlist.register import Role, Wires
from ..netlist.rewriting.gridsynth import synthesised
from ..netlist.rewriting.lowering import Step, lower
from .names import ANCILLAS, identifiers
from .options import Options

IN_MEMORY = limits.Limit(1_000_000, "gates", "Write it as text, which is streamed.")
"""For bitcode and Qiskit objects, which take about a kilobyte a gate."""


@dataclass(frozen=True)
class Program:
    """A circuit made ready to write."""

    circuit: Circuit
    preparation: Circuit
    """Takes the all-zero state to the circuit's input."""
    registers: dict[str, Wires]
    """The wires of each register, by identifier."""
    options: Options

    @property
    def groups(self) -> dict[str, Wires]:
        """The registers, and then the ancillas."""
        ancillas = self.circuit.ancillas
        return self.registers | ({ANCILLAS: ancillas} if ancillas else {})

    @property
    def readout(self) -> dict[str, Wires]:
        """The registers to measure at the end."""
        return self.registers if self.options.measure else {}

    @property
    def bits(self) -> int:
        """The number of bits for mid-circuit outcomes. Every UNAND uses the last."""
        return self.circuit.outcomes + bool(
            self.circuit.tally[Gate.UNAND] and not self.options.unitary
        )

    @property
    def tally(self) -> Counter[Gate]:
        """The gates of the preparation and the circuit."""
        return self.preparation.tally + self.circuit.tally

    @property
    def tolerance(self) -> float:
        """The most error that synthesis adds to the preparation and the circuit."""
        return max(self.preparation.tolerance, self.circuit.tolerance)

    @property
    def t_gates(self) -> int:
        """The T gates that are written."""
        steps = ((step, times) for gate, times in self.tally.items() for step in self.steps(gate))
        return sum(times for step, times in steps if step.name in ("t", "tdg"))

    def steps(
        self, gate: Gate, conditioned: bool = False, native: Collection[str] = ()
    ) -> list[Step]:
        """The steps of a gate, for a toolchain that has the composite gates named in `native`."""
        return lower(gate, conditioned, native, self.options.clifford_t, self.options.unitary)

    def header(self, comment: str, packed: str | None = None) -> str:
        """The contract header, in lines that start with `comment`."""
        prepared = bool(self.preparation.size)
        lines = header_lines(self.circuit, list(self.registers), prepared, packed, self.tolerance)
        return "".join(f"{comment} {line}\n" for line in lines)


def program_of(circuit: Circuit, options: Options) -> Program:
    """Apply the options that do not depend on the format."""
    circuit = form_of(circuit, options)
    limits.EXPANDED_GATES.check(circuit.size, circuit.name)
    names = identifiers([register.name for register in circuit.registers])
    wires = (register.wires for register in circuit.registers)
    registers: dict[str, Wires] = dict(zip(names, wires, strict=True))
    preparation = _preparation(circuit, options)
    if options.synthesize is not None:
        preparation, circuit = synthesised([preparation, circuit], options.synthesize)
    return Program(circuit, preparation, registers, options)


def form_of(circuit: Circuit, options: Options) -> Circuit:
    """The circuit, without measurements if the options say so."""
    if circuit.classical:
        raise ToffolioError(f"{circuit.name} has a classical register. Call it with a value.")
    circuit = specialised(circuit)
    if not options.unitary:
        return circuit
    return circuit.coherent if options.clifford_t else circuit.unitary


def _preparation(circuit: Circuit, options: Options) -> Circuit:
    c = Builder("preparation")
    with c.ancillas(circuit.width):
        for name, value in options.inputs.items():
            register = circuit.register(name)
            value = register.fitted(value)
            if value and register.is_gradient:
                raise ToffolioError(f"{name} holds the phase gradient state. Leave it unset.")
            c.x(*(wire for i, wire in enumerate(register.wires) if value >> i & 1))
        for register in circuit.registers:
            if register.role is Role.GRADIENT and (options.inputs or options.measure):
                prepare_gradient(c, register.wires)
    return c.finish()
