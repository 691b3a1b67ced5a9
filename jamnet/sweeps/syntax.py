"""Users' code as text that does not depend on layout, comments or the version of Python."""

import ast
import dis
import functools
import importlib.machinery
import importlib.util
import linecache
import sys
import tokenize
import types
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


def plain(node: Any) -> str:
    """Like ``ast.dump``, without the empty fields that each Python adds, and without docstrings."""
    if isinstance(node, list):
        return f"[{','.join(plain(item) for item in node if not _is_idle(item))}]"
    if isinstance(node, ast.JoinedStr):
        return f"f{plain([part for part in node.values if getattr(part, 'value', None) != ''])}"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = (f"{k}={plain(v)}" for k, v in ast.iter_fields(node) if v is not None and v != [])
    return f"{type(node).__name__}({','.join(fields)})"


def _is_idle(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@functools.lru_cache(64)
def parsed(source: str) -> ast.Module:
    """What is not Python counts as one long text."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError):
        return parsed(f"_ = {source!r}")


def compiled(statements: list[ast.stmt]) -> types.CodeType:
    flags, module = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, ast.Module(statements, [])
    try:
        with warnings.catch_warnings(action="ignore"):
            code: types.CodeType = compile(module, "", "exec", flags, dont_inherit=True)
    except SyntaxError:
        return compiled([])
    return code


@functools.lru_cache(64)
def _whole(source: str) -> types.CodeType:
    return compiled(parsed(source).body)


def preamble(source: str) -> list[ast.stmt]:
    """What importing a module does, besides defining functions and classes."""
    return [
        node
        for node in parsed(source).body
        if not isinstance(node, _DEFINITIONS)
        and not (isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'")
    ]


def nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """This code, and that of all functions and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested(constant)


def bytecode(value: Any) -> str:
    if isinstance(value, types.CodeType):
        names = value.co_names, value.co_varnames, value.co_freevars
        return f"{value.co_code.hex()} {names} {bytecode(value.co_consts)}"
    if isinstance(value, tuple | frozenset):
        parts = map(bytecode, value)
        return str(list(parts) if isinstance(value, tuple) else sorted(parts))
    return ascii(value)


def source_of(code: types.CodeType) -> str | None:
    """A function's text; None if there is none, or if it was edited since it was compiled."""
    linecache.checkcache(code.co_filename)
    return _find(code, "".join(linecache.getlines(code.co_filename)))


@functools.lru_cache(1024)
def _find(code: types.CodeType, source: str) -> str | None:
    line, wanted = code.co_firstlineno, bytecode(code)
    around = [top for top in parsed(source).body if _start(top) <= line <= (top.end_lineno or 0)]
    # A notebook compiles each statement alone, and that gives other bytecode.
    for whole in (_whole(source), compiled(around)):
        rivals = [c for c in nested(whole) if (c.co_firstlineno, c.co_name) == (line, code.co_name)]
        if wanted in (found := list(map(bytecode, rivals))):
            nodes = [
                node
                for top in around
                for node in ast.walk(top)
                if isinstance(node, (*_DEFINITIONS, ast.Lambda))
                and (_start(node), getattr(node, "name", "<lambda>")) == (line, code.co_name)
            ]
            if len(nodes) == len(rivals) > 1 and (own := _own_lambda(code, nodes)):
                return plain([own])
            return plain(nodes) + ("" if len(nodes) == 1 else str(found.index(wanted)))
    return None


def _own_lambda(code: types.CodeType, nodes: list[Any]) -> ast.AST | None:
    """Of several on one line, the one whose body holds all this code's instructions."""
    spots = [
        (line, start)
        for line, _, start, end in code.co_positions()
        if line and start is not None and (start or end)
    ]
    fitting = [
        node
        for node in nodes
        if all(
            (node.lineno, node.col_offset) <= spot < (node.end_lineno, node.end_col_offset)
            for spot in spots
        )
    ]
    return fitting[0] if len(fitting) == 1 else None


def _start(node: Any) -> int:
    return int(min(part.lineno for part in (node, *getattr(node, "decorator_list", ()))))


def global_names(code: types.CodeType) -> set[str]:
    steps = (step for inner in nested(code) for step in dis.get_instructions(inner))
    return {step.argval for step in steps if step.opname in _GLOBAL}


def all_names(code: types.CodeType) -> set[str]:
    """Of globals, attributes and imports."""
    return {name for inner in nested(code) for name in inner.co_names}


def imports(code: types.CodeType, package: str | None) -> set[str]:
    """Each name that may be a module which this code imports."""
    found = set()
    for inner in nested(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    found |= {name, *(f"{name}.{member}" for member in members.argval or ())}
    return found


def find_module(name: str) -> importlib.machinery.ModuleSpec | None:
    """Where importing would find it. Nothing is imported."""
    parent = name.rpartition(".")[0]
    try:
        if name in sys.modules or not parent:
            return importlib.util.find_spec(name)
        places = getattr(find_module(parent), "submodule_search_locations", None)
        return importlib.machinery.PathFinder.find_spec(name, list(places)) if places else None
    except (ImportError, ValueError, KeyError):
        return None


def read_source(file: str) -> str:
    try:
        with tokenize.open(file) as opened:
            return opened.read()
    except (OSError, SyntaxError, UnicodeError):
        return ""
