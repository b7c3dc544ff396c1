"""Gives an imported function other code, so that no mutant is written to disk or imported."""

import ast
import copy
import importlib
import inspect
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from types import CodeType, FunctionType

from mutation.mutants import Mutant

Edit = Callable[[ast.AST], ast.AST]


def apply(mutant: Mutant, package: str) -> None:
    """Put the mutant in the place of its function."""

    # The old node stays as dead code. So a generator is still one, and a closure keeps its cells.
    def edit(old):
        if isinstance(old, ast.stmt):
            return ast.If(ast.Constant(False), [old], [])
        if isinstance(mutant.new, ast.Constant):  # A forced condition still binds its names.
            both = ast.Tuple([old, mutant.new], ast.Load())
            return ast.Subscript(both, ast.Constant(1), ast.Load())
        return ast.IfExp(ast.Constant(True), mutant.new, old)

    _rewrite(mutant, package, {mutant.old: [edit]})


def watch(mutants: Sequence[Mutant], package: str) -> set[int]:
    """Add probes, which put a mutant's index in the returned set if it might change a run.

    That is when its node is reached. A forced condition must also have the other value there.
    """
    touched = set()

    def condition(index, forced, value):
        if value is not forced:
            touched.add(index)
        return value

    def probe(index, new):
        def edit(old):
            if isinstance(new, ast.Constant):
                return _call("_condition", ast.Constant(index), new, old)
            reached = _call("_reached", ast.Constant(index))
            if isinstance(old, ast.stmt):
                return ast.If(ast.UnaryOp(ast.Not(), reached), [old], [])
            return ast.BoolOp(ast.Or(), [reached, old])

        return edit

    by_function = defaultdict(list)
    for index, mutant in enumerate(mutants):
        by_function[mutant.definition].append((index, mutant))
    for group in by_function.values():
        edits = defaultdict(list)
        for index, mutant in group:
            edits[mutant.old].append(probe(index, mutant.new))
        _function(mutant, package).__globals__.update(_reached=touched.add, _condition=condition)
        _rewrite(mutant, package, edits)
    return touched


def restore(mutants: Sequence[Mutant], package: str) -> None:
    """Give the mutants' functions their own code again."""
    for mutant in {each.definition: each for each in mutants}.values():
        _rewrite(mutant, package, {})


def _call(name, *args):
    return ast.Call(ast.Name(name, ast.Load()), list(args), [])


def _function(mutant: Mutant, package: str) -> FunctionType:
    module = mutant.path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    found = importlib.import_module(f"{package}.{module}")
    for name in mutant.function.split("."):
        found = vars(found)[name]
    if isinstance(found, property):
        found = found.fget
    elif isinstance(found, cached_property):
        found = found.func
    return inspect.unwrap(found)


def _rewrite(mutant: Mutant, package: str, edits: dict[ast.AST, list[Edit]]) -> None:
    def edited(node):
        if isinstance(node, list):
            return list(map(edited, node))
        if not isinstance(node, ast.AST):
            return node
        result = copy.copy(node)
        for name, child in ast.iter_fields(node):
            setattr(result, name, edited(child))
        for edit in edits.get(node, ()):
            result = edit(result)
        return result

    # A method is compiled inside a class, for the sake of `super()`.
    *classes, _ = names = mutant.function.split(".")
    tree = edited(mutant.definition)
    for name in reversed(classes):
        (outer,) = ast.parse(f"class {name}: pass").body
        outer.body, tree = [tree], outer
    function = _function(mutant, package)
    module = ast.fix_missing_locations(ast.Module([tree], []))
    code = compile(module, function.__code__.co_filename, "exec")
    for name in names:
        (code,) = (c for c in code.co_consts if isinstance(c, CodeType) and c.co_name == name)
    function.__code__ = code
