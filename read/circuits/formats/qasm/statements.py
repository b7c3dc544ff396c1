"""Parses OpenQASM statements into functions that record them on a tape.

Loops are unrolled and classical variables evaluated here. Only measured bits stay unknown.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief
from ...conditions import NEVER, all_of, negation
from ...expansion import Expansion
from ...tape import Tape
from .context import Context, Statement
from .expressions import TYPES, Expressions, Scope
from .gates import KnownGates
from .scanner import Scanner, unsupported
from .subroutines import Subroutines
from .values import Bits, Span, Value, qubits, select, stored, truth
from .variables import UPDATES, Variables

_REFUSED = {
    "extern": "Define the function with def.",
    **dict.fromkeys(("def", "gate"), "Move it out of the block."),
    **dict.fromkeys(("while", "break", "continue", "switch", "end"), "Use for and if."),
    **dict.fromkeys(("array", "complex"), "Use int, uint, float or bit variables."),
    **dict.fromkeys(("delay", "duration", "stretch"), "Remove the timing."),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar", "@"), "Remove it."),
    "input": "Give it a value with const.",
    "opaque": "Define the gate.",
}
_IDLE_PRAGMAS = (["braket", "verbatim"], ["braket", "result"])
"""These say how to compile the gates and what to report, and change no state."""


class Statements:
    """The statement grammar, on a scanner."""

    def __init__(self, scanner: Scanner, tape: Tape) -> None:
        self.scanner = scanner
        self.tape = tape
        self.grammar = Expressions(scanner, tape)
        self.gates = KnownGates(self.grammar, tape)
        self.variables = Variables(self.grammar, tape)
        self.subroutines = Subroutines(self.grammar, self.variables, tape)
        self._parsed = 0

    @property
    def own_names(self) -> set[str]:
        """The gates and subroutines that the file defines, whose names may be standard ones."""
        unproved = self.gates.copied.keys() - self.gates.as_standard.keys()
        return {*self.gates.defined, *unproved, *self.grammar.subroutines}

    def statement(self) -> Statement:
        """The next statement, which takes the blame for its own errors."""
        self._parsed += 1
        with self.scanner.nested():
            word = self.scanner.take()
            scanner, place = self.scanner, self.scanner.position
            action = self._starting_with(word)

        def run(context: Context) -> None:
            scanner.blamed, self.subroutines.running = place, context
            action(context)

        return run

    def counted(self) -> tuple[Statement, int]:
        """The next statement, and the steps that it takes if it holds no loop."""
        before = self._parsed
        return self.statement(), self._parsed - before + 1

    def _starting_with(self, word: str) -> Statement:
        scanner, variables = self.scanner, self.variables
        keywords: dict[str, Callable[[], Statement]] = {
            "{": self._block,
            "box": self._box,
            "if": self._if,
            "for": self._for,
            "return": self.subroutines.return_,
            "let": variables.alias,
            "const": lambda: variables.variable(scanner.name(), constant=True),
            "output": self.statement,
            "measure": variables.measure,
            "reset": variables.reset,
            "barrier": self._barrier,
            **dict.fromkeys(("#", "pragma"), self._pragma),
        }
        if word in self.grammar.subroutines:
            return self._call(word)
        if word not in self.gates.defined:
            if word in keywords:
                return keywords[word]()
            if word in ("qubit", "qreg", "bit", "creg"):
                return variables.register(word)
            if word in TYPES:
                return variables.variable(word, constant=False)
            if word in _REFUSED:
                construct = "an @annotation" if word == "@" else f"'{word}'"
                raise unsupported(construct, _REFUSED[word])
        if not word.isidentifier():
            raise scanner.surprise("a statement", word)
        if scanner.peek() in ("[", "=", *UPDATES):
            return variables.assignment(word)
        application = self.gates.application(word)

        def run(context: Context) -> None:
            ops = Expansion()
            application.add_to(ops, context.names, self.tape, is_nested=False)
            ops.record(self.tape, context.condition)

        return run

    def _block(self) -> Statement:
        body = []
        while not self.scanner.accept("}"):
            body.append(self.statement())

        def run(context: Context) -> None:
            inner = context.inner()
            for statement in body:
                statement(inner)

        return run

    def _if(self) -> Statement:
        self.scanner.expect("(")
        test = self.grammar.expression()
        self.scanner.expect(")")
        branches = [self.statement()]
        if self.scanner.accept("else"):
            branches.append(self.statement())

        def run(context: Context) -> None:
            holds = truth(test(context.names))
            for i, branch in enumerate(branches):
                condition = all_of(*context.condition, *(negation(holds) if i else holds))
                if condition != NEVER:
                    branch(replace(context.inner(), condition=condition))

        return run

    def _for(self) -> Statement:
        scanner = self.scanner
        kind = scanner.take() if scanner.peek() in TYPES else None
        width, name = self.grammar.width(), scanner.name()
        scanner.expect("in")
        source = self._loop_values()
        body, steps = self.counted()

        def run(context: Context) -> None:
            values = source(context.names)
            passes = context.passes * len(values)
            limits.UNROLLED.check(passes * steps, "the loop")
            self.tape.spend(len(values) * steps, "the loop")
            fit = partial(stored, kind, width(context.names)) if kind else None
            for value in values:
                inner = replace(context.inner(), passes=passes)
                inner.declare(name, fit(value) if fit else value, fit)
                body(inner)

        return run

    def _loop_values(self) -> Callable[[Scope], Sequence[Value]]:
        """A set, a range or a register of bits."""
        if self.scanner.accept("{"):
            items = self.scanner.listed(self.grammar.expression, "}")
            return lambda scope: [item(scope) for item in items]
        source: Callable[[Scope], Value | Sequence[int] | Span]
        if self.scanner.accept("["):
            source = self.grammar.indices()
            self.scanner.expect("]")
        else:
            source = self.grammar.operand()

        def values(scope: Scope) -> Sequence[Value]:
            found = source(scope)
            if isinstance(found, Span):
                return found.numbers()
            if isinstance(found, Bits):
                return [select(found, i) for i in range(len(found.items))]
            if not isinstance(found, Sequence):
                raise ToffolioError("a loop needs a range, a set or bits. Write [first:last].")
            return found

        return values

    def _call(self, name: str) -> Statement:
        call = self.grammar.call(name)
        self.scanner.expect(";")

        def run(context: Context) -> None:
            call(context.names)

        return run

    def _box(self) -> Statement:
        if not self.scanner.accept("{"):
            raise unsupported("a box with a duration", "Remove the timing.")
        return self._block()

    def _pragma(self) -> Statement:
        self.scanner.accept("pragma")
        words = self.scanner.rest_of_line().split()[:2]
        if words not in _IDLE_PRAGMAS:
            raise unsupported(f"#pragma {brief(' '.join(words))}", "Remove it.")
        return lambda context: None

    def _barrier(self) -> Statement:
        operands = self.scanner.listed(self.grammar.operand, ";")

        def run(context: Context) -> None:
            for operand in operands:
                qubits(operand(context.names))

        return run
