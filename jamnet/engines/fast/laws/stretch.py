"""``ArrayStretch``: a piece of the trajectory, read from the arrays of the compiled rounds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from agents.state import Corner

from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..compiling import inlined, kernel
from .arrays import Arrays
from .rounds import state_at

_LONGEST_TEXT = 68  # the most bytes that ``_write`` needs for one corner
_SLOPE_ERROR = 1 << 14  # the most ticks by which rounding errors in slopes may move a gap
_COMMA, _SEMICOLON, _MINUS, _PLUS, _POINT, _ZERO, _X, _P, _A = b",;-+.0xpa"


class ArrayStretch:
    """The corners from tick ``first`` to tick ``last``. It is valid until the rounds go on.

    Each coordinate's first corner belongs to the stretch before, except in the ``opening`` one.
    With a plant, each line ends in a corner at ``last``, and straight pieces join the corners.
    """

    def __init__(self, setup: Setup, net: Arrays, first: int, last: int, opening: bool) -> None:
        self._setup, self._net, self._old = setup, net, int(not opening)
        self.first, self.last = first, last
        self._made: list[int] = net.counts.tolist()  # corners that the run made itself
        if net.step:
            open_ended = np.flatnonzero(net.lines["tick"] < last)
            ends = net.lines[open_ended]
            ends["tick"], ends["anchor"] = last, net.ticks[open_ended]
            net.corners[open_ended, net.counts[open_ended]] = ends
            net.counts[open_ended] += 1
        self._ranges = np.empty((2, len(net.counts)), np.int64)
        _find_ranges(net.corners, net.counts, first, last, self._ranges)
        self.lows: list[int] = self._ranges[0].tolist()
        self.highs: list[int] = self._ranges[1].tolist()

    def maybe_wide(self) -> Iterator[tuple[int, int, int]]:
        """See ``Stretch``. The latest ticks come first, so the criterion can skip most others."""
        net, nearly = self._net, self._setup.topology.eps - 2  # states are rounded to a tick
        ticks = np.full((len(net.links), self._setup.dims), -1)
        if net.step:
            corners = net.corners[:, : net.counts.max()].copy()
            spans = np.maximum(np.diff(corners["tick"]), 1)
            corners["own"][:, :-1], corners["own"][:, -1] = np.diff(corners["anchor"]) / spans, 0
            net, nearly = net._replace(corners=corners), nearly - _SLOPE_ERROR
        _find_wide(net, self._ranges, nearly, self.first, self.last, ticks)
        wide = np.column_stack([*np.nonzero(ticks >= 0), ticks[ticks >= 0]])
        return map(tuple, wide[np.argsort(-wide[:, 2])].tolist())

    def corners_before(self, coordinate: int, tick: int) -> Iterator[Corner]:
        row, count = self._net.corners[coordinate], self._net.counts.item(coordinate)
        for k in range(_latest(row, count, tick), -1, -1):
            since, anchor, own = row.item(k)
            if self._net.step and k + 1 < count:
                until, target, _ = row.item(k + 1)
                own = (target - anchor) / (until - since)
            yield Corner(since, anchor, 0, own, 0, True)

    def sent_by(self, tick: int) -> int:
        return int(self.sent_at(tick))

    def sent_at(self, ticks: Any) -> Any:
        net, latest = self._net, self._net.progress["rounds"][0] - 1
        return net.sent[latest + ticks // net.period - self.last // net.period]

    def texts(self) -> Iterator[tuple[int, Any]]:
        corners, counts = self._net.corners, self._made
        bits, text = corners["own"].view(np.int64), np.empty(_LONGEST_TEXT * max(counts), np.uint8)
        for coordinate, count in enumerate(counts):
            if size := _write(corners, bits, coordinate, self._old, count, text):
                yield coordinate, text[:size].data

    def rows(self) -> Floats:
        net = self._net
        rows = np.zeros((5, net.counts.sum() - self._old * len(net.counts)))
        _fill_rows(net.corners, net.counts, self._old, rows)
        return rows

    def states_at(self, ticks: list[int]) -> Floats:
        states = np.empty((len(ticks), len(self._net.counts)))
        if self._net.step:  # in Python, as its division of integers rounds only once
            for k, c in np.ndindex(states.shape):
                states[k, c] = next(self.corners_before(c, ticks[k])).state(ticks[k])
            return states
        _fill_states(self._net.corners, self._net.counts, np.array(ticks, np.int64), states)
        return states


@kernel
def _latest(row: Any, count: int, tick: int) -> int:
    """The index of the corner that is in force at ``tick``."""
    low, high = 0, count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if row[middle].tick <= tick else (low, middle)
    return low


@kernel
def _find_ranges(corners: Any, counts: Any, first: int, last: int, ranges: Any) -> None:
    for c in range(len(counts)):
        start, end = state_at(corners[c, 0], first), state_at(corners[c, counts[c] - 1], last)
        low, high = min(start, end), max(start, end)
        for k in range(1, counts[c]):
            low, high = min(low, corners[c, k].anchor), max(high, corners[c, k].anchor)
        ranges[0, c], ranges[1, c] = low, high


@kernel
def _find_wide(net: Arrays, ranges: Any, nearly: int, first: int, last: int, ticks: Any) -> None:
    """By link and axis, the end of the last straight piece in which the gap reaches ``nearly``."""
    dims = net.states.shape[1]
    for link in range(len(ticks)):
        for axis in range(dims):
            a, b = net.links[link].source * dims + axis, net.links[link].target * dims + axis
            if max(ranges[1, a] - ranges[0, b], ranges[1, b] - ranges[0, a]) < nearly:
                continue
            i, j, end = net.counts[a] - 1, net.counts[b] - 1, last
            while end >= first and ticks[link, axis] < 0:
                i -= net.corners[a, i].tick > end
                j -= net.corners[b, j].tick > end
                ours, theirs = net.corners[a, i], net.corners[b, j]
                start = max(ours.tick, theirs.tick, first)
                before = state_at(ours, start) - state_at(theirs, start)
                after = state_at(ours, end) - state_at(theirs, end)
                if max(abs(before), abs(after)) >= nearly:
                    ticks[link, axis] = end
                end = start - 1


@kernel
def _fill_rows(corners: Any, counts: Any, old: int, rows: Any) -> None:
    column = 0
    for c in range(len(counts)):
        for k in range(old, counts[c]):
            corner = corners[c, k]
            rows[0, column], rows[1, column] = corner.tick, c
            rows[2, column], rows[3, column] = corner.anchor, 0 + corner.own
            column += 1


@kernel
def _fill_states(corners: Any, counts: Any, ticks: Any, states: Any) -> None:
    for c in range(len(counts)):
        for k in range(len(ticks)):
            states[k, c] = state_at(corners[c, _latest(corners[c], counts[c], ticks[k])], ticks[k])


@kernel
def _write(corners: Any, bits: Any, c: int, old: int, count: int, text: Any) -> int:
    """Write "tick,state,rate in hex;" for each corner that a law made, and return the length."""
    at = 0
    for k in range(old, count):
        corner = corners[c, k]
        if corner.tick or corner.own:
            at = _write_whole(corner.tick, text, at)
            text[at] = _COMMA
            at = _write_whole(corner.anchor, text, at + 1)
            text[at] = _COMMA
            at = _write_hex(bits[c, k], text, at + 1)
            text[at] = _SEMICOLON
            at += 1
    return at


@inlined
def _write_whole(value: int, text: Any, at: int) -> int:
    if value < 0:
        text[at] = _MINUS
        at += 1
    size, ten = np.uint64(abs(value)), np.uint64(10)  # unsigned division is the faster
    end, power = at + 1, ten
    while power <= size:
        end, power = end + 1, power * ten
    for place in range(end - 1, at - 1, -1):
        text[np.uint64(place)] = np.uint64(_ZERO) + size % ten
        size //= ten
    return end


@inlined
def _write_hex(bits: int, text: Any, at: int) -> int:
    """``float.hex`` of the float that has these bits."""
    if bits < 0:
        text[at] = _MINUS
        at += 1
    exponent, fraction = bits >> 52 & 0x7FF, bits & (1 << 52) - 1
    text[at], text[at + 1], text[at + 2], text[at + 3] = _ZERO, _X, _ZERO + min(exponent, 1), _POINT
    digits, power = (13, max(exponent, 1) - 1023) if exponent or fraction else (1, 0)
    for k in range(digits):
        digit = fraction >> 48 - 4 * k & 15
        text[np.uint64(at + 4 + k)] = digit + (_ZERO if digit < 10 else _A - 10)
    at += 4 + digits
    text[at], text[at + 1] = _P, _MINUS if power < 0 else _PLUS
    return _write_whole(abs(power), text, at + 2)
