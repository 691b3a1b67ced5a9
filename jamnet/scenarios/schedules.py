"""Turns what was given as a scenario's schedule into ``Row``s: rows, files or pandas tables."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from channel.errors import InputError
from jammer.schedule import Row

from ..files.columns import Wanted
from ..files.sources import is_frame
from ..files.values import read_schedule


def rows_of(given: Any, columns: Wanted | None) -> tuple[Row, ...]:
    """The jams in one table, or in a list of tables and rows."""
    given = np.asarray(given) if isinstance(given, np.matrix) else given
    items = [given] if _is_table(given) or not isinstance(given, Iterable) else given
    jams: list[Row] = []
    for i, item in enumerate(items, 1):
        jams += read_schedule(item, columns) if _is_table(item) else [_row(item, i)]
    return tuple(jams)


def _is_table(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) or is_frame(given)


def _row(given: Any, number: int) -> Row:
    if isinstance(given, Row):
        return given
    where = f"schedule row {number}"
    match list(given) if np.iterable(given) else []:
        case [source, target, start, end]:
            return Row(source, target, start, end, where)
        case [start, end] if not isinstance(given, set | frozenset):
            return Row(None, None, start, end, where)
    raise InputError(f"{where} must be (source, target, start, end) or (start, end), not {given!r}")
