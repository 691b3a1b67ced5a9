"""Empties the nodes' journal, a batch at a time, into what records and judges the run."""

from collections.abc import Callable

import numpy as np

from agents.state import Corner, DrivenCoordinate
from channel.vectors import axes_of

from ...results.control_recorder import ControlRecorder, Recorder
from ...results.corner_recorder import CornerRecorder
from ...results.traffic import Meter, needs_meter
from ...results.trajectory import IDLE, code, pair, tick_array
from ...scenarios.setup import Setup
from .wiring import Wiring

_BATCH = 20_000  # changes between two records
_COUNTS = 200  # of the messages, while the run's length grows by a factor of e

Lines = list[
    list[Corner]
]  # for each coordinate: the bend that was in force before, and the new ones


class JournalReader:
    def __init__(self, setup: Setup, wiring: Wiring) -> None:
        self._setup, self._journal = setup, wiring.journal
        self._recorder = ControlRecorder(setup)
        self._controls = [IDLE] * (len(setup.topology.pairs) * setup.dims)  # as recorded so far
        self._traced = [axis for axis in wiring.coordinates if isinstance(axis, DrivenCoordinate)]
        self._tracer = CornerRecorder(setup, self._recorder) if self._traced else None
        self._latest: list[Corner] = []
        self._flushed = 0
        self._lows, self._highs = list(setup.x0), list(setup.x0)
        self._in_windows, links = wiring.lockstep, wiring.links
        self.meter = None
        if needs_meter(setup, wiring.traced):
            self.meter = Meter(setup, lambda: sum([link.sent for link in links]), _COUNTS)
        # Told of each batch: its lines, their lowest and highest states, its first and last tick.
        self.on_lines: Callable[[Lines, list[int], list[int], int, int], None] | None = None

    def keep_up(self, now: int) -> None:
        """To be called at the end of each instant or window."""
        journal = self._journal
        if (meter := self.meter) and not self._in_windows:
            meter.pass_instant(now)
        elif meter and now >= meter.due:
            meter.count(now)
        if len(journal.changes) > _BATCH or journal.corners > _BATCH + 4 * len(self._traced):
            self.flush(now)

    def flush(self, now: int) -> None:
        """To be called at the end of an instant."""
        self._flush_controls()
        if self._tracer:
            self._flush_corners(self._tracer, now)

    def recorder(self, touched: bool) -> Recorder:
        """The controls alone tell a run of one axis, unless an agent or a test had a hand in it."""
        plain = self._setup.dims == 1 and not (self._setup.has_agents or touched)
        return self._recorder if plain or not self._tracer else self._tracer

    def overshoot(self, states: list[int], faulty: frozenset[int]) -> int:
        """How far a normal node has been outside the range in which the normal nodes started."""
        x0, dims = self._setup.x0, self._setup.dims
        if not self._tracer:
            lowest, highest = (
                min(self._journal.lowest, *states),
                max(self._journal.highest, *states),
            )
            return max(min(x0) - lowest, highest - max(x0))
        starts, all_lows, all_highs = (
            axes_of(v, dims, faulty) for v in (x0, self._lows, self._highs)
        )
        return max(
            max(min(start) - min(lows), max(highs) - max(start))
            for start, lows, highs in zip(starts, all_lows, all_highs, strict=True)
        )

    def _flush_controls(self) -> None:
        """Each link's changes in one tick are merged into one."""
        latest, ticks, codes = self._controls, [], []
        changes = self._journal.changes
        changes.sort(key=lambda change: change[:2])
        old = None
        for i, (tick, link, side, control) in enumerate(changes, 1):
            old = latest[link] if old is None else old
            source, target = divmod(latest[link], 3)
            latest[link] = new = pair(source - 1, control) if side else pair(control, target - 1)
            if i == len(changes) or changes[i][0] != tick or changes[i][1] != link:
                if new != old:
                    ticks.append(tick)
                    codes.append(code(link, old, new))
                old = None
        changes.clear()
        self._recorder.add(tick_array(ticks), np.array(codes, dtype=np.int64))

    def _flush_corners(self, tracer: CornerRecorder, now: int) -> None:
        fresh = [axis.corners for axis in self._traced]
        for axis in self._traced:
            axis.corners = []
        self._journal.corners = 0
        lines = fresh
        if self._latest:
            lines = [[before, *new] for before, new in zip(self._latest, fresh, strict=True)]
        lows, highs = [], []
        for line, new in zip(lines, fresh, strict=True):
            values = [line[0].state(self._flushed), line[-1].state(now)]
            values += [corner.anchor for corner in new]
            values += [corner.anchor - corner.jump for corner in new if corner.jump]
            lows.append(min(values))
            highs.append(max(values))
        self._lows, self._highs = (
            list(map(min, self._lows, lows)),
            list(map(max, self._highs, highs)),
        )
        tracer.add(lines, fresh, now)
        if self.on_lines:
            self.on_lines(lines, lows, highs, self._flushed, now)
        self._latest, self._flushed = [line[-1] for line in lines], now
