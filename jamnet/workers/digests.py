"""Digests: hashes of any value, the user's code included, that are the same in every process.

A digest covers what ``pickling`` sends: code with its defaults, closures, globals and classes, and
the variables that it names in the user's modules. Of a library, only the name is hashed. A hash of
the pickled bytes would not do, since they also hold line numbers, paths and the order of sets.

Digests are saved with results, so those of plain data must stay the same in every release and on
every Python. Those of other values need not.
"""

import bisect
import copyreg
import dis
import enum
import functools
import hashlib
import numbers
import os
import random
import re
import sys
import types
import weakref
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import attrs
import networkx as nx
import numpy as np

from ..scenarios.references import FileReference, load
from . import compiled, user_code
from .overloads import overloads_for
from .software import is_ours
from .user_code import UserCode

_GENERATORS = random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator
_TYPING = ("typing", "annotationlib")
_READS_ANY_MEMBER = {"getattr", "vars", "dir", "__dict__", "attrgetter"}


@attrs.define
class Findings:
    """What was met while a value was hashed."""

    packages: set[str] = attrs.Factory(set)  # the libraries that it uses
    doubts: set[str] = attrs.Factory(set)  # what could not be hashed
    is_plain: bool = True  # only numbers, text, arrays and their containers
    has_code: bool = False  # the user's own
    compiled: int = 0  # how many of numba's objects
    has_generator: bool = False  # of random numbers


def digest(value: Any, findings: Findings, code: UserCode, typed: bool = False) -> str:
    """Hash a value, and add to ``findings``. With ``typed``, 1 and 1.0 get different digests."""
    try:
        return _Digester(findings, code, typed).whole(value)
    except RecursionError:
        findings.doubts.add("a value that is nested too deeply")
        return _hash("deep")


