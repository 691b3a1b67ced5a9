"""One link's jamming: what strategies ask for, and what the budget grants. Pure.

Requests are judged in order of their start, whoever made them and however far ahead. What is
granted in one instant does not depend on the order of that instant's requests.

A jam may stop only the messages that one *side* of the link sends. The budget pays for it as for
any other, so ``intervals`` has the jams of all directions. From the first such jam on, three more
tracks, without a budget, each repeat the grants of one direction.
"""

from array import array
from collections.abc import Callable, Iterable
from contextlib import suppress
from heapq import heappop, heappush
from itertools import chain
from typing import TypeAlias

import attrs

from channel.intervals import Intervals, stop_of
from channel.past import Ways
from channel.ticks import FAR, NEVER

from .budget import Buckets

BOTH = 2  # in place of a side, 0 or 1, for a jam in both directions
_MANY = 1000  # ``compact`` acts on lists of more requests than this

Request: TypeAlias = tuple[int, ...]  # a start, an end and, if it is not ``BOTH``, a side


@attrs.define  # not frozen, which would triple the cost of making one
class Grant:
    """A request to jam one link, and the answer to it."""

    start: int
    asked: int  # the end that was asked for
    end: int | None  # the end that was granted; None if the jam was refused
    side: int = BOTH  # whose messages it stops


