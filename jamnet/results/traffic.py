"""Counts the messages sent so far, at a bounded number of times."""

from collections.abc import Callable

import numpy as np

from ..scenarios.setup import Setup
from .trajectory import Floats

_SPANS = 500  # of the run so far; among too many counts, each keeps its first and its last


def needs_meter(setup: Setup, traced: bool = False) -> bool:
    """In the ideal model the messages follow from the controls, unless states are ``traced``."""
    record = setup.scenario.record
    derived = record is True and setup.in_lockstep and isinstance(setup.protocol, str)
    return record is not False and (traced or not derived)


class Meter:
    """The messages sent over time. ``sent`` gives the present count, which may be costly."""

    def __init__(self, setup: Setup, sent: Callable[[], int], growth: int, least: int = 1) -> None:
        """The next count is ``due`` when the time has grown by 1 / ``growth``, and ``least``."""
        self._sent, self._growth, self._least = sent, growth, least
        self._per_second = setup.topology.scale.per_second
        self._stride = len(setup.topology.pairs) // 4  # instants that make a count cheap
        self._counts = [(0, 0)]  # the tick, and the count
        self.due = self._skipped = 0

    def count(self, now: int) -> None:
        self._counts.append((now, self._sent()))
        self.due, self._skipped = now + max(self._least, now // self._growth), 0
        if len(counts := self._counts) > 4 * _SPANS:
            spans = [-1, *(_SPANS * tick // (now + 1) for tick, _ in counts), _SPANS]
            self._counts = [c for i, c in enumerate(counts) if spans[i] != spans[i + 2]]

    def pass_instant(self, now: int) -> None:
        """For an engine that tells of every instant, so that nothing is sent between them."""
        if now < self.due and self._skipped < self._stride:
            self._skipped += 1
            return
        if not self._skipped:
            self._counts.append((now, self._counts[-1][1]))
        self.count(now)

    def series(self, end: int) -> Floats:
        """Rows of a time and a count. A time comes twice if the count before it is known too."""
        counts = [*self._counts, (end, self._sent())]
        return np.array([(tick / self._per_second, sent) for tick, sent in counts])
