"""The walks that find a fault with no slope, such as a retry that gives up.

They destroy an attempt. If that makes new attempts appear, they destroy one of those too, and so
on, whatever the objective says. ``pick_off`` does so in order, and ``explore`` at random.
"""

from itertools import zip_longest
from typing import NamedTuple

from .attempts import Attempt, Attempts
from .limits import Jam, Schedule
from .trial import Trial
from .walk import Walk

_DRAWS = 100  # choices that may give nothing new to try, before ``explore`` gives up
_DEEPEST = 20  # tries in one pursuit


class _Lead(NamedTuple):
    """A try to go on from."""

    schedule: Schedule
    attempts: Attempts
    new: list[Attempt]  # those that appeared in it and got through, the earliest first


def pick_off(walk: Walk, clear: Trial, each: int | None) -> list[Trial]:
    """Pursue the attempts of the run without jamming, or only ``each`` of every rhythm."""
    root = _Lead((), walk.attempts_of(clear), [])
    rhythms = root.attempts.by_rhythm()
    for group in rhythms:
        walk.rng.shuffle(group)
    for turn in zip_longest(*(group[:each] for group in rhythms)):
        for attempt in filter(None, turn):
            for side in walk.limits.sides:
                if walk.is_over:
                    return _best_of(walk)
                _pursue(walk, root, attempt, side)
    return _best_of(walk) if each else explore(walk, clear)


def explore(walk: Walk, clear: Trial) -> list[Trial]:
    """Add jams of any length, on any of a node's links, to a try that showed new attempts."""
    attempts = walk.attempts_of(clear)
    standing_out = [attempt for group in attempts.by_rhythm() for attempt in group]
    leads = [_Lead((), attempts, standing_out)]
    misses = 0
    while not walk.is_over and misses < _DRAWS:
        lead = walk.rng.choice([leads[0], leads[0], leads[-1], walk.rng.choice(leads)])
        attempt = _any_attempt(walk, lead)
        before = walk.count
        following = attempt and _follow(walk, lead, attempt, _any_jams(walk, lead, attempt))
        if following:
            leads.append(following)
        misses = 0 if walk.count > before else misses + 1
    return _best_of(walk)


def _best_of(walk: Walk) -> list[Trial]:
    return [walk.best] if walk.best else []


def _pursue(walk: Walk, lead: _Lead, attempt: Attempt, side: int) -> None:
    """Destroy this attempt, and then the first that appears, for as long as some do."""
    for _ in range(_DEEPEST):
        pulse = lead.attempts.over(attempt.link, attempt.number, attempt.number, side)
        following = _follow(walk, lead, attempt, [pulse])
        if following is None or walk.is_over:
            return
        lead = following
        on_this_link = (new for new in lead.new if new.link == attempt.link)
        attempt = next(on_this_link, lead.new[0])


def _follow(walk: Walk, lead: _Lead, attempt: Attempt, jams: list[Jam]) -> _Lead | None:
    """Try the lead with these jams too. None if that cannot be done, or nothing new appears."""
    schedule = _destroying(walk, lead, attempt, jams)
    if schedule is None or not walk.is_new(schedule):
        return None
    trial = walk.vary(schedule, lead.attempts)
    attempts = walk.attempts_of(trial)
    hit = {(jam.link, number) for jam in trial.schedule for number in attempts.hit(jam)}
    new = [appeared for appeared in attempts.new_since(lead.attempts) if appeared not in hit]
    return _Lead(trial.schedule, attempts, new) if new else None


def _destroying(walk: Walk, lead: _Lead, attempt: Attempt, jams: list[Jam]) -> Schedule | None:
    """The lead's jams with these. If no jam is left for the attempt, the one before gets longer."""
    link, number = attempt
    kept = lead.attempts.cheapest(lead.schedule)
    earlier = [jam for jam in kept if jam.link == link and jam.first < jams[0].first]
    stretched = [jam.between(jam.first, jams[0].last) for jam in earlier[-1:]]
    for more in (jams, jams + stretched):
        schedule = walk.limits.fit([*kept, *more])
        if any(number in lead.attempts.hit(jam) for jam in schedule if jam.link == link):
            return schedule
    return None


def _any_attempt(walk: Walk, lead: _Lead) -> Attempt | None:
    """Mostly one of the first new attempts; else one beside it, which may be its cause."""
    if not lead.new:
        return None
    rng = walk.rng
    link, number = lead.new[int(len(lead.new) * rng.random() ** 3)]
    number += rng.choice([0, 0, 0, 0, -1, 1])
    return Attempt(link, min(max(0, number), len(lead.attempts.ticks[link]) - 1))


def _any_jams(walk: Walk, lead: _Lead, attempt: Attempt) -> list[Jam]:
    """A jam from this attempt on, and its copies on some more of the sender's links."""
    rng = walk.rng
    limits = walk.limits
    link, number = attempt
    pulse = lead.attempts.over(link, number, number, rng.choice(limits.sides))
    longest = limits.longest(link)
    jam = pulse.between(
        pulse.first, pulse.first + rng.choice([0, rng.randint(0, longest), longest])
    )

    def busy_links(star: list[int]) -> int:
        return sum(bool(lead.attempts.hit(pulse._replace(link=other))) for other in star)

    stars = [[other for other in star if other != link] for star in limits.stars(link)]
    rng.shuffle(stars)
    star = max(stars, key=busy_links)  # if one end sends to all its neighbours now, that one's
    others = rng.sample(star, rng.randint(0, len(star)))
    return [jam, *(lead.attempts.copied(jam, other) for other in others)]
