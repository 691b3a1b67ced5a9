"""Tells whether nodes that follow a protocol have come to rest."""

from collections.abc import Iterator, Sequence

from networkx.utils import UnionFind

from agents.custom import CustomRule
from agents.rules import End
from channel.topology import Topology
from jammer.track import Track

from ...results.engine_output import Stop
from .network import Network


def kind_of_rest(
    topology: Topology, tracks: Sequence[Track], now: int, faulty: frozenset[int] = frozenset()
) -> Stop:
    """Whether the links that are alive connect the normal nodes."""
    alive = [link for link, track in enumerate(tracks) if not track.is_dead(now)]
    if not faulty:
        return "converged" if topology.connects(alive) else "partitioned"
    parts = UnionFind(node for node in range(len(topology.nodes)) if node not in faulty)
    for link in alive:
        if faulty.isdisjoint(ends := topology.pairs[link]):
            parts.union(*ends)
    return "converged" if len(list(parts.to_sets())) == 1 else "partitioned"


class Rest:
    def __init__(self, network: Network) -> None:
        self._network, self._topology, self._dims = network, network.topology, network.dims
        self._coordinates, self._tracks = network.wiring.coordinates, network.jammer.tracks
        self._custom = rule if isinstance(rule := network.wiring.rule, CustomRule) else None
        self._wide: set[int] = set()  # links between normal nodes with a gap of eps or more
        self._witness = -1  # the one of them that was last found alive
        self._restless: set[int] | None = None  # links on which a user's protocol would move

    def is_reached(self) -> bool:
        """Whether no control is on, and none will come on over a link that is alive."""
        network = self._network
        if network.journal.active:
            return False
        now, tracks, wide = network.timeline.now, self._tracks, self._wide
        if network.journal.moved:
            self._look_again()
        if self._witness in wide and not tracks[self._witness].is_dead(now):
            return False
        for self._witness in wide:
            if not tracks[self._witness].is_dead(now):
                return False
        if network.wiring.lockstep and not self._custom:
            return True
        eps = self._topology.eps
        if any(abs(gap) >= eps for gap, _ in self._in_flight(now)):
            return False
        return not self._custom or not self._would_move(self._custom, now)

    def _look_again(self) -> None:
        topology, moved = self._topology, self._network.journal.moved
        for link in {link for node in moved for link in topology.links_at[node]}:
            is_wide = self._is_normal(link) and max(map(abs, self._gaps(link))) >= topology.eps
            (self._wide.add if is_wide else self._wide.discard)(link)
        moved.clear()
        self._restless = None

    def _is_normal(self, link: int) -> bool:
        return self._network.faulty.isdisjoint(self._topology.pairs[link])

    def _gaps(self, link: int) -> list[int]:
        (a, b), at, dims = self._topology.pairs[link], self._coordinates, self._dims
        return [at[b * dims + i].anchor - at[a * dims + i].anchor for i in range(dims)]

    def _in_flight(self, now: int) -> Iterator[tuple[int, int]]:
        """The gaps that the messages on their way will show, each with its link."""
        dims, faulty = self._dims, self._network.faulty
        for index, link in enumerate(self._network.wiring.links):
            for side, state in link.in_flight():
                node = self._topology.pairs[index][side]
                if node not in faulty and not self._tracks[index].is_dead(now):
                    for axis, value in enumerate(state if dims > 1 else [state]):
                        yield value - self._coordinates[node * dims + axis].anchor, index

    def _would_move(self, rule: CustomRule, now: int) -> bool:
        """A user's protocol may act on a gap below eps, or after a failure. Only it can say."""
        network, topology = self._network, self._topology

        def end(link: int) -> End:
            return End(topology.eps, topology.degrees[link], 0)

        if self._restless is None:
            self._restless = set()
        if any(not self._tracks[link].is_dead(now) for link in self._restless):
            return True
        can_fail = network.jammed or bool(network.setup.loss or network.faulty)
        asked: list[tuple[int | None, int]] = list(self._in_flight(now))
        flying = len(asked)
        for link in range(len(topology.pairs)):
            if self._is_normal(link) and not self._tracks[link].is_dead(now):
                asked += [(sign * gap, link) for gap in self._gaps(link) for sign in (1, -1)]
            asked += [(None, link)] * can_fail
        if (found := rule.would_move((gap, end(link)) for gap, link in asked)) is None:
            return False
        if found >= flying:
            self._restless.add(asked[found][1])
        return True
