"""The figure of the network, with its links coloured by how hard they were jammed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import node_styles, style
from .layout import Layout, heading, layout, weights
from .outages import Kind, absent_share, kind_at, outages
from .relevance import alpha_applies
from .space import draw_discs, show_box, with_discs

_MOST_NAMES, _MOST_ARROWS = 80, 500


def graph(result: Result, ax: Axes | None = None) -> Axes:
    """The network, with links coloured by α; those that fail the paper's condition are dashed.

    α says nothing of agents, so their links are coloured by the share of time that was jammed.
    """
    ax = style.axes(ax)
    history = history_of(result)
    found = layout(result)
    if result.scenario.mobile:
        present = [link for link in found.links if kind_at(result, link, 0) is not Kind.ABSENT]
        found = found._replace(links=present)
    places = found.places[found.nodes]
    room = np.multiply(style.points(ax), (0.95, 0.95))
    notes = [found.note, "the nodes are where they started" * history.space.moving]
    notes.append("the links are those in range then" * result.scenario.mobile)
    handles = _links(ax, result, found, notes) + draw_discs(ax, result)
    low, high = with_discs(result, places.min(axis=0), places.max(axis=0))
    if found.real:
        show_box(ax, low, high)
        scale = np.full(2, 0.95 / (((high - low) / room).max() or 1.0))
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize="small")
    else:
        low = np.array([-0.12, low[1] - 0.08])
        high = np.array([1.12, high[1] + 0.08])
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        ax.set_axis_off()
        scale = room / (high - low)
    handles = _nodes(ax, result, found, (places - low) * scale, notes) + handles
    style.legend(ax, "; ".join(filter(None, notes)), handles)
    return ax


def _links(ax: Axes, result: Result, found: Layout, notes: list[str]) -> list[Any]:
    if not found.links:
        return []
    segments = found.places[history_of(result).topology.ends[found.links]]
    links = [result.links[link] for link in found.links]
    handles = []
    if not alpha_applies(result):
        values = np.array([link.duty for link in links])
        good = np.full(len(links), True)
        meaning = "the share of time that was jammed"
    else:
        values = np.array([k.alpha for k in links])
        good = np.isfinite([k.phi for k in links])
        meaning = "α, the share of attempts that jamming can deny"
    widths = np.full(len(links), 2.0 if len(links) < 150 else 1.0 if len(links) <= 2000 else 0.7)
    if np.ptp(sizes := weights(result, found.links)):
        widths *= 0.25 + 1.5 * sizes / sizes.max()
        notes.append(f"wider links weigh more, from {sizes.min():.3g} to {sizes.max():.3g}")
    lines = LineCollection(list(segments[good]), cmap="viridis", norm=Normalize(0, 1))
    lines.set(array=values[good], linewidth=widths[good])
    ax.add_collection(lines)
    ax.figure.colorbar(lines, ax=ax, label=meaning)
    if any(was_absent := [absent_share(result, link) > 0 for link in found.links]):
        lines.set_linestyle([":" if dotted else "-" for dotted in np.compress(good, was_absent)])
        handles.append(Line2D([], [], color="grey", ls=":", lw=2, label="absent at times"))
    if not good.all():
        failing = LineCollection(list(segments[~good]), colors=style.RED, ls="--", zorder=2.9)
        ax.add_collection(failing).set_linewidth(widths[~good])
        label = "α + β ≥ 1" if result.scenario.loss else "α ≥ 1"
        handles.append(Line2D([], [], color=style.RED, ls="--", label=label))
    handles += _one_way_jams(ax, result, found, segments, notes)
    return handles + _listeners(ax, result, found, segments, notes)


def _listeners(
    ax: Axes, result: Result, found: Layout, segments: Floats, notes: list[str]
) -> list[Any]:
    headings = np.array([heading(result, link) for link in found.links])
    directed = np.where(headings[:, None, None] > 0, segments, segments[:, ::-1])[headings != 0]
    return _arrows(ax, directed, 0.58, "black", "towards the listener", notes)


def _one_way_jams(
    ax: Axes, result: Result, found: Layout, segments: Floats, notes: list[str]
) -> list[Any]:
    if not history_of(result).past.one_way:
        return []
    kinds = [outages(result, link) for link in found.links]
    forth = segments[[Kind.JAMMED_FORTH in own for own in kinds]]
    back = segments[[Kind.JAMMED_BACK in own for own in kinds], ::-1]
    label = "jammed this way only, at times"
    return _arrows(ax, np.concatenate([forth, back]), 0.3, style.RED, label, notes)


def _arrows(
    ax: Axes, segments: Floats, share: float, colour: str, label: str, notes: list[str]
) -> list[Any]:
    """Put an arrow on each segment, at this share of its way. Returns the legend's handles."""
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    if len(segments) > _MOST_ARROWS:
        notes.append("directions are left out")
    if not 0 < len(segments) <= _MOST_ARROWS:
        return []
    along = segments[:, 1] - segments[:, 0]
    places = segments[:, 0] + share * along
    size = 0.11 if len(segments) < 150 else 0.07  # inches
    ax.quiver(
        *places.T, *(along.T / np.hypot(*along.T)), angles="xy", pivot="middle", zorder=2.5,
        units="inches", scale_units="inches", scale=1 / size, width=size / 5, headwidth=4,
        color=colour,
    )  # fmt: skip
    return [Line2D([], [], ls="", marker=">", color=colour, ms=5, label=label)]


