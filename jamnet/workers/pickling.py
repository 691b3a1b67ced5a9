"""Turns a scenario into bytes for a worker, with the user's code in it by value.

A function takes along the globals that it names, and a module that is used as a whole takes all
its variables, with the values that they have now. ``unpickling`` makes a new copy from the bytes.

cloudpickle's own way by value is not enough for that: it gives a module and its functions separate
globals, separates closures that share a variable, and reuses a class that it has loaded before.
"""

import abc
import enum
import functools
import inspect
import io
import linecache
import pkgutil
import sys
import threading
import types
import typing
import uuid
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import cloudpickle
import numpy as np

from channel.errors import InputError
from channel.notices import notice

from ..scenarios.plugins import AGENT, STRATEGY, module_named_by
from ..scenarios.references import FileReference, load
from ..scenarios.scenario import CODE_FIELDS, Scenario
from . import caches, classes, compiled, overloads, unpickling, user_code
from .calls import Call, Recipe, call, then
from .digests import Findings, digest
from .keeping import kept
from .software import FLAT, PREFIX, is_ours
from .user_code import UserCode

_MADE_ANEW = {
    type(threading.Lock()): "threading:Lock",
    type(threading.RLock()): "threading:RLock",
    threading.local: "threading:local",
}
_OF_FUNCTION = ("__name__", "__qualname__", "__module__", "__doc__", "__defaults__")


