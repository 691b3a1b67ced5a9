"""The time for which a link is jammed or absent, as sorted intervals that do not touch. Pure.

A jam covers ``{start} ∪ [start, end)``, so a pulse where a jam ends closes that jam's right end.
An interval's *stop* says both things in one integer: twice its end, plus 1 if the end is covered.
So an interval covers tick ``t`` when ``start <= t`` and ``2 * t < stop``. Only this module
and the jammer's hot loops, which write stops, know that. All others use the methods.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from itertools import repeat
from operator import rshift
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .ticks import NEVER

Integers: TypeAlias = NDArray[np.int64]

_LONG = 10_000  # ``pack`` packs only lists of more intervals than this


def stop_of(start: int, end: int) -> int:
    return 2 * end + (end == start)


class Intervals:
    """One link's covered time. ``starts`` and ``stops`` have an entry per interval."""

    __slots__ = ("starts", "stops")

    def __init__(self, jams: Iterable[tuple[int, int]] = ()) -> None:
        self.starts: MutableSequence[int] = []
        self.stops: MutableSequence[int] = []
        if jams:
            for start, end in sorted(jams):
                self.add(start, stop_of(start, end))

    def add(self, start: int, stop: int) -> None:
        """Add an interval that starts no earlier than any before it."""
        stops = self.stops
        try:
            if not stops or 2 * start > stops[-1]:
                stops.append(stop)
                self.starts.append(start)
            elif stop > stops[-1]:
                stops[-1] = stop
        except OverflowError:
            self.starts, self.stops = list(self.starts), list(stops)
            self.add(start, stop)

    def end_last(self, end: int) -> None:
        """End the last interval before the tick ``end``. If that leaves it no tick, it goes."""
        if end > self.starts[-1]:
            self.stops[-1] = 2 * end
        else:
            del self.starts[-1], self.stops[-1]

    def pack(self) -> None:
        """Keep many intervals in a fifth of the memory, for as long as their ticks fit 64 bits."""
        stops = self.stops
        if len(stops) > _LONG and isinstance(stops, list) and stops[-1] < 1 << 63:
            self.starts, self.stops = array("q", self.starts), array("q", stops)

    def status(self, tick: int) -> tuple[bool, int]:
        """Whether ``tick`` is covered, and the first tick at which that may differ."""
        after = bisect_right(self.starts, tick)
        if after and 2 * tick < (stop := self.stops[after - 1]):
            return True, (stop + 1) >> 1
        return False, self.starts[after] if after < len(self.starts) else NEVER

    def jams(self) -> Iterator[tuple[int, int]]:
        """The fewest (start, end) pairs that give these intervals back."""
        for start, stop in zip(self.starts, self.stops, strict=True):
            end = stop >> 1
            yield start, end
            if stop & 1 and end != start:
                yield end, end

    def ends(self) -> list[int]:
        """Each interval's end, beside ``starts``. That of a pulse is its start."""
        return list(map(rshift, self.stops, repeat(1)))

    @property
    def last_end(self) -> int:
        """The end of the last interval; 0 if there is none."""
        return self.stops[-1] >> 1 if self.stops else 0

    def reaches(self, tick: int) -> bool:
        """Whether this tick or a later one is covered."""
        return bool(self.stops) and self.stops[-1] > 2 * tick

    def meets(self, first: int, last: int) -> bool:
        """Whether any tick from ``first`` to ``last`` is covered."""
        covered, following = self.status(first)
        return covered or following <= last

    def around(self, first: int, last: int = NEVER) -> "Intervals":
        """The intervals that may cover ticks ``first`` to ``last``, each of them whole."""
        skip = max(0, bisect_right(self.starts, first) - 1)
        count = bisect_right(self.starts, last)
        part = Intervals()
        part.starts = self.starts[skip:count]
        part.stops = self.stops[skip:count]
        return part

    def up_to(self, last: int, for_good: bool = False) -> "Intervals":
        """The intervals cut off after tick ``last``. With ``for_good`` the last is left whole."""
        past, count = Intervals(), bisect_right(self.starts, last)
        past.starts, past.stops = self.starts[:count], self.stops[:count]
        if count and not for_good:
            past.stops[-1] = min(past.stops[-1], 2 * last + 1)
        return past

    @property
    def endless(self) -> bool:
        return bool(self.stops) and self.stops[-1] >= 2 * NEVER

    def duration(self, last: int) -> int:
        """The number of jammed ticks. Call it on what ``up_to(last)`` returned."""
        total = sum(map(rshift, self.stops, repeat(1))) - sum(self.starts)
        return total - (NEVER - last if self.endless else 0)


def union(parts: Sequence[Intervals]) -> Intervals:
    """The time that any of the parts covers. If only one covers any, it is that very part."""
    covering = [part for part in parts if part.starts]
    if len(covering) == 1:
        return covering[0]
    return Intervals(jam for part in covering for jam in part.jams())


class Spans(NamedTuple):
    """Every link's intervals in arrays. A row covers the ticks ``start <= t < end``.

    Link k has the rows from ``offsets[k]`` to ``offsets[k + 1]``, by start. They may overlap.
    """

    offsets: Integers
    starts: Integers
    ends: Integers

    @classmethod
    def of_stops(cls, offsets: Integers, starts: Integers, stops: Integers) -> "Spans":
        ends = (stops >> 1) + (stops & 1)  # adding 1 first could overflow
        return cls(offsets, starts, ends)

    @classmethod
    def of(cls, links: Iterable[Intervals], last: int) -> "Spans":
        """From each link's intervals, cut off after tick ``last`` so that they fit 64 bits."""
        offsets = [0]
        starts: list[int] = []
        stops: list[int] = []
        for intervals in links:
            if intervals.stops:
                starts += intervals.starts
                stops += intervals.stops
                stops[-1] = min(stops[-1], 2 * last + 1)
            offsets.append(len(starts))
        return cls.of_stops(*(np.array(column, np.int64) for column in (offsets, starts, stops)))

    @classmethod
    def joined(cls, parts: Sequence["Spans"]) -> "Spans":
        """The rows of all the parts."""
        if len(parts) == 1:
            return parts[0]
        indices = np.arange(len(parts[0].offsets) - 1)
        links = np.concatenate([np.repeat(indices, np.diff(part.offsets)) for part in parts])
        starts = np.concatenate([part.starts for part in parts])
        ends = np.concatenate([part.ends for part in parts])
        order = np.lexsort((starts, links))
        offsets = np.sum([part.offsets for part in parts], axis=0)
        return cls(offsets, starts[order], ends[order])
