"""Reads a schedule: a table of the times at which links are jammed, or absent."""

from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from channel.errors import InputError
from channel.notices import notice
from jammer.schedule import Row

from . import columns, units
from .cells import Line
from .columns import BLANKS, Layout, Wanted
from .link_tables import ENDS, UNITS, Exact, mention_stray_units, mention_unused, seconds
from .sources import read_table
from .tables import Table, to_number


class Subject(NamedTuple):
    """What a schedule's rows are, in the words of messages."""

    table: str
    row: str
    verb: str  # what a row does to a link
    option: str  # the flag that chooses the columns, if there is one


JAMS = Subject("schedule", "jam", "jam", "--schedule-columns")
ABSENCES = Subject("table of absent links", "absence", "remove", "")

_TIMES = {
    "start": {"start", "begin", "t0", "on", "onset", "h", "time", "t"},
    "end": {"end", "stop", "finish", "until", "t1", "off"},
    "duration": {"duration", "length", "tau", "dur", "dt"},
}
for _names in _TIMES.values():
    _names |= {form.format(n) for n in _names if len(n) > 2 for form in ("t{}", "{}time", "{}s")}
_ONE_WAY = "one_way"
_YES = ("true", "yes", "1", "1.0")
_NO = ("false", "no", "0", "0.0", *BLANKS)
_EXACT = Context(prec=MAX_PREC)


def read_schedule(source: Any, wanted: Wanted | None, subject: Subject = JAMS) -> tuple[Row, ...]:
    """The rows of a file or a pandas table."""
    table = read_table(source, subject.table)
    layout = None
    if table.lines:
        layout = _layout(table, subject) if wanted is None else _requested(table, wanted)
    if not layout or not layout.body:
        if not table.verbatim:
            notice(
                f"{table.path} holds no {subject.row}s, so this {subject.table} {subject.verb}s "
                "nothing"
            )
        return ()
    layout = _with_one_way(table, layout)
    mention_stray_units(table, layout)
    starts = seconds(table, layout, "start", infinite=False)
    if "end" in layout.columns:
        ends = seconds(table, layout, "end")
    else:
        ends = list(map(_sum, starts, seconds(table, layout, "duration")))
    rows = [
        Row(
            *_link(table, layout, line),
            start,
            end,
            table.where(line),
            _is_one_way(table, layout, line),
        )
        for line, start, end in zip(layout.body, starts, ends, strict=True)
    ]
    on_every_link = [row for row in rows if row.on_every_link]
    if on_every_link and "source" in layout.columns and not table.verbatim:
        notice(f"{on_every_link[0].where} names no link, so it {subject.verb}s every link")
    if wanted is None:
        mention_unused(table, layout, f"every row is one {subject.row}")
    return tuple(rows)


def _link(table: Table, layout: Layout, line: Line) -> tuple[str | None, str | None]:
    """A row's source and target. Both are None if it names neither, and so is for every link."""
    places = {role: at for role, at in layout.columns.items() if role in ENDS}
    if not any(map(line.at, places.values())):
        return None, None
    source = table.name(line, places["source"], "source")
    target = table.name(line, places["target"], "target")
    return source, target


def _with_one_way(table: Table, layout: Layout) -> Layout:
    """The layout with the column of that title, however the others were chosen."""
    titles = layout.header.cells if layout.header else []
    places = [at for at, title in enumerate(titles) if columns.plain(title) == "oneway"]
    if len(places) > 1:
        raise InputError(f"{table.path} has two columns titled one_way; rename one")
    if not places or places[0] in layout.columns.values():
        return layout
    return attrs.evolve(layout, columns=layout.columns | {_ONE_WAY: places[0]})


def _is_one_way(table: Table, layout: Layout, line: Line) -> bool:
    if _ONE_WAY not in layout.columns:
        return False
    cell = line.at(layout.columns[_ONE_WAY])
    if (truth := _truth(cell)) is None:
        raise InputError(f"{table.where(line)}: one_way must be true or false, not {cell!r}")
    return truth