def pickled(value: Any, plugins: Iterable[Any] = ()) -> bytes:
    """A scenario, or anything that holds one. ``plugins`` are as for ``UserCode``."""
    file = io.BytesIO()
    pickler = _Pickler(file, UserCode(plugins))
    try:
        pickler.dump(value)
        while pickler.later:
            pickler.dump(pickler.later.pop())
        ranked = sorted(pickler.for_numba.values(), key=lambda pair: pair[0])
        steps = [step for _, step in ranked]
        pickler.dump((pickler.importable, pickler.from_source, steps))
    except Exception as error:
        raise InputError(f"the scenario cannot be sent to a worker: {error}") from None
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles the user's functions, classes and modules by value, and all else as usual."""

    def __init__(self, file: io.BytesIO, code: UserCode) -> None:
        super().__init__(file)
        self.later: list[Any] = []  # modules that a run will import by name, and calls to make last
        self.importable: dict[str, Call] = {}  # the copies of the user's modules, by name
        self.from_source: list[tuple[Call, str, str]] = []  # a module, its source, a variable
        # What to tell numba last of all. The lower ranks come first, as the others may call them.
        self.for_numba: dict[str, tuple[int, unpickling.Step]] = {}
        self._code = code
        self._keys: dict[int, tuple[str, Findings, Any]] = {}
        self._modules: dict[int, tuple[dict[str, Any], Call]] = {}  # by the id of their globals
        self._variables: set[tuple[int, str]] = set()  # module id and name of each one already sent
        self._open_classes = 0
        self._postponed: list[Call] = []

    def reducer_override(self, value: Any) -> Any:
        if name := user_code.OF_PROCESS.get(id(value)):
            return pkgutil.resolve_name, (name,)
        if type(value) in _MADE_ANEW:
            return unpickling.call, (_MADE_ANEW[type(value)],)
        if blueprint := compiled.blueprint_of(value):
            return self._compiled(value, blueprint)
        match value:
            case types.ModuleType() if self._code.owns(vars(value)):
                members = self._fill(vars(value), user_code.members_of(vars(value)))
                return then(unpickling.same, (self._module(vars(value)),), members)
            case types.ModuleType() if flat := _flat_name(value.__name__):
                return unpickling.find_ours, (flat,)
            case type() if self._code.owns_class(value):
                return self._class(value)
            case types.FunctionType() if not self._is_importable(value):
                return self._function(value)
            case type() | types.FunctionType() if flat := _flat_name(str(value.__module__)):
                if "<" not in value.__qualname__:
                    return unpickling.find_ours, (f"{flat}:{value.__qualname__}",)
            case types.CodeType():  # cloudpickle drops the file's name, which errors quote
                make, parts = self.dispatch_table[types.CodeType](value)
                return unpickling.in_file, (call(make, *parts), value.co_filename)
            case types.CellType():
                with suppress(ValueError):  # the variable is not assigned yet
                    contents = call(setattr, value, "cell_contents", value.cell_contents)
                    return then(unpickling.call, ("types:CellType",), contents)
            case enum.Enum() if self._code.owns_class(type(value)):
                return self._member(value)
            case FileReference():
                return self._file(value)
            case Scenario():
                self.later += self._code.loaded(_modules_named_in(value))
            case np.ndarray() if _is_view(value):
                start = value.ctypes.data - np.asarray(value.base).ctypes.data
                return np.ndarray, (value.shape, value.dtype, value.base, start, value.strides)
            case typing.TypeVar():
                return typing.TypeVar, (value.__name__,)
            case typing.ForwardRef():  # on Python 3.14 it holds all of its module's variables
                return typing.ForwardRef, (value.__forward_arg__,)
            case typing.NewType():
                return typing.NewType, (value.__name__, value.__supertype__)
            case functools.partialmethod():
                return functools.partial(type(value), **value.keywords), (value.func, *value.args)
            case weakref.WeakKeyDictionary() | weakref.WeakValueDictionary():
                return type(value), (dict(value),)
            case _ if isinstance(value, caches.CACHED) and not self._is_importable(value):
                return self._cached(value)
        return compiled.container_recipe(value) or super().reducer_override(value)

    def _is_importable(self, function: Any) -> bool:
        """Whether a worker finds this function by its name in a library."""
        module: Any = sys.modules.get(str(function.__module__))
        if module is None or self._code.owns(vars(module)):
            return False
        with suppress(AttributeError):
            return functools.reduce(getattr, function.__qualname__.split("."), module) is function
        return False

    def _module(self, namespace: dict[str, Any]) -> Call:
        """The one copy of the module with these globals. It starts empty."""
        if id(namespace) not in self._modules:
            location = {name: namespace[name] for name in user_code.LOCATION if name in namespace}
            if "__path__" in location:
                location["__path__"] = list(location["__path__"])
            self._modules[id(namespace)] = namespace, call(unpickling.new_module, location)
            if user_code.module_of(namespace) and location["__name__"] != "__main__":
                self.importable[location["__name__"]] = self._modules[id(namespace)][1]
        return self._modules[id(namespace)][1]

    def _fill(self, namespace: dict[str, Any], members: dict[str, Any]) -> list[Call]:
        """The calls that give a module's copy these variables."""
        module = self._module(namespace)
        calls = []
        for name, value in members.items():
            if (id(namespace), name) in self._variables:
                continue
            self._variables.add((id(namespace), name))
            if (error := _why_unpicklable(value)) is None:
                calls.append(call(setattr, module, name, value))
                continue
            home = namespace.get("__name__")
            file = str(namespace.get("__file__"))
            source = "".join(linecache.getlines(file))
            if home == "__main__" or not source:
                raise TypeError(f"your code uses {name}: {error}")
            notice(f"{home}.{name} cannot be copied ({error}), so each run takes it from {file}")
            self.from_source.append((module, source, name))
            self._send_imports(source, namespace.get("__package__"))
        return calls

    def _send_imports(self, source: str, package: str | None) -> None:
        """For source code that a worker will run."""
        names = user_code.import_names(compile(source, "", "exec"), package)
        self.later += self._code.loaded(names)

    def _function(self, function: types.FunctionType) -> Recipe:
        code = function.__code__
        namespace = function.__globals__
        state = {name: getattr(function, name) for name in (*_OF_FUNCTION, "__kwdefaults__")}
        state |= _annotations(function)
        calls: list[Any] = [call(unpickling.set_all, function, state | vars(function))]
        module: Any = user_code.module_of(namespace)
        if module is None or self._code.owns(namespace):
            module = self._module(namespace)
            used = user_code.globals_of(function)
            self.later += self._code.imported_by(code, namespace.get("__package__"))
            calls += _submodules(used.values(), user_code.words_of(code))
            (self._postponed if self._open_classes else calls).extend(self._fill(namespace, used))
        outline = code, module, function.__closure__
        own, named = overloads.overloads_for(function)
        for overload in (*own, *named):
            self._tell_numba(0, self._key(overload), overloads.register, overload)
        if own:
            return then(kept, (self._key(function), unpickling.new_function, *outline), *calls)
        return then(unpickling.new_function, outline, *calls)

    def _class(self, kind: type) -> Recipe:
        """A class's recipe. Its methods' globals come last, as they may hold its instances."""

        def close() -> Recipe:
            self._open_classes -= 1
            due = [] if self._open_classes else self._postponed
            self._postponed = self._postponed if self._open_classes else []
            return unpickling.same, (due,)

        self._open_classes += 1
        rest = classes.members_of(kind)
        for name in rest.keys() & classes.HOOKS:
            self.later.append(call(unpickling.set_all, kind, {name: rest.pop(name)}))
        if isinstance(kind, abc.ABCMeta):
            registered = classes.registered_with(kind)
            self.later += [call(abc.ABCMeta.register, kind, other) for other in registered]
        rest |= {"__qualname__": kind.__qualname__} | _annotations(kind)
        # One by one, because a later member may be an instance that needs the earlier ones.
        members = [call(unpickling.set_all, kind, {name: rest[name]}) for name in rest]
        outline = classes.outline_of(kind)
        if _is_numbas_type(kind):
            arguments = self._key(kind), unpickling.new_class, *outline
            return then(kept, arguments, *members, Call(close))
        return then(unpickling.new_class, outline, *members, Call(close))

    def _member(self, member: enum.Enum) -> Recipe:
        outline = classes.outline_of_member(member)
        if _is_numbas_type(type(member)):
            key = f"{self._key(type(member))} {member.name or member.value}"
            return kept, (key, unpickling.new_member, *outline), vars(member)
        return unpickling.new_member, outline, vars(member)

    def _cached(self, cached: Any) -> Recipe:
        """A cached function's recipe. Its entries come last, if they can be pickled at all."""
        entries = [entry for entry in caches.entries_of(cached) if not _why_unpicklable(entry)]
        self.later.append(call(caches.refill, cached, entries))
        return caches.new_cache, (cached.__wrapped__, cached.cache_parameters()), vars(cached)

    def _file(self, reference: FileReference) -> Any:
        """Send a plug-in's file as source for each run to execute. Compiled code goes by value."""
        loaded = load(reference, "the file")
        findings = Findings()
        digest(loaded, findings, self._code)  # also imports what its functions will import
        if findings.compiled:
            return FileReference, (str(reference),), vars(reference) | {"loaded": loaded}
        self._send_imports(reference.source, None)
        return NotImplemented

    def _compiled(self, value: Any, blueprint: compiled.Blueprint) -> Recipe:
        """The recipe for one of numba's objects, whose own pickler would send its code by name."""
        essence, findings = self._identified(value)
        key = f"{essence} {blueprint.signatures}"  # a ufunc picks among those that it has met
        finishing = compiled.finish, value, blueprint.signatures, blueprint.is_closed
        self._tell_numba(findings.compiled, f"{key} finished", *finishing)
        return kept, (key, functools.partial(blueprint.declare, **blueprint.parts))

    def _tell_numba(self, rank: int, key: str, *task: Any) -> None:
        """Have a worker call ``task[0]`` with the rest, once per key."""
        if key not in self.for_numba:
            self.for_numba[key] = rank, (key, *task)
            self.later.append(list(task))  # beforehand, since its parts may lead to further code

    def _key(self, value: Any) -> str:
        """What a worker keeps its copy of this value under."""
        return self._identified(value)[0]

    def _identified(self, value: Any) -> tuple[str, Findings]:
        if id(value) not in self._keys:
            findings = Findings()
            named = [value.__module__, value] if isinstance(value, type) else value
            key = digest(named, findings, self._code, typed=True)
            if findings.doubts:  # it may differ from another value with the same digest
                key = uuid.uuid4().hex
            self._keys[id(value)] = key, findings, value  # the value stays, so no id is reused
        return self._keys[id(value)][:2]


