"""Checks the fields that give each node a row of numbers: starting values and positions."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.ticks import number

from ..files.axes import axes_among, check_units, is_height, mention_height
from ..files.columns import NODES, Wanted, plain, split_wanted
from ..files.node_names import is_name_title, mention_summaries, node_column
from ..files.points import read_positions, read_x0
from ..files.sources import is_frame
from ..files.tables import cell_text
from ..files.text import counted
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
    elif is_frame(given) and columns and (labels := _labels(given, columns)):
        named = len(labels) > (dims or 1) and bool(dims or (len(labels) == 2 and not moving))
        given = given.set_index(labels.pop(0)) if named else given
        names = [c for c in given if not named and c not in labels and is_name_title(str(c))]
        given = given[names + labels]
    given = _unframed(given, "x0", list)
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
    named = isinstance(x0, Mapping)
    for key, state in x0.items() if named else enumerate(x0, 1):
        if _length(state) != first:
            one, other = (
                (f"node {next(iter(x0))}", f"node {key}") if named else ("row 1", f"row {key}")
            )
            raise InputError(f"{has} for {one}, but {_length(state)} for {other}")
    if dims not in (None, first):
        raise InputError(f"{has} per node, but dims is {dims}")
    if first > MOST_DIMS:
        raise InputError(f"{has} per node, more than the limit of {MOST_DIMS:,}")
    if moving and first < 2:
        raise InputError(f'{has} per node, but positions="state" needs at least 2')


def _labels(frame: Any, wanted: Wanted) -> list[Any]:
    """The labels of a pandas table's columns, asked for by name or by position from 1."""
    known = {str(at): label for at, label in enumerate(frame.columns, 1)}
    given = [name.casefold() for name in split_wanted(wanted)]
    titles = {str(label).casefold(): label for label in frame.columns}
    if not all(name.isdecimal() and name != "0" for name in given):
        known = titles
    return [known[name] for name in given] if known.keys() >= set(given) else []


def _unframed(given: Any, field: str, choose: Callable[[Any], list[Any]]) -> Any:
    """A pandas table as rows by node. ``choose`` gives the labels of its columns of values."""
    if isinstance(given, np.matrix):
        return np.asarray(given)
    if not is_frame(given):
        return given
    labels = list(given.columns)
    names = [c for c in labels if plain(str(c)) in NODES or (labels[1:] and is_name_title(str(c)))]
    chosen = choose(given.drop(columns=names))
    titles = [str(label) for label in (given.index.name or "", *labels)]
    cells = [list(map(cell_text, c)) for c in (given.index, *(c for _, c in given.items()))]
    if any(plain(title) in NODES for title in titles[1:]):
        titles[0] = ""  # such a column comes before the index, whatever that is called
    elif names and field == "x0" and not titles[0]:
        titles[labels.index(names[0]) + 1] = "node"
    values = [at for at, label in enumerate(labels, 1) if label in chosen]
    if node := node_column(field, titles, cells, values):
        given = given.set_index(labels[node - 1])
    if given.index.has_duplicates:
        raise InputError(f"node {given.index[given.index.duplicated()][0]} has two rows")
    mention_summaries(field, given.index)
    rows = given[chosen].itertuples(index=False)
    return dict(zip(given.index.tolist(), map(tuple, rows), strict=True))


def positions(given: Any) -> Any:
    """None, "state", ``Positions``, or a tuple of points in the nodes' order."""
    if given is None or isinstance(given, Positions) or (isinstance(given, str) and given == STATE):
        return given
    if isinstance(given, str | os.PathLike):
        given = read_positions(given)
    given = _unframed(given, "positions", _coordinates)
    if hasattr(given, "items"):
        return Positions({n: _point(f"the position of node {n}", p) for n, p in given.items()})
    if not _is_row(given):
        raise InputError(f'positions must be (x, y) per node, a file or "state", not {given!r}')
    return tuple(_point(f"position {i}", point) for i, point in enumerate(given, 1))


def _coordinates(frame: Any) -> list[Any]:
    """The labels of a pandas table's x and y."""
    labels = list(frame.columns)
    if not (axes := axes_among(labels, loosely=len(labels) == 2)):
        return labels
    check_units("positions", axes)
    for label in filter(is_height, labels):
        mention_height("positions", label, frame[label].dropna())
    return axes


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
