"""``EngineOutput``: what an engine found, from which a result is built."""

import copy
from collections.abc import Mapping, Sequence
from typing import Protocol

import attrs

from channel.messages import Message
from channel.past import Past
from jammer.context import Disc

from ..scenarios.features import Feature
from ..verdict.criterion import Tallies
from ..verdict.record import Verdict
from .control_recorder import Recorder
from .deferred import Deferred
from .result import Downtime
from .signals import Signal
from .trajectory import Floats, Trajectory


class HasPast(Protocol):
    """What a result needs of the links' ``Conditions``."""

    def past(self, last: int, /) -> Past: ...


class HasClipped(Protocol):
    """What a result needs of the jammer's ``Tracks``."""

    def clipped(self, last: int, /) -> Sequence[tuple[int, int]]: ...


@attrs.frozen
class EngineOutput(Deferred):
    """A run at its end. Times and states are in ticks, and nodes and links go by their index."""

    engine: str
    verdict: Verdict
    end: int
    states: list[int]  # node by node, with the setup's ``dims`` values each
    tallies: Tallies
    sent: int  # the messages that nodes tried to send
    conditions: HasPast
    tracks: HasClipped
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
    downtimes: Sequence[Downtime] = ()

    def lasting(self) -> "EngineOutput":
        """This output, so that it can be read at any later time.

        The fast engine's run is over for good. The Trio engine's may go on, in a live test, and its
        parts keep all of its tasks in memory. So they are read now.
        """
        if self.engine == "fast":
            return self
        read = _Read(
            fingerprint=self.recorder.fingerprint,
            recorded=self.recorder.trajectory(self.end, self.states),
            links=self.conditions.past(self.end),
            denied=self.tracks.clipped(self.end),
        )
        return attrs.evolve(
            self,
            recorder=read,
            conditions=read,
            tracks=read,
            discs=tuple(self.discs),
            messages=self.messages and list(map(_as_it_is_now, self.messages)),
        )


@attrs.frozen
class _Read:
    """What a recorder, the conditions and the tracks said at a run's end. It stands in for them."""

    fingerprint: str
    recorded: Trajectory | None
    links: Past
    denied: Sequence[tuple[int, int]]

    def trajectory(self, end: int, final: list[int]) -> Trajectory | None:
        return self.recorded

    def past(self, last: int, /) -> Past:
        return self.links

    def clipped(self, last: int, /) -> Sequence[tuple[int, int]]:
        return self.denied


def _as_it_is_now(message: Message) -> Message:
    """A message that keeps its fate, even if the network goes on and delivers it."""
    return copy.copy(message) if message.fate == "in flight" else message
