"""A sweep's rows, and the statistics of each grid point."""

from collections import defaultdict
from typing import Any

import attrs

from .estimates import mean_of, share_interval
from .rows import Row, column_of

SUCCESSES = ("converged", "held")
_MEANS = (
    *("t_star", "sent", "sent_by_t_star", "spread", "residual"),
    *("margin", "tampered", "objective", "unjammed"),
)


@attrs.frozen
class GridPoint:
    """The statistics of one point's runs.

    ``converged`` is the share of runs that succeeded; with an invariant and no goal, that held.
    ``held`` is the share that lasted with no violation, or None without an invariant.
    ``t_star`` is the mean of the runs that converged, and the other means are of all that ended.
    ``sent`` counts a whole run's messages, and ``sent_by_t_star`` only those up to its T*, if it
    has one. A mean's ``_ci`` is half the 95% interval, and a share's is its two ends.
    ``residual`` is a goal's last error. ``metrics`` and ``metrics_ci`` go by the metrics' names.
    ``objective`` is that of an attack, and ``unjammed`` is the same without jamming.
    """

    values: dict[str, Any]
    runs: int
    converged: float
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
    held: float | None = None
    held_ci: tuple[float, float] | None = None
    margin: float | None = None
    margin_ci: float | None = None
    tampered: float | None = None
    tampered_ci: float | None = None
    objective: float | None = None
    objective_ci: float | None = None
    unjammed: float | None = None
    unjammed_ci: float | None = None


@attrs.frozen
class Runs:
    """The ``rows`` of runs.csv, and how many are ``missing`` after Ctrl-C."""

    varied: tuple[str, ...]
    rows: list[Row] = attrs.field(repr=False)
    missing: int
    metrics: tuple[str, ...] = ()  # their names
    objective: str | None = None  # its name, if each row is the worst attack found

    @property
    def points(self) -> list[GridPoint]:
        groups = defaultdict(list)
        for row in self.rows:
            groups[row["point"]].append(row)
        return [summarize(labels_in(self, rows[0]), rows, self) for rows in groups.values()]


def labels_in(done: Runs, row: Row) -> dict[str, Any]:
    return {name: row[name] for name in done.varied}


def cell_of(done: Runs, row: Row, name: str) -> Any:
    """One of a run's own results, even if a parameter or a metric has its name."""
    return row.get(column_of(name, done.varied + done.metrics))


def seeks_agreement(done: Runs, row: Row) -> bool:
    """Whether a run that ended was judged by neither a goal nor an invariant."""
    return cell_of(done, row, "residual") is None and cell_of(done, row, "held") is None


def values_in(done: Runs, rows: list[Row], name: str, is_metric: bool = False) -> list[float]:
    """The values in these rows that go into the mean called ``name``."""
    if name == "t_star":
        return [row[name] for row in rows if row["stop"] == "converged"]
    values = [row.get(name) if is_metric else cell_of(done, row, name) for row in rows]
    if name == "sent_by_t_star":
        whole = [cell_of(done, row, "sent") for row in rows]
        values = [
            every if part is None else part for part, every in zip(values, whole, strict=True)
        ]
    return [value for value in values if value is not None]


def summarize(values: dict[str, Any], rows: list[Row], done: Runs) -> GridPoint:
    """The statistics of some of the sweep's rows."""
    fields: dict[str, Any] = {"metrics": {}, "metrics_ci": {}}
    for name in _MEANS:
        fields[name], fields[f"{name}_ci"] = mean_of(values_in(done, rows, name))
    for name in done.metrics:
        mean, half = mean_of(values_in(done, rows, name, is_metric=True))
        fields["metrics"][name] = mean
        fields["metrics_ci"][name] = half
    errors = sum(row["stop"] == "error" for row in rows)
    if verdicts := values_in(done, rows, "held"):
        held = verdicts.count(True)
        fields["held"] = held / (len(verdicts) + errors)
        fields["held_ci"] = share_interval(held, len(verdicts) + errors)
    successes = sum(row["stop"] in SUCCESSES for row in rows)
    return GridPoint(
        values=values,
        runs=len(rows),
        errors=errors,
        converged=successes / len(rows),
        converged_ci=share_interval(successes, len(rows)),
        **fields,
    )
