"""Reads a table of budgets."""

from typing import Any

from channel.errors import InputError
from channel.notices import notice
from jammer.budget import Budget

from . import columns
from .link_tables import ENDS, mention_stray_units, mention_unused, seconds, unit_of
from .sources import read_table


def read_budgets(source: Any) -> dict[tuple[str, str], Budget]:
    """The budgets in a file or a pandas table, by the names of each link's ends."""
    table = read_table(source, "budget")
    symbols = {"eta": "η", "kappa": "κ", "tau_f": "τf", "tau_d": "τd"}
    roles = ENDS | {name: {columns.plain(name), symbol} for name, symbol in symbols.items()}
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
    mention_stray_units(table, layout)
    if (header := layout.header) and unit_of(table, header, at["tau_d"]) not in (None, 1):
        title = header.cells[at["tau_d"]]
        raise InputError(f"{table.where(header)}: tau_d is a ratio, so it cannot be {title!r}")
    numbers = [
        seconds(table, layout, name)
        if name in ("kappa", "tau_f")
        else table.numbers(layout.body, at[name], name, infinite=True)
        for name in symbols
    ]
    budgets: dict[tuple[str, str], Budget] = {}
    for line, *values in zip(layout.body, *numbers, strict=True):
        a, b = sorted(table.name(line, at[role], role) for role in ENDS)
        try:
            budget = Budget(*values)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
        if budgets.setdefault((a, b), budget) != budget:
            raise InputError(f"{table.where(line)}: the link {a}–{b} gets a second budget")
    mention_unused(table, layout, "every row is one budget")
    return budgets
