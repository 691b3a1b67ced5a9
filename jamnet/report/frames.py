"""The run as frames, for the report's player."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ..figures.layout import layout
from ..files.text import printable
from ..results.result import Run, record_of

FRAMES = 240


def frames(result: Run) -> dict[str, Any]:
    """A link counts as jammed in a frame if it was at any time since the frame before."""
    record = record_of(result)
    topology, seconds = record.topology, record.topology.scale.seconds
    nodes, links, places, _ = layout(result)
    ticks = sorted({record.end * k // FRAMES for k in range(FRAMES + 1)})
    times = [seconds(tick) for tick in ticks]
    states = None
    if record.trajectory is not None:
        states = np.array([np.interp(times, *record.trajectory.line(node)) for node in nodes])
    ends = [seconds(min(record.x0)), seconds(max(record.x0))]
    row = {node: i for i, node in enumerate(nodes)}

    def jammed(link: int) -> str:
        status, marks = record.signals[link].status, []
        for before, tick in zip([-1, *ticks], ticks, strict=False):
            covered, until = status(before + 1)
            marks.append("1" if covered or until <= tick else "0")
        return "".join(marks)

    decimals = topology.scale.digits - 10  # a hundredth of eps
    return {
        "times": times,
        "names": [printable(topology.names[node]) for node in nodes],
        "places": places.round(4).tolist(),
        "states": None if states is None else states.round(decimals).tolist(),
        "range": ends
        if states is None
        else [min(ends[0], states.min()), max(ends[1], states.max())],
        "colours": [to_hex(tuple(rgba)) for rgba in colormaps["viridis"](np.linspace(0, 1, 128))],
        "links": [[*(row[end] for end in topology.pairs[link]), jammed(link)] for link in links],
    }
