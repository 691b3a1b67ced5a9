"""The digest of any value, users' code included, which is the same in another process.

Code counts with all that it can reach: defaults, closures, globals, classes and the user's own
modules. What is installed counts by its name, and its package is noted for its version.
"""

import copyreg
import dataclasses
import enum
import functools
import hashlib
import inspect
import linecache
import numbers
import os
import sys
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import networkx as nx
import numpy as np

from . import syntax
from .software import is_installed, is_ours


@attrs.define
class Findings:
    """What digests came across, and cannot hold themselves."""

    packages: set[str] = attrs.Factory(set)  # installed ones
    modules: dict[str, str] = attrs.Factory(dict)  # the user's own, with their files
    doubts: set[str] = attrs.Factory(set)
    compiled: bool = False  # whether some code had no source, and counts by this Python's bytecode


def digest(
    value: Any, findings: Findings, own: frozenset[str] = frozenset(), typed: bool = False
) -> str:
    """``own`` names installed packages whose code is to count as the user's.

    ``typed`` tells 1 from 1.0, as users' code can.
    """
    try:
        return _hash(_Digester(findings, own, typed).text(value))
    except RecursionError:
        findings.doubts.add("a value that is nested too deeply")
        return _hash("deep")


def _hash(data: str | bytes) -> str:
    data = data.encode("utf-8", "surrogatepass") if isinstance(data, str) else data
    return hashlib.sha256(data).hexdigest()[:16]


def file_digest(file: str) -> str:
    if file.endswith(".py"):
        return _source_digest(syntax.read_source(file))
    return _hash(Path(file).read_bytes() if os.path.isfile(file) else b"")


@functools.lru_cache(256)
def _source_digest(source: str) -> str:
    return _hash(syntax.plain(syntax.parsed(source)))


@functools.lru_cache(256)
def _imports(source: str, package: str | None) -> list[str]:
    return sorted(syntax.imports(syntax.compiled(syntax.parsed(source).body), package))


@functools.lru_cache(256)
def _preamble(source: str, package: str | None) -> tuple[str, list[str]]:
    statements = syntax.preamble(source)
    return syntax.plain(statements), sorted(syntax.imports(syntax.compiled(statements), package))


