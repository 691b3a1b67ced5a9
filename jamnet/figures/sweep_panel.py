"""One measure of a sweep on one pair of axes: a histogram, curves or a heat map."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from ..sweeps.measures import (
    CONVERGED,
    COUNTS,
    HELD,
    MARGIN,
    RESIDUAL,
    SPREAD,
    T_STAR,
    Measure,
    mean_at,
    objectives_of,
)
from ..sweeps.points import GridPoint, values_in
from . import style
from .sweep_labels import axis_label, name_columns, names_of, ticks
from .sweep_view import View, estimate, is_wide, values_of

_LABELS = {
    T_STAR: "T* of the runs that converged (s)",
    CONVERGED: "runs that converged (%)",
    HELD: "runs that held (%)",
}
_FROM_ZERO = (T_STAR, *COUNTS, SPREAD, RESIDUAL)  # the others may be negative, or far from 0
_MOST_CELLS, _MOST_SMALL_CELLS = 10, 4  # per side, for numbers to fit in them
_MARKERS = "os^Dv<>"


def draw(ax: Axes, view: View, measure: Measure, small: bool) -> list[Any]:
    """Draw one measure, and return the legend's handles. ``small`` is for one panel of four."""
    if not view.names:
        return _histogram(ax, view, measure)
    if view.has_one_curve or view.by_agent:
        return _curves(ax, view, measure, small)
    _heat_map(ax, view, measure, small)
    return []


def _label(measure: Measure, small: bool) -> str:
    if small and measure == T_STAR:
        return "T* (s), if converged"
    return _LABELS.get(measure) or style.literal(measure.title)


def _say_empty(ax: Axes, measure: Measure) -> None:
    text = "no run converged" if measure == T_STAR else "not known"
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center")


def _histogram(ax: Axes, view: View, measure: Measure) -> list[Any]:
    done = view.done
    ax.set_ylabel("runs")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    stops = [row["stop"] for row in done.rows]
    success = (CONVERGED if CONVERGED in view.measures else HELD).name
    if measure.is_share:
        names = sorted({success, *stops})
        ax.bar(
            [style.literal(n) for n in names], list(map(stops.count, names)), 0.5, color=style.BLUE
        )
        ax.set(xlabel="how they ended", xlim=(-0.75, len(names) - 0.25))
        return []
    label = f"{stops.count(success):,} of {len(stops):,} runs {success}"
    known = list(filter(math.isfinite, values_in(done, done.rows, measure.name, measure.is_metric)))
    if not known:
        _say_empty(ax, measure)
    low = min(known, default=0)
    high = max(known, default=1)
    pad = 0 if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 0.5
    ax.hist(known, bins="sturges", range=(low - pad, high + pad), color=style.BLUE, label=label)
    ax.set_xlabel(style.literal(measure.title))
    ax.xaxis.set_major_locator(MaxNLocator(5))
    return ax.get_legend_handles_labels()[0] if measure in (T_STAR, MARGIN) else []


def _curves(ax: Axes, view: View, measure: Measure, small: bool) -> list[Any]:
    name = view.names[0]
    values, numeric = values_of(view.points, name)
    curves = defaultdict(list)
    for point in view.points:
        curves[point.values["agent"] if view.by_agent else None].append(point)
    handles: list[Any] = []
    names = names_of(list(curves))
    unjammed = _unjammed_beside(view, measure)
    drawn: list[tuple[float, float]] = []
    for i, (agent, points) in enumerate(curves.items()):
        points.sort(key=lambda point: values.index(point.values[name]))
        at = [p.values[name] if numeric else values.index(p.values[name]) for p in points]
        # Side by side, so that no agent's interval hides another's.
        shift = (i - (len(curves) - 1) / 2) * (2 if numeric else 6) / 72
        beside: dict[str, Any] = {
            "transform": ax.transData + ScaledTranslation(shift, 0, ax.figure.dpi_scale_trans)
        }
        means, lows, highs = np.array([estimate(point, measure) for point in points]).T
        plain = "mean T*" if measure == T_STAR and not small else "mean"
        label = "worst attack found" if unjammed else f"{plain} with 95% interval"
        handles.append(
            ax.errorbar(
                at,
                means,
                np.maximum([means - lows, highs - means], 0),
                fmt=_MARKERS[i] + ("-" if numeric else ""),
                color=style.COLOURS[i],
                mfc="none" if view.by_agent else None,
                capsize=3,
                label=label if agent is None else names[i],
                **(beside if shift else {}),
            )
        )
        drawn += zip(means, highs, strict=True)
        if unjammed:
            heights = [estimate(point, unjammed)[0] for point in points]
            ax.plot(at, heights, **_dotted(style.COLOURS[i], numeric), **(beside if shift else {}))
            drawn += zip(heights, heights, strict=True)
    if unjammed:
        colour = "black" if view.by_agent else style.COLOURS[0]
        handles.append(Line2D([], [], label="without jamming", **_dotted(colour, numeric)))
    ax.set(xlabel=axis_label(name), ylabel=_label(measure, small))
    if unjammed and measure != T_STAR:
        ax.set_ylabel(style.literal(view.done.objective))
    known = [(mean, high) for mean, high in drawn if not math.isnan(mean)]
    if measure.is_share:
        ax.set_ylim(-4, 104)
    elif not known:
        _say_empty(ax, measure)
        ax.set_ylim(0, 1)
    elif (small or unjammed) and is_wide(mean for mean, _ in known):
        ax.set_yscale("log")
        low = min(known)[0]
        top = max(high for _, high in known)
        margin = max(2, (top / low) ** 0.06)
        ax.set_ylim(low / margin, top * margin)
    elif measure in _FROM_ZERO:
        ax.set_ylim(0, 1.15 * max(high for _, high in known) or 1)
    if measure == MARGIN or (unjammed and view.done.objective == MARGIN.name):
        if ax.get_yscale() == "linear":  # below this line, the invariant is violated
            ax.axhline(0, color=style.GREY, linewidth=0.8, zorder=0)
    if not numeric:
        name_columns(ax, values, 40 if small else 56)
        ax.set_xlim(-0.5, len(values) - 0.5)
        return handles
    ax.update_datalim([(value, 0) for value in values], updatey=False)
    if is_wide(values):
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    ax.autoscale(axis="x")
    return handles


