"""How a filter gets a message of the message path, and changes it. Pure."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .message_records import Letter, Message
from .payloads import text_of


class Units(NamedTuple):
    """How a state in ticks becomes what users see, and back."""

    shown: Callable[[Any], Any]
    in_ticks: Callable[[Any], Any]


class MessageParcel:
    """A message that is arriving, as filters get it. See ``Parcel``."""

    def __init__(
        self, message: Message, letter: Letter | None, units: Units, is_logged: bool
    ) -> None:
        self.side = message.side
        self.sent = message.sent
        self.arrives = message.arrives
        self._message = message
        self._letter = letter
        self._units = units
        self._is_logged = is_logged

    def change(self, function: Callable[[Any], Any]) -> None:
        message = self._message
        letter = self._letter
        units = self._units
        if letter is None:
            state = units.in_ticks(function(units.shown(message.state)))
        else:
            letter.payload = function(letter.payload)
            state = text_of(letter.payload) if self._is_logged else ""
        if message.original is None:
            message.original = message.state
        message.state = state
