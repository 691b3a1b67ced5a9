"""A saved table as a spreadsheet may have saved it again, and whether it still says the same."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import TypeAlias

from ..files.text import decode
from ..files.writing import unescape

Rows: TypeAlias = list[list[str]]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+([eE][-+]?\d+)?")
_NAMES = {"source", "target", "node", "sender", "receiver"}  # columns whose cells are only text
FIFTEEN_DIGITS = 2e-14  # the share of a number that they may lose
_SHOWN_DIGITS = Decimal("1e-5")  # some spreadsheets save only as many as they show


def rows_of(data: bytes, name: str) -> Rows:
    """The header and the rows, with decimal points."""
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = decode(data, name)
    text = re.sub(r"\Asep=.\r?\n", "", text)
    first = re.match(r'"?\w+"?([,;\t])', text)  # every header begins with a plain word
    separator = first[1] if first else ","
    cells = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    header, *rows = (row for row in cells if any(row))
    while header and not header[-1] and not any(any(row[len(header) - 1 :]) for row in rows):
        header.pop()
    width = len(header)
    has_commas = separator != "," or '"' in text
    numeric = [i for i, title in enumerate(header) if has_commas and title not in _NAMES]
    for row in rows:
        if len(row) != width and not any(row[width:]):
            row[:] = (row + [""] * width)[:width]
        for i in numeric:
            if _DECIMAL_COMMA.fullmatch(row[i]):
                row[i] = row[i].replace(",", ".")
    table = [header, *rows]
    return [list(map(unescape, row)) for row in table] if "'" in text else table


def difference(found: Rows, original: Rows) -> str:
    """The first thing that is not as it was, or "". Rows may be sorted, and columns added."""
    titles, columns = list(found[0]), []
    for title in original[0]:
        column = next((i for i, cell in enumerate(titles) if is_same(cell, title)), None)
        if column is None:
            return f"it has no column {title!r}"
        titles[column] = "\0"  # a node may be named like another column
        columns.append(column)
    if len(found) != len(original):
        return f"it has {len(found) - 1:,} rows, but had {len(original) - 1:,}"
    rows = [[row[i] for i in columns] for row in found[1:]]
    cause = next(_changes(original[0], rows, original[1:]), "")
    in_order = (sorted(table, key=_place) for table in (rows, original[1:]))
    return cause if cause and next(_changes(original[0], *in_order), "") else ""


def _changes(header: list[str], rows: Rows, originals: Rows) -> Iterator[str]:
    for number, row, original in zip(itertools.count(2), rows, originals):
        if row != original:
            for title, cell, was in zip(header, row, original, strict=True):
                if not is_same(cell, was):
                    yield f"in row {number}, {title} is {cell!r}, but was {was!r}"


def _place(row: list[str]) -> list[tuple[float, str]]:
    return [(float(cell), "") if _NUMBER.fullmatch(cell) else (0, _plain(cell)) for cell in row]


def _plain(cell: str) -> str:
    if cell.lower() in ("true", "false", "inf"):
        return cell.lower()
    return cell.replace("\r\n", "\n").replace("\r", "\n").removeprefix("'")


def is_same(cell: str, original: str) -> bool:
    """Whether the cell is the original, at most with fewer digits."""
    if cell == original:
        return True
    if not (_NUMBER.fullmatch(cell) and _NUMBER.fullmatch(original)):
        return _plain(cell) == _plain(original)
    found, was = Decimal(cell), Decimal(original)
    half_a_digit = Decimal(5).scaleb(int(found.as_tuple().exponent) - 1)
    rounding = min(half_a_digit, _SHOWN_DIGITS * abs(was))
    return abs(found - was) <= max(rounding, Decimal(FIFTEEN_DIGITS) * abs(was))
