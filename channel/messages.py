"""A link on which each message travels by itself: it takes time, and may be lost or overtaken."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

import attrs

from .condition import LinkCondition
from .delivery import Filter
from .link import Port, Tally
from .loss import Losses
from .message_records import ONE_WAY as ONE_WAY
from .message_records import Fate as Fate
from .message_records import Letter as Letter
from .message_records import Message as Message
from .message_records import MessageCounter as MessageCounter
from .parcels import MessageParcel
from .parcels import Units as Units
from .payloads import text_of
from .streams import bits
from .ticks import NEVER
from .timeline import ARRIVALS, CLOCKS, TIMEOUTS, Timeline


@attrs.define
class _Attempt:
    """One exchange, or one one-way message. Requests that cross belong to the same exchange."""

    start: int
    lost: bool
    sides: int = 0  # a bit for each side that has sent its request
    waiting: int = 0  # how many of its senders still wait for the outcome
    failed: bool = False


Event: TypeAlias = Message | Letter | Literal["expiry", "timeout", "outbox"]


class MessagePort(Port):
    """One node's end of a ``MessageLink``: its clock, its open request and its outbox."""

    __slots__ = (
        "_attempt", "_deadline", "_outbox", "_serial", "_side", "_stream", "_timeline", "awaited",
        "link", "notify",
    )  # fmt: skip

    notify: Callable[[Event], bool]  # tells the node, and returns whether that woke its task
    _attempt: _Attempt

    def __init__(self, link: "MessageLink", side: int, stream: int) -> None:
        super().__init__()
        self.due = self._deadline = NEVER
        self.link = link
        self._timeline = link.timeline
        self._side = side
        self._stream = stream
        self._serial = 0
        self._outbox: list[object] = []
        self.awaited: int | None = None  # the serial of the request that is outstanding

    def set_clock(self, tick: int) -> None:
        """Set the clock to notify the node of "expiry" at ``tick``, in place of any other time."""
        self.due = tick
        self._timeline.at(tick, CLOCKS, self.ring)
        if self.tap:
            self.tap(tick)

    def ring(self) -> bool:
        if self.due != self._timeline.now:
            return False
        self.due = NEVER
        return self.notify("expiry")

    def request(self, state: Any) -> bool:
        """Begin an exchange; False if jamming is sensed. "timeout" follows unless it is closed.

        With a state of None nothing is sent, so only the neighbour's own request can close it.
        """
        link = self.link
        now = self._timeline.now
        jammed = link.is_down(now, now)
        self._attempt = attempt = link.join(self._side, jammed)
        if state is None:
            self.awaited = -1
        else:
            if jammed or attempt.lost:
                self._lose(state, None, jammed)
            else:
                link.carry(self._message(state, None))
            self.awaited = self._serial
        if jammed:
            return False
        self._deadline = deadline = now + link.longest_round_trip
        self._timeline.at(deadline, TIMEOUTS, self._time_out)
        return True

    def answer(self, request: Message, state: Any) -> None:
        self.link.carry(self._message(state, request.serial))

    def close(self, succeeded: bool) -> None:
        """End the outstanding request."""
        self.awaited = None
        self.link.leave(self._attempt, succeeded)

    def post(self, payload: object) -> None:
        """Queue a one-way message. The event "outbox" then tells the node to call ``flush``."""
        if not self._outbox:
            self.posted = now = self._timeline.now
            self._timeline.at(now, CLOCKS, partial(self.notify, "outbox"))
            if self.tap:
                self.tap(now)
        self._outbox.append(payload)

    @property
    def outbox(self) -> Sequence[object]:
        """The payloads that go out in this instant."""
        return self._outbox

    def flush(self) -> None:
        link = self.link
        now = self._timeline.now
        payloads = self._outbox
        self._outbox = []
        for payload in payloads:
            jammed = link.is_down(now, now)
            attempt = link.begin(jammed)
            attempt.waiting = 1
            text = "" if link.log is None else text_of(payload)
            if jammed or attempt.lost:
                self._lose(text, ONE_WAY, jammed)
                link.leave(attempt, False)
            else:
                link.carry_letter(self._message(text, ONE_WAY), payload, attempt)

    def _message(self, state: Any, answers: int | None) -> Message:
        link = self.link
        now = self._timeline.now
        self._serial = serial = self._serial + 1
        link.counter.sent += 1
        arrives = now + link.latency
        if link.jitter:
            arrives += bits(self._stream, serial) * (link.jitter + 1) >> 64
        message = Message(link.index, self._side, serial, answers, state, now, arrives)
        if link.log is not None:
            message.wave = link.counter.wave(now)
            link.log.append(message)
        return message

    def _lose(self, state: Any, answers: int | None, jammed: bool) -> None:
        if self.link.log is None:
            self._serial += 1
            self.link.counter.sent += 1
        else:
            message = self._message(state, answers)
            message.fate = self.link.fate_of(message.sent, "blocked") if jammed else "lost"

    def _time_out(self) -> bool:
        if self.awaited is None or self._deadline != self._timeline.now:
            return False
        self._deadline = NEVER
        return self.notify("timeout")