def _truth(cell: str) -> bool | None:
    if cell.casefold() in _YES + _NO:
        return cell.casefold() in _YES
    number = to_number(cell)
    return bool(number) if number in (0, 1) else None


def _sum(start: Exact, length: Exact) -> Exact:
    if isinstance(start, Decimal) and isinstance(length, Decimal):
        return _EXACT.add(start, length)
    return length if length == Decimal("inf") else Fraction(start) + Fraction(length)


def _requested(table: Table, wanted: Wanted) -> Layout:
    given = columns.split_wanted(wanted) or [""]
    roles = ["start", "end"] if len(given) == 2 else [*ENDS, "start", "end"]
    if len(given) == 5:
        roles.append(_ONE_WAY)
    end = min(roles.index("end"), len(given) - 1)
    if given[end][:1] == "+" or _bare(given[end]) in _TIMES["duration"]:
        roles[roles.index("end")] = "duration"
        given[end] = given[end].removeprefix("+")
    layout = columns.by_request(table, given, roles, JAMS.option)
    return columns.detect_header(table, layout, "start")


def _bare(title: str) -> str:
    return columns.plain(units.without_unit(title))


def _layout(table: Table, subject: Subject) -> Layout:
    layout = columns.by_names(table, ENDS | _TIMES, [*ENDS, "start"], subject.option)
    if layout is None and (layout := _times_only(table, subject)):
        return layout
    layout = layout or _by_position(table)
    if layout.header and not {"end", "duration"} & set(layout.columns):
        advice = (
            "title the columns source, target, start and end (or duration), or only start and end"
        )
        if subject.option:
            advice = (
                f"name the columns with {subject.option} SOURCE,TARGET,START,END (or +DURATION for "
                "END), or with START,END"
            )
        raise InputError(
            f"{table.where(layout.header)} has {columns.listed(layout.header)}; {advice} to "
            f"{subject.verb} every link"
        )
    for line in filter(_is_two_numbers, layout.body):
        raise InputError(
            f"{table.where(line)} has only 2 cells; to {subject.verb} every link, leave the source "
            "and the target empty"
        )
    if "end" in layout.columns:  # a duration beside it is not used
        used = {role: at for role, at in layout.columns.items() if role != "duration"}
        return attrs.evolve(layout, columns=used)
    return layout


def _by_position(table: Table) -> Layout:
    """The layout of a table whose titles, if it has any, do not name a link's ends."""
    if any(len(line.cells) in (4, 5) for line in table.lines):
        table = attrs.evolve(table, lines=list(map(_with_empty_ends, table.lines)))
    places = {"source": 0, "target": 1, "start": 2}
    layout = columns.detect_header(table, columns.headless(table, places | {"end": 3}), "start")
    header = layout.header or layout.body[0]
    if not layout.header and (len(header.cells), table.width) != (2, 2):
        return _without_header(table, layout)
    titles = [_bare(title) for title in header.cells]
    if titles[4:] in ([], ["oneway"]) and len(titles) >= 4 and titles[2] in _TIMES["start"]:
        places |= {role: 3 for role in ("end", "duration") if titles[3] in _TIMES[role]}
    return attrs.evolve(layout, header=header, columns=places)


def _without_header(table: Table, layout: Layout) -> Layout:
    """Four columns, or five if the fifth has only truth values."""
    fifth = [line.at(4) for line in layout.body]
    if not any(fifth) or None in map(_truth, fifth):
        return columns.no_wider_than(table, layout, 4)
    columns.no_wider_than(table, layout, 5)
    if any(map(_truth, fifth)):
        notice(f"{table.path} has no header, so its fifth column was taken for one_way")
    return attrs.evolve(layout, columns=layout.columns | {_ONE_WAY: 4})


def _times_only(table: Table, subject: Subject) -> Layout | None:
    """The layout of a table with only a start and an end or a duration."""
    layout = columns.by_names(table, _TIMES, ["start"], subject.option)
    if layout and layout.header and len(layout.columns) == 2:
        others = [
            t for at, t in enumerate(layout.header.cells) if at not in layout.columns.values()
        ]
        if all(columns.plain(title) in UNITS for title in others):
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
