"""``Limits``: what an attacker may do, and how a schedule is cut to fit. Times are in ticks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from channel.intervals import Intervals
from channel.ticks import NEVER
from jammer.budget import Buckets, Budget
from jammer.schedule import Row
from jammer.track import Track

from ...scenarios.setup import Setup

EVERY = -1  # in place of a link's index: all links together


class Jam(NamedTuple):
    """One jam of one link, or of ``EVERY`` link."""

    link: int
    start: int
    end: int


Schedule: TypeAlias = tuple[Jam, ...]  # sorted, and within the limits


def jams_of(jamming: Iterable[Intervals]) -> Schedule:
    """The jams in a run's jamming, which has an entry per link."""
    return tuple(Jam(link, *jam) for link, each in enumerate(jamming) for jam in each.jams())


class Limits:
    """The scenario's budgets and ``at_once``, with the search's ``links`` and ``together``."""

    def __init__(self, setup: Setup, links: int | None, together: bool) -> None:
        self.topology, self.together = setup.topology, together
        self.horizon = setup.until or 0
        self.links: Sequence[int] = [EVERY] if together else range(len(setup.budgets))
        self.in_all = min(links or NEVER, len(self.links))  # the most links that may be used
        self.at_once = min(setup.scenario.at_once or NEVER, self.in_all)
        self._budgets = [[budget] if budget else [] for budget in setup.budgets]
        self._shared = [budget for budget in dict.fromkeys(setup.budgets) if budget]

    def budgets(self, link: int) -> list[Budget]:
        """Those that a jam of this link must keep to."""
        return self._shared if link == EVERY else self._budgets[link]

    def longest(self, link: int) -> int:
        """How long one jam can last."""
        caps = [self.horizon]
        for budget in self.budgets(link):
            buckets = Buckets(budget, self.topology.scale.per_second)
            buckets.begin(0, 0)
            caps.append(buckets.cap)
        return min(caps)

    def most_jams(self, link: int, span: int) -> int:
        """How many jams can begin in so many ticks, if they are Δ* or more apart."""
        seconds = self.topology.scale.seconds(span)
        allowed = [int(budget.eta + seconds / budget.tau_f) for budget in self.budgets(link)]
        return min([1 + span // self.topology.retry[link], *allowed])

    def fit(self, jams: Iterable[Jam]) -> Schedule:
        """The part of these jams that no limit clips. Where links compete, the first listed win."""
        wanted = [jam._replace(link=EVERY) for jam in jams] if self.together else list(jams)
        usable = set(list(dict.fromkeys(jam.link for jam in wanted))[: self.in_all])
        wanted = [jam for jam in wanted if jam.link in usable]
        if len(usable) > self.at_once:
            wanted = _at_most(self.at_once, wanted)
        by_link = defaultdict(list)
        for link, start, end in wanted:
            by_link[link].append((start, end))
        return tuple(
            Jam(link, *jam)
            for link in sorted(by_link)
            for jam in self._granted(link, by_link[link])
        )

    def on_each_link(self, schedule: Schedule) -> Schedule:
        """The schedule as a run's jamming has it, without ``EVERY``."""
        if not self.together:
            return schedule
        links = range(len(self.topology.pairs))
        return tuple(jam._replace(link=link) for link in links for jam in schedule)

    def rows(self, schedule: Schedule) -> list[Row]:
        """The schedule as a scenario takes it."""
        text, links = self.topology.scale.text, [*self.topology.links, (None, None)]
        return [Row(*links[k], text(start), text(end), "the attack") for k, start, end in schedule]

    def _granted(self, link: int, jams: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Less jamming never breaks a budget, so several budgets can clip one after the other."""
        jams = list(Intervals(jams).jams())
        for budget in self.budgets(link):
            track = Track(Buckets(budget, self.topology.scale.per_second))
            track.plan(jams)
            track.admit(NEVER)
            jams = list(track.intervals.jams())
        return jams


def _at_most(most: int, jams: list[Jam]) -> list[Jam]:
    """Pieces of the jams, such that no tick has more than ``most`` links jammed."""
    changes = defaultdict(list)  # by tick: the jams that begin or end, by their place in the list
    for place, jam in enumerate(jams):
        changes[jam.start].append(place)
        changes[max(jam.end, jam.start + 1)].append(place)  # a pulse takes up its tick
    running: set[int] = set()
    pieces = []
    for start, end in pairwise(sorted(changes)):
        running.symmetric_difference_update(changes[start])
        winners: set[int] = set()
        for jam in (jams[place] for place in sorted(running)):
            if jam.link in winners or len(winners) < most:
                winners.add(jam.link)
                pieces.append(Jam(jam.link, start, min(end, jam.end)))
    return pieces
