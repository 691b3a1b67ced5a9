"""What schedules and budgets share: a link's ends, times with units, and columns left over."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from channel.errors import InputError
from channel.notices import notice

from . import columns, units
from .cells import Line
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout
from .tables import Table

Exact: TypeAlias = Decimal | Fraction

ENDS = {"source": SOURCES | WEAK_SOURCES - {"start"}, "target": TARGETS | WEAK_TARGETS - {"end"}}
UNITS = ("unit", "units", "timeunit")
_ON_A_CLOCK = re.compile(r"\d:\d\d|\d \w*seconds$")  # as pandas, numpy and sheets write times


def seconds(table: Table, layout: Layout, role: str, infinite: bool = True) -> list[Exact]:
    """A column of times, by the unit in its title or in a column of units."""
    column = layout.columns[role]
    for line in layout.body[:1]:
        if _ON_A_CLOCK.search(line.at(column)):
            raise InputError(
                f"{table.where(line)}: the {role} {line.at(column)!r} is not a finite number; give "
                "dates and durations as seconds from the run's start, as .dt.total_seconds() does"
            )
    values = table.numbers(layout.body, column, role, infinite)
    header = layout.header
    if header is None or column >= len(header.cells):
        return values
    own = unit_of(table, header, column)
    sizes = [own or Fraction(1)] * len(values)
    named = [at for at, title in enumerate(header.cells) if columns.plain(title) in UNITS]
    if own is None and named:
        if any(units.of_word(line.at(named[0])) for line in layout.body):  # it may name a machine
            sizes = [_unit_in(table, line, named[0]) for line in layout.body]
    elif own is None and role in ("start", "end"):
        other = layout.columns.get("end" if role == "start" else "start", column)
        if unit_of(table, header, other) not in (None, 1):
            raise InputError(
                f"{table.where(header)}: {header.cells[other]!r} has a unit, but "
                f"{header.cells[column]!r} has none; give it one"
            )
    if any(size != 1 for size in sizes):
        notice(f"{table.path}: {header.cells[column]!r} was converted to seconds")
    return [
        value if size == 1 or value == math.inf else Fraction(value) * size
        for value, size in zip(values, sizes, strict=True)
    ]


def unit_of(table: Table, header: Line, column: int) -> Fraction | None:
    return units.seconds_in(header.at(column), table.where(header))


def _unit_in(table: Table, line: Line, column: int) -> Fraction:
    if (size := units.of_word(line.at(column))) is None:
        raise InputError(f"{table.where(line)}: the unit {line.at(column)!r} is not one of time")
    return size


def mention_stray_units(table: Table, layout: Layout) -> None:
    """A unit that only a title or a comment gives is not applied."""
    header = layout.header.number if layout.header else 0
    for number, text in [*table.comments, *((t.number, " ".join(t.cells)) for t in layout.above)]:
        if number != header and (unit := units.mentioned(text)):
            notice(
                f"{table.path}, line {number} speaks of {unit}, but a time is in seconds unless "
                f"its column's title has a unit, as in 'start ({unit})'"
            )
            return


def mention_unused(table: Table, layout: Layout, outcome: str) -> None:
    """Name the columns that nothing was read from. ``outcome`` says what follows from that."""
    used = set(layout.columns.values())
    for at, title in enumerate(layout.header.cells if layout.header else ()):
        if columns.plain(title) in UNITS and units.of_word(layout.body[0].at(at)):
            used.add(at)
    columns.mention_unused(table, layout, used, outcome)
