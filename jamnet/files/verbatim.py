"""Reads a saved run's own tables, when they are given as input, without tidying any cell.

Other tables are tidied: padding is stripped, accents are normalised and repeated headers dropped.
In a saved run that would change nodes' names.
"""

import csv
import io
import json
import os
import re
from contextlib import suppress
from pathlib import Path

from .text import FilePath
from .writing import unescape

_TABLES = re.compile(r"(graph|x0|jamming|schedule|absent|absences|budgets|positions)(-\d+)?\.csv")


def saved_rows(data: bytes, path: FilePath) -> list[tuple[int, list[str]]] | None:
    """The rows with their line numbers. None unless a summary beside the file has its nodes."""
    path = Path(os.path.expanduser(path))
    if not _TABLES.fullmatch(path.name):
        return None
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError, csv.Error):
        nodes = json.loads(path.with_name("summary.json").read_bytes())["x_final"]
        reader = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
        rows = [(reader.line_num, list(map(unescape, row))) for row in reader if row]
        header = rows[0][1]
        names = 1 if header[0] == "node" else 2
        if header[:names] in (["node"], ["source", "target"]) and all(
            len(row) == len(header)
            and (row[:2] == ["", ""] or all(name in nodes for name in row[:names]))
            for _, row in rows[1:]
        ):
            return rows
    return None
