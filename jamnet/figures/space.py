"""Figures in the plane: the nodes' paths, and the discs that were jammed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from channel.errors import InputError

from ..results.result import Result, history_of, trajectory_of
from ..results.trajectory import Floats, joined
from . import node_styles, style
from .curves import finite, view
from .layout import drawable
from .outages import Kind, kind_at

_MOST_POINTS = 3000  # per path
_MOST_LINKS, _MOST_CENTRES, _MOST_DISCS = 400, 300, 20
_NEAR = 5  # a path that diverges is drawn up to this many times the starting extent


def paths(
    result: Result, ax: Axes | None = None, *, nodes: Any = None, axes: tuple[int, int] = (0, 1)
) -> Axes:
    """Each node's path in the plane of two ``axes`` of its state, from a ring to a dot."""
    history = history_of(result)
    trajectory = trajectory_of(result)
    plane = _plane(history.dims, axes)
    pens, note = node_styles.line_styles(result, nodes)
    ax = style.axes(ax)
    first = node_styles.starts(result)[:, plane]
    final = finite(node_styles.finals(result)[:, plane])
    lines = {}
    notes = [note]
    reach = _NEAR * max(np.ptp(first, axis=0).max(), float(result.scenario.eps))
    for node, pen in pens.items():
        _, points = joined([trajectory.line(node * history.dims + axis) for axis in plane])
        lines[node] = finite(points[node_styles.evenly(range(len(points)), _MOST_POINTS)])
        if result.stop == "diverged":
            far = np.flatnonzero((np.abs(lines[node] - first[node]) > reach).any(axis=1))
            notes += ["the nodes diverge, and each path is cut where it gets far"] * len(far[:1])
            lines[node] = lines[node][: far[0] + 1 if len(far) else None]
        ax.plot(*lines[node].T, **pen)
    shown = list(pens)
    colours = [pen["color"] for pen in pens.values()]
    size = 24 if len(shown) <= 50 else 10
    ax.scatter(first[shown, 0], first[shown, 1], s=size, c="white", edgecolors=colours, zorder=4)
    ax.scatter(
        final[shown, 0],
        final[shown, 1],
        s=2 * size,
        c=colours,
        edgecolors="white",
        lw=0.4,
        zorder=5,
    )
    handles: list[Any] = [
        Line2D([], [], ls="", marker="o", mfc=face, mec="black", ms=5, label=label)
        for face, label in (("white", "start"), ("black", f"at t = {result.t_end:.4g} s"))
    ]
    handles += ax.get_legend_handles_labels()[0]
    is_place = history.space.moving and plane == [0, 1]
    if is_place and not note and result.stop != "diverged":
        handles[2:2] = _last_links(ax, result, final)
    normal = [line for node, line in lines.items() if node not in history.faulty]
    needed = np.concatenate(normal or list(lines.values()))
    if result.stop == "diverged":
        needed = needed[(np.abs(needed - needed[0]) <= reach).all(axis=1)]
    every = np.concatenate(list(lines.values()))
    low, high = view(needed, every)
    if result.stop != "diverged" and ((every < low) | (every > high)).any():
        notes.append("faulty nodes leave the view")
    if is_place:
        handles += draw_discs(ax, result)
        low, high = with_discs(result, low, high)
    sides = high - low
    show_box(ax, low, high, equal=is_place or sides.max() <= 4 * sides.min())
    ax.set(xlabel=f"x[{plane[0]}]", ylabel=f"x[{plane[1]}]")
    ax.spines[["top", "right"]].set_visible(False)
    style.legend(ax, "; ".join(dict.fromkeys(filter(None, notes))), handles)
    return ax


def _last_links(ax: Axes, result: Result, places: Floats) -> list[Any]:
    """Draw the links that are present at the end. Returns the legend's handles."""
    history = history_of(result)
    kinds = {link: kind_at(result, link, history.end) for link in drawable(result)}
    present = [link for link, kind in kinds.items() if kind is not Kind.ABSENT]
    segments = places[history.topology.ends[present]]
    if len(present) > _MOST_LINKS or np.all(np.ptp(segments, axis=1) < result.scenario.eps):
        return []  # too many, or too short to see
    jammed = np.array([(kind := kinds[k]) is not None and kind.word == "jammed" for k in present])
    handles = []
    for chosen, colour, dashes, label in (
        (~jammed, "grey", "-", "links at the end"),
        (jammed, style.RED, "--", "jammed at the end"),
    ):
        if chosen.any():
            look: dict[str, Any] = {"color": colour, "ls": dashes, "lw": 0.6}
            ax.add_collection(LineCollection(list(segments[chosen]), zorder=1, **look))
            handles.append(Line2D([], [], label=label, **look))
    return handles


def _plane(dims: int, axes: Any) -> list[int]:
    if dims == 1:
        raise InputError("paths need states with two axes or more, and this run's have one")
    given = list(axes) if isinstance(axes, tuple | list) else []
    if len(given) != 2 or given[0] == given[1] or not all(axis in range(dims) for axis in given):
        raise InputError(f"axes must be two different axes from 0 to {dims - 1}, not {axes!r}")
    return list(map(int, given))


def show_box(ax: Axes, low: Floats, high: Floats, equal: bool = True) -> None:
    """Show this box. With ``equal`` scales, the shape of the axes decides how much more is seen."""
    middle = (low + high) / 2
    sides = high - low
    sides = sides + 0.08 * (sides.max() if equal else sides) if sides.any() else np.ones(2)
    sides = np.maximum(sides, 1e-9 * np.abs(middle).max())  # or floats could not tell the edges
    ax.ignore_existing_data_limits = True
    ax.update_datalim([middle - sides / 2, middle + sides / 2])
    ax.margins(0)
    if equal:
        ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()


def with_discs(result: Result, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """A box, widened for the jammed discs by at most a twentieth of its size on each side."""
    if not (discs := node_styles.evenly(history_of(result).discs, _MOST_CENTRES)):
        return low, high
    places = np.array([disc[2:] for disc in discs])
    most = (high - low).max() / 20
    centres = places[:, :2]
    radii = places[:, 2:]
    return (
        np.clip((centres - radii).min(axis=0), low - most, low),
        np.clip((centres + radii).max(axis=0), high, high + most),
    )


def draw_discs(ax: Axes, result: Result) -> list[Any]:
    """Draw the last jammed discs, and the earlier ones' centres. Returns the legend's handles."""
    if not (discs := history_of(result).discs):
        return []
    end = max(disc.end for disc in discs)
    latest = [disc for disc in discs if disc.end == end]
    last = list(dict.fromkeys(d[2:] for d in [d for d in latest if d.start < end] or latest))
    look: dict[str, Any] = {"facecolor": (style.ORANGE, 0.2), "edgecolor": style.ORANGE}
    for x, y, radius in last[:_MOST_DISCS]:
        ax.add_patch(Circle((x, y), radius, zorder=0.5, **look))
    earlier = [place[:2] for place in dict.fromkeys(d[2:] for d in discs) if place not in last]
    mark = {"mfc": look["facecolor"], "mec": style.ORANGE, "marker": "o", "ls": "", "ms": 9}
    handles = [Line2D([], [], label="last jammed disc" if earlier else "jammed disc", **mark)]
    if earlier:
        x, y = np.transpose(node_styles.evenly(earlier, _MOST_CENTRES))
        label = "earlier centres" + " (a sample)" * (len(earlier) > _MOST_CENTRES)
        handles += ax.plot(x, y, ".", color=style.ORANGE, ms=2.5, zorder=0.6, label=label)
    return handles
