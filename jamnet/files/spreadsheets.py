"""Reads one sheet of an .xlsx workbook, through openpyxl. Formulas and macros are never run."""

import io
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from channel.errors import InputError
from channel.notices import notice, some

from .cells import COMMENT, Line
from .compression import check_unpacked
from .tables import Table, cell_text
from .text import FilePath


def read_sheet(data: bytes, path: FilePath, name: str | None) -> Table:
    """The sheet of that name, or else the first. Empty columns at its left are not counted."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        check_unpacked(sum(entry.file_size for entry in packed.infolist()), path)
    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        title = _chosen(values.worksheets, name, path)
        where = f"{path}:{title}"
        rows = list(_rows(values[title], formulas[title], where))
    lines, comments = [], []
    for line in rows:
        if line.filled == 1 and COMMENT.match(line.cells[-1]):
            comments.append((line.number, line.cells[-1]))
        else:
            lines.append(line)
    margin = min((next(i for i, c in enumerate(line.cells) if c) for line in lines), default=0)
    lines = [Line(line.number, line.cells[margin:]) for line in lines]
    return Table(where, "\t", lines, "sheet", comments)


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


def _rows(values: Any, formulas: Any, where: str) -> Iterator[Line]:
    """A formula counts with its saved value. One that a program wrote may have none."""
    values.reset_dimensions()  # some programs declare a size that is too small
    formulas.reset_dimensions()
    for number, (row, typed) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for cell, source in zip(row, typed, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{where}: the formula in {source.coordinate} has no saved value; open the "
                    "file in a spreadsheet program and save it"
                )
        texts = (cell_text(cell.value).replace("\u00a0", " ").strip() for cell in row)
        if any(cells := [unicodedata.normalize("NFC", text) for text in texts]):
            yield Line.trimmed(number, cells)
