"""What nodes log during a run, as arrays."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.logbook import Logbook

from .trajectory import Floats


class Series(NamedTuple):
    """Values against time in seconds. The times rise, and ``values`` has a row for each."""

    times: Floats
    values: Floats


Signal = Mapping[int, Series]  # by the index of each node that logged it; all rows have one shape


def held(signal: Signal, nodes: int, times: Floats) -> Floats:
    """Each node's latest value at these times; NaN before its first. Shaped as ``states`` is."""
    shape = next(iter(signal.values())).values.shape[1:]
    found = np.full((times.size, nodes, *shape), np.nan)
    for node, series in signal.items():
        latest = np.searchsorted(series.times, times.ravel(), side="right") - 1
        found[latest >= 0, node] = series.values[latest[latest >= 0]]
    return found.reshape(*times.shape, nodes, *shape)


def signals_in(logbook: Logbook, end: float) -> dict[str, Signal]:
    """The logbook's signals as arrays, by name and node. ``end`` is the run's end in seconds."""
    return {
        name: {
            node: Series(
                np.minimum(times, end), np.array(values).reshape(-1, *logbook.shapes[name])
            )
            for node, (times, values) in sorted(by_node.items())
        }
        for name, by_node in sorted(logbook.signals.items())
    }


def transmissions_in(logbook: Logbook) -> dict[int, Floats]:
    return {node: np.array(times) for node, times in sorted(logbook.transmissions.items())}
