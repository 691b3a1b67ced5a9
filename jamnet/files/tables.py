"""A table's rows of cells, and the names and numbers in them."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import attrs
import numpy as np

from channel.errors import InputError

from .cells import Line, split
from .sheet_errors import error_in, is_error
from .text import FilePath

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '\u00a0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_RATIO = re.compile(r"-?\d{1,400}/[1-9]\d{0,400}", re.ASCII)
_BY_NUMPY = re.compile(r"\d\.\d{18}e\+[01]\d", re.ASCII)
_INFINITY = ("inf", "+inf", "infinity", "∞")


@attrs.frozen
class Table:
    """A file's rows of cells, still as text."""

    path: FilePath
    delimiter: str
    lines: list[Line]
    origin: Literal["text", "saved", "sheet", "array"] = "text"  # an array has no header
    comments: Sequence[tuple[int, str]] = ()

    @property
    def verbatim(self) -> bool:
        """Whether a saved run wrote it, so that it has one header and no cell is tidied."""
        return self.origin == "saved"

    @property
    def width(self) -> int:
        """The commonest number of cells; of several, the largest."""
        counts = Counter(len(line.cells) for line in self.lines[:1000])
        return max(counts, key=lambda width: (counts[width], width), default=0)

    def where(self, line: Line) -> str:
        noun = "line" if self.origin in ("text", "saved") else "row"
        return f"{self.path}, {noun} {line.number}" if line.number else f"{self.path}, header"

    def cell(self, line: Line, column: int, what: str) -> str:
        if column >= len(line.cells) or not line.cells[column]:
            shown = self.delimiter.replace("\t", ",").join(line.cells)[:80]
            raise InputError(f"{self.where(line)}: the {what} is missing in {shown!r}")
        if is_error(line.cells[column]):
            raise error_in(self.where(line), what, line.cells[column])
        return line.cells[column]

    def name(self, line: Line, column: int, what: str) -> str:
        return line.cells[column] if self.verbatim else node_name(self.cell(line, column, what))

    def numbers(
        self, lines: list[Line], column: int, what: str, infinite: bool = False
    ) -> list[Decimal | Fraction]:
        """A column of numbers. Its other cells decide whether 1,234 is above or below 1000."""
        cells = [self.cell(line, column, what).replace("−", "-") for line in lines]
        clear = (cell for cell in cells if not _EITHER_WAY.fullmatch(cell))
        marks = {mark for cell in clear if (mark := _decimal_mark(cell))}
        if not marks and (self.delimiter != "," or not any("," in cell for cell in cells)):
            marks = {"," if self.delimiter == ";" and any("," in c for c in cells) else "."}
        values = []
        for line, cell in zip(lines, cells, strict=True):
            if _EITHER_WAY.fullmatch(cell) and marks != {cell[-4]} and marks != {".", ","}:
                raise InputError(
                    f"{self.where(line)}: the {what} {cell!r} could be a decimal or thousands; "
                    f"write it as {cell[:-4]}.{cell[-3:]}0 or {cell[:-4]}{cell[-3:]}"
                )
            value = Fraction(cell) if _RATIO.fullmatch(cell) else to_number(cell)
            if value is None or (value == math.inf and not infinite):
                raise InputError(f"{self.where(line)}: the {what} {cell!r} is not a finite number")
            values.append(value)
        return values


def node_name(cell: str) -> str:
    """numpy writes the node 1 as 1.000000000000000000e+00."""
    return str(int(Decimal(cell))) if len(cell) == 24 and "." in cell and is_whole(cell) else cell


def is_fraction(cell: str) -> bool:
    if cell.isdecimal() or (number := to_number(cell)) is None:
        return False
    return number != number.to_integral_value()


def is_whole(cell: str) -> bool:
    """Whether a cell could number a node."""
    return (cell.isascii() and cell.isdecimal() and len(cell) < 100) or bool(
        _BY_NUMPY.fullmatch(cell) and Decimal(cell) == int(Decimal(cell))
    )


def _decimal_mark(cell: str) -> str:
    mark = max(".,", key=cell.rfind)
    return mark if cell.count(mark) == 1 else ""


def to_number(cell: str) -> Decimal | None:
    cell = cell.replace("−", "-")
    if cell.lower() in _INFINITY:
        return Decimal("inf")
    if not _EITHER_WAY.fullmatch(cell) and (grouped := _GROUPED.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    cell = cell.replace(",", ".")
    return Decimal(cell) if _PLAIN.fullmatch(cell) else None


def cell_text(value: Any) -> str:
    """A number or any other value as a cell. The float 3.0 is "3", as it may name a node."""
    if isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def parse_table(text: str, path: FilePath) -> Table:
    delimiter, lines, comments = split(text, path)
    table = Table(path, delimiter, lines, "text", comments)
    if re.match(r'".*"\n"1"\s', text) and table.lines[1:]:  # R gives its row numbers no title
        header, first = table.lines[:2]
        if len(header.cells) == len(first.cells) - 1:
            header.cells.insert(0, "")
    return table
