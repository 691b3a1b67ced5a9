"""Finds the compiled functions that a user's code reaches, and the values that numba fixes in them.

It does not import numba.
"""

import functools
import gc
import sys
import types
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from channel.errors import is_users_file

from .compiled import is_compiled
from .plant import Plant
from .sampled import SampledLaw

_MOST_ITEMS = 1000  # a larger container is taken for data
_COPIED_BYTES = 1_000_000  # numba copies an array up to this size, and points to a larger one
_CONTAINERS = (dict, list, tuple, set)
_WRAPPERS = (functools.partial, types.MethodType, staticmethod, classmethod, SampledLaw, Plant)

_is_users_file = functools.lru_cache(1024)(is_users_file)


def compiled_in(roots: Iterable[Any]) -> list[Any]:
    """The user's compiled functions that these values reach, each after those that it calls."""
    found = []
    seen: dict[int, Any] = {}

    def visit(value: Any, package: str) -> None:
        """``package`` counts as the user's even if it is installed, as it holds a law or a flow."""
        if isinstance(value, str | int | float | np.ndarray) or id(value) in seen:
            return
        seen[id(value)] = value
        source = source_of(value)
        function = source or value
        if not isinstance(function, types.FunctionType):
            for part in _held_by(value):
                visit(part, package)
            return
        home = str(function.__module__).partition(".")[0]
        is_checked = is_compiled(value) and value.targetoptions.get("boundscheck")
        if is_checked or home == package or _is_users_file(function.__code__.co_filename):
            for _, part in _named_by(function):
                visit(part, home if is_checked else package)
            if source:
                found.append(value)

    visit(list(roots), "")
    return found


def constants_of(compiled: Any) -> list[tuple[str, Any]]:
    """By name, what numba fixes when it compiles this, in a form that can be compared later."""
    found: list[tuple[str, Any]] = []
    seen: set[object] = set()

    def note(name: str, value: Any) -> None:
        if isinstance(value, np.ndarray):
            contents = value.tobytes() if value.nbytes <= _COPIED_BYTES else value.ctypes.data
            found.append((name, (value.dtype, value.shape, contents)))
        elif isinstance(value, tuple):
            found.append((name, (type(value), len(value))))
            for item in value:
                note(name, item)
        elif isinstance(value, int | float | complex | str | np.generic | None):
            found.append((name, repr(value)))
        elif isinstance(function := source_of(value) or value, types.FunctionType):
            found.append((name, (id(value), function.__code__)))
            is_followed = not seen or _is_users_file(function.__code__.co_filename)
            if is_followed and function not in seen:
                seen.add(function)
                for part in _named_by(function):
                    note(*part)
        else:
            found.append((name, id(value)))

    note(compiled.__name__, compiled)
    return found


def outdated_in(ufunc: Any) -> str | None:
    """The name of a number that a ufunc was compiled with, and that has another value now.

    numba keeps the code that it compiled, with each global's value. A cfunc does not show that.
    """
    source = source_of(ufunc)
    if source is None or not hasattr(ufunc, "ufunc"):
        return None
    try:
        compiler = ufunc.__reduce__()[1][0].states["dispatcher"]
        versions = [version.type_annotation for version in compiler.overloads.values()]
        steps = [step for each in versions for block in each.blocks.values() for step in block.body]
    except (AttributeError, LookupError, TypeError):  # another kind of ufunc, or one from a cache
        return None
    present = dict(_named_by(source))
    for step in steps:
        loaded: Any = getattr(step, "value", None)
        if type(loaded).__name__ in ("Global", "FreeVar") and isinstance(loaded.value, int | float):
            if repr(present.get(loaded.name, loaded.value)) != repr(loaded.value):
                return str(loaded.name)
    return None


def source_of(value: Any) -> types.FunctionType | None:
    """The Python function that numba compiles for this value, if it compiles any."""
    if isinstance(value, types.FunctionType):
        return value if overloads_of(value) else None
    if not str(type(value).__module__).startswith("numba."):
        return None
    source = getattr(value, "py_func", None) or getattr(value, "__wrapped__", None)
    return source if isinstance(source, types.FunctionType) else None


def overloads_of(function: Any) -> list[Any]:
    """The variables of each template that ``register_jitable`` or ``overload`` gave a function."""
    registry = getattr(sys.modules.get("numba.core.typing.templates"), "builtin_registry", None)
    if registry is None:
        return []
    return _overloads(registry, len(registry.functions)).get(id(function), [])


@functools.lru_cache(1)
def _overloads(registry: Any, size: int) -> dict[int, list[Any]]:
    """All of them, by the id of their function. ``size`` only keys the cache."""
    found: dict[int, list[Any]] = {}
    for template in registry.functions:
        if "_impl_cache" in vars(template):
            found.setdefault(id(template.key), []).append(vars(template))
    return found


def _named_by(function: types.FunctionType) -> Iterator[tuple[str, Any]]:
    """The outer variables, the globals, and the user's modules' variables that a function names."""
    names = _names_in(function.__code__)
    named = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        named += [(name, value) for value in gc.get_referents(cell)]  # none if it is still empty
    modules = []
    for name, value in named:  # which grows meanwhile
        if not isinstance(value, types.ModuleType):
            yield name, value
        elif value not in modules and _is_users_module(value):
            modules.append(value)
            named += [(f"{name}.{own}", vars(value)[own]) for own in names if own in vars(value)]
    yield "a default", function.__defaults__
    for overload in overloads_of(function):
        yield function.__name__, overload["_overload_func"].__func__


@functools.lru_cache(1024)
def _names_in(code: types.CodeType) -> tuple[str, ...]:
    """The names of the globals and attributes in this code, and in the functions within it."""
    names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names += _names_in(constant)
    return tuple(dict.fromkeys(names))


def _is_users_module(module: types.ModuleType) -> bool:
    places = [vars(module).get("__file__"), *vars(module).get("__path__", ())]
    place = next(filter(None, places), None)
    return _is_users_file(str(place)) if place else module.__name__ not in sys.stdlib_module_names


def _held_by(value: Any) -> Iterable[Any]:
    """What a container, a wrapper, or a class or an object of the user's holds."""
    if isinstance(value, _CONTAINERS):
        return gc.get_referents(value) if len(value) <= _MOST_ITEMS else ()
    kind = value if isinstance(value, type) else type(value)
    home = sys.modules.get(str(kind.__module__))
    is_users = home is None or _is_users_module(home)
    if isinstance(value, type):
        return [*vars(value).values(), *value.__bases__] if is_users else ()
    is_holder = is_users or isinstance(value, (*_WRAPPERS, types.SimpleNamespace))
    return gc.get_referents(value) if is_holder else ()
