"""What a sweep's figure shows: the parameters on its axes, and the statistics at each point."""

import math
from collections import defaultdict
from typing import Any

from channel.errors import InputError, suggest

from ..files.text import FilePath
from ..sweeps.measures import Measure, mean_at, measures_of, share_at
from ..sweeps.notes import overrun
from ..sweeps.points import GridPoint, summarize
from ..sweeps.store import read_sweep
from ..sweeps.table import Sweep
from . import style


class View:
    """The parameters and points of a sweep's figure. Runs that differ only in others are pooled."""

    def __init__(self, given: Sweep | FilePath, x: str | None, y: str | None) -> None:
        self.done = done = given if isinstance(given, Sweep) else read_sweep(given)
        names = [name for name in (x, y) if name is not None]
        for name in names:
            if name not in done.varied:
                raise InputError(f"the sweep did not vary {name!r}; {suggest(name, done.varied)}")
        if not done.rows:
            raise InputError("the sweep has no rows yet")
        self.compares_agents = any(
            type(done.rows[0].get(name)) is str for name in ("agent", "role", "roles", "faulty")
        )
        self.by_agent = False
        if "agent" in done.varied and len(done.varied) > 1 and y is None and x != "agent":
            agents = {row["agent"] for row in done.rows}
            self.by_agent = len(agents) <= len(style.COLOURS) and all(
                type(a) is str for a in agents
            )
        if self.by_agent:
            names = [x or next(name for name in done.varied if name != "agent"), "agent"]
        self.names = names = names or list(done.varied[:2])
        self.has_one_curve = len(names) == 1
        groups = defaultdict(list)
        for row in done.rows:
            groups[tuple(row[name] for name in names)].append(row)
        self.points = [
            summarize(dict(zip(names, values, strict=True)), rows, done)
            for values, rows in groups.items()
        ]
        pooled = [style.literal(name) for name in done.varied if name not in names]
        notes = [f"pooled over {', '.join(pooled)}"] if pooled else []
        if done.missing:
            count = len(done.rows)
            notes.append(f"unfinished: {count:,} of {count + done.missing:,} runs")
        self.note = "; ".join(notes)
        self.overrun = overrun(done)
        self.measures = measures_of(done)


def estimate(point: GridPoint, measure: Measure) -> tuple[float, float, float]:
    """A measure's value at a point, and its interval's ends, with NaN for what is not known."""
    if measure.is_share:
        share, low, high = share_at(point, measure) or (math.nan, math.nan, math.nan)
        return 100 * share, 100 * low, 100 * high
    mean, half = mean_at(point, measure)
    if mean is None or not math.isfinite(mean):
        return math.nan, math.nan, math.nan
    return mean, mean - (half or 0), mean + (half or 0)


def is_wide(values: Any) -> bool:
    """Whether these values span so wide a range that they need a logarithmic scale."""
    known = [value for value in values if not math.isnan(value)]
    return bool(known) and min(known) > 0 and max(known) > 20 * min(known)


def values_of(points: list[GridPoint], name: str) -> tuple[list[Any], bool]:
    values = list(dict.fromkeys(point.values[name] for point in points))
    numeric = all(isinstance(v, int | float) and math.isfinite(v) for v in values)
    return sorted(values) if numeric else values, numeric
