"""OpenQASM 3, OpenQASM 2 and Braket's dialect, each in the spelling that most toolchains load."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from ..netlist.header import BITS_SUFFIX
from ..netlist.rewriting.lowering import Step
from .definitions import definitions_text, statements_text
from .program import Program
from .render import Spelling, operands, render


@dataclass(frozen=True)
class Dialect:
    """The statements that differ between the kinds of OpenQASM."""

    opening: str
    qubits: str = "qubit[{size}] {name};\n"
    bits: str = "bit[{size}] {name};\n"
    measure: str = "{bit} = measure {wire};\n"
    native: tuple[str, ...] = ("swap", "cswap")
    renamed: Mapping[str, str] = field(default_factory=dict)
    packed: bool = False
    """All qubits are in `q`, and all bits in `m`.

    Otherwise each outcome has a register, which a condition tests whole.
    """


QASM3 = Dialect('OPENQASM 3.0;\ninclude "stdgates.inc";\n')
QASM2 = Dialect(
    'OPENQASM 2.0;\ninclude "qelib1.inc";\n',
    qubits="qreg {name}[{size}];\n",
    bits="creg {name}[{size}];\n",
    measure="measure {wire} -> {bit};\n",
    native=(),
)
BRAKET = replace(
    QASM3,
    opening="OPENQASM 3.0;\n",
    renamed={"cx": "cnot", "ccx": "ccnot", "sdg": "si", "tdg": "ti"},
    packed=True,
)


def qasm_text(dialect: Dialect, program: Program) -> Iterator[str]:
    """The program, in pieces."""
    yield dialect.opening
    yield program.header("//", "q" if dialect.packed else None)
    groups = program.groups
    if dialect.packed:
        groups = {"q": [wire for group in groups.values() for wire in group]}
    wires = [""] * program.circuit.width
    for name, group in groups.items():
        yield dialect.qubits.format(name=name, size=len(group))
        for i, wire in enumerate(group):
            wires[wire] = f"{name}[{i}]"

    measured = [wire for group in program.readout.values() for wire in group]
    sizes = {name + BITS_SUFFIX: len(group) for name, group in program.readout.items()}
    if dialect.packed:
        total = len(measured) + program.bits
        sizes = {"m": total} if total else {}
        outcomes = [f"m[{i}]" for i in range(len(measured), total)]
        outcome, condition = "{bit}", "if ({bit}) "
    else:
        outcomes = [f"m{i}" for i in range(program.bits)]
        sizes |= dict.fromkeys(outcomes, 1)
        outcome, condition = "{bit}[0]", "if ({bit} == 1) "
    yield "".join(dialect.bits.format(name=name, size=size) for name, size in sizes.items())

    def statement(step: Step) -> str:
        arguments = ", ".join(operands(step))
        if step.name == "measure":
            return dialect.measure.format(bit=outcome, wire=arguments)
        name = "rz({angle})" if step.name == "rz" else dialect.renamed.get(step.name, step.name)
        return f"{condition if step.conditioned else ''}{name} {arguments};\n"

    spelling = Spelling(statement, wires, outcomes, "//", dialect.native)
    if program.options.blocks:
        yield from definitions_text(program, spelling)
        yield from statements_text(program, spelling)
    else:
        yield from render(program, spelling)
    bits = (f"{name}[{i}]" for name, size in sizes.items() for i in range(size))
    yield "".join(
        dialect.measure.format(bit=bit, wire=wires[wire])
        for wire, bit in zip(measured, bits, strict=False)
    )
