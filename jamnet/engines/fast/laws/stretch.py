"""``ArrayStretch``: a piece of the trajectory, copied from the arrays of the compiled rounds."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from agents import state
from channel.intervals import Integers

from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..compiling import inlined, kernel
from ..records import Records, empty
from .arrays import CORNER, Arrays, Corner
from .bodies import state_at
from .digits import LONGEST_TEXT, write

_SLOPE_ERROR = 1 << 14  # the most ticks by which rounding errors in slopes may move a gap


class Traffic(NamedTuple):
    """A stretch's messages, and with a plant its inputs, as ``Arrays`` has them."""

    last: int
    period: int
    first_round: int  # the number of its first round, from 0
    sent: Integers
    drive_ticks: Integers
    drive_inputs: Floats

    def sent_at(self, ticks: Any) -> Any:
        """The messages sent by a tick, or by each of an array."""
        return self.sent[ticks // self.period + 1 - self.first_round]


class ArrayStretch:
    """The corners from tick ``first`` to tick ``last``.

    Each coordinate's first corner belongs to the stretch before, if there was one. With a plant,
    each line ends in a corner at ``last``, and straight pieces join the corners.
    """

    def __init__(self, setup: Setup, net: Arrays, began: int, last: int) -> None:
        """``began`` is the end of the stretch before, or -1. ``last`` must have been read last."""
        self._setup = setup
        self._has_plant = bool(net.step)
        self._old = int(began >= 0)
        self.first = max(0, began)
        self.last = last
        self._made: list[int] = net.counts.tolist()  # corners that the run made itself
        self._counts = net.counts.copy()
        self._corners: Any = empty((len(self._made), max(self._made) + 1), CORNER)
        self._ranges = np.empty((2, len(self._made)), np.int64)
        ends = net.ticks if net.step else net.ticks[:0]
        _copy(net.corners, self._counts, ends, self.first, last, self._corners, self._ranges)
        self.lows: list[int] = self._ranges[0].tolist()
        self.highs: list[int] = self._ranges[1].tolist()
        drives = net.progress["drives"][0]
        self.traffic = Traffic(
            last=last,
            period=net.period,
            first_round=began // net.period + 1,
            sent=net.sent[: net.progress["rounds"][0]].copy(),
            drive_ticks=net.drive_ticks[:drives].copy(),
            drive_inputs=net.drive_inputs[:drives].copy(),
        )

    def maybe_wide(self) -> Iterator[tuple[int, int, int]]:
        """See ``Stretch``. The latest ticks come first, so the criterion can skip most others."""
        topology = self._setup.topology
        nearly = topology.eps - 2 - _SLOPE_ERROR * self._has_plant  # states are rounded to a tick
        ticks = np.empty((len(topology.ends), self._setup.dims), np.int64)
        lines = self._corners, self._counts, self._has_plant
        _find_wide(lines, self._ranges, topology.ends, nearly, self.first, self.last, ticks)
        flat = ticks.reshape(-1)
        for place in (-flat).argsort().tolist():
            if flat[place] < 0:
                return
            link, axis = divmod(place, self._setup.dims)
            yield link, axis, flat.item(place)

    def corners_before(self, coordinate: int, tick: int) -> Iterator[state.Corner]:
        row = self._corners[coordinate]
        count = self._counts.item(coordinate)
        for k in range(_latest(row, count, tick), -1, -1):
            since, anchor, own = row.item(k)
            if self._has_plant and k + 1 < count:
                until, target, _ = row.item(k + 1)
                own = (target - anchor) / (until - since)
            yield state.Corner(since, anchor, 0, own, 0, True)

    def sent_by(self, tick: int) -> int:
        return int(self.traffic.sent_at(tick))

    def texts(self) -> Iterator[tuple[int, Any]]:
        bits = self._corners["own"].view(np.int64)
        text = np.empty(LONGEST_TEXT * max(self._made), np.uint8)
        for coordinate, count in enumerate(self._made):
            size = write(self._corners, bits, coordinate, self._old, count, text)
            if size:
                yield coordinate, text[:size].data

    def rows(self) -> Floats:
        rows = np.zeros((5, self._counts.sum() - self._old * len(self._counts)))
        _fill_rows(self._corners, self._counts, self._old, rows)
        return rows

    def states_at(self, ticks: list[int]) -> Floats:
        states = np.empty((len(ticks), len(self._counts)))
        if self._has_plant:  # in Python, as its division of integers rounds only once
            for k, c in np.ndindex(states.shape):
                states[k, c] = next(self.corners_before(c, ticks[k])).state(ticks[k])
        else:
            _fill_states(self._corners, self._counts, np.array(ticks, np.int64), states)
        return states


@kernel
def _copy(
    corners: Records[Corner],
    counts: Integers,
    ends: Integers,
    first: int,
    last: int,
    copies: Records[Corner],
    ranges: Integers,
) -> None:
    """Copy the corners, end each line at ``ends`` if there are any, and find its range."""
    for c in range(len(counts)):
        count = counts[c]
        low = high = state_at(corners[c, 0], first)
        copies[c, 0] = corners[c, 0]
        for k in range(1, count):
            copies[c, k] = corners[c, k]
            low = min(low, corners[c, k].anchor)
            high = max(high, corners[c, k].anchor)
        end = ends[c] if len(ends) else state_at(corners[c, count - 1], last)
        if len(ends) and corners[c, count - 1].tick < last:
            added = copies[c, count]
            added.tick = last
            added.anchor = end
            added.own = 0.0
            counts[c] += 1
        ranges[0, c] = min(low, end)
        ranges[1, c] = max(high, end)


@kernel
def _latest(row: Records[Corner], count: int, tick: int) -> int:
    """The index of the corner that is in force at ``tick``."""
    low = 0
    high = count
    while high - low > 1:
        middle = (low + high) // 2
        if row[middle].tick <= tick:
            low = middle
        else:
            high = middle
    return low


_Lines = tuple[Records[Corner], Integers, bool]  # corners, counts, and whether a plant made them


@inlined
def _state_after(lines: _Lines, c: int, k: int, tick: int) -> int:
    """A coordinate's state on the straight piece that begins at its corner number ``k``."""
    corners, counts, has_plant = lines
    corner = corners[c, k]
    if not (has_plant and k + 1 < counts[c]):
        return state_at(corner, tick)
    following = corners[c, k + 1]
    slope = (following.anchor - corner.anchor) / (following.tick - corner.tick)
    return corner.anchor + int(np.rint(slope * (tick - corner.tick)))


@kernel
def _find_wide(
    lines: _Lines,
    ranges: Integers,
    ends: Integers,
    nearly: int,
    first: int,
    last: int,
    ticks: Integers,
) -> None:
    """By link and axis, the end of the last straight piece whose gap reaches ``nearly``; or -1."""
    corners, counts, _ = lines
    dims = ticks.shape[1]
    for link in range(len(ticks)):
        for axis in range(dims):
            ticks[link, axis] = -1
            a = ends[link, 0] * dims + axis
            b = ends[link, 1] * dims + axis
            if max(ranges[1, a] - ranges[0, b], ranges[1, b] - ranges[0, a]) < nearly:
                continue
            i = counts[a] - 1
            j = counts[b] - 1
            end = last
            while end >= first and ticks[link, axis] < 0:
                i -= corners[a, i].tick > end
                j -= corners[b, j].tick > end
                start = max(corners[a, i].tick, corners[b, j].tick, first)
                before = _state_after(lines, a, i, start) - _state_after(lines, b, j, start)
                after = _state_after(lines, a, i, end) - _state_after(lines, b, j, end)
                if max(abs(before), abs(after)) >= nearly:
                    ticks[link, axis] = end
                end = start - 1


@kernel
def _fill_rows(corners: Records[Corner], counts: Integers, old: int, rows: Floats) -> None:
    column = 0
    for c in range(len(counts)):
        for k in range(old, counts[c]):
            corner = corners[c, k]
            rows[0, column] = corner.tick
            rows[1, column] = c
            rows[2, column] = corner.anchor
            rows[3, column] = 0 + corner.own  # which turns -0.0 into 0.0
            column += 1


@kernel
def _fill_states(corners: Any, counts: Integers, ticks: Integers, states: Floats) -> None:
    for c in range(len(counts)):
        for k in range(len(ticks)):
            states[k, c] = state_at(corners[c, _latest(corners[c], counts[c], ticks[k])], ticks[k])
