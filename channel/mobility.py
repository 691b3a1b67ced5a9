"""Links that are absent while their moving ends are out of reach: an obstacle that is no jamming.

Between two updates every node moves on a straight line, so the tick at which a pair comes into or
out of reach is the root of a quadratic. A tree of the positions finds the pairs that may be near,
and so an update costs by the nodes and the present links, and not by all possible ones.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from .intervals import Integers, Intervals, Spans, stop_of
from .ticks import FAR
from .timeline import Timeline
from .topology import Topology
from .vectors import places_of

Points = NDArray[np.float64]  # a row of x and y per node, or per pair of nodes

_FEW = 300  # links, up to which it is quicker to look at them all than to build a tree
_FARTHEST = 1e60  # positions are held within this, so that products of their squares stay finite


def slack(points: Points) -> float:
    """What rounding can add to a distance: 0.8 - 0.7 is to be within a reach of 0.1."""
    return 8 * float(np.spacing(np.abs(points).max()))


class OutOfReach:
    """When one link's ends were too far apart. See ``Obstacle`` for the methods.

    Nobody knows whether they will meet again, so a running absence lasts until ``FAR``.
    """

    __slots__ = ("intervals", "on_change", "status")

    def __init__(self) -> None:
        self.intervals = Intervals()
        self.on_change: Callable[[], None] | None = None
        self.status = self.intervals.status

    def is_dead(self, now: int) -> bool:
        return False

    def latest_end(self, now: int, limit: int) -> int:
        return 0

    def since(self, first: int, last: int) -> Intervals:
        return self.intervals.around(first, last)


class Mobility:
    """Every link's ``OutOfReach``. See ``AbsenceKind`` for the methods.

    ``states`` gives the nodes' present states in ticks, and ``x0`` those at the start.
    """

    def __init__(
        self,
        topology: Topology,
        reach: float,
        x0: list[int],
        states: Callable[[], list[int]],
        timeline: Timeline,
    ) -> None:
        self._topology = topology
        self._reach = min(reach, _FARTHEST)
        self._read_states = states
        self._timeline = timeline
        self._keys = self._keys_of(topology.ends)  # sorted, as the links are
        self._each = [OutOfReach() for _ in topology.pairs]
        self._is_present = np.zeros(len(self._each), bool)
        self._present_at: list[set[int]] = [set() for _ in topology.nodes]

        # As of the latest update:
        self._tick = 0
        self._states = x0
        self._points = self._points_of(x0)

        for absence in self._each:
            absence.intervals.add(0, stop_of(0, FAR))
        self._move(self._points, 0)
        timeline.preludes["mobility"] = self._update

    def __len__(self) -> int:
        return len(self._each)

    def __getitem__(self, link: int) -> OutOfReach:
        return self._each[link]

    def present(self, node: int, now: int) -> Sequence[int]:
        return sorted(self._present_at[node])

    def between(self, first: int, last: int) -> Spans:
        return Spans.of((absence.since(first, last) for absence in self._each), last)

    def deaths(self, last: int) -> list[tuple[int, int]]:
        return []

    def history(self, last: int) -> Sequence[Intervals]:
        return [absence.intervals.up_to(last) for absence in self._each]

    def _update(self) -> None:
        """Catch up with the nodes. Within one tick they can only have jumped."""
        states = self._read_states()
        if states != self._states:
            self._states = states
            self._move(self._points_of(states), self._timeline.now)
        self._tick = self._timeline.now

    def _move(self, points: Points, now: int) -> None:
        """Note each link that comes or goes while the nodes move on to these points."""
        links = self._near_links(points)
        sources, targets = self._topology.ends[links].T
        before = self._points[targets] - self._points[sources]
        after = points[targets] - points[sources]
        reach = self._reach + slack(points)
        was_present = self._is_present[links]
        is_present = np.hypot(after[:, 0], after[:, 1]) <= reach
        comes, goes = _crossings(before, after, reach)
        passes_by = ~was_present & ~is_present & (comes > 0) & (goes < 1)

        span = now - self._tick
        soonest = min(self._tick + 1, now)
        for row in np.flatnonzero((was_present != is_present) | passes_by).tolist():
            link = int(links[row])
            first = max(soonest, self._tick + _ticks_into(span, comes[row]))
            after_last = max(soonest, self._tick + _ticks_into(span, goes[row]))
            if passes_by[row] and first >= after_last:
                continue  # they were within reach for less than a tick
            if not was_present[row]:
                self._set_present(link, True, first)
            if not is_present[row]:
                self._set_present(link, False, after_last)
        self._points = points

    def _near_links(self, points: Points) -> Integers:
        """The links whose ends may have been within reach on the way to these points."""
        if len(self._keys) <= _FEW:
            return np.arange(len(self._keys))
        from scipy.spatial import KDTree

        steps = points - self._points
        own_steps = steps - steps.mean(axis=0)  # moving together changes no distance
        longest = float(np.hypot(own_steps[:, 0], own_steps[:, 1]).max())
        radius = self._reach + 2 * longest + 4 * (slack(points) + slack(self._points))
        keys = self._keys_of(KDTree(points).query_pairs(radius, output_type="ndarray"))
        places = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return np.asarray(places[self._keys[places] == keys], dtype=np.int64)

    def _set_present(self, link: int, is_present: bool, tick: int) -> None:
        absence = self._each[link]
        self._is_present[link] = is_present
        if is_present:
            absence.intervals.end_last(tick)
        else:
            absence.intervals.add(tick, stop_of(tick, FAR))
        for node in self._topology.pairs[link]:
            if is_present:
                self._present_at[node].add(link)
            else:
                self._present_at[node].remove(link)
        if absence.on_change:
            absence.on_change()

    def _keys_of(self, ends: Integers) -> Integers:
        """One number for each pair of nodes, of which the lower comes first."""
        return ends[:, 0] * len(self._topology.nodes) + ends[:, 1]

    def _points_of(self, states: list[int]) -> Points:
        return places_of(states, self._topology).clip(-_FARTHEST, _FARTHEST)


def _crossings(before: Points, after: Points, reach: float) -> tuple[Points, Points]:
    """When each pair comes within reach and leaves it, as shares of the way. NaN if it does not.

    The rows are the differences of a pair's positions, at the two ends of the way.
    """
    way = after - before
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        squared_length = (way * way).sum(axis=1)
        nearest = -(before * way).sum(axis=1) / squared_length
        closest = before + nearest[:, None] * way
        half_chord = np.sqrt((reach * reach - (closest * closest).sum(axis=1)) / squared_length)
        return nearest - half_chord, nearest + half_chord


def _ticks_into(span: int, share: float) -> int:
    """The first tick at or after this share of a span. The last, if rounding hid a crossing."""
    if not share < 1:
        return span
    return min(span, math.ceil(max(0.0, share) * span))
