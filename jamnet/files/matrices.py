"""Reads a table as a matrix: bare, or with labels above, at the side, or both."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from channel.errors import InputError

from . import columns
from .cells import Line
from .columns import Layout
from .matrix_kinds import (
    Entries,
    from_matrix,
    has_usual_diagonal,
    incidence_cause,
    is_incidence,
    is_symmetric,
)
from .parsed_graph import ParsedGraph
from .readings import FORMAT, Grade, Reading, refusal
from .tables import Table, is_fraction, node_name, to_number

_FLAG = f"{FORMAT} matrix"
_BARE, _BOTH = "a matrix", "a matrix with labels"
_TOTALS = {"total", "totals", "sum", "all", "grandtotal", "degree"}
_GAP = re.compile(  # what people write for "no link"
    r"[-+−]?(inf|infty|infinity|∞|nan)|#?n/?a|<na>|null|none|nil|missing|[-–—−_.?*]+", re.IGNORECASE
)


class _Matrix(NamedTuple):
    """One way to divide a table into labels and entries."""

    what: str
    across: list[str]
    down: list[str]
    body: list[Line]
    skip: int  # cells before a row's entries


def readings(table: Table, insist: bool) -> list[Reading]:
    """The table as a matrix, in each way that fits. ``insist``: the user said it is one."""
    lines = columns.without_titles(table)
    if len(lines) < len(table.lines):  # labels above sparse rows may look like a title
        above = table.lines[-len(lines) - 1]
        if not above.cells[0] or set(above.cells[1:]) >= {line.cells[0] for line in lines}:
            lines = [above, *lines]
    if lines[0].cells == [str(size := len(lines) - 1)] * 2 and table.width == size > 2:
        lines = lines[1:]  # its shape
    if not insist and _is_incidence(lines):
        return [refusal(Grade.STRIKING, "an incidence matrix", "", incidence_cause(table.path))]
    if gap := _gap_in_square(lines):
        return [refusal(Grade.STRIKING, _BARE, _FLAG, _no_number(table, *gap))]
    found = [_graded(table, lines, matrix) for matrix in _candidates(lines)]
    if not any(reading.grade > Grade.ODD for reading in found):
        found += _near_misses(table, lines, insist and not found)
    return found


def _is_incidence(lines: list[Line]) -> bool:
    rows = [line.cells for line in lines]
    if not rows[0][0]:  # the corner between labels
        if any(row[0] in rows[0] and not row[0].isdecimal() for row in rows[1:]):
            return False
        rows = [row[1:] for row in rows[1:]]
    return is_incidence(rows, cache(_entry))


def _gap_in_square(lines: list[Line]) -> tuple[Line, str] | None:
    """The first word in a bare matrix that has words, such as inf, where there is no link."""
    size = len(lines)
    if size < 2 or max(len(line.cells) for line in lines) != size:
        return None
    words = {c for c in {c for line in lines for c in line.cells} if c and _entry(c) is None}
    known = all(map(_GAP.fullmatch, words))
    full = size > 2 and all(len(line.cells) == size for line in lines)
    if not words or not (known or (full and len(words) == 1)):
        return None
    rows = [line.cells + [""] * (size - len(line.cells)) for line in lines]
    gaps = [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell in words]
    if rows[0][0] != rows[1][1] and gaps[0] == (0, 0):
        del gaps[0]  # it may be the corner between labels
    if not gaps:
        return None
    hollow = not any(_entry(row[i]) for i, row in enumerate(rows))
    mirrored = all(rows[j][i] in words for i, j in gaps)
    as_node = size > 2 and any(j < 2 for _, j in gaps)
    if (hollow and mirrored) or (known and (as_node or (hollow and size > 2))):
        return lines[gaps[0][0]], rows[gaps[0][0]][gaps[0][1]]
    return None


def _no_number(table: Table, line: Line, cell: str) -> str:
    advice = "; write 0 where there is no link" if _GAP.fullmatch(cell) else ""
    return f"{table.where(line)}: the entry {cell!r} is not a finite number{advice}"


def _candidates(lines: list[Line]) -> Iterator[_Matrix]:
    size, top, widths = len(lines), lines[0].cells, {len(line.cells) for line in lines}
    if size < 2 or max(widths) < size - 2:
        return
    side = [node_name(line.cells[0]) for line in lines]
    labels = [node_name(cell) for cell in top]
    words = sum(_entry(cell) is None for cell in top)
    if widths == {size} and (not words or (words == 1 and size > 3 and not _has_corner(top))):
        numbers = [str(i) for i in range(size)]
        yield _Matrix(_BARE, numbers, numbers, lines, 0)
    if widths == {size - 1} and size > 2 and all(top):
        yield _Matrix("a matrix under a row of labels", labels, labels, lines[1:], 0)
    if widths == {size + 1} and all(side):
        yield _Matrix("a matrix after a column of labels", side, side, lines, 1)
    if not any(line.cells[1:] for line in lines[1:]):
        return
    if size > 2 and (len(top) == size or (len(top) == size - 1 and size in widths)):
        across, down = labels[1 - size :], side[1:]
        if len(folded := {name.casefold(): name for name in down}) == size - 1:
            across = [folded.get(name.casefold(), name) for name in across]
        cornered = not top[0] or (len(top) < size and widths == {size - 1, size})
        if sorted(across) != sorted(down) and cornered:
            if _is_numbering(down) and not (_is_numbering(across) and across[0].isdecimal()):
                down = across if not set(across) & set(down) else down
            elif _is_numbering(across) and not set(across) & set(down):
                across = down
        if sorted(across) == sorted(down):
            yield _Matrix(_BOTH, across, down, lines[1:], 1)


def _has_corner(top: list[str]) -> bool:
    """Whether a row is a corner and then labels, and not entries of which the first is spoilt."""
    if to_number(top[0]) is not None or top[0].lower() in columns.BLANKS[1:]:
        return False
    if any(to_number(label) is None for label in top[1:]):
        return True
    return len(set(top)) == len(top) and len(set(map(is_fraction, top[1:]))) < 2


def _is_numbering(labels: list[str]) -> bool:
    """Whether these are the labels that pandas, R or MATLAB give unasked."""
    bare = [re.sub(r"^(V|X|Var)(?=\d)", "", label) for label in labels]
    return any(bare == [str(i + first) for i in range(len(bare))] for first in (0, 1))


def _is_by_pandas(lines: list[Line]) -> bool:
    """Whether the labels only number two or three columns, which may hold links just as well."""
    numbered = all(line.cells[0].isdecimal() for line in lines[1:])
    return numbered and lines[0].cells in (["", "0", "1"], ["", "0", "1", "2"])


def _graded(table: Table, lines: list[Line], matrix: _Matrix) -> Reading:
    top = lines[0].cells
    matching = {line.cells[0].casefold() for line in matrix.body} <= set(map(str.casefold, top))
    cornered = len(top) < len(lines) or _has_corner(top)
    declared = matrix.what == _BOTH and matching and cornered and not _is_by_pandas(lines)
    try:
        entries = _entries(table, matrix)
    except InputError as error:
        cells = Counter(cell for line in matrix.body for cell in line.cells[matrix.skip :])
        faults = sum(count for cell, count in cells.items() if cell and _entry(cell) is None)
        mostly = len(matrix.down) > 3 and 0 < 10 * faults <= cells.total() and "0" in cells
        sure = mostly or (declared and (len(matrix.down) > 2 or not top[0]))
        grade = Grade.USUAL if sure else Grade.REMOTE
        if (declared or matrix.what not in (_BARE, _BOTH)) and _is_striking_with_gaps(
            table, matrix
        ):
            grade = Grade.STRIKING
        return refusal(grade, matrix.what, _FLAG, str(error))
    grade = _grade(lines, matrix, entries)
    if declared and (grade > Grade.ODD or len(matrix.down) > 2 or not top[0]):
        grade = Grade.DECLARED
    elif matrix.what == _BOTH and not cornered and _entry(top[0]) is None:
        grade = Grade.REMOTE
    elif matrix.what == _BOTH and not cornered:  # the corner may be the first number of a list
        grade = min(
            grade, Grade.USUAL if {len(x.cells) for x in lines} == {len(top)} else Grade.REMOTE
        )
    words = [name for name in matrix.down if _entry(name) is None]
    if words and all(map(_GAP.fullmatch, words)):  # among numbers, these are no labels
        line = next((line for line in lines if words[0] in line.cells), lines[0])
        return refusal(grade, matrix.what, _FLAG, _no_number(table, line, words[0]))
    needs_notice = grade < Grade.STRIKING or (matrix.what == _BOTH and not matching)
    return Reading(
        grade, matrix.what, _FLAG, partial(_to_graph, table, lines, matrix, entries), needs_notice
    )


def _is_striking_with_gaps(table: Table, matrix: _Matrix) -> bool:
    """Whether its diagonal is empty, once the words for "no link" are taken for 0."""
    body = [
        line._replace(cells=["0" if _GAP.fullmatch(cell) else cell for cell in line.cells])
        for line in matrix.body
    ]
    try:
        entries = _entries(table, matrix._replace(body=body))
    except InputError:
        return False
    return all(i != j for i, j in entries) and (len(matrix.down) > 2 or is_symmetric(entries))


def _grade(lines: list[Line], matrix: _Matrix, entries: Entries) -> Grade:
    """Grade the entries. A small matrix needs a clearer pattern, as it may also be a list."""
    size, values = len(matrix.down), set(entries.values())
    symmetric, usual = is_symmetric(entries), has_usual_diagonal(entries, size)
    level = len({entries.get((i, i)) for i in range(size)}) == 1
    numbered = all(map(str.isdecimal, matrix.down))
    if size == 2:
        no_list = matrix.what == _BOTH or not numbered or any(value % 1 for value in values)
        striking = (usual and (symmetric or len(entries) == 1)) or (level and symmetric and no_list)
        return Grade.STRIKING if striking else Grade.REMOTE
    if matrix.what == _BARE and size > 3 and not symmetric:
        if sorted(lines[0].cells[1:]) == sorted({line.cells[0] for line in lines[1:]}):
            return Grade.ODD  # its first row and column may be labels
    if usual or values <= {1} or symmetric + level + (size > 3) > 1:
        return Grade.STRIKING
    if size == 3:
        return Grade.ODD if symmetric and matrix.what == _BARE else Grade.REMOTE
    if matrix.what in (_BARE, _BOTH) or not numbered:
        ends = {(row.cells[0], row.cells[1]) for row in lines if len(set(row.cells[:2])) == 2}
        no_list = len(ends) < len(lines) or any(is_fraction(end) for pair in ends for end in pair)
        return Grade.USUAL if no_list else Grade.ODD
    return Grade.REMOTE


def _entries(table: Table, matrix: _Matrix) -> Entries:
    if len(index := {name: i for i, name in enumerate(matrix.down)}) < len(matrix.down):
        twice = next(name for name in matrix.down if matrix.down.count(name) > 1)
        raise InputError(f"{table.path}: two nodes of the matrix have the name {twice!r}")
    across, entries, values = [index[name] for name in matrix.across], {}, {"": 0.0}
    for i, line in enumerate(matrix.body):
        if len(line.cells) - matrix.skip > len(across):
            raise InputError(f"{table.where(line)} has more entries than the matrix has nodes")
        for j, cell in zip(across, line.cells[matrix.skip :], strict=False):
            if (value := values.get(cell)) is None:
                if (value := _entry(cell)) is None:
                    raise InputError(_no_number(table, line, cell))
                values[cell] = value
            if value:
                entries[i, j] = value
    return entries


def _entry(cell: str) -> float | None:
    if cell.lower() in ("true", "false"):
        return float(cell.lower() == "true")
    top, slash, bottom = cell.partition("/")
    value, divisor = to_number(top), to_number(bottom) if slash else 1
    if value is None or not divisor or not abs(value := value / divisor) < 1e300:
        return None
    return float(value)


def _to_graph(table: Table, lines: list[Line], matrix: _Matrix, entries: Entries) -> ParsedGraph:
    columns.mention_titles(table, Layout({}, None, table.lines[: -len(lines)], lines))
    last = len(matrix.down) - 1
    if columns.plain(matrix.down[last]) in _TOTALS and last > 1:
        total = sum(entry for (i, j), entry in entries.items() if j == 0 and i != last)
        if abs(total - entries.get((last, 0), 0)) <= 1e-6 * abs(total):
            raise InputError(
                f"{table.where(matrix.body[last])}: {matrix.down[last]!r} holds sums, and is no "
                "node; delete its row and its column"
            )
    return from_matrix(matrix.down, entries, table.path)


def _near_misses(table: Table, lines: list[Line], insist: bool) -> Iterator[Reading]:
    """Refusals for a matrix with a flaw, which would otherwise be read as a list of links."""
    top, size = lines[0].cells, len(lines)
    titled = _has_corner(top) and not _is_by_pandas(lines)
    if size > 2 and len(top) > 2 and (titled or insist):
        across = top if len(top) < max(len(line.cells) for line in lines) and top[0] else top[1:]
        down = {line.cells[0].casefold(): line for line in lines[1:]}
        above = {label.casefold() for label in across}
        odd = [(lines[0], label, "column") for label in across if label.casefold() not in down]
        odd += [(line, line.cells[0], "row") for name, line in down.items() if name not in above]
        numeric = all(not c or to_number(c) is not None for row in lines[1:] for c in row.cells[1:])
        if odd and numeric and len(above & down.keys()) >= max(2, len(odd)):
            line = odd[0][0]
            each = ", and ".join(f"only a {kind} is labelled {n!r}" for _, n, kind in odd[:2])
            cause = f"{table.where(line)}: {each}; a matrix needs the same labels on both"
            yield refusal(Grade.STRIKING, _BOTH, _FLAG, cause)
            return
    rows, width = [line.cells for line in lines[:1000]], table.width
    binary = (
        min(width, size + 1) > 2 and width + size > 5 and {c for r in rows for c in r} <= {"0", "1"}
    )
    diagonal = [row[i] for i, row in enumerate(rows[:width]) if i < len(row)]
    hollow = len(diagonal) > 3 and all(to_number(cell) == 0 for cell in diagonal)
    cut = 2 < size < width and _begins_symmetric(rows)
    if insist or binary or cut or (hollow and size <= 2 * width):
        line = next((line for line in lines if len(line.cells) != size), lines[0])
        cause = (
            f"{table.where(line)} has {len(line.cells)} cells, but a matrix with {size} rows "
            f"needs {size} numbers in each"
        )
        if len(line.cells) != size or insist:
            yield refusal(Grade.USUAL, _BARE, _FLAG, cause)


def _begins_symmetric(rows: list[list[str]]) -> bool:
    """Whether these are the first rows of a symmetric adjacency matrix or Laplacian."""
    if not rows[0][0] or any(len(row) < len(rows) for row in rows):
        return False
    hollow = all(_entry(row[i]) == 0 for i, row in enumerate(rows))
    mirrored = all(rows[i][j] == rows[j][i] for i in range(len(rows)) for j in range(i))
    return mirrored and (hollow or any(cell[:1] == "-" for row in rows for cell in row[:2]))
