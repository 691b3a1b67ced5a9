"""Tables that look like a list of links, but are a log, positions, or links under a count."""

from collections.abc import Iterator
from functools import partial

import attrs
import networkx as nx

from channel.errors import InputError
from channel.notices import notice

from . import columns, link_lists
from .columns import Layout
from .parsed_graph import ParsedGraph, check_size
from .readings import COLUMNS, FORMAT, Grade, Reading, refusal
from .tables import Table, is_fraction, is_whole, node_name, to_number

_COUNTED = "links under a line that counts nodes and links"


def readings(table: Table, as_links: Grade) -> Iterator[Reading]:
    """``as_links`` is how well the table fits a link per row."""
    if as_links == Grade.DECLARED:
        return
    rows = [line.cells for line in columns.without_titles(table)]
    if all(len(row) > 1 for row in rows):
        if len(rows) > 1 and all(len(row) > 2 for row in rows) and _is_a_log(rows):
            yield Reading(Grade.USUAL, "a time or a count, then a link", f"{COLUMNS} 2,3", None)
        elif _are_points(rows):
            yield Reading(Grade.USUAL, "positions", "--positions with --reach, not --graph", None)
    if (counts := _counts(table)) is not None:
        yield from _under_counts(table, *counts)


def _is_a_log(rows: list[list[str]]) -> bool:
    """Whether column 1 only rises, and columns 2 and 3 are more alike than columns 1 and 2."""
    if not all(is_whole(row[1]) and is_whole(row[2]) and row[1] != row[2] for row in rows):
        return False
    if to_number(rows[0][0]) is None:
        return False
    times = [time for row in rows if (time := to_number(row[0])) is not None]
    first, second, third = ({node_name(row[at]) for row in rows} for at in range(3))
    if len(times) < len(rows) or times != sorted(times) or len(first) < 2 or not second & third:
        return False
    if times in ([*range(len(rows))], [*range(1, len(rows) + 1)]):
        return len(rows) > 2 and any(row[0] == row[1] for row in rows)
    if 10 * len(first & (second | third)) > len(first):
        return False
    ends = [*map(float, times), *map(float, second)]
    return not all(map(is_whole, first)) or max(ends) - min(ends) >= 2 * len(first | second)


def _are_points(rows: list[list[str]]) -> bool:
    """Numbers in the place of targets, which are seldom sources and do not join up as links."""
    rows = rows[1:] if to_number(rows[0][1]) is None else rows
    sources = [row[0] for row in rows]
    fractions = any(is_fraction(cell) for row in rows[:1000] for cell in row[:2])
    listing = len(set(sources)) == len(rows) > 3 and all(len(row) in (3, 4) for row in rows)
    if not (fractions or listing) or any(to_number(c) is None for row in rows for c in row[1:]):
        return False
    known = set(sources)
    shared = sum(row[1] in known for row in rows)
    if not fractions:
        numbered = sources in ([str(i + k) for i in range(len(rows))] for k in (0, 1))
        if not numbered or 2 * shared > len(rows):
            return False
    elif len(rows[0]) > 2 and not shared:
        return True
    return not nx.is_connected(nx.Graph([(row[0], row[1]) for row in rows]))


def _counts(table: Table) -> tuple[int, int] | None:
    """From a first row of "nodes links", or of "rows columns entries"."""
    cells = table.lines[0].cells
    if all(cell.isdecimal() and is_whole(cell) for cell in cells):
        if len(cells) == 2 or (len(cells) == 3 and cells[0] == cells[1]):
            return int(cells[0]), int(cells[-1])
    return None


def _under_counts(table: Table, nodes: int, links: int) -> Iterator[Reading]:
    first, *body = table.lines
    if nodes == len(body) > 2 and sum(len(line.cells) for line in body) == 2 * links:
        pairs = {(str(i), cell) for i, line in enumerate(body, 1) for cell in line.cells}
        also_links = links == nodes == len({frozenset(line.cells) for line in body}) == 3
        if not also_links and all(a != b and (b, a) in pairs for a, b in pairs):
            cause = f"{table.path} is in METIS format, which is not read; give one link per row"
            yield refusal(Grade.STRIKING, "in METIS format", "", cause)
            return
    if links < len(body) or not body or any(len(line.cells) < 2 for line in body):
        return
    names = {cell for line in body for cell in line.cells[:2]}
    if links > len(body):
        new = len(first.cells) == 2 and first.cells[1] not in names
        if new and len(names) <= nodes < links <= nodes * (nodes - 1):
            notice(
                f"{table.where(first)} was taken for a link; if it counts {nodes:,} nodes and "
                f"{links:,} links, the file is cut short"
            )
        return
    narrower = len(first.cells) == 2 and all(len(line.cells) > 2 for line in body)
    no_link = narrower or first.cells[0] == first.cells[1] or names.isdisjoint(first.cells)
    in_range = all(is_whole(name) and int(node_name(name)) <= nodes for name in names)
    flag, parse = f"{FORMAT} counted", partial(counted_links, table)
    if no_link and (len(names) == nodes or (len(names) < nodes and in_range)):
        yield Reading(Grade.STRIKING, _COUNTED, flag, parse, needs_notice=True)
    elif len(names) == nodes > 2:
        yield Reading(
            Grade.USUAL if in_range and _stands_out(table) else Grade.ODD, _COUNTED, flag, None
        )


def _stands_out(table: Table) -> bool:
    """Whether the first row is unlike the links. In a small network it may count them by chance."""
    first, *rows = ([int(node_name(cell)) for cell in line.cells[:2]] for line in table.lines)
    names = {end for row in rows for end in row}
    if len(names) > 5 or first in rows or first[::-1] in rows:
        return True
    return len(names) > 3 and (not names.issuperset(first) or all(a < b for a, b in rows))


def counted_links(table: Table) -> ParsedGraph:
    first, *body = table.lines
    if (counts := _counts(table)) is None or counts[1] != len(body):
        raise InputError(f"{table.where(first)} does not count the {len(body):,} links below it")
    check_size(str(table.path), *counts)
    found = link_lists.to_graph(table, Layout({"source": 0, "target": 1}, None, [], body), False)
    nodes = list(found.nodes)
    if len(nodes) != counts[0]:
        start = 0 if "0" in nodes else 1
        nodes = list(dict.fromkeys([*nodes, *map(str, range(start, start + counts[0]))]))
    if len(nodes) != counts[0]:
        raise InputError(
            f"{table.where(first)} counts {counts[0]:,} nodes, but the links have "
            f"{len(found.nodes):,}"
        )
    return attrs.evolve(found, nodes=nodes, hint="")
