"""Links that are absent at times known in advance: an obstacle that is no jamming. Pure."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence

from .intervals import Intervals, Spans
from .ticks import FAR, NEVER
from .topology import Topology


class Absence:
    """When one link is absent. See ``Obstacle`` for the methods."""

    __slots__ = ("dead_since", "intervals", "on_change", "status")

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        self.dead_since = intervals.starts[-1] if intervals.endless else NEVER
        self.on_change: Callable[[], None] | None = None  # never called, as all is known
        self.status = intervals.status

    def is_dead(self, now: int) -> bool:
        return self.dead_since <= now

    def latest_end(self, now: int, limit: int) -> int:
        ends = self.intervals.ends()
        count = bisect_right(ends, min(limit, FAR - 1))
        return ends[count - 1] if count else 0

    def since(self, first: int, last: int) -> Intervals:
        return self.intervals.around(first, last)


class Absences:
    """Every link's ``Absence``. See ``AbsenceKind`` for the methods."""

    def __init__(self, by_link: Mapping[int, Intervals], topology: Topology) -> None:
        self._topology = topology
        links = len(topology.pairs)
        never = Absence(Intervals())
        self._each = [Absence(by_link[k]) if k in by_link else never for k in range(links)]
        deaths = [(absence.dead_since, link) for link, absence in enumerate(self._each)]
        self._deaths = sorted(death for death in deaths if death[0] < NEVER)

    def __len__(self) -> int:
        return len(self._each)

    def __getitem__(self, link: int) -> Absence:
        return self._each[link]

    def present(self, node: int, now: int) -> Sequence[int]:
        links = self._topology.links_at[node]
        return [link for link in links if not self._each[link].status(now)[0]]

    def between(self, first: int, last: int) -> Spans:
        return Spans.of((absence.since(first, last) for absence in self._each), last)

    def deaths(self, last: int) -> list[tuple[int, int]]:
        return [death for death in self._deaths if death[0] <= last]

    def history(self, last: int) -> Sequence[Intervals]:
        return [absence.intervals.up_to(last, absence.is_dead(last)) for absence in self._each]
