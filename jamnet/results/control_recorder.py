"""Takes a run's control changes in batches: hashes them all, and keeps what the user asked for."""

import hashlib
import json
from typing import Protocol

import numpy as np

from channel.ticks import exact

from ..scenarios.setup import Setup
from .trajectory import Codes, Exact, Floats, Sampled, Ticks, Trajectory, rate_changes, seconds

_MOST_SAMPLES = 50_000_000  # values kept in all. Beyond this, the sampling interval doubles.
_MOST_TIMES = 1_000_000


def most_samples(values: int) -> int:
    return max(4, min(_MOST_TIMES, _MOST_SAMPLES // values))


class Recorder(Protocol):
    """What has recorded a run: the ``ControlRecorder``, or the ``CornerRecorder``."""

    @property
    def fingerprint(self) -> str: ...

    def trajectory(self, end: int, final: list[int]) -> Trajectory | None: ...


class ControlRecorder:
    """Records the changes of controls. For a protocol on one axis, they give every state."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        topology, record = setup.topology, setup.scenario.record
        if setup.has_agents or setup.dims > 1:  # the controls alone do not give their states
            record = False
        start = [topology.scale.digits, topology.eps, topology.names, setup.x0]
        self._hash = hashlib.sha256(json.dumps(start).encode())
        self._hash.update(topology.ends.astype("<i8").tobytes())
        self.last_change = 0
        self._batches: list[tuple[Ticks, Codes]] | None = [] if record is True else None
        self._sampler = None if isinstance(record, bool) else _Sampler(setup, float(exact(record)))

    def add(self, ticks: Ticks, codes: Codes) -> None:
        """Take changes, in order of tick and link, after all earlier ones. It keeps the arrays."""
        if not len(ticks):
            return
        low = ticks & ((1 << 62) - 1)
        self._hash.update(np.stack([low.astype("<i8"), codes.astype("<i8")], axis=1).tobytes())
        self.last_change = int(ticks[-1])
        if self._batches is not None:
            self._batches.append((ticks, codes))
        if self._sampler:
            self._sampler.add(seconds(ticks, self._setup.topology), codes)

    @property
    def fingerprint(self) -> str:
        return self._hash.hexdigest()[:32]

    def trajectory(self, end: int, final: list[int]) -> Trajectory | None:
        topology = self._setup.topology
        if self._sampler:
            states = np.array([x / topology.scale.per_second for x in final])
            return self._sampler.finish(topology.scale.seconds(end), states)
        if self._batches is None:
            return None
        none = np.zeros(0, np.int64)
        ticks, codes = (np.concatenate(p) for p in zip((none, none), *self._batches, strict=True))
        self._batches[:] = [(ticks, codes)]
        return Exact(topology, self._setup.x0, end, ticks, codes)


class _Sampler:
    """Turns control changes into states at even intervals."""

    def __init__(self, setup: Setup, interval: float) -> None:
        self._topology, self._interval = setup.topology, interval
        self._states = np.array([x / setup.topology.scale.per_second for x in setup.x0])
        self._rates, self._now = np.zeros(len(setup.x0)), 0.0
        self._samples = [self._states]
        self._most = most_samples(len(setup.x0))

    def add(self, times: Floats, codes: Codes) -> None:
        self._make_room(times[-1])
        done = 0
        while (due := len(self._samples) * self._interval) <= times[-1]:
            before = int(np.searchsorted(times, due))
            self._move(due, times[done:before], codes[done:before])
            self._samples.append(self._states)
            done = before
        self._move(times[-1], times[done:], codes[done:])

    def finish(self, end: float, final: Floats) -> Sampled:
        self._make_room(end)
        samples = [s for k, s in enumerate(self._samples) if k * self._interval < end]
        while (due := len(samples) * self._interval) < end:
            samples.append(self._states + self._rates * (due - self._now))
        times = np.append(np.arange(len(samples)) * self._interval, end)
        return Sampled(times, np.array([*samples, final]))

    def _make_room(self, time: float) -> None:
        while time > self._most * self._interval:
            self._samples, self._interval = self._samples[::2], 2 * self._interval

    def _move(self, time: float, times: Floats, codes: Codes) -> None:
        self._states = self._states + self._rates * (time - self._now)
        self._now = time
        if len(codes):
            nodes, steps = rate_changes(codes, self._topology)
            np.add.at(self._states, nodes, steps * (time - times)[:, None])
            np.add.at(self._rates, nodes, steps)
