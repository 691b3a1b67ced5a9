"""The decorators that compile with numba, and a cache that cannot outlive the code it came from."""

import hashlib
import inspect
import numbers
import sys
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

_F = TypeVar("_F", bound=Callable[..., Any])

_OURS = ("jamnet", "channel", "agents", "jammer")
_njit: Any = partial(numba.njit, error_model="numpy")


def inlined(function: _F) -> _F:
    """For a function that only compiled code calls."""
    return cast(
        "_F", _njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    )


def cached(function: _F) -> _F:
    """For a function that Python calls. Its machine code is kept for later processes.

    numba looks only at the date of the function's own file, and so misses a change in anything that
    it inlines. But it files the code under the function's name, so that name gets a digest.
    """
    try:
        parts = _ingredients(sys.modules[function.__module__], set())
        function.__qualname__ += "_" + hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]
        return cast("_F", _njit(cache=True, no_cfunc_wrapper=True)(function))
    except (OSError, RuntimeError):  # there is no source to read, or no folder to write to
        return cast("_F", _njit()(function))


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[object]:
    """A module's source and constants, and those of the modules whose code it compiles."""
    if module in seen:
        return
    seen.add(module)
    yield inspect.getsource(module)
    for name, value in vars(module).items():
        if _is_constant(value):
            yield name, value
        elif is_jitted(value):
            yield from _ingredients(sys.modules[value.py_func.__module__], seen)
        elif value is inlined or value is cached:
            yield from _ingredients(sys.modules[__name__], seen)
        elif isinstance(value, ModuleType) and value.__name__.partition(".")[0] in _OURS:
            yield from _ingredients(value, seen)


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, numbers.Number)
