"""The link condition: whether a link passes messages, and if not, until when. Pure.

A link is *down* while an *obstacle* stands in its way. Jamming is one kind of obstacle. Engines,
verdicts and figures ask the condition and never an obstacle, so a new kind needs no edit to them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Protocol

from .delivery import Delivery
from .intervals import Intervals, Spans, union
from .past import Past, Ways
from .ticks import NEVER

ABSENT_LINKS = "absent links"


class Obstacle(Protocol):
    """One reason for which one link may be down."""

    on_change: Callable[[], None] | None  # it calls this if an earlier ``status`` may be outdated

    def status(self, tick: int) -> tuple[bool, int]:
        """Whether it covers ``tick``, and the first tick at which that may differ."""

    def is_dead(self, now: int) -> bool:
        """Whether it has come to stay by now."""

    def latest_end(self, now: int, limit: int) -> int:
        """The latest tick up to ``limit`` at which it is known to go away; else 0."""

    def since(self, first: int, last: int) -> Intervals:
        """Its intervals that may cover ticks ``first`` to ``last``, each to its known end."""


class Obstacles(Protocol):
    """One kind of obstacle, on every link."""

    def __len__(self) -> int: ...

    def __getitem__(self, link: int, /) -> Obstacle: ...

    def between(self, first: int, last: int) -> Spans:
        """Its outages that may cover ticks ``first`` to ``last``. ``first`` never goes back."""

    def deaths(self, last: int) -> list[tuple[int, int]]:
        """(tick, link) for each link on which it had come to stay by tick ``last``, in order."""

    def history(self, last: int) -> Sequence[Intervals]:
        """For each link, its intervals in a run that ended at tick ``last``."""


class Jamming(Obstacles, Protocol):
    """The jammer's obstacles. A jam in one direction is in no ``status``, as no node senses it."""

    def one_way(self, last: int) -> Mapping[int, Ways]:
        """``history`` by direction, for the links that had a one-way jam."""


class AbsenceKind(Obstacles, Protocol):
    """A kind of obstacle that is no jamming. Nodes know of it, so they need not attempt."""

    def present(self, node: int, now: int) -> Sequence[int]:
        """A node's links that it does not cover now, in order."""


class LinkCondition:
    """One link's condition. ``status(tick)`` says if it is down, and when that may change."""

    __slots__ = ("_obstacles", "status")

    def __init__(self, obstacles: Sequence[Obstacle]) -> None:
        """The first obstacle is the jamming, and all others are absences."""
        self._obstacles = obstacles
        # Every attempt may ask for this, so a lone obstacle answers for itself.
        self.status = obstacles[0].status if len(obstacles) == 1 else self._joint_status

    def _joint_status(self, tick: int) -> tuple[bool, int]:
        down_until = tick
        up_until = NEVER
        for obstacle in self._obstacles:
            covers, until = obstacle.status(tick)
            if covers:
                down_until = max(down_until, until)
            else:
                up_until = min(up_until, until)
        return (True, down_until) if down_until > tick else (False, up_until)

    def watch(self, on_change: Callable[[], None]) -> None:
        """Have ``on_change`` called whenever an earlier ``status`` may be outdated."""
        for obstacle in self._obstacles:
            obstacle.on_change = on_change

    def is_dead(self, now: int) -> bool:
        """Whether the link is down for good by now."""
        return any(obstacle.is_dead(now) for obstacle in self._obstacles)

    def was_absent(self, first: int, last: int) -> bool:
        """Whether the link was absent at any tick from ``first`` to ``last``."""
        return any(absence.since(first, last).meets(first, last) for absence in self._obstacles[1:])

    def latest_end(self, now: int, limit: int) -> int:
        """The latest tick up to ``limit`` at which the link is known to come back; else 0."""
        return max(obstacle.latest_end(now, limit) for obstacle in self._obstacles)

    def since(self, first: int, last: int) -> Intervals:
        """When the link was down from ``first`` to ``last``, each time to its known end."""
        return union([obstacle.since(first, last) for obstacle in self._obstacles])


class Conditions:
    """Every link's condition, by the link's index.

    A large network on the fast engine asks only ``between``, ``deaths`` and ``past``, which make no
    object per link.
    """

    def __init__(
        self, jamming: Jamming, absences: Sequence[AbsenceKind], delivery: Delivery
    ) -> None:
        self._delivery = delivery
        self.has_absences = bool(absences)
        self._jamming = jamming
        self._absences = absences
        self._kinds: list[Obstacles] = [jamming, *absences]

    @property
    def features(self) -> list[str]:
        """All but plain jamming that the links of this run have met, as features."""
        absent = [ABSENT_LINKS] if self.has_absences else []
        return absent + self._delivery.features

    @cached_property
    def _each(self) -> list[LinkCondition]:
        return [LinkCondition([kind[link] for kind in self._kinds]) for link in range(len(self))]

    def __len__(self) -> int:
        return len(self._jamming)

    def __getitem__(self, link: int) -> LinkCondition:
        return self._each[link]

    def __iter__(self) -> Iterator[LinkCondition]:
        return iter(self._each)

    def between(self, first: int, last: int) -> Spans:
        """The outages that may cover ticks ``first`` to ``last``. ``first`` must never go back."""
        return Spans.joined([kind.between(first, last) for kind in self._kinds])

    def absences_between(self, first: int, last: int) -> Spans | None:
        """Those of ``between`` in which a link is absent; None in a run without absences."""
        if not self._absences:
            return None
        return Spans.joined([kind.between(first, last) for kind in self._absences])

    def deaths(self, last: int) -> list[tuple[int, int]]:
        """(tick, link) for each link that was down for good by tick ``last``, in order."""
        earliest: dict[int, int] = {}
        for tick, link in sorted(death for kind in self._kinds for death in kind.deaths(last)):
            earliest.setdefault(link, tick)
        return [(tick, link) for link, tick in earliest.items()]

    def present(self, node: int, now: int) -> Sequence[int]:
        """A node's links that are present now, in order. Ask only if ``has_absences``."""
        first, *others = self._absences
        links = first.present(node, now)
        for kind in others:
            links = [link for link in links if not kind[link].status(now)[0]]
        return links

    def absent(self, now: int) -> set[int]:
        """The links that are absent now."""
        links = range(len(self))
        return {link for kind in self._absences for link in links if kind[link].status(now)[0]}

    def past(self, last: int) -> Past:
        """What happened to the links in a run that ended at tick ``last``."""
        by_link = zip(*(kind.history(last) for kind in self._absences), strict=True)
        return Past(
            jamming=self._jamming.history(last),
            absences=list(map(union, by_link)),
            one_way=self._jamming.one_way(last),
            tampering=self._delivery.history(last),
            tampered=self._delivery.tampered,
        )
