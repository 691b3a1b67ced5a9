"""Lets the loops that are written for numba also run as plain Python, when numba is absent.

Compiled, the loops work on numpy's records and 64-bit integers. As plain Python, they work on
Python's integers, and on lists of objects with the records' attributes, which are faster to read.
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


# Casts to 64 bits. Python's own integers need none.
signed: Any = np.int64 if COMPILED else int
unsigned: Any = np.uint64 if COMPILED else int
# Storing a record in a numpy array copies it. Storing an object in a list does not.
copied: Any = _itself if COMPILED else copy.copy


def native(array: Any) -> Any:
    """With numba, the array itself. Without, its items as Python objects (a list, if 1-D)."""
    if COMPILED:
        return array
    items = array.ravel().tolist()
    if names := array.dtype.names:
        items = [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in items]
    return items if array.ndim == 1 else np.array(items, object).reshape(array.shape)


def call(loop: Callable[..., _T], *arguments: Any) -> _T:
    """Call a loop on arrays, or tuples of them. Without numba, its changes are copied back."""
    if COMPILED:
        return loop(*arguments)
    conversions = []

    def converted(value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(converted, value))
        if isinstance(value, np.ndarray) and value.dtype != object:
            conversions.append((value, value := native(value)))
        return value

    result = loop(*map(converted, arguments))
    for array, objects in conversions:
        items = objects if array.ndim == 1 else objects.ravel().tolist()
        if array.dtype.names:
            items = [tuple(vars(record).values()) for record in items]
        array[...] = np.array(items, array.dtype).reshape(array.shape)
    return result
