"""``Logbook``: the signals that agents log, and the times at which they transmit."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from channel.errors import InputError

INPUT = "input"  # the signal that every run has


class Logbook:
    """Keeps the changes of each signal, at most one per ``interval`` ticks.

    An interval of 1 keeps all, and None keeps nothing.
    """

    def __init__(self, interval: int | None, per_second: int) -> None:
        self._interval, self._per_second = interval, per_second
        self.shapes: dict[str, tuple[int, ...]] = {}
        # By name and node: the times in seconds, and the values one after the other.
        self.signals: dict[str, dict[int, tuple[array[float], array[float]]]] = {}
        self.transmissions: dict[int, array[float]] = defaultdict(lambda: array("d"))
        self._slots: dict[int, int] = {}  # by node: the interval of its latest transmission

    def log(self, tick: int, node: int, name: str, value: Any) -> None:
        """Check what an agent gave, and keep it."""
        if name == INPUT:
            raise InputError("the signal 'input' is always there; log yours under another name")
        given = np.asarray(value)
        if given.dtype.kind not in "biuf" or not given.size:
            raise InputError(f"the signal {name!r} must be a number or an array, not {value!r:.80}")
        if given.shape != (shape := self.shapes.setdefault(name, given.shape)):
            raise InputError(f"the signal {name!r} had the shape {shape}, and now {given.shape}")
        self.keep(tick, node, name, given.ravel().tolist())

    def keep(self, tick: int, node: int, name: str, values: Sequence[float]) -> None:
        if self._interval is None:
            return
        by_node = self.signals.setdefault(name, {})
        if node not in by_node:
            by_node[node] = array("d"), array("d")
        (times, kept), new = by_node[node], array("d", values)
        # Round up to a multiple of the interval, so that the signal is exact at those times.
        time = -(-tick // self._interval) * self._interval / self._per_second
        if times and times[-1] == time:
            del times[-1], kept[-len(new) :]
        if kept[-len(new) :] != new:
            times.append(time)
            kept.extend(new)

    def note_transmission(self, tick: int, node: int) -> None:
        if self._interval and self._slots.get(node) != (slot := tick // self._interval):
            self._slots[node] = slot
            self.transmissions[node].append(tick / self._per_second)
