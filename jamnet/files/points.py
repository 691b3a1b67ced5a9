"""Reads the tables that give numbers for nodes: starting values and positions."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import counted, notice, some
from channel.topology import name_order

from . import columns
from .axes import axes_among, check_units, is_height, mention_height, prefixed_axes
from .cells import Line
from .columns import NODES, Layout, Wanted, plain
from .node_names import is_name_title, mention_summaries, node_column
from .sheet_errors import is_error
from .sources import read_table
from .tables import Table, is_fraction, is_whole, to_number
from .text import FilePath

_VALUES = {"x", "x0", "value", "state", "initial", "initialvalue", "initialstate", "startingvalue"}
_AXIS = re.compile(r"[pv]?[xyz]0?|(x0?|value|state|axis)\d+")
_FLOAT = re.compile(r"-?\d+([.,]\d+|([.,]\d+)?e[-+]\d+)|")  # as pandas writes one, or none
_OPTION = "--x0-columns"


def read_x0(path: Any, wanted: Wanted | None, dims: int | None, vector: bool) -> Any:
    """Rows by node name; or in order, if the file names no nodes. ``vector`` rules out scalars."""
    table = read_table(path, "starting values")
    if not table.lines:
        raise InputError(f"{table.path} holds no starting values")
    vector = vector or (dims or 1) > 1
    if wanted is None and (not vector or len(table.lines) == 1):
        table = _upright(table)
    if wanted is not None:
        layout = _requested(table, columns.split_wanted(wanted), dims, vector)
    elif table.verbatim:
        layout = _layout_of(columns.below_header(table, 0, {}), 0, range(1, table.width))
    elif table.origin == "array":
        layout = _of_array(table, dims, vector)
    else:
        layout = (None if vector else _scalars(table, dims)) or _vectors(table, dims)
    if not layout.body:
        raise InputError(f"{table.path} holds no starting values")
    found = _by_node(table, layout, layout.body, "starting value")
    if wanted is None:
        _mention_unused(table, layout, "starting values")
    return found


def read_positions(path: FilePath) -> Any:
    """As ``read_x0``. A node whose coordinates are left empty gets None."""
    table = read_table(path, "positions")
    layout = (_named_positions(table) or _placed_positions(table)) if table.lines else None
    if layout is None or not layout.body:
        raise InputError(f"{path} holds no positions")
    x, y = (at for role, at in layout.columns.items() if role != "node")
    if header := layout.header:
        check_units(table.where(header), [header.at(x), header.at(y)])
        heights = [at for at, title in enumerate(header.cells) if is_height(title)]
        for at in sorted(set(heights) - {x, y}):
            values = (to_number(line.at(at)) for line in layout.body if line.at(at))
            mention_height(table.where(header), header.at(at), values)
        _mention_unused(table, layout, "positions", heights)

    def is_placed(line: Line) -> bool:
        return any(line.at(axis).lower() not in columns.BLANKS for axis in (x, y))

    if "node" not in layout.columns:
        return _by_node(table, layout, layout.body, "position")
    found = _by_node(table, layout, list(filter(is_placed, layout.body)), "position")
    names = {table.name(line, layout.columns["node"], "node") for line in layout.body}
    return {name: found.get(name) for name in sorted(names, key=name_order)}


def _mention_unused(table: Table, layout: Layout, noun: str, heights: Iterable[int] = ()) -> None:
    """Name the columns that were not read, but for ``heights``, which have their own notice."""
    if not layout.header:
        return
    values = [repr(layout.header.at(at)) for role, at in layout.columns.items() if role != "node"]
    used = {*layout.columns.values(), *heights}
    columns.mention_unused(table, layout, used, f"the {noun} are only {some(values)}")


def _named_positions(table: Table) -> Layout | None:
    by_usual_titles = _titled_positions(table, axes_among)
    if by_usual_titles is None and table.width > 3:  # a narrower table has x and y last
        return _titled_positions(table, prefixed_axes)
    return by_usual_titles


def _titled_positions(table: Table, find_axes: Callable[[list[str]], list[str]]) -> Layout | None:
    for at, line in enumerate(table.lines[: columns.HEADER_WITHIN]):
        if axes := find_axes(line.cells):
            places = [line.cells.index(label) for label in axes]
            layout = columns.below_header(table, at, {})
            heights = [i for i, title in enumerate(line.cells) if is_height(title)]
            return _layout_of(layout, _node_column(table, layout, places + heights), places)
    return None


def _placed_positions(table: Table) -> Layout:
    """Without the usual titles, the last two columns are x and y."""
    width = table.width
    layout = columns.detect_header(table, columns.headless(table, {"value": width - 1}))
    first = layout.header or layout.body[0]
    if not 2 <= width <= 3:
        raise InputError(
            f"{table.where(first)} has {columns.listed(first)}, but positions are rows of "
            "node, x, y; in a wider table, title two columns x and y"
        )
    node, places = 0 if width == 3 else None, [width - 2, width - 1]
    if layout.header and (axes := axes_among(first.cells, loosely=True)):
        places = [first.cells.index(label) for label in axes]
        node = next((at for at in range(width) if at not in places), None)
    elif layout.header and any(map(is_name_title, first.cells[-2:])):
        raise InputError(f"{table.where(first)} has {columns.listed(first)}, but no x and y")
    elif layout.header:
        notice(f"{table.where(first)} has {columns.listed(first)}; the last two are taken for x, y")
    layout = columns.no_wider_than(table, _skip_pandas_header(table, layout, width == 3), width)
    if node == 0 and not (layout.header and plain(first.cells[0]) in NODES):
        if line := next((line for line in layout.body if is_fraction(line.cells[0])), None):
            notice(
                f"{table.where(line)}: {line.cells[0]!r} was taken for a node's name, as positions "
                "are rows of node, x, y, with no z"
            )
    return _layout_of(layout, node, places)


def _skip_pandas_header(table: Table, layout: Layout, named: bool) -> Layout:
    """Take a first row of 0, 1, … for pandas' header. ``named``: column 1 may hold the nodes."""
    if layout.header or len(layout.body) < 2 or table.origin == "array":
        return layout
    first, *rest = layout.body
    titles = [str(i) for i in range(len(first.cells))]
    if first.cells == ["", *titles[:-1]]:  # above its index
        return layout.under_first_row()
    if first.cells != titles:
        return layout
    side = [line.cells[0] for line in rest]
    if named and "0" not in side and all(map(is_whole, side)):
        return layout  # the row of node 0
    floats = all(_FLOAT.fullmatch(cell) for line in rest for cell in line.cells[named:])
    if len(titles) > 1 and (floats or (named and "0" in side)):
        notice(
            f"{table.where(first)} was taken for pandas' header: {columns.listed(first)}; if it "
            f"holds numbers, write {titles[-1]}.0"
        )
        return layout.under_first_row()
    if floats or (len(titles) > 1 and table.delimiter != " "):
        notice(
            f"{table.where(first)} was taken for numbers: {columns.listed(first)}; if it is "
            "pandas' header, delete it"
        )
    return layout


