"""``Nodes``: all nodes and links of a fast run, as its driver sees them."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Protocol

from channel.condition import Conditions

from ...results.control_recorder import Recorder
from ...results.result import Downtime
from ...results.signals import Signal
from ...results.trajectory import Floats
from ...verdict.criterion import Criterion, Tallies


class Recorded(Protocol):
    """The fields of an ``EngineOutput`` that the nodes record. They may be worked out late."""

    @property
    def recorder(self) -> Recorder: ...
    @property
    def overshoot(self) -> int: ...
    @property
    def traffic(self) -> Floats | None: ...
    @property
    def signals(self) -> Mapping[str, Signal]: ...
    @property
    def transmissions(self) -> Mapping[int, Floats]: ...
    @property
    def downtimes(self) -> Sequence[Downtime]: ...


class Nodes(ABC):
    """A compiled loop with its arrays. The nodes have been computed up to the tick ``now``."""

    most_ahead: int  # the instants and jams by which the strategies may lead, besides 50 per link
    at_rest = False  # whether the network came to rest at ``now``
    moving = False  # whether some control is on
    longest_wait = 0  # as in ``Run``

    @property
    @abstractmethod
    def now(self) -> int:
        """-1 before the first instant."""

    @abstractmethod
    def begin(self, criterion: Criterion) -> None:
        """Start a run that this criterion judges."""

    @abstractmethod
    def learn(self, conditions: Conditions, last: int) -> None:
        """Take in when the links are down, from the tick after ``now`` up to ``last``."""

    @abstractmethod
    def advance(self, last: int, looks: deque[int]) -> bool:
        """Go some way towards ``last``. Take the ``looks`` on the way, and show them the criterion.

        If the criterion ``watches``, it stops and returns True where a state's course changes.
        """

    @abstractmethod
    def next_catch_up(self, now: int) -> int:
        """The tick by which the strategies should wait for the nodes, as the run may be over."""

    def note_instants(self, ticks: Sequence[int]) -> None:  # noqa: B027
        """The Trio engine would have instants at these ticks, besides those of the nodes."""

    def first_instant_from(self, tick: int) -> int:
        """The nodes' own first instant from this tick on. Only agents' criterion asks for it."""
        return tick

    def flush(self) -> None:  # noqa: B027
        """See ``Run``."""

    @abstractmethod
    def states(self) -> list[int]: ...

    @abstractmethod
    def tallies(self) -> Tallies: ...

    @abstractmethod
    def sent(self) -> int: ...

    @abstractmethod
    def last_change(self) -> int: ...

    @abstractmethod
    def finish(self, is_judged: bool) -> Recorded:
        """End the run at ``now``. ``is_judged`` is False if something cut it short."""
