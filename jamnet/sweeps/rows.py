"""A run's row, and its line in runs.csv."""

import csv
import io
import math
import zlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from channel.errors import InputError, printable

from ..files.storage import reading
from ..files.writing import csv_line, unescape

# A run's *results* are its values for ``COLUMNS``, and a mapping under "metrics". Its *row* is
# flat, with the point's labels first and each metric under its name. Both have the type ``Row``.
Row: TypeAlias = dict[str, Any]
Labels: TypeAlias = dict[str, Any]  # a point's values by column: numbers and text

COLUMNS: dict[str, type] = {
    "seed": int,
    "stop": str,
    "t_star": float,
    "attempts": int,
    "fingerprint": str,
    "t_end": float,
    "spread": float,
    "delta": float,
    "within_delta": bool,
    "largest_gap": float,
    "mean": float,
    "mean_drift": float,
    "overshoot": float,
    "failed": int,
    "sent": int,
    "clipped_jams": int,
    "clipped_seconds": float,
    "guarantee": str,
    "t_star_bound": float,
    "engine": str,
    "alpha": float,
    "longest_blackout": float,
    "error": str,
    "point": int,
    "sent_by_t_star": int,
    "residual": float,
}
_SINCE = {"sent": 2, "sent_by_t_star": 3, "residual": 3}  # the first format with that column
_CHECKSUM = "checksum"
# Other names that a metric cannot have, because a sweep's table or ``show=`` uses them.
_RESERVED = (_CHECKSUM, "metrics", "runs", "converged", "all")
_COUNTS = (
    "point",
    "seed",
    "stop",
    "fingerprint",
    "attempts",
    "failed",
    "sent",
    "clipped_jams",
    "sent_by_t_star",
)
_KINDS = {int: "a whole number", float: "a number", bool: "True or False"}


def column_of(name: str, varied: Sequence[str] | Labels) -> str:
    """A result's column: its name, or result.NAME if a varied parameter has that name."""
    return f"result.{name}" if name in varied else name


def check_metric_names(metrics: Sequence[str], labels: Labels) -> None:
    for name in metrics:
        if name in (*COLUMNS, *_RESERVED, *row_of(labels, {}, ()), column_of(_CHECKSUM, labels)):
            raise InputError(
                f"a sweep uses the name {name!r} already, so give that metric another name"
            )


def row_of(labels: Labels, results: Row, metrics: Sequence[str]) -> Row:
    own = {column_of(name, labels): results.get(name) for name in COLUMNS}
    return labels | own | {name: results.get("metrics", {}).get(name) for name in metrics}


def text_of(points: Sequence[Labels], runs: Iterable[Row], metrics: Sequence[str]) -> str:
    """The whole text of runs.csv, from these runs' results."""
    first = points[0]
    titles = [*row_of(first, {}, ()), *map(printable, metrics), column_of(_CHECKSUM, first)]
    return csv_line(titles) + "".join(line(points[run["point"]], run, metrics) for run in runs)


def line(labels: Labels, results: Row, metrics: Sequence[str]) -> str:
    """A run's line of runs.csv. It is always one line, so one without an end was cut short."""
    values = [*row_of(labels, results, metrics).values(), _checksum(results)]
    return csv_line(printable(str(v)) if isinstance(v, str | list) else v for v in values)


def _checksum(results: Row, columns: Collection[str] = COLUMNS) -> str:
    """A checksum of the counts and of which cells are filled. A spreadsheet may round the rest."""
    exact = [results.get(name) for name in _COUNTS if name in columns]
    filled = [results.get(name) is not None for name in columns]
    text = ascii([exact, filled, *sorted(results.get("metrics", {}))])
    return f"x{zlib.crc32(text.encode()):08x}"


def refusal(path: Path, number: int, cause: str) -> InputError:
    return InputError(
        f"{path}, line {number}: {cause}; delete that line, and its run is made again"
    )


