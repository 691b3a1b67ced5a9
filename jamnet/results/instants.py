"""The times at which a user looks at a run, which as floats are seldom exactly the ones meant."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from channel.errors import InputError
from channel.intervals import Intervals
from channel.notices import notice
from channel.ticks import Scale

Floats = NDArray[np.float64]

_ROUNDING = 1e-13  # a time that is off by this share of itself is taken to be a rounding error
_READER: ContextVar[list[str] | None] = ContextVar("reader", default=None)


def checked(times: ArrayLike) -> Floats:
    wanted = np.asarray(times, dtype=np.float64)
    if not np.all(wanted >= 0):
        raise InputError(f"times must be 0 or later, not {wanted[~(wanted >= 0)].flat[0]}")
    return wanted


def snapped(wanted: Floats, instants: Floats) -> Floats:
    """The times, with each that misses one of the sorted ``instants`` by rounding moved onto it.

    ``0.1 + 0.7`` is less than 0.8, and would otherwise not see what changed at 0.8.
    """
    if not len(instants):
        return wanted
    following = np.searchsorted(instants, wanted)
    before = instants[np.maximum(following - 1, 0)]
    after = instants[np.minimum(following, len(instants) - 1)]
    nearest = np.where(wanted - before < after - wanted, before, after)
    return np.where(np.abs(nearest - wanted) <= _ROUNDING * nearest, nearest, wanted)


def just_before(instants: Floats) -> Floats:
    """Times so little earlier that a state has hardly moved, but too early to be ``snapped``."""
    return instants * (1 - 10 * _ROUNDING)


def covered(intervals: Intervals, wanted: Floats, scale: Scale) -> NDArray[np.bool_]:
    """Whether the intervals cover each time. One covers its start, and all up to its end."""
    spans = [(scale.seconds(start), scale.seconds(end)) for start, end in intervals.jams()]
    if not spans:
        return np.zeros(wanted.shape, bool)
    starts, ends = np.array(spans).T
    edges = np.union1d(starts, ends)
    wanted = snapped(wanted, edges[np.isfinite(edges)])
    latest = np.searchsorted(starts, wanted, side="right") - 1
    is_within = (wanted < ends[latest]) | (wanted == starts[latest])
    found: NDArray[np.bool_] = (latest >= 0) & is_within
    return found


@contextmanager
def measuring(who: str) -> Iterator[None]:
    """In the block, a user's function makes one number of a run. ``who`` names that function."""
    token = _READER.set([who])
    try:
        yield
    finally:
        _READER.reset(token)


def mention_thinning(interval: float) -> None:
    """Give a notice, once, if such a function relies on what a run did between its samples."""
    unwarned = _READER.get()
    if unwarned:
        notice(
            f"{unwarned.pop()} reads a run that was recorded only every {interval:g} s, so it "
            "misses what happened in between; record=True (--record all) keeps every change"
        )
