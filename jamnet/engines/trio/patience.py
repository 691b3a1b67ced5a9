"""The stall rule for agents, whose states may swing, creep or grow without bound.

It looks at the peak of Σ (xⁱ − mean)² over the normal nodes, in spans that grow with the run.
Progress is a peak that is lower than all since the highest. The run ends when there was none for
three windows, and for its last third. It goes on while the peaks grow faster than any power of the
time, as they will then pass the size limit soon, and while the sum falls steadily enough that the
nodes will agree within an affordable number of attempts.
"""

import itertools
import math

from channel.vectors import axes_of

from ...results.ending import CREEPING
from .network import Network
from .outages import MOST_ATTEMPTS, Outages
from .stall import first_window

_PROGRESS = 0.99
_SAMPLES = 50  # per window, at most
_REPRIEVES = 3  # for nodes that agree, but not for long enough yet


class Patience:
    def __init__(self, network: Network) -> None:
        self._network, self._window = network, first_window(network.setup)
        self._began = self._since = now = network.timeline.now  # ``_since``: the latest progress
        self._outages = Outages(network.setup, network.jammer, self._window)
        self._sampled, self._peak = now, self._level()
        self._highest = self._best = self._base = self._peak  # ``_base``: when growth was measured
        self._growth, self._reprieves, self._waits_until = 0.0, _REPRIEVES, 0
        self._looks = [(now, self._peak)]  # the last three, each with its sum
        self.due, self.cause = now + self._window, ""

    def sample(self, now: int) -> None:
        """The sum is convex between two instants, so its peaks are at instants."""
        if _SAMPLES * (now - self._sampled) >= self._window:
            self._sampled, self._peak = now, max(self._peak, self._level())

    def is_over(self, now: int, ripe: int | None) -> bool:
        """To be asked at ``due``. If the nodes agree now, they will have converged at ``ripe``."""
        network, level = self._network, self._level()
        peak, self._peak = max(self._peak, level), level
        self._looks = [*self._looks[-2:], (now, level)]
        sleep = network.jammer.supervisor.alarms.longest_sleep
        window = max(self._window, self._outages.affordable(2 * sleep))
        self.due = now + max(window, (now - self._began) // 8)
        if peak > self._highest:
            self._highest = self._best = peak
        elif peak < _PROGRESS * self._best:
            self._best, self._since, self._base, self._growth = peak, now, peak, 0.0
            self._reprieves = _REPRIEVES
        if now < max(self._waits_until, self._since + max(3 * window, (now - self._began) // 3)):
            return False
        self._outages.faulty = network.faulty
        if ripe is not None and self._reprieves:
            self._reprieves -= 1
            self.due = self._waits_until = max(ripe, now + 1)
        elif (
            release := self._outages.release(now, self._since, network.states(), True)
        ) is not None:
            self._waits_until = release + 3 * window
        elif self._grows(peak):
            self._waits_until = 2 * now - self._since
        elif (left := self._time_to_agree()) * self._effort(now) > MOST_ATTEMPTS:
            about = f"t = {(now + left) / network.topology.scale.per_second:.2g} s"
            creeping = f"{CREEPING} At that pace they agree near {about}; a later --until waits."
            self.cause = creeping if left < math.inf else self._outages.cause
            return True
        return False

    def _grows(self, peak: float) -> bool:
        """Over twice the time, the logarithm of a power gains no more than it did before."""
        growth = math.log(peak / self._base) if peak and self._base else float(peak > 0)
        faster = growth > max(0.01, 0.75 * self._growth)
        self._growth, self._base = self._growth + growth, peak
        return faster

    def _time_to_agree(self) -> float:
        """In ticks, if the sum goes on falling as it has; ``inf`` unless it falls steadily."""
        level = self._looks[-1][1]
        if len(self._looks) < 3 or not 0 < level < self._best:
            return math.inf
        earlier, later = (
            math.log(high / low) / (end - start) if high > low * (1 + 1e-9) > 0 else 0.0
            for (start, high), (end, low) in itertools.pairwise(self._looks)
        )
        if not 0 < earlier < 4 * later:
            return math.inf
        return max(1.0, math.log(2 * level / self._network.topology.eps**2)) / later

    def _effort(self, now: int) -> float:
        """Attempts per tick. Jamming costs about as much as ten a second on each link."""
        network, links = self._network, self._network.wiring.links
        jamming = 10 * len(links) / network.topology.scale.per_second
        return sum(link.tally.attempts for link in links) / now + jamming

    def _level(self) -> float:
        network, level = self._network, 0.0
        for axis in axes_of(network.states(), network.dims, network.faulty):
            mean = sum(axis) // len(axis)
            level += float(sum([(x - mean) ** 2 for x in axis]))
        return level
