"""Counts the messages sent so far, at a bounded number of times."""

from collections.abc import Callable

import numpy as np

from ..scenarios.setup import Setup
from .trajectory import Floats

_SPANS = 500  # to thin counts, the run is cut into this many spans; each keeps its first and last


def needs_meter(setup: Setup, traced: bool = False) -> bool:
    """Whether messages must be counted while the run goes on.

    In the ideal model their number follows from the recorded controls, unless the states are
    ``traced``: recorded by their corners.
    """
    record = setup.scenario.record
    derived = record is True and setup.in_lockstep and isinstance(setup.protocol, str)
    return record is not False and (traced or not derived)


class Meter:
    """The messages sent over time. ``sent`` gives the present count, which may be costly."""

    def __init__(
        self, setup: Setup, sent: Callable[[], int], growth: int = 200, least: int = 1
    ) -> None:
        """Counts are ``due`` 1 / ``growth`` of the time so far apart, and at least ``least``."""
        self._sent, self._growth, self._least = sent, growth, least
        self._per_second = setup.topology.scale.per_second
        self._stride = (
            len(setup.topology.pairs) // 4
        )  # instants to skip, as a count reads each link
        self._counts = [(0, 0)]  # the tick, and the count
        self.due = self._skipped = 0

    def count(self, now: int) -> None:
        self._counts.append((now, self._sent()))
        self.due, self._skipped = now + max(self._least, now // self._growth), 0
        if len(counts := self._counts) > 4 * _SPANS:
            spans = [-1, *(_SPANS * tick // (now + 1) for tick, _ in counts), _SPANS]
            self._counts = [c for i, c in enumerate(counts) if spans[i] != spans[i + 2]]

    def pass_instant(self, now: int) -> None:
        """Count, unless it is too soon. An engine that uses this must call it at every instant."""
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
