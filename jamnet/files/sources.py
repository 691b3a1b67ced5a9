"""Gets a ``Table`` from wherever a user keeps one: text, a spreadsheet, an array, or pandas."""

import json
import os
import re
from contextlib import suppress
from typing import Any

import numpy as np

from channel.errors import InputError

from . import arrays, formats, spreadsheets, typed_matrices
from .cells import Line
from .compression import check_unpacked
from .link_index import mention_unused_index, with_links_as_columns
from .tables import Table, cell_text, parse_table
from .text import FilePath, decode, read_bytes
from .verbatim import saved_rows

_WITH_PART = re.compile(r"(.+?\.(?:mat|m|npz|xlsx|xlsm|json)(?:\.(?:gz|bz2|xz))?):(.+)", re.I)


def split_part(path: FilePath) -> tuple[FilePath, str | None]:
    """From FILE:PART, the file and the name of a variable, sheet or key in it."""
    found = _WITH_PART.fullmatch(str(path))
    if found and not os.path.exists(os.path.expanduser(path)):
        return found[1], found[2]
    return path, None


def is_frame(given: Any) -> bool:
    """Whether this is a pandas table. pandas itself need not be installed."""
    return hasattr(given, "columns") and hasattr(given, "iloc")


def read_table(source: Any, name: str) -> Table:
    """The table in a file or a pandas table. ``name`` says in messages what it is for."""
    if is_frame(source):
        return from_frame(source, name)
    path, part = split_part(source)
    if rows := saved_rows(data := read_bytes(path), path):
        return Table(path, ",", [Line(*row) for row in rows], "saved")
    if kind := formats.of_bytes(data, path):
        with formats.naming_damage(path, kind):
            if kind == "xlsx":
                return spreadsheets.read_sheet(data, path, part)
            return from_numbers(arrays.load(data, path, kind, part, network=False), source)
    text = decode(data, path)
    kind = formats.of_content(text, path)
    if kind == "typed" and formats.suffix_of(path) == ".m":
        return typed_matrices.to_table(text, path, part, network=False)
    with suppress(ValueError, RecursionError):
        kind = "json" if isinstance(json.loads(text), list | dict) else kind
    if kind in ("json", "graphml", "gexf", "gml", "pajek", "mtx"):
        raise InputError(
            f"{path} is in the {formats.title(kind)} format, but the {name} must be a table; "
            "save it as CSV"
        )
    if part is not None:
        raise InputError(f"{path} is a plain table, so it has no part {part!r}")
    return parse_table(text, path)


def from_frame(frame: Any, name: str) -> Table:
    """A pandas table's columns, after its index if that has a name or holds links."""
    is_untitled = list(frame.columns) == list(range(frame.shape[1]))
    if frame.index.nlevels == 1 or None in frame.index.names:
        frame = with_links_as_columns(frame, f"the {name}")
    if any(title is not None and title not in frame.columns for title in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
        is_untitled = False
    mention_unused_index(frame, f"the {name}")
    lines = [] if is_untitled else [Line(0, list(map(str, frame.columns)))]
    columns = [
        ["" if gap else cell_text(value) for value, gap in zip(c.array, c.isna(), strict=True)]
        for _, c in frame.items()
    ]
    rows = enumerate(zip(*columns, strict=True), 1)
    lines += [Line.trimmed(number, list(row)) for number, row in rows if any(row)]
    return Table(f"the {name}", "\t", lines, "sheet")


def from_numbers(array: Any, path: FilePath) -> Table:
    """An array's rows. A vector is one row, and a structured array has a header."""
    if hasattr(array, "toarray"):
        check_unpacked(8 * array.shape[0] * array.shape[1], path)
        array = array.toarray()
    titles = list(array.dtype.names or ())
    if array.ndim > 2 - bool(titles):
        raise InputError(f"{path} has the shape {array.shape}, but a table has rows and columns")
    rows = enumerate(np.atleast_1d(array) if titles else np.atleast_2d(array), 1)
    lines = [Line(number, list(map(cell_text, row))) for number, row in rows if len(row)]
    if titles:
        lines.insert(0, Line(0, titles))
    return Table(path, "\t", lines, "array" if array.dtype.kind in "biuf" else "sheet")
