"""The timeline of some links: when each was jammed, absent or tampered with, and its attempts."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from channel.errors import InputError
from channel.topology import Pair

from ..results.result import Result, history_of
from . import node_styles, style
from .attempts import MOST as MOST_ATTEMPTS
from .attempts import attempts as attempts_on
from .curves import bars, sparse
from .outages import Kind, absent_share, outages
from .relevance import alpha_applies

_LINKS = 6


class _Bar(NamedTuple):
    """How a kind of outage is drawn. ``top`` and ``height`` are in rows, from the row's middle."""

    label: str
    top: float
    height: float
    look: dict[str, Any]


def _filled(colour: str) -> dict[str, Any]:
    return {"facecolor": colour, "edgecolor": colour, "linewidth": 0.4}


_BARS = {
    Kind.JAMMED: _Bar("jammed", -0.4, 0.8, style.OUTAGES["jammed"]),
    Kind.JAMMED_FORTH: _Bar("jammed → only", -0.4, 0.4, _filled("#F3D08A")),
    Kind.JAMMED_BACK: _Bar("jammed ← only", 0, 0.4, _filled("#9AD5BF")),
    Kind.TAMPERED_FORTH: _Bar("tampered →", -0.42, 0.12, _filled(style.PURPLE)),
    Kind.TAMPERED_BACK: _Bar("tampered ←", 0.3, 0.12, style.OUTAGES["tampered"]),
    Kind.ABSENT: _Bar("absent", -0.4, 0.8, style.OUTAGES["absent"]),
}
_TICKS = {
    True: ("got through (upper)", style.BLUE, -0.25),
    False: ("failed (lower)", style.RED, 0.03),
}


def timeline(
    result: Result,
    ax: Axes | None = None,
    *,
    links: Pair | Iterable[Pair] | None = None,
    attempts: bool = True,
) -> Axes:
    """When some links were jammed or absent, and their attempts. Default: the six most jammed."""
    history = history_of(result)
    topology = history.topology
    order, ranked_by = ranking(result)
    chosen = order[:_LINKS] if links is None else topology.select(links)
    if not chosen:
        raise InputError("a timeline needs at least one link")
    notes = []
    if not any(intervals.starts for intervals in history.jamming):
        notes.append("no link was jammed")
        ranked_by = ""
    if links is None and len(chosen) < len(result.links):
        which = f", those {ranked_by}" if ranked_by else ""
        notes.append(f"{len(chosen)} of {len(result.links):,} links{which}")
    ax = style.axes(ax)
    last = style.time_axis(ax, result)
    ax.spines["left"].set_position(("outward", 5))  # or it would hide the attempts at t = 0
    kinds = {Kind.JAMMED}
    has_attempts = False
    for row, link in enumerate(chosen):
        kinds.update(_draw_outages(ax, result, link, row, last))
        made = attempts_on(result, link) if attempts else None
        if made is not None:
            has_attempts = True
            _draw_attempts(ax, result, made, row, last)
            notes += [f"the first {MOST_ATTEMPTS:,} attempts"] * (len(made) == MOST_ATTEMPTS)
        elif attempts:
            notes.append("attempts need a message log")
    if any(kind.side is not None for kind in kinds):
        notes.append("→ is from a link's first node to its second")
    if any(history.faulty.intersection(topology.pairs[link]) for link in chosen):
        notes.append("† a faulty node")
    ax.set_yticks(range(len(chosen)), _names(result, chosen), fontsize="small")
    ax.set(ylim=(len(chosen) - 0.5, -0.5), ylabel="link")
    style.legend(ax, "; ".join(dict.fromkeys(notes)), _key(kinds, has_attempts))
    return ax


def _draw_outages(ax: Axes, result: Result, link: int, row: int, last: float) -> list[Kind]:
    """Returns the kinds that the link had."""
    seconds = history_of(result).topology.scale.seconds
    found = outages(result, link)
    for kind in filter(found.__contains__, _BARS):
        spans = ((seconds(start), seconds(end)) for start, end in found[kind].jams())
        bar = _BARS[kind]
        ax.broken_barh(bars(spans, last), (row + bar.top, bar.height), gid=kind.value, **bar.look)
    return list(found)


def _draw_attempts(
    ax: Axes, result: Result, made: list[tuple[int, bool]], row: int, last: float
) -> None:
    seconds = history_of(result).topology.scale.seconds
    for through, (_, colour, top) in _TICKS.items():
        times = np.array([seconds(tick) for tick, outcome in made if outcome == through])
        y = row + top
        ax.vlines(sparse(times, last), y, y + 0.22, color=colour, lw=0.6, clip_on=False)


def _names(result: Result, links: list[int]) -> list[str]:
    history = history_of(result)
    pairs = [history.topology.pairs[link] for link in links]
    names = node_styles.labels(result, {node for pair in pairs for node in pair}, 14)
    marked = {node: name + "†" * (node in history.faulty) for node, name in names.items()}
    is_stacked = max(map(len, names.values())) > 8 and len(links) <= 2 * _LINKS
    dash = "–\n" if is_stacked else "–"
    return [marked[source] + dash + marked[target] for source, target in pairs]


def _key(kinds: set[Kind], has_attempts: bool) -> list[Any]:
    handles: list[Any] = [
        Patch(label=bar.label, **bar.look) for kind, bar in _BARS.items() if kind in kinds
    ]
    for label, colour, _ in _TICKS.values() if has_attempts else ():
        handles.append(Line2D([], [], color=colour, ls="", marker="|", ms=9, mew=2, label=label))
    return handles


def ranking(result: Result) -> tuple[list[int], str]:
    """The links in order, the most jammed first, and words for what they are ordered by.

    Among equals, those that were tampered with or absent for a while come first. Links that were
    never there come last.
    """
    links = result.links
    indices = range(len(links))
    if alpha_applies(result):
        order = sorted(indices, key=lambda link: (-links[link].alpha, -links[link].duty))
        return order, "with the highest α"
    tampered = {link for link, _ in history_of(result).past.tampering}

    def key(link: int) -> tuple[float, ...]:
        absent = absent_share(result, link)
        return absent == 1, -links[link].duty, link not in tampered, not absent, -links[link].failed

    return sorted(indices, key=key), "jammed for longest"
