"""Reads the tables that give numbers for links: jamming schedules and budgets."""

import math
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import attrs

from channel.errors import InputError
from channel.notices import notice
from jammer.budget import Budget
from jammer.schedule import Row

from . import columns, units
from .cells import Line
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout, Wanted
from .sources import read_table
from .tables import Table, to_number

Exact: TypeAlias = Decimal | Fraction

_ENDS = {"source": SOURCES | WEAK_SOURCES - {"start"}, "target": TARGETS | WEAK_TARGETS - {"end"}}
_TIMES = {
    "start": {"start", "begin", "t0", "on", "onset", "h", "time", "t"},
    "end": {"end", "stop", "finish", "until", "t1", "off"},
    "duration": {"duration", "length", "tau", "dur", "dt"},
}
for _names in _TIMES.values():
    _names |= {form.format(n) for n in _names if len(n) > 2 for form in ("t{}", "{}time", "{}s")}
_UNITS = ("unit", "units", "timeunit")
_OPTION = "--schedule-columns"
_EXACT = Context(prec=MAX_PREC)


def read_schedule(source: Any, wanted: Wanted | None) -> tuple[Row, ...]:
    """The jams in a file or a pandas table."""
    table = read_table(source, "schedule")
    layout = table.lines and (
        _schedule_layout(table) if wanted is None else _requested(table, wanted)
    )
    if not layout or not layout.body:
        if not table.verbatim:
            notice(f"{table.path} holds no jams, so this schedule jams nothing")
        return ()
    _mention_stray_units(table, layout)
    starts = _seconds(table, layout, "start", infinite=False)
    if "end" in layout.columns:
        ends = _seconds(table, layout, "end")
    else:
        ends = list(map(_sum, starts, _seconds(table, layout, "duration")))
    sources, targets = zip(*(_link(table, layout, line) for line in layout.body), strict=True)
    if None in sources and "source" in layout.columns and not table.verbatim:
        line = layout.body[sources.index(None)]
        notice(f"{table.where(line)} names no link, so it jams every link")
    return tuple(map(Row, sources, targets, starts, ends, map(table.where, layout.body)))


def _link(table: Table, layout: Layout, line: Line) -> list[str | None]:
    """A row's source and target. Both are None if it names neither, and so jams every link."""
    places = {role: at for role, at in layout.columns.items() if role in _ENDS}
    if not any(map(line.at, places.values())):
        return [None, None]
    return [table.name(line, places[role], role) for role in _ENDS]


def _seconds(table: Table, layout: Layout, role: str, infinite: bool = True) -> list[Exact]:
    """A column of times, by the unit in its title or in a column of units."""
    values = table.numbers(layout.body, column := layout.columns[role], role, infinite)
    if (header := layout.header) is None or column >= len(header.cells):
        return values
    own = _unit_of(table, header, column)
    sizes = [own or Fraction(1)] * len(values)
    named = [at for at, title in enumerate(header.cells) if columns.plain(title) in _UNITS]
    if own is None and named:
        if any(units.of_word(line.at(named[0])) for line in layout.body):  # it may name a machine
            sizes = [_unit_in(table, line, named[0]) for line in layout.body]
    elif own is None and role in ("start", "end"):
        other = layout.columns.get("end" if role == "start" else "start", column)
        if _unit_of(table, header, other) not in (None, 1):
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


def _unit_of(table: Table, header: Line, column: int) -> Fraction | None:
    return units.seconds_in(header.at(column), table.where(header))


def _unit_in(table: Table, line: Line, column: int) -> Fraction:
    if (size := units.of_word(line.at(column))) is None:
        raise InputError(f"{table.where(line)}: the unit {line.at(column)!r} is not one of time")
    return size


def _mention_stray_units(table: Table, layout: Layout) -> None:
    """A unit that only a title or a comment gives is not applied."""
    header = layout.header.number if layout.header else 0
    for number, text in [*table.comments, *((t.number, " ".join(t.cells)) for t in layout.above)]:
        if number != header and (unit := units.mentioned(text)):
            notice(
                f"{table.path}, line {number} speaks of {unit}, but a time is in seconds unless "
                f"its column's title has a unit, as in 'start ({unit})'"
            )
            return


def _sum(start: Exact, length: Exact) -> Exact:
    if isinstance(start, Decimal) and isinstance(length, Decimal):
        return _EXACT.add(start, length)
    return length if length == Decimal("inf") else Fraction(start) + Fraction(length)


