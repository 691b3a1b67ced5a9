"""The data of curves, thinned to what a figure can show, and the limits of a view on them."""

import weakref
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import node_styles

_MOST_CORNERS = 5000  # per line
BINS = 4000  # across a time axis: finer than any print
_MOST_VALUES = 20_000_000
_HUGE = 1e100  # a faulty node's state has no limit, but its square must not overflow


class Envelope(NamedTuple):
    """The normal nodes' lowest and highest states, with a row per time and a column per axis."""

    times: Floats
    low: Floats
    high: Floats
    gap: Floats  # the largest gap between normal neighbours

    @property
    def spread(self) -> Floats:
        return np.asarray((self.high - self.low).max(axis=1))


_envelopes: weakref.WeakKeyDictionary[Result, Envelope] = weakref.WeakKeyDictionary()


def envelope(result: Result) -> Envelope:
    if result not in _envelopes:
        history = history_of(result)
        normal = node_styles.normal(result)
        count = max(20, min(700, _MOST_VALUES // len(history.x0)))
        early = np.geomspace(1e-4, 0.1, count // 7)  # for a time axis that is logarithmic
        times = np.union1d(np.linspace(0, 1, count - len(early)), early) * result.t_end
        rows = result.states(times).reshape(len(times), -1, history.dims)
        ends = history.topology.ends
        a, b = ends[~np.isin(ends, list(history.faulty)).any(axis=1)].T
        gap = np.array([np.abs(row[a] - row[b]).max(initial=0) for row in rows])
        rows = rows[:, normal] if history.faulty else rows
        _envelopes[result] = Envelope(times, rows.min(axis=1), rows.max(axis=1), gap)
    return _envelopes[result]


def goal_errors(result: Result) -> tuple[Floats, Floats]:
    """The times at which the goal was evaluated, and its error at each."""
    times, errors = np.array(history_of(result).verdict.errors, dtype=float).reshape(-1, 2).T
    return thinned(times, errors)


def finite(values: Floats) -> Floats:
    return np.clip(np.nan_to_num(values), -_HUGE, _HUGE)


def thinned(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Keep the first, last, lowest and highest point of each short span, so no peak is lost."""
    values = np.clip(values, -_HUGE, _HUGE)  # NaN stays, and leaves a gap in the line
    if len(times) <= _MOST_CORNERS:
        return times, values
    spans = (times * (_MOST_CORNERS // 4 / times[-1])).astype(int)
    firsts = np.flatnonzero(np.diff(spans, prepend=-1))
    edges = np.concatenate([firsts, firsts[1:] - 1, [len(times) - 1]])
    kept = np.union1d(edges, np.lexsort((values, spans))[edges])
    return times[kept], values[kept]


def steps(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A line that holds each value until the next time."""
    return thinned(np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1])


def sparse(times: Floats, last: float) -> Floats:
    """One of the times in each bin of an axis that ends at ``last``."""
    return times[np.unique((times * BINS / last).astype(int), return_index=True)[1]]


def bars(spans: Iterable[tuple[float, float]], last: float) -> list[tuple[float, float]]:
    """The start and the length of each span. Those are joined whose gap no figure could show."""
    joined: list[tuple[float, float]] = []
    for start, end in spans:
        if joined and start - joined[-1][1] < last / BINS:
            start = joined.pop()[0]
        joined.append((start, min(end, last)))
    return [(start, end - start) for start, end in joined]


def view(needed: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """The corners of a box around the points ``needed``, and those ``wanted`` that are near it."""
    low = needed.min(axis=0)
    high = needed.max(axis=0)
    reach = (high - low).max()
    near = wanted[((low - reach <= wanted) & (wanted <= high + reach)).all(axis=1)]
    both = np.concatenate([[low, high], near])
    return both.min(axis=0), both.max(axis=0)
