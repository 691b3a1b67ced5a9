"""The network, with its links coloured by α."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from ..results.result import Run, record_of
from ..results.trajectory import Floats
from . import style
from .layout import layout

_MOST_NAMES = 80


def graph(result: Run, ax: Axes | None = None) -> Axes:
    """The network, with links coloured by α. Those that fail the paper's condition are dashed."""
    ax, topology = style.axes(ax), record_of(result).topology
    nodes, links, places, note = layout(result)
    place = dict(zip(nodes, places, strict=True))
    segments = np.array([[place[node] for node in topology.pairs[link]] for link in links])
    alphas = np.array([result.links[link].alpha for link in links])
    good = np.isfinite([result.links[link].phi for link in links])
    width = 2.0 if len(links) < 150 else 1.0
    lines = LineCollection(list(segments[good]), cmap="viridis", norm=Normalize(0, 1), lw=width)
    lines.set_array(alphas[good])
    ax.add_collection(lines)
    ax.add_collection(LineCollection(list(segments[~good]), colors=style.RED, lw=width, ls="--"))
    ax.figure.colorbar(lines, ax=ax, label="α, the share of attempts that jamming can deny")
    names = [topology.names[node] for node in nodes]
    inside = len(nodes) <= 50 and max(map(len, names)) <= 3
    size = 190 if inside else 30 if len(nodes) <= _MOST_NAMES else 8
    ax.scatter(places[:, 0], places[:, 1], size, "white", edgecolors="black", lw=0.7, zorder=3)
    if inside:
        for name, (x, y) in zip(names, places, strict=True):
            ax.text(x, y, style.literal(name), ha="center", va="center_baseline", size=7, zorder=4)
    elif len(nodes) <= _MOST_NAMES and _name(ax, names, places) < len(names):
        note = "; ".join(filter(None, [note, "names that would overlap are left out"]))
    ax.set(xlim=(-0.12, 1.12), ylim=(places[:, 1].min() - 0.08, places[:, 1].max() + 0.08))
    ax.set_axis_off()
    handles = [Line2D([], [], ls="", marker="o", mfc="white", mec="black", label="node")]
    if not good.all():
        label = "α + β ≥ 1" if result.scenario.loss else "α ≥ 1"
        handles.append(Line2D([], [], color=style.RED, ls="--", label=label))
    style.legend(ax, note, handles)
    return ax


def _name(ax: Axes, names: list[str], places: Floats) -> int:
    """Write each name above its node where there is room. Returns how many were written."""
    per_letter, height = 0.016, 0.045 * max(np.ptp(places[:, 1]), 0.1)
    written: list[tuple[float, float, float]] = []
    for name, (x, y) in zip(names, places, strict=True):
        half = per_letter * min(len(name), 14) / 2
        if all(abs(x - u) > half + other or abs(y - v) > height for u, v, other in written):
            written.append((x, y, half))
            box = {"facecolor": "white", "alpha": 0.75, "lw": 0, "pad": 0.5}
            ax.annotate(
                style.literal(name, 14), (x, y), (0, 6), textcoords="offset points",
                ha="center", size=7, bbox=box, zorder=4,
            )  # fmt: skip
    return len(written)
