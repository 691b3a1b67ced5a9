"""``shrink``: the walk that drops the jams which do not matter, and shortens the rest."""

import math

from .aiming import Plan
from .limits import Jam, Schedule
from .objective import Harm
from .trial import Trial
from .walk import Walk


def shrink(walk: Walk, start: Trial, least: Harm) -> list[Trial]:
    """Returns the simplest trial found that does at least this harm."""
    shrinker = _Shrinker(walk, start, least)
    before = None
    while shrinker.trial.schedule != before:
        before = shrinker.trial.schedule
        shrinker.drop()
        shrinker.shorten()
        if not walk.objective.is_final(least):  # one pass is all that an objective's tries allow
            break
    shrinker.round_off()
    return [shrinker.trial]


class _Shrinker:
    def __init__(self, walk: Walk, start: Trial, least: Harm) -> None:
        self._walk = walk
        self._least = least
        self._limits = walk.limits
        self.trial = start
        self._attempts = walk.attempts_of(start)
        self._take(self._attempts.cheapest(start.schedule))

    def drop(self) -> None:
        """Drop runs of jams, ever shorter ones."""
        size = len(self.trial.schedule)
        while size > 1:
            size = math.ceil(min(size, len(self.trial.schedule)) / 3)
            place = 0
            while place < len(self.trial.schedule) and self._has_tries:
                jams = self.trial.schedule
                if not self._take([*jams[:place], *jams[place + size :]]):
                    place += size

    def shorten(self) -> None:
        for place in range(len(self.trial.schedule)):
            for at_the_end in (True, False):
                self._trim(place, at_the_end)

    def round_off(self) -> None:
        """Widen the jams to round times, or at least their ends, so that each is one plain row."""
        grid = 10 ** max(0, len(str(self.trial.end)) - 4)
        jams = self.trial.schedule
        ends = [_round_end(jam, grid) if jam.length else jam for jam in jams]
        both = [
            _round_end(jam, grid)._replace(first=jam.first // grid * grid)
            if jam.first % grid
            else jam
            for jam in ends
        ]
        for wider in dict.fromkeys([tuple(both), tuple(ends)]):
            schedule = self._limits.fit(wider)
            if _covers(schedule, jams) and schedule != jams and self._walk.left > 0:
                trial = self._walk.make(Plan(schedule))
                if trial.harm >= self._least:
                    self.trial = trial
                    return

    @property
    def _has_tries(self) -> bool:
        return self._walk.left > 1  # the last is for ``round_off``

    def _trim(self, place: int, at_the_end: bool) -> None:
        """Spare ever more attempts at one end of a jam, and after a failure ever fewer."""
        count = 1
        factor = 2.0
        while count and place < len(self.trial.schedule) and self._has_tries:
            jams = self.trial.schedule
            hit = self._attempts.hit(jams[place])
            count = min(count, len(hit) - 1)
            if count < 1:
                return
            count = max(count, len(hit) // 100)
            kept = hit[:-count] if at_the_end else hit[count:]
            shorter = self._attempts.over(jams[place].link, kept[0], kept[-1], jams[place].side)
            is_shorter = shorter.length < jams[place].length
            if not (is_shorter and self._take([*jams[:place], shorter, *jams[place + 1 :]])):
                factor = 0.5
            count = int(count * factor)
            if count < len(hit) // 100:
                return

    def _take(self, jams: list[Jam]) -> bool:
        """Try these jams, and keep them if the harm stays."""
        schedule = self._limits.fit(jams)
        if schedule == self.trial.schedule or not self._has_tries:
            return False
        if not self._walk.is_new(schedule):
            return False
        trial = self._walk.vary(schedule, self._attempts)
        if trial.harm < self._least or len(trial.schedule) > len(self.trial.schedule):
            return False
        self.trial = trial
        self._attempts = self._walk.attempts_of(trial)
        return True


def _round_end(jam: Jam, grid: int) -> Jam:
    """A row leaves out the tick at which it ends, so the last is that before a round one."""
    return jam.between(jam.first, (jam.last // grid + 1) * grid - 1)


def _covers(wider: Schedule, jams: Schedule) -> bool:
    if len(wider) != len(jams):
        return False
    pairs = zip(wider, jams, strict=True)
    return all(new.first <= old.first and old.last <= new.last for new, old in pairs)
