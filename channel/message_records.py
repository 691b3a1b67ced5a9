"""What is known of single messages: their contents, their fates and their count. Pure."""

from typing import Any, Literal, TypeAlias

import attrs

Fate: TypeAlias = Literal[
    "in flight", "used", "blocked", "jammed", "absent", "lost", "late", "overtaken"
]

ONE_WAY = 0  # the ``answers`` of a message that is no part of an exchange; serials begin at 1


@attrs.define(eq=False)
class Message:
    """A request, an answer or a one-way message. Its times are in ticks."""

    link: int
    side: int  # the sender's: 0 for the link's source, 1 for its target
    serial: int
    answers: int | None  # the serial of the request; None for a request; or ONE_WAY
    state: Any  # in ticks: a number or a tuple. Of a one-way message: its payload as text
    sent: int
    arrives: int
    fate: Fate = "in flight"
    original: Any = None  # what ``state`` was when it was sent, if it arrived changed
    wave: int = 0  # in a log: how often messages had arrived in the instant before it was sent


@attrs.define
class MessageCounter:
    """How many messages the ends of all links have tried to send, and the waves of an instant."""

    sent: int = 0
    _tick: int = -1  # of the latest arrival
    _wave: int = 0

    def wave(self, now: int) -> int:
        """That of a message sent now. Waves order the messages of one instant by cause."""
        return self._wave if now == self._tick else 0

    def note_arrival(self, message: Message) -> None:
        now = message.arrives
        following = message.wave + 1 if message.sent == now else 1
        self._wave = max(self.wave(now), following)
        self._tick = now


@attrs.define
class Letter:
    """A one-way message that has arrived."""

    payload: object
