"""Before a run, makes a user's compiled code mean what its source says now.

numba fixes a function's globals when it compiles, and checks no index. So ``refresh`` turns the
checks on in all compiled code that a run can reach, and discards what was compiled without them or
with other values. A worker's copy has the present values anyway, so the two agree.
"""

import sys
import types
import weakref
from collections.abc import Iterable
from typing import Any

from channel.errors import blame, defined_at
from channel.notices import notice

from .compiled import check_indices, explained, is_compiled
from .reaching import compiled_in, constants_of, outdated_in, overloads_of

Constants = list[tuple[str, Any]]

_as_last_seen: weakref.WeakKeyDictionary[Any, Constants] = weakref.WeakKeyDictionary()


def refresh(roots: Iterable[Any]) -> None:
    """``roots`` are a run's functions, or objects that hold them."""
    if "numba" not in sys.modules:
        return
    to_compile = []
    for function in compiled_in(roots):
        before = _as_last_seen.get(function)
        now = constants_of(function)
        if before == now:
            continue
        if is_compiled(function):
            to_compile.append((function, _forget(function)))
        elif isinstance(function, types.FunctionType):
            _forget_overloads(function)
        elif before is not None:
            changed = (name for name, value in now if (name, value) not in before)
            _mention_stale(function, next(changed, "a global"))
            continue  # and say so again next time
        elif outdated := outdated_in(function):
            _mention_stale(function, outdated)
            continue
        _as_last_seen[function] = now
    for function, signatures in to_compile:
        if signatures:
            _compile_only_for(function, signatures)


def _forget(function: Any) -> list[Any]:
    """Discard a function's machine code, also on disk. Returns the signatures that it was given."""
    check_indices(function)
    signatures = function.nopython_signatures if _is_closed(function) else []
    function.disable_compile(False)
    function.overloads.clear()  # or ``recompile`` would compile them without their result's type
    function.recompile()
    return signatures


def _compile_only_for(function: Any, signatures: list[Any]) -> None:
    try:
        for signature in signatures:
            function.compile(signature)
    except Exception as error:
        who = f"{function.__name__} failed with its globals' present values"
        raise blame(who, explained(error), defined_at(function)) from None
    function.disable_compile()


def _is_closed(function: Any) -> bool:
    """Whether a function compiles for no further types, as when the user listed some."""
    try:
        for signature in function.signatures[:1]:
            function.compile(signature)
    except RuntimeError:
        return True
    return False


def _forget_overloads(function: Any) -> None:
    """The same for a function under ``register_jitable`` or ``overload``."""
    for overload in overloads_of(function):
        overload["_jit_options"].setdefault("boundscheck", True)
        overload["_impl_cache"].clear()


def _mention_stale(function: Any, changed: str) -> None:
    """A ufunc or a cfunc cannot be compiled again in place."""
    notice(
        f"{changed} has changed since numba compiled {function.__name__}, which keeps the old "
        f"value here but not in a sweep or an attack; define {function.__name__} again"
    )
