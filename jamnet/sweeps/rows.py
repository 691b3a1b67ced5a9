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
    "held": bool,
    "margin": float,
    "tampered": int,
    "objective": float,
    "unjammed": float,
    "tries": int,
    "still_rising": bool,
}
_SINCE = {"sent": 2, "sent_by_t_star": 3, "residual": 3}  # the first format with that column
_SINCE |= dict.fromkeys(("held", "margin", "tampered"), 4)
_SINCE |= dict.fromkeys(("objective", "unjammed", "tries", "still_rising"), 4)
FIRST_COLUMNS = tuple(name for name in COLUMNS if name not in _SINCE)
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
    "tampered",
    "tries",
)
_KINDS = {int: "a whole number", float: "a number", bool: "True or False"}


def _columns_in(version: int) -> list[str]:
    return [name for name in COLUMNS if _SINCE.get(name, 1) <= version]


def column_of(name: str, taken: Collection[str]) -> str:
    """A result's column: its name, or result.NAME if a varied parameter or a metric has that."""
    return f"result.{name}" if name in taken else name


def check_metric_names(metrics: Sequence[str], labels: Labels) -> None:
    """A metric may have the name of a column that came after metrics did, but of no other."""
    titles = [column_of(name, [*labels, *metrics]) for name in (*COLUMNS, _CHECKSUM)]
    for name in metrics:
        if name in (*_columns_in(3), *_RESERVED, *labels, *titles):
            raise InputError(
                f"a sweep uses the name {name!r} already, so give that metric another name"
            )


def row_of(labels: Labels, results: Row, metrics: Sequence[str]) -> Row:
    taken = {*labels, *metrics}
    own = {column_of(name, taken): results.get(name) for name in COLUMNS}
    return labels | own | {name: results.get("metrics", {}).get(name) for name in metrics}


def text_of(points: Sequence[Labels], runs: Iterable[Row], metrics: Sequence[str]) -> str:
    """The whole text of runs.csv, from these runs' results."""
    first = points[0]
    own = [column_of(name, [*first, *metrics]) for name in COLUMNS]
    titles = [*first, *own, *map(printable, metrics), column_of(_CHECKSUM, first)]
    return csv_line(titles) + "".join(line(points[run["point"]], run, metrics) for run in runs)


def line(labels: Labels, results: Row, metrics: Sequence[str]) -> str:
    """A run's line of runs.csv. It is always one line, so one without an end was cut short."""
    checksum = _checksum(results)
    if results.get("error"):
        # Reading ignores this part, so that one may add a note to an error. But the line is then
        # not as jamnet would write it, and so is copied aside before its run is tried again.
        checksum += f"-{_crc(printable(results['error']))}"
    values = [*row_of(labels, results, metrics).values(), checksum]
    return csv_line(printable(str(v)) if isinstance(v, str | list) else v for v in values)


def _checksum(results: Row, columns: Collection[str] = COLUMNS) -> str:
    """A checksum of the counts and of which cells are filled. A spreadsheet may round the rest."""
    exact = [results.get(name) for name in _COUNTS if name in columns]
    filled = [results.get(name) is not None for name in columns]
    return f"x{_crc([exact, filled, *sorted(results.get('metrics', {}))])}"


def _crc(value: object) -> str:
    return f"{zlib.crc32(ascii(value).encode()):08x}"


def refusal(path: Path, number: int, cause: str) -> InputError:
    return InputError(
        f"{path}, line {number}: {cause}; delete that line, and its run is made again"
    )


def read(
    path: Path, points: Sequence[Labels], version: int, metrics: Sequence[str]
) -> dict[int, Row]:
    """Each run's results in a runs.csv, by the number of its line."""
    varied = list(points[0])
    # Format 1 wrote a result over the parameter of the same name, and then left out its own cell.
    taken = [*varied, *metrics] if version > 1 else []
    own = {name: column_of(name, taken) for name in _columns_in(version)}
    titles = [*own.values(), *metrics]
    if version > 1:
        own[_CHECKSUM] = column_of(_CHECKSUM, taken)
        titles.append(own[_CHECKSUM])
    filled = list(dict.fromkeys([*varied, *titles]))
    lines = {}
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
                results = _parse_results(
                    {name: by_title[title] for name, title in own.items()},
                    {name: by_title[name] for name in metrics},
                    len(points),
                )
                lines[table.line_num] = results
                for name, label in points[results["point"]].items():
                    if name not in titles:
                        _check_label(name, label, by_title[name])
            except ValueError as error:
                raise refusal(path, table.line_num, str(error)) from None
    return lines


def _parse_results(cells: Mapping[str, str], metrics: Mapping[str, str], points: int) -> Row:
    results = {name: _parse(name, kind, cells.get(name, "")) for name, kind in COLUMNS.items()}
    results["metrics"] = {name: _parse(name, float, cell) for name, cell in metrics.items() if cell}
    needed = ["seed", "stop", "point"]
    if results["stop"] == "error":
        needed.append("error")
    elif _CHECKSUM not in cells:
        needed += [name for name in FIRST_COLUMNS if name not in ("t_star", "error")]
    needed += ["t_star"] if results["stop"] == "converged" else []
    for name in needed:
        if results[name] is None:
            raise ValueError(f"its {name} is empty")
    if not 0 <= results["point"] < points:
        raise ValueError(f"the sweep has no point {results['point']}")
    expected = _checksum(results, [name for name in COLUMNS if name in cells])
    if cells.get(_CHECKSUM, expected).partition("-")[0] != expected:
        raise ValueError("a cell was changed or cleared, for the row does not fit its checksum")
    if "tampered" not in cells and results["stop"] != "error":
        results["tampered"] = 0  # no strategy could, when that format was written
    return results


def _parse(name: str, kind: type, cell: str) -> Any:
    if not cell:
        return None
    try:
        if kind is bool:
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
