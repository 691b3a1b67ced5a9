"""Finds the exact tick from which all normal neighbours have stayed closer than ε."""

from fractions import Fraction

from agents.state import Corner

from .journal_reader import Lines
from .network import Network


class Agreement:
    def __init__(self, network: Network) -> None:
        self._network, self._eps = network, network.topology.eps
        self._since: dict[int, int] = {}  # for each link that was ever wide: narrow from this tick
        network.recording.on_lines = self._take

    def since(self, now: int) -> int:
        """After a flush. Later than ``now`` if they do not agree. Dead links no longer count."""
        network = self._network
        tracks, pairs = network.jammer.tracks, network.topology.pairs
        ticks = (
            min(tick, tracks[link].dead_since) if tracks[link].is_dead(now) else tick
            for link, tick in self._since.items()
            if network.faulty.isdisjoint(pairs[link])
        )
        return max(ticks, default=0)

    def _take(self, lines: Lines, lows: list[int], highs: list[int], first: int, last: int) -> None:
        dims, sure = self._network.dims, self._eps - 2  # states are rounded to a tick
        tracks = self._network.jammer.tracks
        for link, (source, target) in enumerate(self._network.topology.pairs):
            end = tracks[link].dead_since if tracks[link].is_dead(last) else last
            for axis in range(dims if first <= end else 0):
                a, b = source * dims + axis, target * dims + axis
                if highs[a] - lows[b] >= sure or highs[b] - lows[a] >= sure:
                    if (wide := self._last_wide(lines[a], lines[b], first, end)) is not None:
                        self._since[link] = max(wide + 1, self._since.get(link, 0))

    def _last_wide(
        self, ours: list[Corner], theirs: list[Corner], first: int, last: int
    ) -> int | None:
        """Going back from ``last``, over the stretches in which neither line bends."""
        i, j, sure = len(ours) - 1, len(theirs) - 1, self._eps - 2
        while last >= first:
            while ours[i].tick > last:
                i -= 1
            while theirs[j].tick > last:
                j -= 1
            a, b = ours[i], theirs[j]
            start = max(a.tick, b.tick, first)
            if abs(gap := a.state(last) - b.state(last)) > 2 * self._eps:
                return last
            if abs(gap) >= sure or abs(a.state(start) - b.state(start)) >= sure:
                if (wide := self._exactly(a, b, start, last)) is not None:
                    return wide
            last = start - 1
        return None

    def _exactly(self, a: Corner, b: Corner, start: int, last: int) -> int | None:
        """Without rounding, so that the answer does not depend on where the batches end."""
        before, after = (_exact(a, tick) - _exact(b, tick) for tick in (start, last))
        if abs(after) >= self._eps:
            return last
        if abs(before) < self._eps:
            return None
        closed = abs(before) - (after if before > 0 else -after)
        return start + (abs(before) - self._eps) * (last - start) // closed


def _exact(corner: Corner, tick: int) -> Fraction:
    return corner.anchor + (corner.rate + Fraction(corner.own)) * (tick - corner.tick)
