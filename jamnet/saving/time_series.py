"""Writes and reads what happened over time: the trajectory and the jammed discs."""

from typing import Any

import numpy as np

from channel.topology import Topology
from jammer.context import Disc

from ..files.storage import reading
from ..files.writing import Numeral, write_csv
from ..results.result import History, Result, history_of
from ..results.trajectory import (
    IDLE,
    Corners,
    Exact,
    Floats,
    Sampled,
    Trajectory,
    code,
    controls,
    pair,
    seconds,
)
from ..scenarios.setup import InitialNetwork
from .file_names import TRAJECTORY, per_axis
from .saved_files import SavedFiles
from .staging import Staging

_TICK_SPLIT = 1 << 62  # a tick may not fit in 64 bits, so it is saved in two parts
_MOST_STATES = 1_000_000  # cells of states.csv
_CORNERS = ("time", "coordinate", "state", "rate", "jump")


def write_trajectory(result: Result, into: Staging) -> None:
    history = history_of(result)
    if history.trajectory is None:
        return
    arrays = _arrays(history.trajectory, history.dims)
    arrays |= {} if history.traffic is None else {"sent": history.traffic}
    np.savez_compressed(into.file(TRAJECTORY), **arrays)
    count = max(2, min(501, _MOST_STATES // len(history.x0)))
    times = np.unique(np.linspace(0, result.t_end, count))
    rows = np.column_stack([times, result.states(times).reshape(len(times), -1)]).tolist()
    names = list(result.x_final)
    if history.dims > 1:
        names = [f"{name}_{axis}" for name in names for axis in per_axis("x", history.dims)]
    write_csv(into.file("states.csv"), ["time", *names], rows)


def _arrays(trajectory: Trajectory, dims: int) -> dict[str, Any]:
    if isinstance(trajectory, Corners):
        return {name: getattr(trajectory, name) for name in (*_CORNERS, "final")}
    if isinstance(trajectory, Sampled):
        times, states = trajectory.times, trajectory.states
        shaped = states if dims == 1 else states.reshape(len(times), -1, dims)
        return {"time": times, "states": shaped}
    link, source, target = controls(trajectory.codes)
    return {
        "time": seconds(trajectory.ticks, trajectory.topology),
        "tick_high": (trajectory.ticks // _TICK_SPLIT).astype(np.int64),
        "tick_low": (trajectory.ticks % _TICK_SPLIT).astype(np.int64),
        "link": link.astype(np.int32),
        "source_control": source.astype(np.int8),
        "target_control": target.astype(np.int8),
    }


def read_trajectory(saved: SavedFiles, network: InitialNetwork, end: int) -> Trajectory:
    topology, x0 = network.topology, network.x0
    with saved.arrays(TRAJECTORY) as arrays:
        if "states" in arrays:
            return Sampled(arrays["time"], arrays["states"].reshape(len(arrays["time"]), len(x0)))
        if "coordinate" in arrays:
            columns = {name: arrays[name] for name in _CORNERS}
            final = arrays["final"].reshape(len(x0))
            return Corners(**columns, end=topology.scale.seconds(end), final=final)
        ticks, high = arrays["tick_low"], arrays["tick_high"]
        if high.any():
            ticks = high.astype(object) * _TICK_SPLIT + ticks.astype(object)
        link = arrays["link"].astype(np.int64)
        new = pair(arrays["source_control"].astype(np.int64), arrays["target_control"])
        if len(link) and not 0 <= link.min() <= link.max() < len(topology.pairs):
            raise ValueError("it names a link that graph.csv does not have")
        order, old = np.argsort(link, kind="stable"), np.full(len(link), IDLE)
        follows = link[order[1:]] == link[order[:-1]]
        old[order[1:][follows]] = new[order[:-1][follows]]
        return Exact(topology, x0, end, ticks, code(link, old, new))


def read_traffic(saved: SavedFiles) -> Floats | None:
    with saved.arrays(TRAJECTORY) as arrays:
        return arrays["sent"].astype(np.float64).reshape(-1, 2) if "sent" in arrays else None


def write_discs(history: History, into: Staging) -> None:
    if history.discs:
        text = history.topology.scale.text
        rows = ((Numeral(text(d.start)), Numeral(text(d.end)), *d[2:]) for d in history.discs)
        write_csv(into.file("discs.csv"), Disc._fields, rows)


def read_discs(saved: SavedFiles, topology: Topology) -> list[Disc]:
    if not saved.has("discs.csv"):
        return []
    with reading(saved.path("discs.csv")):
        ticks = topology.scale.ticks
        return [
            Disc(ticks(start), ticks(end), float(x), float(y), float(radius))
            for start, end, x, y, radius in saved.rows("discs.csv")
        ]
