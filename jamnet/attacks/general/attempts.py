"""``Attempts``: when a run's links attempted, and the cheapest jams that destroy some of those.

A jam matters only through the attempts that it destroys, so the search moves by whole attempts.
"""

import functools
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from channel.errors import InputError

from ...laws.network import law_network
from ...scenarios import features
from ...scenarios.setup import Setup
from .limits import BOTH, Jam, Limits, by_link

# For each of ``Limits.links``, the ticks of its attempts, in order. EVERY indexes a lone entry.
Ticks: TypeAlias = Sequence[Sequence[int]]
# How many messages were sent at each of those ticks. A retry may share its tick with a heartbeat.
Volumes: TypeAlias = Mapping[int, int]

# Under these, a law polls once per period whatever is jammed.
_KEEPING_TIME = frozenset(
    {features.AGENTS, features.GOAL, features.INVARIANT, features.VECTORS, features.MOVING}
    | {features.PLANT, features.NOISE, features.LOSS, features.ABSENCES}
    | {features.AT_ONCE, features.MESSAGE_LOG, features.OTHER_PROTOCOL, features.OWN_PROTOCOL}
)


class Attempt(NamedTuple):
    link: int
    number: int  # its place among the link's attempts


class Attempts:
    """The attempts of one run."""

    def __init__(self, ticks: Ticks, limits: Limits, volumes: Volumes | None = None) -> None:
        self.ticks = ticks
        self.volumes = volumes or {}
        self._limits = limits
        self._latency = limits.latency
        self._tight = functools.cache(self._tightened)

    def hit(self, jam: Jam) -> range:
        """The numbers of the attempts that a jam destroys, as they are made or in flight."""
        ticks = self.ticks[jam.link]
        earliest = jam.first - self._latency[jam.link]
        return range(bisect_left(ticks, earliest), bisect_right(ticks, jam.last))

    def over(self, link: int, first: int, last: int, side: int) -> Jam:
        """The shortest jam that destroys a link's attempts from number ``first`` to ``last``."""
        ticks = self.ticks[link]
        latency = self._latency[link]
        start = ticks[first]
        end = ticks[last]
        if side != BOTH:  # as a request arrives its answer leaves, so a jam then stops either
            return Jam(link, start + latency, end + latency, side)
        if first < last or (first and ticks[first - 1] + latency >= start):
            start += latency  # this saves time, and spares the message before
        return Jam(link, start, max(start, end), side)

    def cheapest(self, jams: Iterable[Jam]) -> list[Jam]:
        """The jams without the time in which they destroy nothing, unless a budget needs it."""
        cheapest: list[Jam] = []
        for link, own in by_link(jams).items():
            cheapest += self.cheapest_on(link, sorted(own))
        return cheapest

    def cheapest_on(self, link: int, jams: list[Jam]) -> list[Jam]:
        """``cheapest`` for one link's jams, in order.

        A jam begins before its first attempt if the next could otherwise not be paid for.
        """
        tight = [jam for jam in map(self._tight, jams) if jam]
        starts = [jam.first for jam in tight]
        latest = self._limits.latest_starts(link, starts)
        if latest == starts:
            return tight
        earlier = [jam.between(first, jam.last) for jam, first in zip(tight, latest, strict=True)]
        return [
            new if new.first >= 0 and self.hit(new) == self.hit(old) else old
            for old, new in zip(tight, earlier, strict=True)
        ]

    def _tightened(self, jam: Jam) -> Jam | None:
        """The part of a jam that destroys the same attempts; None if it destroys none."""
        hit = self.hit(jam)
        if not hit:
            return None
        least = self.over(jam.link, hit[0], hit[-1], jam.side)
        first = min(max(least.first, jam.first), jam.last)
        return jam.between(first, max(first, min(least.last, jam.last)))

    def moved(self, jam: Jam, step: int) -> Jam:
        """The jam about ``step`` ticks later, where it again begins with an attempt."""
        ticks = self.ticks[jam.link]
        hit = self.hit(jam)
        if not hit:
            return jam.shifted(step)
        start = ticks[hit[0]]
        return jam.shifted(ticks[self.nearest(jam.link, start + step)] - start)

    def aligned(self, jam: Jam) -> Jam:
        """The jam, moved to begin with the closest attempt if that is near, or if it hits none."""
        ticks = self.ticks[jam.link]
        if not ticks:
            return jam
        number = self.nearest(jam.link, jam.first)
        step = self.over(jam.link, number, number, jam.side).first - jam.first
        return jam.shifted(step) if abs(step) <= jam.length or not self.hit(jam) else jam

    def copied(self, jam: Jam, link: int) -> Jam:
        """The jam on another link. If the two meet, a one-way jam stays to or from that node."""
        if link == jam.link:
            return jam
        side = jam.side
        old = self._limits.topology.pairs[jam.link]
        new = self._limits.topology.pairs[link]
        if side != BOTH and (old[0] == new[1] or old[1] == new[0]):
            side = 1 - side
        copy = Jam(link, jam.first, jam.last, side)
        return copy if self.hit(copy) else self.aligned(copy)

    def nearest(self, link: int, tick: int) -> int:
        """The number of the attempt that is closest to a tick. The link must have some."""
        ticks = self.ticks[link]
        after = bisect_left(ticks, tick)
        if after == len(ticks) or (after and tick - ticks[after - 1] < ticks[after] - tick):
            return after - 1
        return after

    def new_since(self, before: "Attempts") -> list[Attempt]:
        """Those that another run did not make, or made with fewer messages; the earliest first."""
        busier = {tick for tick, sent in before.volumes.items() if self.volumes.get(tick, 0) > sent}
        new = []
        for link in self._limits.links:
            if busier or self.ticks[link] != before.ticks[link]:
                old = set(before.ticks[link]) - busier
                numbered = enumerate(self.ticks[link])
                new += [(tick, Attempt(link, n)) for n, tick in numbered if tick not in old]
        return [attempt for _, attempt in sorted(new)]

    def by_rhythm(self) -> list[list[Attempt]]:
        """All attempts, in groups with equal pauses before and after, and equally many messages.

        The groups that stand out come first: the small ones, and then those after a long silence.
        """
        groups: dict[tuple[int, ...], list[Attempt]] = defaultdict(list)
        for link in self._limits.links:
            ticks = self.ticks[link]
            pauses = [later - tick for tick, later in pairwise([0, *ticks])]
            for number, around in enumerate(pairwise([*pauses, 0])):
                rhythm = *around, self.volumes.get(ticks[number], 0)
                groups[rhythm].append(Attempt(link, number))
        order = sorted(groups, key=lambda rhythm: (len(groups[rhythm]), -rhythm[0]))
        return [groups[rhythm] for rhythm in order]


def fixed_attempts(setup: Setup, limits: Limits) -> Ticks | None:
    """The ticks of the attempts, if no jamming can move them."""
    if features.lacking(setup.features, _KEEPING_TIME):
        return None
    try:
        period = law_network(setup).period
    except InputError:
        return None
    return [range(0, limits.horizon + 1, period)] * len(limits.links)


def every_tick(end: int, limits: Limits) -> Ticks:
    """Stands for attempts that are neither heard nor fixed, so that any tick may have one."""
    return [range(end + 1)] * len(limits.links)
