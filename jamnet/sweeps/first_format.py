"""The digests of format 1, exactly as it made them, so that its folders still resume.

They hold one digest per field for the whole grid, and miss much of what users' code can reach.
"""

import functools
import hashlib
import inspect
import numbers
import os
import types
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import networkx as nx
import numpy as np

from jammer.schedule import Row

from ..scenarios.plugins import FileReference, name_of
from ..scenarios.scenario import FIELDS, Scenario
from . import syntax
from .grid import LATER_FIELDS

_DEEPEST = 8
_NO_MATTER = ("seed", "record", "graph_columns", "graph_format", "x0_columns", "schedule_columns")


def compare(scenarios: Sequence[Scenario], saved: Mapping[str, str]) -> tuple[list[str], set[str]]:
    """The fields whose digests differ from those saved, and what the digests do not see."""
    default, changed = Scenario(), []
    unseen: set[str] = set()
    for name in FIELDS:
        values = [_describe(getattr(scenario, name), unseen) for scenario in scenarios]
        is_usual = name in _NO_MATTER or set(values) == {_describe(getattr(default, name), set())}
        if saved.get(name) != (None if is_usual else _digest(values)):
            changed.append(name)
    return changed, unseen


def find_seeds(saved: str, count: int, hints: Iterable[Sequence[int]]) -> Sequence[int] | None:
    """Only their digest was saved. Each hint is some seeds, in order, which they may begin with."""
    for hint in filter(None, hints):
        for seeds in (hint[:count], range(hint[0], hint[0] + count)):
            if _digest(list(seeds)) == saved:
                return seeds
    return None


def _digest(value: Any) -> str:
    return hashlib.sha256(_describe(value, set()).encode("utf-8", "replace")).hexdigest()[:16]


def _describe(value: Any, unseen: set[str], within: tuple[int, ...] = ()) -> str:
    if len(within) > _DEEPEST:
        unseen.add("deeply nested values")
    if id(value) in within or len(within) > _DEEPEST:
        return "…"
    inner = functools.partial(_describe, unseen=unseen, within=(*within, id(value)))
    match value:
        case FileReference():
            return f"{name_of(value)} in {value.source}"
        case None | str() | bytes() | numbers.Number() | os.PathLike() | range():
            return repr(str(value))
        case Row():
            return inner(value[:4])
        case nx.Graph():
            return inner([set(value), {frozenset(edge) for edge in value.edges}])
        case np.ndarray():
            return inner(value.tolist())
        case Mapping():
            return inner({f"{inner(key)}: {inner(item)}" for key, item in value.items()})
        case set() | frozenset():
            return f"{{{', '.join(sorted(map(inner, value)))}}}"
        case list() | tuple():
            return f"[{', '.join(map(inner, value))}]"
        case functools.partial():
            return inner([value.func, value.args, value.keywords])
        case types.MethodType():
            return inner([value.__func__, value.__self__])
        case types.CodeType():
            return inner([value.co_code, value.co_consts, value.co_names])
        case types.FunctionType():
            return inner([value.__name__, value.__code__, *_surroundings(value, unseen)])
        case types.ModuleType():
            return value.__name__
        case type():
            unseen.add(f"parts of {value.__name__}")
            own = {k: v for k, v in vars(value).items() if k == "__call__" or k[0] != "_"}
            return inner([value.__name__, own])
    if attrs.has(type(value)):
        fields = attrs.asdict(value, recurse=False)
        if isinstance(value, Scenario):
            fields = {name: item for name, item in fields.items() if name not in LATER_FIELDS}
        return inner(fields)
    return inner([type(value), getattr(value, "__dict__", None)])


def _surroundings(function: types.FunctionType, unseen: set[str]) -> list[Any]:
    found = inspect.getclosurevars(function)
    nearby = {
        name: value
        for name, value in found.globals.items()
        if not callable(value) or getattr(value, "__module__", None) == function.__module__
    }
    for name in syntax.global_names(function.__code__) & function.__globals__.keys():
        if name not in nearby and not inspect.ismodule(function.__globals__[name]):
            unseen.add(name)
    return [function.__defaults__, function.__kwdefaults__, dict(found.nonlocals), nearby]
