"""A sweep's result: its rows, and the statistics of each grid point."""

import math
from collections import Counter, defaultdict
from typing import Any

import attrs

from channel.errors import printable
from channel.notices import counted

from ..files import html
from .estimates import mean_of, share_interval
from .rows import Row, column_of

MEANS = {
    "t_star": "T* (s)",
    "sent_by_t_star": "messages sent by T*",
    "spread": "final spread",
    "residual": "final error",
}
_PLAIN_ENDS = {"converged", "error"}


@attrs.frozen
class GridPoint:
    """The statistics of one point's runs.

    ``t_star`` is the mean of the runs that converged, and the other means are of all that ended.
    ``sent`` counts a whole run's messages, and ``sent_by_t_star`` only those up to its T*, if it
    has one. Each ``_ci`` is half the 95% interval, but ``converged_ci`` is its two ends.
    ``residual`` is a goal's last error. ``metrics`` and ``metrics_ci`` go by the metrics' names.
    """

    values: dict[str, Any]
    runs: int
    converged: float  # the share
    errors: int
    t_star: float | None
    t_star_ci: float | None
    converged_ci: tuple[float, float] = (0.0, 1.0)
    sent: float | None = None
    sent_ci: float | None = None
    spread: float | None = None
    spread_ci: float | None = None
    sent_by_t_star: float | None = None
    sent_by_t_star_ci: float | None = None
    residual: float | None = None
    residual_ci: float | None = None
    metrics: dict[str, float | None] = attrs.Factory(dict)
    metrics_ci: dict[str, float | None] = attrs.Factory(dict)


def mean_at(point: GridPoint, name: str) -> tuple[float | None, float | None]:
    """The mean of one of ``MEANS`` or of a metric at this point, and half its interval."""
    if name in point.metrics:
        return point.metrics[name], point.metrics_ci[name]
    return getattr(point, name), getattr(point, f"{name}_ci")


def values_in(rows: list[Row], name: str, varied: tuple[str, ...]) -> list[float]:
    """The values in these rows that go into the mean called ``name``."""
    if name == "t_star":
        return [row[name] for row in rows if row["stop"] == "converged"]
    values = [row.get(column_of(name, varied)) for row in rows]
    if name == "sent_by_t_star":
        whole = [row.get(column_of("sent", varied)) for row in rows]
        values = [
            every if part is None else part for part, every in zip(values, whole, strict=True)
        ]
    return [value for value in values if value is not None]


def summarize(values: dict[str, Any], rows: list[Row], done: "Sweep") -> GridPoint:
    """The statistics of some of the sweep's rows."""
    fields: dict[str, Any] = {"metrics": {}, "metrics_ci": {}}
    for name in (*MEANS, "sent"):
        fields[name], fields[f"{name}_ci"] = mean_of(values_in(rows, name, done.varied))
    for name in done.metrics:
        mean, half = mean_of(values_in(rows, name, done.varied))
        fields["metrics"][name], fields["metrics_ci"][name] = mean, half
    stops = Counter(row["stop"] for row in rows)
    return GridPoint(
        values=values,
        runs=len(rows),
        errors=stops["error"],
        converged=stops["converged"] / len(rows),
        converged_ci=share_interval(stops["converged"], len(rows)),
        **fields,
    )


