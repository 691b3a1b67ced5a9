"""The long waits of agents. A run without ``until`` would otherwise end without regard to them."""

import math

import trio

from .ticks import Scale
from .timeline import Timeline


class Alarms:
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
        """The first end of a wait that has taken up the latter half of the run, and whose it is."""
        long = ((due, who) for since, due, who in self.pending.values() if 2 * since <= now < due)
        return min(long, default=None)
