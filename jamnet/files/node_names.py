"""Finds the column that names a table's nodes, and the rows that may be no node at all."""

import re
from collections.abc import Collection, Iterable, Sequence

from channel.errors import InputError
from channel.notices import notice, some
from channel.topology import name_order

from .columns import NODES, RARER_NOUNS, plain, words_in
from .tables import is_fraction

_NOUNS = NODES.union(RARER_NOUNS)
_ROW_NUMBERS = {"", "index", "idx", "row", "unnamed0", "level0"}
_SUMMARY = re.compile(
    r"(grand|sub|column|overall)?(totals?|totale|sums?|summe|gesamt|all|overall|mean|average|avg|"
    r"median|min|minimum|max|maximum|std|stdev|stddev|count|centroid)(value|result|\d+nodes)?"
)


def is_name_title(title: str) -> bool:
    """Whether a title such as "sensor_id" or "Bus No" announces names."""
    words = words_in(title)
    if words[1:] and words[-1] in ("no", "nr", "num", "number"):
        return words[-2] in _NOUNS
    return plain(title) in _NOUNS or "".join(words[-1:]) in ("id", "name", "label")


def node_column(
    where: str, titles: Sequence[str], columns: Sequence[Sequence[str]], values: Collection[int]
) -> int | None:
    """The column with a usual title, or else the first. None if that one holds ``values``.

    A column that holds the same names in another order is taken if its title is clearer.
    Any other rival gets a question or a notice.
    """
    first = _likeliest(titles, columns, values)
    node = None if first in values else first
    if not titles or not columns[0]:
        return node
    names = list(map(str, range(len(columns[0])))) if node is None else list(columns[node])
    title = "" if node is None else titles[node]
    taken, counter = repr(title) if title else "the rows' numbers", not _clarity(title)
    advice = "title the column of names 'node', and delete the other"
    for at in sorted(range(len(titles)), key=lambda at: -_clarity(titles[at])):
        other, gain = list(columns[at]), _clarity(titles[at]) - _clarity(title)
        if at in values or other == names or gain < 0:
            continue
        titled = is_name_title(titles[at])
        leading = at < min(values, default=len(titles))  # where names usually stand
        same = sorted(other) == sorted(names)
        if same and gain and titled and (counter or leading):
            notice(f"{where}: the nodes were named by {titles[at]!r}, not by {taken}")
            return at
        distinct = len(set(other)) == len(other) and not any(map(is_fraction, other))
        shuffled = not set(names).isdisjoint(other) and other != sorted(other, key=name_order)
        if gain and counter and leading and distinct and (same or (titled and shuffled)):
            raise InputError(f"{where}: {taken} or {titles[at]!r} could name the nodes; {advice}")
        is_equal_rival = titled and distinct and not gain  # as "Bus ID" and "Bus Name"
        if same or is_equal_rival or (gain and titled + leading + distinct > 1):
            notice(f"{where}: {taken} named the nodes, not {titles[at]!r}; to change it, {advice}")
            break
    return node


def _likeliest(
    titles: Sequence[str], columns: Sequence[Sequence[str]], values: Collection[int]
) -> int:
    """The column with a usual title, or the first. One that repeats itself, as times do, yields."""
    for at, title in enumerate(titles):
        if plain(title) in NODES:
            return at
    if titles and 0 not in values and not is_name_title(titles[0]):
        if len(set(columns[0])) < len(columns[0]):
            named = (at for at, title in enumerate(titles) if is_name_title(title))
            return next((at for at in named if at not in values), 0)
    return 0


def _clarity(title: str) -> int:
    """How surely a title says that its column names the nodes."""
    if is_name_title(title):
        return 3 if plain(title) in ("node", "nodeid") else 2
    return 0 if plain(title) in _ROW_NUMBERS else 1


def mention_summaries(where: object, names: Iterable[object]) -> None:
    """Say so if a row such as "Total" or "Mean" became a node."""
    words = (name for name in names if isinstance(name, str) and not name[-1:].isdecimal())
    if found := [repr(name) for name in words if _SUMMARY.fullmatch(plain(name))]:
        notice(f"{where}: {some(found)} was taken for a node; if it sums up the others, delete it")
