"""The stall rule for protocols. It ends a run without ``until`` that is getting nowhere.

Progress is a fall in Σ (xⁱ − mean)², checked at an interval called the window. In the paper's model
every control that is on lowers that sum. Jamming can block a share α of a link's attempts, and
random loss a share β. If α + β < 1, the link's blackouts last at most Φ. The window is longer than
Φ, so a proved run is never cut short while one of those links has a gap to close.

Outside that model the states may wander for ever, and reach a new low now and then by chance. So a
second window without progress ends such a run, unless the sum has halved since the first.
"""

import math
from fractions import Fraction

from channel.vectors import axes_of

from ..guarantees.assessment import declared_terms
from ..guarantees.formulas import scatter
from ..scenarios.setup import Setup
from .causes import Reason
from .criterion import Run, wide_links
from .outages import LONGEST_WAIT, Outages

WINDOW_RETRIES = 2000  # a window lasts at least this many Δ*, the wait after a failed attempt
_ROUND_TRIPS = 20  # and at least this many round trips of a message


def least_window(setup: Setup) -> int:
    """The shortest window in ticks: a second, or longer if messages are slow."""
    round_trip = 2 * (max(setup.latency) + max(setup.jitter))
    return max(setup.topology.scale.per_second, _ROUND_TRIPS * round_trip)


def protocol_window(setup: Setup) -> int:
    """The window in ticks: enough for many retries, and for any blackout that a budget allows."""
    slowest = max(setup.topology.retry)
    window = max(least_window(setup), WINDOW_RETRIES * slowest)
    terms = declared_terms(setup, bool(setup.strategies) or any(setup.budgets))
    bounded = [t.phi for t in terms if t and t.phi < math.inf]
    if bounded:
        return max(window, setup.topology.scale.ticks(max(bounded)) + 2 * slowest)
    return window


class ProtocolStallRule:
    """Decides when to give up on a protocol. Call ``reason_to_give_up`` at each tick ``due``."""

    def __init__(self, run: Run) -> None:
        setup = run.setup
        topology = run.setup.topology
        self._run = run
        self._window = protocol_window(setup)
        # Outside the paper's model, progress is a fall of more than ε² / (8 × the highest degree).
        # In the model, a control gains that much: over ε / (4 × degree) s, its gap stays ≥ ε / 2.
        self._margin = 0 if setup.is_the_papers else topology.eps**2 // (8 * max(topology.degree))
        self._outages = Outages(run, self._window, min(topology.retry))
        self._states = run.states()
        self._lowest = self._sum()
        self._progress = run.now  # the tick of the lowest sum
        self._sum_at_first_stall: Fraction | None = None  # set by a window without progress
        self._waited_for_jams = False
        self.due = run.now + self._window

    def reason_to_give_up(self) -> Reason | None:
        """Why to end the run now, or None to go on until the new ``due``."""
        run = self._run
        now = self._run.now
        window = self._window
        before = self._states
        self._states = run.states()
        frozen = self._states == before and not run.moving()
        self.due = now + window
        level = self._sum()
        if level < self._lowest - self._margin:
            self._lowest = level
            self._progress = now
            self._waited_for_jams = False
            if self._sum_at_first_stall is not None and 2 * level < self._sum_at_first_stall:
                self._sum_at_first_stall = None
            return None
        worth_waiting = now if frozen else now + 2 * window
        if not self._waited_for_jams and (planned := self._end_of_known_jams()) > worth_waiting:
            self._waited_for_jams = True
            self.due = planned + window
            return None
        if not frozen and self._sum_at_first_stall is None:
            self._sum_at_first_stall = self._lowest
            return None
        # A user's protocol may just be slow, so allow it three of its longest waits.
        if now < self._progress + min(3 * run.longest_wait(), self._outages.longest_wait):
            return None
        release = self._outages.release(self._progress, frozen)
        if not isinstance(release, int):
            return release  # a reason to give up; an int is the tick at which some jamming ends
        self.due = release + window
        self._sum_at_first_stall = None
        return None

    def _sum(self) -> Fraction:
        axes = axes_of(self._states, self._run.setup.dims, self._run.faulty)
        return sum(map(scatter, axes), Fraction(0))

    def _end_of_known_jams(self) -> int:
        """When the last outage that is known of ends, on the links with a gap of ε or more."""
        run = self._run
        limit = self._run.now + LONGEST_WAIT * self._window
        ends = (run.conditions[link].latest_end(run.now, limit) for link in wide_links(run))
        return max(ends, default=0)
