"""Finds the exact tick from which all neighbours, faulty nodes aside, have stayed within ε."""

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
    """Follows each link's gap through a run. A gap is wide at ε or more, and closes below that."""

    def __init__(self, run: Run, live: bool) -> None:
        self._run = run
        self._eps = run.setup.topology.eps
        self._is_live = live
        self._closings: dict[tuple[int, int], Closing] = {}  # by link and axis, if once wide
        self._before_death: dict[tuple[int, int], Closing] = {}  # the same, up to a link's death
        self._sent_at_start = 0

    def last_closing(self) -> Closing:
        """The latest closing, which is after now if a gap is wide. A link counts until it dies."""
        run = self._run
        pairs = self._run.setup.topology.pairs
        dead = {link for _, link in run.conditions.deaths(run.now)}
        closings = [
            closing
            for is_dead, by_link in ((False, self._closings), (True, self._before_death))
            for (link, _), closing in by_link.items()
            if (link in dead) == is_dead and run.faulty.isdisjoint(pairs[link])
        ]
        return max(closings, default=Closing(0, self._sent_at_start, (0, 0), 0))

    def follow(self, stretch: Stretch) -> None:
        if not stretch.first:
            self._sent_at_start = stretch.sent_by(0)
        deaths = {link: tick for tick, link in self._run.conditions.deaths(stretch.last)}
        pairs = self._run.setup.topology.pairs
        dims = self._run.setup.dims
        latest = 0
        for link, axis, last in stretch.maybe_wide():
            if latest > stretch.last and not self._is_live:
                break  # a gap is still wide, and only a test could take it out of the verdict
            if last + 1 < latest:
                continue  # a gap between normal nodes closed later
            source, target = pairs[link]
            death = deaths.get(link, stretch.last + 1)
            ends = source * dims + axis, target * dims + axis
            closing = self._closing(stretch, ends, min(last, death), death)
            if closing:
                self._closings[link, axis] = self._before_death[link, axis] = closing
                if self._run.faulty.isdisjoint(pairs[link]):
                    latest = max(latest, closing.tick)
            if last >= death and (closing := self._closing(stretch, ends, last, last + 1)):
                self._closings[link, axis] = closing

    def _closing(
        self, stretch: Stretch, ends: tuple[int, int], last: int, latest: int
    ) -> Closing | None:
        """The closing that follows the last wide tick up to ``last``, capped at tick ``latest``."""
        tick = self._last_wide(stretch, ends, last)
        if tick is None:
            return None
        tick = min(tick + 1, latest)
        if tick > stretch.last:
            return Closing(tick, 0, ends, 0)  # the next stretch tells more
        a, b = (next(stretch.corners_before(end, tick)).state(tick) for end in ends)
        return Closing(tick, stretch.sent_by(tick), ends, a - b)

    def _last_wide(self, stretch: Stretch, ends: tuple[int, int], last: int) -> int | None:
        """The stretch's last tick up to ``last`` at which the gap was wide, or None."""
        if last < stretch.first:
            return None
        ours, theirs = (stretch.corners_before(end, last) for end in ends)
        a = next(ours)
        b = next(theirs)
        nearly = self._eps - 2  # states are rounded to a tick
        while last >= stretch.first:
            a = next(ours) if a.tick > last else a
            b = next(theirs) if b.tick > last else b
            start = max(a.tick, b.tick, stretch.first)
            gap = a.state(last) - b.state(last)
            if abs(gap) > 2 * self._eps:
                return last
            if abs(gap) >= nearly or abs(a.state(start) - b.state(start)) >= nearly:
                wide = self._exactly(a, b, start, last)
                if wide is not None:
                    return wide
            last = start - 1
        return None

    def _exactly(self, a: Corner, b: Corner, start: int, last: int) -> int | None:
        """``_last_wide`` between two corners, unrounded, so that no stretch's end can change it."""
        (ours, per_a) = a.own.as_integer_ratio()
        (theirs, per_b) = b.own.as_integer_ratio()
        parts = per_a * per_b  # in units of 1 / parts ticks, every gap is a whole number

        def gap(tick: int) -> int:
            whole = a.anchor + a.rate * (tick - a.tick) - b.anchor - b.rate * (tick - b.tick)
            return whole * parts + ours * per_b * (tick - a.tick) - theirs * per_a * (tick - b.tick)

        before = gap(start)
        after = gap(last)
        eps = self._eps * parts
        if abs(after) >= eps:
            return last
        if abs(before) < eps:
            return None
        closed = abs(before) - (after if before > 0 else -after)
        return start + (abs(before) - eps) * (last - start) // closed
