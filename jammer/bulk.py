"""All links' jams in arrays, for networks on which an object per jam would cost too much. Pure.

Without a budget, a planned jam is granted whole. So a link's jamming is the union of its plans.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers, Intervals

LAST_END = 1 << 62  # ends stay below this, so that their stops (see ``intervals``) fit 64 bits


class Jams(NamedTuple):
    """Jams by link and start. Link k has the rows from ``offsets[k]`` to ``offsets[k + 1]``."""

    offsets: Integers
    starts: Integers
    stops: Integers


class Plans:
    """Every jam that was planned, in the order of the calls that planned them."""

    def __init__(self, links: int) -> None:
        self._size = links
        self._links = array("i")
        self._starts = array("q")
        self._ends = array("q")
        self._over = 0  # how many leading rows ``between`` may skip, as those jams have ended

    def add(self, link: int, starts: list[int], ends: list[int]) -> None:
        self._links.fromlist([link] * len(starts))
        self._starts.fromlist(starts)
        self._ends.fromlist(ends)

    def add_rows(self, links: list[int], starts: Integers, ends: Integers) -> None:
        self._links.frombytes(np.array(links, np.intc).repeat(starts.shape[1]).tobytes())
        self._starts.frombytes(starts.tobytes())
        self._ends.frombytes(ends.tobytes())

    def between(self, first: int, last: int) -> Jams:
        """The jams that may cover ticks ``first`` to ``last``. ``first`` must never go back."""
        links, starts, ends = self._columns(self._over)
        running = ends >= first
        self._over += int(running.argmax()) if running.any() else len(running)
        return self._in_order(links, starts, ends, running & (starts <= last))

    def by_link(self) -> Iterator[list[tuple[int, int]]]:
        """Each link's starts and ends."""
        links, starts, ends = self._columns()
        offsets, starts, stops = self._in_order(links, starts, ends, np.ones(len(links), bool))
        for a, b in pairwise(offsets.tolist()):
            yield list(zip(starts[a:b].tolist(), (stops[a:b] >> 1).tolist(), strict=True))

    def history(self, last: int) -> "PlannedIntervals":
        """As ``Track.history``, for every link."""
        links, starts, ends = self._columns()
        return PlannedIntervals(self._in_order(links, starts, ends, starts <= last), last)

    def _columns(self, skip: int = 0) -> list[NDArray[Any]]:
        columns = self._links, self._starts, self._ends
        return [np.frombuffer(column, column.typecode)[skip:] for column in columns]

    def _in_order(self, links: NDArray[Any], starts: Integers, ends: Integers, wanted: Any) -> Jams:
        links = np.where(wanted, links, self._size)  # so the others come last
        offsets = np.append(0, np.cumsum(np.bincount(links, minlength=self._size)[: self._size]))
        narrow = links.astype(np.min_scalar_type(self._size))  # numpy sorts 16 bits far sooner
        order = np.argsort(narrow, kind="stable")[: offsets[-1]]
        in_order = starts[order]
        falls = np.zeros(len(order) + 1, np.bool_)
        np.less(in_order[1:], in_order[:-1], out=falls[1:-1])
        falls[offsets] = False  # from one link to the next
        if falls.any():  # seldom, as most strategies plan in order of time
            order = np.lexsort((starts, links))[: offsets[-1]]
            in_order = starts[order]
        stops = ends[order]
        pulses = stops == in_order
        stops *= 2
        stops += pulses
        return Jams(offsets, in_order, stops)


class PlannedIntervals(Sequence[Intervals]):
    """Every link's ``Intervals`` up to tick ``last``. Each is made only when it is asked for."""

    def __init__(self, jams: Jams, last: int) -> None:
        self._jams = jams
        self._last = last
        # The rows of jams that run into the one before, and so must be merged with it.
        rows = np.flatnonzero(2 * jams.starts[1:] <= jams.stops[:-1]) + 1
        self._touching = rows[~np.isin(rows, jams.offsets)].tolist()

    def __len__(self) -> int:
        return len(self._jams.offsets) - 1

    @overload
    def __getitem__(self, link: int) -> Intervals: ...
    @overload
    def __getitem__(self, link: slice) -> list[Intervals]: ...
    def __getitem__(self, link: int | slice) -> Intervals | list[Intervals]:
        chosen = range(len(self))[link]
        if isinstance(chosen, range):
            return [self[k] for k in chosen]
        return self._intervals(*self._jams.offsets[chosen : chosen + 2])

    def __iter__(self) -> Iterator[Intervals]:
        return (self._intervals(a, b) for a, b in pairwise(self._jams.offsets.tolist()))

    def _intervals(self, a: int, b: int) -> Intervals:
        _, starts, stops = self._jams
        intervals = Intervals()
        if bisect_left(self._touching, a) == bisect_left(self._touching, b):
            intervals.starts = starts[a:b].tolist()
            intervals.stops = stops[a:b].tolist()
        else:
            for start, stop in zip(starts[a:b].tolist(), stops[a:b].tolist(), strict=True):
                intervals.add(start, stop)
        return intervals.up_to(self._last)
