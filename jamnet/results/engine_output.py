"""``EngineOutput``: what an engine found, from which a result is built."""

from collections.abc import Mapping, Sequence

import attrs

from channel.condition import Conditions
from channel.messages import Message
from jammer.context import Disc
from jammer.tracks import Tracks

from ..scenarios.features import Feature
from ..verdict.criterion import Tallies
from ..verdict.record import Verdict
from .control_recorder import Recorder
from .signals import Signal
from .trajectory import Floats


@attrs.frozen
class EngineOutput:
    """A run at its end. Times and states are in ticks, and nodes and links go by their index."""

    engine: str
    verdict: Verdict
    end: int
    states: list[int]  # node by node, with the setup's ``dims`` values each
    tallies: Tallies
    sent: int  # the messages that nodes tried to send
    conditions: Conditions
    tracks: Tracks  # only for what the budgets clipped
    jammed: bool  # whether anything could jam
    discs: Sequence[Disc]
    faulty: frozenset[int]
    recorder: Recorder
    overshoot: int
    traffic: Floats | None  # rows of a time in seconds, and the messages sent by then
    messages: list[Message] | None = None
    features: tuple[Feature, ...] = ()  # those that a test or a strategy brought into the run
    signals: Mapping[str, Signal] = attrs.Factory(dict)
    transmissions: Mapping[int, Floats] = attrs.Factory(dict)
