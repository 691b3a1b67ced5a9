"""Decides when a run ends, and how far the nodes may go before it looks again."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from channel.errors import PluginError
from channel.ticks import FAR

from ...results.engine_output import EngineOutput, Stop
from ..monitor import Monitor
from .network import Network
from .rest import Rest, kind_of_rest
from .stall import StallRule

_STRIDE = 20_000  # attempts between two looks

# Is given the stop, a function that makes the outcome, and whether the time is up. Returns whether
# it woke a task.
Finish = Callable[[Stop, Callable[[], EngineOutput], bool], bool]


class Referee(ABC):
    """Calls ``finish`` at the first tick from ``earliest`` on at which the run is over."""

    def __init__(self, network: Network, monitor: Monitor, finish: Finish) -> None:
        self._network, self._monitor, self._finish = network, monitor, finish
        self._earliest = self._limit = FAR
        network.timeline.overseer = self

    @abstractmethod
    def begin(self, earliest: int, until: int | None, whole: bool = True) -> None:
        """Without ``until``, the stall rule applies. With it, agents run the ``whole`` time."""

    def reach(self, now: int) -> int:
        return now

    def is_sure(self) -> bool:
        """A link's death can end the run only while no control is on."""
        return bool(self._network.journal.active)

    def review(self, now: int) -> bool:
        network, monitor = self._network, self._monitor
        if not network.jammer.supervisor.on:
            return False
        network.recording.keep_up(now)
        if monitor.curious:
            monitor.tell(network.topology, now, network.states(), network.faulty)
        return self._judge(now)

    @abstractmethod
    def _judge(self, now: int) -> bool:
        """Call ``_end`` if the run is over."""

    def _end(
        self, stop: Stop, cause: str = "", agreed: int | None = None, final: bool = True
    ) -> bool:
        return self._finish(stop, lambda: self._network.output(stop, cause, agreed), final)

    def _connected(self, now: int) -> Stop:
        network = self._network
        return kind_of_rest(network.topology, network.jammer.tracks, now, network.faulty)

    def _set_limit(self, tick: int) -> None:
        self._limit = tick
        if tick < FAR:
            self._network.timeline.visit(tick)


class ProtocolReferee(Referee):
    """A protocol's run is over when the nodes are at rest."""

    def __init__(self, network: Network, monitor: Monitor, finish: Finish) -> None:
        super().__init__(network, monitor, finish)
        self._rest = Rest(network)
        self._shortest = min(network.topology.retry)
        self._stride = self._shortest * max(1, _STRIDE // len(network.topology.retry))
        self._stall: StallRule | None = None

    def begin(self, earliest: int, until: int | None, whole: bool = True) -> None:
        network = self._network
        self._earliest, self._stall = earliest, None
        if until is None:
            now = network.timeline.now
            self._stall = StallRule(network.setup, network.jammer, now, network.states())
            until = self._stall.due
        self._set_limit(until)

    def reach(self, now: int) -> int:
        journal, last = self._network.journal, min(now + self._stride, max(now, self._limit))
        if now < self._earliest:
            return min(last, self._earliest)
        if journal.active:
            return min(last, journal.busy_until)
        if self._network.wiring.both_ends or self._rest.is_reached():
            return now
        # A control has to come on before the network can rest, and it stays on for Δ* or more.
        return min(last, now + self._shortest - 1)

    def _judge(self, now: int) -> bool:
        network = self._network
        try:
            at_rest = now >= self._earliest and self._rest.is_reached()
        except PluginError as fault:
            network.jammer.supervisor.fail(fault)
            return True
        if at_rest and self._end(self._connected(now), final=False):
            return True
        if self._monitor.interrupted:
            return self._end("interrupted")
        if now >= self._limit:
            if (stall := self._stall) is None:
                return self._end("time-limit")
            stall.outages.faulty = network.faulty
            stall.longest_wait = getattr(network.wiring.rule, "longest_wait", 0)
            if stall.stalled(now, network.states(), bool(network.journal.active)):
                return self._end("time-limit", stall.cause)
            self._set_limit(stall.due)
        return False
