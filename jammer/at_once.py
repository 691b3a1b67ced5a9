"""The limit ``at_once``: at most so many links are jammed at any instant.

A budget concerns one link, so a track can judge a request whenever it is asked. This limit concerns
all links, so the order of judging matters. Here requests therefore wait until their instant has
come and every task has come to rest. Then a *round* judges them in order of link, which depends
neither on Trio's order of tasks nor on the engine. Requests made after a round get another.
"""

from collections.abc import Iterable
from heapq import heappop

from channel.ticks import NEVER
from channel.timeline import JAMMING, Sleeper, Timeline

from .budget import Buckets
from .track import BOTH, Grant, Request, Track


class AtOnce:
    """Decides which links may be jammed. A link has one of ``most`` places while it is jammed."""

    def __init__(self, most: int, timeline: Timeline) -> None:
        self._most, self._timeline = most, timeline
        self._placed: set[LimitedTrack] = set()  # the tracks that held a place at the latest round
        self._asking: dict[int, set[LimitedTrack]] = {}  # by the tick of their round
        self._sleepers: dict[Sleeper, None] = {}  # tasks that wait for the next round

    def ask(self, track: "LimitedTrack", tick: int | None = None) -> None:
        """Have the track's requests judged in a round at this tick (default: now)."""
        tick = self._timeline.now if tick is None else tick
        if tick not in self._asking:
            self._asking[tick] = set()
            self._timeline.at(tick, JAMMING, self._call_round)
        self._asking[tick].add(track)

    async def next_round(self, sleeper: Sleeper) -> None:
        """Wait until the requests that were just made have been judged."""
        self._sleepers[sleeper] = None
        try:
            await sleeper.sleep()
        finally:
            self._sleepers.pop(sleeper, None)

    def _call_round(self) -> bool:
        """Queue the round behind the tasks that wake now, so that their requests are in it."""
        self._timeline.at(self._timeline.now, JAMMING, self._round)
        return False

    def _round(self) -> bool:
        now = self._timeline.now
        self._placed = placed = {track for track in self._placed if track.needs_place(now)}
        for track in sorted(self._asking.pop(now), key=lambda track: track.link):
            if track in placed or len(placed) < self._most:
                track.grant_waiting(now)
            else:
                track.refuse_waiting(now)
            if track.needs_place(now):
                placed.add(track)
        woken = [sleeper.wake() for sleeper in self._sleepers]
        return any(woken)


class LimitedTrack(Track):
    """A track under ``at_once``. It judges nothing by itself, but waits for a round."""

    __slots__ = ("_limit", "_waiting", "link")

    def __init__(self, buckets: Buckets | None, link: int, limit: AtOnce) -> None:
        super().__init__(buckets)
        self.link, self._limit = link, limit
        self._waiting: list[Grant] = []  # requests for the next round

    def plan(self, jams: Iterable[Request]) -> None:
        jams = list(jams)
        super().plan(jams)
        for start, *_ in jams:
            if start < NEVER:
                self._limit.ask(self, start)

    def request(self, now: int, asked: int, side: int = BOTH) -> Grant:
        """Queue a request. The grant that is returned gets its ``end`` in the next round."""
        grant = Grant(now, asked, None, side)
        self._waiting.append(grant)
        self._limit.ask(self)
        return grant

    def release(self, grant: Grant, now: int) -> None:
        if any(other is grant for other in self._waiting):  # it ends as it begins, as a pulse
            self._waiting = [other for other in self._waiting if other is not grant]
            pulse = grant.start, grant.start
            self.plan([pulse if grant.side == BOTH else (*pulse, grant.side)])
        else:
            super().release(grant, now)

    def admit(self, tick: int) -> None:
        pass

    def status(self, tick: int) -> tuple[bool, int]:
        return self._sensed.status(tick)  # ``on_change`` tells of each later grant

    def needs_place(self, now: int) -> bool:
        """Whether a jam that was granted covers this tick or a later one."""
        return self.intervals.reaches(now)

    def grant_waiting(self, now: int) -> None:
        """Judge the requests that are due by the budget alone, as the link has a place."""
        super().admit(now)
        for grant in sorted(
            self._waiting, key=lambda grant: (grant.start, grant.asked, grant.side)
        ):
            grant.end = super().request(grant.start, grant.asked, grant.side).end
        self._waiting.clear()
        if self.on_change:
            self.on_change()

    def refuse_waiting(self, now: int) -> None:
        """Refuse the requests that are due. They count as clipped, and cost no budget."""
        while self._planned and self._planned[0][0] <= now:
            start, asked, *_ = heappop(self._planned)
            self._denied.append((start, asked))
        self._denied += [(grant.start, grant.asked) for grant in self._waiting]
        self._waiting.clear()
