"""What nodes log during a run, as arrays."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.logbook import Logbook

from .trajectory import Floats


class Series(NamedTuple):
    """Values against time in seconds. The times rise, and ``values`` has a row for each."""

    times: Floats
    values: NDArray[Any]  # of floats, of truth values, or of objects that are texts


Signal = Mapping[int, Series]  # by the index of each node that logged it; all rows have one shape


def is_text(signal: Signal) -> bool:
    return next(iter(signal.values())).values.dtype.kind == "O"


def changes_of(signal: Signal) -> Floats:
    """The times at which any node's value changed."""
    return np.unique(np.concatenate([series.times for series in signal.values()]))


def held(signal: Signal, nodes: int, times: Floats) -> NDArray[Any]:
    """Each node's latest value at these times, shaped as ``states`` is.

    Before a node's first value there is NaN, or for a text None.
    """
    shape = next(iter(signal.values())).values.shape[1:]
    found = np.full((times.size, nodes, *shape), None if is_text(signal) else np.nan)
    for node, series in signal.items():
        latest = np.searchsorted(series.times, times.ravel(), side="right") - 1
        found[latest >= 0, node] = series.values[latest[latest >= 0]]
    return found.reshape(*times.shape, nodes, *shape)


def texts_at(codes: NDArray[Any], texts: Iterable[str]) -> NDArray[Any]:
    """The texts that have these places in ``texts``."""
    return np.array(list(texts), dtype=object)[codes.astype(np.intp)]


def signals_in(logbook: Logbook, end: float) -> dict[str, Signal]:
    """The logbook's signals as arrays, by name and node. ``end`` is the run's end in seconds."""
    return {
        name: {
            node: Series(np.minimum(times, end), _as_logged(logbook, name, np.array(values)))
            for node, (times, values) in sorted(by_node.items())
        }
        for name, by_node in sorted(logbook.signals.items())
    }


def _as_logged(logbook: Logbook, name: str, floats: Floats) -> NDArray[Any]:
    if name in logbook.texts:
        return texts_at(floats, logbook.texts[name])
    rows = floats.reshape(-1, *logbook.shapes[name])
    return rows.astype(bool) if name in logbook.truths else rows


def transmissions_in(logbook: Logbook) -> dict[int, Floats]:
    return {node: np.array(times) for node, times in sorted(logbook.transmissions.items())}
