"""A sweep's T* and share converged, against one parameter or two."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from channel.errors import InputError, suggest

from ..files.text import FilePath
from ..sweeps.store import read_sweep
from ..sweeps.table import GridPoint, Sweep
from . import style

_SECONDS = ("until", "latency", "jitter", "kappa", "tau_f", "period", "on", "off")
_MOST_TICKS, _MOST_CELLS = 8, 10


def sweep(
    done: Sweep | FilePath, ax: Axes | None = None, *, x: str | None = None, y: str | None = None
) -> Axes:
    """A sweep, or its folder: curves against ``x``, or a heat map over ``x`` and ``y``.

    By default these are the first two parameters varied. Runs that differ in others are pooled.
    """
    done = done if isinstance(done, Sweep) else read_sweep(done)
    names = [name for name in (x, y) if name is not None] or list(done.varied[:2])
    for name in names:
        if name not in done.varied:
            raise InputError(f"the sweep did not vary {name!r}; {suggest(name, done.varied)}")
    if not done.rows:
        raise InputError("the sweep has no rows yet")
    rows = [row | {"point": tuple(row[name] for name in names)} for row in done.rows]
    points, ax = Sweep(tuple(names), rows, 0).points, style.axes(ax)
    pooled = [style.literal(name) for name in done.varied if name not in names]
    notes = [f"pooled over {', '.join(pooled)}"] if pooled else []
    if done.missing:
        notes.append(f"unfinished: {len(rows):,} of {len(rows) + done.missing:,} runs")
    note = "; ".join(notes)
    if not names:
        _histogram(ax, done, note)
    elif len(names) == 1:
        _curves(ax, points, names[0], note)
    else:
        _heat_map(ax, points, names, note)
    return ax


def _label(name: str) -> str:
    return style.literal(name) + (" (s)" if name.rpartition(".")[2] in _SECONDS else "")


def _values(points: list[GridPoint], name: str) -> tuple[list[Any], bool]:
    values = list(dict.fromkeys(point.values[name] for point in points))
    numeric = all(isinstance(v, int | float) and math.isfinite(v) for v in values)
    return sorted(values) if numeric else values, numeric


def _ticks(values: list[Any]) -> tuple[range, list[str]]:
    step = -(-len(values) // _MOST_TICKS)
    texts = [f"{v:g}" if isinstance(v, float) else style.literal(v, 14) for v in values[::step]]
    return range(0, len(values), step), texts


def _histogram(ax: Axes, done: Sweep, note: str) -> None:
    times = [row["t_star"] for row in done.rows if row["stop"] == "converged"]
    label = f"{len(times):,} of {len(done.rows):,} runs converged"
    ax.hist(times, bins="sturges", color=style.BLUE, label=label)
    ax.set(xlabel="T* (s)", ylabel="runs")
    style.legend(ax, note)


def _curves(ax: Axes, points: list[GridPoint], name: str, note: str) -> None:
    values, numeric = _values(points, name)
    points = sorted(points, key=lambda point: values.index(point.values[name]))
    at, line = values if numeric else list(range(len(values))), "-" if numeric else ""
    means = np.array([point.t_star for point in points], dtype=float)
    halves = [point.t_star_ci or 0 for point in points]
    label = "mean T* with 95% interval"
    times = ax.errorbar(at, means, halves, fmt=f"o{line}", color=style.BLUE, capsize=3, label=label)
    ax.set(xlabel=_label(name), ylabel="T* of the runs that converged (s)")
    ax.set_ylim(bottom=0, top=1.15 * np.nanmax([*(means + halves), 0]) or 1)
    if not numeric:
        ax.set_xticks(*_ticks(values), rotation=20, ha="right")
        ax.set_xlim(-0.5, len(values) - 0.5)
    elif values[0] > 0 and values[-1] > 20 * values[0]:
        ax.set_xscale("log")
    other, shares = ax.twinx(), [100 * point.converged for point in points]
    dashes = "--" if numeric else ""
    (share,) = other.plot(at, shares, f"s{dashes}", color=style.RED, mfc="none", label="converged")
    other.set(ylabel="runs that converged (%)", ylim=(-4, 104))
    style.legend(ax, note, [times, share])


def _heat_map(ax: Axes, points: list[GridPoint], names: list[str], note: str) -> None:
    across, down = (_values(points, name)[0] for name in names)
    means = np.full((len(down), len(across)), np.nan)
    cells = [(across.index(p.values[names[0]]), down.index(p.values[names[1]]), p) for p in points]
    for column, row, point in cells:
        means[row, column] = np.nan if point.t_star is None else point.t_star
    colours = colormaps["viridis"].with_extremes(bad=style.GREY)
    image = ax.imshow(means, cmap=colours, origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="mean T* of the runs that converged (s)")
    low, high = image.get_clim()
    notes = ["grey: none converged"]
    if max(len(across), len(down)) <= _MOST_CELLS:
        notes.insert(0, "numbers: runs that converged")
        for column, row, point in cells:
            dark = point.t_star is not None and point.t_star < 0.4 * low + 0.6 * high
            colour = "white" if dark else "black"
            ax.text(
                column,
                row,
                f"{point.converged:.0%}",
                ha="center",
                va="center",
                color=colour,
                size=8,
            )
    wordy = any(isinstance(value, str) for value in across)
    ax.set_xticks(*_ticks(across), **({"rotation": 20, "ha": "right"} if wordy else {}))  # type: ignore[arg-type]
    ax.set_yticks(*_ticks(down))
    ax.set(xlabel=_label(names[0]), ylabel=_label(names[1]))
    ax.set_title(f"{note}\n{'; '.join(notes)}".lstrip(), loc="left", fontsize="small")
