"""Tells whether two sweeps are the same, also in another process and with users' code in them."""

import functools
import hashlib
import inspect
import numbers
import os
import types
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import networkx as nx
import numpy as np

from jammer.schedule import Row

from ..scenarios.plugins import FileReference, name_of
from ..scenarios.scenario import FIELDS, Scenario
from .grid import Point

_DEEPEST = 8
_NO_MATTER = ("seed", "record", "graph_columns", "graph_format", "x0_columns", "schedule_columns")


def identity(points: Sequence[Point], seeds: Sequence[int]) -> dict[str, str]:
    """A digest per field. Fields at their defaults are left out, so that new ones can be added."""
    digests = {"seeds": _digest(list(seeds)), "grid": _digest([p.labels for p in points])}
    default = Scenario()
    for name in FIELDS:
        values = [_describe(getattr(point.scenario, name)) for point in points]
        if name not in _NO_MATTER and set(values) != {_describe(getattr(default, name))}:
            digests[name] = _digest(values)
    return digests


def _digest(value: Any) -> str:
    return hashlib.sha256(_describe(value).encode("utf-8", "replace")).hexdigest()[:16]


def _describe(value: Any, within: tuple[int, ...] = ()) -> str:
    """Text without addresses or hash order. Code counts with the values that it closes over."""
    if id(value) in within or len(within) > _DEEPEST:
        return "…"
    inner = functools.partial(_describe, within=(*within, id(value)))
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
            return inner([value.__name__, value.__code__, *_surroundings(value)])
        case types.ModuleType():
            return value.__name__
        case type():
            own = {k: v for k, v in vars(value).items() if k == "__call__" or k[0] != "_"}
            return inner([value.__name__, own])
    if attrs.has(type(value)):
        return inner(attrs.asdict(value, recurse=False))
    return inner([type(value), getattr(value, "__dict__", None)])


def _surroundings(function: types.FunctionType) -> list[Any]:
    """Its defaults, its closure, and what it uses from its own module."""
    found = inspect.getclosurevars(function)
    nearby = {
        name: value
        for name, value in found.globals.items()
        if not callable(value) or getattr(value, "__module__", None) == function.__module__
    }
    return [function.__defaults__, function.__kwdefaults__, dict(found.nonlocals), nearby]
