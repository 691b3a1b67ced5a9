"""Reads a table as a matrix: bare, or with labels above, at the side, or both."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache, partial
from typing import NamedTuple

import attrs

from channel.errors import InputError

from . import columns
from .cells import Line
from .matrix_kinds import Entries, check_incidence, from_matrix, has_usual_diagonal, is_symmetric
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
    if not insist:
        check_incidence(_without_labels(lines), cache(_entry), table.path)
    matrices = list(_candidates(lines))
    if insist and any(_entry(c) is None and not _GAP.fullmatch(c) for c in lines[0].cells[1:]):
        matrices = [matrix for matrix in matrices if matrix.what != _BARE]  # those are labels
    found = [_graded(table, lines, matrix) for matrix in matrices]
    if not any(reading.grade > Grade.ODD for reading in found):
        found += _near_misses(table, lines, insist and not found)
    return found


def _without_labels(lines: list[Line]) -> list[list[str]]:
    """The cells, without labels that name other things above than at the side."""
    top, *rest = rows = [line.cells for line in lines]
    if top[0] or any(row[0] in top and not row[0].isdecimal() for row in rest):
        return rows
    return [row[1:] for row in rest]


def _candidates(lines: list[Line]) -> Iterator[_Matrix]:
    size, top, widths = len(lines), lines[0].cells, {len(line.cells) for line in lines}
    if size < 2 or max(widths) < size - 2:
        return
    side = [node_name(line.cells[0]) for line in lines]
    labels = [node_name(cell) for cell in top]
    if widths == {size} and not _has_corner(lines):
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


def _has_corner(lines: list[Line]) -> bool:
    """Whether the top is a corner and labels, and not entries of which the first is spoilt."""
    corner, *labels = top = lines[0].cells
    if _entry(corner) is not None or corner.lower() in columns.BLANKS[1:]:
        return False
    if any(to_number(label) is None for label in labels):
        return True
    if corner and lines[1:] and corner == lines[1].at(1):  # a word that fills the diagonal
        return False
    return len(set(top)) == len(top) and len(set(map(is_fraction, labels))) < 2


def _is_numbering(labels: list[str]) -> bool:
    """Whether these are the labels that pandas, R or MATLAB give unasked."""
    bare = [re.sub(r"^(V|X|Var)(?=\d)", "", label) for label in labels]
    return any(bare == [str(i + first) for i in range(len(bare))] for first in (0, 1))


def _is_by_pandas(lines: list[Line]) -> bool:
    """Whether the labels only number two or three columns, which may hold links just as well."""
    numbered = all(line.cells[0].isdecimal() for line in lines[1:])
    return numbered and lines[0].cells in (["", "0", "1"], ["", "0", "1", "2"])


def _graded(table: Table, lines: list[Line], matrix: _Matrix) -> Reading:
    """The reading of one division. If it has a flaw, the reading is a refusal that names it."""
    top, size = lines[0].cells, len(matrix.down)
    matching = {line.cells[0].casefold() for line in matrix.body} <= set(map(str.casefold, top))
    cornered = len(top) < len(lines) or _has_corner(lines)
    declared = matrix.what == _BOTH and matching and cornered and not _is_by_pandas(lines)
    least = Grade.USUAL if declared and (size > 2 or not top[0]) else Grade.REMOTE
    if cause := _misfit(table, matrix):
        return refusal(least, matrix.what, _FLAG, cause)
    entries, words = _entries(matrix)
    grade = _grade(lines, matrix, entries)
    if words:
        grade = max(least, _grade_with_words(matrix, grade, words))
    elif least == Grade.USUAL or (declared and grade > Grade.ODD):
        grade = Grade.DECLARED
    if matrix.what == _BOTH and not cornered:  # the corner may be the first number of a list
        full = _entry(top[0]) is not None and all(len(line.cells) == len(top) for line in lines)
        signed = any(label[:1] == "-" for label in matrix.down)
        grade = min(grade, Grade.USUAL if full and not signed else Grade.REMOTE)
    names = [name for name in matrix.down if _entry(name) is None]
    if names and all(map(_GAP.fullmatch, names)):  # among numbers, these are no labels
        words = {names[0]: next((line for line in lines if names[0] in line.cells), lines[0])}
    for word, line in words.items():
        advice = "; write 0 where there is no link" if _GAP.fullmatch(word) else ""
        cause = f"{table.where(line)}: the entry {word!r} is not a finite number{advice}"
        return refusal(grade, matrix.what, _FLAG, cause)
    needs_notice = grade < Grade.STRIKING or (matrix.what == _BOTH and not matching)
    parse = partial(_to_graph, table, lines, matrix, entries)
    return Reading(grade, matrix.what, _FLAG, parse, needs_notice)


def _grade_with_words(matrix: _Matrix, grade: Grade, words: Collection[str]) -> Grade:
    """The grade of a matrix with words in it, from the ``grade`` that it has with 0 for them."""
    size, rows = len(matrix.down), [line.cells[matrix.skip :] for line in matrix.body]
    if all(map(_GAP.fullmatch, words)):  # as links, they would become nodes
        as_node = any(cell in words for row in rows for cell in row[:2])
        return Grade.STRIKING if as_node and matrix.what == _BARE and size > 2 else grade
    few = 10 * sum(cell in words for row in rows for cell in row) <= size**2
    if few and any("0" in row for row in rows):
        return max(grade, Grade.USUAL)
    if size < 3 or len(words) > 1 or any(len(row) != size for row in rows):
        return Grade.REMOTE
    places = {(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell in words}
    hollow = not any(_entry(row[i]) for i, row in enumerate(rows))
    return grade if hollow and places == {(j, i) for i, j in places} else Grade.REMOTE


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


def _misfit(table: Table, matrix: _Matrix) -> str:
    """Why the entries do not fit the labels, if they do not."""
    for name, count in Counter(matrix.down).items():
        if count > 1:
            return f"{table.path}: two nodes of the matrix have the name {name!r}"
    for line in matrix.body:
        if len(line.cells) - matrix.skip > len(matrix.across):
            return f"{table.where(line)} has more entries than the matrix has nodes"
    return ""


def _entries(matrix: _Matrix) -> tuple[Entries, dict[str, Line]]:
    """The entries, and where each cell that is no number first stands. Such cells count as 0."""
    index = {name: i for i, name in enumerate(matrix.down)}
    across, number = [index[name] for name in matrix.across], cache(_entry)
    entries: dict[tuple[int, int], float] = {}
    words: dict[str, Line] = {}
    for i, line in enumerate(matrix.body):
        for j, cell in zip(across, line.cells[matrix.skip :], strict=False):
            if value := number(cell):
                entries[i, j] = value
            elif cell and value is None:
                words.setdefault(cell, line)
    return entries, words


def _entry(cell: str) -> float | None:
    if cell.lower() in ("true", "false"):
        return float(cell.lower() == "true")
    top, slash, bottom = cell.partition("/")
    value, divisor = to_number(top), to_number(bottom) if slash else 1
    if value is None or not divisor or not abs(value := value / divisor) < 1e300:
        return None
    return float(value)


def _to_graph(table: Table, lines: list[Line], matrix: _Matrix, entries: Entries) -> ParsedGraph:
    columns.mention_titles(table, table.lines[: -len(lines)])
    last = len(matrix.down) - 1
    if columns.plain(matrix.down[last]) in _TOTALS and last > 1:
        total = sum(entry for (i, j), entry in entries.items() if j == 0 and i != last)
        if abs(total - entries.get((last, 0), 0)) <= 1e-6 * abs(total):
            raise InputError(
                f"{table.where(matrix.body[last])}: {matrix.down[last]!r} holds sums, and is no "
                "node; delete its row and its column"
            )
    parsed = from_matrix(matrix.down, entries, table.path)
    return attrs.evolve(parsed, numbered=matrix.what == _BARE)


def _near_misses(table: Table, lines: list[Line], insist: bool) -> Iterator[Reading]:
    """Refusals for a matrix with a flaw, which would otherwise be read as a list of links."""
    top, size = lines[0].cells, len(lines)
    titled = _has_corner(lines) and not _is_by_pandas(lines)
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
