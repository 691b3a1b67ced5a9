"""Networks that are Python objects: graphs, lists of links, dicts of neighbours and matrices."""

import numbers
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import attrs
import networkx as nx
import numpy as np

from channel.errors import InputError
from channel.notices import notice, some

from .columns import are_a_series, end_columns
from .link_index import mention_unused_index, with_links_as_columns
from .matrix_kinds import Entries, check_incidence, from_matrix, has_usual_diagonal, is_symmetric
from .parsed_graph import MOST_LINKS, Data, ParsedGraph, check_size, from_links
from .sources import is_frame

_NO_DATA: Data = {}  # shared, as a network may have millions of links


def from_object(given: Any, name: str) -> ParsedGraph:
    if isinstance(given, nx.Graph):
        return from_networkx(given)
    try:
        if is_frame(given):
            return _frame(given, name)
        if hasattr(given, "tocoo"):
            return from_square(given, name)
        if isinstance(given, Mapping):
            return _neighbours(given, name)
        if isinstance(given, np.ndarray) and given.ndim != 2 and given.dtype.kind in "biuf":
            raise InputError(f"{name} has the shape {given.shape}, but a matrix has two axes")
        rows = given if isinstance(given, np.ndarray) else list(given)
        if np.ma.is_masked(given) or (len(rows) and isinstance(rows[0], np.ma.MaskedArray)):
            rows = _unmasked(np.ma.array(rows), name)
        rows = np.asarray(rows) if isinstance(rows, np.ndarray) else rows
        return from_square(np.asarray(rows), name) if _is_matrix(rows, name) else _links(rows, name)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            "graph must be a networkx graph, a list of links, a dict of neighbours, a matrix or a "
            f"file, not this {type(given).__name__}"
        ) from None


def _unmasked(array: Any, name: str) -> Any:
    if np.ma.is_masked(array):
        if not _is_matrix(array.filled(0), name):
            raise InputError(f"{name} has masked entries, but is no square matrix; delete them")
        notice(f"{name}: its masked entries were taken for no link")
    return array.filled(0)


def _real(cell: Any) -> float | None:
    return float(cell) if isinstance(cell, numbers.Real | np.bool_) else None


def from_networkx(graph: Any) -> ParsedGraph:
    links = list(graph.edges(data=True))
    return ParsedGraph(
        list(graph),
        [link[:2] for link in links],
        graph.is_directed(),
        {node: data for node, data in graph.nodes(data=True) if data},
        [link[2] for link in links],
    )


def _is_matrix(rows: Any, name: str) -> bool:
    """Whether rows are a square matrix. Two or three rows need a pattern, as they may be links."""
    if (size := len(rows)) < 2 or not all(isinstance(r, list | tuple | np.ndarray) for r in rows):
        return False
    check_incidence(rows, _real, name)
    if any(len(row) != size for row in rows):
        return False
    if size > 3 or any(_real(cell) is None for row in rows for cell in row):
        return size > 3
    entries = _entries(np.asarray(rows, dtype=float))
    links = {frozenset(row[:2]) for row in rows}
    if any(end % 1 for link in links for end in link):
        return has_usual_diagonal(entries, size) or is_symmetric(entries) or size == 3
    if len(links) == size and all(len(link) == 2 for link in links):
        return size == 3 and has_usual_diagonal(entries, size)
    binary = set(entries.values()) == {1}
    return has_usual_diagonal(entries, size) or (size == 3 and (binary or is_symmetric(entries)))


def _entries(matrix: Any) -> Entries:
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    return {at: v for at, v in zip(places, values.astype(float).tolist(), strict=True) if v}