def unordered(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    """The mapping sorted by its keys, so that its order does not change its digest."""
    return dict(sorted(((str(key), value) for key, value in mapping.items()), key=lambda i: i[0]))


def _hash(data: str | bytes) -> str:
    data = data.encode("utf-8", "surrogatepass") if isinstance(data, str) else data
    return hashlib.sha256(data).hexdigest()[:16]


class _Digester:
    """Takes a value apart, and hashes the parts."""

    def __init__(self, findings: Findings, code: UserCode, typed: bool) -> None:
        self._findings = findings
        self._code = code
        self._typed = typed
        self._known: dict[int, tuple[Any, str]] = {}  # holds each value, so that no id is reused
        self._modules: list[types.ModuleType] = []  # of the user's, met so far
        self._words: set[str] = set()  # the names in the user's code, met so far

    def whole(self, value: Any) -> str:
        """The digest of a value, and of each variable that its code names in the user's modules."""
        text = self._text(value)
        members: dict[tuple[int, str], str] = {}
        while named := [item for item in self._named_members() if item[0] not in members]:
            members |= {key: self._text(member) for key, member in named}
        return _hash(text + "".join(f"{key}{member}" for key, member in sorted(members.items())))

    def _named_members(self) -> Iterator[tuple[tuple[int, str], Any]]:
        any_name = bool(self._words & _READS_ANY_MEMBER)
        for i, module in enumerate(self._modules):
            for name, member in sorted(user_code.members_of(vars(module)).items()):
                is_variable = name != "__doc__" and not isinstance(member, types.ModuleType)
                if name in self._words or name == "__getattr__" or (any_name and is_variable):
                    yield (i, name), member

    def _text(self, value: Any) -> str:
        if value is None or type(value) in (bool, str, bytes):
            return ascii(value)
        if isinstance(value, np.generic) and self._findings.compiled:  # it computes in that type
            return repr(value)
        if isinstance(value, numbers.Real) and not isinstance(value, enum.Enum):
            number: Any = value.item() if isinstance(value, np.generic) else value
            is_whole = isinstance(number, float) and number.is_integer()
            return str(int(number) if is_whole and not self._typed else number)
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            self._known[id(value)] = value, _hash(",".join(map(self._text, self._parts(value))))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (set, frozenset):
            return ["set", *sorted(map(self._text, value))]
        if kind in (dict, types.MappingProxyType):
            return ["dict", *(part for item in value.items() for part in item)]
        if kind is np.ndarray:
            data = value.tolist() if value.dtype.hasobject else _hash(value.tobytes())
            return ["array", str(value.dtype), value.shape, data]
        if attrs.has(kind) and is_ours(kind.__module__):
            return [kind, attrs.asdict(value, recurse=False, filter=_counts)]
        if isinstance(value, type) and is_ours(str(value.__module__)):
            return ["jamnet", value.__name__]
        self._findings.is_plain = False
        if blueprint := compiled.blueprint_of(value):
            self._findings.compiled += 1
            return [kind, *compiled.essence(blueprint)]
        match value:
            case types.FunctionType():
                return self._function(value)
            case types.CodeType():
                return _instructions(value)
            case type():
                return self._class(value)
            case types.ModuleType() if self._code.owns(vars(value)):
                self._modules.append(value)
                return ["module"]
            case types.ModuleType():
                return [self._package(value.__name__), value.__name__.rpartition(".")[2]]
            case FileReference():
                return ["file", load(value, "the file")]
            case types.CellType():
                with suppress(ValueError):  # the variable is not assigned yet
                    return [value.cell_contents]
                return []
            case types.MethodType():
                return ["method", value.__func__, value.__self__]
            case property():
                return ["property", value.fget, value.fset]
            case functools.cached_property():
                return ["property", value.func]
            case staticmethod() | classmethod():
                return [kind.__name__, value.__func__]
            case enum.Enum():
                return [kind, value.name, value.value]
            case os.PathLike():
                return ["path", os.fspath(value)]
            case nx.Graph():
                return [kind, value.graph, dict(value.nodes(data=True)), nx.to_dict_of_dicts(value)]
            case weakref.WeakKeyDictionary():  # a cache
                return []
        return self._object(value)

    def _object(self, value: Any) -> list[Any]:
        """An object's parts, as pickle has them, unless those hold caches or differ by process."""
        kind = type(value)
        package = str(kind.__module__).partition(".")[0]
        if id(value) in user_code.OF_PROCESS:
            return [kind]
        self._findings.has_generator |= isinstance(value, _GENERATORS)
        try:
            if package == "pandas" and hasattr(value, "to_numpy"):
                return [kind, [list(axis) for axis in getattr(value, "axes", ())], value.to_numpy()]
            if package == "scipy" and hasattr(value, "tocoo"):
                entries = value.tocoo()
                return [kind, value.shape, entries.coords, entries.data]
            if package in _TYPING or isinstance(value, types.GenericAlias | types.UnionType):
                return ["annotation"]
            if compiled.is_type(value):
                return [kind, repr(value)]
            if package == "functools" and hasattr(value, "__wrapped__"):
                own = vars(value).items()
                attributes = {k: v for k, v in own if k[0] != "_" and not callable(v)}
                return [kind, value.__wrapped__, attributes]
            reduce = copyreg.dispatch_table.get(kind)
            recipe: Any = compiled.container_recipe(value)
            recipe = recipe or (reduce(value) if reduce else value.__reduce_ex__(4))
        except Exception:
            self._findings.doubts.add(f"the state of a {kind.__name__}")
            return [kind]
        if isinstance(recipe, str):
            return [kind, recipe, self._package(getattr(value, "__module__", None) or package)]
        parts = [list(part) if isinstance(part, Iterator) else part for part in recipe[1:]]
        return [kind, recipe[0] if isinstance(recipe[0], types.MethodType) else None, *parts]

    def _package(self, module: str) -> str:
        """The top-level package of a module. The rest is left out, as libraries move modules."""
        top = "jamnet" if is_ours(module) else module.partition(".")[0]
        self._findings.packages.add(top)
        return "python" if top in sys.stdlib_module_names else top

    def _function(self, function: types.FunctionType) -> list[Any]:
        code = function.__code__
        namespace = function.__globals__
        if not self._code.owns(namespace):
            return [self._package(namespace["__name__"]), code.co_qualname, function.__closure__]
        self._findings.has_code = self._typed = True
        self._words |= user_code.words_of(code)
        own, named = overloads_for(function)
        return [
            *(function.__name__, code, function.__closure__, vars(function)),
            *(function.__defaults__, function.__kwdefaults__, user_code.globals_of(function)),
            self._code.imported_by(code, namespace.get("__package__")),
            *own,
            *named,
        ]

    def _class(self, kind: type) -> list[Any]:
        if not self._code.owns_class(kind):
            return [self._package(str(kind.__module__)), kind.__name__]
        members = {name: value for name, value in vars(kind).items() if _is_hashed(name, value)}
        return [kind.__name__, kind.__bases__, unordered(members), getattr(kind, "__members__", 0)]


def _counts(field: "attrs.Attribute[Any]", value: Any) -> bool:
    """Whether a field is hashed. One added in a later release is not, while it has its default."""
    return not (field.metadata.get("added") and value == field.default)


def _is_hashed(name: str, member: Any) -> bool:
    """Whether a class's member is hashed. Python's bookkeeping is not, as use changes it."""
    if name in ("_abc_impl", "__hash__", "__annotate_func__"):  # attrs salts each __hash__
        return False
    if name.startswith("_") and name.endswith("_"):
        return isinstance(member, types.FunctionType | staticmethod | classmethod)
    return not isinstance(member, types.MemberDescriptorType)


def _instructions(code: types.CodeType) -> list[Any]:
    """Bytecode without what comments, docstrings and layout change."""
    bytecode: Any = dis.Bytecode(code)
    steps: list[tuple[dis.Instruction, str, Any]] = []  # each with its name and argument
    for step in bytecode:
        if kinds := re.findall("(?:LOAD|STORE)_FAST", step.opname):  # two are fused if on one line
            names = step.argval if len(kinds) > 1 else [step.argval]
            steps += [(step, *pair) for pair in zip(kinds, names, strict=True)]
        elif step.opname not in ("NOP", "EXTENDED_ARG"):
            is_constant = step.opcode in dis.hasconst
            steps.append(
                (step, step.opname, code.co_consts[step.arg] if is_constant else step.argval)
            )
    place = functools.partial(bisect.bisect_left, [step.offset for step, _, _ in steps])
    return [
        *(code.co_argcount, code.co_kwonlyargcount, code.co_varnames),
        *((name, place(to) if step.opcode in dis.hasjrel else to) for step, name, to in steps),
        *(list(map(place, entry[:3])) for entry in bytecode.exception_entries),
    ]
