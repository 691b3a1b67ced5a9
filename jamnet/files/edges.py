"""Networks that are tables: edge lists and adjacency matrices."""

import attrs

from channel.errors import InputError

from . import columns
from .columns import SOURCES, TARGETS, WEAK_SOURCES, WEAK_TARGETS, Layout, Wanted
from .drawing import Drawing
from .tables import Line, Table, to_number
from .text import notice

_OPTION = "--graph-columns"
_ENDS = ("source", "target")


def from_table(table: Table, wanted: Wanted | None, form: str | None) -> Drawing:
    if not table.lines:
        raise InputError(f"{table.path} holds no links")
    if wanted is not None:
        layout = columns.by_request(table, wanted, _ENDS, _OPTION)
        return _edge_list(table, layout if layout.header else _without_header(table, layout))
    if form != "matrix" and (named := _named(table)):
        return _edge_list(table, named)
    if form != "edges" and (matrix := _matrix(table, insist=form == "matrix")):
        return matrix
    layout = _without_header(table, columns.headless(table, {"source": 0, "target": 1}))
    wide = [line for line in layout.body if len(line.cells) > 2]
    for line in wide:
        if layout.header or any(to_number(cell) is None for cell in line.cells[2:]):
            line = layout.header or line
            raise InputError(
                f"{table.where(line)} has {columns.listed(line)}; say which two columns are a "
                f"link's ends with {_OPTION}, by name or position, or use --graph-format matrix"
            )
    if wide and len({len(line.cells) for line in layout.body}) > 2:
        raise InputError(f"{table.where(wide[0])}: rows differ in length; give one link per row")
    if wide:
        notice(f"{table.path} has no header: columns 1 and 2 were taken for the links' ends")
    return _edge_list(table, layout)


def _named(table: Table) -> Layout | None:
    if layout := columns.by_names(table, {"source": SOURCES, "target": TARGETS}, _ENDS, _OPTION):
        if (header := layout.header) and _recurs(header, layout):
            notice(f"{table.where(header)} was taken for the header, though a node is named alike")
        return layout
    first = columns.without_titles(table)[0]
    names = [columns.plain(cell) for cell in first.cells]
    found = [[i for i, n in enumerate(names) if n in w] for w in (WEAK_SOURCES, WEAK_TARGETS)]
    if all(len(matches) == 1 for matches in found):
        ends = {"source": found[0][0], "target": found[1][0]}
        rest = [line for line in table.lines if line.number > first.number]
        if rest and not _recurs(first, Layout(ends, first, [], rest)):
            notice(f"{table.where(first)} was taken for the header: {columns.listed(first)}")
            return columns.under(table, table.lines.index(first), ends)
    return None


def _ends(line: Line, layout: Layout) -> list[str]:
    return [line.cells[i] for i in layout.columns.values() if i < len(line.cells)]


def _recurs(line: Line, layout: Layout) -> bool:
    names = set(_ends(line, layout))
    return any(not names.isdisjoint(_ends(row, layout)) for row in layout.body if row is not line)


def _without_header(table: Table, layout: Layout) -> Layout:
    """Drop a first row that has usual column names, or words above nothing but numbers."""
    first, rest = layout.body[0], layout.body[1:]
    ends = _ends(first, layout)
    if not rest or len(ends) < 2 or _recurs(first, layout):
        return layout
    usual = SOURCES | TARGETS | WEAK_SOURCES | WEAK_TARGETS
    numbered = all(cell.isdecimal() for line in rest for cell in _ends(line, layout))
    if all(columns.plain(end) in usual or (numbered and not end.isdecimal()) for end in ends):
        notice(f"{table.where(first)} was taken for the header: {columns.listed(first)}")
        return attrs.evolve(layout, header=first, body=rest)
    return layout


