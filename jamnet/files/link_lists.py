"""Reads a table as a list of links: a source, a target and perhaps more in each row."""

import ast
import math
import re
from functools import partial
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import notice

from . import columns
from .cells import Line
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout, Wanted
from .parsed_graph import Data, ParsedGraph, from_links
from .readings import COLUMNS, FORMAT, Grade, Reading, refusal
from .sheet_errors import error_in, is_error
from .tables import Table, is_fraction, to_number

_ENDS = ("source", "target")
_WHAT, _FLAG = "a link per row", f"{FORMAT} edges"
_WHOLE, _CODE = re.compile(r"0|-?[1-9][0-9]{0,17}"), re.compile(r"0\d+|\d{19,}")
_DECIMAL = re.compile(r"-?[0-9]+(\.[0-9]*)?(e[-+]?[0-9]{1,3})?")
_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}  # Gephi's column Type


def requested(table: Table, wanted: Wanted, directed: bool) -> ParsedGraph:
    """The network whose ends are in the columns that the user named."""
    layout = columns.by_request(table, wanted, _ENDS, COLUMNS)
    if layout.header is None:
        layout = _detect_header(table, layout)
    parsed = to_graph(table, layout, directed)
    if not layout.header and any("weight" in data for data in parsed.link_data):
        if any(line.at(2) for line in layout.body):
            notice(
                f"{table.path} has no header, so column 3 was taken for the links' weights; if it "
                "holds something else, such as times, give the columns titles"
            )
    return parsed


def reading(table: Table, directed: bool) -> Reading:
    """The table as a list of links, with its grade."""
    roles = {"source": SOURCES, "target": TARGETS}
    named = columns.by_names(table, roles, _ENDS, COLUMNS)
    # A comment that gives the usual order adds nothing, so the rows are judged as they are.
    if named and (named.body is not table.lines or named.columns != {"source": 0, "target": 1}):
        return Reading(Grade.DECLARED, _WHAT, _FLAG, partial(_declared, table, named, directed))
    layout = _weakly_named(table) or _indexed(table)
    if layout is None:
        layout = _detect_header(table, columns.untitled(table, {"source": 0, "target": 1}))
        if cause := _obstacle(table, layout):
            return refusal(Grade.ODD, _WHAT, _FLAG, cause)
    parse = partial(_undeclared, table, layout, directed)
    if any(line.attributes for line in layout.body[:100]):
        return Reading(Grade.DECLARED, _WHAT, _FLAG, parse)
    return Reading(Grade.USUAL if _is_tidy(layout) else Grade.ODD, _WHAT, _FLAG, parse)


def _declared(table: Table, layout: Layout, directed: bool) -> ParsedGraph:
    if (header := layout.header) and _recurs(header, layout):
        notice(f"{table.where(header)} was taken for the header, though a node is named alike")
    return to_graph(table, layout, directed)


def _undeclared(table: Table, layout: Layout, directed: bool) -> ParsedGraph:
    columns.mention_titles(table, layout.above)
    first = layout.body[0]
    if not layout.header and any(len(line.cells) > 2 for line in layout.body):
        pandas = first.cells == ["0", "1", "2"] and table.delimiter == ","
        notice(
            f"{table.path} has no header: columns 1 and 2 were taken for the links' ends, and "
            f"column 3 for their weights; {COLUMNS} "
            + (f"0,1 takes line {first.number} for a header" if pandas else "chooses other ends")
        )
        columns.mention_unused(table, layout, range(3), "every row is one link")
    return to_graph(table, layout, directed, guessed=True)


def _weakly_named(table: Table) -> Layout | None:
    """The layout under titles such as u and v, unless nodes have those names."""
    first = columns.without_titles(table)[0]
    names = columns.usual_titles(first.cells)
    found = [[i for i, n in enumerate(names) if n in w] for w in (WEAK_SOURCES, WEAK_TARGETS)]
    if all(len(matches) == 1 for matches in found):
        ends = {"source": found[0][0], "target": found[1][0]}
        rest = [line for line in table.lines if line.number > first.number]
        side = {line.cells[0] for line in rest}
        labels = {first.cells[at] for at in ends.values()} <= side  # of a matrix's columns
        labels |= len(names) > 2 and all(c.endswith(str(i)) for i, c in enumerate(first.cells))
        if rest and not labels and not _recurs(first, Layout(ends, first, [], rest)):
            return columns.below_header(table, table.lines.index(first), ends)
    return None


