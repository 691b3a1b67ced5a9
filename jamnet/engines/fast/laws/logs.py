"""``Logs``: a run's traffic, transmissions and plant inputs, as the Trio engine has them."""

from bisect import bisect_right

import numpy as np

from agents.logbook import INPUT
from channel.intervals import Integers, Intervals, Spans

from ....laws.network import LawNetwork
from ....results.signals import Series, Signal
from ....results.traffic import Meter
from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..limits import LAST_TICK
from ..records import Flags
from .rounds import fill_seconds
from .stretch import Traffic


class Logs:
    """The logs of a run that records. If ``record`` is an interval, they are thinned to it."""

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        self._setup = setup
        self._laws = laws
        self._scale = setup.topology.scale
        record = setup.scenario.record
        interval = 1 if record is True else max(1, self._scale.ticks(record))
        self._interval = min(interval, LAST_TICK + 1)
        self._logged = -1  # the latest tick that is logged
        self._sent = 0  # the messages by then
        self._meter = Meter(setup, lambda: self._sent)
        self._inputs: list[tuple[Floats, Floats]] = []  # times, and all nodes' inputs from each on

    def add(self, traffic: Traffic, instants: list[int]) -> None:
        """Log one stretch, and take its share out of ``instants``."""
        instants.sort()
        count = bisect_right(instants, traffic.last)
        parts = [np.array(instants[:count], np.int64)]
        del instants[:count]
        for unit in {self._laws.period, self._laws.step} - {0}:
            parts.append(unit * np.arange(self._logged // unit + 1, traffic.last // unit + 1))
        ticks = np.unique(np.concatenate(parts))
        for tick, self._sent in zip(ticks.tolist(), traffic.sent_at(ticks).tolist(), strict=True):
            self._meter.pass_instant(tick)
        self._logged = traffic.last
        if len(traffic.drive_ticks):
            times = self._seconds(_next_multiples(traffic.drive_ticks, self._interval))
            self._inputs.append(_last_per_time(times, traffic.drive_inputs))

    def traffic(self, end: int) -> Floats:
        return self._meter.series(end)

    def signals(self, end: int) -> dict[str, Signal]:
        """Each node's input, whenever it changed."""
        if not self._inputs:
            return {}
        times, inputs = _last_per_time(*map(np.concatenate, zip(*self._inputs, strict=True)))
        changed = np.ones(inputs.shape[:2], np.bool_)
        changed[1:] = (inputs[1:] != inputs[:-1]).any(axis=2)
        times = np.minimum(times, self._scale.seconds(end))
        values = inputs[:, :, 0] if self._laws.inputs == 1 else inputs
        return {INPUT: {n: Series(times[at], values[at, n]) for n, at in enumerate(changed.T)}}

    def transmissions(self, end: int) -> dict[int, Floats]:
        """The times of each node's polls. Nodes share these arrays where they can."""
        period = self._laws.period
        roles = self._laws.roles
        ticks = _next_multiples(np.arange(0, end + 1, max(self._interval, period)), period)
        ticks = ticks[ticks <= end]
        times = self._seconds(ticks)
        times.flags.writeable = False
        each = dict.fromkeys(range(len(self._setup.topology.nodes)), times)
        each |= dict.fromkeys(roles.crashing, times[ticks < min(roles.crash, end + 1)])
        for node in each if self._setup.absences else ():
            links = self._setup.topology.links_at[node]
            if all(link in self._setup.absences for link in links):
                last = min(end, roles.crash - 1) if node in roles.crashing else end
                each[node] = self._polls_with_a_link(links, last)
        each |= dict.fromkeys(roles.leaders, times[:0])
        return {node: own for node, own in each.items() if len(own)}

    def _polls_with_a_link(self, links: list[int], last: int) -> Floats:
        """The times of a node's polls up to ``last`` in which one of its links was present."""
        ticks = np.arange(0, last + 1, self._laws.period)
        absent = [_covers(self._setup.absences[link].around(0, last), ticks) for link in links]
        ticks = ticks[~np.logical_and.reduce(absent)]
        is_first = np.diff(ticks // self._interval, prepend=-1) > 0
        return self._seconds(ticks[is_first])

    def _seconds(self, ticks: Integers) -> Floats:
        times = np.empty(len(ticks))
        fill_seconds(ticks, self._scale.digits, times)
        return times


def _next_multiples(ticks: Integers, unit: int) -> Integers:
    return -(-ticks // unit) * unit


def _covers(intervals: Intervals, ticks: Integers) -> Flags:
    _, starts, ends = Spans.of([intervals], LAST_TICK)
    covered: Flags = np.searchsorted(starts, ticks, "right") > np.searchsorted(ends, ticks, "right")
    return covered


def _last_per_time(times: Floats, rows: Floats) -> tuple[Floats, Floats]:
    last = np.append(times[1:] != times[:-1], True)
    return times[last], rows[last]
