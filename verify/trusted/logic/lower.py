"""Turns expressions, and a circuit's legal inputs, into logic."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from ....netlist.circuit import Circuit
from ....netlist.contracts.expr import Expr, nodes
from ....netlist.contracts.semantics import meaning
from ....netlist.register import Register
from ..spans import contract_of, spans
from . import functions, words
from .graph import FALSE, Bit, Logic
from .words import Word

_OPERATORS: Mapping[str, Callable[..., Word]] = {
    "add": words.add,
    "sub": words.subtract,
    "neg": lambda g, a: words.subtract(g, [FALSE], a),
    "mul": words.multiply,
    "div": lambda g, a, b: words.divide(g, a, b)[0],
    "mod": lambda g, a, b: words.divide(g, a, b)[1],
    "and": lambda g, a, b: words.bitwise(g, g.and_, a, b),
    "or": lambda g, a, b: words.bitwise(g, g.or_, a, b),
    "xor": lambda g, a, b: words.bitwise(g, g.xor, a, b),
    "invert": lambda g, a: [bit ^ 1 for bit in a],
    "shl": words.shift_left,
    "shr": words.shift_right,
    "lt": lambda g, a, b: words.from_bits([words.less(g, a, b)]),
    "le": lambda g, a, b: words.from_bits([words.less(g, b, a) ^ 1]),
    "eq": lambda g, a, b: words.from_bits([words.differ(g, a, b) ^ 1]),
    "ne": lambda g, a, b: words.from_bits([words.differ(g, a, b)]),
    "if": lambda g, condition, a, b: words.choose(g, g.any(condition), a, b),
    "abs": words.magnitude,
    "min": lambda g, a, b: words.choose(g, words.less(g, a, b), a, b),
    "max": lambda g, a, b: words.choose(g, words.less(g, a, b), b, a),
    "popcount": lambda g, a: words.total(g, ((bit, 0, False) for bit in words.magnitude(g, a))),
    "isqrt": functions.square_root,
    "pow_mod": functions.modular_power,
    "gf_multiply": functions.field_product,
}


class Scope:
    """The registers as words, before and after a circuit, and the expressions over them."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.before: dict[str, Word] = {}
        self.after: dict[str, Word] = {}
        self._words: dict[Expr, Word] = {}

    def word(self, expr: Expr) -> Word:
        """The value of an expression."""
        if expr not in self._words:
            for each in nodes(expr):
                if each not in self._words:
                    self._words[each] = self._lower(each)
        return self._words[expr]

    def holds(self, condition: Expr) -> Bit:
        """Whether an expression is not zero."""
        return self.logic.any(self.word(condition))

    def bits(self, register: Register, expr: Expr) -> list[Bit]:
        """An expression reduced to a register's width."""
        return words.low_bits(self.word(expr), len(register))

    def start(self, circuit: Circuit, free: Sequence[Bit]) -> list[Bit]:
        """Set `before` to the input that `free` numbers, and return the bits that make it legal."""
        logic, contract, unused = self.logic, contract_of(circuit), iter(free)
        self.before.update({register.name: [FALSE] for register in circuit.registers})
        conditions = []
        for span in spans(circuit):
            offset = words.from_bits(list(islice(unused, span.bits)))
            if span.size.bit_count() > 1:
                conditions.append(words.less(logic, offset, words.constant(span.size)))
            value = words.add(logic, offset, words.constant(span.low))
            self.before[span.register.name] = held(span.register, value)
        for name, start in contract.starts.items():
            self.before[name] = held(circuit.register(name), self.word(start))
        return [*conditions, *map(self.holds, contract.requires)]

    def wires(self, circuit: Circuit) -> list[Bit]:
        """What each of the circuit's wires holds at the start."""
        bits = [FALSE] * circuit.width
        for register in circuit.registers:
            value = words.low_bits(self.before[register.name], len(register))
            for wire, bit in zip(register.wires, value, strict=True):
                bits[wire] = bit
        return bits

    def finish(self, circuit: Circuit, wires: Sequence[Bit]) -> None:
        """Set `after` from what the circuit's wires hold at the end."""
        for register in circuit.registers:
            self.after[register.name] = held(register, [wires[wire] for wire in register.wires])

    def _lower(self, expr: Expr) -> Word:
        if expr.op in ("var", "final"):
            return (self.before if expr.op == "var" else self.after)[expr.data]
        args = [self._words[arg] for arg in expr.args]
        self.logic.spend(1 + sum(map(len, args)) // 8)
        values = list(map(words.known, args))
        if None not in values:
            return words.constant(meaning(expr)(*values))
        if expr.op == "pow":
            return words.power(self.logic, args[0], expr.data)
        if expr.op == "lookup":
            return words.look_up(self.logic, expr.data, args[0])
        return _OPERATORS[expr.op](self.logic, *args)


def free_values(circuit: Circuit, bits: Sequence[int]) -> dict[str, int]:
    """The free registers, from values for the bits that `Scope.start` takes."""
    unused = iter(bits)
    return {
        span.register.name: span.low + sum(next(unused) << place for place in range(span.bits))
        for span in spans(circuit)
    }


def held(register: Register, word: Word) -> Word:
    """What the register holds when it is given a word."""
    return words.from_bits(words.low_bits(word, len(register)), signed=register.signed)
