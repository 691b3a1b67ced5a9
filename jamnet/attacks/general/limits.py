"""``Limits``: what an attacker may do, and how a schedule is cut to fit. Times are in ticks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from channel.past import Past
from channel.ticks import NEVER
from channel.topology import Pair
from jammer.budget import Buckets
from jammer.schedule import Row

from ...engines.repeating import EVERY as EVERY
from ...scenarios.setup import Setup
from ..options import Options

BOTH = -1  # in place of a side: the messages of both ends are lost


class Jam(NamedTuple):
    """One jam of one link, or of ``EVERY`` link. It covers its last tick too.

    So a jam from one attempt to another destroys both, and costs only the time between them.
    """

    link: int
    first: int
    last: int
    side: int = BOTH  # whose messages are lost: 0 for the link's source, 1 for its target

    @property
    def length(self) -> int:
        return self.last - self.first

    def between(self, first: int, last: int) -> "Jam":
        return Jam(self.link, first, last, self.side)

    def shifted(self, step: int) -> "Jam":
        return Jam(self.link, self.first + step, self.last + step, self.side)


Schedule: TypeAlias = tuple[Jam, ...]  # sorted, and within the limits


class Limits:
    """The scenario's budgets and ``at_once``, with the search's options."""

    def __init__(self, setup: Setup, options: Options) -> None:
        self.topology = setup.topology
        self.together = options.together
        self.sides = (0, 1) if options.one_way else (BOTH,)
        self.horizon = setup.until or 0
        self.links: Sequence[int] = [EVERY] if self.together else range(len(setup.budgets))
        self.in_all = min(options.links or NEVER, len(self.links))  # the most links to be used
        self.at_once = min(setup.scenario.at_once or NEVER, self.in_all)
        # These lists go by link. Their last entry is that of EVERY.
        shared = [budget for budget in dict.fromkeys(setup.budgets) if budget]
        self.budgets = [*([budget] if budget else [] for budget in setup.budgets), shared]
        self.latency = [*setup.latency, min(setup.latency)]

    def longest(self, link: int) -> int:
        """How long one jam can last."""
        caps = [self.horizon]
        for budget in self.budgets[link]:
            buckets = Buckets(budget, self.topology.scale.per_second)
            buckets.begin(0, 0)
            caps.append(buckets.cap)
        return min(caps)

    def most_jams(self, link: int, span: int) -> int:
        """How many jams can begin in so many ticks, if they are Δ* or more apart."""
        seconds = self.topology.scale.seconds(span)
        allowed = [int(budget.eta + seconds / budget.tau_f) for budget in self.budgets[link]]
        return min([1 + span // self.topology.retry[link], *allowed])

    def most_time(self, link: int, span: int) -> int:
        """How many of so many ticks can be jammed."""
        ticks = self.topology.scale.ticks
        allowed = [ticks(budget.kappa) + int(span / budget.tau_d) for budget in self.budgets[link]]
        return min([span, *allowed])

    def latest_starts(self, link: int, starts: list[int]) -> list[int]:
        """The starts, each brought forward as far as the budget needs to pay for the later ones."""
        starts = list(starts)
        for budget in self.budgets[link]:
            if budget.tau_f == math.inf or len(starts) <= budget.eta:
                continue
            refill = self.topology.scale.ticks(budget.tau_f)
            refill += isinstance(budget.tau_f, Fraction)  # which may lie between two ticks
            spare = int((budget.eta - 1) * refill)
            due = NEVER  # the latest start, were there no spare jams in the bucket
            for place in reversed(range(len(starts))):
                starts[place] = min(starts[place], due + spare)
                due = min(due, starts[place]) - refill
        return starts

    def fit(self, jams: Iterable[Jam]) -> Schedule:
        """The part of these jams that no limit clips. Where links compete, the first listed win."""
        wanted = [jam._replace(link=EVERY) for jam in jams] if self.together else list(jams)
        if self.at_once < len(self.links):
            usable = set(list(dict.fromkeys(jam.link for jam in wanted))[: self.in_all])
            wanted = [jam for jam in wanted if jam.link in usable]
            if len(usable) > self.at_once:
                wanted = _at_most(self.at_once, wanted)
        fitted: list[Jam] = []
        for link, own in sorted(by_link(wanted).items()):
            fitted += self.granted(link, self.joined(own))
        return tuple(fitted)

    def joined(self, jams: list[Jam]) -> list[Jam]:
        """One link's jams in order, within the run, and with those that touch made one.

        A link is jammed one way at a time, so a jam waits for one of the other side to end.
        """
        joined: list[Jam] = []
        free = 0  # the first tick after all the jams so far
        for jam in sorted(jams):
            first = max(jam.first, free)
            last = min(jam.last, self.horizon)
            if first > last:
                continue
            if joined and first == free and jam.side == joined[-1].side:
                first = joined.pop().first
            is_whole = first == jam.first and last == jam.last
            joined.append(jam if is_whole else jam.between(first, last))
            free = last + 1
        return joined

    def granted(self, link: int, jams: list[Jam]) -> list[Jam]:
        """What the link's budgets leave of its jams, which must be apart and in order."""
        for budget in self.budgets[link]:
            jams = _granted(Buckets(budget, self.topology.scale.per_second), jams)
        return jams

    def on_each_link(self, schedule: Schedule) -> Schedule:
        """The schedule as a run's jamming has it, without ``EVERY``."""
        if not self.together:
            return schedule
        links = range(len(self.topology.pairs))
        return tuple(jam._replace(link=link) for link in links for jam in schedule)

    def rows(self, schedule: Schedule) -> list[Row]:
        """The schedule as a scenario takes it, where a jam leaves out the tick at which it ends.

        So a jam ends a tick later, or if the budget has no such tick, a pulse follows it.
        """
        text = self.topology.scale.text
        rows = []
        for link, jams in by_link(schedule).items():
            is_one_row = link == EVERY and BOTH in self.sides
            for _, start, end, side in self._as_rows(link, jams):
                for source, target in [(None, None)] if is_one_row else self.pairs(link, side):
                    times = text(start), text(end)
                    rows.append(Row(source, target, *times, "the attack", side != BOTH))
        return rows

    def _as_rows(self, link: int, jams: list[Jam]) -> Iterator[tuple[int, int, int, int]]:
        longer = [jam.between(jam.first, jam.last + bool(jam.length)) for jam in jams]
        has_room = self.granted(link, longer) == longer
        for jam, row in zip(jams, longer, strict=True):
            yield from [row] if has_room and jam.last < self.horizon else half_open([jam])

    def stars(self, link: int) -> list[Sequence[int]]:
        """For each end of a link, all the links of that node."""
        if link == EVERY:
            return [[EVERY]]
        return [self.topology.links_at[node] for node in self.topology.pairs[link]]

    def pairs(self, link: int, side: int) -> list[Pair]:
        """The nodes of a link, or of ``EVERY`` link, with that of this side first."""
        pairs = self.topology.links if link == EVERY else [self.topology.links[link]]
        return [(b, a) if side == 1 else (a, b) for a, b in pairs]


