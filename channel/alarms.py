"""Keeps track of agents' long waits, so that a run without ``until`` can take them into account."""

import math

import trio

from .notices import notice
from .ticks import Scale
from .timeline import Timeline


def is_long(ticks: int, scale: Scale) -> bool:
    """Whether a wait matters to a stall rule, none of whose windows is shorter than a second."""
    return 2 * ticks >= scale.per_second


def mention_waiting(end: int, who: str, due: int, scale: Scale) -> None:
    """Give a notice that the run ended while an agent still waited to act, as for its crash."""
    notice(
        f"the run ended at t = {scale.seconds(end):.6g} s, while the agent {who} was waiting "
        f"for t = {scale.seconds(due):.6g} s; a later --until includes what it does then"
    )


class Alarms:
    """The long waits that are under way, and the length of the longest sleep so far."""

    def __init__(self, timeline: Timeline, scale: Scale) -> None:
        self._timeline = timeline
        self._scale = scale
        self.longest_sleep = 0  # so far, in ticks
        self.pending: dict[object, tuple[int, int, str]] = {}  # from when, until when, and whose

    def set(self, key: object, ticks: int, who: str) -> None:
        self.pending[key] = self._timeline.now, self._timeline.now + ticks, who

    def set_by_deadline(self, key: object, who: str) -> int:
        """Note when Trio will cancel the present task, if ever, and return the ticks until then."""
        left = trio.current_effective_deadline() - trio.current_time()
        if not 0 < left < math.inf:
            return 0
        ticks = self._scale.ticks(left)
        self.set(key, ticks, who)
        return ticks

    def outlasting(self, now: int) -> tuple[int, str] | None:
        """The end and owner of the first wait to end, of those begun in the run's first half."""
        long = ((due, who) for since, due, who in self.pending.values() if 2 * since <= now < due)
        return min(long, default=None)
