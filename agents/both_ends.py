"""Lets a user's protocol run in lockstep: with both ends of a link attempting at the same ticks.

The two ends may choose different waits, and the link attempts when the first of their clocks
expires. So the end whose task gets to an attempt first asks the protocol for both ends, and queues
the answer for its peer. Each then waits until the link's next attempt.
"""

from collections import deque
from collections.abc import Callable

from channel.errors import PluginError
from channel.ticks import FAR
from channel.timeline import JAMMING, Timeline

from .rules import End, Rule


class PairedEnd(End):
    """One end of a link that knows the other end, its ``peer``."""

    __slots__ = ("due", "latest", "node", "peer", "queued")

    peer: "PairedEnd"

    def __init__(self, eps: int, degrees: int, stream: int, node: int) -> None:
        super().__init__(eps, degrees, stream)
        self.node, self.due = node, 0  # ``due`` is the tick at which this end's clock expires
        # The end as the protocol sees it. Its control may be one that this node has yet to apply.
        self.latest = End(eps, degrees, stream)
        self.queued: deque[tuple[int, int]] = deque()  # (control, wait), decided by the peer


class BothEnds:
    """A ``Rule`` that wraps a user's rule, and asks it for both ends of a link at once."""

    def __init__(self, rule: Rule, timeline: Timeline, fail: Callable[[Exception], None]) -> None:
        self.unsent = 0  # failed attempts that only one end took part in
        self._rule, self._timeline, self._fail = rule, timeline, fail
        self._faults: dict[tuple[int, int], PluginError] = {}  # by tick and node

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        assert isinstance(end, PairedEnd)
        return end.queued.popleft() if end.queued else self._decide(end, gap)

    def missed(self, end: End) -> tuple[int, int]:
        assert isinstance(end, PairedEnd)
        return end.queued.popleft() if end.queued else self._decide(end, None)

    def _decide(self, end: PairedEnd, gap: int | None) -> tuple[int, int]:
        """Return this end's (control, wait), and queue the peer's. A ``gap`` of None is a miss."""
        peer, timeline = end.peer, self._timeline
        tick = end.due if end.due < peer.due else peer.due
        timeline.now = tick  # for the protocol's faults, and in case it reads Trio's clock
        for own, sign in (end, 1), (peer, -1):
            latest = own.latest
            try:
                if gap is not None:
                    latest.control, wait = self._rule.heard(sign * gap, latest)
                elif own.due == tick:
                    latest.control, wait = self._rule.missed(latest)
                else:
                    self.unsent += 1
                    continue
            except PluginError as fault:
                self._faults[tick, own.node], wait = fault, FAR
                timeline.at(timeline.horizon, JAMMING, self._report)
            own.due = tick + wait
        timeline.now = timeline.horizon  # back to the end of the window that nodes may run through
        wait = (end.due if end.due < peer.due else peer.due) - tick
        peer.queued.append((peer.latest.control, wait))
        return end.latest.control, wait

    def _report(self) -> bool:
        """Report the earliest fault. Nodes run at their own pace, so it is known only now."""
        self._fail(self._faults[min(self._faults)])
        return True  # tells the timeline that a task was woken