@attrs.frozen
class Sweep:
    """A sweep's result: the ``rows`` of runs.csv, and how many are ``missing`` after Ctrl-C."""

    varied: tuple[str, ...]
    rows: list[Row] = attrs.field(repr=False)
    missing: int
    metrics: tuple[str, ...] = ()  # their names

    @property
    def points(self) -> list[GridPoint]:
        groups = defaultdict(list)
        for row in self.rows:
            groups[row["point"]].append(row)
        return [
            summarize({name: rows[0][name] for name in self.varied}, rows, self)
            for rows in groups.values()
        ]

    def __str__(self) -> str:
        table = [list(map(printable, row)) for row in self._cells()]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = ["   ".join(map(str.rjust, row, widths)).rstrip() for row in table]
        return "\n".join([*lines, "", *map(printable, self._notes())])

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        return html.table(header, rows, "\n".join(self._notes()))

    def _cells(self) -> list[list[str]]:
        points, names = self.points, ["t_star", "sent_by_t_star", *closeness(self), *self.metrics]
        columns = [
            *([str(point.values[name]) for point in points] for name in self.varied),
            [f"{point.runs:,}" for point in points],
            _lined_up([_share(point) for point in points]),
            *(_lined_up(_means(points, name)) for name in names),
        ]
        header = [*self.varied, "runs", "converged", *(MEANS.get(name, name) for name in names)]
        return [header, *map(list, zip(*columns, strict=True))]

    def _notes(self) -> list[str]:
        notes = []
        if engines := Counter(row["engine"] for row in self.rows if row["engine"]):
            used = [f"{counted(n, 'run')} on the {name} engine" for name, n in engines.items()]
            notes.append("Intervals are 95%. T* is the mean of the runs that converged.")
            if caveat := overrun(self):
                notes.append(f"The {caveat}.")
            notes.append(", ".join(sorted(used)) + ".")
        ends = Counter(row["stop"] for row in self.rows)
        if others := [f"{ends[stop]:,} {stop}" for stop in sorted(ends.keys() - _PLAIN_ENDS)]:
            notes.append(f"Not converged: {', '.join(others)}. All their messages count.")
        sent = column_of("sent", self.varied)
        if unknown := sum(row["stop"] != "error" and row.get(sent) is None for row in self.rows):
            notes.append(f"{counted(unknown, 'run')} of format 1 did not count the messages sent.")
        if failed := [row for row in self.rows if row["stop"] == "error"]:
            first = f"seed {failed[0]['seed']}: {failed[0]['error']}"
            notes.append(f"{counted(len(failed), 'run')} failed. The first, with {first}")
        if self.missing:
            notes.append(f"Still to do: {counted(self.missing, 'run')}.")
        return notes


def closeness(done: Sweep) -> list[str]:
    """The columns that tell how close runs came: "residual" with a goal, and "spread" without."""
    column = column_of("residual", done.varied)
    ended = (row for row in done.rows if row["stop"] != "error")
    found = {"spread" if row.get(column) is None else "residual" for row in ended}
    return sorted(found) or ["spread"]


def overrun(done: Sweep) -> str:
    """A caveat if runs went on long after T*, as agents' runs do, which flatters their spread."""
    ends: defaultdict[int, list[tuple[float, float]]] = defaultdict(list)
    for row in done.rows:
        has_goal = row.get(column_of("residual", done.varied)) is not None
        if row["stop"] == "converged" and row["t_star"] and not has_goal:
            ends[row["point"]].append((row.get("t_end") or row["t_star"], row["t_star"]))
    ratios = [sum(end for end, _ in runs) / sum(t for _, t in runs) for runs in ends.values()]
    if (most := max(ratios, default=1)) < 1.2:
        return ""
    column = column_of("sent_by_t_star", done.varied)
    is_counted = all(row.get(column) is not None for row in done.rows if row["stop"] == "converged")
    what = "spread is" if is_counted else "messages and spread are"
    return f"{what} of whole runs, which lasted up to {most:.3g} times T*"


def _share(point: GridPoint) -> tuple[str, str]:
    low, high = (round(100 * end) for end in point.converged_ci)
    return f"{point.converged:.1%}".replace(".0%", "%"), f" ({low}–{high})"


def _means(points: list[GridPoint], name: str) -> list[tuple[str, str]]:
    """A column's cells, all with the decimals that give the least mean three or four digits."""
    pairs = [mean_at(point, name) for point in points]
    sizes = [abs(mean) for mean, _ in pairs if mean and 1e-5 <= abs(mean) < 1e9]
    digits = 4 if name == "t_star" else 3
    decimals = max(0, digits - 1 - math.floor(math.log10(min(sizes, default=1))))
    fixed = ",.0f" if name == "sent_by_t_star" else f".{decimals}f"
    is_wide = max(sizes, default=0) > 1000 * min(sizes, default=1)
    is_wide &= name not in ("t_star", "sent_by_t_star")
    cells = []
    for mean, half in pairs:
        form = ".2e" if is_wide or (mean and not 1e-5 <= abs(mean) < 1e9) else fixed
        interval = "" if half is None else f" ± {half:{form}}"
        cells.append(("–" if mean is None else f"{mean:{form}}", interval))
    return cells


def _lined_up(cells: list[tuple[str, str]]) -> list[str]:
    width = max((len(interval) for _, interval in cells), default=0)
    return [value + interval.ljust(width) for value, interval in cells]
