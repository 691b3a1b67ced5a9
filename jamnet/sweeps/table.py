"""``Sweep``, a sweep's result, and its table."""

import math

import attrs

from channel.errors import printable

from ..files import html
from .measures import COUNTS, T_STAR, Measure, mean_at, measures_of, share_at
from .notes import notes_on
from .points import GridPoint, Runs

Cell = tuple[str, str]  # a value and its interval


@attrs.frozen
class Sweep(Runs):
    """A sweep's result: the ``rows`` of runs.csv, and how many are ``missing`` after Ctrl-C."""

    def __str__(self) -> str:
        table = [list(map(printable, row)) for row in self._cells()]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = ["   ".join(map(str.rjust, row, widths)).rstrip() for row in table]
        return "\n".join([*lines, "", *map(printable, notes_on(self))])

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        return html.table(header, rows, "\n".join(notes_on(self)))

    def _cells(self) -> list[list[str]]:
        points = self.points
        measures = measures_of(self)
        columns = [[str(point.values[name]) for point in points] for name in self.varied]
        columns.append([f"{point.runs:,}" for point in points])
        for measure in measures:
            cells = _shares(points, measure) if measure.is_share else _means(points, measure)
            columns.append(_lined_up(cells))
        header = [*self.varied, "runs", *(measure.title for measure in measures)]
        return [header, *map(list, zip(*columns, strict=True))]


def _shares(points: list[GridPoint], measure: Measure) -> list[Cell]:
    cells = []
    for point in points:
        if (found := share_at(point, measure)) is None:
            cells.append(("–", ""))
            continue
        share, low, high = found
        interval = f" ({round(100 * low)}–{round(100 * high)})"
        cells.append((f"{share:.1%}".replace(".0%", "%"), interval))
    return cells


def _means(points: list[GridPoint], measure: Measure) -> list[Cell]:
    """A column's cells, all with the decimals that give the least mean three or four digits."""
    pairs = [mean_at(point, measure) for point in points]
    sizes = [abs(mean) for mean, _ in pairs if mean and 1e-5 <= abs(mean) < 1e9]
    digits = 4 if measure == T_STAR else 3
    decimals = max(0, digits - 1 - math.floor(math.log10(min(sizes, default=1))))
    fixed = ",.0f" if measure in COUNTS else f".{decimals}f"
    is_wide = max(sizes, default=0) > 1000 * min(sizes, default=1)
    is_wide &= measure not in (T_STAR, *COUNTS)
    cells = []
    for mean, half in pairs:
        form = ".2e" if is_wide or (mean and not 1e-5 <= abs(mean) < 1e9) else fixed
        interval = "" if half is None else f" ± {half:{form}}"
        cells.append(("–" if mean is None else f"{mean:{form}}", interval))
    return cells


def _lined_up(cells: list[Cell]) -> list[str]:
    width = max((len(interval) for _, interval in cells), default=0)
    return [value + interval.ljust(width) for value, interval in cells]
