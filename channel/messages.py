"""A link on which each message travels by itself: it takes time, and may be lost or overtaken."""

import functools
from collections import deque
from collections.abc import Iterable
from typing import Literal, TypeAlias

import attrs

from .link import Jamming, Port, Tally
from .loss import Losses
from .streams import bits
from .ticks import NEVER
from .timeline import ARRIVALS, CLOCKS, TIMEOUTS, Sleeper, Timeline

Fate: TypeAlias = Literal["in flight", "used", "blocked", "jammed", "lost", "late", "overtaken"]


@attrs.define(eq=False)
class Message:
    link: int
    side: int  # the sender's: 0 for the link's source, 1 for its target
    serial: int
    answers: int | None  # the serial of the request; None for a request
    state: int
    sent: int
    arrives: int
    fate: Fate = "in flight"


Event: TypeAlias = Message | Literal["expiry", "timeout"]


class Mailbox:
    """All that happens to one node, in order: each event with the port it happened at."""

    def __init__(self) -> None:
        self.events: deque[tuple[MessagePort, Event]] = deque()
        self.sleeper = Sleeper()

    def post(self, port: "MessagePort", event: Event) -> bool:
        self.events.append((port, event))
        return self.sleeper.wake()


@attrs.define
class _Attempt:
    """One exchange. Requests that cross belong to the same one."""

    start: int
    lost: bool
    sides: int = 0  # a bit for each side that has sent its request
    waiting: int = 0
    failed: bool = False


class MessagePort(Port):
    __slots__ = ("_attempt", "_link", "_serial", "_side", "_stream", "awaited", "mailbox")

    mailbox: Mailbox
    _attempt: _Attempt

    def __init__(self, link: "MessageLink", side: int, stream: int) -> None:
        super().__init__()
        self._link, self._side, self._stream, self._serial = link, side, stream, 0
        self.awaited: int | None = None  # the serial of the request that is outstanding

    def set_clock(self, tick: int) -> None:
        """Post "expiry" at ``tick``, and no longer when it was due before."""
        self.due = tick
        self._link.timeline.at(tick, CLOCKS, self._ring)
        if self.tap:
            self.tap(tick)

    def request(self, state: int) -> bool:
        """Begin an exchange; False if jamming is sensed. Posts "timeout" unless it is closed."""
        link = self._link
        now = link.timeline.now
        jammed = link.jamming.status(now)[0]
        self._attempt = link.join(self._side, jammed)
        message = self._send(state, None, "blocked" if jammed else "in flight")
        self.awaited = message.serial
        if not jammed:
            longest_round_trip = 2 * (link.latency + link.jitter)
            alarm = functools.partial(self._time_out, message.serial)
            link.timeline.at(now + longest_round_trip, TIMEOUTS, alarm)
        return not jammed

    def answer(self, request: Message, state: int) -> None:
        self._send(state, request.serial, "in flight")

    def close(self, succeeded: bool) -> None:
        """End the outstanding request."""
        self.awaited = None
        self._link.leave(self._attempt, succeeded)

    def _send(self, state: int, answers: int | None, fate: Fate) -> Message:
        link, self._serial = self._link, self._serial + 1
        now = link.timeline.now
        arrives = now + link.latency
        if link.jitter:
            arrives += bits(self._stream, self._serial) * (link.jitter + 1) >> 64
        if fate == "in flight" and answers is None and self._attempt.lost:
            fate = "lost"
        message = Message(link.index, self._side, self._serial, answers, state, now, arrives, fate)
        link.carry(message)
        return message

    def _ring(self) -> bool:
        if self.due != self._link.timeline.now:
            return False
        self.due = NEVER
        return self.mailbox.post(self, "expiry")

    def _time_out(self, serial: int) -> bool:
        return self.awaited == serial and self.mailbox.post(self, "timeout")


@attrs.define(eq=False)
class MessageLink:
    index: int
    timeline: Timeline
    jamming: Jamming
    losses: Losses | None
    latency: int
    jitter: int
    streams: tuple[int, int]  # for each side's jitter
    log: list[Message] | None
    tally: Tally = attrs.field(init=False, factory=Tally)
    ports: tuple[MessagePort, MessagePort] = attrs.field(init=False)
    _flying: set[Message] = attrs.field(init=False, factory=set)
    _latest: _Attempt | None = attrs.field(init=False, default=None)

    def __attrs_post_init__(self) -> None:
        self.ports = MessagePort(self, 0, self.streams[0]), MessagePort(self, 1, self.streams[1])

    @property
    def sent(self) -> int:
        return sum(port._serial for port in self.ports)

    def in_flight(self) -> Iterable[tuple[int, int]]:
        return [(1 - message.side, message.state) for message in self._flying]

    def carry(self, message: Message) -> None:
        if self.log is not None:
            self.log.append(message)
        if message.fate == "in flight":
            self._flying.add(message)
            self.timeline.at(message.arrives, ARRIVALS, functools.partial(self._deliver, message))

    def _deliver(self, message: Message) -> bool:
        self._flying.remove(message)
        jammed, until = self.jamming.status(message.sent)
        while not jammed and until <= message.arrives:
            jammed, until = self.jamming.status(until)
        if jammed:
            message.fate = "jammed"
            return False
        port = self.ports[1 - message.side]
        return port.mailbox.post(port, message)

    def join(self, side: int, jammed: bool) -> _Attempt:
        """The attempt that a request from ``side`` belongs to, counted if it is new."""
        attempt, now = self._latest, self.timeline.now
        if (
            not attempt
            or attempt.sides >> side & 1
            or not (attempt.waiting or attempt.start == now)
        ):
            attempt = self._latest = _Attempt(now, bool(self.losses and self.losses.take(jammed)))
            self.tally.attempts += 1
        attempt.sides |= 1 << side
        attempt.waiting += 1
        return attempt

    def leave(self, attempt: _Attempt, succeeded: bool) -> None:
        attempt.waiting -= 1
        if attempt.failed:
            return
        if not succeeded:
            attempt.failed = True
            self.tally.failed += 1
            self.tally.darken(attempt.start)
        elif not attempt.waiting:
            self.tally.clear(self.timeline.now)
