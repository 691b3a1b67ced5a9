"""Lets a user's protocol run in lockstep, although its two ends may choose different waits.

A link attempts when the first of its two clocks expires. So the end that gets to an attempt first
asks the protocol for both ends, and each then waits until the link's next attempt.
"""

from collections import deque
from collections.abc import Callable

from channel.errors import PluginError
from channel.ticks import FAR
from channel.timeline import JAMMING, Timeline

from .rules import End, Rule


class PairedEnd(End):
    __slots__ = ("decided", "due", "node", "peer", "shown")

    peer: "PairedEnd"

    def __init__(self, eps: int, degrees: int, stream: int, node: int) -> None:
        super().__init__(eps, degrees, stream)
        self.node, self.due = node, 0
        self.shown = End(eps, degrees, stream)  # as of the latest decision, which may be ahead
        self.decided: deque[tuple[int, int]] = deque()  # for attempts that the peer has passed


class BothEnds:
    def __init__(self, rule: Rule, timeline: Timeline, fail: Callable[[Exception], None]) -> None:
        self.unsent = 0  # failed attempts that only one end took part in
        self._rule, self._timeline, self._fail = rule, timeline, fail
        self._faults: dict[tuple[int, int], PluginError] = {}  # by tick and node

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        assert isinstance(end, PairedEnd)
        return end.decided.popleft() if end.decided else self._decide(end, gap)

    def missed(self, end: End) -> tuple[int, int]:
        assert isinstance(end, PairedEnd)
        return end.decided.popleft() if end.decided else self._decide(end, None)

    def _decide(self, end: PairedEnd, gap: int | None) -> tuple[int, int]:
        peer, timeline = end.peer, self._timeline
        tick = end.due if end.due < peer.due else peer.due
        timeline.now = tick  # for the protocol's faults, and in case it reads Trio's clock
        for own, sign in (end, 1), (peer, -1):
            shown = own.shown
            try:
                if gap is not None:
                    shown.control, wait = self._rule.heard(sign * gap, shown)
                elif own.due == tick:
                    shown.control, wait = self._rule.missed(shown)
                else:
                    self.unsent += 1
                    continue
            except PluginError as fault:
                self._faults[tick, own.node], wait = fault, FAR
                timeline.at(timeline.horizon, JAMMING, self._report)
            own.due = tick + wait
        timeline.now = timeline.horizon
        wait = (end.due if end.due < peer.due else peer.due) - tick
        peer.decided.append((peer.shown.control, wait))
        return end.shown.control, wait

    def _report(self) -> bool:
        """Only when the window is done is it known which fault came first."""
        self._fail(self._faults[min(self._faults)])
        return True