def _indexed(table: Table) -> Layout | None:
    """As pandas and R write a table: its rows are numbered, under an empty title."""
    header, *body = table.lines
    titles = header.cells[1:]
    if header.cells[0] or not body or not all(line.cells[0].isdecimal() for line in body):
        return None
    if len(titles) == 2 or titles in (["0", "1", "2"], ["V1", "V2", "V3"]):
        header = header._replace(cells=[*header.cells[:3], "weight"][: len(header.cells)])
    elif len(titles) != 3 or columns.plain(titles[2]) != "weight":
        return None
    if any(len(line.cells) > len(header.cells) for line in body):
        return None
    return Layout({"source": 1, "target": 2}, header, [], body)


def _detect_header(table: Table, layout: Layout) -> Layout:
    """Take a first row for a header if it is of another kind than the rest, and names no node."""
    first, rest = layout.body[0], layout.body[1:]
    ends = _ends(first, layout)
    if rest and not first.cells[0] and all(line.cells[0] for line in rest):
        if first.cells[1:] == list(map(str, range(len(first.cells) - 1))):  # pandas
            return layout.under_first_row()
    if not rest or len(ends) < 2 or any(map(is_error, ends)) or _recurs(first, layout):
        return layout
    usual = SOURCES | TARGETS | WEAK_SOURCES | WEAK_TARGETS
    kinds = {cell.isdecimal() for line in rest for cell in _ends(line, layout)}
    words = all(columns.plain(e) in usual or (kinds == {True} and not e.isdecimal()) for e in ends)
    if first.cells in (["0", "1"], ["0", "1", "2"]) and kinds == {False}:  # pandas again
        first, words = first._replace(cells=["0", "1", "weight"][: len(first.cells)]), True
    return attrs.evolve(layout, header=first, body=rest) if words else layout


def _obstacle(table: Table, layout: Layout) -> str:
    """The question to ask if the rows hold more than two ends and numbers, such as a weight."""
    header, wide = layout.header, [line for line in layout.body if len(line.cells) > 2]
    unknown = header and list(map(columns.plain, header.cells[2:])) != ["weight"]
    ragged = len({len(line.cells) for line in layout.body}) > 2
    for line in wide:
        if unknown or ragged or any(to_number(cell) is None for cell in line.cells[2:]):
            return (
                f"{table.where(header or line)} has {columns.listed(header or line)}; say which "
                f"two columns are a link's ends with {COLUMNS}, by name or position, or use "
                f"{FORMAT} matrix or adjacency"
            )
    return ""


def _is_tidy(layout: Layout) -> bool:
    """No self-loop, no link twice, no weight of 0, and names that are all of one kind."""
    lines = layout.body[:1000]
    pairs = [tuple(_ends(line, layout)) for line in lines]
    third = max(layout.columns.values()) + 1
    return (
        len(set(pairs)) == len(pairs)
        and all(len(set(pair)) == 2 for pair in pairs)
        and (len(pairs) != 2 or pairs[0] != pairs[1][::-1])
        and all(to_number(line.cells[third]) != 0 for line in lines if len(line.cells) == third + 1)
        and len({"." in end for pair in pairs for end in pair}) == 1
        and not any(is_fraction(end) or end[:1] == "-" for pair in pairs for end in pair)
    )


def _ends(line: Line, layout: Layout) -> list[str]:
    return [line.cells[i] for i in layout.columns.values() if i < len(line.cells)]


def _recurs(line: Line, layout: Layout) -> bool:
    """Whether either end in this row is also an end in another row."""
    names = set(_ends(line, layout))
    return any(not names.isdisjoint(_ends(row, layout)) for row in layout.body if row is not line)


