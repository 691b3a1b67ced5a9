"""``probe``: the walk that finds a fault with no slope, such as a retry that gives up.

It destroys one attempt. If that makes new attempts appear, it destroys one of those too, and so
on, whatever the objective says.
"""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from .attempts import Attempt, Attempts
from .limits import Jam, Schedule
from .moves import Moves
from .trial import Trial
from .walk import Walk

_DRAWS = 100  # choices that may give a known schedule, before a walk gives up
_DEEPEST = 40  # tries in one pursuit


class Lead(NamedTuple):
    """A try that made the nodes do something new."""

    schedule: Schedule
    attempts: Attempts
    new: list[Attempt]


def probe(walk: Walk, clear: Trial, is_brief: bool) -> list[Trial]:
    """Starts from the run without jamming. If ``is_brief``, it tries each rhythm's attempt once."""
    prober = _Prober(walk, clear)
    rhythms = prober.root.attempts.by_rhythm()
    for group in rhythms:
        walk.rng.shuffle(group)
    if is_brief:
        rhythms = [group[:1] for group in rhythms]
    in_turn = (attempt for turn in zip_longest(*rhythms) for attempt in turn if attempt)
    prober.run(in_turn, is_brief)
    return [walk.best] if walk.best else []


class _Prober:
    def __init__(self, walk: Walk, clear: Trial) -> None:
        self._walk = walk
        self._rng = walk.rng
        self._moves: Moves = walk.moves()
        self.root = Lead((), walk.attempts_of(clear), [])
        self._leads = [self.root]

    def run(self, untried: Iterator[Attempt], is_brief: bool) -> None:
        """Takes turns: a pulse on the next attempt, and any jam that follows some lead."""
        walk = self._walk
        misses = 0
        while not walk.is_over and misses < _DRAWS:
            before = walk.count
            for attempt in untried:
                self._pursue(self.root, attempt, is_plain=True)
                if walk.count > before:
                    break
            if not is_brief:
                lead = self._rng.choice([self.root, self._rng.choice(self._leads)])
                self._pursue(lead, self._any_attempt(lead), is_plain=False)
            misses = 0 if walk.count > before else misses + 1

    def _pursue(self, lead: Lead, attempt: Attempt | None, is_plain: bool) -> None:
        """Destroy this attempt, and then one of those that appear, for as long as some do."""
        walk = self._walk
        for _ in range(_DEEPEST):
            if attempt is None or walk.is_over:
                return
            schedule = self._destroying(lead, attempt, is_plain)
            if schedule is None or not walk.is_new(schedule):
                return
            trial = walk.vary(schedule, lead.attempts)
            attempts = walk.attempts_of(trial)
            new = attempts.new_since(lead.attempts)
            if not new:
                return
            lead = Lead(trial.schedule, attempts, new)
            self._leads.append(lead)
            spared = self._spared(lead, new)
            attempt = next(iter(spared), None) if is_plain else self._any_attempt(lead)

    def _destroying(self, lead: Lead, attempt: Attempt, is_plain: bool) -> Schedule | None:
        """The lead's jams, and one of this attempt; None if the limits leave no room for it."""
        limits = self._walk.limits
        link, number = attempt
        sides = [jam.side for jam in lead.schedule if jam.link == link] if is_plain else []
        side = sides[-1] if sides else self._rng.choice(limits.sides)
        jam = lead.attempts.over(link, number, number, side)
        new = [jam] if is_plain else self._widened(lead, jam)
        kept = lead.attempts.cheapest(lead.schedule)
        earlier = [old for old in kept if old.link == link and old.first < jam.first]
        stretched = [old.between(old.first, jam.last) for old in earlier[-1:]]
        for more in (new, new + stretched):  # with no jam left, a longer one may do
            schedule = limits.fit([*kept, *more])
            if any(number in lead.attempts.hit(own) for own in schedule if own.link == link):
                return schedule
        return None

    def _widened(self, lead: Lead, jam: Jam) -> list[Jam]:
        """A pulse or a longer jam, on its link alone or on more of a node's links."""
        longest = self._walk.limits.longest(jam.link)
        length = self._rng.choice([0, longest, self._rng.randint(0, longest)])
        jam = jam.between(jam.first, jam.first + length)
        self._moves.start_from((), lead.attempts)
        share = self._rng.choice([0, 0.5, 1])
        others = [link for link in self._moves.star(jam.link) if self._rng.random() < share]
        return [jam, *(self._moves.on_link(jam, link) for link in others)]

    def _any_attempt(self, lead: Lead) -> Attempt | None:
        """Mostly an early one of the new attempts, or the one before it, which may be its cause."""
        spared = self._spared(lead, lead.new)
        if spared and self._rng.random() < 0.8:
            link, number = spared[int(len(spared) * self._rng.random() ** 3)]
            return Attempt(link, max(0, number - (self._rng.random() < 0.25)))
        link = self._rng.choice(self._walk.limits.links)
        count = len(lead.attempts.ticks[link])
        if not lead.schedule or not count:
            return Attempt(link, self._rng.randrange(count)) if count else None
        after = lead.attempts.nearest(link, max(jam.last for jam in lead.schedule))
        return Attempt(link, min(count - 1, after + self._rng.randint(1, 4)))

    def _spared(self, lead: Lead, attempts: list[Attempt]) -> list[Attempt]:
        """Those that the lead's jams do not destroy."""
        hit = {(jam.link, number) for jam in lead.schedule for number in lead.attempts.hit(jam)}
        return [attempt for attempt in attempts if attempt not in hit]
