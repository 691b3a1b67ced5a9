"""An attack's schedule as plain values, and as Python to paste into a test."""

from collections.abc import Iterable

from channel.ticks import exact
from jammer.schedule import Row


def values_of(row: Row) -> tuple[object, ...]:
    """A row as ``Scenario(schedule=…)`` takes it."""
    times = _plain(row.start), _plain(row.end)
    if row.on_every_link:
        return times
    if row.one_way:
        return row.source, row.target, *times, True
    return row.source, row.target, *times


def as_python(rows: Iterable[Row], on_one_line: bool = False) -> str:
    """The argument of ``Scenario`` that plays these rows."""
    values = [values_of(row) for row in sorted(rows, key=lambda row: float(row.start))]
    if on_one_line:
        return f"schedule={values!r}"
    return "\n".join(["schedule=[", *(f"    {row!r}," for row in values), "]"])


def _plain(time: object) -> float | str:
    """A float, unless that would lose a digit."""
    number = float(str(time))
    return number if exact(number) == exact(time) else str(time)
