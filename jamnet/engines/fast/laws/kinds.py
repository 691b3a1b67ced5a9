"""What numba's types say of a user's function: its arguments, and what it returns."""

import functools
from typing import Any

import numpy as np
from numba import types

from agents.sampled import View
from channel.errors import InputError

from ..pointers import type_of


@functools.cache
def type_of_view(has_axes: bool) -> Any:
    floats = np.zeros(2)
    state = floats if has_axes else 0.0
    heard = np.zeros((2, 2)) if has_axes else floats
    view = View(0.0, 0, state, np.zeros(2, np.int64), floats, heard, floats > 0, floats)
    return type_of(view)


def overload_for(function: Any, *kinds: Any) -> Any:
    """The version of a function that numba calls for these types. It is compiled if need be."""
    if kinds in function.overloads:
        return function.overloads[kinds]
    template, _, folded, _ = function.get_call_template(kinds, {})
    signature = template(function.typingctx).apply(folded, {})
    if signature is None:
        raise InputError("its signatures for numba do not fit its arguments; give it none")
    return function.overloads[signature.args]


def is_real(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer | types.Boolean)


def is_input(kind: Any) -> bool:
    """Whether a type is that of a real number, or of a row of them."""
    is_row = isinstance(kind, types.UniTuple | types.List) or getattr(kind, "ndim", 0) == 1
    return is_real(kind.dtype if is_row else kind)


def is_common(kind: Any) -> bool:
    """Whether a type means the same in every process, unlike a user's class or function."""
    if isinstance(kind, types.Array):
        return is_common(kind.dtype)
    if isinstance(kind, types.Tuple | types.UniTuple):
        return all(map(is_common, kind))
    return isinstance(kind, types.Number | types.Boolean | types.NoneType)
