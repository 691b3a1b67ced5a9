"""``Logs``: a run's traffic, transmissions and plant inputs, as the Trio engine has them."""

from typing import Any

import numpy as np

from agents.logbook import INPUT

from ....results.signals import Series, Signal
from ....results.traffic import Meter
from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..limits import LAST_TICK
from .arrays import Arrays
from .rounds import fill_seconds
from .scope import Plan
from .stretch import ArrayStretch


class Logs:
    """The logs of a run that records. If ``record`` is an interval, they are thinned to it."""

    def __init__(self, setup: Setup, plan: Plan) -> None:
        self._setup, self._plan, self._scale = setup, plan, setup.topology.scale
        record = setup.scenario.record
        interval = 1 if record is True else max(1, self._scale.ticks(record))
        self._interval = min(interval, LAST_TICK + 1)
        self._sent, self._logged = 0, -1  # the messages by the latest tick that is logged
        self._meter = Meter(setup, lambda: self._sent)
        self._inputs: list[tuple[Floats, Floats]] = []  # times, and all nodes' inputs from each on
        self.instants = [plan.crash]  # instants not yet logged, besides rounds and plant steps

    def add(self, stretch: ArrayStretch, net: Arrays) -> None:
        first, last = self._logged + 1, stretch.last
        ticks = np.array([tick for tick in self.instants if tick <= last], np.int64)
        self.instants = [tick for tick in self.instants if tick > last]
        for unit in filter(None, {net.period, net.step}):
            ticks = np.append(ticks, unit * np.arange(-(-first // unit), last // unit + 1))
        ticks = np.sort(ticks)
        ticks = ticks[np.diff(ticks, prepend=-1) > 0]
        for tick, self._sent in zip(ticks.tolist(), stretch.sent_at(ticks).tolist(), strict=True):
            self._meter.pass_instant(tick)
        self._logged = last
        if net.step and (count := net.progress["drives"][0]):
            ticks = -(-net.drive_ticks[:count] // self._interval) * self._interval
            self._inputs.append(_last_per_time(self._seconds(ticks), net.drive_inputs[:count]))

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
        values = inputs[:, :, 0] if self._plan.inputs == 1 else inputs
        return {INPUT: {n: Series(times[at], values[at, n]) for n, at in enumerate(changed.T)}}

    def transmissions(self, end: int) -> dict[int, Floats]:
        """The times of each node's polls. Nodes share these arrays."""
        plan = self._plan
        slots = np.arange(0, end + 1, max(self._interval, plan.period))
        ticks = -(-slots // plan.period) * plan.period
        ticks = ticks[ticks <= end]
        times = self._seconds(ticks)
        times.flags.writeable = False
        each = dict.fromkeys(range(len(self._setup.topology.nodes)), times)
        each |= dict.fromkeys(plan.crashing, times[ticks < min(plan.crash, end + 1)])
        each |= dict.fromkeys(plan.leaders, times[:0])
        return {node: own for node, own in each.items() if len(own)}

    def _seconds(self, ticks: Any) -> Floats:
        times = np.empty(len(ticks))
        fill_seconds(ticks, self._scale.digits, times)
        return times


def _last_per_time(times: Floats, rows: Floats) -> tuple[Floats, Floats]:
    last = np.append(times[1:] != times[:-1], True)
    return times[last], rows[last]
