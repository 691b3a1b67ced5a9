"""The node task in the paper's ideal model, where both ends of a link attempt together."""

from collections.abc import Iterator, Sequence
from heapq import heapreplace

from channel.lockstep import LockstepPort
from channel.ticks import NEVER
from channel.timeline import Sleeper, Timeline

from .rules import End, Rule
from .state import Coordinate


class LockstepNode:
    """A node that follows a protocol, and runs at its own pace up to the timeline's horizon."""

    def __init__(
        self,
        state: Coordinate,
        rule: Rule,
        links: list[tuple[int, int, End, LockstepPort]],
        timeline: Timeline,
    ) -> None:
        """``links`` holds the index, our side, our end and our port of each of the node's links."""
        self._sleeper = Sleeper()
        for *_, port in links:
            port.sleeper = self._sleeper
        # Clocks that expire together are served by link index. Every node uses that same order, so
        # no two can wait for each other.
        self._clocks = sorted((0, *link) for link in links)
        self._work = self._attempts(state, rule, timeline)

    async def run(self) -> None:
        """The node's task."""
        sleep = self._sleeper.sleep
        for _ in self._work:
            await sleep()

    def _attempts(self, node: Coordinate, rule: Rule, timeline: Timeline) -> Iterator[None]:
        """Yields whenever it must wait: for its turn, or for a neighbour's message."""
        clocks, sleeper, journal = self._clocks, self._sleeper, node.journal
        heard, missed = rule.heard, rule.missed
        while True:
            tick, link, side, end, port = clocks[0]
            state = node.anchor + node.rate * (tick - node.since)
            while tick > timeline.horizon:
                if timeline.longest_window < NEVER:
                    port.offer(tick, state)
                timeline.park(tick, sleeper)
                yield
            if port.send(tick, state):
                other, port.inbox = port.inbox, None
                while other is None:
                    yield
                    other, sleeper.handed = sleeper.handed, None
                control, wait = heard(other - state, end)
            else:
                control, wait = missed(end)
            if control != end.control:
                node.steer(tick, link, side, end, control)
            port.due = due = tick + wait
            if control and due > journal.busy_until:
                journal.busy_until = due
            if port.tap:
                port.tap(due)
            heapreplace(clocks, (due, link, side, end, port))


def catch_up(nodes: Sequence[LockstepNode], timeline: Timeline) -> None:
    """Make the nodes' overdue attempts, so that a strategy that ran ahead can read their states."""
    timeline.horizon = max(timeline.horizon, timeline.now - 1)
    while nodes := [node for node in nodes if node._clocks[0][0] < timeline.now]:
        for node in nodes:
            next(node._work)
