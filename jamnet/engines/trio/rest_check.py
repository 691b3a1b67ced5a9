"""``RestCheck``: tells whether nodes that follow a protocol have come to rest."""

from collections.abc import Iterator

from agents.custom import CustomRule
from agents.rules import End
from jammer.tracks import Tracks

from ...scenarios.setup import Setup
from .wiring import Wiring


class RestCheck:
    """Keeps track of the links that still have work to do, so that each check is cheap."""

    def __init__(self, setup: Setup, wiring: Wiring, tracks: Tracks) -> None:
        self._setup, self._topology, self._dims = setup, setup.topology, setup.dims
        self._wiring, self._coordinates, self._tracks = wiring, wiring.coordinates, tracks
        self._custom = wiring.rule if isinstance(wiring.rule, CustomRule) else None
        self._faulty: frozenset[int] = frozenset()
        self._wide: set[int] = set()  # links between normal nodes with a gap of eps or more
        self._witness = -1  # the one of them that was last found alive
        self._restless: set[int] | None = None  # links on which a user's protocol would move

    def is_reached(self, now: int, faulty: frozenset[int], jammed: bool) -> bool:
        """While no control is on: whether none will come on over a link that is alive."""
        tracks, wide, self._faulty = self._tracks, self._wide, faulty
        if self._wiring.journal.moved:
            self._look_again()
        if self._witness in wide and not tracks[self._witness].is_dead(now):
            return False
        for self._witness in wide:
            if not tracks[self._witness].is_dead(now):
                return False
        if self._wiring.lockstep and not self._custom:
            return True
        eps = self._topology.eps
        if any(abs(gap) >= eps for gap, _ in self._in_flight(now)):
            return False
        can_fail = jammed or bool(self._setup.loss or faulty)
        return not self._custom or not self._would_move(self._custom, now, can_fail)

    def _look_again(self) -> None:
        topology, moved = self._topology, self._wiring.journal.moved
        for link in {link for node in moved for link in topology.links_at[node]}:
            is_wide = self._is_normal(link) and max(map(abs, self._gaps(link))) >= topology.eps
            (self._wide.add if is_wide else self._wide.discard)(link)
        moved.clear()
        self._restless = None

    def _is_normal(self, link: int) -> bool:
        return self._faulty.isdisjoint(self._topology.pairs[link])

    def _gaps(self, link: int) -> list[int]:
        (a, b), at, dims = self._topology.pairs[link], self._coordinates, self._dims
        return [at[b * dims + i].anchor - at[a * dims + i].anchor for i in range(dims)]

    def _in_flight(self, now: int) -> Iterator[tuple[int, int]]:
        """The gaps that the messages on their way will show, each with its link."""
        dims, faulty = self._dims, self._faulty
        for index, link in enumerate(self._wiring.links):
            for side, state in link.in_flight():
                node = self._topology.pairs[index][side]
                if node not in faulty and not self._tracks[index].is_dead(now):
                    for axis, value in enumerate(state if dims > 1 else [state]):
                        yield value - self._coordinates[node * dims + axis].anchor, index

    def _would_move(self, rule: CustomRule, now: int, can_fail: bool) -> bool:
        """A user's protocol may act on a gap below eps, or after a failure. Only it can say."""
        topology = self._topology

        def end(link: int) -> End:
            return End(topology.eps, topology.degrees[link], 0)

        if self._restless is None:
            self._restless = set()
        if any(not self._tracks[link].is_dead(now) for link in self._restless):
            return True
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
