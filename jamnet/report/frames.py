"""The run as frames, for the report's player. Its size has a bound, whatever the run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from channel.errors import printable
from channel.intervals import Intervals
from jammer.context import Disc

from ..figures import node_styles
from ..figures.curves import finite
from ..figures.layout import MOST_LINKS, MOST_NODES, Layout, heading, layout, part, sample, weights
from ..results.result import Result, history_of
from ..results.trajectory import Floats

FRAMES = 240
_MOST_VALUES = 65_000  # states in all frames
_MOST_AXES = 6
_MOST_DISCS, _MOST_SWEPT = 20, 6  # per frame


def shown(result: Result) -> Layout:
    """The nodes and links that the player shows."""
    history, whole = history_of(result), layout(result)
    if whole.real and not history.space.moving:
        return sample(result, MOST_NODES, MOST_LINKS)
    if whole.real:  # a link can be drawn only if the player follows both of its ends
        nodes, links, note = part(result)
        return whole._replace(nodes=nodes, links=links, note=note)
    return whole


def left_out(result: Result) -> str:
    """Words for what the player shows, if that is not the whole run."""
    history, notes = history_of(result), [shown(result).note]
    if history.trajectory is None:
        notes.append("the jamming alone, as no states were recorded")
        notes += ["the nodes where they started"] * history.space.moving
    elif history.dims > _MOST_AXES:
        notes.append(f"the first {_MOST_AXES} of {history.dims} axes")
    return "; ".join(filter(None, notes))


def frames(result: Result) -> dict[str, Any]:
    """The player's data. A link's ends index ``places``: the shown nodes, then other ends."""
    history, found, parts = history_of(result), shown(result), node_styles.special_nodes(result)
    topology, nodes, axes = history.topology, found.nodes, min(history.dims, _MOST_AXES)
    count = min(FRAMES, _MOST_VALUES // (len(nodes) * axes))
    ticks = sorted({history.end * k // count for k in range(count + 1)})
    times = list(map(topology.scale.seconds, ticks))
    pairs = [topology.pairs[link] for link in found.links]
    placed = list(dict.fromkeys([*nodes, *(end for pair in pairs for end in pair)]))
    row, places = {node: i for i, node in enumerate(placed)}, found.places[placed]
    extent = float(np.ptp(places, axis=0).max()) or 1.0
    decimals = 4 - int(np.floor(np.log10(extent)))
    data = {
        "times": times,
        "names": [printable(topology.names[node]) for node in nodes],
        "parts": {row[n]: printable(parts[n]) for n in nodes if n in parts},
        "faulty": [row[node] for node in nodes if node in history.faulty],
        "places": places.round(decimals).tolist(),
        "real": found.real,
        "moving": history.space.moving and history.trajectory is not None,
        "states": None,
        "colours": [to_hex(tuple(rgba)) for rgba in colormaps["viridis"](np.linspace(0, 1, 128))],
        "links": [
            {"ends": [row[end] for end in pair][:: heading(result, link) or 1]}
            | {"jammed": _jammed(history.jamming[link], ticks)}
            | ({"oneWay": True} if heading(result, link) else {})
            for link, pair in zip(found.links, pairs, strict=True)
        ],
        "weights": _rounded(sizes, 100, 4)
        if np.ptp(sizes := weights(result, found.links))
        else None,
        "discs": _discs(history.discs, ticks, decimals) if history.discs else None,
    }
    if (trajectory := history.trajectory) is None:
        return data
    coordinates = [node * history.dims + axis for axis in range(axes) for node in nodes]
    states = finite(np.array([np.interp(times, *trajectory.line(c)) for c in coordinates]))
    states = states.reshape(axes, len(nodes), -1)
    finest = max(topology.scale.digits - 10, decimals if data["moving"] else -99)  # ε / 100
    return data | {"states": _rounded(states, finest, 12), "ranges": _ranges(result, nodes, states)}


def _rounded(values: Floats, decimals: int, digits: int) -> Any:
    """Round to ``decimals``, and to at most ``digits`` significant digits; 4 for huge values."""
    flat = [float(f"{x:.{digits if abs(x) < 1e15 else 4}g}") for x in values.round(decimals).flat]
    return np.reshape(flat, values.shape).tolist()


def _ranges(result: Result, nodes: list[int], states: Floats) -> list[list[float]]:
    """For each axis, the colour scale's range. Faulty and diverging states would stretch it."""
    faulty, first = (
        history_of(result).faulty,
        node_styles.starts(result)[node_styles.normal(result)],
    )
    rows = [row for row, node in enumerate(nodes) if node not in faulty]
    if result.stop == "diverged":
        rows = []
    return [
        [float(axis[rows].min(initial=start.min())), float(axis[rows].max(initial=start.max()))]
        for axis, start in zip(states, first.T, strict=False)
    ]


def _jammed(intervals: Intervals, ticks: list[int]) -> str:
    """For each frame: 2 if it is jammed then, 1 if it was since the frame before, and else 0."""
    marks = []
    for before, tick in zip([-1, *ticks], ticks, strict=False):
        covered, until = intervals.status(before + 1)
        marks.append("2" if intervals.status(tick)[0] else "1" if covered or until <= tick else "0")
    return "".join(marks)


def _discs(discs: Sequence[Disc], ticks: list[int], decimals: int) -> list[list[Any]]:
    """For each frame: the discs of that moment, and some that ended since the frame before."""

    def listed(chosen: list[Disc], most: int) -> list[list[float]]:
        places = node_styles.evenly(list(dict.fromkeys(disc[2:] for disc in chosen)), most)
        return [[round(value, decimals) for value in place] for place in places]

    found, present, taken = [], list[Disc](), 0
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
