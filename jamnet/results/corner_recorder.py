"""Records a run whose states do more than follow ternary controls on one axis."""

import hashlib
import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from agents.state import Corner
from channel.ticks import exact

from ..scenarios.setup import Setup
from .control_recorder import ControlRecorder, most_samples
from .trajectory import Corners, Floats, Sampled, Trajectory


class CornerRecorder:
    """Takes each coordinate's bends in batches. ``controls`` has hashed the control changes."""

    def __init__(self, setup: Setup, controls: ControlRecorder) -> None:
        self._setup, self._controls, record = setup, controls, setup.scenario.record
        self._per_second = setup.topology.scale.per_second
        # One per coordinate that an agent drove, so that where a batch ends makes no difference.
        self._hashes: dict[int, Any] = {}
        self.last_change = 0
        self._batches: list[Floats] | None = [] if record is True else None
        self._interval = None if isinstance(record, bool) else exact(record) * self._per_second
        self._samples: list[Floats] = []

    def add(self, lines: Sequence[list[Corner]], fresh: Sequence[list[Corner]], now: int) -> None:
        """``lines`` are the ``fresh`` bends, each after the one that was in force before."""
        for index, corners in enumerate(fresh):
            if driven := [f"{b.tick},{b.anchor},{b.own.hex()};" for b in corners if b.driven]:
                if index not in self._hashes:
                    self._hashes[index] = hashlib.sha256(f"{index}:".encode())
                self._hashes[index].update("".join(driven).encode())
        self.last_change = max(line[-1].tick for line in lines)
        if self._batches is not None and any(fresh):
            terms = chain.from_iterable(chain.from_iterable(fresh))
            rows = np.fromiter(terms, np.float64).reshape(-1, len(Corner._fields))
            owners = np.repeat(np.arange(len(fresh)), list(map(len, fresh)))
            time, state, jump = (rows[:, i] / float(self._per_second) for i in (0, 1, 4))
            self._batches.append(np.stack([time, owners, state, rows[:, 2] + rows[:, 3], jump]))
        if self._interval:
            self._sample(lines, now)

    def _sample(self, lines: Sequence[list[Corner]], now: int) -> None:
        assert self._interval
        while now > most_samples(len(lines)) * self._interval:
            self._samples, self._interval = self._samples[::2], 2 * self._interval
        due = range(len(self._samples), math.floor(now / self._interval) + 1)
        ticks = [math.floor(k * self._interval) for k in due]
        columns = []
        for line in lines if ticks else ():
            corners = [corner.tick for corner in line]
            columns.append([line[bisect_right(corners, tick) - 1].state(tick) for tick in ticks])
        self._samples.extend(np.array(columns, dtype=np.float64).T / float(self._per_second))

    @property
    def fingerprint(self) -> str:
        """Agents that only follow the protocol have its fingerprint."""
        if not self._hashes:
            return self._controls.fingerprint
        own = "".join(self._hashes[index].hexdigest() for index in sorted(self._hashes))
        return hashlib.sha256((self._controls.fingerprint + own).encode()).hexdigest()[:32]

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
        return Corners(time, owner.astype(np.int64), state, rate, jump, last, states)
