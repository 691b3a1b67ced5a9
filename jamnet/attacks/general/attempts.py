"""``Attempts``: when a run's links attempted, and the cheapest jams that destroy some of those.

A jam matters only through the attempts that it destroys, so the search moves by whole attempts.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from .limits import BOTH, Jam, Limits, by_link

# For each of ``Limits.links``, the ticks of its attempts, in order. EVERY indexes a lone entry.
Ticks: TypeAlias = Sequence[Sequence[int]]


class Attempt(NamedTuple):
    link: int
    number: int  # its place among the link's attempts


class Attempts:
    """The attempts of one run."""

    def __init__(self, ticks: Ticks, limits: Limits) -> None:
        self.ticks = ticks
        self._limits = limits
        self._latency = limits.latency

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
            cheapest += self._spaced(link, [jam for jam in map(self.tight, sorted(own)) if jam])
        return cheapest

    def tight(self, jam: Jam) -> Jam | None:
        """The part of a jam that destroys the same attempts; None if it destroys none."""
        hit = self.hit(jam)
        if not hit:
            return None
        least = self.over(jam.link, hit[0], hit[-1], jam.side)
        if least == jam:
            return jam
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

    def nearest(self, link: int, tick: int) -> int:
        """The number of the attempt that is closest to a tick. The link must have some."""
        ticks = self.ticks[link]
        after = bisect_left(ticks, tick)
        if after == len(ticks) or (after and tick - ticks[after - 1] < ticks[after] - tick):
            return after - 1
        return after

    def new_since(self, before: "Attempts") -> list[Attempt]:
        """Those that another run did not make, the earliest first."""
        new = []
        for link in self._limits.links:
            if self.ticks[link] != before.ticks[link]:
                old = set(before.ticks[link])
                numbered = enumerate(self.ticks[link])
                new += [(tick, Attempt(link, n)) for n, tick in numbered if tick not in old]
        return [attempt for _, attempt in sorted(new)]

    def by_rhythm(self) -> list[list[Attempt]]:
        """All attempts, in groups with equal pauses before and after. The smallest come first."""
        rhythms = {}
        for link in self._limits.links:
            ticks = self.ticks[link]
            pauses = [0, *(later - tick for tick, later in pairwise(ticks)), 0]
            for number in range(len(ticks)):
                rhythms[Attempt(link, number)] = pauses[number], pauses[number + 1]
        groups: dict[tuple[int, int], list[Attempt]] = {}
        sizes = Counter(rhythms.values())
        for attempt, rhythm in sorted(rhythms.items(), key=lambda item: sizes[item[1]]):
            groups.setdefault(rhythm, []).append(attempt)
        return list(groups.values())

    def _spaced(self, link: int, jams: list[Jam]) -> list[Jam]:
        """A jam begins before its first attempt if the next could otherwise not be paid for."""
        starts = [jam.first for jam in jams]
        latest = self._limits.latest_starts(link, starts)
        if latest == starts:
            return jams
        earlier = [jam.between(first, jam.last) for jam, first in zip(jams, latest, strict=True)]
        return [
            new if self.hit(new) == self.hit(old) else old
            for old, new in zip(jams, earlier, strict=True)
        ]
