"""What differs when code that is written for numba runs as plain Python.

Compiled, it works on numpy's records and 64-bit integers. Without numba it works on lists of
objects with the same attributes, which Python reads many times faster, and on Python's integers.
"""

import copy
from types import SimpleNamespace
from typing import Any

import numpy as np

from .compiling import COMPILED, inlined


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
    if names := array.dtype.names:
        return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in array.tolist()]
    return array.tolist() if array.ndim == 1 else array.astype(object)
