"""The decorators that compile with numba, and a cache that cannot outlive the code it came from.

If numba is missing, or switched off by NUMBA_DISABLE_JIT, they leave a function as it is.
"""

import hashlib
import importlib
import inspect
import numbers
import sys
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

from .compiler import is_installed, is_switched_off

_F = TypeVar("_F", bound=Callable[..., Any])

_OURS = ("jamnet", "channel", "agents", "jammer")
_numba: Any = importlib.import_module("numba") if is_installed() else None

COMPILED = _numba is not None and not is_switched_off()

_in_use: list[object] = []  # compiled functions whose code is reached by its address


def _compile(function: _F, **options: object) -> _F:
    if not COMPILED:
        return function
    return cast("_F", _numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function))


def inlined(function: _F) -> _F:
    """Compile a function that only compiled code calls. It gets every signed integer as 64 bits.

    numba would otherwise compile it anew for each width of integer and for each constant.
    """
    compiled: Any = _compile(function, forceinline=True, no_cpython_wrapper=True)
    if COMPILED:
        template = compiled.get_call_template
        compiled.get_call_template = lambda types, named: template([*map(_widened, types)], named)
    return cast("_F", compiled)


def generic(function: _F) -> _F:
    """Compile a function that takes the user's code, and so cannot be cached on disk."""
    return _compile(function)


def _widened(kind: Any) -> Any:
    kind = _numba.types.unliteral(kind)
    return _numba.int64 if isinstance(kind, _numba.types.Integer) and kind.signed else kind


def cached(function: _F, **options: object) -> _F:
    """Compile a function that Python calls, and cache its machine code on disk.

    numba looks only at the date of the function's own file, and so misses a change in anything that
    it inlines. But it files the code under the function's name, so that name gets a digest.
    """
    return _named_and_cached(function, "", options) if COMPILED else function


def _named_and_cached(function: _F, variant: str, options: dict[str, object]) -> _F:
    try:
        parts = [variant, *_ingredients(sys.modules[function.__module__], set())]
        function.__qualname__ += "_" + hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
        return _compile(function, cache=True, **options)
    except (OSError, RuntimeError):  # there is no source to read, or no folder to write to
        return _compile(function, **options)


def specialised(function: Any, kinds: tuple[Any, ...], keep: bool = True, **options: object) -> Any:
    """Compile a plain function for arguments of these types, and with ``keep`` cache it on disk.

    The result's ``entry_point`` takes the arguments without checking their types. Each set of types
    gets a file of its own, since processes that add to one file at once can mix up its entries.
    """
    copy = FunctionType(function.__code__, function.__globals__)
    variant = ", ".join(map(str, [*kinds, options]))
    compiled = _named_and_cached(copy, variant, options) if keep else _compile(copy, **options)
    _in_use.append(compiled)
    compiled.compile(kinds)  # type: ignore[attr-defined]
    return compiled.overloads[kinds]  # type: ignore[attr-defined]


def kernel(function: _F) -> _F:
    """Like ``cached``, for a function that allocates no array, not even in what it inlines.

    Then numba need not count references to arrays, which would be most of the work. Other threads
    run meanwhile.
    """
    return cached(function, _nrt=False, nogil=True)


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[object]:
    """A module's source and constants, and those of the modules whose code it compiles."""
    if module in seen:
        return
    seen.add(module)
    yield inspect.getsource(module)
    for name, value in vars(module).items():
        if _is_constant(value):
            yield name, value
        elif _numba.extending.is_jitted(value):
            yield from _ingredients(sys.modules[value.py_func.__module__], seen)
        elif isinstance(value, type) and issubclass(value, tuple):  # its fields are compiled in
            yield value.__name__, getattr(value, "_fields", ())
        elif any(value is decorator for decorator in (inlined, cached, kernel, specialised)):
            yield from _ingredients(sys.modules[__name__], seen)
        elif type(value).__name__ == "_Intrinsic":
            yield from _ingredients(sys.modules[value.__module__], seen)
        elif isinstance(value, ModuleType) and value.__name__.partition(".")[0] in _OURS:
            yield from _ingredients(value, seen)


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, numbers.Number)
