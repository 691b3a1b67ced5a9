"""Reads one sheet of an .xlsx workbook, through openpyxl. Formulas and macros are never run."""

import io
import re
import unicodedata
import zipfile
from bisect import bisect_left, bisect_right
from contextlib import closing
from typing import Any, TypeAlias

from channel.errors import InputError
from channel.notices import notice, some

from .cells import COMMENT, Line
from .compression import check_unpacked
from .sheet_errors import NOT_CALCULATED, RECALCULATE, is_error
from .sheet_outline import Outline, Place, outline_of
from .tables import Table, cell_text, to_number
from .text import FilePath

Cells: TypeAlias = dict[int, dict[int, str]]  # the filled ones, by row and column from 1

# What a program that cannot calculate leaves in the workbook. Excel removes it on saving.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")


def read_sheet(data: bytes, path: FilePath, name: str | None) -> Table:
    """The sheet of that name, or else the first. Empty columns at its left are not counted."""
    from openpyxl.reader.excel import ExcelReader

    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        check_unpacked(sum(entry.file_size for entry in packed.infolist()), path)
        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        with closing(reader.wb) as book:
            title = _chosen(book.worksheets, name, path)
            where = f"{path}:{title}"
            parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
            with packed.open(parts[title]) as xml:
                outline = outline_of(xml)
            cells = _filled_cells(book[title], outline)
        is_calculated = not _NEVER_CALCULATED.search(packed.read("xl/workbook.xml"))
    _mark_placeholders(cells, outline, is_calculated, where)
    _fill_merged(cells, outline)
    return _table(cells, where)


def _chosen(sheets: list[Any], name: str | None, path: FilePath) -> str:
    titles: list[str] = [sheet.title for sheet in sheets]
    if name is None:
        shown: list[str] = [s.title for s in sheets if s.sheet_state == "visible"] or titles
        if len(shown) > 1:
            notice(f"{path}: its first sheet, {shown[0]!r}, was read; {path}:SHEET chooses another")
        return shown[0]
    for title in titles:
        if title.casefold() == name.casefold():
            return title
    raise InputError(f"{path} has no sheet {name!r}; it has {some(list(map(repr, titles)), 20)}")


def _filled_cells(sheet: Any, outline: Outline) -> Cells:
    """Each cell's text. A formula counts with its saved value."""
    cells: Cells = {}
    if not outline.filled:
        return cells
    height = max(outline.filled)
    width = max(map(max, outline.filled.values()))
    rows = sheet.iter_rows(min_row=1, max_row=height, min_col=1, max_col=width, values_only=True)
    for number, row in enumerate(rows, 1):
        for column in outline.filled.get(number, ()):
            text = cell_text(row[column - 1]).replace("\u00a0", " ").strip()
            if (number, column) in outline.errors and not is_error(text):
                text = "#ERROR!"
            if text:
                cells.setdefault(number, {})[column] = unicodedata.normalize("NFC", text)
    return cells


def _mark_placeholders(cells: Cells, outline: Outline, is_calculated: bool, where: str) -> None:
    """Find the formulas that a program wrote without their values. They hold 0, or no text."""
    for place in outline.unsaved:
        raise InputError(
            f"{where}: the formula in {_name(place)} has no saved value; {RECALCULATE}"
        )
    if is_calculated:
        return
    zeros = [(row, at) for row, at in outline.formulas if cells.get(row, {}).get(at, "0") == "0"]
    if len(zeros) == len(outline.formulas):
        for row, column in zeros:
            cells.setdefault(row, {})[column] = NOT_CALCULATED
    elif zeros:  # the program gave values, but perhaps not for these
        notice(
            f"{where}: 0 or nothing was taken for the formula in {some(list(map(_name, zeros)))}, "
            f"though the workbook was never calculated; to be sure, {RECALCULATE}"
        )


def _name(place: Place) -> str:
    from openpyxl.utils import get_column_letter

    row, column = place
    return f"{get_column_letter(column)}{row}"


def _fill_merged(cells: Cells, outline: Outline) -> None:
    """Give a merged cell's value to each of its rows that holds anything.

    A number also goes to each of its columns. Text does not, so that a title stays one cell.
    """
    numbers = sorted(cells)
    width = max(map(max, cells.values()), default=0)
    for left, top, right, bottom in outline.merged:
        text = cells.get(top, {}).get(left, "")
        if not text or COMMENT.match(text):
            continue
        last = left if to_number(text) is None else min(right, width)
        for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            cells[number] |= dict.fromkeys(range(left, last + 1), text)


def _table(cells: Cells, where: str) -> Table:
    rows: Cells = {}
    comments = []
    for number, row in sorted(cells.items()):
        text = row[max(row)]
        if len(row) == 1 and COMMENT.match(text):
            comments.append((number, text))
        else:
            rows[number] = row
    first = min(map(min, rows.values()), default=1)
    lines = [
        Line(number, [row.get(column, "") for column in range(first, max(row) + 1)])
        for number, row in rows.items()
    ]
    return Table(where, "\t", lines, "sheet", comments)