def to_graph(table: Table, layout: Layout, directed: bool, guessed: bool = False) -> ParsedGraph:
    """Read the links. If the header was ``guessed``, a notice says so."""
    if (header := layout.header) and (guessed or header.cells[:2] == ["0", "1"]):
        shown = next(line for line in table.lines if line.number == header.number)
        notice(f"{table.where(header)} was taken for the header: {columns.listed(shown)}")
    source, target = layout.columns["source"], layout.columns["target"]
    edges = [
        (table.name(line, source, "source"), table.name(line, target, "target"))
        for line in layout.body
    ]
    nodes = dict.fromkeys(end for edge in edges for end in edge)
    if not nodes:
        raise InputError(f"{table.path} holds no links")
    for line in layout.above:
        if len(ends := _ends(line, layout)) == 2 and all(end in nodes for end in ends):
            raise InputError(f"{table.where(line)} looks like a link, but stands above the header")
    data = _link_data(table, layout)
    ways = [_ONE_WAY.get(str(d.get("Type", d.get("type"))).lower()) for d in data]
    if not directed and any(ways) and None not in ways:
        return from_links({}, ((*e, d, bool(w)) for e, d, w in zip(edges, data, ways, strict=True)))
    hint = ""
    if not layout.header and not _recurs(first := layout.body[0], layout):
        hint = f"; if line {first.number} is a header, give {COLUMNS} {','.join(edges[0])!r}"
    return ParsedGraph(list(nodes), edges, directed, link_data=data, hint=hint)


def _link_data(table: Table, layout: Layout) -> list[dict[str, Any]]:
    """Each other column that has a title. Without a header, the third is the weight."""
    ends, body = set(layout.columns.values()), layout.body
    titles = {2: "weight"} if ends == {0, 1} else {}
    if layout.header:
        cells = layout.header.cells
        titles = {at: title for at, title in enumerate(cells) if title and at not in ends}
        if cells == ["0", "1", "2"] and ends == {0, 1}:
            titles = {2: "weight"}
    if not any(line.attributes or len(line.cells) > 2 for line in body):
        return []
    data = [dict(attributes(table, line)) for line in body]
    for at, title in titles.items():
        filled = [i for i, line in enumerate(body) if line.at(at)]
        is_weight = columns.plain(title) == "weight"
        if is_weight and layout.header and 0 < len(filled) < len(body):
            line = body[min(set(range(len(body))) - set(filled))]
            notice(f"{table.where(line)}: took 1 for an empty weight")
        values = _values(table, [body[i] for i in filled], at, is_weight)
        if layout.header or not any(isinstance(value, str) for value in values):
            for i, value in zip(filled, values, strict=True):
                data[i].setdefault("weight" if is_weight else title, value)
    return data


def _values(table: Table, lines: list[Line], column: int, is_weight: bool) -> list[Any]:
    """A column as whole numbers, as numbers, or else as text."""
    cells = [line.cells[column] for line in lines]
    if is_weight:
        for line in (line for line in lines if is_error(line.cells[column])):
            raise error_in(table.where(line), "weight", line.cells[column])
    if all(map(_WHOLE.fullmatch, cells)):
        return list(map(int, cells))
    if not is_weight and any(map(_CODE.fullmatch, cells)):
        return cells
    if table.delimiter != ";" and all(map(_DECIMAL.fullmatch, cells)):  # the usual case, quickly
        return list(map(float, cells))
    try:
        return list(map(float, table.numbers(lines, column, "weight", infinite=True)))
    except (InputError, OverflowError) as error:
        if is_weight and all(to_number(cell) is not None for cell in cells):
            notice(f"{error}. It was taken for a decimal")
            return [float(to_number(cell) or 0) for cell in cells]
        return cells


def attributes(table: Table, line: Line) -> Data:
    """What networkx wrote after a link. Nothing in it is run."""
    if line.attributes in ("", "{}"):
        return {}
    text = re.sub(r"\bnp\.\w+(?=\()", "", line.attributes)
    try:
        return dict(ast.literal_eval(text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        notice(f"{table.where(line)}: of these attributes, only a weight can be read")
        weight = re.search(r"'weight': \(?([-+.\de]+)", text)
        return {"weight": weight[1]} if weight and to_number(weight[1]) != math.inf else {}
