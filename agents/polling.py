"""Agents' polls and one-way messages, and the order in which they are served."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from channel.messages import Event, Letter
from channel.notices import notice
from channel.timeline import CLOCKS, RESUMING, SERVICE, Action, Timeline

from .exchange import Exchanges, Neighbour
from .rules import Rule
from .state import DrivenCoordinate

MOST_UNREAD = 1000  # per neighbour


class Poll:
    """One call of ``node.poll``: what it has heard, and how many exchanges are left."""

    __slots__ = ("heard", "left", "wake")

    def __init__(self, left: int, wake: Action) -> None:
        self.heard: dict[int, Any] = {}  # by node
        self.left = left
        self.wake: Action | None = wake  # None once it is cancelled


class PollScheduler:
    """Serves the agents' nodes in order of index, so that Trio's order of tasks never shows.

    Nodes answer polls here and not in tasks of their own, which halves Trio's steps per poll.
    """

    def __init__(self, timeline: Timeline, failed: Callable[[], bool]) -> None:
        self._timeline, self._failed = timeline, failed
        self._busy: dict[int, AgentExchanges] = {}
        self._polling: dict[int, tuple[AgentExchanges, Poll]] = {}  # polls of all neighbours
        self._round = 0
        self.overflowed = False  # whether some node has lost unread messages

    def call(self, node: int, exchanges: "AgentExchanges") -> None:
        if not self._busy:
            self._timeline.at(self._timeline.now, SERVICE, self._serve)
        self._busy[node] = exchanges

    def _serve(self) -> bool:
        busy, self._busy = self._busy, {}
        for node in sorted(busy):
            busy[node].serve()
        return self._failed()

    def enter(self, node: int, exchanges: "AgentExchanges", poll: Poll) -> None:
        if not self._polling:
            self._timeline.at(self._timeline.now, CLOCKS, self._play)
        self._polling[node] = exchanges, poll

    def _play(self) -> bool:
        """Swap the states of neighbours that poll each other in this instant, without messages.

        That halves the cost when all nodes poll together. It returns False, as it wakes no task.
        """
        polling, self._polling, now = self._polling, {}, self._timeline.now
        plain = {
            node: (poll, exchanges.state(now), exchanges.onward)
            for node, (exchanges, poll) in polling.items()
            if not (exchanges.tell or exchanges.is_busy)
        }
        self._round = round = self._round + 1
        for node, (ours, state, onward) in plain.items():
            for other, link in onward:
                if other in plain and (crossed := link.cross(round)) is not None:
                    theirs, answer, _ = plain[other]
                    ours.left -= 1
                    theirs.left -= 1
                    if crossed:
                        ours.heard[other], theirs.heard[node] = answer, state
        for exchanges, poll in polling.values():
            exchanges.go_on(poll, round)
        return False


class AgentExchanges(Exchanges):
    """The exchanges of a node that runs an agent. They also serve its polls and its messages."""

    axes: Sequence[DrivenCoordinate]

    def __init__(
        self,
        axes: Sequence[DrivenCoordinate],
        rule: Rule,
        neighbours: list[Neighbour],
        timeline: Timeline,
        scheduler: PollScheduler,
        name: str,
    ) -> None:
        super().__init__(axes, rule, neighbours, timeline)
        self.tell: Callable[[Neighbour], Any] | None = None  # gives the state to send, if set
        self.unread: deque[tuple[Neighbour, object]] = deque(maxlen=MOST_UNREAD * len(neighbours))
        self.readers: list[Action] = []
        self.received = self.read = 0  # counts of one-way messages
        self._scheduler, self._name = scheduler, name
        self._polls: dict[Neighbour, list[Poll]] = {}
        self._entered = False  # whether the scheduler holds a poll of this node
        self._state: tuple[int, int, Any] = -1, 0, None  # a tick, the jumps by then, the state
        self._node, self._journal = axes[0].node, axes[0].journal
        self.onward = [(n.node, n.port.link) for n in neighbours if not n.side]  # each link once

    def state(self, now: int) -> Any:
        """The state now. With several axes, the tuple is reused until time moves or one jumps."""
        if self._only:
            return self._only.state(now)
        if self._state[0] != now or self._state[1] != self._journal.jumps:
            self._state = now, self._journal.jumps, tuple([axis.state(now) for axis in self.axes])
        return self._state[2]

    def poll(self, neighbours: Sequence[Neighbour], wake: Action) -> Poll:
        """A poll makes each link's clock expire now, or joins the exchange that is under way."""
        poll, polls, now = Poll(len(neighbours), wake), self._polls, self.timeline.now
        if poll.left == len(self.neighbours) and not (polls or self._entered):
            self._entered = True
            self._scheduler.enter(self._node, self, poll)
            for neighbour in neighbours:
                if (port := neighbour.port).awaited is None:
                    port.due = now
                    if port.tap:
                        port.tap(now)
            return poll
        for neighbour in neighbours:
            if neighbour not in polls and neighbour.port.awaited is None:
                neighbour.port.set_clock(now)
            polls.setdefault(neighbour, []).append(poll)
        return poll

    @property
    def is_busy(self) -> bool:
        return bool(self._polls or self._following or self.crashed)

    def go_on(self, poll: Poll, round: int) -> None:
        """Finish a poll with messages, on the links where the scheduler did not swap states."""
        self._entered = False
        if poll.left:
            for neighbour in self.neighbours:
                if neighbour.port.link.round != round:
                    self._polls.setdefault(neighbour, []).append(poll)
                    neighbour.port.ring()
        elif poll.wake:
            self.timeline.at(self.timeline.now, RESUMING, poll.wake)

    def revive(self) -> None:
        self.received -= len(self.unread)  # the agent is not to blame for not reading these
        self.unread.clear()
        super().revive()

    def serve(self) -> None:
        if len(self._events) > 1:  # on one link, a request goes out before one-way messages
            self._events.sort(key=lambda pair: (pair[0].link, pair[1] == "outbox"))
        super().serve()

    def _notify(self, neighbour: Neighbour, event: Event) -> bool:
        if not self._events:
            self._scheduler.call(self._node, self)
        self._events.append((neighbour, event))
        return False

    def _told(self, neighbour: Neighbour, now: int) -> Any:
        if self.crashed:
            return None
        return self.tell(neighbour) if self.tell else self.state(now)

    def _receive(self, neighbour: Neighbour, letter: Letter) -> None:
        if self.crashed:
            return
        if len(self.unread) == self.unread.maxlen and not self._scheduler.overflowed:
            self._scheduler.overflowed = True
            notice(f"node {self._name} has {len(self.unread):,} unread messages, so the oldest go")
        self.received += 1
        self.unread.append((neighbour, letter.payload))
        if self.readers:
            self.timeline.at(self.timeline.now, RESUMING, self._wake_readers)

    def _wake_readers(self) -> bool:
        readers, self.readers[:] = list(self.readers), []
        woken = [wake() for wake in readers]
        return any(woken)

    def _conclude(self, neighbour: Neighbour, theirs: Any, now: int) -> None:
        for poll in self._polls.pop(neighbour, ()):
            if theirs is not None:
                poll.heard[neighbour.node] = theirs
            poll.left -= 1
            if not poll.left and poll.wake:
                self.timeline.at(now, RESUMING, poll.wake)
        if self._following:
            super()._conclude(neighbour, theirs, now)

    def _stop(self) -> None:
        super()._stop()
        for neighbour in self.neighbours if self._entered else self._polls:
            if neighbour.port.awaited is None and not self.crashed:
                neighbour.port.set_clock(self.timeline.now)
