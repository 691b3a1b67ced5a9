"""The arrays that the kernels work on, and their translation from and to Python's integers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from agents.exchange import TRUE_RATE
from channel.loss import BURST, UNIT
from channel.streams import bits
from channel.ticks import exact
from jammer.tracks import Tracks

from ...results.control_recorder import ControlRecorder
from ...scenarios.setup import Setup
from . import exchange, lockstep
from .graph import CHANGE, LOSSES, NODE, TOTALS, Graph
from .link_queue import NEVER, queue_for

_CACHE_LINE = 64
# The recorder keeps its changes where the kernel wrote them. Blocks of this many are so large that
# freeing one gives its memory back to the system; smaller pieces would stay with the process.
_BLOCK = 3_000_000
_FARTHEST = 1 << 61  # how far a state may stray from the middle of the starting values


def nodes_for(setup: Setup) -> "Nodes":
    return _InLockstep(setup) if setup.is_the_papers else _Exchanging(setup)


def _records(count: int, kind: np.dtype[Any]) -> Any:
    """Zeros that begin on a cache line, so that no record lies on more lines than it must."""
    room = np.zeros(count * kind.itemsize + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][: count * kind.itemsize].view(kind)


class Nodes(ABC):
    _longest_flight = 0

    def __init__(self, setup: Setup, link: np.dtype[Any]) -> None:
        self._setup, topology = setup, setup.topology
        count, size = len(topology.nodes), len(topology.ends)
        self.recorder = ControlRecorder(setup)
        self.now = -1
        self._base = (min(setup.x0) + max(setup.x0)) // 2
        links = _records(size, link)
        links["source"], links["target"] = topology.ends.T
        links["dark"] = NEVER
        losses = np.zeros(size if setup.loss else 0, LOSSES)
        if setup.loss:
            losses["level"], losses["stream"] = BURST * UNIT, self._streams("loss")
        nodes = _records(count, NODE)
        nodes["anchor"], nodes["moved"] = [x - self._base for x in setup.x0], True
        nodes["last"] = np.cumsum(topology.degree)
        nodes["first"][1:] = nodes["last"][:-1]
        ends = topology.ends.ravel()
        order = np.argsort(ends, kind="stable")
        totals = np.zeros(1, TOTALS)
        totals["moved"] = count
        self._queue = queue_for(size)
        self._graph = Graph(
            eps=topology.eps,
            loss=setup.loss,
            nodes=nodes,
            links=links,
            around=np.stack([order >> 1, ends[order ^ 1]], axis=1, dtype=np.int32),
            losses=losses,
            jams=np.empty((0, 2), np.int64),
            moved=np.arange(count, dtype=np.int32),
            totals=totals,
            changes=np.empty(0, CHANGE),
        )

    def _streams(self, *purpose: object) -> Any:
        return self._setup.topology.link_streams(self._setup.scenario.seed, *purpose)

    def learn(self, tracks: Tracks, last: int) -> None:
        """Take in the jamming from the tick after ``now`` up to ``last``."""
        self._count()
        offsets, starts, stops = tracks.between(max(0, self.now + 1 - self._longest_flight), last)
        jams = np.empty((len(starts) + len(tracks), 2), np.int64)
        jams[:, 0] = np.insert(starts, offsets[1:], NEVER)
        jams[:, 1] = np.insert((stops >> 1) + (stops & 1), offsets[1:], NEVER)
        self._graph = self._graph._replace(jams=jams)
        self._graph.links["jam"] = offsets[:-1] + np.arange(len(tracks))

    def kill(self, link: int) -> None:
        """From the next tick on, this link's gap no longer keeps the network from rest."""
        graph = self._graph
        graph.links["dead"][link] = True
        node = graph.links["source"][link]
        if not graph.nodes["moved"][node]:
            graph.nodes["moved"][node] = True
            graph.moved[graph.totals["moved"]] = node
            graph.totals["moved"] += 1

    def advance(self, last: int) -> bool:
        """Go some way towards ``last``. Returns whether the network came to rest at ``now``."""
        graph, earliest = self._graph, self._setup.earliest
        room = graph.changes[graph.totals["written"][0] :]
        if len(room) < 2 * len(graph.links):
            room = np.empty(_BLOCK + 2 * len(graph.links), CHANGE)
        self._graph, graph.totals["written"] = graph._replace(changes=room), 0
        self.now, at_rest = self._advance(min(last, earliest) if self.now < earliest else last)
        changes = room[: graph.totals["written"][0]]
        self.recorder.add(changes["tick"], changes["code"])
        return at_rest

    @property
    def moving(self) -> bool:
        return bool(self._graph.totals["active"][0])

    def states(self) -> list[int]:
        return [self._base + x for x in self._offsets().tolist()]

    def _offsets(self) -> Any:
        nodes = self._graph.nodes
        return nodes["anchor"] + nodes["rate"] * (self.now - nodes["since"])

    def tallies(self) -> tuple[list[int], list[int], list[int]]:
        """Each link's attempts, failures and longest blackout so far."""
        self._count()
        links = self._graph.links
        blackouts = np.maximum(links["longest"], self.now - links["dark"])
        return links["attempts"].tolist(), links["failed"].tolist(), blackouts.tolist()

    @abstractmethod
    def has_room(self) -> bool:
        """Whether the states will fit their 64 bits in the next ``advance``. Ask before each."""

    @abstractmethod
    def sent(self) -> int: ...

    @abstractmethod
    def overshoot(self) -> int: ...

    @abstractmethod
    def _advance(self, last: int) -> tuple[int, bool]: ...

    @abstractmethod
    def _count(self) -> None:
        """Bring the links' tallies up to ``now``."""


