"""The arrays that the kernel works on, and their translation from and to Python's integers."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from channel.loss import BURST, UNIT
from jammer.track import Track

from ..results.recorder import Recorder
from ..scenarios.setup import Setup
from . import kernel

_LINK = np.dtype(
    [
        ("next", "i8"),  # the first attempt that is not counted yet
        ("retry", "i8"),
        ("source", "i4"),
        ("target", "i4"),
        ("divisor", "i4"),
        ("control", "i1"),  # the source's
        ("idle", "?"),  # whether its next visit follows from its nodes' rates
        ("wide", "?"),
        ("dead", "?"),
        ("jam", "i8"),  # its first row of ``jams`` that is not over
        ("attempts", "i8"),
        ("failed", "i8"),
        ("dark", "i8"),  # when the present blackout began
        ("longest", "i8"),
        ("level", "i8"),  # of the bucket for genuine losses
        ("stream", "u8"),
    ],
    align=True,
)
_NODE = np.dtype(
    [
        ("anchor", "i8"),
        ("since", "i8"),
        ("rate", "i4"),
        ("first", "i4"),  # its links are around[first:last]
        ("last", "i4"),
        ("moved", "?"),
    ],
    align=True,
)


class Nodes:
    def __init__(self, setup: Setup) -> None:
        self._setup, topology = setup, setup.topology
        count, size = len(topology.nodes), len(topology.pairs)
        self.recorder = Recorder(setup)
        self.now = -1
        self._base = min(setup.x0)
        self._links = links = np.zeros(size, _LINK)
        links["source"], links["target"] = topology.ends.T
        links["retry"], links["divisor"] = topology.retry, 2 * np.array(topology.degrees)
        links["dark"], links["level"] = kernel.NEVER, BURST * UNIT
        if setup.loss:
            links["stream"] = topology.link_streams(setup.scenario.seed, "loss")
        self._nodes = nodes = np.zeros(count, _NODE)
        nodes["anchor"], nodes["moved"] = [x - self._base for x in setup.x0], True
        nodes["last"] = np.cumsum(topology.degree)
        nodes["first"] = nodes["last"] - topology.degree
        around = np.fromiter(chain.from_iterable(topology.links_at), np.int32, 2 * size)
        heap = np.stack([np.zeros(size, np.int64), np.arange(size, dtype=np.int64)], axis=1)
        self._moved, self._totals = np.arange(count, dtype=np.int32), np.zeros(3, np.int64)
        self._totals[kernel.MOVED] = count
        places = np.arange(size, dtype=np.int32)
        self._arrays = (links, nodes, around, heap, places, self._moved, self._totals)
        self._changes = np.empty((size + 65_536, 2), np.int64)
        self._jams = np.empty((0, 2), np.int64)

    def learn(self, tracks: Sequence[Track], last: int) -> None:
        """Take in the jamming from the tick after ``now`` up to ``last``."""
        self._count()
        first, never = self.now + 1, kernel.NEVER
        starts: list[int] = []
        stops: list[int] = []
        rows = []
        for track in tracks:
            rows.append(len(starts))
            new_starts, new_stops = track.since(first, last)
            if new_stops:  # what comes after ``last`` may still change
                new_stops[-1] = min(new_stops[-1], 2 * last + 2)
                starts += new_starts
                stops += new_stops
            starts.append(never)
            stops.append(2 * never)
        ends = (np.array(stops, np.uint64) + np.uint64(1)) >> np.uint64(1)
        self._jams = np.stack([np.array(starts, np.int64), ends.astype(np.int64)], axis=1)
        self._links["jam"] = rows

    def kill(self, link: int) -> None:
        """From the next tick on, this link's gap no longer keeps the network from rest."""
        self._links["dead"][link] = True
        node = self._links["source"][link]
        if not self._nodes["moved"][node]:
            self._nodes["moved"][node] = True
            self._moved[self._totals[kernel.MOVED]] = node
            self._totals[kernel.MOVED] += 1

    def advance(self, last: int) -> bool:
        """Go some way towards ``last``. Returns whether the network came to rest at ``now``."""
        setup, changes = self._setup, self._changes
        self.now, written, at_rest = kernel.advance(
            self._arrays, self._jams, changes, setup.topology.eps, setup.loss, setup.earliest, last
        )
        self.recorder.add(changes[:written, 0].copy(), changes[:written, 1].copy())
        return at_rest

    @property
    def moving(self) -> bool:
        return bool(self._totals[kernel.ACTIVE])

    def states(self) -> list[int]:
        nodes = self._nodes
        states = nodes["anchor"] + nodes["rate"] * (self.now - nodes["since"])
        return [self._base + x for x in states.tolist()]

    def tallies(self) -> tuple[list[int], list[int], list[int]]:
        """Each link's attempts, failures and longest blackout so far."""
        self._count()
        links = self._links
        blackouts = np.maximum(links["longest"], self.now - links["dark"])
        return links["attempts"].tolist(), links["failed"].tolist(), blackouts.tolist()

    def _count(self) -> None:
        kernel.count_all(self._links, self._jams, self._setup.loss, self.now)
