"""Turns a scenario's ``schedule`` or ``absent`` into ``Row``s, from rows, files or pandas."""

import datetime
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from channel.errors import InputError
from jammer.schedule import Row

from ..files.columns import Wanted
from ..files.schedules import ABSENCES, JAMS, read_schedule
from ..files.sources import is_frame

_SUBJECTS = {"schedule": JAMS, "absent": ABSENCES}


def rows_of(given: Any, columns: Wanted | None = None, field: str = "schedule") -> tuple[Row, ...]:
    """The rows of one table, or of a list of tables and rows. ``field`` is the scenario's."""
    given = np.asarray(given) if isinstance(given, np.matrix) else given
    if _is_by_link(given):
        raise InputError(
            f"{field} takes rows of (source, target, start, end), not a {type(given).__name__} "
            "by link; give each row its link"
        )
    items = [given] if _is_table(given) or not isinstance(given, Iterable) else given
    rows: list[Row] = []
    for number, item in enumerate(items, 1):
        if _is_table(item):
            rows += read_schedule(item, columns, _SUBJECTS[field])
        else:
            rows.append(item if isinstance(item, Row) else _row(item, f"{field} row {number}"))
    for row in rows:
        if row.one_way and field == "absent":
            raise InputError(
                f"{row.where}: a link is absent in both directions; only a jam can be one_way"
            )
        if row.one_way and row.on_every_link:
            raise InputError(f"{row.where}: a one-way jam needs a source and a target")
    return tuple(rows)


def _is_table(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) or is_frame(given)


def _is_by_link(given: Any) -> bool:
    """Whether this is a dict or a pandas series by link, whose pairs would pass for times."""
    if is_frame(given) or not hasattr(given, "items"):
        return False
    keys = (key for key, _ in given.items())
    return any(map(_is_pair, keys)) and any(map(_is_pair, given))


def _is_pair(given: Any) -> bool:
    return isinstance(given, tuple | list | frozenset | np.ndarray) and len(given) == 2


def _row(given: Any, where: str) -> Row:
    is_ordered = np.iterable(given) and not isinstance(given, set | frozenset)
    match list(given) if is_ordered else []:
        case [source, target, start, end]:
            row = Row(source, target, start, end, where)
        case [source, target, start, end, one_way]:
            row = Row(source, target, start, end, where, _truth(one_way, where))
        case [start, end]:
            row = Row(None, None, start, end, where)
        case _:
            raise InputError(
                f"{where} must be (source, target, start, end) or (start, end), not {given!r}"
            )
    for time in (start, end):
        if isinstance(time, datetime.timedelta | np.timedelta64):
            raise InputError(
                f"{where}: a time is a number of seconds, not {time!r}; divide it by "
                'np.timedelta64(1, "s")'
            )
    return row


def _truth(value: Any, where: str) -> bool:
    if not isinstance(value, int | float | np.number | np.bool_) or value not in (0, 1):
        raise InputError(f"{where}: its fifth value, one_way, must be True or False, not {value!r}")
    return bool(value)