def _requested(table: Table, wanted: Wanted) -> Layout:
    *given, last = columns.split_wanted(wanted) or [""]
    is_length = last[:1] == "+" or _bare(last) in _TIMES["duration"]
    roles = [*(_ENDS if len(given) != 1 else ()), "start", "duration" if is_length else "end"]
    layout = columns.by_request(table, [*given, last.removeprefix("+")], roles, _OPTION)
    return columns.detect_header(table, layout, "start")


def _bare(title: str) -> str:
    return columns.plain(units.without_unit(title))


def _schedule_layout(table: Table) -> Layout:
    layout = columns.by_names(table, _ENDS | _TIMES, [*_ENDS, "start"], _OPTION)
    if layout is None and (layout := _times_only(table)):
        return layout
    if layout is None:
        if any(len(line.cells) == 4 for line in table.lines):
            table = attrs.evolve(table, lines=list(map(_with_empty_ends, table.lines)))
        places = {"source": 0, "target": 1, "start": 2}
        layout = columns.detect_header(table, columns.headless(table, places | {"end": 3}), "start")
        header = layout.header or layout.body[0]
        if not layout.header and (len(header.cells), table.width) != (2, 2):
            return columns.no_wider_than(table, layout, 4)
        if len(header.cells) == 4 and _bare(header.cells[2]) in _TIMES["start"]:
            places |= {r: 3 for r in ("end", "duration") if _bare(header.cells[3]) in _TIMES[r]}
        layout = attrs.evolve(layout, header=header, columns=places)
    if layout.header and not {"end", "duration"} & set(layout.columns):
        raise InputError(
            f"{table.where(layout.header)} has {columns.listed(layout.header)}; name the columns "
            f"with {_OPTION} SOURCE,TARGET,START,END (or +DURATION for END), or with START,END "
            "to jam every link"
        )
    for line in filter(_is_two_numbers, layout.body):
        raise InputError(
            f"{table.where(line)} has only 2 cells; to jam every link, leave the source and the "
            "target empty"
        )
    return layout


def _times_only(table: Table) -> Layout | None:
    """The layout of a table with only a start and an end or a duration."""
    layout = columns.by_names(table, _TIMES, ["start"], _OPTION)
    if layout and layout.header and len(layout.columns) == 2:
        others = [
            t for at, t in enumerate(layout.header.cells) if at not in layout.columns.values()
        ]
        if all(columns.plain(title) in _UNITS for title in others):
            return layout
        if others == [""] and all(line.cells[0].isdecimal() for line in layout.body):
            return layout  # pandas' row numbers
    lines = columns.without_titles(table)
    if all(len(line.cells) == 2 for line in lines) and _is_two_numbers(lines[0]):
        return columns.headless(table, {"start": 0, "end": 1})
    return None


def _is_two_numbers(line: Line) -> bool:
    return len(line.cells) == 2 and None not in map(to_number, line.cells)


def _with_empty_ends(line: Line) -> Line:
    return line._replace(cells=["", "", *line.cells]) if _is_two_numbers(line) else line


def read_budgets(source: Any) -> dict[tuple[str, str], Budget]:
    """The budgets in a file or a pandas table, by the names of each link's ends."""
    table = read_table(source, "budget")
    symbols = {"eta": "η", "kappa": "κ", "tau_f": "τf", "tau_d": "τd"}
    roles = _ENDS | {name: {columns.plain(name), symbol} for name, symbol in symbols.items()}
    layout = columns.by_names(table, roles, list(roles), "")
    if not (layout.body if layout else table.lines):
        if not table.verbatim:
            notice(f"{table.path} holds no budgets, so no link has one")
        return {}
    if layout is None:
        places = {role: column for column, role in enumerate(roles)}
        layout = columns.detect_header(table, columns.headless(table, places), "eta")
        if layout.header or table.width != len(roles):
            raise InputError(f"{table.path} needs the columns {', '.join(roles)}")
    at = layout.columns
    _mention_stray_units(table, layout)
    if (header := layout.header) and _unit_of(table, header, at["tau_d"]) not in (None, 1):
        title = header.cells[at["tau_d"]]
        raise InputError(f"{table.where(header)}: tau_d is a ratio, so it cannot be {title!r}")
    numbers = [
        _seconds(table, layout, name)
        if name in ("kappa", "tau_f")
        else table.numbers(layout.body, at[name], name, infinite=True)
        for name in symbols
    ]
    budgets: dict[tuple[str, str], Budget] = {}
    for line, *values in zip(layout.body, *numbers, strict=True):
        a, b = sorted(table.name(line, at[role], role) for role in _ENDS)
        try:
            budget = Budget(*values)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
        if budgets.setdefault((a, b), budget) != budget:
            raise InputError(f"{table.where(line)}: the link {a}–{b} gets a second budget")
    return budgets
