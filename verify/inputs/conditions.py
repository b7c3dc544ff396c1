"""Finds inputs that make each condition in a contract true, and others that make it false.

Chance never meets the one word that an oracle marks, so a sample without such inputs would pass an
oracle for any other word.
"""

import random
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ...netlist.circuit import Circuit
from ...netlist.contracts.contract import Contract
from ...netlist.contracts.expr import Expr, constant, names, nodes, var
from ...netlist.contracts.syntax import readable
from ...netlist.errors import brief
from ...netlist.register import Register
from ..claims.batch import Batch
from ..effort import SOLVER_STEPS_A_SECOND, Effort, OutOfEffortError
from ..engines.sliced.scanning import first_meeting
from ..options import Options
from ..trusted.logic.graph import TooLargeError
from ..trusted.spans import conjuncts, contract_of, spans
from .legal import legal
from .sampling import draw_inputs
from .solutions import Solutions

Values = dict[str, int]

_COMPARISONS = ("lt", "le", "eq", "ne")
_CONNECTIVES = ("and", "or", "xor", "mul")
_NONLINEAR = ("mul", "pow", "div", "mod", "isqrt", "pow_mod", "gf_multiply")
_FIRST_LOOK = 16
"""So few inputs meet most goals, which spares evaluating the rest."""
_BY_CHANCE = 256
"""The inputs that are drawn before the solver is asked. They hold the contract's constants."""
_FEWEST_STEPS = 500_000
"""The least work that the solver gets, however small the effort is."""
_MOST_SCANS = 3
"""The goals that share the effort of a scan, once the solver has given up."""
_MOST_HELD = 4
"""How many ways of holding registers at random values are tried, since each needs new logic."""


@dataclass(frozen=True, eq=False)
class Goal:
    """An expression that should be true on some input, or false."""

    expr: Expr
    wanted: bool
    is_needed: bool = True
    """Whether a sample that misses it shows too little to pass."""

    @property
    def advice(self) -> str:
        """Why a check that missed it is undecided."""
        return (
            f"No input was found on which {brief(readable(self.expr))} is "
            f"{'true' if self.wanted else 'false'}, so a sample would say nothing of that case. "
            "Narrow the inputs with --requires until it can be found, or if it cannot happen, "
            "take it out of the contract. A proof needs no such input, but may take long."
        )


