"""What differs between the kernel as machine code and the same kernel as plain Python.

Compiled, it works on numpy's records. Without numba it works on lists of objects with the same
attributes, which Python reads many times faster than it reads records.
"""

import copy
from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from channel.loss import UNIT

from ..engines.fast.engine import is_installed

__all__ = ["COMPILED", "coin", "copied", "inlined", "native", "threadable"]

COMPILED = is_installed()

if TYPE_CHECKING or COMPILED:
    from ..engines.fast.compiling import cached, inlined
    from ..engines.fast.graph import bits

    def threadable(function: Callable[..., None]) -> Callable[..., None]:
        """Compiled without the GIL, and without reference counts, for which threads compete."""
        compiled: Any = cached(function)
        compiled.targetoptions.update(nogil=True, _nrt=False)
        return cast("Callable[..., None]", compiled)

    @inlined
    def coin(stream: Any, index: int) -> Any:
        return np.int64(bits(stream, index) % np.uint64(UNIT))

    @inlined
    def copied(record: Any) -> Any:
        return record  # storing a record in an array copies it

else:
    from channel.streams import bits

    copied = copy.copy

    def inlined(function):
        return function

    threadable = inlined

    def coin(stream, index):
        return bits(stream, index) % UNIT


def native(array: Any) -> Any:
    """An array in the form that the kernel works on."""
    if COMPILED:
        return array
    if array.ndim > 1:
        return [native(row) for row in array]
    if names := array.dtype.names:
        return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in array.tolist()]
    return array.tolist()