def _layout_of(layout: Layout, node: int | None, values: Iterable[int]) -> Layout:
    """The layout with these columns for the node's name and for its values."""
    places = {f"value {k}": column for k, column in enumerate(values)}
    return attrs.evolve(layout, columns=places if node is None else places | {"node": node})


def _node_column(table: Table, layout: Layout, values: list[int]) -> int | None:
    titles = layout.header.cells if layout.header else []
    cells = [[row.at(at) for row in layout.body] for at in range(len(titles))]
    return node_column(str(table.path), titles, cells, values)


def _upright(table: Table) -> Table:
    """A single row of values, perhaps under the nodes' names, as columns. No run has one node."""
    *above, last = table.lines
    has_words = any(to_number(cell) is None and not is_error(cell) for cell in last.cells)
    if len(above) > 1 or len(last.cells) < 2 or has_words:
        return table
    for names in above:
        is_title = names.filled == 1 or (table.delimiter == " " and names.filled != last.filled)
        if is_title and to_number(names.cells[0]) is None:
            notice(f"{table.where(names)} was taken for a title: {columns.listed(names)}")
            above = []
        elif len(names.cells) != len(last.cells) or any(
            not c or to_number(c) is not None or plain(c) in NODES | _VALUES for c in names.cells
        ):
            return table
    rows = zip(*(line.cells for line in [*above, last]), strict=True)
    return attrs.evolve(table, lines=[Line(last.number, list(row)) for row in rows], comments=())


