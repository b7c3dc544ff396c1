"""Finds the small edits to a source file that could weaken a check."""

import ast
import copy
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

# Calls that count work, show progress or word a message. Nothing in them is mutated.
NO_VERDICT = {"spend", "work", "progress", "warn"}
# Such a constant bounds the effort, so to move it by one changes no verdict.
THRESHOLD = re.compile(r"\b_?(MOST|BUDGET|DEEPEST|PATIENCE|ROOM_FOR|NARROW)")
MOVED = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
SWAPPED = {"all": "any", "any": "all", "min": "max", "max": "min"}


@dataclass(frozen=True, eq=False)
class Mutant:
    """One node of a function's syntax tree, and what takes its place."""

    path: str
    function: str
    text: str
    """The edit, in words that stay the same when lines move."""
    definition: ast.FunctionDef
    old: ast.AST
    new: ast.AST

    def __str__(self) -> str:
        return f"{self.path}:{self.old.lineno} {self.function}: {self.text}"


def mutants_of(path: str, source: str) -> list[Mutant]:
    """The mutants of every function and method, in the order of the source."""
    found = []
    for name, definition in _functions(ast.parse(source)):
        seen = Counter()
        for old, new in (edit for node in _nodes(definition) for edit in _edits(node, definition)):
            text = f"{ast.unparse(old)} => {ast.unparse(new)}"
            seen[text] += 1
            if seen[text] > 1:
                text += f" #{seen[text]}"
            found.append(Mutant(path, name, text, definition, old, new))
    return found


def _functions(scope, prefix="") -> Iterator[tuple[str, ast.FunctionDef]]:
    for node in scope.body:
        if isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from _functions(node, f"{prefix}{node.name}.")


def _nodes(node) -> Iterator[ast.AST]:
    """The node and those under it, apart from messages and accounts of work."""
    match node:
        case ast.JoinedStr() | ast.arguments():
            return
        case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name))) if name in NO_VERDICT:
            return
    yield node
    if not isinstance(node, ast.Raise):
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child)


def _edits(node, definition) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each part of the node that can be replaced, with its replacement."""
    match node:
        case ast.If(test) | ast.IfExp(test) | ast.match_case(guard=ast.expr() as test):
            yield from _forced(test, True, False)
        case ast.While(test):
            yield from _forced(test, False)
        case ast.comprehension(ifs=tests):
            for test in tests:
                yield from _forced(test, True, False)
        case ast.BoolOp(op, operands):
            for operand in operands:
                yield from _forced(operand, isinstance(op, ast.And))
        case ast.Return(ast.expr() as result) if _returns_bool(definition):
            yield from _forced(result, True)
        case ast.Compare(ops=ops) if not THRESHOLD.search(ast.unparse(node)):
            for place, op in enumerate(ops):
                if type(op) in MOVED:
                    moved = copy.deepcopy(node)
                    moved.ops[place] = MOVED[type(op)]()
                    yield node, moved
        case ast.BinOp(bound, ast.Add() | ast.Sub(), ast.Constant(1)):
            yield node, copy.deepcopy(bound)
        case ast.Call(ast.Name(name), args, keywords) if name in SWAPPED:
            yield node, copy.deepcopy(ast.Call(ast.Name(SWAPPED[name], ast.Load()), args, keywords))
        case ast.Starred(items, ast.Load()):
            yield items, ast.Tuple([], ast.Load())
        case ast.Raise() | ast.AugAssign() | ast.Expr(ast.Call() | ast.Yield() | ast.YieldFrom()):
            yield node, ast.Pass()
        case ast.Assign([ast.Attribute() | ast.Subscript()]) if definition.name != "__init__":
            yield node, ast.Pass()


def _forced(condition, *values: bool) -> Iterator[tuple[ast.AST, ast.AST]]:
    for value in values:
        match condition:
            case ast.Constant(same) if same is value:
                continue
            # Each operand is forced by itself, which is harder to notice than forcing them all.
            case ast.BoolOp(op) if isinstance(op, ast.And) == value:
                continue
        yield condition, ast.Constant(value)


def _returns_bool(definition) -> bool:
    return isinstance(definition.returns, ast.Name) and definition.returns.id == "bool"
