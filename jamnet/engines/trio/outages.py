"""What is known of the jamming that holds a run up, so that no stall rule gives up too soon."""

from bisect import bisect_right

from channel.ticks import FAR
from channel.vectors import gap
from jammer.task import Jammer

from ...results.ending import NO_OUTAGE
from ...scenarios.setup import Setup

LONGEST_WAIT = 30  # windows; or else as long as the next constant allows
MOST_ATTEMPTS = 20_000_000
_LONGEST_CHAIN = 10  # windows, for jams that follow each other, each known only once it begins
_CHEAP_SECONDS, _CHEAP_ATTEMPTS = 100, 500_000  # or else as long as it is cheap to wait
_LAST_TICK = 1 << 61  # leaves the fast engine's clock room for the rest of the run


class Outages:
    def __init__(self, setup: Setup, jammer: Jammer, window: int) -> None:
        self._setup, self._jammer, self._window = setup, jammer, window
        retries = setup.topology.retry
        self._longest = max(LONGEST_WAIT * window, MOST_ATTEMPTS * min(retries) // len(retries))
        cheap = _CHEAP_ATTEMPTS * min(retries) // len(retries)
        cheap = min(cheap, _CHEAP_SECONDS * setup.topology.scale.per_second)
        self._chain = max(_LONGEST_CHAIN * window, cheap)
        self.faulty: frozenset[int] = frozenset()
        self.cause = ""  # for the summary, after ``release`` has given None

    def affordable(self, wait: int) -> int:
        return min(wait, self._longest)

    def wide(self, states: list[int]) -> list[int]:
        """The links with work to do."""
        topology, dims = self._setup.topology, self._setup.dims
        return [
            link
            for link, (a, b) in enumerate(topology.pairs)
            if gap(states, dims, a, b) >= topology.eps and self.faulty.isdisjoint((a, b))
        ]

    def release(self, now: int, since: int, states: list[int], frozen: bool) -> int | None:
        """A tick worth waiting for, as some jamming ends then. ``since`` is the latest progress."""
        jammer, window = self._jammer, self._window
        limit = max(now + LONGEST_WAIT * window, min(now + self._longest, _LAST_TICK))
        chained = now > since + self._chain
        ends: list[tuple[int, int]] = []
        for link in self.wide(states):
            if (track := jammer.tracks[link]).is_dead(now):
                continue
            if frozen and not jammer.running:  # then all the jamming to come is known
                ends.append((track.latest_end(now, FAR), link))
            elif not chained:
                ends.append((self._outage(link, now), link))
                if frozen and self._was_jammed(link, now - window // 2):
                    ends.append((jammer.context.time_out, link))
        ends = [(end, link) for end, link in ends if end > now - window // 2]
        if near := [end for end, _ in ends if end <= limit]:
            return max(now, *near)
        self.cause = "Jamming that ends later would go unnoticed; --until waits for it."
        if ends:
            end, link = min(ends)
            topology = self._setup.topology
            name = "–".join(topology.names[node] for node in topology.pairs[link])
            at = f"t = {topology.scale.seconds(end):.6g} s"
            self.cause = f"The jamming of {name} is known to end at {at}; a later --until waits."
        elif not (
            jammer.running and any(self._was_jammed(k, now - window) for k in self.wide(states))
        ):
            self.cause = NO_OUTAGE
        return None

    def _was_jammed(self, link: int, first: int) -> bool:
        stops = self._jammer.tracks[link].intervals.stops
        return bool(stops) and stops[-1] >= 2 * first

    def _outage(self, link: int, now: int) -> int:
        """The end of jamming that takes up nine tenths of a window, from a window ago; else 0."""
        intervals, first = self._jammer.tracks[link].intervals, now - self._window
        skip = max(0, bisect_right(intervals.starts, first) - 1)
        jams = zip(intervals.starts[skip:], intervals.stops[skip:], strict=True)
        jammed = sum(max(0, (stop >> 1) - max(start, first)) for start, stop in jams)
        if 10 * jammed < 9 * self._window:
            return 0
        end: int = intervals.stops[-1] >> 1
        return end if end < FAR else max(now, self._jammer.context.time_out)
