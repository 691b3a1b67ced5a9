"""What an engine found, in ticks and by index."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs

from channel.messages import Message
from jammer.track import Track

from .recorder import Recorder

Stop: TypeAlias = Literal["converged", "partitioned", "time-limit", "interrupted"]


@attrs.frozen
class Outcome:
    engine: str
    stop: Stop
    end: int
    states: list[int]
    attempts: list[int]
    failed: list[int]
    blackouts: list[int]
    tracks: Sequence[Track]
    recorder: Recorder
    jammed: bool  # whether anything could jam
    sent: int  # the messages that nodes tried to send
    moving: bool  # whether a control was on at the end
    cause: str = ""  # why the stall rule gave up, if it did
    overshoot: int = 0
    messages: list[Message] | None = None
