"""Shades the times at which links were jammed, behind a plot against time."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from ..results.result import Result, history_of
from ..results.trajectory import Floats

_MOST_STRIPES = 600  # across the time axis; more jams than that are averaged
_THINNEST = 0.003  # as a share of the time axis: a pulse takes no time, but must be seen
_LIGHTEST, _DARKEST = 0.08, 0.24  # opacities of black: for hardly any link, and for all


def shade(panels: Iterable[Axes], result: Result, label: str = "jammed") -> tuple[list[Patch], str]:
    """Shade each panel, darker for more links. Returns the legend's handles, and a note."""
    starts, ends = _jams(result)
    if not len(starts):
        return [], "no link was jammed"
    stripes = _stripes(starts, ends, result.t_end or result.links[0].retry)
    boxes = [[(left, 0), (left, 1), (right, 1), (right, 0)] for left, right, _ in stripes]
    shares = stripes[:, 2] / len(result.links)
    colours = [(0, 0, 0, _LIGHTEST + (_DARKEST - _LIGHTEST) * share) for share in shares]
    for panel in panels:
        shading = PolyCollection(boxes, facecolors=colours, lw=0, zorder=0, gid="jamming")
        shading.set_transform(panel.get_xaxis_transform())
        panel.add_collection(shading, autolim=False)
    note = "darker: more links jammed" if len(result.links) > 1 else "darker: jammed for longer"
    return [Patch(facecolor=max(colours), label=label)], note if np.ptp(shares) > 0.01 else ""


def have_same_jamming(results: Sequence[Result], longest: Result) -> bool:
    """True if each run was jammed as the longest one was, for as long as it lasted."""
    times = _jams(longest)
    return all(
        np.array_equal(ours[ours < result.t_end], theirs[theirs < result.t_end])
        for result in results
        for ours, theirs in zip(times, _jams(result), strict=True)
    )


def _jams(result: Result) -> tuple[Floats, Floats]:
    """The starts and the ends of all links' jams, in seconds."""
    history = history_of(result)
    per_second = float(history.topology.scale.per_second)
    starts = np.concatenate([np.array(link.starts, dtype=float) for link in history.jamming])
    ends = np.concatenate([np.array(link.ends(), dtype=float) for link in history.jamming])
    return starts / per_second, np.minimum(ends / per_second, result.t_end)


def _stripes(starts: Floats, ends: Floats, last: float) -> Floats:
    """Rows of a stripe's two edges, and the mean number of links that were jammed between them."""
    visible_ends = np.maximum(ends, starts + _THINNEST * last)
    edges = np.unique(np.concatenate([starts, ends, visible_ends]))
    if len(edges) > _MOST_STRIPES:
        edges = np.linspace(0, last, _MOST_STRIPES + 1)
    changes = np.concatenate([starts, ends])
    order = np.argsort(changes, kind="stable")
    times = changes[order]
    counts = np.cumsum(np.where(order < len(starts), 1, -1))
    jammed_time = np.append(0, np.cumsum(counts[:-1] * np.diff(times)))
    means = np.diff(np.interp(edges, times, jammed_time)) / np.diff(edges)
    begun = np.searchsorted(np.sort(starts), edges[1:], "left")
    over = np.searchsorted(np.sort(visible_ends), edges[:-1], "right")
    # Equal neighbours are joined, since a viewer of PDFs shows a seam between two stripes.
    levels = np.where(begun > over, means.clip(0, counts.max()).round(3), -1)
    firsts = np.flatnonzero(np.diff(levels, prepend=-2))
    rows = np.column_stack([edges[firsts], np.append(edges[firsts[1:]], edges[-1]), levels[firsts]])
    return np.asarray(rows[rows[:, 2] >= 0])
