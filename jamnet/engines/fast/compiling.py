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
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic, is_jitted

_F = TypeVar("_F", bound=Callable[..., Any])

_OURS = ("jamnet", "channel", "agents", "jammer")
_njit: Any = partial(numba.njit, error_model="numpy")


def inlined(function: _F) -> _F:
    """For a function that only compiled code calls."""
    return cast(
        "_F", _njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    )


def cached(function: _F, **options: object) -> _F:
    """For a function that Python calls. Its machine code is kept for later processes.

    numba looks only at the date of the function's own file, and so misses a change in anything that
    it inlines. But it files the code under the function's name, so that name gets a digest.
    """
    try:
        parts = _ingredients(sys.modules[function.__module__], set())
        function.__qualname__ += "_" + hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:16]
        return cast("_F", _njit(cache=True, no_cfunc_wrapper=True, **options)(function))
    except (OSError, RuntimeError):  # there is no source to read, or no folder to write to
        return cast("_F", _njit(**options)(function))


def kernel(function: _F) -> _F:
    """``cached``, for a function that makes no array, and nor do those that it inlines.

    Then numba need not count references to arrays, which would be most of the work.
    """
    return cached(function, _nrt=False)


@intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = context.get_value_type(numba.types.voidptr), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        call = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(call, [builder.inttoptr(arguments[0], pointer), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.types.void(address), build


@inlined
def fetch(array: Any, row: int) -> None:
    """Hint that this row will be read soon. It changes no result."""
    _prefetch(np.int64(array.ctypes.data) + row * array.strides[0])  # type: ignore[call-arg]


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
        elif any(value is decorator for decorator in (inlined, cached, kernel)):
            yield from _ingredients(sys.modules[__name__], seen)
        elif isinstance(value, ModuleType) and value.__name__.partition(".")[0] in _OURS:
            yield from _ingredients(value, seen)


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, numbers.Number)
