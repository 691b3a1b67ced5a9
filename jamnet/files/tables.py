"""From text to rows of cells, and from cells to numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import attrs

from channel.errors import InputError

from .text import FilePath, decode, notice, read_bytes
from .verbatim import saved_rows
from .writing import unescape

_COMMENT = re.compile(r"\s*(#|%|//)")
# A remark after the data, or the attributes that networkx writes after an edge.
_TAIL = re.compile(r"\s#(\s[^\"]*)?$|\s\{('.*)?\}\s*$")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '\u00a0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_RATIO = re.compile(r"-?\d{1,400}/[1-9]\d{0,400}", re.ASCII)
_BY_NUMPY = re.compile(r"\d\.\d{18}e\+[01]\d", re.ASCII)
_INFINITY = ("inf", "+inf", "infinity", "∞")


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@attrs.frozen
class Table:
    path: FilePath
    delimiter: str
    lines: list[Line]
    verbatim: bool = False  # as a saved run has it: one header, and each cell is what it says

    @property
    def width(self) -> int:
        """The commonest number of cells; of several, the largest."""
        counts = Counter(len(line.cells) for line in self.lines[:1000])
        return max(counts, key=lambda width: (counts[width], width), default=0)

    def where(self, line: Line) -> str:
        return f"{self.path}, line {line.number}"

    def cell(self, line: Line, column: int, what: str) -> str:
        if column >= len(line.cells) or not line.cells[column]:
            shown = self.delimiter.join(line.cells)[:80]
            raise InputError(f"{self.where(line)}: the {what} is missing in {shown!r}")
        return line.cells[column]

    def name(self, line: Line, column: int, what: str) -> str:
        """A node's name. numpy writes the node 1 as 1.000000000000000000e+00."""
        if self.verbatim:
            return line.cells[column]
        cell = self.cell(line, column, what)
        return (
            str(int(Decimal(cell))) if len(cell) == 24 and is_whole(cell) and "." in cell else cell
        )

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


def read_table(path: FilePath) -> Table:
    return table_in(read_bytes(path), path)


def table_in(data: bytes, path: FilePath) -> Table:
    if rows := saved_rows(data, path):
        return Table(path, ",", [Line(*row) for row in rows], verbatim=True)
    return parse_table(decode(data, path), path)


def parse_table(text: str, path: FilePath) -> Table:
    """Split into cells. Comments, blank rows, padding and empty cells at a row's end are gone."""
    kept: list[tuple[int, str]] = []
    comments: list[tuple[int, str]] = []
    delimiter = ""
    for number, line in enumerate(text.split("\n"), 1):
        if not kept and re.fullmatch(r'"?sep=."?', line, re.IGNORECASE):
            delimiter = line.strip('"')[-1]
        elif _COMMENT.match(line):
            comments.append((number, line))
        elif line.strip():
            kept.append((number, _TAIL.sub("", line) if "#" in line or "{" in line else line))
    delimiter = delimiter or _delimiter([line for _, line in kept[:100] + kept[100:][-100:]])
    table = Table(path, delimiter, list(_split(kept, delimiter, path)))
    width = table.width
    for number, line in comments:
        if table.lines and number > table.lines[0].number and re.match(r"[#%]\d", line):
            if len(line.split(delimiter)) == width:
                notice(f"{path}, line {number} was taken for a comment; quote a name with # or %")
            break
    return table


def _delimiter(sample: list[str]) -> str:
    """The first that divides most rows. Commas come last because they may be decimal."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in sample]
    for delimiter in "\t;|,":
        divided = sum(delimiter in line for line in bare)
        if 2 * divided > len(bare) or (divided and delimiter in bare[-1] and len(bare) < 5):
            return delimiter
    return " "


def _split(lines: list[tuple[int, str]], delimiter: str, path: FilePath) -> Iterator[Line]:
    texts: Iterable[str] = (line + "\n" for _, line in lines)
    if delimiter == " ":
        texts = (line.replace("\t", " ").replace("\u00a0", " ").strip() + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            first, done = done, reader.line_num
            if done == len(lines) and row and row[-1].endswith("\n"):
                raise InputError(f"{path}, line {lines[first][0]}: a quote is never closed")
            cells = [unescape(cell.replace("\u00a0", " ").strip().strip("\u200b")) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Line(lines[first][0], cells)
    except csv.Error as error:
        raise InputError(f"{path}, line {lines[done][0]}: {error}") from None
