"""The stall rule, which ends a run without ``until`` that is getting nowhere. Both engines use it.

Progress is a fall in Σ (xⁱ − mean)², looked at once per window. In the paper's model every control
that is on lowers that sum, and a link with α + β < 1 gets through within Φ. The window is longer
than Φ, so a proved run is never cut short while one of those links has work to do.

Outside that model the states may wander for ever, and reach a new low now and then by chance. So a
second window without progress ends such a run, unless the sum has halved since the first.

Before it gives up, it asks ``outages`` whether jamming that is known to end is to blame.
"""

import math
from fractions import Fraction

from channel.vectors import axes_of
from jammer.task import Jammer

from ...guarantees.assessment import declared_terms
from ...guarantees.formulas import scatter
from ...scenarios.setup import Setup
from .outages import LONGEST_WAIT, Outages

WINDOW_RETRIES = 2000  # per window, at least
_ROUND_TRIPS = 20


def first_window(setup: Setup) -> int:
    topology = setup.topology
    slowest, round_trip = max(topology.retry), 2 * (max(setup.latency) + max(setup.jitter))
    window = max(topology.scale.per_second, WINDOW_RETRIES * slowest, _ROUND_TRIPS * round_trip)
    terms = declared_terms(setup, bool(setup.strategies) or any(setup.budgets))
    if bounded := [t.phi for t in terms if t and t.phi < math.inf]:
        return max(window, topology.scale.ticks(max(bounded)) + 2 * slowest)
    return window


class StallRule:
    def __init__(self, setup: Setup, jammer: Jammer, now: int, states: list[int]) -> None:
        topology, self._dims, self._tracks = setup.topology, setup.dims, jammer.tracks
        self._window = first_window(setup)
        self._margin = 0 if setup.is_the_papers else topology.eps**2 // (8 * max(topology.degree))
        self.outages = Outages(setup, jammer, self._window)
        self._states, self._best, self._since = states, self._level(states), now
        self._warned_at: Fraction | None = None  # the lowest sum, when a window first failed
        self._extended = False
        self.longest_wait = 0  # that a user's protocol has asked for
        self.due = now + self._window
        self.cause = ""  # what to tell the user, once it has given up

    def stalled(self, now: int, states: list[int], moving: bool) -> bool:
        """To be asked at the tick ``due``, which then moves on. ``moving``: a control is on."""
        frozen, self._states = states == self._states and not moving, states
        self.due = now + self._window
        if (level := self._level(states)) < self._best - self._margin:
            self._best, self._extended, self._since = level, False, now
            if self._warned_at is not None and 2 * level < self._warned_at:
                self._warned_at = None
            return False
        worth_waiting = now if frozen else now + 2 * self._window
        if not self._extended and (planned := self._planned(now, states)) > worth_waiting:
            self._extended, self.due = True, planned + self._window
            return False
        if not frozen and self._warned_at is None:
            self._warned_at = self._best
            return False
        if now < self._since + self.outages.affordable(3 * self.longest_wait):
            return False
        if (release := self.outages.release(now, self._since, states, frozen)) is None:
            self.cause = self.outages.cause
            return True
        self.due, self._warned_at = release + self._window, None
        return False

    def _level(self, states: list[int]) -> Fraction:
        return sum(map(scatter, axes_of(states, self._dims, self.outages.faulty)), Fraction(0))

    def _planned(self, now: int, states: list[int]) -> int:
        """When the last jam ends that is known to be coming on a link with work to do."""
        limit = now + LONGEST_WAIT * self._window
        ends = (self._tracks[link].latest_end(now, limit) for link in self.outages.wide(states))
        return max(ends, default=0)
