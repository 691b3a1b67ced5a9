"""Finds the exact tick from which all normal neighbours have stayed closer than ε."""

from fractions import Fraction
from typing import NamedTuple

from agents.state import Corner

from .criterion import Run, Stretch


class Closing(NamedTuple):
    """The gap between two coordinates has been below ε from ``tick`` on."""

    tick: int
    sent: int  # the messages that all nodes had sent by then
    coordinates: tuple[int, int]
    gap: int  # the first coordinate less the second, just after it closed


class Gaps:
    """Follows the gap of every link through the stretches of a run."""

    def __init__(self, run: Run) -> None:
        self._run, self._eps = run, run.setup.topology.eps
        self._closings: dict[int, Closing] = {}  # by link, if it was ever wide
        self._before_death: dict[int, Closing] = {}  # the same, up to when it was jammed for good
        self._sent_at_start = 0

    def last_closing(self) -> Closing:
        """Its tick is later than now if the nodes do not agree. Dead links no longer count."""
        run, pairs = self._run, self._run.setup.topology.pairs
        dead = {link for _, link in run.jammer.tracks.deaths(run.now)}
        closings = [
            closing
            for is_dead, by_link in ((False, self._closings), (True, self._before_death))
            for link, closing in by_link.items()
            if (link in dead) == is_dead and run.faulty.isdisjoint(pairs[link])
        ]
        return max(closings, default=Closing(0, self._sent_at_start, (0, 0), 0))

    def follow(self, stretch: Stretch) -> None:
        if not stretch.first:
            self._sent_at_start = stretch.sent_by(0)
        deaths = {link: tick for tick, link in self._run.jammer.tracks.deaths(stretch.last)}
        for link, last in stretch.maybe_wide():
            death = deaths.get(link, stretch.last + 1)
            if closing := self._closing(stretch, link, min(last, death), death):
                self._closings[link] = self._before_death[link] = closing
            if last >= death and (closing := self._closing(stretch, link, last, last + 1)):
                self._closings[link] = closing

    def _closing(self, stretch: Stretch, link: int, last: int, latest: int) -> Closing | None:
        """The link's last closing after being wide up to ``last``; at ``latest`` at the latest."""
        dims, (source, target) = self._run.setup.dims, self._run.setup.topology.pairs[link]
        wide = [
            (tick, ends)
            for ends in ((source * dims + axis, target * dims + axis) for axis in range(dims))
            if (tick := self._last_wide(stretch, ends, last)) is not None
        ]
        if not wide:
            return None
        tick, ends = max(wide)
        tick = min(tick + 1, latest)
        if tick > stretch.last:
            return Closing(tick, 0, ends, 0)  # the next stretch tells more
        a, b = (next(stretch.corners_before(end, tick)).state(tick) for end in ends)
        return Closing(tick, stretch.sent_by(tick), ends, a - b)

    def _last_wide(self, stretch: Stretch, ends: tuple[int, int], last: int) -> int | None:
        """Going back from ``last``, over the spans in which neither line has a corner."""
        if last < stretch.first:
            return None
        ours, theirs = (stretch.corners_before(end, last) for end in ends)
        a, b, nearly = next(ours), next(theirs), self._eps - 2  # states are rounded to a tick
        while last >= stretch.first:
            a = next(ours) if a.tick > last else a
            b = next(theirs) if b.tick > last else b
            start = max(a.tick, b.tick, stretch.first)
            if abs(gap := a.state(last) - b.state(last)) > 2 * self._eps:
                return last
            if abs(gap) >= nearly or abs(a.state(start) - b.state(start)) >= nearly:
                if (wide := self._exactly(a, b, start, last)) is not None:
                    return wide
            last = start - 1
        return None

    def _exactly(self, a: Corner, b: Corner, start: int, last: int) -> int | None:
        """Without rounding, so that the answer does not depend on where the stretches end."""
        before, after = (_exact(a, tick) - _exact(b, tick) for tick in (start, last))
        if abs(after) >= self._eps:
            return last
        if abs(before) < self._eps:
            return None
        closed = abs(before) - (after if before > 0 else -after)
        return start + (abs(before) - self._eps) * (last - start) // closed


def _exact(corner: Corner, tick: int) -> Fraction:
    return corner.anchor + (corner.rate + Fraction(corner.own)) * (tick - corner.tick)
