"""A sweep's result: its rows, and the statistics of each grid point."""

import math
import statistics
from collections import Counter, defaultdict
from typing import Any

import attrs

from ..files.text import counted, printable
from .job import Row

_T_TABLE = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764}


def t_quantile(freedom: int) -> float:
    """The 97.5% point of Student's t, to three decimals (Cornish–Fisher expansion)."""
    z, n = statistics.NormalDist().inv_cdf(0.975), freedom
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return _T_TABLE.get(n, z + sum(term / n**power for power, term in enumerate(terms, 1)))


@attrs.frozen
class GridPoint:
    """``t_star`` is the mean of the runs that converged; ``t_star_ci`` is half its 95% interval."""

    values: dict[str, Any]
    runs: int
    converged: float  # the share
    errors: int
    t_star: float | None
    t_star_ci: float | None


@attrs.frozen
class Sweep:
    """``rows`` are those of runs.csv. ``missing`` counts the runs that Ctrl-C left undone."""

    varied: tuple[str, ...]
    rows: list[Row] = attrs.field(repr=False)
    missing: int

    @property
    def points(self) -> list[GridPoint]:
        groups = defaultdict(list)
        for row in self.rows:
            groups[row["point"]].append(row)
        return [self._point(rows) for rows in groups.values()]

    def _point(self, rows: list[Row]) -> GridPoint:
        times = [row["t_star"] for row in rows if row["stop"] == "converged"]
        count, half = len(times), None
        if count > 1:
            half = t_quantile(count - 1) * statistics.stdev(times) / math.sqrt(count)
        return GridPoint(
            values={name: rows[0][name] for name in self.varied},
            runs=len(rows),
            converged=count / len(rows),
            errors=sum(row["stop"] == "error" for row in rows),
            t_star=statistics.fmean(times) if times else None,
            t_star_ci=half,
        )

    def __str__(self) -> str:
        table = [[*self.varied, "runs", "converged", "T* (s), 95% interval"]]
        # One number of decimals lines the column up. The least T* gets four digits.
        least = min((point.t_star for point in self.points if point.t_star), default=1)
        decimals = max(0, 3 - math.floor(math.log10(least)))
        for point in self.points:
            t_star = "–" if point.t_star is None else f"{point.t_star:.{decimals}f}"
            t_star += "" if point.t_star_ci is None else f" ± {point.t_star_ci:.{decimals}f}"
            share = f"{point.converged:.1%}".replace(".0%", "%")
            table.append([*map(str, point.values.values()), f"{point.runs:,}", share, t_star])
        table = [list(map(printable, row)) for row in table]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = ["   ".join(map(str.rjust, row, widths)) for row in table]
        engines = Counter(row["engine"] for row in self.rows if row["engine"])
        used = [f"{counted(count, 'run')} on the {name} engine" for name, count in engines.items()]
        lines += ["", ", ".join(sorted(used)) + "."] if used else []
        if failed := [row for row in self.rows if row["stop"] == "error"]:
            first = f"seed {failed[0]['seed']}: {printable(failed[0]['error'])}"
            lines.append(f"{counted(len(failed), 'run')} failed. The first, with {first}")
        if self.missing:
            lines.append(f"Still to do: {counted(self.missing, 'run')}.")
        return "\n".join(lines)
