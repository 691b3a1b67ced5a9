"""What the radios of one run share, and what they keep for each task of a strategy."""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

import attrs

from channel.delivery import Delivery, MessagesNeededError
from channel.errors import UnsupportedError
from channel.space import Space
from channel.supervisor import PluginTask, Supervisor
from channel.timeline import Timeline
from channel.topology import Topology

from .budget import Budget
from .listening import AttemptListener, Heard
from .tracks import Tracks


class View(Protocol):
    """The running network, for strategies that watch it."""

    @property
    def listener(self) -> AttemptListener: ...

    @property
    def dims(self) -> int: ...

    def states(self) -> list[int]: ...

    def pending(self, link: int) -> list[tuple[int, Any]]:
        """What is about to be sent over a link: each sender's index, and a state or a payload."""

    def reveal(self) -> None:
        """A strategy is about to read states, so the nodes must keep up with it from now on."""


class Disc(NamedTuple):
    """An area that was jammed, from tick ``start`` to tick ``end``."""

    start: int
    end: int
    x: float
    y: float
    radius: float


class Notes:
    """What the radio remembers of one task. Tasks run in any order, so each has its own notes."""

    __slots__ = ("generator", "heard", "instant", "jammed", "next_look")

    def __init__(self) -> None:
        self.generator: random.Random | None = None
        self.instant = -1  # the tick of its latest call
        self.jammed: set[int] = set()  # the links it has jammed in that instant
        self.heard = Heard()
        self.next_look = 0  # the tick at which to check again whether it runs under a deadline


def notes_of(caller: PluginTask, now: int) -> Notes:
    """The task's notes, without what it jammed and heard in earlier instants."""
    notes: Notes = caller.notes
    if notes is None:
        notes = caller.notes = Notes()
    if now != notes.instant:
        notes.instant = now
        notes.jammed.clear()
        notes.heard.clear()
    return notes


@attrs.define
class RadioContext:
    """The parts of one run that every radio works with."""

    topology: Topology
    space: Space
    timeline: Timeline
    tracks: Tracks
    budgets: Sequence[Budget | None]
    supervisor: Supervisor
    delivery: Delivery
    view: View | None = None  # None on the fast engine
    author: PluginTask | None = None  # the task whose ``change`` of a message is being called
    is_spent: Callable[[int], bool] | None = None  # whether a message used a link in this instant
    discs: list[Disc] = attrs.Factory(list)
    time_out: int = 0  # the latest tick at which a long time-out is known to end some jamming

    def watch(self, what: str = "the network") -> View:
        """The running network. If the engine has none to show, the run fails."""
        if self.view is None:
            name = self.supervisor.caller().instance.plugin.name
            error = UnsupportedError(f"the strategy {name} watches {what}")
            self.supervisor.fail(error)
            raise error
        return self.view

    def one_way(self, links: Any) -> list[tuple[int, int]]:
        """Make these links ready for one-way jams. Returns each, with the side named first."""
        ways = self.topology.ways(links)
        with self.needing_messages():
            for link, _ in ways:
                self.delivery.stop_one_way(link, self.tracks.split(link).stops_one_way)
        return ways

    @contextmanager
    def needing_messages(self) -> Iterator[None]:
        """If the path plays no single messages, the run fails, whatever the strategy catches."""
        try:
            yield
        except MessagesNeededError as error:
            self.supervisor.fail(error)
            raise


class TaskRandom(random.Random):
    """``radio.rng``: a generator that draws from the stream of whichever task calls it."""

    def __init__(self, context: RadioContext) -> None:
        self._context = context

    def _generator(self) -> random.Random:
        caller = self._context.author or self._context.supervisor.caller()
        notes: Notes = caller.notes or notes_of(caller, self._context.timeline.now)
        if notes.generator is None:
            notes.generator = random.Random(caller.stream)
        return notes.generator

    def random(self) -> float:
        return self._generator().random()

    def getrandbits(self, k: int) -> int:
        return self._generator().getrandbits(k)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return self._generator().gauss(mu, sigma)

    def seed(self, a: Any = None, version: int = 2) -> None:
        self._generator().seed(a, version)

    def getstate(self) -> tuple[Any, ...]:
        return self._generator().getstate()

    def setstate(self, state: tuple[Any, ...]) -> None:
        self._generator().setstate(state)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is an ordinary generator, which goes on from where this task's is."""
        return random.Random, (), self.getstate()