def by_link(jams: Iterable[Jam]) -> dict[int, list[Jam]]:
    found = defaultdict(list)
    for jam in jams:
        found[jam.link].append(jam)
    return found


def half_open(jams: Iterable[Jam]) -> Iterator[tuple[int, int, int, int]]:
    """Link, start, end and side, as the jammer takes them: a pulse covers a jam's last tick."""
    for jam in jams:
        yield jam
        if jam.last > jam.first:
            yield jam.link, jam.last, jam.last, jam.side


def jams_of(past: Past) -> Schedule:
    """The jams that a run had."""
    jams: list[Jam] = []
    for link in range(len(past.jamming)):
        for side, intervals in zip((BOTH, 0, 1), past.ways(link), strict=True):
            for start in intervals.starts:
                _, after = intervals.status(start)
                jams.append(Jam(link, start, after - 1, side))
    return tuple(sorted(jams))


def _granted(buckets: Buckets, jams: list[Jam]) -> list[Jam]:
    granted = []
    latest_end = 0
    for jam in jams:
        if buckets.begin(jam.first, latest_end):
            granted.append(jam if jam.last <= buckets.cap else jam.between(jam.first, buckets.cap))
            latest_end = granted[-1].last
    return granted


def _at_most(most: int, jams: list[Jam]) -> list[Jam]:
    """Pieces of the jams, such that no tick has more than ``most`` links jammed."""
    changes = defaultdict(list)  # by tick: the jams that begin or end, by their place in the list
    for place, jam in enumerate(jams):
        changes[jam.first].append(place)
        changes[jam.last + 1].append(place)
    running: set[int] = set()
    pieces = []
    for start, end in pairwise(sorted(changes)):
        running.symmetric_difference_update(changes[start])
        winners: set[int] = set()
        for jam in (jams[place] for place in sorted(running)):
            if jam.link in winners or len(winners) < most:
                winners.add(jam.link)
                pieces.append(jam.between(start, end - 1))
    return pieces