def _nodes(ax: Axes, result: Result, found: Layout, points: Floats, notes: list[str]) -> list[Any]:
    """Draw the nodes, and return the legend's handles. ``points`` are positions on the page."""
    history = history_of(result)
    special = node_styles.special_nodes(result)
    count = len(found.nodes)
    names = node_styles.short_names(result, found.nodes, 14)
    inside = count <= 50 and max(map(len, names.values())) <= 3
    if inside and found.real:
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        inside = apart[np.triu_indices(count, 1)].min() > 13
    size = 190 if inside else 30 if count <= _MOST_NAMES else 8 if count <= 1000 else 0.5
    rim = 0.7 if count <= 1000 else 0.1
    plain = found.places[[node for node in found.nodes if node not in special]]
    ax.scatter(plain[:, 0], plain[:, 1], s=size, c="white", edgecolors="black", lw=rim, zorder=3)
    handles: list[Any] = [Line2D([], [], ls="", marker="o", mfc="white", mec="black", label="node")]
    for is_faulty, markers, edge in ((False, "sph8", style.BLUE), (True, "Dv^d", style.RED)):
        marked = [n for n in special if n in names and (n in history.faulty) == is_faulty]
        for marker, (label, group) in zip(
            markers, node_styles.groups(result, marked).items(), strict=False
        ):
            face = "#F6CDB0" if is_faulty else "#BFDCEC"
            ax.scatter(
                found.places[group, 0], found.places[group, 1], max(size, 20), face,
                marker=marker, edgecolors=edge, lw=1.3, zorder=3.5,
            )  # fmt: skip
            handles.append(Line2D([], [], ls="", marker=marker, mfc=face, mec=edge, label=label))
    if inside:
        for node, name in names.items():
            x, y = found.places[node]
            ax.text(x, y, style.plain(name), ha="center", va="center_baseline", size=7, zorder=4)
    elif count <= _MOST_NAMES:
        pairs = zip(history.topology.pairs, result.links, strict=True)
        first = {*special, *(node for pair, link in pairs if link.dead for node in pair)}
        rows = sorted(range(count), key=lambda row: found.nodes[row] not in first)
        nodes = [found.nodes[row] for row in rows]
        if _name(ax, [names[n] for n in nodes], found.places[nodes], points[rows]) < count:
            notes.append("names that would overlap are left out")
    return handles


def _name(ax: Axes, names: list[str], places: Floats, points: Floats) -> int:
    """Write each name on a side of its node that has room. Returns how many were written."""
    taken = [(x, y, 2.5, 2.5) for x, y in points]  # boxes, by their middles and half sizes
    for name, place, (x, y) in zip(names, places, points, strict=True):
        half = 2.3 * len(name) + 1
        for dx, dy in ((0, 8), (0, -8), (half + 4, 0), (-half - 4, 0)):
            if all(abs(x + dx - u) > half + w or abs(y + dy - v) > 4 + h for u, v, w, h in taken):
                taken.append((x + dx, y + dy, half, 4))
                box = {"facecolor": "white", "alpha": 0.75, "lw": 0, "pad": 0.5}
                ax.annotate(
                    style.plain(name), tuple(place), (dx, dy), textcoords="offset points",
                    ha="center", va="center_baseline", size=7, bbox=box, zorder=2.8,
                )  # fmt: skip
                break
    return len(taken) - len(points)
