"""Finds a table's header, and which column holds what."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

import attrs

from channel.errors import InputError
from channel.notices import notice, some

from .cells import Line
from .sheet_errors import is_error
from .tables import Table, to_number
from .units import without_unit

Wanted: TypeAlias = str | Sequence[str | int]  # names, or positions from 1

HEADER_WITHIN = 30  # rows
_NOUNS = ("", "node", "bus", "id", "nodeid", "busid", "name", "vertex", "agent", "index")
_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt")]
_ENDS += [("source", "destination"), ("source", "dest"), ("origin", "destination")]
_ENDS += [("tail", "head"), ("parent", "child"), ("sender", "receiver")]

# Usual titles of a link's ends. The weak ones, such as "u", could also be the names of nodes.
SOURCES = {a + n for a, _ in _ENDS for n in _NOUNS} | {n + a for a, _ in _ENDS for n in _NOUNS}
TARGETS = {b + n for _, b in _ENDS for n in _NOUNS} | {n + b for _, b in _ENDS for n in _NOUNS}
SOURCES |= {"fbus", "startnode"}
TARGETS |= {"tbus", "endnode"}
WEAK_SOURCES = {"u", "i", "start"} | {n + k for n in _NOUNS[1:] for k in ("1", "a", "i", "u")}
WEAK_TARGETS = {"v", "j", "end"} | {n + k for n in _NOUNS[1:] for k in ("2", "b", "j", "v")}
RARER_NOUNS = ["substation", "station", "site", "router", "switch", "sensor", "junction", "host"]
RARER_NOUNS += ["terminal", "device", "robot", "city", "endpoint", "busbar"]
_RARER_ENDS = {
    title.replace("node", noun): title
    for title in SOURCES | TARGETS | WEAK_SOURCES | WEAK_TARGETS
    for noun in RARER_NOUNS
    if "node" in title
}
_FIRST_ENDS = {f"{noun}0" for noun in (*_NOUNS[1:], *RARER_NOUNS)}
NODES = {"node", "id", "name", "label", "agent", "bus", "vertex"}
NODES |= {noun + tail for noun in NODES for tail in ("id", "name")}
ROW_NUMBERS = ("index", "level_0", "Unnamed: 0")  # as reset_index and read_csv leave them
BLANKS = ("", "nan", "na", "n/a", "null", "none")


@attrs.frozen
class Layout:
    """A table's header and body, and the column of each role, such as "source" or "start"."""

    columns: dict[str, int]
    header: Line | None
    above: list[Line]  # titles
    body: list[Line]

    def under_first_row(self) -> "Layout":
        """The layout with the body's first row as its header."""
        return attrs.evolve(self, header=self.body[0], body=self.body[1:])


def words_in(title: str) -> list[str]:
    """A title's words in lower case: "gpsLat (°)" has "gps", "lat" and "°"."""
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold())


def plain(name: str) -> str:
    """A column's name without case, punctuation or unit: "Start time (s)" is "starttime"."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[][^)\]]*[^0)\]][)\]]", "", name)).casefold()


def usual_titles(cells: Iterable[str]) -> list[str]:
    """Plain titles, with rarer names for a link's ends turned into the usual ones."""
    names = [plain(cell) for cell in cells]
    if not SOURCES.isdisjoint(names):
        return names
    for noun in sorted(_FIRST_ENDS.intersection(names)):  # PyPSA counts from 0: bus0, bus1
        if (second := noun[:-1] + "1") in names:
            ends = {noun: "node1", second: "node2", noun[:-1] + "2": "node3"}
            return [ends.get(name, name) for name in names]
    if (WEAK_SOURCES - {"start"}).isdisjoint(names):
        return [_RARER_ENDS.get(name, name) for name in names]
    return names


def by_names(
    table: Table, roles: Mapping[str, set[str]], needed: Sequence[str], option: str
) -> Layout | None:
    """The layout under the first row, or else comment, with a usual name for every needed role."""
    last = _commented_header(table)
    for at, line in enumerate(table.lines[:HEADER_WITHIN] + last):
        names = usual_titles(map(without_unit, line.cells))
        found = {r: [i for i, n in enumerate(names) if n in usual] for r, usual in roles.items()}
        if not all(found[role] for role in needed):
            continue
        columns = {}
        for role, matches in found.items():
            matches = [i for i in matches if names[i] == plain(role)] or matches
            if len(matches) > 1:
                either = " or ".join(repr(line.cells[i]) for i in matches)
                advice = f"choose with {option}" if option else "rename one"
                raise InputError(f"{table.where(line)}: the {role} could be {either}; {advice}")
            if matches:
                columns[role] = matches[0]
        if line in last:
            return Layout(columns, line, [], table.lines)
        return below_header(table, at, columns)
    return None


def _commented_header(table: Table) -> list[Line]:
    """The comment just above the rows, if it has a title for each column, as numpy writes it."""
    above = [c for c in table.comments if table.lines and c[0] < table.lines[0].number]
    for number, text in above[-1:]:
        text = text.lstrip("#%/ \t")
        marks = [mark for mark in (table.delimiter.strip(" "), ",", "\t") if mark and mark in text]
        cells = text.split(marks[0]) if marks else re.split(r"\s+(?![\s(\[])", text.strip())
        if len(cells) == table.width == len(table.lines[0].cells):
            return [Line(number, [cell.strip() for cell in cells])]
    return []