class Track:
    """One link's jamming: the requests still to judge, and what was granted and denied."""

    __slots__ = (
        "_denied",
        "_firm",
        "_long_denied",
        "_planned",
        "_revocable",
        "_sensed",
        "_ways",
        "buckets",
        "dead_since",
        "intervals",
        "on_change",
    )

    def __init__(self, buckets: Buckets | None) -> None:
        self.buckets = buckets
        self.intervals = Intervals()
        self.dead_since = NEVER  # from this tick it is jammed for good, in some direction
        self.on_change: Callable[[], None] | None = None  # tells the link to look again
        self._planned: list[Request] = []  # a heap of requests not judged yet
        self._denied: list[tuple[int, int]] = []  # the parts of requests that were not granted
        self._long_denied: tuple[array[int], ...] = ()  # older ones: start, end, start, end, ...
        self._revocable: list[int] = []  # the stops (see ``intervals``) of grants not yet released
        self._firm = 0  # the latest stop of all other grants
        self._ways: tuple[Track, ...] = ()  # by side, once there is a one-way jam
        self._sensed = self.intervals  # the jams in both directions, which alone nodes sense

    def plan(self, jams: Iterable[Request]) -> None:
        """Note requests for later. ``admit`` judges them when their time has come."""
        if planned := self._planned:
            for jam in jams:
                heappush(planned, jam)
        else:
            planned += sorted(jams)
        if self.on_change:
            self.on_change()

    def compact(self, now: int) -> None:
        """Judge old plans and pack the history, which then takes an eighth of the memory.

        No result changes. Plans would otherwise stay tuples until the link's next attempt.
        """
        if len(self._planned) > _MANY:
            self.admit(now - 1)
        self.intervals.pack()
        if len(self._denied) > _MANY and not self._revocable:
            with suppress(OverflowError):
                self._long_denied += (array("q", chain(*self._denied)),)
                self._denied.clear()

    def admit(self, tick: int) -> None:
        """Judge the plans that start up to ``tick``. No later request may start before it."""
        planned = self._planned
        if not planned or planned[0][0] > tick:
            return
        if self._ways:
            self._admit_by_side(tick)
            return
        add, firm = self.intervals.add, self._firm
        while planned and planned[0][0] <= tick:
            start, asked = heappop(planned)
            end = self._judge(start, asked) if self.buckets or asked == NEVER else asked
            if end is not None:
                stop = 2 * end + (end == start)
                add(start, stop)
                if stop > firm:
                    firm = stop
        self._firm = firm

    def _admit_by_side(self, tick: int) -> None:
        while self._planned and self._planned[0][0] <= tick:
            start, asked, *sides = heappop(self._planned)
            side = sides[0] if sides else BOTH
            end = self._judge(start, asked)
            if end is not None:
                stop = stop_of(start, end)
                self.intervals.add(start, stop)
                self._firm = max(self._firm, stop)
                self._ways[side].plan([(start, end)])
                self._ways[side].admit(start)

    def split(self) -> None:
        """Keep the jams by direction from now on. Call this before the first one-way request."""
        if self._ways:
            return
        both = Track(None)
        both.intervals = self.intervals.around(0)
        both.dead_since = self.dead_since
        both._firm = self._firm
        both._revocable = list(self._revocable)
        self._ways = Track(None), Track(None), both
        self._sensed = both.intervals

    def request(self, now: int, asked: int, side: int = BOTH) -> Grant:
        """Jam from now. The caller must ``release`` the grant, when it ends or to end it early."""
        if self._planned:
            self.admit(now)
        end = self._judge(now, asked) if self.buckets or asked == NEVER else asked
        if end is not None:
            stop = 2 * end + (end == now)
            self.intervals.add(now, stop)
            self._revocable.append(stop)
            if self._ways:
                self._ways[side].request(now, end)
            if self.on_change:
                self.on_change()
        return Grant(now, asked, end, side)

    def release(self, grant: Grant, now: int) -> None:
        """Make a grant final. If it would last beyond ``now``, it ends now."""
        end = grant.end
        if end is None:
            return
        stop = 2 * end + (end == grant.start)
        self._revocable.remove(stop)
        if self._planned:
            self.admit(now)
        if self._ways:
            self._ways[grant.side].release(Grant(grant.start, end, end), now)
        if now >= end:
            if stop > self._firm:
                self._firm = stop
            return
        self._firm = max(self._firm, stop_of(grant.start, now))
        self.intervals.stops[-1] = max([self._firm, *self._revocable])
        if not self.intervals.endless:
            self.dead_since = NEVER
        if end < grant.asked:
            self._denied.remove((end, grant.asked))
        if self.on_change:
            self.on_change()

    def _judge(self, start: int, asked: int) -> int | None:
        """Charge the buckets. Returns the end that they allow, or None if they refuse."""
        end, buckets, stops = asked, self.buckets, self.intervals.stops
        if buckets:
            joins = bool(stops) and 2 * start <= stops[-1]
            if not joins and not buckets.begin(start, stops[-1] >> 1 if stops else 0):
                self._denied.append((start, asked))
                return None
            if asked > buckets.cap:
                end = buckets.cap
                self._denied.append((end, asked))
                if joins and end == start:
                    return None
        if end == NEVER:
            self.dead_since = min(self.dead_since, start)
        return end

    def status(self, tick: int) -> tuple[bool, int]:
        """Whether ``tick`` is jammed both ways, and the first tick at which that may differ."""
        planned = self._planned
        if planned and planned[0][0] <= tick:
            self.admit(tick)
        jammed, until = self._sensed.status(tick)
        return jammed, until if jammed or not planned else min(until, planned[0][0])

    def stops_one_way(self, side: int, first: int, last: int) -> bool:
        """Whether a one-way jam of this side covers a tick from ``first`` to ``last``."""
        self.admit(last)
        return self._ways[side].intervals.meets(first, last)

    @property
    def death(self) -> int:
        """From which tick the link is jammed for good in both directions; else NEVER."""
        if not self._ways:
            return self.dead_since
        forth, back, both = (way.dead_since for way in self._ways)
        return min(both, max(forth, back))

    def is_dead(self, now: int) -> bool:
        self.admit(now)
        return self.death <= now

    def latest_end(self, now: int, limit: int) -> int:
        """The latest tick up to ``limit`` at which a running or planned jam ends; else 0."""
        self.admit(now)
        ends = [request[1] for request in self._planned] + [self.intervals.last_end]
        return max((end for end in ends if end <= min(limit, FAR - 1)), default=0)

    def history(self, last: int) -> Intervals:
        """The jamming that happened in a run that ended at tick ``last``."""
        self.admit(last)
        return self.intervals.up_to(last, for_good=self.dead_since <= last)

    def ways(self, last: int) -> Ways | None:
        """``history`` by direction; None if no one-way jam happened."""
        if not self._ways:
            return None
        self.admit(last)
        forth, back, both = (way.history(last) for way in self._ways)
        return Ways(both, forth, back) if forth.starts or back.starts else None

    def since(self, first: int, last: int) -> Intervals:
        """The intervals that may cover ticks ``first`` to ``last``."""
        self.admit(last)
        return self.intervals.around(first)

    def clipped(self, last: int) -> tuple[int, int]:
        """How many requests were cut or refused up to ``last``, and the ticks that they lost."""
        self.admit(last)
        older = (zip(flat[::2], flat[1::2], strict=True) for flat in self._long_denied)
        denied = [jam for jam in chain(*older, self._denied) if jam[0] <= last]
        if not denied:
            return 0, 0
        granted = self.intervals.up_to(last)
        wanted = Intervals([*denied, *granted.jams()]).up_to(last)
        return len(denied), wanted.duration(last) - granted.duration(last)