class _DataPickler(_Pickler):
    """Tries whether a value can be pickled, without following it into code."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.FunctionType | types.ModuleType | caches.CACHED | FileReference):
            return str, ()
        if (isinstance(value, type) and value is not str) or compiled.blueprint_of(value):
            return str, ()
        return super().reducer_override(value)

    def _key(self, value: Any) -> str:
        return ""


def _why_unpicklable(value: Any) -> Exception | None:
    try:
        _DataPickler(io.BytesIO(), UserCode()).dump(value)
    except Exception as error:
        return error
    return None


def _annotations(owner: Any) -> dict[str, Any]:
    """Annotations as an attribute to set; none if they name what is undefined, as 3.14 allows."""
    with suppress(Exception):
        if (found := inspect.get_annotations(owner)) and not _why_unpicklable(found):
            return {"__annotations__": found}
    return {}


def _is_view(array: Any) -> bool:
    """Whether an array is a view that should still share memory. A large base is not sent."""
    if not (type(array) is type(array.base) is np.ndarray and array.size and array.flags.writeable):
        return False
    return array.base.flags.forc and not array.dtype.hasobject and array.base.nbytes < 2**20


def _is_numbas_type(kind: type) -> bool:
    """Whether numba may take this class for a type, and so another copy of it for another type."""
    return compiled.is_in_use() and issubclass(kind, tuple | enum.Enum)


def _flat_name(module: str) -> str | None:
    """A module's name in a checkout: ``jammer.budget`` for a wheel's ``jamnet._jammer.budget``."""
    flat = module.removeprefix(PREFIX)
    return flat if is_ours(module) and flat.partition(".")[0] in FLAT else None


def _modules_named_in(scenario: Scenario) -> Iterator[str]:
    """The modules that a run will import for code that is given as text."""
    for field in CODE_FIELDS:
        given = getattr(scenario, field)
        parts = given.values() if isinstance(given, Mapping) else given
        for text in parts if isinstance(given, Mapping | tuple) else [given]:
            if type(text) is str:
                yield module_named_by(text, STRATEGY if field == "jammer" else AGENT)


def _submodules(values: Iterable[Any], words: frozenset[str]) -> Iterator[types.ModuleType]:
    """After ``import scipy.linalg``, a function names only ``scipy``. A worker needs both."""
    for value in values:
        if isinstance(value, types.ModuleType):
            names = sorted(f"{value.__name__}.{word}" for word in words)
            found = [sys.modules[name] for name in names if sys.modules.get(name)]
            yield from (*found, *_submodules([m for m in found if m is not value], words))
