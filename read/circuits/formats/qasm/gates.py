"""Parses gate definitions and applications, and expands them into operations."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from .....netlist import limits
from .....netlist.errors import ToffolioError, unknown
from ...comparison import global_phase
from ...expansion import Expansion
from ...many_controls import as_one_gate
from ...operations import Op, controlled, inverse, moved, power
from ...tape import Tape
from ..standard import STANDARD, Definition, many_controlled_x
from .expressions import Expression, Expressions, Scope
from .scanner import unsupported
from .values import Qubits, Sized, qubits

Real = Callable[[Scope], float]
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_ANY_WIDTH = ("mcx", "mcx_gray")
CACHED_EXPANSIONS = 64


@dataclass(frozen=True)
class Application:
    """A statement that applies a gate."""

    name: str
    definition: Definition
    modifiers: Sequence[tuple[str, Real]]
    angles: Sequence[Real]
    operands: Sequence[Expression]
    is_call: bool
    """Whether the file defines the gate, which is then a block."""

    def add_to(self, result: Expansion, scope: Scope, tape: Tape, *, is_nested: bool) -> None:
        """Append its operations, on the wires of its operands."""
        ops = self.definition.expand(*(angle(scope) for angle in self.angles))
        width = self.definition.width
        for modifier, argument in reversed(self.modifiers):
            amount = argument(scope)
            if modifier == "inv":
                ops = inverse(ops)
            elif modifier == "pow":
                ops = power(ops, amount)
            elif amount != int(amount) or not 1 <= amount <= len(self.operands):
                raise ToffolioError(f"{modifier}({amount:g}) does not fit. Count the controls.")
            else:
                ops = controlled(ops, width, [modifier == "ctrl"] * int(amount))
                width += int(amount)
        if len(self.operands) != width:
            raise ToffolioError(
                f"{self.name} is given {len(self.operands)} qubits. Give it {width}."
            )
        groups = [qubits(operand(scope)) for operand in self.operands]
        sizes = {len(group.items) for group in groups if not group.single} or {1}
        if len(sizes) > 1:
            raise ToffolioError(
                f"{self.name} is given registers of sizes {sorted(sizes)}. Make them equal."
            )
        times = sizes.pop()
        tape.spend(times * max(len(ops), 1) - 1, f"gate {self.name}")
        for i in range(times):
            wires = [group.items[0 if group.single else i] for group in groups]
            if len(set(wires)) < width:
                raise ToffolioError(f"{self.name} is given a qubit twice. Use distinct qubits.")
            if self.is_call:
                name = " @ ".join([*(modifier for modifier, _ in self.modifiers), self.name])
                result.add_call(name, ops, wires, tape, is_nested=is_nested)
            else:
                result += moved(ops, wires)


@dataclass(frozen=True)
class Body:
    """The text of a gate's definition."""

    name: str
    angles: Sequence[str]
    scope: Scope
    """Its qubits and the constants that it can see."""
    applications: Sequence[Application]


class KnownGates:
    """The gates known so far. A file's own definition takes the place of a standard one."""

    def __init__(self, grammar: Expressions, tape: Tape) -> None:
        self.defined: dict[str, Definition] = {}
        self.library = dict(STANDARD)
        """The gates that need no definition, as the included library has them."""
        self.copied: dict[str, Definition] = {}
        """The gates of a copy of that library that lies beside the file."""
        self.as_standard: dict[str, bool] = {}
        """Those that are proved to be the standard gates, and whether their phase is too."""
        self._grammar = grammar
        self._scanner = grammar.scanner
        self._tape = tape

    def has_known_phase(self, name: str) -> bool:
        """Whether a standard gate has the global phase that its name says, in every toolchain."""
        if (gate := self.library.get(name)) is None:
            return True
        is_agreed = not math.isnan(global_phase(gate.expand(*[0.0] * gate.angles)))
        return is_agreed and self.as_standard.get(name, True)

    def application(self, name: str) -> Application:
        """The rest of a statement that starts with a gate or a modifier."""
        scanner, modifiers = self._scanner, []
        while name in _MODIFIERS and name not in self.defined:
            arguments = self._angles()
            if len(arguments) not in {"inv": (0,), "pow": (1,)}.get(name, (0, 1)):
                raise ToffolioError(f"{name} is given {len(arguments)} numbers. Check the syntax.")
            modifiers.append((name, arguments[0] if arguments else lambda scope: 1.0))
            scanner.expect("@")
            name = scanner.name()
        definition = self.defined.get(name) or self.copied.get(name) or self.library.get(name)
        if definition is None and name not in _ANY_WIDTH:
            raise unknown("gate", name, [*self.defined, *self.library, *_ANY_WIDTH])
        angles = self._angles()
        operands = self._grammar.operands()
        definition = definition or many_controlled_x(max(len(operands), 1))
        if len(angles) != definition.angles:
            raise ToffolioError(
                f"{name} is given {len(angles)} angles. Give it {definition.angles}."
            )
        return Application(name, definition, modifiers, angles, operands, name in self.defined)

    def define(self, constants: Scope) -> Body:
        """The rest of a `gate` statement."""
        scanner = self._scanner
        name = scanner.name()
        if name in self.defined:
            raise ToffolioError(f"gate {name} is defined twice. Rename one.")
        angles = scanner.listed(scanner.name, ")") if scanner.accept("(") else []
        wires = scanner.listed(scanner.name, "{")
        if len({*angles, *wires}) < len(angles) + len(wires):
            raise ToffolioError(f"gate {name} has two arguments of one name. Rename one.")
        calls = self._grammar.calls
        items = list(self._body())
        body = [each for each in items if isinstance(each, Application)]
        if self._grammar.calls > calls:
            raise unsupported(f"a call of a subroutine in gate {name}", "Make the gate a def.")
        depth = 1 + max((each.definition.depth for each in body), default=0)
        limits.NESTING.check(depth, f"gate {name}")
        size = 1 + sum(each.definition.size for each in body)
        local: Scope = {wire: Qubits([i], single=True) for i, wire in enumerate(wires)}
        outer = {
            key: value for key, value in constants.items() if isinstance(value, int | float | Sized)
        }

        @lru_cache(CACHED_EXPANSIONS, typed=True)
        def expand(*values: float) -> list[Op]:
            limits.UNROLLED.check(size, f"gate {name}")
            self._tape.spend(len(body), f"gate {name}")
            scope = {**outer, **local, **dict(zip(angles, values, strict=True))}
            ops = Expansion()
            for item in items:
                if isinstance(item, Application):
                    item.add_to(ops, scope, self._tape, is_nested=True)
                else:
                    ops.note(item)
            return as_one_gate(name, ops, len(wires), self._tape)

        self.defined[name] = Definition(len(wires), len(angles), expand, size, depth)
        return Body(name, angles, {**outer, **local}, body)

    def _body(self) -> Iterator[Application | int]:
        """Its statements, and the kinds of those of our comments that stand between them."""
        scanner = self._scanner
        while True:
            yield from filter(None, map(self._tape.comment_kind, scanner.comments()))
            if scanner.accept("}"):
                return
            word = scanner.name()
            if word == "barrier":
                scanner.listed(scanner.name, ";")
            elif word in ("for", "if", "while", "measure", "reset"):
                raise unsupported(f"'{word}' in a gate definition", "Move it out of the gate.")
            else:
                yield self.application(word)

    def _angles(self) -> list[Real]:
        return self._scanner.listed(self._grammar.angle, ")") if self._scanner.accept("(") else []
