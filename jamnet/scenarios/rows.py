"""Checks the fields that give each node a row of numbers: starting values and positions."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.notices import counted
from channel.ticks import number

from ..files import frames
from ..files.columns import Wanted
from ..files.points import read_positions, read_x0
from ..files.sources import is_frame
from .field_checks import MOST_DIMS

STATE = "state"  # as ``positions``: the states' first two axes
MOST_COORDINATE = 1e150  # its square is still a float


class Positions(dict[Any, tuple[float, float] | None]):
    """Checked positions by node. None is for a node without coordinates."""


def states(given: Any, columns: Wanted | None, dims: int | None, moving: bool) -> Any:
    """Checked starting values, by node or in order: a number each, or tuples of one length."""
    if moving and dims == 1:
        raise InputError('positions="state" needs states with at least 2 values, but dims is 1')
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        given = read_x0(given, columns, dims, moving)
    elif is_frame(given):
        given = frames.starting_values(given, columns, dims)
    given = np.asarray(given) if isinstance(given, np.matrix) else given
    if hasattr(given, "items"):
        found: Any = {n: _state(f"the starting value of node {n}", x) for n, x in given.items()}
    elif _is_row(given):
        found = tuple(_state(f"starting value {i}", x) for i, x in enumerate(given, 1))
    else:
        raise InputError(f"x0 must be a value per node, or a file, not {given!r}")
    if found:
        _check_widths(found, dims, moving)
    return found


def width(x0: Any) -> int:
    return _length(next(iter(x0.values() if isinstance(x0, Mapping) else x0)))


def _length(state: Any) -> int:
    return len(state) if isinstance(state, tuple) else 1


def _is_row(value: Any) -> bool:
    plain_text = isinstance(value, str | bytes)
    return isinstance(value, Iterable) and not plain_text and getattr(value, "ndim", 1) > 0


def _state(name: str, value: Any) -> Any:
    if type(value) is float or not _is_row(value):
        return number(name, value)
    if isinstance(value, Mapping | set | frozenset):
        raise InputError(f"{name} must be a number or a row of numbers, not {value!r}")
    if not (row := tuple(number(name, x) for x in value)):
        raise InputError(f"{name} is an empty row")
    return row if len(row) > 1 else row[0]


def _check_widths(x0: Any, dims: int | None, moving: bool) -> None:
    first = width(x0)
    has = f"x0 has {counted(first, 'value')}"
    noun, states = ("node", x0) if isinstance(x0, Mapping) else ("row", dict(enumerate(x0, 1)))
    for key, state in states.items():
        if (other := _length(state)) != first:
            raise InputError(f"{has} for {noun} {next(iter(states))}, but {other} for {noun} {key}")
    if dims is not None and dims != first:
        raise InputError(f"{has} per node, but dims is {dims}{_reshaping(x0, dims)}")
    if first > MOST_DIMS:
        raise InputError(f"{has} per node, more than the limit of {MOST_DIMS:,}")
    if moving and first < 2:
        advice = _reshaping(x0, 2)
        raise InputError(f'{has} per node, but positions="state" needs at least 2{advice}')


def _reshaping(x0: Any, dims: int) -> str:
    """Advice for values that would fit ``dims`` in another shape, or "" if they would not."""
    total = len(x0) * width(x0)
    if isinstance(x0, Mapping) or total % dims or total < 2 * dims:
        return ""
    rows = f"{total // dims:,} rows of {dims}, one per node"
    if len(x0) == 1 or width(x0) == 1:
        return f"; reshape its {total:,} values to {rows}"
    return f"; transpose it to {rows}" if len(x0) == dims else ""


def positions(given: Any) -> Any:
    """None, "state", ``Positions``, or a tuple of points in the nodes' order."""
    if given is None or isinstance(given, Positions) or (isinstance(given, str) and given == STATE):
        return given
    if isinstance(given, str | os.PathLike):
        given = read_positions(given)
    elif is_frame(given):
        given = frames.positions(given)
    given = np.asarray(given) if isinstance(given, np.matrix) else given
    if hasattr(given, "items"):
        return Positions({n: _point(f"the position of node {n}", p) for n, p in given.items()})
    if not _is_row(given):
        raise InputError(f'positions must be (x, y) per node, a file or "state", not {given!r}')
    return tuple(_point(f"position {i}", point) for i, point in enumerate(given, 1))


def _point(name: str, value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    try:
        x, y = map(_real, value if _is_row(value) and not isinstance(value, set) else ())
        if math.isnan(x) and math.isnan(y):
            return None
        if abs(x) < MOST_COORDINATE and abs(y) < MOST_COORDINATE:
            return x, y
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be two finite numbers, x and y, not {str(value)[:80]}")


def _real(value: Any) -> float:
    """``float``, which for numpy's complex numbers would drop the imaginary part."""
    if isinstance(value, np.complexfloating):
        raise TypeError
    return float(value)
