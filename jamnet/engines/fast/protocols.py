"""The nodes of a protocol: builds the arrays, calls a compiled loop, and reads its results."""

from abc import abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from agents.exchange import TRUE_RATE
from channel.condition import Conditions
from channel.errors import UnsupportedError
from channel.intervals import Integers
from channel.streams import Keys, bits
from channel.ticks import exact

from ...results.control_recorder import ControlRecorder
from ...results.result import Downtime
from ...results.signals import Signal
from ...results.traffic import Meter, needs_meter
from ...results.trajectory import Floats
from ...scenarios.features import lacking
from ...scenarios.setup import Setup
from ...verdict.criterion import Criterion, Tallies
from . import exchange, lockstep, medium
from .compiling import COMPILED
from .graph import CHANGE, TOTALS, Graph, Link, links_of, losses_of, outage_rows, tallies_of
from .limits import FARTHEST, LAST_TICK
from .link_queue import queue_for
from .motion import aligned_records, nodes_and_neighbours, origin_of
from .nodes import Nodes
from .records import empty, zeros
from .scope import LOCKSTEP
from .without_numba import call

# The loop writes changes of controls into blocks of this size, which the recorder keeps. They are
# large, because only freeing a large block gives its memory back to the system.
_BLOCK = 3_000_000 if COMPILED else 1000


def protocol_nodes(setup: Setup) -> Nodes:
    return _Exchanging(setup) if lacking(setup.features, LOCKSTEP) else _InLockstep(setup)


@attrs.frozen
class _Recorded:
    """See ``Recorded``."""

    recorder: ControlRecorder
    overshoot: int
    traffic: Floats | None
    signals: Mapping[str, Signal] = attrs.Factory(dict)
    transmissions: Mapping[int, Floats] = attrs.Factory(dict)
    downtimes: Sequence[Downtime] = ()