def draw_telling_inputs(
    circuit: Circuit, hints: Sequence[Expr], count: int, options: Options
) -> tuple[list[Values], Goal | None]:
    """About `count` legal inputs that meet each case of the contract, and a case that they lack.

    Half of them may give way to inputs for rare cases. There are more only if those need more.
    """
    drawn = draw_inputs(circuit, count, seed=options.seed)
    kept = max(count // 2, 1)
    first, goals = drawn[:kept], _contract_goals(circuit, hints)
    needed = [goal for goal in goals if goal.is_needed]
    if options.samples and len(goals) - len(needed) > len(drawn) - len(first):
        goals = needed  # Nothing else is a reason to try more inputs than were asked for.
    rare, missed = inputs_for(goals, circuit, Batch.of(first), options)
    spare = [each for each in drawn[kept:] if each not in rare]
    return [*first, *rare, *spare[: max(len(drawn) - len(first) - len(rare), 0)]], missed


def goals_of(exprs: Sequence[Expr], registers: Sequence[Register]) -> list[Goal]:
    """Both values of each comparison in the expressions, and of each condition made of them."""
    conditions: dict[Expr, None] = {}
    is_bit: set[Expr] = set()
    reads_result: set[Expr] = set()
    flags = {each.name for each in registers if len(each) == 1}
    for each in nodes(*exprs):
        if each.op == "final" or not reads_result.isdisjoint(each.args):
            reads_result.add(each)
        if each.op in _COMPARISONS or (each.op in _CONNECTIVES and is_bit.issuperset(each.args)):
            is_bit.add(each)
            conditions[each] = None
        elif _is_one_bit(each, flags):
            is_bit.add(each)
        elif each.op in ("and", "mul") and _gates_a_value(each, conditions):
            conditions[each] = None
        elif each.op == "if":
            conditions[each.args[0]] = None
        elif each.op in ("min", "max") and each not in reads_result:
            conditions[each.args[0] < each.args[1]] = None
    # The outermost come first, since an input for one of them often serves those inside it.
    chosen = [each for each in reversed(conditions) if each not in reads_result]
    return [Goal(each, wanted) for each in chosen for wanted in (True, False)]


def _is_one_bit(expr: Expr, flags: set[str]) -> bool:
    if expr.op == "var":
        return expr.data in flags
    return expr.op == "and" and any(arg.op == "const" and arg.data == 1 for arg in expr.args)


def _gates_a_value(expr: Expr, conditions: Collection[Expr]) -> bool:
    """Whether it is such as `(c == 5) * a`, which shows the condition only where a is not 0."""
    is_scaled = any(arg.op == "const" for arg in expr.args)
    return not is_scaled and any(arg in conditions for arg in expr.args)


def _contract_goals(circuit: Circuit, hints: Sequence[Expr]) -> list[Goal]:
    """Those of its contract and of the hints, and inputs on which the circuit does anything."""
    contract = contract_of(circuit)
    inside_requires = [arg for each in conjuncts(contract) for arg in each.args]
    promises = replace(contract, requires=(), value=None).expressions()
    goals = goals_of([*promises, *inside_requires], circuit.registers)
    guesses = goals_of([*hints, *_cases_of_results(contract)], circuit.registers)
    goals += (replace(goal, is_needed=False) for goal in guesses)
    for name, value in contract.outputs.items():
        changes = (value ^ var(name)) & ((1 << len(circuit.register(name))) - 1)
        goals.append(Goal(changes, wanted=True, is_needed=False))
    if contract.sign is not None:
        goals += [Goal(contract.sign & 1, wanted, is_needed=False) for wanted in (True, False)]
    return goals


def _cases_of_results(contract: Contract) -> list[Expr]:
    """What lies inside the conditions on results, with a guess at each result in its place."""
    conditions = conjuncts(Contract(requires=contract.ensures))
    inside = [arg for each in conditions for arg in each.args if names("final", arg)]
    guessed: dict[Expr, Expr] = {}
    for each in nodes(*inside):
        if each.op == "final":
            guessed[each] = contract.outputs.get(each.data, var(each.data))
        else:
            guessed[each] = Expr(each.op, tuple(guessed[arg] for arg in each.args), each.data)
    return [guessed[each] for each in inside]


def inputs_for(
    goals: list[Goal], circuit: Circuit, drawn: Batch, options: Options
) -> tuple[list[Values], Goal | None]:
    """A few legal inputs that meet the goals which those `drawn` do not.

    Also returns a needed goal that stays open: none was found to meet it, though one may exist.
    """
    for part in (drawn.part(0, _FIRST_LOOK), drawn.part(min(_FIRST_LOOK, drawn.size), drawn.size)):
        rows = _rows_meeting(goals, part)
        goals = [goal for goal in goals if not rows[goal]]
    if not goals:
        return [], None

    pool = Batch.of(draw_inputs(circuit, _BY_CHANCE, seed=options.seed))
    rows, chosen = _rows_meeting(goals, pool), set[int]()
    for goal in goals:
        if rows[goal] and chosen.isdisjoint(rows[goal]):
            chosen.add(rows[goal][-1])  # The first rows are mostly zeros, which hide faults.
    rare = [goal for goal in goals if not rows[goal]]
    solved, missed = _solved(rare, circuit, pool, options)
    return [*solved, *map(pool.row, sorted(chosen))], missed


def solver_effort(options: Options) -> Effort:
    """The work that the search for rare inputs may take."""
    return Effort(options.deadline, max(options.effort * SOLVER_STEPS_A_SECOND, _FEWEST_STEPS))


def _rows_meeting(goals: list[Goal], batch: Batch) -> dict[Goal, list[int]]:
    columns = batch.evaluate_all([goal.expr for goal in goals])
    return {
        goal: [row for row, value in enumerate(column) if bool(value) == goal.wanted]
        for goal, column in zip(goals, columns, strict=True)
    }


def _solved(
    goals: list[Goal], circuit: Circuit, pool: Batch, options: Options
) -> tuple[list[Values], Goal | None]:
    found: list[Values] = []
    if not goals:
        return found, None
    effort, rng = solver_effort(options), random.Random(options.seed)
    met: set[tuple[Expr, bool]] = set()
    scans = 0
    with Solutions(circuit, effort, rng) as everywhere:
        for goal in sorted(goals, key=lambda goal: not goal.is_needed):
            if (goal.expr, goal.wanted) in met:
                continue
            condition = goal.expr != 0 if goal.wanted else goal.expr == 0
            try:
                free = _with_some_held(condition, circuit, pool, effort, rng)
                free = free or everywhere.find(condition)
            except (TooLargeError, OutOfEffortError):
                if not goal.is_needed:
                    break
                if (scans := scans + 1) > _MOST_SCANS:
                    return found, goal
                # Chance does better than the solver where one input in a million will do.
                seconds = options.effort / _MOST_SCANS
                free, is_sure = first_meeting(
                    circuit, condition, seconds, options.seed, options.deadline
                )
                if free is None and not is_sure:
                    return found, goal
            if free is not None:
                batch = legal(circuit, Batch.of([free]))
                found += batch
                inside = nodes(goal.expr)
                values = batch.evaluate_all(inside)
                met |= {(each, bool(value)) for each, (value,) in zip(inside, values, strict=True)}
    return found, None


def _with_some_held(
    condition: Expr, circuit: Circuit, pool: Batch, effort: Effort, rng: random.Random
) -> Values | None:
    """A solver is lost in a wide product, but `a * b == c` is easy once a and b are given."""
    for held in list(_ways_to_hold(condition, circuit))[:_MOST_HELD]:
        given = pool.row(pool.size - 1)
        fixed = tuple(var(name) == constant(given[name]) for name in sorted(held))
        contract = contract_of(circuit)
        narrowed = replace(circuit, contract=replace(contract, requires=contract.requires + fixed))
        with suppress(TooLargeError), Solutions(narrowed, effort, rng) as solutions:
            if free := solutions.find(condition, rounds=1):
                return free
    return None


def _ways_to_hold(condition: Expr, circuit: Circuit) -> Iterator[set[str]]:
    """All the operands of products, and then all but one of them."""
    products = [each for each in nodes(condition) if each.op in _NONLINEAR]
    free = {span.register.name for span in spans(circuit)}
    operands = names("var", *products) & free
    if operands:
        yield operands
    if len(operands) > 1:
        yield from (operands - {name} for name in sorted(operands))