def _of_array(table: Table, dims: int | None, vector: bool) -> Layout:
    """An array has a row per node and a column per axis, perhaps after the nodes' numbers."""
    layout, width = Layout({}, None, [], table.lines), table.width
    side = sorted((line.cells[0] for line in table.lines), key=name_order)
    if width > 1 and side in ([str(i + k) for i in range(len(side))] for k in (0, 1)):
        if dims == width - 1:
            return _layout_of(layout, 0, range(1, width))
        if not dims and not (vector and width == 2):
            raise InputError(
                f"{table.path}: its first column could number the nodes; if so, give "
                f"--dims {width - 1}, and otherwise --dims {width}"
            )
    return _layout_of(layout, None, range(width))


def _by_node(table: Table, layout: Layout, lines: list[Line], what: str) -> Any:
    axes = [table.numbers(lines, at, what) for role, at in layout.columns.items() if role != "node"]
    rows = list(zip(*axes, strict=True)) if len(axes) > 1 else axes[0]
    if "node" not in layout.columns:
        notice(f"{table.path} names no nodes, so its rows go to them in the order of their names")
        return rows
    by_name: dict[str, Any] = {}
    for line, row in zip(lines, rows, strict=True):
        name = table.name(line, layout.columns["node"], "node")
        if by_name.setdefault(name, row) != row:
            raise InputError(
                f"{table.where(line)}: node {name!r} gets a second {what}; keep one row per node, "
                "such as its earliest"
            )
    if not table.verbatim:
        mention_summaries(table.path, by_name)
    return by_name


def _requested(table: Table, given: list[str], dims: int | None, vector: bool) -> Layout:
    """The first of several names is the node's, unless ``dims`` or the column says otherwise."""
    if not given or (dims and len(given) not in (dims, dims + 1)):
        raise InputError(
            f"{_OPTION} must name {counted(dims or 1, 'value')}, perhaps after the node, "
            f"not {','.join(given)!r}"
        )
    roles = [*map(str, range(len(given) - 1)), "value"]
    layout = columns.detect_header(table, columns.by_request(table, given, roles, _OPTION))
    chosen = list(layout.columns.values())
    if dims or len(given) == 1:
        has_node = len(given) > (dims or 1)
    else:
        has_node = (len(given) == 2 and not vector) or _names_nodes(layout, chosen[0])
    layout = _skip_pandas_header(table, layout, has_node or 0 not in chosen)
    if has_node:
        return _layout_of(layout, chosen[0], chosen[1:])
    return _layout_of(layout, _node_column(table, layout, chosen), chosen)


def _names_nodes(layout: Layout, column: int) -> bool:
    """Whether a column holds names rather than values."""
    title = layout.header.at(column) if layout.header else ""
    cells = [line.at(column) for line in layout.body]
    if plain(title) in NODES or _AXIS.fullmatch(plain(title)):
        return plain(title) in NODES
    if 2 * sum(to_number(cell) is None for cell in cells) > len(cells):
        return True
    numbered = all(map(is_whole, cells)) and len(set(cells)) == len(cells)
    return numbered and (column == 0 or is_name_title(title))