def _unjammed_beside(view: View, measure: Measure) -> Measure | None:
    """The same measure without jamming, if it is an attack's objective."""
    worst, unjammed = objectives_of(view.done)
    is_objective = measure == (T_STAR if view.done.objective == T_STAR.name else worst)
    return unjammed if is_objective and unjammed in view.measures else None


def _dotted(colour: str, numeric: bool) -> dict[str, Any]:
    return {"color": colour, "marker": "x", "markersize": 4, "linestyle": ":" if numeric else ""}


def overlay_share(ax: Axes, view: View, share: Measure) -> Line2D:
    name = view.names[0]
    values, numeric = values_of(view.points, name)
    shares = {point.values[name]: estimate(point, share)[0] for point in view.points}
    at = values if numeric else list(range(len(values)))
    other = ax.twinx()
    form = "s--" if numeric else "s"
    heights = [shares[value] for value in values]
    (line,) = other.plot(at, heights, form, color=style.RED, mfc="none", label=share.title)
    other.set(ylabel=_LABELS[share], ylim=(-4, 104))
    return line


def _heat_map(ax: Axes, view: View, measure: Measure, small: bool) -> None:
    x, y = view.names
    across = values_of(view.points, x)[0]
    down = values_of(view.points, y)[0]
    means = np.full((len(down), len(across)), np.nan)
    cells = [(across.index(p.values[x]), down.index(p.values[y]), p) for p in view.points]
    for column, row, point in cells:
        means[row, column] = estimate(point, measure)[0]
    scale = LogNorm() if small and is_wide(means.flat) else Normalize()
    if measure.is_share:
        scale = Normalize(0, 100)
    colours = colormaps["viridis"].with_extremes(bad=style.GREY)
    image = ax.imshow(means, cmap=colours, norm=scale, origin="lower", aspect="auto")
    label = _label(measure, small)
    if not small and not measure.is_share and view.done.objective is None:
        label = f"mean {label}"
    bar = ax.figure.colorbar(image, ax=ax, label=label)
    if np.isnan(means).all():
        bar.set_ticks([])
    notes = []
    if max(len(across), len(down)) <= (_MOST_SMALL_CELLS if small else _MOST_CELLS):
        share = (
            None if small else {T_STAR: CONVERGED, CONVERGED: CONVERGED, HELD: HELD}.get(measure)
        )
        notes += [f"numbers: runs that {share.name}"] if share else []
        for column, row, point in cells:
            value = means[row, column]
            text = _percentage(point, share) if share else _number(point, measure)
            colour = "white" if not math.isnan(value) and scale(value) < 0.6 else "black"
            ax.text(column, row, text, ha="center", va="center", color=colour, size=8 - small)
    if np.isnan(means).any():
        notes.append("grey: none converged" if measure == T_STAR else "grey: not known")
    name_columns(ax, across, 28 if small else 48)
    ax.set_yticks(*ticks(down))
    ax.set(xlabel=axis_label(x), ylabel=axis_label(y))
    ax.set_title("; ".join(notes), loc="left", fontsize="small")


def _percentage(point: GridPoint, share: Measure) -> str:
    value = estimate(point, share)[0]
    return "" if math.isnan(value) else f"{value:.0f}%"


def _number(point: GridPoint, measure: Measure) -> str:
    if measure.is_share:
        _, low, high = estimate(point, measure)
        return "" if math.isnan(low) else f"{_percentage(point, measure)}\n({low:.0f}–{high:.0f})"
    mean, half = mean_at(point, measure)
    if mean is None:
        return ""
    forms = (",.0f", ",.0f") if measure in COUNTS and mean < 1e6 else (".3g", ".2g")
    if not 1e-4 <= abs(mean) < 1e6 and mean:
        forms = (".1e", ".0e")
    return f"{mean:{forms[0]}}" + ("" if half is None else f"\n± {half:{forms[1]}}")
