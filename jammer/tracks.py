"""The jamming of the whole network: a track for each link."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

from channel.intervals import Integers, Intervals, Spans
from channel.past import Ways

from .at_once import AtOnce, LimitedTrack
from .budget import Buckets, Budget
from .bulk import LAST_END, Plans
from .track import Track


class Tracks(Sequence[Track]):
    """Every link's track, by the link's index. To the link condition they are ``Jamming``.

    The tracks are made when the first is asked for, which the Trio engine does at once. Until then,
    plans that need no judging are only noted in ``bulk``. So a fast run with only such plans never
    pays for an object per link and jam.
    """

    def __init__(
        self, budgets: Sequence[Budget | None], per_second: int, at_once: AtOnce | None = None
    ) -> None:
        self._budgets, self._per_second, self.at_once = budgets, per_second, at_once
        self.bulk = None if at_once or any(budgets) else Plans(len(budgets))
        self.planned = 0  # how many jams have been planned

    @cached_property
    def _each(self) -> list[Track]:
        buckets = [Buckets(b, self._per_second) if b else None for b in self._budgets]
        if self.at_once:
            return [LimitedTrack(own, link, self.at_once) for link, own in enumerate(buckets)]
        tracks = [Track(own) for own in buckets]
        if self.bulk and self.planned:
            for track, jams in zip(tracks, self.bulk.by_link(), strict=True):
                track.plan(jams)
        self.bulk = None
        return tracks

    def __len__(self) -> int:
        return len(self._budgets)

    @overload
    def __getitem__(self, link: int) -> Track: ...
    @overload
    def __getitem__(self, link: slice) -> list[Track]: ...
    def __getitem__(self, link: Any) -> Any:
        return self._each[link]

    def __iter__(self) -> Iterator[Track]:
        return iter(self._each)

    def plan(self, links: list[int], starts: list[int], ends: list[int]) -> None:
        """Plan the same jams on each of these links."""
        if self.bulk and max(ends) < LAST_END:
            for link in links:
                self.bulk.add(link, starts, ends)
        else:
            jams = list(zip(starts, ends, strict=True))
            for link in links:
                self._each[link].plan(jams)
        self.planned += len(links) * len(starts)

    def split(self, link: int) -> Track:
        """A link's track, made ready for one-way jams."""
        self._each[link].split()
        return self._each[link]

    def plan_one_way(self, link: int, side: int, jams: Iterable[tuple[int, int]]) -> None:
        """Plan jams of what one side sends, on a link that has been ``split``."""
        requests = [(start, end, side) for start, end in jams]
        self._each[link].plan(requests)
        self.planned += len(requests)

    def plan_rows(self, links: list[int], starts: Integers, ends: Integers) -> None:
        """Plan a row of jams for each of these links. All must end before ``LAST_END``."""
        if self.bulk:
            self.bulk.add_rows(links, starts, ends)
        else:
            for link, first, last in zip(links, starts.tolist(), ends.tolist(), strict=True):
                self._each[link].plan(zip(first, last, strict=True))
        self.planned += starts.size

    def compact(self, links: list[int], now: int) -> None:
        """``Track.compact`` of these links."""
        for link in () if self.bulk else links:
            self._each[link].compact(now)

    def between(self, first: int, last: int) -> Spans:
        """The jams that may cover ticks ``first`` to ``last``. ``first`` must never go back."""
        if self.bulk:
            return Spans.of_stops(*self.bulk.between(first, last))
        return Spans.of((track.since(first, last) for track in self._each), last)

    def total(self) -> int:
        """About how many jams there have been, with those that are planned."""
        made = 0 if self.bulk else sum(len(track.intervals.starts) for track in self._each)
        return max(made, self.planned)

    def deaths(self, last: int) -> list[tuple[int, int]]:
        """(tick, link) for each link that was jammed for good by tick ``last``, in order."""
        tracks = () if self.bulk else self._each
        return sorted((t.death, link) for link, t in enumerate(tracks) if t.is_dead(last))

    def history(self, last: int) -> Sequence[Intervals]:
        """For each link, the jamming that happened in a run that ended at tick ``last``."""
        return self.bulk.history(last) if self.bulk else [t.history(last) for t in self._each]

    def one_way(self, last: int) -> dict[int, Ways]:
        """``history`` by direction, for the links that had a one-way jam."""
        tracks = () if self.bulk else self._each
        found = {link: track.ways(last) for link, track in enumerate(tracks)}
        return {link: ways for link, ways in found.items() if ways}

    def clipped(self, last: int) -> list[tuple[int, int]]:
        """For each link, how many requests were cut or refused, and the ticks that they lost."""
        return [(0, 0)] * len(self) if self.bulk else [t.clipped(last) for t in self._each]
