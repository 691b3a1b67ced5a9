"""Records a run of agents, or with several axes, by its corners: where a state changes course."""

import hashlib
import math
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from channel.ticks import exact
from channel.vectors import axes_of

from ..scenarios.setup import Setup
from .control_recorder import ControlRecorder, most_samples
from .trajectory import Corners, Floats, Sampled, Trajectory


class RecordedStretch(Protocol):
    """The corners that an engine has made since it last gave any, up to tick ``last``."""

    last: int
    lows: list[int]  # each coordinate's lowest state in this stretch
    highs: list[int]

    def texts(self) -> Iterable[tuple[int, bytes]]:
        """By coordinate, "tick,state,rate in hex;" for each corner that an agent made."""

    def rows(self) -> Floats:
        """Five rows, in ticks: the corners' times, coordinates, states, rates and jumps."""

    def states_at(self, ticks: list[int]) -> Floats:
        """The states in ticks, with a row for each of the given times."""


class CornerRecorder:
    """Hashes corners and keeps what the user asked for. ``controls`` records control changes."""

    def __init__(self, setup: Setup, controls: ControlRecorder) -> None:
        self._setup, self._controls, record = setup, controls, setup.scenario.record
        self._per_second = setup.topology.scale.per_second
        # A hash per coordinate that an agent drove, so that the stretches' ends do not matter.
        self._hashes: dict[int, Any] = {}
        self._lows, self._highs = setup.x0, setup.x0
        self._batches: list[Floats] | None = [] if record is True else None
        self._interval = None if isinstance(record, bool) else exact(record) * self._per_second
        self._samples: list[Floats] = []

    def add(self, stretch: RecordedStretch) -> None:
        self.hash(stretch)
        self.keep(stretch)

    def hash(self, stretch: RecordedStretch) -> None:
        """The half of ``add`` that ``fingerprint`` needs."""
        for coordinate, text in stretch.texts():
            if coordinate not in self._hashes:
                self._hashes[coordinate] = hashlib.sha256(f"{coordinate}:".encode())
            self._hashes[coordinate].update(text)

    def keep(self, stretch: RecordedStretch) -> None:
        """The half of ``add`` that ``trajectory`` and ``overshoot`` need."""
        self._lows = list(map(min, self._lows, stretch.lows))
        self._highs = list(map(max, self._highs, stretch.highs))
        if self._batches is not None:
            self._batches.append(stretch.rows())
        if self._interval:
            while stretch.last > most_samples(len(self._lows)) * self._interval:
                self._samples, self._interval = self._samples[::2], 2 * self._interval
            due = range(len(self._samples), math.floor(stretch.last / self._interval) + 1)
            states = stretch.states_at([math.floor(k * self._interval) for k in due])
            self._samples.extend(states / float(self._per_second))

    @property
    def fingerprint(self) -> str:
        """The run's hash. Agents that only follow the protocol give the protocol's hash."""
        if not self._hashes:
            return self._controls.fingerprint
        own = "".join(self._hashes[index].hexdigest() for index in sorted(self._hashes))
        return hashlib.sha256((self._controls.fingerprint + own).encode()).hexdigest()[:32]

    def overshoot(self, faulty: frozenset[int]) -> int:
        """How far the nodes, faulty ones aside, have gone outside their starting range."""
        starts, all_lows, all_highs = (
            axes_of(values, self._setup.dims, faulty)
            for values in (self._setup.x0, self._lows, self._highs)
        )
        return max(
            max(min(start) - min(lows), max(highs) - max(start))
            for start, lows, highs in zip(starts, all_lows, all_highs, strict=True)
        )

    def trajectory(self, end: int, final: list[int]) -> Trajectory | None:
        last, states = end / self._per_second, np.array([x / self._per_second for x in final])
        if self._interval:
            count = math.ceil(end / self._interval)
            times = np.arange(count) * float(self._interval / self._per_second)
            return Sampled(np.append(times, last), np.array([*self._samples[:count], states]))
        if self._batches is None:
            return None
        self._batches[:] = [rows := np.concatenate(self._batches, axis=1)]
        time, owner, state, rate, jump = rows[:, np.argsort(rows[1], kind="stable")]
        if self._setup.plant:  # its corners are true values, and straight pieces join them
            spans = np.diff(time)
            np.divide(np.diff(state) - jump[1:], spans, out=rate[:-1], where=spans > 0)
            ends = np.flatnonzero(np.append(spans < 0, True))
            rate[ends] = rate[ends - 1]
        for in_ticks in (time, state, jump):
            in_ticks /= float(self._per_second)
        return Corners(time, owner.astype(np.int64), state, rate, jump, last, states)