class MessageLink:
    """A link with latency, jitter and losses. It carries messages, and counts attempts."""

    def __init__(
        self,
        index: int,
        timeline: Timeline,
        condition: LinkCondition,
        losses: Losses | None,
        latency: int,
        jitter: int,
        streams: tuple[int, int],  # for each side's jitter
        log: list[Message] | None,
        counter: MessageCounter,
        units: Units,
    ) -> None:
        self.units = units
        self._filters: tuple[Filter, ...] = ()
        self.index = index
        self.timeline = timeline
        self.log = log
        self.counter = counter
        self.latency = latency
        self.jitter = jitter
        self.longest_round_trip = 2 * (latency + jitter)
        self.tally = Tally()
        self.used = -1
        self.ports = MessagePort(self, 0, streams[0]), MessagePort(self, 1, streams[1])
        self._condition = condition
        self._losses = losses
        self._flying: set[Message] = set()
        self._latest: _Attempt | None = None
        self._jammed = False  # as last looked up, for the ticks between these two
        self._from = 0
        self._until = 0
        self._instant = not (latency or jitter) and log is None
        self.round = -1  # the latest round of polls in which ``cross`` applied
        condition.watch(self._sense_again)

    def in_flight(self) -> Iterable[tuple[int, Any]]:
        return [(1 - message.side, message.state) for message in self._flying]

    def is_down(self, first: int, now: int) -> bool:
        """Whether the link is down at any tick from ``first`` to ``now``."""
        self.used = now
        if self._from <= first and now < self._until:
            return self._jammed
        jammed, until = self._condition.status(first)
        while not jammed and until <= now:
            first = until
            jammed, until = self._condition.status(first)
        self._jammed = jammed
        self._from = first
        self._until = until
        return jammed

    def _sense_again(self) -> None:
        self._until = 0

    def fate_of(self, sent: int, if_jammed: Fate) -> Fate:
        """The fate of a message that was sent at this tick, and has found the link down."""
        if self.log is not None and self._condition.was_absent(sent, self.timeline.now):
            return "absent"
        return if_jammed

    def add_filter(self, new: Filter, first: bool) -> None:
        """Show each arriving message to this filter too, before or after the others."""
        self._filters = (new, *self._filters) if first else (*self._filters, new)
        self._instant = False
        # A filter may run a user's code, which must not see the order in which Trio's tasks sent.
        self.timeline.preludes["order of arrivals"] = partial(
            self.timeline.sort, ARRIVALS, _order_of_arrival
        )

    def cross(self, round: int, now: int) -> bool | None:
        """Whether the requests that both ends make in this round get through.

        This short cut needs a link with no delay and nothing else to carry. Others give None.
        """
        a, b = self.ports
        if not self._instant or a.due != now or b.due != now or a.posted == now or b.posted == now:
            return None
        latest = self._latest
        if latest and (latest.waiting or latest.start == now):
            return None
        self.round = round
        a.due = b.due = NEVER
        if self._from <= now < self._until:  # as in ``is_down``, whose call would cost a tenth more
            self.used = now
            failed = self._jammed
        else:
            failed = self.is_down(now, now)
        tally = self.tally
        if self._losses:
            failed |= self._losses.take(failed)
        self.counter.sent += 2
        tally.attempts += 1
        if failed:
            tally.failed += 1
            tally.darken(now)
        else:
            tally.clear(now)
        return not failed

    def carry(self, message: Message) -> None:
        self._flying.add(message)
        self.timeline.at(message.arrives, ARRIVALS, partial(self._deliver, message))

    def _deliver(self, message: Message) -> bool:
        self._flying.remove(message)
        if self.log is not None:
            self.counter.note_arrival(message)
        if self.is_down(message.sent, message.arrives):
            message.fate = self.fate_of(message.sent, "jammed")
            return False
        if self._filters and not self._passes_filters(message, None):
            return False
        return self.ports[1 - message.side].notify(message)

    def carry_letter(self, message: Message, payload: object, attempt: _Attempt) -> None:
        deliver = partial(self._deliver_letter, message, Letter(payload), attempt)
        self.timeline.at(message.arrives, ARRIVALS, deliver)

    def _deliver_letter(self, message: Message, letter: Letter, attempt: _Attempt) -> bool:
        if self.log is not None:
            self.counter.note_arrival(message)
        if self.is_down(message.sent, message.arrives):
            message.fate = self.fate_of(message.sent, "jammed")
        elif not self._filters or self._passes_filters(message, letter):
            message.fate = "used"
        has_arrived = message.fate == "used"
        self.leave(attempt, has_arrived)
        return has_arrived and self.ports[1 - message.side].notify(letter)

    def _passes_filters(self, message: Message, letter: Letter | None) -> bool:
        parcel = MessageParcel(message, letter, self.units, self.log is not None)
        if all(passes(parcel) for passes in self._filters):
            return True
        message.fate = "jammed"
        return False

    def begin(self, jammed: bool) -> _Attempt:
        self.tally.attempts += 1
        return _Attempt(self.timeline.now, self._losses is not None and self._losses.take(jammed))

    def join(self, side: int, jammed: bool) -> _Attempt:
        """The attempt that a request from ``side`` belongs to, counted if it is new."""
        attempt = self._latest
        if (
            attempt is None
            or attempt.sides >> side & 1
            or not (attempt.waiting or attempt.start == self.timeline.now)
        ):
            attempt = self._latest = self.begin(jammed)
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


def _order_of_arrival(deliver: "partial[bool]") -> tuple[int, int, int]:
    message: Message = deliver.args[0]
    return message.link, message.side, message.serial
