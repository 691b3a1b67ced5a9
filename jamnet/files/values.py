"""Tables of numbers about a network: starting values, jamming schedules and budgets."""

from collections.abc import Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

import attrs

from channel.errors import InputError
from channel.ticks import Number
from jammer.budget import Budget
from jammer.schedule import Row

from . import columns
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout, Wanted
from .tables import Table, parse_table, to_number
from .text import FilePath, notice, read_text

_NODES = {"node", "id", "name", "label", "agent", "bus", "vertex"}
_NODES |= {noun + tail for noun in _NODES for tail in ("id", "name")}
_VALUES = {"x", "x0", "value", "state", "initial", "initialvalue", "initialstate", "startingvalue"}
_ENDS = {"source": SOURCES | WEAK_SOURCES - {"start"}, "target": TARGETS | WEAK_TARGETS - {"end"}}
_TIMES = {
    "start": {"start", "begin", "t0", "on", "onset", "h", "time", "t"},
    "end": {"end", "stop", "finish", "until", "t1", "off"},
    "duration": {"duration", "length", "tau", "dur", "dt"},
}
for _names in _TIMES.values():
    _names |= {form.format(n) for n in _names if len(n) > 2 for form in ("t{}", "{}time", "{}s")}
_EXACT = Context(prec=MAX_PREC)


def read_x0(path: FilePath, wanted: Wanted | None) -> dict[str, Number] | Sequence[Number]:
    """Values by node name; or in order, if the file has only one column."""
    table = parse_table(read_text(path), path)
    if not table.lines:
        raise InputError(f"{path} holds no starting values")
    layout = _x0_layout(table, wanted)
    values = table.numbers(layout.body, layout.columns["value"], "starting value")
    if "node" not in layout.columns:
        notice(f"{path} names no nodes, so its values go to the nodes in the order of their names")
        return values
    by_name: dict[str, Number] = {}
    for line, value in zip(layout.body, values, strict=True):
        name = table.cell(line, layout.columns["node"], "node")
        if by_name.setdefault(name, value) != value:
            raise InputError(f"{table.where(line)}: node {name!r} gets a second starting value")
    return by_name


def _x0_layout(table: Table, wanted: Wanted | None) -> Layout:
    option = "--x0-columns"
    if wanted is not None and len(columns.split_wanted(wanted)) != 1:
        layout = columns.by_request(table, wanted, ("node", "value"), option)
        return _below_words(table, layout, "value")
    if wanted is not None:
        layout = columns.by_request(table, wanted, ("value",), option)
        layout = _below_words(table, layout, "value")
        names = [columns.plain(cell) for cell in layout.header.cells] if layout.header else []
        node = next((i for i, name in enumerate(names) if name in _NODES), 0)
        if node != layout.columns["value"]:
            layout.columns["node"] = node
        return layout
    named = columns.by_names(table, {"node": _NODES, "value": _VALUES}, ("node", "value"), option)
    if named:
        return named
    if table.width > 2:
        first = columns.without_titles(table)[0]
        raise InputError(
            f"{table.where(first)} has {columns.listed(first)}; say which column holds the "
            f"starting values with {option} VALUE or {option} NODE,VALUE"
        )
    places = {"node": 0, "value": 1} if table.width == 2 else {"value": 0}
    layout = _below_words(table, columns.headless(table, places), "value")
    if layout.header and table.width == 2 and columns.plain(layout.header.cells[-1]) in _NODES:
        places.update(node=1, value=0)
    return _even(table, layout, table.width)


def _below_words(table: Table, layout: Layout, role: str) -> Layout:
    """Take a first row for the header, if it has a word where ``role`` needs a number."""
    cells, column = layout.body[0].cells if layout.body else [], layout.columns[role]
    if layout.header or column >= len(cells) or to_number(cells[column]) is not None:
        return layout
    if cells[column].lower() in ("nan", "na", "n/a", "null", "none") or cells[column][:1].isdigit():
        return layout
    return attrs.evolve(layout, header=layout.body[0], body=layout.body[1:])


def _even(table: Table, layout: Layout, width: int) -> Layout:
    for line in layout.body:
        if len(line.cells) > width:
            raise InputError(f"{table.where(line)} has {len(line.cells)} cells, not {width}")
    return layout


def read_schedule(path: FilePath, wanted: Wanted | None) -> tuple[Row, ...]:
    table = parse_table(read_text(path), path)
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
    sources, targets = ([table.cell(line, at[role], role) for line in body] for role in _ENDS)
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
        return _below_words(table, columns.by_request(table, given, roles, option), "start")
    layout = columns.by_names(table, _ENDS | _TIMES, roles[:3], option)
    if layout is None:
        places = {role: column for column, role in enumerate(roles)}
        layout = _below_words(table, columns.headless(table, places), "start")
        if not layout.header:
            return _even(table, layout, 4)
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
    table = parse_table(read_text(path), path)
    symbols = {"eta": "η", "kappa": "κ", "tau_f": "τf", "tau_d": "τd"}
    roles = _ENDS | {name: {columns.plain(name), symbol} for name, symbol in symbols.items()}
    layout = columns.by_names(table, roles, list(roles), "")
    if layout is None:
        places = {role: column for column, role in enumerate(roles)}
        layout = _below_words(table, columns.headless(table, places), "eta")
        if layout.header or table.width != len(roles):
            raise InputError(f"{path} needs the columns {', '.join(roles)}")
    at = layout.columns
    numbers = [table.numbers(layout.body, at[name], name, infinite=True) for name in symbols]
    budgets: dict[tuple[str, str], Budget] = {}
    for line, *values in zip(layout.body, *numbers, strict=True):
        a, b = sorted(table.cell(line, at[role], role) for role in _ENDS)
        try:
            budget = Budget(*values)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
        if budgets.setdefault((a, b), budget) != budget:
            raise InputError(f"{table.where(line)}: the link {a}–{b} gets a second budget")
    return budgets