class _Digester:
    def __init__(self, findings: Findings, own: frozenset[str], typed: bool) -> None:
        self._findings, self._own, self._typed = findings, own, typed
        self._known: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is reused

    def text(self, value: Any) -> str:
        if value is None or type(value) in (bool, str, bytes):
            return ascii(value)
        if isinstance(value, numbers.Real) and not isinstance(value, enum.Enum):
            number: Any = value.item() if isinstance(value, np.generic) else value
            is_whole = isinstance(number, float) and number.is_integer()
            return str(int(number) if is_whole and not self._typed else number)
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            self._known[id(value)] = value, _hash(",".join(map(self.text, self._parts(value))))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (set, frozenset):
            return ["set", *sorted(map(self.text, value))]
        if kind in (dict, types.MappingProxyType):
            return ["dict", *(part for item in value.items() for part in item)]
        match value:
            case types.FunctionType():
                return self._function(value)
            case type():
                return self._class(value)
            case types.ModuleType():
                return ["module", value.__name__.rpartition(".")[2], self._files([value.__name__])]
            case types.MethodType():
                return ["method", value.__func__, value.__self__]
            case functools.partial():
                return ["partial", value.func, value.args, value.keywords]
            case property():
                return ["property", value.fget, value.fset]
            case staticmethod() | classmethod():
                return [kind.__name__, value.__func__]
            case functools.cached_property():
                return ["property", value.func]
            case enum.Enum():
                return [kind, value.name, value.value]
            case os.PathLike():
                return ["path", os.fspath(value)]
            case np.ndarray() if kind is not np.ma.MaskedArray:
                data = value.tolist() if value.dtype.hasobject else _hash(value.tobytes())
                return ["array", str(value.dtype), value.shape, data]
            case nx.Graph():
                return [kind, value.graph, dict(value.nodes(data=True)), nx.to_dict_of_dicts(value)]
        return self._object(value)

    def _object(self, value: Any) -> list[Any]:
        kind = type(value)
        package = str(kind.__module__).partition(".")[0]
        try:
            if package == "pandas" and hasattr(value, "to_numpy"):  # its pickles hold its layout
                axes = [list(axis) for axis in getattr(value, "axes", ())]
                return [kind, axes, value.to_numpy()]
            if package == "scipy" and hasattr(value, "tocoo"):  # and these, what they have cached
                return [kind, value.shape, (entries := value.tocoo()).coords, entries.data]
            if package == "typing" or isinstance(value, types.GenericAlias | types.UnionType):
                return ["annotation"]
            if "__wrapped__" in getattr(value, "__dict__", ()) and self._has_version(kind):
                return [kind, value.__wrapped__]  # a cache or a compiler
            if attrs.has(kind) and is_ours(kind.__module__):
                return [kind, attrs.asdict(value, recurse=False)]
            reduce = copyreg.dispatch_table.get(kind)
            recipe = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:
            self._findings.doubts.add(f"the state of a {kind.__name__}")
            return [kind]
        if isinstance(recipe, str):
            return [kind, recipe, self._package(getattr(value, "__module__", None) or package)]
        parts = [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]
        return [kind, recipe[0] if inspect.ismethod(recipe[0]) else None, *parts]

    def _package(self, module: str) -> str:
        """Only the top name, because libraries move their modules."""
        top = "jamnet" if is_ours(module) else module.partition(".")[0]
        self._findings.packages.add(top)
        return "python" if top in sys.stdlib_module_names else top

    def _is_foreign(self, module: str, file: str) -> bool:
        return is_installed(file) and module.partition(".")[0] not in self._own

    def _has_version(self, kind: type) -> bool:
        name = str(kind.__module__)
        file = getattr(sys.modules.get(name), "__file__", None)
        return self._is_foreign(name, file) if file else name in sys.builtin_module_names

    def _function(self, function: types.FunctionType) -> list[Any]:
        code, space = function.__code__, function.__globals__
        module, cells = str(space.get("__name__")), dict(_cells(function))
        if self._is_foreign(module, code.co_filename):
            return [self._package(module), code.co_qualname, cells]
        names, package = syntax.all_names(code), space.get("__package__")
        reached = {name: space[name] for name in sorted(syntax.global_names(code) & space.keys())}
        for name in ("__file__", "__name__"):  # where the code lies decides nothing
            reached.pop(name, None)
        members = [
            {name: vars(value)[name] for name in sorted(names & vars(value).keys())}
            for value in (*reached.values(), *cells.values())
            if isinstance(value, types.ModuleType)
            and not self._is_foreign(value.__name__, vars(value).get("__file__") or "<frozen")
        ]
        if (source := syntax.source_of(code)) is None:
            self._findings.compiled = True
        return [
            function.__name__,
            source or syntax.bytecode(code),
            *(function.__defaults__, function.__kwdefaults__, vars(function)),
            *(cells, reached, members),
            self._files(sorted(syntax.imports(code, package))),
            self._home(function, is_stale=source is None),
        ]

    def _home(self, function: types.FunctionType, is_stale: bool) -> Any:
        """A worker runs the function's module again, unless the function travels by value."""
        space, file = function.__globals__, function.__code__.co_filename
        name = space.get("__name__")
        if name == "__main__" or file != space.get("__file__") or "<" in function.__qualname__:
            return None
        if space.get("__spec__"):
            self._findings.modules[str(name)] = file
        source = "".join(linecache.getlines(file))
        text, imported = _preamble(source, space.get("__package__"))
        return [_source_digest(source) if is_stale else text, self._files(imported)]

    def _files(self, names: list[str]) -> dict[str, str]:
        """The digests of those modules that are the user's, and of all that they import."""
        found, seen, waiting = {}, set(), list(names)
        while waiting:
            if (name := waiting.pop()) in seen or name in ("", "__main__"):
                continue
            seen.add(name)
            waiting.append(name.rpartition(".")[0])
            spec = syntax.find_module(name)
            if spec is None or not spec.has_location or not spec.origin:
                continue
            if self._is_foreign(name, spec.origin):
                self._package(name)
                continue
            self._findings.modules[name], found[name] = spec.origin, file_digest(spec.origin)
            if spec.origin.endswith(".py"):
                waiting += _imports(syntax.read_source(spec.origin), spec.parent)
        return dict(sorted(found.items()))

    def _class(self, kind: type) -> list[Any]:
        if self._has_version(kind):
            return [self._package(str(kind.__module__)), kind.__name__.replace("Posix", "")]
        if issubclass(kind, enum.Enum):
            data = {name: member.value for name, member in kind.__members__.items()}
        elif dataclasses.is_dataclass(kind):
            data = {f.name: (f.default, f.default_factory) for f in dataclasses.fields(kind)}
        elif attrs.has(kind):
            data = {f.name: (f.default, f.converter) for f in attrs.fields(kind)}
        else:
            data = {}
        own = {
            name: member
            for name, member in sorted(vars(kind).items())
            if self._is_written(kind, name, member)
        }
        return [kind.__name__, kind.__bases__, data, own]

    def _is_written(self, kind: type, name: str, member: Any) -> bool:
        """Whether the user wrote this part of a class. What Python adds differs by version."""
        function = getattr(member, "__func__", member)
        if isinstance(function, types.FunctionType):
            code = function.__code__
            in_body = f"{kind.__name__}.{name}" in code.co_qualname
            if name.startswith("__"):
                return in_body or name == "__call__"
            return in_body or not is_installed(code.co_filename) or hasattr(member, "__wrapped__")
        is_slot = inspect.isdatadescriptor(member) and not isinstance(member, property)
        is_pythons = name == "_abc_impl" or (name.startswith("_") and name.endswith("_"))
        return not is_pythons and not (is_slot and self._has_version(type(member)))


def _cells(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield name, cell.cell_contents
        except ValueError:  # not assigned yet
            continue


def unordered(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    """For a mapping whose order decides nothing."""
    return dict(sorted(((str(key), value) for key, value in mapping.items()), key=lambda i: i[0]))
