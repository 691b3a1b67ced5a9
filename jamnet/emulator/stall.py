"""The stall rule, which ends a run without ``until`` that is getting nowhere. Both engines use it.

Progress is a fall in Σ (xⁱ − mean)², looked at once per window. In the paper's model every control
that is on lowers that sum, and a link with α + β < 1 gets through within Φ. The window is longer
than Φ, so a proved run is never cut short while one of those links has work to do.

Outside that model the states may wander for ever, and reach a new low now and then by chance. So a
second window without progress ends such a run, unless the sum has halved since the first.
"""

import math
from fractions import Fraction

from jammer.task import Jammer

from ..guarantees.formulas import scatter
from ..guarantees.verdict import declared_terms
from ..scenarios.setup import Setup

_RETRIES = 2000  # per window, at least
_ROUND_TRIPS = 20
_LONGEST_JAM = 30  # windows


class StallRule:
    def __init__(self, setup: Setup, jammer: Jammer, now: int, states: list[int]) -> None:
        self._topology = topology = setup.topology
        self._tracks = jammer.tracks
        self.cause = ""  # why it gave up
        slowest, per_second = max(topology.retry), topology.scale.per_second
        round_trip = 2 * (max(setup.latency) + max(setup.jitter))
        self._window = max(per_second, _RETRIES * slowest, _ROUND_TRIPS * round_trip)
        terms = declared_terms(setup, bool(setup.strategies) or any(setup.budgets))
        bounded = {link: t.phi for link, t in enumerate(terms) if t and t.phi < math.inf}
        if bounded:
            longest = topology.scale.ticks(max(bounded.values()))
            self._window = max(self._window, longest + 2 * slowest)
        self._margin = 0 if setup.is_the_papers else topology.eps**2 // (8 * max(topology.degree))
        self._states, self._best = states, scatter(states)
        self._warned_at: Fraction | None = None  # the lowest sum, when a window first failed
        self._extended = False
        self.due = now + self._window

    def stalled(self, now: int, states: list[int], moving: bool) -> bool:
        """To be asked at the tick ``due``, which then moves on."""
        frozen, self._states = states == self._states, states
        self.due = now + self._window
        if (level := scatter(states)) < self._best - self._margin:
            self._best, self._extended = level, False
            if self._warned_at is not None and 2 * level < self._warned_at:
                self._warned_at = None
            return False
        worth_waiting = now if frozen else now + 2 * self._window
        if not self._extended and (release := self._release(now, states)) > worth_waiting:
            self._extended, self.due = True, release + self._window
            return False
        if frozen or self._warned_at is not None:
            return True
        self._warned_at = self._best
        return False

    def _release(self, now: int, states: list[int]) -> int:
        """When the last jam ends that is known to be coming on a link with work to do."""
        topology, limit = self._topology, now + _LONGEST_JAM * self._window
        ends = [
            track.latest_end(now, limit)
            for track, (a, b) in zip(self._tracks, topology.pairs, strict=True)
            if abs(states[a] - states[b]) >= topology.eps
        ]
        return max(ends, default=0)
