"""What differs when code that is written for numba runs as plain Python.

Compiled, it works on numpy's records and 64-bit integers. Without numba it works on lists of
objects with the same attributes, which Python reads many times faster, and on Python's integers.
"""

import copy
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from .compiling import COMPILED, inlined

_T = TypeVar("_T")


@inlined
def _itself(record: Any) -> Any:
    return record


signed: Any = np.int64 if COMPILED else int
unsigned: Any = np.uint64 if COMPILED else int
copied: Any = _itself if COMPILED else copy.copy  # storing a record in an array copies it


def native(array: Any) -> Any:
    """An array in the form that the loops work on."""
    if COMPILED:
        return array
    items = array.ravel().tolist()
    if names := array.dtype.names:
        items = [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in items]
    return items if array.ndim == 1 else np.array(items, object).reshape(array.shape)


def call(loop: Callable[..., _T], *arguments: Any) -> _T:
    """Call a loop with numpy's arrays, alone or in named tuples. It may change them."""
    if COMPILED:
        return loop(*arguments)
    copies = []

    def converted(value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(converted, value))
        if isinstance(value, np.ndarray) and value.dtype != object:
            copies.append((value, value := native(value)))
        return value

    result = loop(*map(converted, arguments))
    for array, objects in copies:
        items = objects if array.ndim == 1 else objects.ravel().tolist()
        if array.dtype.names:
            items = [tuple(vars(record).values()) for record in items]
        array[...] = np.array(items, array.dtype).reshape(array.shape)
    return result