def from_square(matrix: Any, name: str, labels: Sequence[Hashable] | None = None) -> ParsedGraph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has the shape {matrix.shape}, but a network's matrix is square")
    if matrix.dtype.kind not in "biufO":
        raise InputError(f"{name} must hold real numbers, not {matrix.dtype.name}")
    size = matrix.shape[0]
    filled = matrix.nnz if hasattr(matrix, "tocoo") else int(np.count_nonzero(matrix))
    check_size(name, size, filled // 2 if filled > 2 * MOST_LINKS + size else 0)
    return from_matrix(labels or range(size), _entries(matrix), name)


def from_array(array: Any, name: str, shape: str | None) -> ParsedGraph:
    """A matrix, or a link per row. ``shape`` is the user's word on which."""
    if shape == "matrix" or hasattr(array, "tocoo") or array.ndim != 2:
        return attrs.evolve(from_square(array, name), numbered=True)
    if shape is None and _is_matrix(array, name):
        return attrs.evolve(from_square(array, name), numbered=True)
    if array.shape[1] not in (2, 3):
        raise InputError(
            f"{name} has the shape {array.shape}, but a matrix is square, and links have two or "
            "three columns"
        )
    rows = _with_whole_ends(array) if array.dtype.kind == "f" else array.tolist()
    if rows is None:
        raise InputError(f"{name} is not square, and its first two columns number no nodes")
    return attrs.evolve(_links(rows, name), directed=shape == "directed")


def _with_whole_ends(array: Any) -> list[tuple[Any, ...]] | None:
    """Rows of floats with the first two as integers, if they all are whole."""
    if array.dtype.kind != "f" or (array[:, :2] % 1).any():
        return None
    return [(int(a), int(b), *more) for a, b, *more in array.tolist()]


def link_data(extra: Any = None) -> Data:
    """The attributes that follow a link's ends. A bare value is its weight."""
    return _NO_DATA if extra is None else extra if isinstance(extra, Mapping) else {"weight": extra}


def _links(rows: Any, name: str) -> ParsedGraph:
    if isinstance(rows, np.ndarray) and rows.shape[1:] == (3,):  # weights may make them floats
        rows = _with_whole_ends(rows) or rows
    edges, data = [], []
    for i, row in enumerate(rows):
        a, b, *more = row if not isinstance(row, str) or len(row) == 2 else (None,) * 4
        if len(more) > 1 or a is None or b is None:
            raise InputError(
                f"{name}: link {i + 1} must be (source, target) or (source, target, weight), "
                f"not {str(row)[:80]}; a matrix must be square"
            )
        edges.append((a, b))
        data.append(link_data(*more))
    nodes = list(dict.fromkeys(end for edge in edges for end in edge))
    if any(isinstance(node, complex | np.complexfloating) for node in nodes):
        raise InputError(f"{name} must hold real numbers, not complex ones")
    return ParsedGraph(nodes, edges, link_data=data)


def _neighbours(given: Mapping[Any, Any], name: str) -> ParsedGraph:
    """Links go both ways, and may be listed at both ends. Keys may also be the links themselves."""

    def listed(value: Any) -> Any:
        many = isinstance(value, Collection) and not isinstance(value, str)
        return value if many else [] if value is None else [value]

    if all(isinstance(key, tuple | frozenset) and len(key) == 2 for key in given):
        if not any(isinstance(other, tuple) for v in given.values() for other in listed(v)):
            return _links([(*link, extra) for link, extra in given.items()], name)
    links: dict[tuple[Any, Any], Data] = {}
    for node, value in given.items():
        for other in listed(value):
            data = link_data(value[other]) if isinstance(value, Mapping) else {}
            if links.get((other, node)) != data:
                links[node, other] = data
    return from_links(
        {node: {} for node in given}, ((*link, d, False) for link, d in links.items())
    )


def _frame(frame: Any, name: str) -> ParsedGraph:
    """A pandas table: links under their usual column names, or an adjacency matrix."""
    across, down = frame.columns.tolist(), frame.index.tolist()
    kind = complex if any(dtype.kind == "c" for dtype in frame.dtypes) else float
    by_text = {str(label): at for at, label in enumerate(across)}
    square = len(by_text) == len(across) == len(down) and by_text.keys() == set(map(str, down))
    unlabelled = down == list(range(len(down)))
    if square and not (unlabelled and across == down):
        in_order = frame.iloc[:, [by_text[str(label)] for label in down]]
        return from_square(in_order.to_numpy(dtype=kind), name, down)
    frame = with_links_as_columns(frame, name)
    across = frame.columns.tolist()
    ends = end_columns(across)
    # Titles such as Bus1 and Bus2 may be a link's ends, or the first labels of a matrix.
    if not ends or are_a_series(across):
        if _is_matrix(frame.to_numpy(), name) and unlabelled:
            return from_square(frame.to_numpy(dtype=kind), name, across)
    if not ends:
        if not unlabelled and (odd := sorted(by_text.keys() ^ set(map(str, down)))):
            if len(odd) < len(across):
                raise InputError(f"{name}: {odd[0]!r} labels a row or a column, but not both")
        if len(across) != 2 and across != [0, 1, 2]:
            raise InputError(
                f"{name} needs the same labels on its rows and columns, or the columns source and "
                f"target; it has {some([repr(label) for label in across])}"
            )
        mention_unused_index(frame, name)
        ends = [0, 1]
        across = [*across[:2], "weight"][: len(across)]
    source, target = ends
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    others = [at for at in range(len(across)) if at not in (source, target)]
    rows = [
        (row[source], row[target], {across[at]: row[at] for at in others if row[at] is not None})
        for row in cells
    ]
    return _links(rows, name)
