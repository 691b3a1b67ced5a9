"""``RestCheck``: tells whether nodes that follow a protocol have come to rest."""

from collections.abc import Iterator

from agents.custom import CustomRule
from agents.rules import End
from channel.condition import Conditions

from ...scenarios.setup import Setup
from .wiring import Wiring


class RestCheck:
    """A test for rest. It remembers which links have wide gaps, so that each check is cheap."""

    def __init__(self, setup: Setup, wiring: Wiring, conditions: Conditions) -> None:
        self._setup = setup
        self._topology = setup.topology
        self._dims = setup.dims
        self._wiring = wiring
        self._coordinates = wiring.coordinates
        self._conditions = conditions
        self._custom = wiring.rule if isinstance(wiring.rule, CustomRule) else None
        self._faulty: frozenset[int] = frozenset()
        self._wide: set[int] = set()  # links between normal nodes with a gap of eps or more
        self._last_alive = -1  # the link in ``_wide`` that was last found alive; checked first
        self._would_start: set[int] | None = None  # links on which a user's protocol would move

    def is_reached(self, now: int, faulty: frozenset[int], jammed: bool) -> bool:
        """Whether no live link will start a control again. Call this only while none is on."""
        conditions = self._conditions
        wide = self._wide
        self._faulty = faulty
        if self._wiring.journal.moved:
            self._update_wide_links()
        if self._last_alive in wide and not conditions[self._last_alive].is_dead(now):
            return False
        for self._last_alive in wide:
            if not conditions[self._last_alive].is_dead(now):
                return False
        if self._wiring.lockstep and not self._custom:
            return True
        eps = self._topology.eps
        if any(abs(gap) >= eps for gap, _ in self._in_flight(now)):
            return False
        can_fail = jammed or bool(self._setup.loss or faulty)
        return not self._custom or not self._would_move(self._custom, now, can_fail)

    def _update_wide_links(self) -> None:
        """Update ``_wide`` for the links of the nodes that have moved since the last check."""
        topology = self._topology
        moved = self._wiring.journal.moved
        for link in {link for node in moved for link in topology.links_at[node]}:
            is_wide = self._is_normal(link) and max(map(abs, self._gaps(link))) >= topology.eps
            (self._wide.add if is_wide else self._wide.discard)(link)
        moved.clear()
        self._would_start = None

    def _is_normal(self, link: int) -> bool:
        return self._faulty.isdisjoint(self._topology.pairs[link])

    def _gaps(self, link: int) -> list[int]:
        (a, b) = self._topology.pairs[link]
        at = self._coordinates
        dims = self._dims
        return [at[b * dims + i].anchor - at[a * dims + i].anchor for i in range(dims)]

    def _in_flight(self, now: int) -> Iterator[tuple[int, int]]:
        """The gaps that the messages on their way will show, each with its link."""
        dims = self._dims
        faulty = self._faulty
        for index, link in enumerate(self._wiring.links):
            for side, state in link.in_flight():
                node = self._topology.pairs[index][side]
                if node not in faulty and not self._conditions[index].is_dead(now):
                    for axis, value in enumerate(state if dims > 1 else [state]):
                        yield value - self._coordinates[node * dims + axis].anchor, index

    def _would_move(self, rule: CustomRule, now: int, can_fail: bool) -> bool:
        """Whether a user's protocol would start a control, as it may below eps or after a miss."""
        topology = self._topology

        def end(link: int) -> End:
            return End(topology.eps, topology.degrees[link], 0)

        if self._would_start is None:
            self._would_start = set()
        if any(not self._conditions[link].is_dead(now) for link in self._would_start):
            return True
        questions: list[tuple[int | None, int]] = list(self._in_flight(now))
        in_flight = len(questions)  # only these first questions are about messages in flight
        for link in range(len(topology.pairs)):
            if self._is_normal(link) and not self._conditions[link].is_dead(now):
                questions += [(sign * gap, link) for gap in self._gaps(link) for sign in (1, -1)]
            questions += [(None, link)] * can_fail
        found = rule.would_move((gap, end(link)) for gap, link in questions)
        if found is None:
            return False
        if found >= in_flight:
            self._would_start.add(questions[found][1])
        return True
