"""Fits a budget to one link's jamming, as the paper's numerical example does."""

from typing import NamedTuple

from channel.intervals import Intervals


class Fit(NamedTuple):
    """A fitted budget. Over a run of T ticks, τ_f is T / ``jams`` and τ_d is T / ``jammed``."""

    jams: int
    jammed: int
    eta: float
    kappa: float  # in ticks


def fit(intervals: Intervals, last: int) -> Fit:
    """The run's averages, and the least η and κ with which they hold on every window.

    The jamming ends by tick ``last``. η and κ are the deepest that a bucket of jams and one of
    jammed time were drained. Levels are multiplied by ``span``, so that they stay whole numbers.
    """
    jams, jammed, span = len(intervals.starts), intervals.duration(last), max(last, 1)
    count = time = before = after = deepest_time = 0
    deepest_count = span
    for start, end in zip(intervals.starts, intervals.ends(), strict=True):
        count -= (start - before) * jams
        count = count + span if count > 0 else span
        time -= (start - after) * jammed
        time = (time if time > 0 else 0) + (end - start) * (span - jammed)
        before, after = start, end
        if count > deepest_count:
            deepest_count = count
        if time > deepest_time:
            deepest_time = time
    return Fit(jams, jammed, deepest_count / span, deepest_time / span)
