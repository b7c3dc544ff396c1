"""The builder: registers, ancillas, compute/uncompute blocks, calls and contracts."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate, chain
from numbers import Integral, Real
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np

from .. import limits
from ..circuit import Call, Circuit
from ..contracts.contract import Action, Contract, Quantity
from ..contracts.expr import Expr
from ..contracts.syntax import Formula, expression
from ..errors import ToffolioError, brief, unknown
from ..gates import COLUMNS, NONE, OUTCOME, WIRES, Gate, Gates
from ..lines import is_ours
from ..register import Register, Role, Wire, Wires
from ..structure import INDEX, Assertion, Conjugation
from .assertions import Named, assertion_of, require_free
from .controls import flip_under_all, negate_under_all
from .library import Library
from .passing import passed_to, require_only_controls
from .recorder import Recorder, packed

P = ParamSpec("P")
T = TypeVar("T")
Names = Mapping[str, Named] | None


class _Mark(NamedTuple):
    """How much of each kind had been recorded at some point."""

    rows: int = 0
    angles: int = 0
    calls: int = 0
    conjugations: int = 0
    assertions: int = 0


class Builder(Recorder):
    """Builds a circuit gate by gate. Generators are plain functions that take a builder first.

    >>> c = Builder("copy")
    >>> a, out = c.register("a", 2), c.register("out", 2, role="zero")
    >>> c.xor(a, out)
    >>> c.promise({"out": "a"})
    >>> c.finish()
    <Circuit copy: 4 qubits, 0 Toffolis>
    """

    def __init__(self, name: str = "circuit", *, workspace: int | None = None) -> None:
        """`workspace` is the most clean ancillas that may be in use at once."""
        if workspace is not None and workspace < 0:
            raise ToffolioError(f"workspace is {workspace}. Use 0 or more.")
        super().__init__(name, workspace)
        self._calls: list[Call] = []
        self._conjugations: list[Conjugation] = []
        self._assertions: list[tuple[int, Assertion]] = []
        self._contract: Contract | None = None
        self._library = Library()
        # Looking up the stack for every gate would slow the catalogue's generators.
        self._lines = None if is_ours(sys._getframe(1)) else []

    def register(
        self,
        name: str,
        width: int,
        *,
        role: str = "input",
        signed: bool = False,
        point: int = 0,
        words: int = 1,
    ) -> Wires:
        """Add a register and return its wires, low bit first.

        `role` is "input", "zero", "dirty", "garbage", "gradient" or "classical". `point` is the
        number of bits after the binary point. A classical one may be a table of so many `words`.
        """
        if not isinstance(width, Integral) or width < 1:
            raise ToffolioError(f"register {name} has width {brief(width)}. Use 1 or more.")
        limits.WIDTH.check(width, f"register {name}")
        if any(register.name == name for register in self._registers):
            raise ToffolioError(f"there are two registers called {name}. Rename one.")
        if role not in list(Role):
            raise unknown("role", role, Role)
        if not isinstance(words, Integral) or words < 1 or (words > 1 and role != Role.CLASSICAL):
            raise ToffolioError(
                f"register {name} has {brief(words)} words. Use 1, or more for a classical table."
            )
        wires = self._pool.fresh(int(width) * int(words))
        self._registers.append(Register(name, wires, Role(role), signed, point, int(words)))
        return wires

    @property
    def registers(self) -> tuple[Register, ...]:
        """Those declared so far."""
        return tuple(self._registers)

    @property
    def spare(self) -> float:
        """How many more ancillas the workspace limit allows: infinite without one."""
        return self._pool.spare

    def allocate(self, count: int) -> Wires:
        """Clean ancillas. Return them to 0 and `release` them, or let `computed` do both."""
        return self._pool.take(count)

    def release(self, wires: Wires) -> None:
        """Give back ancillas that are 0 again."""
        held = self._pool.held
        if len(held.keys() & wires) != len(wires):
            wire = next(w for i, w in enumerate(wires) if w not in held or w in wires[:i])
            raise ToffolioError(
                f"{self.name}: {self._label(wire)} is no allocated ancilla. "
                "Release each ancilla once."
            )
        self._pool.give(wires)

    @contextmanager
    def ancillas(self, count: int) -> Iterator[Wires]:
        """Clean ancillas for a `with` block, which must leave them at 0."""
        wires = self.allocate(count)
        yield wires
        self.release(wires)

    @contextmanager
    def computed(
        self, compute: Callable[Concatenate["Builder", P], T], /, *args: P.args, **kwargs: P.kwargs
    ) -> Iterator[T]:
        """Run `compute`, then the `with` block, then the inverse of `compute`.

        The block receives what `compute` returns. Ancillas that `compute` allocates and keeps are
        released at the end.
        """
        mark, before = self._mark(), self._pool.turn
        result = compute(self, *args, **kwargs)
        gates, calls = self._since(mark)
        kept, during = self._pool.taken_since(before), self._pool.turn
        yield result
        if len(gates):
            undo = len(self._ops) // COLUMNS
            self._undo(gates, calls, taken=set(self._pool.taken_since(during)))
            self._conjugations.append(Conjugation(mark.rows, mark.rows + len(gates), undo))
        self.release(kept)

    def inverted(
        self, run: Callable[Concatenate["Builder", P], object], /, *args: P.args, **kwargs: P.kwargs
    ) -> None:
        """Apply the inverse of what `run` would do."""
        mark = self._mark()
        run(self, *args, **kwargs)
        gates, calls = self._since(mark)
        del self._ops[mark.rows * COLUMNS :], self._angles[mark.angles :], self._calls[mark.calls :]
        del self._conjugations[mark.conjugations :], self._assertions[mark.assertions :]
        self._undo(gates, calls, taken=set())

    def mcx(self, controls: Wires, target: Wire, *, negated: Wires = ()) -> None:
        """Flip the target where every control is 1 and every `negated` wire is 0.

        k controls take k - 1 Toffolis, under 2k on one ancilla, and under 4k on a borrowed wire.
        A negated wire may be listed among the controls too.
        """
        flip_under_all(self, controls, negated, target)

    def mcz(self, wires: Wires, *, negated: Wires = ()) -> None:
        """Negate the amplitude where every wire is 1 and every `negated` wire is 0."""
        negate_under_all(self, wires, negated)

    def call(
        self,
        circuit: Circuit,
        *arguments: Wire | Wires | Formula,
        repeat: int = 1,
        invariant: Formula | None = None,
        names: Names = None,
    ) -> None:
        """Run a finished circuit, with one argument for each of its registers, in order.

        A classical register takes an integer, or an expression of the caller's classical registers
        and of `index`, the number of rounds done. For a table it gives the word at `address`.

        An `invariant` is an `assertion` that holds before each round and after the last, and may
        read `index`. The ghosts among its `names` take their new values after each round.
        """
        if not isinstance(circuit, Circuit):
            raise ToffolioError(
                f"{brief(circuit)} is no circuit of Toffolio's. "
                "Pass what toffolio.generate, toffolio.load or Builder.finish returns."
            )
        ports, values = passed_to(circuit, arguments, self._registers)
        if not (isinstance(repeat, Real) and repeat >= 0 and repeat % 1 == 0):
            raise ToffolioError(f"repeat is {brief(repeat)}. Use a whole number, 0 or more.")
        self._check(circuit.name, ports)
        holds = self._invariant(invariant, names)
        if repeat == 0 or not (circuit.size or circuit.total_rounding):
            return
        _ = circuit.has_arguments  # Found level by level, it needs no deep recursion later.
        wires = np.full(circuit.width, NONE, np.int32)
        wires[_wire_order(circuit)] = packed(ports + self._pool.lend(len(circuit.ancillas)))
        self._ops.extend((Gate.CALL, NONE, NONE, NONE, NONE))
        self._calls.append(Call(circuit, wires, int(repeat), values, holds))
        # A stored wire takes a fifth of the room of a stored gate.
        self._store(circuit.width // COLUMNS)

    def assertion(self, condition: Formula, names: Names = None) -> None:
        """State what holds here. A proof shows it, and then knows only that of the wires it names.

        As in `ensures`, `a` is a register as the circuit found it, and `final(a)` as it is now.
        `names` are for other wires, or with an expression for a ghost: an integer that is on no
        wire, and that later assertions can read.
        """
        self._assertions.append((len(self._ops) // COLUMNS, self._assertion(condition, names)))

    def promise(
        self,
        outputs: Mapping[str, Formula] | None = None,
        *,
        requires: Iterable[Formula] = (),
        starts: Mapping[str, Formula] | None = None,
        ensures: Iterable[Formula] = (),
        sign: Formula | None = None,
        action: Action | None = None,
        value: Quantity | None = None,
    ) -> None:
        """State the circuit's contract, as text or as expressions. `outputs` is by register."""
        if self._contract is not None:
            raise ToffolioError(f"{self.name} already has a promise. State all of it in one call.")
        if not isinstance(outputs, Mapping | None):
            raise ToffolioError(f"outputs is {brief(outputs)}. Give a dict, as {{'b': 'a + b'}}.")

        def each(formulas: Iterable[Formula]) -> tuple[Expr, ...]:
            return tuple(map(expression, [formulas] if isinstance(formulas, str) else formulas))

        self._contract = Contract(
            {name: expression(formula) for name, formula in (outputs or {}).items()},
            each(requires),
            {name: expression(formula) for name, formula in (starts or {}).items()},
            each(ensures),
            None if sign is None else expression(sign),
            action,
            value,
        )
        self._contract.check_names(self._registers)

    def finish(self) -> Circuit:
        """The circuit. Every ancilla must have been released."""
        if self._pool.held:
            raise ToffolioError(
                f"{self.name}: {self._label(min(self._pool.held))} was never released. "
                "Uncompute and release it, or allocate it inside `computed`."
            )
        self._store(0)
        gates, calls = self._since(_Mark())
        gates = replace(gates, lines=tuple(self._lines or ()), assertions=tuple(self._assertions))
        self._library.stored_gates += len(gates)
        registers = tuple(self._registers)
        circuit = Circuit(self.name, registers, self._pool.width, gates, calls, self._contract)
        if circuit.classical:
            require_only_controls(circuit)
        return circuit

    def _invariant(self, condition: Formula | None, names: Names) -> Assertion | None:
        if condition is None:
            if names:
                raise ToffolioError("call got names, which only an invariant reads. Give one.")
            return None
        found = self._assertion(condition, names, INDEX)
        require_free(INDEX, self._registers, found.condition, *found.ghosts.values())
        for name in sorted(found.ghosts.keys() - self._ghosts()):
            raise ToffolioError(
                f"the ghost {name} has no value before the loop. Give it one in an assertion."
            )
        return found

    def _assertion(self, condition: Formula, names: Names, *more: str) -> Assertion:
        if not isinstance(names, Mapping | None):
            raise ToffolioError(f"names is {brief(names)}. Give a dict, as {{'t': wires}}.")
        found = assertion_of(condition, names or {}, self._registers, {*self._ghosts(), *more})
        for word in found.words:
            self._check(word.name, word.wires)
        return found

    def _ghosts(self) -> set[str]:
        return {name for _, each in self._assertions for name in each.ghosts}

    def _store(self, extra: int) -> None:
        self._library.stored_gates += extra
        stored = self._library.stored_gates + len(self._ops) // COLUMNS
        limits.STORED_GATES.check(stored, self.name)

    def _mark(self) -> _Mark:
        rows, angles, calls = len(self._ops) // COLUMNS, len(self._angles), len(self._calls)
        return _Mark(rows, angles, calls, len(self._conjugations), len(self._assertions))

    def _since(self, mark: _Mark) -> tuple[Gates, tuple[Call, ...]]:
        ops = np.frombuffer(self._ops[mark.rows * COLUMNS :], np.int32).reshape(-1, COLUMNS)
        # One that began before the mark is left to those who hold all of its rows.
        recorded = self._conjugations[mark.conjugations :]
        inside = tuple(each.shifted(-mark.rows) for each in recorded if each.start >= mark.rows)
        gates = Gates(ops, np.array(self._angles[mark.angles :]), conjugations=inside)
        return gates, tuple(self._calls[mark.calls :])

    def _undo(self, gates: Gates, calls: tuple[Call, ...], taken: set[Wire]) -> None:
        """Append an inverse. Scratch wires of the original that are now `taken` are replaced."""
        if self._outcomes and (gates.ops[:, OUTCOME] != NONE).any():
            raise ToffolioError(
                f"{self.name}: a measurement cannot be inverted. Move it out of the computed part."
            )
        if taken:
            used = set(gates.ops[:, WIRES].ravel().tolist())
            used.update(wire for call in calls for wire in call.wires.tolist())
            scratch = sorted(
                wire for wire in used - {NONE} if wire in taken or wire not in self._live
            )
            with self.ancillas(len(scratch)) as others:
                wires = np.array([*range(self._pool.width), NONE], np.int32)
                wires[scratch] = others
            gates = replace(gates, ops=gates.moved(wires).ops)
            calls = tuple(replace(call, wires=wires[call.wires]) for call in calls)
        inverse = gates.reversed()
        self._note_line()
        first = len(self._ops) // COLUMNS
        self._conjugations += (each.shifted(first) for each in inverse.conjugations)
        self._ops.frombytes(inverse.ops.tobytes())
        self._angles.extend(inverse.angles.tolist())
        self._calls.extend(call.inverse() for call in reversed(calls))
        self._store(0)


def _wire_order(circuit: Circuit) -> slice | list[Wire]:
    """The wires of a circuit's registers of qubits in turn, and then its ancillas."""
    groups = [each.wires for each in circuit.registers if each.role is not Role.CLASSICAL]
    groups.append(circuit.ancillas)
    starts = accumulate(map(len, groups), initial=0)
    if all(each == range(at, at + len(each)) for each, at in zip(groups, starts, strict=False)):
        return slice(circuit.width - len(circuit.classical))
    return list(chain.from_iterable(groups))
