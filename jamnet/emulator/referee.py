"""Decides when a run ends, and how far the nodes may go before it looks again."""

from collections.abc import Callable, Sequence

from channel.ticks import FAR
from channel.topology import Topology
from jammer.track import Track

from ..results.outcome import Stop
from .network import Network
from .stall import StallRule
from .watch import Watch

_BATCH = 20_000  # attempts between two looks, and control changes between two records


def kind_of_rest(topology: Topology, tracks: Sequence[Track], now: int) -> Stop:
    alive = [link for link, track in enumerate(tracks) if not track.is_dead(now)]
    return "converged" if topology.connects(alive) else "partitioned"


class Referee:
    """Calls ``finish`` at the first tick from ``earliest`` on at which the run is over."""

    def __init__(self, network: Network, watch: Watch, finish: Callable[[Stop], bool]) -> None:
        self._network, self._watch, self._finish = network, watch, finish
        self._shortest = min(network.topology.retry)
        self._stride = self._shortest * max(1, _BATCH // len(network.topology.retry))
        self._stall: StallRule | None = None
        self._earliest = self._limit = FAR
        network.timeline.overseer = self

    def begin(self, earliest: int, until: int | None) -> None:
        """Without ``until``, the stall rule applies."""
        network = self._network
        self._earliest, self._stall = earliest, None
        if until is None:
            now = network.timeline.now
            self._stall = StallRule(network.setup, network.jammer, now, network.states())
            until = self._stall.due
        self._set_limit(until)

    def _set_limit(self, tick: int) -> None:
        self._limit = tick
        if tick < FAR:
            self._network.timeline.visit(tick)

    def reach(self, now: int) -> int:
        network, last = self._network, min(now + self._stride, max(now, self._limit))
        if now < self._earliest:
            return min(last, self._earliest)
        if network.journal.active:
            return min(last, network.journal.busy_until)
        # A control has to come on before the network can rest, and it stays on for Δ* or more.
        return now if network.is_at_rest() else min(last, now + self._shortest - 1)

    def review(self, now: int) -> bool:
        network, watch = self._network, self._watch
        if len(network.journal.changes) > _BATCH:
            network.record()
        if watch.curious:
            watch.tell(network.topology, now, network.states())
        if now >= self._earliest and network.is_at_rest():
            if self._finish(kind_of_rest(network.topology, network.jammer.tracks, now)):
                return True
        if watch.interrupted:
            return self._finish("interrupted")
        if now >= self._limit:
            if self._stall is None or self._stall.stalled(
                now, network.states(), bool(network.journal.active)
            ):
                return self._finish("time-limit")
            self._set_limit(self._stall.due)
        return False
