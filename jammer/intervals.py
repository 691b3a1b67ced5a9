"""The jammed time of one link, as sorted intervals that neither overlap nor touch. Pure.

A jam covers ``{start} ∪ [start, end)``, so a pulse where a jam ends closes that jam's right end.
An interval's *stop* says both things in one integer: twice its end, plus 1 if the end is covered.
So an interval covers tick ``t`` when ``start <= t`` and ``2 * t < stop``.
"""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, MutableSequence
from itertools import repeat
from operator import rshift

from channel.ticks import NEVER

_LONG = 10_000  # ``pack`` packs only lists of more intervals than this


def stop_of(start: int, end: int) -> int:
    return 2 * end + (end == start)


class Intervals:
    """One link's jammed time. ``starts`` and ``stops`` have an entry per interval."""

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
