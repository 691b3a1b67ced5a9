"""The states over time: exact from every control change or every corner, or sampled.

Each gives the ``line`` of a coordinate, which is one axis of one node: ``node * dims + axis``.
"""

from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from channel.topology import Topology

Floats: TypeAlias = NDArray[np.float64]
Codes: TypeAlias = NDArray[np.int64]
Ticks: TypeAlias = NDArray[Any]  # int64, or Python's integers where those could overflow
_Whole = TypeVar("_Whole", int, Codes)

_ROOMY = 1 << 62  # ticks below this are safe in int64
IDLE = 4  # the ``pair`` of two controls that are 0


def pair(source: _Whole, target: _Whole) -> _Whole:
    """A link's two controls as one number below 9."""
    return 3 * source + target + 4


def code(link: _Whole, old: _Whole, new: _Whole) -> _Whole:
    """A change of a link's ``pair`` as one number."""
    return 81 * link + 9 * old + new


def controls(codes: Codes) -> tuple[Codes, Codes, Codes]:
    """Each change's link, and the new controls of its source and its target."""
    return codes // 81, codes % 9 // 3 - 1, codes % 3 - 1


def rate_changes(codes: Codes, topology: Topology) -> tuple[Codes, NDArray[np.int8]]:
    """Each change's two nodes, and by how much their rates change."""
    both = (codes % 81).astype(np.int8)
    old, new = both // 9, both % 9
    return topology.ends[codes // 81], np.stack([new // 3 - old // 3, new % 3 - old % 3], axis=1)


def tick_array(ticks: list[int]) -> Ticks:
    roomy = not ticks or (max(ticks) < _ROOMY and min(ticks) > -_ROOMY)
    return np.array(ticks, dtype=np.int64 if roomy else object)


def seconds(ticks: Ticks, topology: Topology) -> Floats:
    return ticks.astype(np.float64) / float(topology.scale.per_second)


class Exact:
    """A trajectory that is kept as every control change, in order of tick and link."""

    def __init__(
        self, topology: Topology, x0: list[int], end: int, ticks: Ticks, codes: Codes
    ) -> None:
        self.topology, self.x0, self.end, self.ticks, self.codes = topology, x0, end, ticks, codes

    @cached_property
    def _by_node(self) -> tuple[Codes, Ticks, NDArray[np.int8]]:
        """The changes sorted by node: each node's first row, their ticks, and their rate steps."""
        ends, both = rate_changes(self.codes, self.topology)
        nodes, steps = ends.ravel(), both.ravel()
        order = np.argsort(nodes, kind="stable")
        counts = np.bincount(nodes, minlength=len(self.x0))
        return np.concatenate([[0], np.cumsum(counts)]), self.ticks[order // 2], steps[order]

    def corners(self, node: int) -> tuple[Ticks, Ticks, Codes]:
        """When a node's line bends; its offset from x0 there; and its rate from there on."""
        offsets, all_ticks, all_steps = self._by_node
        own = slice(offsets[node], offsets[node + 1])
        ticks = np.concatenate([tick_array([0]), all_ticks[own], tick_array([self.end])])
        rates = np.cumsum(np.concatenate([[0], all_steps[own], [0]]))
        if self.end * self.topology.degree[node] >= _ROOMY:
            ticks = ticks.astype(object)
        moved = np.concatenate([[0], np.cumsum(rates[:-1] * np.diff(ticks))])
        last_in_tick = np.append(ticks[1:] != ticks[:-1], True)
        return ticks[last_in_tick], moved[last_in_tick], rates[last_in_tick]

    def line(self, node: int) -> tuple[Floats, Floats]:
        ticks, moved, _ = self.corners(node)
        start = self.x0[node]
        if abs(start) >= _ROOMY:
            moved = moved.astype(object)
        return seconds(ticks, self.topology), seconds(moved + start, self.topology)

    def rates(self, node: int) -> tuple[Floats, Floats]:
        """The times at which the rate changes, the end too, and the rate from each on."""
        ticks, _, rates = self.corners(node)
        return seconds(ticks, self.topology), rates.astype(np.float64)

    @property
    def times(self) -> Floats:
        ticks = np.concatenate([tick_array([0]), self.ticks, tick_array([self.end])])
        return np.unique(seconds(ticks, self.topology))


class Sampled:
    """A trajectory that is kept as all states at some times. Between them the lines are a guess."""

    def __init__(self, times: Floats, states: Floats) -> None:
        self.times, self.states = times, states

    def line(self, node: int) -> tuple[Floats, Floats]:
        return self.times.copy(), self.states[:, node].copy()

    def rates(self, node: int) -> tuple[Floats, Floats]:
        """The mean rate from each sample to the next."""
        slopes = np.diff(self.states[:, node]) / np.diff(self.times)
        return self.times.copy(), np.append(slopes, slopes[-1:] if len(slopes) else 0.0)


class Corners:
    """A trajectory with a row for each change of a rate and each jump, by coordinate and time.

    Each coordinate has a row at time 0. ``state`` and ``rate`` are as they were after the change,
    and ``jump`` is by how much the state jumped there. ``final`` has the states at ``end``.
    """

    def __init__(
        self,
        time: Floats,
        coordinate: Codes,
        state: Floats,
        rate: Floats,
        jump: Floats,
        end: float,
        final: Floats,
    ) -> None:
        self.time, self.coordinate, self.state, self.rate = time, coordinate, state, rate
        self.jump, self.end, self.final = jump, end, final
        self._offsets = np.searchsorted(coordinate, np.arange(len(final) + 1))

    def line(self, coordinate: int) -> tuple[Floats, Floats]:
        """The time of a jump comes twice: with the state before it, and after."""
        own = slice(*self._offsets[coordinate : coordinate + 2])
        times = self.time[own].copy()
        states = self.state[own].copy()
        jumps = self.jump[own]
        at = np.flatnonzero(jumps)
        if len(at):
            times = np.insert(times, at, times[at])
            states = np.insert(states, at, (states - jumps)[at])
        if times[-1] < self.end:
            return np.append(times, self.end), np.append(states, self.final[coordinate])
        return times, states

    def rates(self, coordinate: int) -> tuple[Floats, Floats]:
        own = slice(*self._offsets[coordinate : coordinate + 2])
        return np.append(self.time[own], self.end), np.append(self.rate[own], self.rate[own][-1])

    @property
    def times(self) -> Floats:
        return np.unique(np.append(self.time, self.end))

    @cached_property
    def jumps(self) -> Floats:
        """The times at which any state jumped."""
        return np.unique(self.time[self.jump != 0])

    @property
    def jumps_on_the_move(self) -> Floats:
        """Those at which the state had been moving. Its last value before has no row of its own."""
        was_moving = (self.rate[:-1] != 0) & (self.time[1:] > self.time[:-1])
        return np.unique(self.time[1:][was_moving & (self.jump[1:] != 0)])


Trajectory: TypeAlias = Exact | Sampled | Corners


def joined(lines: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Several lines at all of their corners: the times, and a column per line."""
    jumps = np.unique(np.concatenate([t[1:][t[1:] == t[:-1]] for t, _ in lines]))
    times = np.sort(np.concatenate([np.unique(np.concatenate([t for t, _ in lines])), jumps]))
    before = np.append(times[1:] == times[:-1], False)
    # Interpolation gives the state after a jump; with time reversed, it gives the one before.
    columns = [
        np.where(before, np.interp(-times, -t[::-1], x[::-1]), np.interp(times, t, x))
        for t, x in lines
    ]
    return times, np.stack(columns, axis=1)
