"""The run as frames, for the report's player. Its size has a bound, whatever the run."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from channel.errors import printable
from channel.intervals import Integers, Intervals
from jammer.context import Disc

from ..figures import node_styles
from ..figures.curves import finite
from ..figures.labels import shortened
from ..figures.layout import MOST_LINKS, MOST_NODES, Layout, heading, layout, part, sample, weights
from ..figures.outages import outages
from ..figures.relevance import states_matter
from ..results.result import Result, history_of, trajectory_of
from ..results.trajectory import Floats
from . import logged

FRAMES = 240
_MOST_VALUES = 65_000  # states in all frames
_MOST_MARKS = 500_000  # links' marks in all frames
_MOST_AXES = 6
_MOST_DISCS, _MOST_SWEPT = 20, 6  # per frame
_LONGEST_NAME, _LONGEST_LABEL = 200, 14  # letters

_SINCE, _NOW = 1, 2
# A frame's mark for each outage that a link has, or had since the frame before. The last one wins.
_MARKS = (
    ("tampered", _SINCE, "t"),
    ("jammed", _SINCE, "e"),
    ("jammed", _NOW, "j"),
    ("absent", _NOW, "a"),
)


def shown(result: Result) -> Layout:
    """The nodes and links that the player shows."""
    history = history_of(result)
    whole = layout(result)
    if whole.real and not history.space.moving:
        return sample(result, MOST_NODES, MOST_LINKS)
    if whole.real:  # a link can be drawn only if the player follows both of its ends
        nodes, links, note = part(result)
        return whole._replace(nodes=nodes, links=links, note=note)
    return whole


def left_out(result: Result) -> str:
    """Words for what the player shows, if that is not the whole run."""
    history = history_of(result)
    notes = [shown(result).note]
    if history.trajectory is None:
        notes.append("the jamming alone, as no states were recorded")
        notes += ["the nodes where they started"] * history.space.moving
    elif history.dims > _MOST_AXES:
        notes.append(f"the first {_MOST_AXES} of {history.dims} axes")
    return "; ".join(filter(None, notes))


def frames(result: Result) -> dict[str, Any]:
    """The player's data. A link's ends index ``places``: the shown nodes, then other ends."""
    history = history_of(result)
    topology = history.topology
    found = shown(result)
    nodes = sorted(found.nodes)
    count = _count(result, found)
    ticks = sorted({history.end * k // count for k in range(count + 1)})
    times = list(map(topology.scale.seconds, ticks))
    ends = (end for link in found.links for end in topology.pairs[link])
    row = {node: i for i, node in enumerate(dict.fromkeys([*nodes, *ends]))}
    places = found.places[list(row)]
    extent = float(np.ptp(places, axis=0).max()) or 1.0
    decimals = 4 - int(np.floor(np.log10(extent)))
    parts = node_styles.special_nodes(result)
    sizes = weights(result, found.links)
    data = {
        "times": times,
        "names": list(node_styles.short_names(result, nodes, _LONGEST_NAME).values()),
        "labels": list(node_styles.short_names(result, nodes, _LONGEST_LABEL).values()),
        "parts": {row[n]: printable(shortened(parts[n], 24)) for n in nodes if n in parts},
        "faulty": [row[node] for node in nodes if node in history.faulty],
        "places": places.round(decimals).tolist(),
        "real": found.real,
        "moving": history.space.moving and history.trajectory is not None,
        "mobile": result.scenario.mobile,
        "states": None,
        "colours": [to_hex(tuple(rgba)) for rgba in colormaps["viridis"](np.linspace(0, 1, 128))],
        "links": [_link(result, link, row, ticks) for link in found.links],
        "weights": _rounded(sizes, 100, 4) if len(set(sizes)) > 1 else None,
        "discs": _discs(history.discs, ticks, decimals) if history.discs else None,
        "signals": logged.signals(result, nodes, times),
        "down": logged.down(result, nodes, ticks),
    }
    if history.trajectory is None or not states_matter(result):
        return data
    finest = topology.scale.digits - 10  # ε / 100
    states = _states(result, nodes, times)
    data["states"] = _rounded(states, max(finest, decimals) if data["moving"] else finest, 12)
    data["ranges"] = _ranges(result, nodes, states)
    return data


def _count(result: Result, found: Layout) -> int:
    """The number of frames after the first. A large network gets fewer."""
    history = history_of(result)
    values = len(found.nodes) * min(history.dims, _MOST_AXES)
    ways = len(found.links) * (2 if history.past.one_way or history.past.tampering else 1)
    return min(FRAMES, _MOST_VALUES // values, _MOST_MARKS // max(1, ways))


def _states(result: Result, nodes: list[int], times: list[float]) -> Floats:
    """By axis, node and frame."""
    dims = history_of(result).dims
    axes = range(min(dims, _MOST_AXES))
    lines = (trajectory_of(result).line(node * dims + axis) for axis in axes for node in nodes)
    states = np.array([np.interp(times, *line) for line in lines])
    return finite(states).reshape(len(axes), len(nodes), -1)


def _rounded(values: Floats, decimals: int, digits: int) -> Any:
    """Round to ``decimals``, and to at most ``digits`` significant digits; 4 for huge values."""
    flat = [float(f"{x:.{digits if abs(x) < 1e15 else 4}g}") for x in values.round(decimals).flat]
    return np.reshape(flat, values.shape).tolist()


def _ranges(result: Result, nodes: list[int], states: Floats) -> list[list[float]]:
    """For each axis, the colour scale's range. Faulty and diverging states would stretch it."""
    faulty = history_of(result).faulty
    first = node_styles.starts(result)[node_styles.normal(result)]
    rows = [row for row, node in enumerate(nodes) if node not in faulty]
    if result.stop == "diverged":
        rows = []
    return [
        [float(axis[rows].min(initial=start.min())), float(axis[rows].max(initial=start.max()))]
        for axis, start in zip(states, first.T, strict=False)
    ]


