"""``Search``: open widely, improve the best schedules, and shrink the best of all."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from .aiming import Plan
from .annealing import anneal, lessened
from .attempts import Attempts
from .crew import Crew
from .limits import BOTH, Limits
from .objective import Harm, Objective
from .openings import Openings
from .probing import probe
from .shrinking import shrink
from .trial import Attack, Trial, merit
from .walk import Task, each_of

Q = {
    "opening": 0.15,
    "rounds": 12,
    "first": 6,
    "hot": 0.12,
    "cold": 0.02,
    "back": 1,
    "div": 0.5,
    "last": 2,
    "scale": 0.25,
    "fr": 1.0,
}

_NEGLIGIBLE = 0.001  # the share of the harm that a simpler schedule may lose
_RISE = 0.01  # the share of the harm whose gain in the last third counts as still rising
_SHRINKING = 300  # further tries that may go to shrinking a violation or a fault


class Search:
    """One search. After Ctrl-C, ``crew.best`` and ``strategies`` hold what it has found."""

    def __init__(
        self,
        crew: Crew,
        limits: Limits,
        objective: Objective,
        openings: Openings,
        tries: int,
        seed: int,
    ) -> None:
        self._crew = crew
        self._limits = limits
        self._objective = objective
        self._openings = openings
        self._tries = tries
        self._seed = seed
        self._progress: list[tuple[int, Harm]] = []  # the tries so far, and the most harm by then
        self.strategies: list[tuple[str, Trial]] = []  # the built-in ones, by name
        self.is_rising = False

    def run(self, clear: Trial) -> Trial:
        """``clear`` is the try without jamming."""
        self._clear = clear
        limits = self._limits
        survey = self._crew.ground.survey
        links = sorted(survey.widest(0, survey.span)[: limits.in_all])
        rivals = self._built_in(links) + self._rules()
        self._improve(rivals + self._open())
        self.is_rising = self._has_risen()
        used = sorted({jam.link for jam in self._best.schedule})
        if limits.in_all < len(limits.links) and used and used != links:
            rivals += self._built_in(used)
        return self._shrunk(max(trial.harm for trial in [clear, *rivals]))

    @property
    def _best(self) -> Trial:
        return self._crew.best or self._clear

    @property
    def _is_done(self) -> bool:
        return self._objective.is_final(self._best.harm)

    def _room(self) -> int:
        """The tries that are left, without those that are kept for the end."""
        tries = self._tries
        kept = min(3 * len(self._best.schedule) + 2, max(24, tries // 12), tries // 5)
        if self._objective.seeks_violation:
            kept = min(kept, tries // 20)
        if self._limits.in_all < len(self._limits.links):
            kept += len(self.strategies)
        return max(0, tries - self._crew.count - kept)

    def _built_in(self, links: Sequence[int]) -> list[Trial]:
        """They jam both ways, so they are no openings for an attack that may not."""
        strategies = self._openings.built_in(links) if BOTH in self._limits.sides else []
        found = self._each(strategies)
        self.strategies += zip((strategy.name for strategy in strategies), found, strict=False)
        return found

    def _rules(self) -> list[Trial]:
        if BOTH not in self._limits.sides:
            return []
        return self._each(self._openings.rules(min(12, self._tries // 30)))

    def _open(self) -> list[Trial]:
        ground = self._crew.ground
        found = []
        if ground.listens and not self._is_done:
            tries = min(self._room() // 8, 40 + self._tries // 20)
            found += self._walks([self._task(probe, tries, self._clear, True)])[0]
        share = max(Q["opening"] * self._tries, min(100, self._tries / 4))
        count = min(self._room(), math.ceil(share), 3000)
        ticks = ground.ticks or [range(ground.survey.span + 1)] * len(self._limits.links)
        attempts = Attempts(ticks, self._limits)
        schedules = self._openings.schedules(count, attempts, self._crew.ground.is_steady)
        return found + self._each([Plan(schedule) for schedule in schedules])

    def _improve(self, openings: list[Trial]) -> None:
        """Anneal chains side by side, in rounds. They cool, and the worst of them drop out."""
        distinct = {trial.harm: trial for trial in sorted([self._clear, *openings], key=merit)}
        room = self._room()
        rounds = max(1, min(int(Q["rounds"] * max(1, room / 5000) ** 0.5), room // 8))
        widest = max(2, round(Q["first"] * (room / 1000) ** Q["div"]))
        narrowest = max(Q["last"], widest // 8)
        chains = [(trial, trial) for trial in reversed(distinct.values())]
        for turn in range(rounds):
            if self._is_done:
                return
            progress = turn / max(1, rounds - 1)
            width = round(widest * (narrowest / widest) ** min(1, progress * Q["fr"]))
            chains = (chains * width)[:width]
            if turn >= rounds - Q["back"]:
                chains = [(chains[0][1], chains[0][1])] * width
            each = math.ceil(self._room() / (rounds - turn) / width)
            heat = Q["hot"] * (Q["cold"] / Q["hot"]) ** progress * (room / 1000) ** Q["scale"]
            chains = self._round(chains, each, heat)

    def _round(
        self, chains: list[tuple[Trial, Trial]], each: int, heat: float
    ) -> list[tuple[Trial, Trial]]:
        clear = self._clear
        room = self._room()
        is_flat = self._crew.ground.listens and self._best.harm <= clear.harm
        tasks = []
        for place, (present, _) in enumerate(chains):
            tries = min(each, room)
            room -= tries
            peers = [best.schedule for other, (_, best) in enumerate(chains) if other != place]
            if is_flat and place % 2 == 0:
                tasks.append(self._task(probe, tries, clear, False, place=place))
            else:
                own_heat = heat / max(1, len(present.schedule) / 4)
                arguments = present, clear.harm, own_heat, peers[:8]
                tasks.append(self._task(anneal, tries, *arguments, place=place))
        ended = [
            (found[0], max(best, found[-1], key=merit)) if found else (present, best)
            for (present, best), found in zip(chains, self._walks(tasks), strict=False)
        ]
        return sorted(ended, key=lambda chain: chain[1].harm, reverse=True)

    def _has_risen(self) -> bool:
        if self._is_done:
            return False
        earlier = [harm for count, harm in self._progress if 3 * count <= 2 * self._crew.count]
        before = max([self._clear.harm, *earlier])
        return before < lessened(self._best.harm, self._clear.harm, 1 - _RISE)

    def _shrunk(self, rival: Harm) -> Trial:
        """The best schedule, made simple. Its harm stays, and is no less than the rival's."""
        best = self._best
        least = max(rival, lessened(best.harm, self._clear.harm, 1 - _NEGLIGIBLE))
        tries = self._tries - self._crew.count
        if self._is_done:
            tries = _SHRINKING
        if not best.schedule or tries < 1:
            return best
        [report] = self._crew.make([Task(shrink, (best, least), tries)])
        [shrunk] = report.trials
        return self._best if self._best.harm.rank > shrunk.harm.rank else shrunk

    def _each(self, attacks: Sequence[Attack]) -> list[Trial]:
        """A trial for each attack, or for those up to one that ends the search."""
        if self._is_done:
            return []
        size = 1 + len(attacks) // 16
        parts = [attacks[first : first + size] for first in range(0, len(attacks), size)]
        found = self._walks([Task(each_of, (part,), len(part)) for part in parts])
        return [trial for trials in found for trial in trials]

    def _task(
        self, function: Callable[..., list[Trial]], tries: int, *arguments: Any, place: int = 0
    ) -> Task:
        seed = f"{self._seed} {len(self._progress)} {place}"
        return Task(function, arguments, tries, seed, self._crew.known)

    def _walks(self, tasks: list[Task]) -> list[list[Trial]]:
        reports = self._crew.make(tasks)
        self._progress.append((self._crew.count, self._best.harm))
        return [report.trials for report in reports]