class _InLockstep(Nodes):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, lockstep.LINK)
        self._graph.links["retry"] = setup.topology.retry
        self._idle = np.zeros(len(self._graph.links), np.bool_)

    def has_room(self) -> bool:
        return True

    def sent(self) -> int:
        self._count()
        return 2 * sum(self._graph.links["attempts"].tolist())

    def overshoot(self) -> int:
        return 0  # in the paper's model, no state leaves the range of the starting values

    def _advance(self, last: int) -> tuple[int, bool]:
        return lockstep.advance(self._graph, self._queue, self._idle, self._setup.earliest, last)

    def _count(self) -> None:
        lockstep.count_all(self._graph, self.now)


class _Exchanging(Nodes):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, exchange.LINK)
        links, size = self._graph.links, len(self._graph.links)
        links["latency"], links["jitter"] = setup.latency, setup.jitter
        links["stream"] = self._streams("protocol")
        self._longest_flight = int((links["latency"] + links["jitter"]).max())
        ports = _records(2 * size, exchange.PORT).reshape(size, 2)
        ports["node"] = setup.topology.ends
        most = int(exact(setup.scenario.drift) * TRUE_RATE)
        for side in (0, 1):
            keys = self._streams("drift", side)
            drifts = bits(keys, np.zeros_like(keys)) % (2 * most + 1)
            ports["clock_rate"][:, side] = TRUE_RATE - most + drifts
            ports["stream"][:, side] = self._streams("jitter", side)
        attempts = np.zeros((size, 2), exchange.ATTEMPT)
        attempts["start"] = -1
        protocol = exchange.PROTOCOLS.index(str(setup.protocol))
        messages, totals = np.zeros(0, exchange.MESSAGE), np.zeros(1, exchange.TOTALS)
        self._medium = exchange.Medium(protocol, ports, attempts, messages, totals)
        self._safe_until = -1

    def sent(self) -> int:
        return int(self._medium.ports["serial"].sum())

    def overshoot(self) -> int:
        totals, offsets, x0 = self._medium.totals, self._offsets(), self._setup.x0
        lowest = self._base + int(min(totals["lowest"][0], offsets.min()))
        highest = self._base + int(max(totals["highest"][0], offsets.max()))
        return max(0, min(x0) - lowest, highest - max(x0))

    def _advance(self, last: int) -> tuple[int, bool]:
        medium = self._medium
        # In one instant a link gains at most two requests, and an answer before a slot is freed.
        if (needed := int(medium.totals["used"][0]) + 3 * len(medium.ports)) >= len(
            medium.messages
        ):
            messages = np.zeros(2 * needed, exchange.MESSAGE)
            messages[: len(medium.messages)] = medium.messages
            medium = self._medium = medium._replace(messages=messages)
        last = min(last, self._safe_until)
        return exchange.advance(self._graph, self._queue, medium, self._setup.earliest, last)

    def has_room(self) -> bool:
        if self.now >= self._safe_until and np.abs(self._offsets()).max() < _FARTHEST:
            self._safe_until = self.now + _FARTHEST // max(self._setup.topology.degree)
        return self.now < self._safe_until

    def _count(self) -> None:
        pass  # every attempt is visited