def _link(result: Result, link: int, row: dict[int, int], ticks: list[int]) -> dict[str, Any]:
    """``ways`` has the marks from its first end to its second, and those back if they differ."""
    touched = {kind: _touched(own, ticks) for kind, own in outages(result, link).items()}
    ways = []
    for side in (0, 1):
        marks = np.full(len(ticks), "-")
        for word, level, mark in _MARKS:
            for kind in touched:
                if kind.word == word and kind.side in (None, side):
                    marks[touched[kind] >= level] = mark
        ways.append("".join(marks.tolist()))
    return {
        "index": link,
        "ends": [row[end] for end in history_of(result).topology.pairs[link]],
        "ways": list(dict.fromkeys(ways)),
        "heading": heading(result, link),
    }


def _touched(intervals: Intervals, ticks: list[int]) -> Integers:
    """For each frame: ``_NOW`` if covered then, ``_SINCE`` if since the frame before, or else 0."""
    levels = np.zeros(len(ticks), dtype=np.int64)
    frame = 0
    while frame < len(ticks):
        is_covered, until = intervals.status(ticks[frame])
        was_covered, then = intervals.status(ticks[frame - 1] + 1 if frame else 0)
        following = max(frame + 1, bisect_left(ticks, until))  # nothing changes before that one
        if is_covered:
            levels[frame:following] = _NOW
        elif was_covered or then <= ticks[frame]:
            levels[frame] = _SINCE
        frame = following
    return levels


def _discs(discs: Sequence[Disc], ticks: list[int], decimals: int) -> list[list[Any]]:
    """For each frame: the discs of that moment, and some that ended since the frame before."""

    def listed(chosen: list[Disc], most: int) -> list[list[float]]:
        places = node_styles.evenly(list(dict.fromkeys(disc[2:] for disc in chosen)), most)
        return [[round(value, decimals) for value in place] for place in places]

    found = []
    present = list[Disc]()
    taken = 0
    for tick in ticks:
        # The run's end cut the discs short, so the last frame has those of the tick before.
        moment = tick - (tick == ticks[-1])
        while taken < len(discs) and discs[taken].start <= max(0, moment):
            present.append(discs[taken])
            taken += 1
        gone = [disc for disc in present if disc.end <= moment]
        present = [disc for disc in present if disc.end > moment]
        found.append([listed(present, _MOST_DISCS), listed(gone, _MOST_SWEPT)])
    return found
