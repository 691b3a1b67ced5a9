"""The radio: all that a strategy can see and do. Built-in strategies get nothing more."""

import math
import random
import sys
from collections.abc import Callable, Coroutine, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import attrs
import numpy as np
import trio
from numpy.typing import NDArray

from channel.errors import InputError, UnsupportedError
from channel.streams import Keys, uniforms
from channel.ticks import FAR, NEVER, Number, exact
from channel.timeline import Timeline
from channel.topology import Pair, Topology

from . import planning
from .budget import Budget
from .ear import Ear
from .tracks import Tracks

if TYPE_CHECKING:
    import networkx as nx

UNAWAITED = "radio.jam does nothing unless you await it at once"
_MOST_UNAWAITED = 1000


class View(Protocol):
    """The running network, for strategies that watch it."""

    @property
    def ear(self) -> Ear: ...

    def states(self) -> list[int]: ...


@attrs.define
class Caller:
    """One task of a strategy. Tasks that wake together run in any order, so they share nothing."""

    strategy: str
    stream: int
    children: int = 0
    generator: random.Random | None = None
    instant: int = -1
    jammed: set[int] = attrs.Factory(set)  # the links it has jammed in that instant
    heard: set[int] = attrs.Factory(set)  # and those it has heard

    def at(self, now: int) -> "Caller":
        if now != self.instant:
            self.instant, self.jammed, self.heard = now, set(), set()
        return self


@attrs.define
class Station:
    """What all radios of one run share."""

    topology: Topology
    timeline: Timeline
    tracks: Tracks
    budgets: Sequence[Budget | None]
    caller: Callable[[], Caller]
    fail: Callable[[Exception], None]
    view: View | None = None
    on: bool = True
    # The calls of ``jam`` in the present step of a task, each with its strategy, file and line.
    calls: dict[Coroutine[Any, Any, bool], tuple[str, str, int]] = attrs.Factory(dict)

    def watch(self) -> View:
        if self.view is None:
            error = UnsupportedError(f"the strategy {self.caller().strategy} watches the network")
            self.fail(error)
            raise error
        return self.view


class Remaining(NamedTuple):
    jams: float
    seconds: float


class _TaskRandom(random.Random):
    """Gives each task its own stream, even through a reference that tasks share."""

    def __init__(self, caller: Callable[[], Caller]) -> None:
        self._caller = caller

    def _generator(self) -> random.Random:
        caller = self._caller()
        caller.generator = caller.generator or random.Random(caller.stream)
        return caller.generator

    def random(self) -> float:
        return self._generator().random()

    def getrandbits(self, k: int) -> int:
        return self._generator().getrandbits(k)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return self._generator().gauss(mu, sigma)

    def seed(self, a: Any = None, version: int = 2) -> None:
        self._generator().seed(a, version)


class Spy:
    """What an all-knowing strategy can read."""

    def __init__(self, station: Station) -> None:
        self._topology, self._view = station.topology, station.watch()

    def states(self) -> dict[Hashable, float]:
        """Each node's state now."""
        return self._topology.by_node(self._view.states())

    def next_attempt(self, link: Pair) -> float:
        """When a clock of this link expires next; ``inf`` while both ends await a message."""
        return self._topology.scale.seconds(self._view.ear.next_attempt(self._topology.link(link)))