def read(
    path: Path, points: Sequence[Labels], version: int, metrics: Sequence[str]
) -> dict[int, Row]:
    """Each run's results in a runs.csv, by the number of its line."""
    varied = list(points[0])
    own = [name for name in COLUMNS if _SINCE.get(name, 1) <= version]
    own += [*metrics, _CHECKSUM] if version > 1 else []
    # Format 1 wrote a result over the parameter of the same name, and then left out its own cell.
    titles = [column_of(name, varied) if version > 1 else name for name in own]
    filled, lines = list(dict.fromkeys([*varied, *titles])), {}
    with reading(path):
        data = path.read_bytes()
        whole = data[: data.rfind(b"\n") + 1]
        table = csv.reader(io.StringIO(whole.decode("utf-8-sig"), newline=""))
        top = next(table, [*varied, *titles])[len(varied) :]
        if [printable(unescape(cell)) for cell in top] != list(map(printable, titles)):
            raise InputError(f"{path}, line 1: its columns were changed")
        for cells in filter(None, table):
            try:
                if not any(cells):
                    raise ValueError("it is empty")
                if len(cells) != len(filled):
                    raise ValueError(f"it has {len(cells)} cells, not {len(filled)}")
                by_title = dict(zip(filled, cells, strict=True))
                mine = {name: by_title[title] for name, title in zip(own, titles, strict=True)}
                results = lines[table.line_num] = _parse_results(mine, len(points), metrics)
                for name, label in points[results["point"]].items():
                    if name not in titles:
                        _check_label(name, label, by_title[name])
            except ValueError as error:
                raise refusal(path, table.line_num, str(error)) from None
    return lines


def _parse_results(cells: Mapping[str, str], points: int, metrics: Sequence[str]) -> Row:
    results = {name: _parse(name, cells.get(name, "")) for name in COLUMNS}
    results["metrics"] = {name: _parse(name, cells[name]) for name in metrics if cells[name]}
    needed = ["seed", "stop", "point"]
    if results["stop"] == "error":
        needed.append("error")
    elif _CHECKSUM not in cells:
        needed += [name for name in COLUMNS if name not in ("t_star", "error", *_SINCE)]
    needed += ["t_star"] if results["stop"] == "converged" else []
    for name in needed:
        if results[name] is None:
            raise ValueError(f"its {name} is empty")
    if not 0 <= results["point"] < points:
        raise ValueError(f"the sweep has no point {results['point']}")
    expected = _checksum(results, [name for name in COLUMNS if name in cells])
    if cells.get(_CHECKSUM, expected) != expected:
        raise ValueError("a cell was changed or cleared, for the row does not fit its checksum")
    return results


def _parse(name: str, cell: str) -> Any:
    if not cell:
        return None
    try:
        if (kind := COLUMNS.get(name, float)) is bool:
            return {"true": True, "false": False}[cell.lower()]
        if name == "mean" and cell[0] + cell[-1] == "[]":  # of vector states
            return list(map(float, cell[1:-1].split(",")))
        if kind is int and cell.endswith(".0"):  # as pandas writes a column that has a gap
            cell = cell.removesuffix(".0")
        return unescape(cell) if kind is str else kind(cell)
    except (ValueError, KeyError):
        raise ValueError(f"its {name} is {cell!r}, not {_KINDS[kind]}") from None


def _check_label(name: str, label: Any, cell: str) -> None:
    if isinstance(label, str):
        found = unescape(cell).casefold()
        # Spreadsheets and pandas rewrite text that looks like a number, a date or no value.
        fits = found == printable(label).casefold() or label == "None" or not label[:1].isalpha()
    else:
        try:
            fits = math.isnan(label) or math.isclose(float(cell), label, rel_tol=1e-5)
        except ValueError:
            fits = False
    if not fits:
        raise ValueError(f"its {name} is {cell!r}, but its point has {label!r}")
