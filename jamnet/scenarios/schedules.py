"""A scenario's schedule, from rows or files to checked rows."""

import os
from collections.abc import Iterable
from typing import Any

from channel.errors import InputError
from jammer.schedule import Row

from ..files.columns import Wanted
from ..files.values import read_schedule


def rows_of(given: Any, columns: Wanted | None) -> tuple[Row, ...]:
    if isinstance(given, str | os.PathLike):
        return read_schedule(given, columns)
    jams: list[Row] = []
    for i, row in enumerate(given if isinstance(given, Iterable) else [given], 1):
        if isinstance(row, str | os.PathLike):
            jams += read_schedule(row, columns)
            continue
        try:
            source, target, start, end = row[:4] if isinstance(row, Row) else row
        except (TypeError, ValueError):
            raise InputError(
                f"schedule row {i} must be (source, target, start, end), not {row!r}"
            ) from None
        jams.append(Row(source, target, start, end, getattr(row, "where", f"schedule row {i}")))
    return tuple(jams)
