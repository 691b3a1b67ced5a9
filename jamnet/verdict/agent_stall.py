"""The stall rule for agents. It ends a run without ``until`` that is getting nowhere.

Agents' states may swing, so it takes the peak of Σ (xⁱ − mean)², without faulty nodes, in each span
of time. A span lasts one window (``agent_window``), or an eighth of the run if that is longer.
Progress is a peak lower than all since the highest. The run ends when there was no progress for
three windows, and for its last third. It goes on while the peaks grow faster than any power of the
time, as the run will then soon end as diverged, and while the sum falls steadily enough that the
nodes will agree within an affordable number of attempts.
"""

import itertools
import math

from channel.ticks import exact
from channel.vectors import axes_of
from jammer.budget import inverse

from .causes import Cause, Reason
from .criterion import Run
from .outages import MOST_ATTEMPTS, Outages
from .protocol_stall import least_window, protocol_window

_PROGRESS = 0.99  # a peak must fall below this share of the lowest one
_REPRIEVES = 3  # how often to wait on for nodes that agree, but not yet for long enough
_ATTEMPTS = 3200  # per link and second, as in the paper's example. It sets what a wait may cost.


def agent_window(run: Run) -> int:
    """The rule's window in ticks. It depends on Δ* only if some agent follows the protocol.

    Any window is longer than the longest jam that a budget allows, if it allows a pause.
    """
    setup = run.setup
    if run.follows_protocol():
        return protocol_window(setup)
    budgets = {budget for budget in setup.budgets if budget and budget.tau_d > 1}
    longest = max((exact(b.kappa) / (1 - inverse(b.tau_d)) for b in budgets), default=0)
    return max(least_window(setup), setup.topology.scale.ticks(longest))


class AgentStallRule:
    """Decides when to give up on agents. Call ``reason_to_give_up`` at each tick ``due``."""

    def __init__(self, run: Run, window: int) -> None:
        self._run = run
        self._window = window
        self._began = self._progress = run.now  # the latter is the tick of the latest progress
        topology = run.setup.topology
        own_pace = topology.scale.per_second // _ATTEMPTS
        self._outages = Outages(
            run, window, min(topology.retry) if run.follows_protocol() else own_pace
        )
        self._peak = self._sum(run.states() if run.now else run.setup.x0)  # in the present span
        self._highest = self._lowest = self._peak  # the highest peak, and the lowest since
        self._base = self._peak  # the peak, as last measured
        self._growth = 0.0  # its log's rise by then
        self._reprieves = _REPRIEVES
        self._waits_until = 0
        self._sums = [(run.now, self._peak)]  # (tick, sum) at the ends of the last three spans
        self.due = run.now + window

    def look(self, states: list[int]) -> None:
        self._peak = max(self._peak, self._sum(states))

    def reason_to_give_up(self, converges_at: int | None) -> Reason | None:
        """Why to end the run, or None. ``converges_at`` is a tick if the nodes agree now."""
        run = self._run
        now = self._run.now
        level = self._sum(self._run.states())
        peak = max(self._peak, level)
        self._peak = level
        self._sums = [*self._sums[-2:], (now, level)]
        window = max(
            self._window, agent_window(run), min(2 * run.longest_wait(), self._outages.longest_wait)
        )
        self.due = now + max(window, (now - self._began) // 8)
        if peak > self._highest:
            self._highest = self._lowest = peak
        elif peak < _PROGRESS * self._lowest:
            self._lowest = peak
            self._progress = now
            self._base = peak
            self._growth = 0.0
            self._reprieves = _REPRIEVES
        if now < max(self._waits_until, self._progress + max(3 * window, (now - self._began) // 3)):
            return None
        if converges_at is not None and self._reprieves:
            self._reprieves -= 1
            self.due = self._waits_until = max(converges_at, now + 1)
        elif isinstance(release := self._outages.release(self._progress, frozen=True), int):
            self._waits_until = release + 3 * window
        elif self._grows_fast(peak):
            self._waits_until = 2 * now - self._progress
        elif (left := self._time_to_agree()) == math.inf:
            return release
        elif left * self._attempts_per_tick() > MOST_ATTEMPTS:
            return Cause.CREEPING, {"estimate": (now + left) / run.setup.topology.scale.per_second}
        return None

    def _grows_fast(self, peak: float) -> bool:
        """True if the disagreement grows faster than any power of the time.

        It is asked whenever the time has doubled. The log of a power gains the same each time.
        """
        growth = math.log(peak / self._base) if peak and self._base else float(peak > 0)
        faster = growth > max(0.01, 0.75 * self._growth)
        self._growth = self._growth + growth
        self._base = peak
        return faster

    def _time_to_agree(self) -> float:
        """The ticks until the nodes agree at the present pace; ``inf`` if the fall is unsteady."""
        level = self._sums[-1][1]
        if len(self._sums) < 3 or not 0 < level < self._lowest:
            return math.inf
        earlier, later = (
            math.log(high / low) / (end - start) if high > low * (1 + 1e-9) > 0 else 0.0
            for (start, high), (end, low) in itertools.pairwise(self._sums)
        )
        if not 0 < earlier < 4 * later:
            return math.inf
        return max(1.0, math.log(2 * level / self._run.setup.topology.eps**2)) / later

    def _attempts_per_tick(self) -> float:
        """The run's cost per tick, in attempts. Jamming counts as ten a second on each link."""
        run = self._run
        topology = self._run.setup.topology
        jamming = 10 * len(topology.pairs) / topology.scale.per_second
        return sum(run.tallies().attempts) / run.now + jamming

    def _sum(self, states: list[int]) -> float:
        level = 0.0
        for axis in axes_of(states, self._run.setup.dims, self._run.faulty):
            mean = sum(axis) // len(axis)
            level += float(sum([(x - mean) ** 2 for x in axis]))
        return level