def _scalars(table: Table, dims: int | None) -> Layout | None:
    """One value per node, if the table can be read so."""
    roles = {"node": NODES, "value": _VALUES}
    if (named := columns.by_names(table, roles, list(roles), _OPTION)) and named.header:
        axes = [cell for cell in named.header.cells if _AXIS.fullmatch(plain(cell))]
        if len(axes) > 1 and not dims:
            used = named.header.cells[named.columns["value"]]
            notice(f"{table.path}: only {used!r} is used; --dims {len(axes)} reads vector states")
        value = named.columns["value"]
        if plain(named.header.cells[named.columns["node"]]) == "node":
            return named
        return _layout_of(named, _node_column(table, named, [value]), [value])
    first = columns.without_titles(table)[0]
    if table.width > 2 or (len(first.cells) == 2 and not dims and _is_a_vector(first)):
        return None
    places = {"node": 0, "value": 1} if table.width == 2 else {"value": 0}
    layout = columns.detect_header(table, columns.headless(table, places))
    if layout.header and table.width == 2 and plain(layout.header.cells[-1]) in NODES:
        places.update(node=1, value=0)
    return columns.no_wider_than(
        table, _skip_pandas_header(table, layout, table.width == 2), table.width
    )


def _is_a_vector(line: Line) -> bool:
    """Whether two cells are the names of axes, or as numpy writes a point."""
    by_numpy = re.fullmatch(r"-?\d\.\d{18}e[+-]\d+", line.cells[0]) and not is_whole(line.cells[0])
    return bool(by_numpy) or all(_AXIS.fullmatch(plain(cell)) for cell in line.cells)


def _vectors(table: Table, dims: int | None) -> Layout:
    """Several values per node. Without ``dims``, the table must leave no doubt of that."""
    layout = columns.detect_header(table, columns.headless(table, {"value": table.width - 1}))
    layout = _skip_pandas_header(table, layout, dims != table.width)
    first = layout.header or layout.body[0]
    if layout.header is None and not first.cells[0] and layout.body[1:]:  # pandas, unlabelled
        layout = layout.under_first_row()
    width, names = len(first.cells), [plain(cell) for cell in first.cells]
    for line in layout.body:
        if len(line.cells) != width and (not layout.header or len(line.cells) > width):
            raise InputError(
                f"{table.where(line)} has {counted(len(line.cells), 'cell')}, but line "
                f"{first.number} has {width}"
            )
    axes = [i for i, name in enumerate(names) if layout.header and _AXIS.fullmatch(name)]
    if len({re.sub(r"[xyz]0?$|\d+$", "", names[i]) for i in axes}) == 1:  # y, x is still x, y
        axes.sort(key=lambda i: (len(names[i]), names[i]))
    if len(axes) > 1 and (len(axes) == dims or (not dims and len(axes) >= width - 1)):
        return _layout_of(layout, _node_column(table, layout, axes), axes)
    others = [i for i in range(1, width) if not is_name_title(first.cells[i])]
    node = _node_column(table, layout, others) or 0
    named = _names_nodes(layout, node)
    if dims == width and not (named and (layout.header or to_number(first.cells[0]) is None)):
        return _layout_of(layout, None, range(width))
    values = [i for i in range(width) if i != node or not (named or dims)]
    if dims and (len(values) == dims or width <= dims):
        return _layout_of(layout, node if values else None, values or [0])  # too few: refused later
    cells = [cell for line in layout.body for cell in line.cells[1:] if not is_error(cell)]
    split_decimals = table.delimiter == "," and width == 3 and not any("." in c for c in cells)
    if dims or layout.header or split_decimals or any(to_number(c) is None for c in cells):
        raise InputError(
            f"{table.where(first)} has {columns.listed(first)}; say which column holds the "
            f"starting values with {_OPTION} VALUE or {_OPTION} NODE,VALUE; for vector states, "
            "give --dims and name a column per axis"
        )
    notice(f"{table.path} was read as {counted(len(values), 'value')} per node; --dims decides")
    return _layout_of(layout, node if named else None, values)
