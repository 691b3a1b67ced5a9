"""Keeps track of agents' long waits, so that a run without ``until`` can take them into account."""

import math

import trio

from .ticks import Scale
from .timeline import Timeline


class Alarms:
    """The long waits that are under way, and the length of the longest sleep so far."""

    def __init__(self, timeline: Timeline, scale: Scale) -> None:
        self._timeline, self._scale = timeline, scale
        self.longest_sleep = 0  # so far, in ticks
        self.pending: dict[object, tuple[int, int, str]] = {}  # from when, until when, and whose

    def set(self, key: object, ticks: int, who: str) -> None:
        self.pending[key] = self._timeline.now, self._timeline.now + ticks, who

    def set_by_deadline(self, key: object, who: str) -> int:
        """Note when Trio will cancel the present task, if ever, and return the ticks until then."""
        if not 0 < (left := trio.current_effective_deadline() - trio.current_time()) < math.inf:
            return 0
        self.set(key, ticks := self._scale.ticks(left), who)
        return ticks

    def outlasting(self, now: int) -> tuple[int, str] | None:
        """The end and owner of the first wait to end, of those begun in the run's first half."""
        long = ((due, who) for since, due, who in self.pending.values() if 2 * since <= now < due)
        return min(long, default=None)
