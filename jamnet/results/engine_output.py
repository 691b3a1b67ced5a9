"""What an engine found, in ticks and by index."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import attrs

from channel.messages import Message
from jammer.context import Disc
from jammer.tracks import Tracks

from .control_recorder import Recorder
from .trajectory import Floats

Stop: TypeAlias = Literal["converged", "partitioned", "time-limit", "diverged", "interrupted"]


@attrs.frozen
class EngineOutput:
    engine: str
    stop: Stop
    end: int
    states: list[int]  # node by node, with the setup's ``dims`` values each
    attempts: list[int]
    failed: list[int]
    blackouts: list[int]
    tracks: Tracks
    recorder: Recorder
    jammed: bool  # whether anything could jam
    sent: int  # the messages that nodes tried to send
    moving: bool  # whether a control was on at the end
    cause: str = ""  # if the stall rule gave up: what the user could do, as a sentence
    overshoot: int = 0
    messages: list[Message] | None = None
    discs: Sequence[Disc] = ()
    faulty: frozenset[int] = frozenset()
    touched: bool = False  # whether a test set a state or crashed a node
    agreed: int | None = None  # of agents: the tick from which normal neighbours stayed within eps
    traffic: Floats | None = None  # rows of a time in seconds, and the messages sent by then