class _Following(Nodes):
    """Nodes that follow a built-in protocol. See ``Nodes`` for the methods."""

    most_ahead = 500_000
    _longest_flight = 0  # the most ticks that a message can take

    def __init__(self, setup: Setup, link: np.dtype[Any]) -> None:
        self._setup = setup
        self._now = -1
        self._origin = origin_of(setup)
        self._recorder = ControlRecorder(setup)
        self._meter: Meter | None = None
        self._deaths: deque[tuple[int, int]] = deque()  # ticks and links, up to the next catch-up
        self._shortest_wait = min(setup.topology.retry)
        links = links_of(setup, link)
        links["retry"] = setup.topology.retry
        nodes, around = nodes_and_neighbours(setup)
        nodes["moved"] = True
        totals = zeros(1, TOTALS)
        totals["moved"] = len(nodes)
        totals["turned"] = True  # the start counts as a change
        self._queue = queue_for(len(links))
        self._graph: Graph[Link] = Graph(
            eps=setup.topology.eps,
            loss=setup.loss,
            nodes=nodes,
            links=links,
            around=around,
            losses=losses_of(setup),
            jams=np.empty((0, 2), np.int64),
            moved=np.arange(len(nodes), dtype=np.int32),
            totals=totals,
            changes=empty(0, CHANGE),
        )

    @property
    def now(self) -> int:
        return self._now

    def begin(self, criterion: Criterion) -> None:
        self._criterion = criterion
        self._earliest = self._setup.earliest if criterion.ends_at_rest else LAST_TICK
        self._graph.totals["watched"] = criterion.watches
        if needs_meter(self._setup):  # it counts seldom, as each count interrupts the compiled loop
            self._meter = Meter(self._setup, self.sent, 5, 16 * self._shortest_wait)

    def next_catch_up(self, now: int) -> int:
        """Each costs a pass over the links, but a late one wastes jams."""
        least = min(512 * self._shortest_wait, self._setup.topology.scale.per_second // 5 + 1)
        return now + (max(least, now // 4) if now else 3 * least)

    def learn(self, conditions: Conditions, last: int) -> None:
        self._count()
        first = max(0, self._now + 1 - self._longest_flight)
        jams, self._graph.links["jam"] = outage_rows(conditions.between(first, last))
        self._graph = self._graph._replace(jams=jams)
        self._deaths = deque(death for death in conditions.deaths(last) if death[0] > self._now)

    def advance(self, last: int, looks: deque[int]) -> bool:
        if not self._has_room():
            most = self._setup.topology.scale.seconds(FARTHEST)
            raise UnsupportedError(f"at this eps its 64-bit states may stray only {most:.4g}")
        while self._deaths and self._deaths[0][0] == self._now + 1:
            last, link = self._deaths.popleft()
            self._kill(link)
        if self._deaths:
            last = min(last, self._deaths[0][0] - 1)
        if self._meter:
            if self._now >= self._meter.due:
                self._meter.count(self._now)
            last = min(last, self._meter.due)
        if self._now < self._earliest:
            last = min(last, self._earliest)
        self._play(min(last, looks[0]) if looks else last)
        if looks and looks[0] == self._now:
            self._criterion.look(looks.popleft(), self.states(), self.sent())
        totals = self._graph.totals
        has_turned = self._criterion.watches and bool(totals["turned"][0])
        totals["turned"] = False
        self.moving = bool(totals["active"][0])
        return has_turned

    def _kill(self, link: int) -> None:
        """Mark a link as dead, so that its gap no longer keeps the network from rest."""
        graph = self._graph
        graph.links["dead"][link] = True
        node = graph.links["source"][link]
        if not graph.nodes["moved"][node]:
            graph.nodes["moved"][node] = True
            graph.moved[graph.totals["moved"]] = node
            graph.totals["moved"] += 1

    def _play(self, last: int) -> None:
        """Call the loop, and record the changes of controls."""
        graph = self._graph
        room = graph.changes[graph.totals["written"][0] :]
        if len(room) < 2 * len(graph.links):
            room = empty(_BLOCK + 2 * len(graph.links), CHANGE)
        graph.totals["written"] = 0
        self._graph = graph._replace(changes=room)
        self._now, self.at_rest = self._loop(last)
        changes = room[: graph.totals["written"][0]]
        self._recorder.add(changes["tick"], changes["code"])

    def states(self) -> list[int]:
        return [self._origin + x for x in self._offsets().tolist()]

    def _offsets(self) -> Integers:
        nodes = self._graph.nodes
        offsets: Integers = nodes["anchor"] + nodes["rate"] * (self._now - nodes["since"])
        return offsets

    def tallies(self) -> Tallies:
        self._count()
        return tallies_of(self._graph.links, self._now)

    def last_change(self) -> int:
        return self._recorder.last_change

    def finish(self, is_judged: bool) -> _Recorded:
        traffic = self._meter.series(self._now) if self._meter else None
        self._meter = None  # it refers back to these nodes
        return _Recorded(self._recorder, self._overshoot(), traffic)

    def _streams(self, *purpose: object) -> Keys:
        return self._setup.topology.link_streams(self._setup.scenario.seed, *purpose)

    @abstractmethod
    def _has_room(self) -> bool:
        """Whether the states will fit their 64 bits in the next call of the loop."""

    @abstractmethod
    def _overshoot(self) -> int:
        """How far any state has left the range of the starting values."""

    @abstractmethod
    def _loop(self, last: int) -> tuple[int, bool]:
        """Returns the tick reached, and whether the network rests there."""

    @abstractmethod
    def _count(self) -> None:
        """Bring the links' tallies up to ``now``."""


class _InLockstep(_Following):
    """Nodes that the loop in ``lockstep.py`` computes."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, lockstep.LINK)
        self._idle = np.zeros(len(self._graph.links), np.bool_)

    def sent(self) -> int:
        self._count()
        return 2 * sum(self._graph.links["attempts"].tolist())

    def _has_room(self) -> bool:
        return True

    def _overshoot(self) -> int:
        return 0  # in the paper's model, no state leaves the range of the starting values

    def _loop(self, last: int) -> tuple[int, bool]:
        return call(lockstep.advance, self._graph, self._queue, self._idle, self._earliest, last)

    def _count(self) -> None:
        call(lockstep.count_all, self._graph, self._now)


class _Exchanging(_Following):
    """Nodes that the loop in ``exchange.py`` computes."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, medium.LINK)
        links = self._graph.links
        links["latency"] = setup.latency
        links["jitter"] = setup.jitter
        links["stream"] = self._streams("protocol")
        self._longest_flight = int((links["latency"] + links["jitter"]).max())
        ports = aligned_records(2 * len(links), medium.PORT).reshape(-1, 2)
        ports["node"] = setup.topology.ends
        most = int(exact(setup.scenario.drift) * TRUE_RATE)
        for side in (0, 1):
            keys = self._streams("drift", side)
            drifts = bits(keys, np.zeros_like(keys)) % (2 * most + 1)
            ports["clock_rate"][:, side] = TRUE_RATE - most + drifts
            ports["stream"][:, side] = self._streams("jitter", side)
        attempts = zeros((len(links), 2), medium.ATTEMPT)
        attempts["start"] = -1
        self._medium = medium.Medium(
            protocol=exchange.PROTOCOLS.index(str(setup.protocol)),
            ports=ports,
            attempts=attempts,
            messages=zeros(0, medium.MESSAGE),
            totals=zeros(1, medium.TOTALS),
        )
        self._safe_until = -1

    def sent(self) -> int:
        return int(self._medium.ports["serial"].sum())

    def _has_room(self) -> bool:
        if self._now >= self._safe_until and np.abs(self._offsets()).max() < FARTHEST:
            self._safe_until = self._now + FARTHEST // max(self._setup.topology.degree)
        return self._now < self._safe_until

    def _overshoot(self) -> int:
        totals = self._medium.totals
        offsets = self._offsets()
        lowest = self._origin + int(min(totals["lowest"][0], offsets.min()))
        highest = self._origin + int(max(totals["highest"][0], offsets.max()))
        return max(0, min(self._setup.x0) - lowest, highest - max(self._setup.x0))

    def _loop(self, last: int) -> tuple[int, bool]:
        # In one instant a link gains at most two requests, and an answer before a slot is freed.
        old = self._medium.messages
        needed = int(self._medium.totals["used"][0]) + 3 * len(self._medium.ports)
        if needed >= len(old):
            messages = zeros(2 * needed, medium.MESSAGE)
            messages[: len(old)] = old
            self._medium = self._medium._replace(messages=messages)
        last = min(last, self._safe_until)
        return call(exchange.advance, self._graph, self._queue, self._medium, self._earliest, last)

    def _count(self) -> None:
        pass  # every attempt is visited