def _edge_list(table: Table, layout: Layout) -> Drawing:
    source, target = layout.columns["source"], layout.columns["target"]
    edges = [
        (table.cell(line, source, "source"), table.cell(line, target, "target"))
        for line in layout.body
    ]
    nodes = dict.fromkeys(end for edge in edges for end in edge)
    for line in layout.above:
        if len(ends := _ends(line, layout)) == 2 and all(end in nodes for end in ends):
            raise InputError(f"{table.where(line)} looks like a link, but stands above the header")
    spellings: dict[str, str] = {}
    for name in nodes:
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            notice(f"{table.path}: {other!r} and {name!r} were taken for different nodes")
            break
    hint = ""
    if not layout.header and not _recurs(first := layout.body[0], layout):
        hint = f"; if line {first.number} is a header, give {_OPTION} {','.join(edges[0])!r}"
    return Drawing(list(nodes), edges, hint=hint)


def _matrix(table: Table, insist: bool) -> Drawing | None:
    lines = columns.without_titles(table)
    if len(lines) < len(table.lines) and table.lines[-len(lines) - 1].cells[0] == "":
        lines = table.lines[-len(lines) - 1 :]
    rows = [line.cells for line in lines]
    size, top, side = len(rows), rows[0], [row[0] for row in rows]
    if len(folded := {name.casefold(): name for name in side[1:]}) == size - 1:
        top = [folded.get(name.casefold(), name) for name in top]
    labelled = size > 2 and sorted(top[1 - size :]) == sorted(side[1:]) and len(top) <= size
    if labelled and len(set(side[1:])) == size - 1 and not _is_symmetric(rows):
        across, down, body, skip = top[1 - size :], side[1:], lines[1:], 1
    elif all(len(row) == size for row in rows) and all(to_number(c) is not None for c in top):
        across = down = [str(i) for i in range(size)]
        body, skip = lines, 0
        # Two or three numbers in each of as many rows are more often links, perhaps with weights.
        if size < 4 and not insist and not _is_symmetric(rows):
            binary = all(cell in ("0", "1") for row in rows for cell in row)
            if size < 3 or not binary:
                return None
    elif all(len(row) == size - 1 for row in rows) and (insist or _is_symmetric(rows[1:])):
        across, down, body, skip = top, top, lines[1:], 0
    elif all(len(r) == size + 1 for r in rows) and (insist or _is_symmetric([r[1:] for r in rows])):
        across, down, body, skip = side, side, lines, 1
    elif insist or (table.width > 4 and all(c in ("0", "1") for row in rows for c in row)):
        odd = next((line for line in lines if len(line.cells) != size), lines[0])
        raise InputError(
            f"{table.where(odd)} has {len(odd.cells)} cells, but a matrix with {size} rows "
            f"needs {size} numbers in each"
        )
    else:
        return None
    if len(set(across)) < len(across):
        raise InputError(f"{table.where(lines[0])}: two nodes of the matrix have the same name")
    weights = _entries(table, body, skip, across, down)
    if any(weight != 1 for weight in weights.values()):
        notice(f"{table.path} was read as a matrix, in which every entry but 0 is a link")
    if any((b, a) not in weights for a, b in weights):
        return Drawing(down, list(weights), directed=True)
    return Drawing(down, [(a, b) for a, b in weights if a <= b])


def _entries(
    table: Table, body: list[Line], skip: int, across: list[str], down: list[str]
) -> dict[tuple[str, str], object]:
    weights: dict[tuple[str, str], object] = {}
    for name, line in zip(down, body, strict=True):
        if len(line.cells) - skip > len(across):
            raise InputError(f"{table.where(line)} has more entries than the matrix has nodes")
        for other, cell in zip(across, line.cells[skip:], strict=False):
            if cell in ("0", ""):
                continue
            if (weight := to_number(cell)) is None or not weight.is_finite():
                raise InputError(f"{table.where(line)}: the entry {cell!r} is not a finite number")
            if weight:
                weights[name, other] = weight
    return weights


def _is_symmetric(rows: list[list[str]]) -> bool:
    """Whether these cells are a symmetric matrix: one with a diagonal of zeros, or a Laplacian."""
    return (
        len(rows) > 1
        and all(len(row) == len(rows) for row in rows)
        and all(to_number(row[i]) == 0 or _sums_to_zero(row) for i, row in enumerate(rows))
        and all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))
    )


def _sums_to_zero(cells: list[str]) -> bool:
    numbers = [n for n in map(to_number, cells) if n is not None and n.is_finite()]
    return len(numbers) == len(cells) and abs(sum(map(float, numbers))) < 1e-9
