"""The builder: registers, ancillas, compute/uncompute blocks, calls and contracts."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate, chain
from numbers import Integral
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np

from .. import limits
from ..circuit import Call, Circuit
from ..contracts.contract import Action, Contract, Quantity
from ..contracts.expr import Expr
from ..contracts.syntax import expression
from ..errors import ToffolioError, brief, unknown
from ..gates import COLUMNS, NONE, OUTCOME, WIRES, Gate, Gates
from ..lines import is_ours
from ..register import Register, Role, Wire, Wires
from .controls import flip_under_all, negate_under_all
from .library import Library
from .recorder import Recorder, packed

P = ParamSpec("P")
T = TypeVar("T")
Formula = Expr | int | str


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
        self._contract: Contract | None = None
        self._library = Library()
        # Looking up the stack for every gate would slow the catalogue's generators.
        self._lines = None if is_ours(sys._getframe(1)) else []

    def register(
        self, name: str, width: int, *, role: str = "input", signed: bool = False, point: int = 0
    ) -> Wires:
        """Add a register and return its wires, low bit first.

        `role` is "input", "zero", "dirty", "garbage" or "gradient". `point` is the number of
        bits after the binary point.
        """
        if not isinstance(width, Integral) or width < 1:
            raise ToffolioError(f"register {name} has width {brief(width)}. Use 1 or more.")
        limits.WIDTH.check(width, f"register {name}")
        if any(register.name == name for register in self._registers):
            raise ToffolioError(f"there are two registers called {name}. Rename one.")
        if role not in list(Role):
            raise unknown("role", role, Role)
        wires = self._pool.fresh(int(width))
        self._registers.append(Register(name, wires, Role(role), signed, point))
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
        self._undo(gates, calls, taken=set(self._pool.taken_since(during)))
        self.release(kept)

    def inverted(
        self, run: Callable[Concatenate["Builder", P], object], /, *args: P.args, **kwargs: P.kwargs
    ) -> None:
        """Apply the inverse of what `run` would do."""
        mark = self._mark()
        run(self, *args, **kwargs)
        gates, calls = self._since(mark)
        del self._ops[mark[0] :], self._angles[mark[1] :], self._calls[mark[2] :]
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

    def call(self, circuit: Circuit, *arguments: Wire | Wires, repeat: int = 1) -> None:
        """Run a finished circuit, with one argument for each of its registers, in order."""
        if not isinstance(circuit, Circuit):
            raise ToffolioError(
                f"{brief(circuit)} is no circuit of Toffolio's. "
                "Pass what toffolio.generate, toffolio.load or Builder.finish returns."
            )
        groups = [each if isinstance(each, Iterable) else [each] for each in arguments]
        given, needed = [len(g) for g in groups], [len(r) for r in circuit.registers]
        if given != needed:
            raise ToffolioError(
                f"{circuit.name} has registers of widths {needed}, but was given {given}. "
                "Pass wires for each, in order."
            )
        if repeat < 0:
            raise ToffolioError(f"repeat is {repeat}. Use 0 or more.")
        ports = list(chain.from_iterable(groups))
        self._check(circuit.name, ports)
        if repeat == 0 or not (circuit.size or circuit.total_rounding):
            return
        wires = np.empty(circuit.width, np.int32)
        wires[_wire_order(circuit)] = packed(ports + self._pool.lend(len(circuit.ancillas)))
        self._ops.extend((Gate.CALL, NONE, NONE, NONE, NONE))
        self._calls.append(Call(circuit, wires, repeat))
        # A stored wire takes a fifth of the room of a stored gate.
        self._store(circuit.width // COLUMNS)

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
        gates, calls = self._since((0, 0, 0))
        gates = replace(gates, lines=tuple(self._lines or ()))
        self._library.stored_gates += len(gates)
        registers = tuple(self._registers)
        return Circuit(self.name, registers, self._pool.width, gates, calls, self._contract)

    def _store(self, extra: int) -> None:
        self._library.stored_gates += extra
        stored = self._library.stored_gates + len(self._ops) // COLUMNS
        limits.STORED_GATES.check(stored, self.name)

    def _mark(self) -> tuple[int, int, int]:
        return len(self._ops), len(self._angles), len(self._calls)

    def _since(self, mark: tuple[int, int, int]) -> tuple[Gates, tuple[Call, ...]]:
        ops = np.frombuffer(self._ops[mark[0] :], np.int32).reshape(-1, COLUMNS)
        return Gates(ops, np.array(self._angles[mark[1] :])), tuple(self._calls[mark[2] :])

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
                wires = np.arange(self._pool.width, dtype=np.int32)
                wires[scratch] = others
            gates = gates.moved(wires)
            calls = tuple(replace(call, wires=wires[call.wires]) for call in calls)
        inverse = gates.reversed()
        self._note_line()
        self._ops.frombytes(inverse.ops.tobytes())
        self._angles.extend(inverse.angles.tolist())
        self._calls.extend(call.inverse() for call in reversed(calls))
        self._store(0)


def _wire_order(circuit: Circuit) -> slice | list[Wire]:
    """The wires of a circuit's registers in turn, and then its ancillas."""
    groups = [*(register.wires for register in circuit.registers), circuit.ancillas]
    starts = accumulate(map(len, groups), initial=0)
    if all(each == range(at, at + len(each)) for each, at in zip(groups, starts, strict=False)):
        return slice(None)
    return list(chain.from_iterable(groups))
