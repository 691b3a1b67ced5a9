"""``Search``: open widely, improve the best schedules, and drop the jams that do not matter."""

import math
from collections.abc import Sequence

from .limits import Limits, Schedule
from .moves import Moves
from .objective import Harm
from .openings import Openings
from .trial import Trial
from .trials import Trials, merit

_OPENING = 0.25  # the share of the tries that opens
# So many of the best schedules are improved side by side, until this share of the tries is spent.
_STAGES = ((4, 0.45), (2, 0.55), (1, 1.0))
_DRAWS = 20  # per try, to find a schedule that is new
_NEGLIGIBLE = 0.001  # the share of the harm that a simpler schedule may lose
_PRUNING = 24  # tries that may be kept for it, or more in a long search


class Search:
    """One search. After Ctrl-C, ``trials.best`` and ``strategies`` hold what it has found."""

    def __init__(
        self, trials: Trials, limits: Limits, openings: Openings, tries: int, seed: int
    ) -> None:
        self._trials, self._limits, self._openings, self._tries = trials, limits, openings, tries
        self._moves = Moves(limits, openings, seed)
        self._batch = 4 * max(1, tries // 400)  # not by the workers, which must change nothing
        self.strategies: list[tuple[str, Trial]] = []  # the built-in ones, by name

    def run(self) -> Trial:
        trials, limits, openings = self._trials, self._limits, self._openings
        links = sorted(openings.widest(0, openings.span)[: limits.in_all])
        rivals = self._built_in(links) + trials.make(openings.rules(min(12, self._tries // 30)))
        room = min(self._room(), math.ceil(_OPENING * self._tries))
        leaders = rivals + trials.make(openings.schedules(max(0, room)))
        for width, share in _STAGES:
            distinct = {trial.harm: trial for trial in sorted(leaders, key=merit)}
            leaders = self._improved(list(distinct.values())[-width:], share * self._tries)
        used = sorted({jam.link for jam in trials.best.schedule})
        if limits.in_all < len(limits.links) and used and used != links:
            rivals += self._built_in(used)
        return self._pruned(trials.best, max(rival.harm for rival in rivals))

    def _room(self) -> int:
        """The tries that are left, without those that are kept for the end."""
        tries, limits = self._tries, self._limits
        kept = min(2 * len(self._trials.best.schedule), max(_PRUNING, tries // 12), tries // 4)
        kept += len(self.strategies) if limits.in_all < len(limits.links) else 0
        return tries - self._trials.count - kept

    def _built_in(self, links: Sequence[int]) -> list[Trial]:
        strategies = self._openings.built_in(links)
        found = self._trials.make(strategies)
        self.strategies += zip((strategy.name for strategy in strategies), found, strict=True)
        return found

    def _improved(self, leaders: list[Trial], until: float) -> list[Trial]:
        """Replace each leader by its best neighbour, again and again."""
        trials = self._trials
        merged: list[list[Schedule]] = [[] for _ in leaders]
        while trials.count < until and not trials.found_a_fault:
            each = max(0, min(self._batch, self._room())) // len(leaders)
            batches = [self._neighbours(*pair, each) for pair in zip(leaders, merged, strict=True)]
            if not any(batches):
                break
            found = iter(trials.make([schedule for batch in batches for schedule in batch]))
            for i, leader in enumerate(leaders):
                children = sorted((next(found) for _ in batches[i]), key=merit, reverse=True)
                better = [child for child in children if child.harm > leader.harm]
                merged[i] = [self._moves.merged(leader, better)] if len(better) > 1 else []
                leaders[i] = max([*children[:1], leader], key=lambda trial: trial.harm)
        return leaders

    def _neighbours(self, leader: Trial, first: list[Schedule], count: int) -> list[Schedule]:
        found = list(filter(self._trials.is_new, first))[:count]
        for _ in range(_DRAWS * count):
            if len(found) == count:
                break
            schedule = self._moves.neighbour(leader)
            if self._trials.is_new(schedule) and schedule not in found:
                found.append(schedule)
        return found

    def _pruned(self, best: Trial, rival: Harm) -> Trial:
        """Drop runs of jams, ever shorter ones, while the harm stays, and is no less than rival."""
        trials, (rank, amount) = self._trials, best.harm
        clear = trials.unjammed.harm
        gain = amount - (clear.amount if clear.rank == rank else 0)
        least = Harm(rank, amount - _NEGLIGIBLE * abs(gain) if math.isfinite(gain) else amount)
        least = max(least, rival, clear)
        last = math.inf if trials.found_a_fault else self._tries - 1  # they come in pairs
        size = len(best.schedule)
        while size > 1:
            size, at = math.ceil(min(size, len(best.schedule)) / 4), 0
            while at < len(best.schedule) and trials.count < last:
                jams = best.schedule
                starts = range(at, len(jams), size)[:2]
                found = trials.make([self._limits.fit(jams[:i] + jams[i + size :]) for i in starts])
                at = starts[-1] + size
                for start, trial in zip(starts, found, strict=True):
                    if trial.harm >= least:
                        best, at = trial, start
                        break
        return best
