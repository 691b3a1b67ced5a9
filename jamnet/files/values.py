"""Tables of numbers about links: jamming schedules and budgets."""

from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

from channel.errors import InputError
from jammer.budget import Budget
from jammer.schedule import Row

from . import columns
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout, Wanted
from .tables import Table, read_table
from .text import FilePath

_ENDS = {"source": SOURCES | WEAK_SOURCES - {"start"}, "target": TARGETS | WEAK_TARGETS - {"end"}}
_TIMES = {
    "start": {"start", "begin", "t0", "on", "onset", "h", "time", "t"},
    "end": {"end", "stop", "finish", "until", "t1", "off"},
    "duration": {"duration", "length", "tau", "dur", "dt"},
}
for _names in _TIMES.values():
    _names |= {form.format(n) for n in _names if len(n) > 2 for form in ("t{}", "{}time", "{}s")}
_EXACT = Context(prec=MAX_PREC)


def read_schedule(path: FilePath, wanted: Wanted | None) -> tuple[Row, ...]:
    table = read_table(path)
    if not table.lines:
        return ()
    layout = _schedule_layout(table, wanted)
    at, body = layout.columns, layout.body
    for role in {"start", "end", "duration"} & set(at):
        name = layout.header.cells[at[role]] if layout.header else ""
        if any(f"({u})" in name or f"[{u}]" in name for u in ("ms", "us", "µs", "min", "h")):
            raise InputError(f"{path}: times must be in seconds, but a column is {name!r}")
    starts = table.numbers(body, at["start"], "start")
    if "end" in at:
        ends = table.numbers(body, at["end"], "end", infinite=True)
    else:
        lengths = table.numbers(body, at["duration"], "duration", infinite=True)
        ends = list(map(_sum, starts, lengths))
    sources, targets = ([table.name(line, at[role], role) for line in body] for role in _ENDS)
    return tuple(map(Row, sources, targets, starts, ends, map(table.where, body)))


def _sum(start: Decimal | Fraction, length: Decimal | Fraction) -> Decimal | Fraction:
    if isinstance(start, Decimal) and isinstance(length, Decimal):
        return _EXACT.add(start, length)
    return length if length == Decimal("inf") else Fraction(start) + Fraction(length)


def _schedule_layout(table: Table, wanted: Wanted | None) -> Layout:
    option, roles = "--schedule-columns", ["source", "target", "start", "end"]
    if wanted is not None:
        given = columns.split_wanted(wanted)
        if given[-1].startswith("+") or columns.plain(given[-1]) in _TIMES["duration"]:
            given[-1], roles[-1] = given[-1].removeprefix("+"), "duration"
        return columns.below_words(table, columns.by_request(table, given, roles, option), "start")
    layout = columns.by_names(table, _ENDS | _TIMES, roles[:3], option)
    if layout is None:
        places = {role: column for column, role in enumerate(roles)}
        layout = columns.below_words(table, columns.headless(table, places), "start")
        if not layout.header:
            return columns.even(table, layout, 4)
        names = [columns.plain(cell) for cell in layout.header.cells]
        if len(names) == 4 and names[2] in _TIMES["start"]:
            del places["end"]
            places.update({role: 3 for role in ("end", "duration") if names[3] in _TIMES[role]})
        else:
            places.clear()
    if layout.header and not {"end", "duration"} & set(layout.columns):
        raise InputError(
            f"{table.where(layout.header)} has {columns.listed(layout.header)}; name the columns "
            f"with {option} SOURCE,TARGET,START,END (or +DURATION for END)"
        )
    return layout


def read_budgets(path: FilePath) -> dict[tuple[str, str], Budget]:
    table = read_table(path)
    symbols = {"eta": "η", "kappa": "κ", "tau_f": "τf", "tau_d": "τd"}
    roles = _ENDS | {name: {columns.plain(name), symbol} for name, symbol in symbols.items()}
    layout = columns.by_names(table, roles, list(roles), "")
    if layout is None:
        places = {role: column for column, role in enumerate(roles)}
        layout = columns.below_words(table, columns.headless(table, places), "eta")
        if layout.header or table.width != len(roles):
            raise InputError(f"{path} needs the columns {', '.join(roles)}")
    at = layout.columns
    numbers = [table.numbers(layout.body, at[name], name, infinite=True) for name in symbols]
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
