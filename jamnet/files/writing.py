"""Writes data for other programs: CSV in which users' text stays text, and strict JSON."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

# A spreadsheet runs a cell that begins like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;|\s#%]|^//')


class Numeral(str):
    """A number as text, to keep all its digits. It may begin with a minus sign."""

    __slots__ = ()


def escape(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell, 1) else cell


def csv_line(values: Iterable[object]) -> str:
    return ",".join(map(_cell, values)) + "\n"


def _cell(value: object) -> str:
    if type(value) is not str:
        return "" if value is None else str(value)
    text = escape(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="", errors="backslashreplace") as file:
        file.write(csv_line(header))
        file.writelines(map(csv_line, rows))


def csv_rows(data: bytes) -> Iterator[list[str]]:
    """The rows of a file that ``write_csv`` wrote, header first."""
    for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")):
        if row:
            yield [unescape(cell) for cell in row]


def strict(value: Any) -> Any:
    """The same data as strict JSON holds it: lists for tuples, and null for infinity."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    return [strict(item) for item in value] if isinstance(value, list | tuple) else value
