"""Watches what a function does with the numbers that it is given.

Random points miss a narrow dead zone, or a short window of time. So the function is also called,
as plain Python, with stand-ins that stop it at the first step that is not linear. Code that cannot
take them, or that turns them into floats, shows nothing here.
"""

import math
import numbers
import operator
import traceback
import types
from collections.abc import Callable
from functools import partialmethod
from typing import Any

import numpy as np

from agents.compiled import is_compiled
from channel.errors import users_line

_COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
_LINEAR = ("add", "radd", "sub", "rsub", "neg", "pos")
_SCALING = ("mul", "rmul", "truediv")  # linear if the other number is fixed
_OTHER = ("abs", "pow", "rpow", "rtruediv", "mod", "rmod", "floordiv", "rfloordiv", "divmod")
_ROUNDING = ("int", "round", "floor", "ceil", "trunc", "hash")
_DEEPEST = 5  # compiled functions that call each other


class _Stopped(BaseException):
    """Ends the call. The user's ``except Exception`` must not catch it."""


class _StandIn:
    def stop(self, *_: Any) -> Any:
        raise _Stopped

    def __getattr__(self, name: str) -> Any:
        if isinstance(getattr(np, name, None), np.ufunc):  # as numpy asks for exp or tanh
            self.stop()
        raise AttributeError(name)

    def __bool__(self) -> bool:
        raise _Stopped


class AnyState(_StandIn):
    """Stands for a number that depends on the states. It may be added and scaled."""

    def combine(self, other: Any = 0) -> Any:
        return NotImplemented if isinstance(other, np.ndarray) else self  # an array asks again

    def scale(self, other: Any) -> Any:
        return self.stop() if isinstance(other, AnyState) else self.combine(other)

    def compare(self, name: str, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        is_no_limit = isinstance(other, numbers.Real) and math.isinf(other)
        return getattr(operator, name)(0, other) if is_no_limit else self.stop()

    def __float__(self) -> float:
        return 1.0  # the trail is lost here, as when it is stored in an array of floats


class AnyTime(_StandIn):
    """Stands for any time from ``least`` on. It may only be compared with what it cannot reach."""

    def __init__(self, least: float) -> None:
        self.least = least

    def compare(self, name: str, other: Any) -> Any:
        if not isinstance(other, numbers.Real):
            self.stop()
        is_before = float(other) < self.least or (other == self.least and name in ("lt", "ge"))
        is_settled = is_before or math.isinf(other)
        return getattr(operator, name)(self.least, other) if is_settled else self.stop()

    def __bool__(self) -> bool:
        return bool(self.compare("ne", 0))


def _define(kind: type, names: tuple[str, ...], method: Any) -> None:
    for name in names:
        setattr(kind, f"__{name}__", method)


_define(_StandIn, (*_LINEAR, *_SCALING, *_OTHER, *_ROUNDING, "float"), _StandIn.stop)
_define(AnyState, _LINEAR, AnyState.combine)
_define(AnyState, _SCALING, AnyState.scale)
for _kind in (AnyState, AnyTime):
    for _name in _COMPARISONS:
        _define(_kind, (_name,), partialmethod(_kind.compare, _name))


def any_states(count: int) -> Any:
    return np.array([AnyState() for _ in range(count)], object)


def uncompiled(function: Any, depth: int = _DEEPEST) -> Any:
    """A function as plain Python, and the compiled ones that it calls by a global name too."""
    plain = function.py_func if is_compiled(function) else function
    if not (depth and isinstance(plain, types.FunctionType)):
        return plain
    used = {name: plain.__globals__.get(name) for name in plain.__code__.co_names}
    helpers = {name: uncompiled(f, depth - 1) for name, f in used.items() if is_compiled(f)}
    names = plain.__globals__ | helpers
    copy = types.FunctionType(plain.__code__, names, None, plain.__defaults__, plain.__closure__)
    copy.__kwdefaults__ = plain.__kwdefaults__
    return copy if helpers else plain


def stopping_line(call: Callable[[], object]) -> str | None:
    """The user's line at which a stand-in stopped the call, quoted; None if none did."""
    try:
        with np.errstate(all="ignore"):
            call()
    except _Stopped as stopped:
        frames = traceback.extract_tb(stopped.__traceback__)
        return users_line((frame.filename, frame.lineno) for frame in frames)
    except Exception:
        return None
    return None
