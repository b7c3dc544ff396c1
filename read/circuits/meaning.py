"""Gives a circuit that was read its registers, roles and contract, from command-line words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...netlist.circuit import Circuit
from ...netlist.contracts.contract import Contract, Extent, Stated, stated
from ...netlist.contracts.expr import Expr, constant, names, substitute, var
from ...netlist.contracts.specs import is_spec, parse_spec
from ...netlist.contracts.syntax import parse
from ...netlist.errors import ToffolioError, brief
from ...netlist.register import Register, Role, Wire
from .passes.literal import with_inputs, without_ones
from .wiring import regrouped


def with_meaning(
    circuit: Circuit,
    *,
    registers: Sequence[str] = (),
    specs: Sequence[str] = (),
    zero: Sequence[str] = (),
    garbage: Sequence[str] = (),
    clobbered: Sequence[str] = (),
    requires: Sequence[str] = (),
    ensures: Sequence[str] = (),
    sign: str | None = None,
) -> Circuit:
    """The circuit with the meaning that the flags of the same names give it.

    `registers` are such as "a=q[0..11]" or "b=q[1,3,6],carry", low bit first. With any, the wires
    left over are clean ancillas. `specs` are such as "b = a + b", "flag ^= a < b" or
    "b, carry = a + b", and replace what a contract in the file says of the result. `requires`
    and `ensures` are added to the contract, and `sign` takes the place of its sign.
    """
    roles = _roles({Role.ZERO: zero, Role.GARBAGE: garbage, Role.CLOBBERED: clobbered})
    registers, specs = _texts("registers", registers), _texts("specs", specs)
    if registers or roles:
        circuit = _with_wires(circuit, registers, roles)
    if requires := _texts("requires", requires):
        old = circuit.contract or Stated(extent="inputs")
        conditions = (*old.requires, *_expressions(circuit, "requires", requires))
        circuit = _under(circuit, replace(old, requires=conditions))
    conditions = _expressions(circuit, "ensures", ensures)
    signs = _expressions(circuit, "sign", () if sign is None else [sign])
    if specs or conditions or signs:
        outputs = _outputs(circuit, specs, roles)
        circuit = _under(circuit, _contract(circuit, outputs, conditions, *signs))
    return circuit


def _texts(flag: str, given: Sequence[str]) -> Sequence[str]:
    texts = [given] if isinstance(given, str) else given or ()
    if not (isinstance(texts, Sequence | set) and all(isinstance(each, str) for each in texts)):
        raise ToffolioError(f"{flag} is {brief(given)}. Give text, as on the command line.")
    return texts


def _roles(flags: Mapping[Role, Sequence[str]]) -> dict[str, Role]:
    roles: dict[str, Role] = {}
    for role, given in flags.items():
        for name in _texts(role, given):
            if roles.setdefault(name, role) is not role:
                raise ToffolioError(f"{brief(name)} is both {roles[name]} and {role}. Choose one.")
    return roles


def _with_wires(circuit: Circuit, registers: Sequence[str], roles: Mapping[str, Role]) -> Circuit:
    before = _inputs(circuit)
    if registers:
        circuit = regrouped(circuit, registers, kept=roles)
    contract = circuit.contract
    for name, role in roles.items():
        register = circuit.register(name)
        if contract and (name in contract.starts or (contract.action and register.role != role)):
            raise ToffolioError(
                f"the contract of {circuit.name} says what {name} holds, so it cannot be {role}. "
                "Name the wires with --register, and give a --spec."
            )
        if role is Role.ZERO:
            circuit = without_ones(circuit, register.wires)
        elif contract:
            outputs = {key: value for key, value in contract.outputs.items() if key != name}
            contract = replace(contract, outputs=outputs)
    chosen = tuple(replace(r, role=roles.get(r.name, r.role)) for r in circuit.registers)
    provenance = replace(circuit.provenance, presets={})
    circuit = replace(circuit, registers=chosen, contract=contract, provenance=provenance)
    exposed = _inputs(circuit) - before
    return with_inputs(circuit, exposed) if exposed else circuit


def _inputs(circuit: Circuit) -> set[Wire]:
    return {wire for each in circuit.registers if not each.starts_at_zero for wire in each.wires}


def _under(circuit: Circuit, contract: Contract) -> Circuit:
    contract.check_names(circuit.registers)
    registers = tuple(replace(each, role=_role_of(each)) for each in circuit.registers)
    return replace(circuit, registers=registers, contract=contract)


def _role_of(register: Register) -> Role:
    """Its role, counting what its file says of its final value."""
    if register.is_discarded:
        return Role.GARBAGE if register.starts_at_zero else Role.CLOBBERED
    return register.role


def _constants(circuit: Circuit) -> dict[str, Expr]:
    """The registers that the file sets to a constant other than 0."""
    return {name: constant(value) for name, value in circuit.constants.items()}


def _expressions(circuit: Circuit, flag: str, texts: Sequence[str]) -> tuple[Expr, ...]:
    found = []
    for text in _texts(flag, texts):
        if is_spec(text):
            raise ToffolioError(
                f"{flag} is the assignment {brief(text)}. Compare with ==, or give it as a spec."
            )
        found.append(substitute(parse(text), _constants(circuit)))
    return tuple(found)


def _outputs(circuit: Circuit, specs: Sequence[str], roles: Mapping[str, Role]) -> dict[str, Expr]:
    outputs: dict[str, Expr] = {}
    for spec in map(parse_spec, specs):
        for name, value in spec.outputs([circuit.register(name) for name in spec.targets]):
            if circuit.register(name).role is Role.GARBAGE:
                raise ToffolioError(f"{name} is garbage, so it has no spec. Mark it as zero.")
            if roles.get(name) is Role.CLOBBERED:
                raise ToffolioError(f"{name} is clobbered, so it has no spec. Leave one out.")
            if name in outputs:
                raise ToffolioError(f"{name} is given two specs. Keep one.")
            outputs[name] = substitute(value, _constants(circuit))
    return outputs


def _contract(
    circuit: Circuit, outputs: dict[str, Expr], ensures: tuple[Expr, ...], sign: Expr | None = None
) -> Contract:
    old = circuit.contract or Stated(extent="inputs")
    replaced = bool(outputs or stated(old) == "inputs" or old.action)
    if replaced:
        old = Contract(requires=old.requires, starts=old.starts, value=old.value)
    # A register that nothing binds is unchanged. A new condition must not set it free again.
    free = names("final", *(ensures if replaced else old.ensures))
    constants, bounded = _constants(circuit), names("final", *ensures)
    unchanged = {
        each.name: constants.get(each.name, var(each.name))
        for each in circuit.registers
        if each.name in (*constants, *bounded) and not (each.is_discarded or each.name in free)
    }
    extent: Extent = "all" if outputs else "conditions" if replaced else stated(old) or "all"
    return Stated(
        {**unchanged, **old.outputs, **outputs},
        old.requires,
        old.starts,
        (*old.ensures, *ensures),
        old.sign if sign is None else sign,
        value=old.value,
        extent=extent,
    )
