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
    """One call of ``node.poll``: whom it asks, what it has heard, and how many have yet to end."""

    __slots__ = ("asked", "heard", "left", "wake")

    asked: Sequence[Neighbour]
    left: int

    def __init__(self, wake: Action) -> None:
        self.heard: dict[int, Any] = {}  # by node
        self.wake: Action | None = wake  # None once it is cancelled


class PollScheduler:
    """Serves the agents' nodes in order of index, so that Trio's order of tasks never shows.

    Nodes answer polls here and not in tasks of their own, which halves Trio's steps per poll.
    """

    def __init__(self, timeline: Timeline, failed: Callable[[], bool], swaps: bool) -> None:
        self.swaps = swaps  # whether the run may take the short cut in ``_play``
        self._timeline = timeline
        self._failed = failed
        self._put_off: dict[int, list[Callable[[], None]]] = {}  # by node
        self._busy: dict[int, AgentExchanges] = {}
        self._polling: dict[int, tuple[AgentExchanges, Poll]] = {}  # polls of all neighbours
        self._round = 0
        self.overflowed = False  # whether some node has lost unread messages

    def call(self, node: int, exchanges: "AgentExchanges") -> None:
        if not self._busy:
            self._timeline.at(self._timeline.now, SERVICE, self._serve)
        self._busy[node] = exchanges

    def _serve(self) -> bool:
        busy = self._busy
        self._busy = {}
        for node in sorted(busy):
            busy[node].serve()
        return self._failed()

    def put_off(self, node: int, work: Callable[[], None]) -> None:
        """Do this for a node once all agents that are awake have had their turns."""
        if not self._put_off:
            self._timeline.at(self._timeline.now, SERVICE, self._catch_up)
        self._put_off.setdefault(node, []).append(work)

    def _catch_up(self) -> bool:
        put_off = self._put_off
        self._put_off = {}
        for node in sorted(put_off):
            for work in put_off[node]:
                work()
        return False

    def enter(self, node: int, exchanges: "AgentExchanges", poll: Poll) -> None:
        if not self._polling:
            self._timeline.at(self._timeline.now, CLOCKS, self._play)
        self._polling[node] = exchanges, poll

    def _play(self) -> bool:
        """Swap the states of neighbours that poll each other in this instant, without messages.

        That halves the cost when all nodes poll together. It returns False, as it wakes no task.
        """
        polling = self._polling
        self._polling = {}
        now = self._timeline.now
        plain = {
            node: (poll, exchanges.state(now))
            for node, (exchanges, poll) in polling.items()
            if exchanges.only_polls()
        }
        self._round = round = self._round + 1
        for node, (ours, state) in plain.items():
            for neighbour in ours.asked:
                if neighbour.side:
                    continue  # a link's source swaps for both ends
                other = neighbour.node
                if other not in plain:
                    continue
                crossed = neighbour.port.link.cross(round, now)
                if crossed is not None:
                    theirs, answer = plain[other]
                    ours.left -= 1
                    theirs.left -= 1
                    if crossed:
                        ours.heard[other] = answer
                        theirs.heard[node] = state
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
        self.scheduler = scheduler
        self._name = name
        self._polls: dict[Neighbour, list[Poll]] = {}
        self._entered: Poll | None = None  # the poll of this node that the scheduler holds
        self._foretold: dict[Neighbour, tuple[int, Any]] = {}  # a tick, and what ``tell`` said
        self._state: tuple[int, int, Any] = -1, 0, None  # a tick, the jumps by then, the state
        self._node = axes[0].node
        self._journal = axes[0].journal

    def state(self, now: int) -> Any:
        """The state now. With several axes, the tuple is reused until time moves or one jumps."""
        if self._only:
            return self._only.state(now)
        if self._state[0] != now or self._state[1] != self._journal.jumps:
            self._state = now, self._journal.jumps, tuple([axis.state(now) for axis in self.axes])
        return self._state[2]

    def start(self, poll: Poll, neighbours: Sequence[Neighbour], is_of_all: bool) -> None:
        """A poll makes each link's clock expire now, or joins the exchange that is under way."""
        poll.asked = neighbours
        poll.left = len(neighbours)
        polls = self._polls
        now = self.timeline.now
        if not neighbours:
            if poll.wake:
                self.timeline.at(now, RESUMING, poll.wake)
        elif is_of_all and self.scheduler.swaps and not (polls or self._entered):
            self._entered = poll
            self.scheduler.enter(self._node, self, poll)
            for neighbour in neighbours:
                port = neighbour.port
                if port.awaited is None:
                    port.due = now
                    if port.tap:
                        port.tap(now)
        else:
            for neighbour in neighbours:
                if neighbour not in polls and neighbour.port.awaited is None:
                    neighbour.port.set_clock(now)
                polls.setdefault(neighbour, []).append(poll)

    def only_polls(self) -> bool:
        """Whether the node does nothing but its one poll, and tells its true state."""
        return not (self.tell or self._polls or self._following or self.crashed)

    def go_on(self, poll: Poll, round: int) -> None:
        """Finish a poll with messages, on the links where the scheduler did not swap states."""
        self._entered = None
        if poll.left:
            for neighbour in poll.asked:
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
            self.scheduler.call(self._node, self)
        self._events.append((neighbour, event))
        return False

    def _told(self, neighbour: Neighbour, now: int) -> Any:
        if self.crashed:
            return None
        if not self.tell:
            return self.state(now)
        tick, told = self._foretold.pop(neighbour, (None, None))
        return told if tick == now else self.tell(neighbour)

    def foretell(self, neighbour: Neighbour) -> Any:
        """``tell`` is asked once per message, so the request will carry this very state."""
        told = super().foretell(neighbour)
        self._foretold[neighbour] = self.timeline.now, told
        return told

    def _receive(self, neighbour: Neighbour, letter: Letter) -> None:
        if self.crashed:
            return
        if len(self.unread) == self.unread.maxlen and not self.scheduler.overflowed:
            self.scheduler.overflowed = True
            notice(f"node {self._name} has {len(self.unread):,} unread messages, so the oldest go")
        self.received += 1
        self.unread.append((neighbour, letter.payload))
        if self.readers:
            self.timeline.at(self.timeline.now, RESUMING, self._wake_readers)

    def _wake_readers(self) -> bool:
        readers = list(self.readers)
        self.readers.clear()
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
        entered = self._entered.asked if self._entered else ()
        for neighbour in dict.fromkeys([*entered, *self._polls]):
            if neighbour.port.awaited is None and not self.crashed:
                neighbour.port.set_clock(self.timeline.now)
