"""The nodes of a fast run: builds the arrays, calls a compiled loop, and reads its results."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from agents.exchange import TRUE_RATE
from channel.condition import Conditions
from channel.loss import BURST, UNIT
from channel.streams import bits
from channel.ticks import exact

from ...results.control_recorder import ControlRecorder
from ...scenarios.setup import Setup
from ...verdict.criterion import Tallies
from . import exchange, lockstep
from .compiling import COMPILED
from .graph import CHANGE, LOSSES, TOTALS, Graph, tallies_of
from .limits import FARTHEST
from .link_queue import NEVER, queue_for
from .motion import aligned_records, nodes_and_neighbours, origin_of
from .without_numba import call

# The loop writes changes of controls into blocks of this size, which the recorder keeps. They are
# large, because only freeing a large block gives its memory back to the system.
_BLOCK = 3_000_000 if COMPILED else 1000


def nodes_for(setup: Setup) -> "Nodes":
    return _InLockstep(setup) if setup.is_the_papers else _Exchanging(setup)


def jam_rows(conditions: Conditions, first: int, last: int) -> tuple[Any, Any]:
    """``Graph.jams`` for the ticks from ``first`` to ``last``, and each link's first row."""
    offsets, starts, ends = conditions.between(first, last)
    jams = np.empty((len(starts) + len(conditions), 2), np.int64)
    jams[:, 0] = np.insert(starts, offsets[1:], NEVER)
    jams[:, 1] = np.insert(ends, offsets[1:], NEVER)
    return jams, offsets[:-1] + np.arange(len(conditions))


class Nodes(ABC):
    """All nodes and links of one run. They have been computed up to the tick ``now``."""

    _longest_flight = 0  # the most ticks that a message can take

    def __init__(self, setup: Setup, link: np.dtype[Any]) -> None:
        self._setup, topology = setup, setup.topology
        count, size = len(topology.nodes), len(topology.ends)
        self.recorder = ControlRecorder(setup)
        self.now = -1
        self._origin = origin_of(setup)
        links = aligned_records(size, link)
        links["source"], links["target"] = topology.ends.T
        links["dark"], links["retry"] = NEVER, topology.retry
        losses = np.zeros(size if setup.loss else 0, LOSSES)
        if setup.loss:
            losses["level"], losses["stream"] = BURST * UNIT, self._streams("loss")
        nodes, around = nodes_and_neighbours(setup)
        nodes["moved"] = True
        totals = np.zeros(1, TOTALS)
        totals["moved"] = count
        self._queue = queue_for(size)
        self._graph = Graph(
            eps=topology.eps,
            loss=setup.loss,
            nodes=nodes,
            links=links,
            around=around,
            losses=losses,
            jams=np.empty((0, 2), np.int64),
            moved=np.arange(count, dtype=np.int32),
            totals=totals,
            changes=np.empty(0, CHANGE),
        )

    def _streams(self, *purpose: object) -> Any:
        return self._setup.topology.link_streams(self._setup.scenario.seed, *purpose)

    def learn(self, conditions: Conditions, last: int) -> None:
        """Load the jams from the tick after ``now`` up to ``last``."""
        self._count()
        first = max(0, self.now + 1 - self._longest_flight)
        jams, self._graph.links["jam"] = jam_rows(conditions, first, last)
        self._graph = self._graph._replace(jams=jams)

    def kill(self, link: int) -> None:
        """Mark a link as dead, so that its gap no longer keeps the network from rest."""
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
        return [self._origin + x for x in self._offsets().tolist()]

    def _offsets(self) -> Any:
        nodes = self._graph.nodes
        return nodes["anchor"] + nodes["rate"] * (self.now - nodes["since"])

    def tallies(self) -> Tallies:
        """Each link's attempts, failures and longest blackout so far."""
        self._count()
        return tallies_of(self._graph.links, self.now)

    @abstractmethod
    def has_room(self) -> bool:
        """Whether the states will fit their 64 bits in the next ``advance``. Ask before each."""

    @abstractmethod
    def sent(self) -> int:
        """How many messages have been sent."""

    @abstractmethod
    def overshoot(self) -> int:
        """How far any state has left the range of the starting values."""

    @abstractmethod
    def _advance(self, last: int) -> tuple[int, bool]:
        """Call the loop. Returns the tick reached, and whether the network rests there."""

    @abstractmethod
    def _count(self) -> None:
        """Bring the links' tallies up to ``now``."""


class _InLockstep(Nodes):
    """Nodes that the loop in ``lockstep.py`` computes."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, lockstep.LINK)
        self._idle = np.zeros(len(self._graph.links), np.bool_)

    def has_room(self) -> bool:
        return True

    def sent(self) -> int:
        self._count()
        return 2 * sum(self._graph.links["attempts"].tolist())

    def overshoot(self) -> int:
        return 0  # in the paper's model, no state leaves the range of the starting values

    def _advance(self, last: int) -> tuple[int, bool]:
        return call(
            lockstep.advance, self._graph, self._queue, self._idle, self._setup.earliest, last
        )

    def _count(self) -> None:
        call(lockstep.count_all, self._graph, self.now)


class _Exchanging(Nodes):
    """Nodes that the loop in ``exchange.py`` computes."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, exchange.LINK)
        links, size = self._graph.links, len(self._graph.links)
        links["latency"], links["jitter"] = setup.latency, setup.jitter
        links["stream"] = self._streams("protocol")
        self._longest_flight = int((links["latency"] + links["jitter"]).max())
        ports = aligned_records(2 * size, exchange.PORT).reshape(size, 2)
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
        lowest = self._origin + int(min(totals["lowest"][0], offsets.min()))
        highest = self._origin + int(max(totals["highest"][0], offsets.max()))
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
        return call(exchange.advance, self._graph, self._queue, medium, self._setup.earliest, last)

    def has_room(self) -> bool:
        if self.now >= self._safe_until and np.abs(self._offsets()).max() < FARTHEST:
            self._safe_until = self.now + FARTHEST // max(self._setup.topology.degree)
        return self.now < self._safe_until

    def _count(self) -> None:
        pass  # every attempt is visited