def by_request(table: Table, wanted: Wanted, roles: Sequence[str], option: str) -> Layout:
    """The layout that the user asked for. With positions alone, the header is left in the body."""
    given = split_wanted(wanted)
    if len(given) != len(roles):
        raise InputError(f"{option} must name the {', '.join(roles)}, not {','.join(given)!r}")
    for at, line in enumerate(table.lines[:HEADER_WITHIN]):
        names = [cell.casefold() for cell in line.cells]
        named = not all(g.isdecimal() for g in given) or ("0" in given and _is_numbering(names))
        if named and all(g.casefold() in names for g in given):
            columns = [names.index(name.casefold()) for name in given]
            return below_header(table, at, dict(zip(roles, columns, strict=True)))
    if not all(name.isdecimal() and int(name) > 0 for name in given):
        widest = max(table.lines[:HEADER_WITHIN], key=lambda line: line.filled)
        raise InputError(
            f"{table.path} has no header with {' and '.join(map(repr, given))}; "
            f"line {widest.number} has {listed(widest)}"
        )
    return headless(table, {role: int(g) - 1 for role, g in zip(roles, given, strict=True)})


def _is_numbering(names: list[str]) -> bool:
    """Whether the titles are 0, 1, …, as pandas gives them."""
    titles = [name for name in names if name]
    return titles == list(map(str, range(len(titles))))


def split_wanted(wanted: Wanted) -> list[str]:
    return [str(w).strip() for w in (wanted.split(",") if isinstance(wanted, str) else wanted)]


def below_header(table: Table, at: int, columns: dict[str, int]) -> Layout:
    """The layout whose header is row ``at``. Repeats of it, as in joined files, are left out."""
    header = table.lines[at]
    body = [line for line in table.lines[at + 1 :] if table.verbatim or line.cells != header.cells]
    # Unquoted decimal commas, or commas in names, would shift cells into the wrong column.
    for line in body:
        if len(line.cells) > len(header.cells) and table.delimiter in ", ":
            raise InputError(
                f"{table.where(line)} has {len(line.cells)} cells, but the header has "
                f"{len(header.cells)}; quote a cell that holds {table.delimiter!r}"
            )
    return Layout(columns, header, table.lines[:at], body)


def headless(table: Table, columns: dict[str, int]) -> Layout:
    """The layout of a table without a header. Each title above it gets a notice."""
    layout = untitled(table, columns)
    mention_titles(table, layout.above)
    return layout


def untitled(table: Table, columns: dict[str, int]) -> Layout:
    lines = without_titles(table)
    return Layout(columns, None, table.lines[: len(table.lines) - len(lines)], lines)


def mention_titles(table: Table, titles: list[Line]) -> None:
    for line in titles:
        notice(f"{table.where(line)} was taken for a title: {' '.join(line.cells)[:60]!r}")


def mention_unused(table: Table, layout: Layout, used: Collection[int], outcome: str) -> None:
    """Name the columns that hold something and were not used. One that numbers the rows is not."""
    if table.verbatim:
        return
    header = layout.header or Line(0, [])
    width = max((len(line.cells) for line in layout.body), default=0)
    unused = []
    for at in range(width):
        if at in used:
            continue
        cells = [line.at(at) for line in layout.body]
        is_numbering = header.at(at) in ("", *ROW_NUMBERS) and all(map(str.isdecimal, cells))
        if any(cells) and not (is_numbering and at < min(used)):
            unused.append(repr(header.at(at)[:30]) if header.at(at) else str(at + 1))
    if unused:
        noun = "column {} was" if len(unused) == 1 else "columns {} were"
        notice(f"{table.path}: the {noun.format(some(unused))} not used, so {outcome}")


def detect_header(table: Table, layout: Layout, role: str = "value") -> Layout:
    """Take a first row for the header, if it has a word where ``role`` needs a number."""
    cells, column = layout.body[0].cells if layout.body else [], layout.columns[role]
    if layout.header or column >= len(cells) or cells[column].lower() in BLANKS[1:]:
        return layout
    judged = [cells[column]] if cells[column] else cells  # an empty title, or a missing number?
    if any(cell[:1].isdigit() or is_error(cell) or to_number(cell) is not None for cell in judged):
        return layout
    return layout.under_first_row()


def no_wider_than(table: Table, layout: Layout, width: int) -> Layout:
    for line in layout.body:
        if len(line.cells) > width:
            raise InputError(f"{table.where(line)} has {len(line.cells)} cells, not {width}")
    return layout


def without_titles(table: Table) -> list[Line]:
    """The rows from the first one on that is about as wide as the table."""
    lines, width = table.lines, table.width
    for at, line in enumerate(lines[:HEADER_WITHIN]):
        prose = table.delimiter == " " and len(line.cells) > width + 1
        if not prose and line.filled >= min(2, width):
            return lines[at:]
    return lines


def listed(line: Line) -> str:
    return some([repr(cell[:30]) for cell in line.cells], 20)


def end_columns(titles: Iterable[object]) -> list[int]:
    """The places of a source's and a target's title, if there is just one of each."""
    names = usual_titles(map(str, titles))
    usual = (SOURCES | WEAK_SOURCES, TARGETS | WEAK_TARGETS)
    for kinds in ((SOURCES, TARGETS), usual):
        ends = [[at for at, name in enumerate(names) if name in kind] for kind in kinds]
        if [len(places) for places in ends] == [1, 1]:
            return ends[0] + ends[1]
    return []


def are_a_series(titles: Sequence[object]) -> bool:
    """Whether three or more titles differ only in a number, as a matrix's labels may."""
    return len(titles) > 2 and len({str(title).rstrip("0123456789") for title in titles}) == 1
