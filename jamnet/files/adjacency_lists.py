"""Adjacency lists: each row is a node, and then its neighbours."""

from collections.abc import Iterator
from functools import partial

from channel.errors import InputError

from . import columns
from .cells import Line
from .link_lists import attributes
from .parsed_graph import ParsedGraph, from_links
from .readings import FORMAT, Grade, Reading
from .tables import Table, is_fraction, to_number


def readings(table: Table) -> Iterator[Reading]:
    lines = table.lines
    titles = lines[: len(lines) - len(columns.without_titles(table))]
    if all(len(line.cells) == 2 for line in lines[len(titles) :]) and not titles:
        return
    rows = {line.cells[0]: line.cells[1:] for line in lines}
    if len(rows) < len(lines) or len(rows) < 2:
        return
    others = {cell for row in rows.values() for cell in row}
    if not others or any(not cell or is_fraction(cell) for cell in others | rows.keys()):
        return
    if any(node in row or len(set(row)) < len(row) for node, row in rows.items()):
        return
    ragged, complete = len({len(row) for row in rows.values()}) > 1, others <= rows.keys()
    if complete and all(node in rows[other] for node, row in rows.items() for other in row):
        links = {frozenset(line.cells[:2]) for line in lines}  # three of them make a triangle too
        grade = Grade.STRIKING if ragged or len(rows) > 3 or len(links) < 3 else Grade.REMOTE
    elif not ragged or (titles and not complete and others.isdisjoint(titles[0].cells[:1])):
        known = {cell for line in lines[1:] for cell in line.cells}
        if not ragged or 2 * sum(cell in known for cell in lines[0].cells) < len(lines[0].cells):
            return
        grade = Grade.USUAL if len(lines[0].cells) > 1 else Grade.REMOTE
    elif complete and not all(rows.values()):
        grade = Grade.STRIKING if not titles or len(titles[0].cells) > 1 else Grade.REMOTE
    elif not all(rows.values()) or len({to_number(c) is None for c in others | rows.keys()}) > 1:
        return  # rather links, of which one lacks its target or its weight
    else:
        grade = Grade.USUAL
    parse = partial(to_graph, table, lines)
    yield Reading(
        grade, "a node and its neighbours per row", f"{FORMAT} adjacency", parse, needs_notice=True
    )


def to_graph(table: Table, lines: list[Line]) -> ParsedGraph:
    """Links go both ways, and may be listed at both ends."""
    if any(line.attributes for line in lines):
        return _multiline(table, lines)
    nodes = dict.fromkeys(table.name(line, 0, "node") for line in lines)
    links: dict[tuple[str, str], None] = {}
    for line in lines:
        node, *others = (table.name(line, at, "node") for at, c in enumerate(line.cells) if c)
        links |= {(node, other): None for other in others if (other, node) not in links}
    return from_links({node: {} for node in nodes}, ((*link, {}, False) for link in links))


def _multiline(table: Table, lines: list[Line]) -> ParsedGraph:
    """networkx's other form: a node and its degree, and then a row for each neighbour."""
    nodes: list[str] = []
    links = []
    promised = 0
    for line in lines:
        if line.attributes and nodes and len(line.cells) == 1:
            links.append((nodes[-1], line.cells[0], attributes(table, line), False))
        elif not line.attributes and len(line.cells) == 2 and line.cells[1].isdecimal():
            nodes.append(line.cells[0])
            promised += int(line.cells[1])
        else:
            raise InputError(f"{table.where(line)} is neither a node's degree nor a neighbour")
    if len(links) < promised:
        raise InputError(f"{table.path} promises {promised:,} links, but has {len(links):,}")
    return from_links({node: {} for node in nodes}, links)
