"""Judges a run of agents by what it shows, as no one can know that an agent is at rest."""

from agents.state import DrivenCoordinate
from channel.ticks import FAR, NEVER

from ...results.engine_output import Stop
from ...scenarios.values import MOST_SIZE
from ..monitor import Monitor
from .agreement import Agreement
from .network import Network
from .patience import Patience
from .referee import Finish, ProtocolReferee, Referee
from .stall import first_window


def referee_for(network: Network, monitor: Monitor, finish: Finish) -> Referee:
    kind = AgentReferee if network.setup.has_agents else ProtocolReferee
    return kind(network, monitor, finish)


class AgentReferee(Referee):
    """The nodes have converged if they agreed throughout the last fifth of the run."""

    def __init__(self, network: Network, monitor: Monitor, finish: Finish) -> None:
        super().__init__(network, monitor, finish)
        self._agreement = Agreement(network)
        self._patience: Patience | None = None
        self._look = self._escape = NEVER  # when they may have converged, and diverged
        self._normal = [
            axis
            for axis in network.wiring.coordinates
            if isinstance(axis, DrivenCoordinate) and axis.node not in network.faulty
        ]
        for axis in self._normal:
            axis.limit, axis.on_escape = MOST_SIZE * network.topology.eps, self._expect_escape

    def begin(self, earliest: int, until: int | None, whole: bool = True) -> None:
        network = self._network
        self._patience = Patience(network) if until is None else None
        self._set_limit(self._patience.due if self._patience else until or 0)
        self._look = NEVER
        if earliest < FAR and (until is None or until >= FAR or not whole):
            self._look_at(max(earliest, first_window(network.setup)))

    def _look_at(self, tick: int) -> None:
        self._look = tick
        self._network.timeline.visit(tick)

    def _expect_escape(self, tick: int) -> None:
        if tick < min(self._escape, FAR):
            self._escape = tick
            self._network.timeline.visit(tick)

    def _judge(self, now: int) -> bool:
        if now >= self._escape and self._has_escaped(now):
            return self._end("diverged")
        if self._monitor.interrupted:
            return self._end("interrupted")
        if patience := self._patience:
            patience.sample(now)
        if now < self._look and now < self._limit:
            return False
        self._network.recording.flush(now)
        since = self._agreement.since(now)
        ripe = -(-5 * since // 4)  # from then on, the agreement covers the last fifth
        if now >= ripe and (now >= self._look or not patience):
            if self._end(self._connected(now), agreed=since, final=False):
                return True
        if self._look <= now:
            self._look_at(max(ripe, now + now // 20 + 1) if now >= ripe else ripe)
        if now < self._limit:
            return False
        if patience and not patience.is_over(now, max(ripe, self._look) if since <= now else None):
            self._set_limit(patience.due)
            return False
        stop: Stop = "time-limit" if self._connected(now) == "converged" else "partitioned"
        agreed = since if since <= now else None
        return self._end(stop, patience.cause if patience else "", agreed)

    def _has_escaped(self, now: int) -> bool:
        normal = [axis for axis in self._normal if axis.node not in self._network.faulty]
        if any(abs(axis.state(now)) > axis.limit for axis in normal):
            return True
        self._escape = NEVER
        self._expect_escape(max(now + 1, min((axis.escape() for axis in normal), default=NEVER)))
        return False