class Radio:
    """Given to a strategy as its first argument. A link is a pair of nodes, in either order."""

    def __init__(self, station: Station, stream: int) -> None:
        self._station, self._stream = station, stream
        self._topology, self._timeline = station.topology, station.timeline
        self._scale = station.topology.scale
        self.links: tuple[Pair, ...] = station.topology.links
        self.rng: random.Random = _TaskRandom(station.caller)

    @cached_property
    def graph(self) -> "nx.Graph[Hashable]":
        """A copy of the network, for networkx's algorithms."""
        import networkx as nx

        graph: nx.Graph[Hashable] = nx.Graph()
        graph.add_nodes_from(self._topology.nodes)
        graph.add_edges_from(self.links)
        return graph

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._scale.seconds(self._timeline.now)

    def retry(self, link: Pair) -> float:
        """Δ*: the seconds from a failed attempt on this link to the next."""
        return self._scale.seconds(self._topology.retry[self._topology.link(link)])

    def budget(self, link: Pair) -> Budget | None:
        return self._station.budgets[self._topology.link(link)]

    def remaining(self, link: Pair) -> Remaining:
        """The levels of the link's two buckets; ``inf`` without a budget.

        A new jam needs ``jams >= 1``. What other tasks jam in this same instant is not counted.
        """
        index, now = self._topology.link(link), self._timeline.now
        track = self._station.tracks[index]
        if track.buckets is None:
            return Remaining(math.inf, math.inf)
        track.admit(now)
        starts, stops = track.signal.starts, track.signal.stops
        jams, ticks = track.buckets.remaining(now, stops[-1] >> 1 if stops else 0)
        if starts and starts[-1] == now and index not in self._station.caller().at(now).jammed:
            jams += 1
        # Rounded, so that the float is the same whether or not a jam was added back.
        return Remaining(round(jams, 9), ticks / self._scale.per_second)

    def jam(
        self, links: Pair | Iterable[Pair], duration: Number = math.inf
    ) -> Coroutine[Any, Any, bool]:
        """Jam one link or many from now, and return when the jam ends.

        A duration of 0 is a pulse, and ``inf`` is for good. Cancelling the call ends a finite jam.
        Returns False if the budget cut the jam short or refused it. A call that could make no time
        pass waits Δ* instead, so a greedy loop is safe; only a first pulse returns at once.
        """
        # Not async itself, so that the jammer task can notice a forgotten await.
        station, frame = self._station, sys._getframe(1)
        if len(station.calls) > _MOST_UNAWAITED:  # a loop that never ends its step
            raise InputError(UNAWAITED)
        call = self._jam(self._topology.select(links), self._length(duration))
        station.calls[call] = station.caller().strategy, frame.f_code.co_filename, frame.f_lineno
        return call

    async def _jam(self, chosen: list[int], length: int) -> bool:
        await trio.lowlevel.checkpoint_if_cancelled()
        station, now = self._station, self._timeline.now
        if not station.on:
            await trio.sleep_forever()
        if length == NEVER and trio.current_effective_deadline() < math.inf:
            length = FAR  # not for good after all: a time-out will end it
        asked = NEVER if length == NEVER else min(FAR, now + length)
        grants = [(station.tracks[i], station.tracks[i].request(now, asked)) for i in chosen]
        end = max((grant.end or now for _, grant in grants), default=asked)
        jammed = station.caller().at(now).jammed
        if end == now and (length or (chosen and jammed.issuperset(chosen))):
            end += min(self._topology.retry[i] for i in chosen)
        jammed.update(chosen)
        try:
            if end > now:
                await self._timeline.sleep_until(end if end < FAR else NEVER)
            else:
                await trio.lowlevel.cancel_shielded_checkpoint()
        finally:
            for track, grant in grants:
                if station.on and grant.end != NEVER:
                    track.release(grant, self._timeline.now)
        return all(grant.end == asked for _, grant in grants)

    def plan(
        self, links: Pair | Iterable[Pair], starts: Iterable[Number], ends: Iterable[Number]
    ) -> None:
        """Commit to jams ahead of time, in seconds since the run began. The budget applies to each
        when it starts. For a fixed pattern on many links this is far cheaper than ``jam``."""
        if self._station.on:
            planning.plan(self._station.tracks, self._topology, self._timeline, links, starts, ends)

    def draw(self, links: Iterable[Pair], count: int) -> NDArray[np.float64]:
        """The next ``count`` numbers in [0, 1) of each link's own seeded stream, a row per link."""
        chosen = self._topology.select(links)
        keys, drawn = self._link_streams
        indices: Any = drawn[chosen, None] + np.arange(count, dtype=np.uint64)
        drawn[chosen] += np.uint64(count)
        return uniforms(keys[chosen, None], indices)

    async def attempt(self, links: Pair | Iterable[Pair] | None = None) -> Pair:
        """Wait for an attempt on one of these links (default: any), and return that link.

        It returns in the instant of the attempt, so ``await radio.jam(link, 0)`` destroys it.
        """
        chosen = None if links is None else self._topology.select(links)
        ear, caller = self._station.watch().ear, self._station.caller()
        link = await ear.hear(chosen, caller.at(self._timeline.now).heard)
        caller.at(self._timeline.now).heard.add(link)
        return self.links[link]

    def spy(self) -> Spy:
        """Ask to be all-knowing: the result reads node states and next attempt times."""
        return Spy(self._station)

    @cached_property
    def _link_streams(self) -> tuple[Keys, Keys]:
        return self._topology.link_streams(self._stream), np.zeros(len(self.links), np.uint64)

    def _length(self, duration: Number) -> int:
        try:
            length = self._scale.ticks(duration)
            if length > 0 or exact(duration) >= 0:
                return length
        except ValueError:
            pass
        raise InputError(f"a jam's duration must be 0 or more seconds, not {duration!r}")
