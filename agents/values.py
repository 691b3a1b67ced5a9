"""Checks the numbers that an agent gives, and converts states between ticks and floats."""

import math
import numbers
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.ticks import Scale

_FLOAT = np.dtype(np.float64)
HUGE = 1e200  # agents' numbers are clipped to this, so that no product with a time overflows


def checked(what: str, value: Any, dims: int) -> list[Any]:
    """Check an agent's value, and return a finite number per axis. One number stands for all."""
    if type(value) is float and -HUGE < value < HUGE:
        return [value] * dims
    values = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if not isinstance(values, list | tuple):
        values = [values] * dims
    if len(values) != dims or not all(map(_is_finite, values)):
        wanted = "a finite number" if dims == 1 else f"{dims} finite numbers"
        shown = value if isinstance(value, np.ndarray | np.generic) else repr(value)
        raise InputError(f"{what} must be {wanted}, not {shown}")
    plain = (x.item() if isinstance(x, np.generic) else x for x in values)
    return [max(-HUGE, min(HUGE, x)) for x in plain]


def floats(what: str, value: Any, count: int) -> list[float]:
    """``checked``, as floats. An ordinary array takes a short cut."""
    if type(value) is np.ndarray and value.dtype is _FLOAT and value.shape == (count,):
        values: list[float] = value.tolist()
        if sum(map(abs, values)) < HUGE:
            return values
    return list(map(float, checked(what, value, count)))


def _is_finite(value: Any) -> bool:
    if isinstance(value, float | Decimal):
        return math.isfinite(value)
    return isinstance(value, numbers.Real) and -math.inf < float(value) < math.inf


def to_ticks(what: str, value: Any, dims: int, scale: Scale) -> list[int]:
    return [
        scale.ticks(+x) if abs(x) < 1e40 else int(x) * scale.per_second
        for x in checked(what, value, dims)
    ]


def from_ticks(state: Any, per_second: int) -> Any:
    """A state in ticks as a float, or a tuple of them as an array."""
    if type(state) is tuple:
        return _array_of(state, per_second).copy()
    return state / per_second


@lru_cache(maxsize=1024)  # in one round, a node and all its neighbours ask for the same state
def _array_of(state: tuple[int, ...], per_second: int) -> Any:
    return np.array([x / per_second for x in state])


class Reading(np.ndarray[Any, np.dtype[np.float64]]):
    """A read-only array, so that ``node.rate[0] = 1`` raises instead of changing only a copy.

    What is computed or copied from it is an ordinary array.
    """

    __array_priority__ = -1.0  # with an ordinary array, numpy then skips ``__array_wrap__``

    def __setitem__(self, key: Any, value: Any) -> None:
        raise InputError(
            "node.state, node.rate and node.input are assigned whole, as in node.rate = [1, 0]; "
            "to change one item of what you read, take its .copy() first"
        )

    def __getitem__(self, key: Any) -> Any:
        return self.view(np.ndarray)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(np.ndarray)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        answer = super().__array_function__(function, types, args, kwargs)
        return answer.view(np.ndarray) if type(answer) is Reading else answer

    def copy(self, order: Any = "C") -> Any:
        return np.array(self, order=order)

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __repr__(self) -> str:
        return repr(self.copy())
