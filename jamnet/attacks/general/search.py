"""``Search``: open widely, improve the best schedules, and shrink the best of all."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .aiming import Plan
from .annealing import anneal, lessened, rounds_for
from .attempts import Attempts, every_tick
from .crew import Crew
from .limits import BOTH, Limits
from .objective import Harm, Objective
from .openings import Openings
from .probing import explore, pick_off
from .shrinking import shrink
from .trial import Attack, Trial, merit
from .walk import Task, each_of

_NEGLIGIBLE = 0.001  # the share of the harm that a simpler schedule may lose
_RISE = 0.01  # the share of the harm whose gain in the last half counts as still rising
_SHRINKING = 300  # further tries that may go to shrinking a violation or a fault
_MOST_OPENINGS = 3000
_PEERS = 8  # chains whose jams another may take over
_TELLING = 60  # with fewer moves per jam, a harm that stays may still be far from the worst


class _Chain(NamedTuple):
    """A line of tries, each a move from the one before."""

    present: Trial
    best: Trial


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
        self.is_rising: bool | None = None

    def run(self, clear: Trial) -> Trial:
        """``clear`` is the try without jamming."""
        self._clear = clear
        limits = self._limits
        survey = self._crew.ground.survey
        links = sorted(survey.widest(0, survey.span)[: limits.in_all])
        rivals = self._built_in(links) + self._rules()
        openings = rivals + self._probed() + self._patterns()
        moves = self._room()
        self._improve(openings)
        self.is_rising = self._has_risen(moves)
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

    @property
    def _is_flat(self) -> bool:
        """Whether the attempts are the only guide, since no try has done any harm."""
        return self._crew.ground.listens and self._best.harm <= self._clear.harm

    def _room(self) -> int:
        """The tries that are left, without those that are kept for the end."""
        tries = self._tries
        kept = min(3 * len(self._best.schedule) + 2, max(24, tries // 12), tries // 5)
        if self._limits.in_all < len(self._limits.links):  # the strategies, on the chosen links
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

    def _probed(self) -> list[Trial]:
        """Follows the attempts that stand out. With nothing else to go by, it follows more."""
        if self._is_done or not self._crew.ground.listens:
            return []
        tries = min(self._room() // 8, 40 + self._tries // 20)
        found = self._walks([self._task(0, tries, pick_off, self._clear, 1)])
        if self._is_flat:
            tries = self._room() // 10
            found += self._walks([self._task(n, tries, explore, self._clear) for n in range(2)])
        return [trial for trials in found for trial in trials]

    def _patterns(self) -> list[Trial]:
        ground = self._crew.ground
        wanted = max(0.15 * self._tries, min(100, self._tries / 4), 8)
        count = min(self._room(), math.ceil(wanted), _MOST_OPENINGS)
        if self._is_done or not count:
            return []
        ticks = ground.ticks or every_tick(ground.survey.span, self._limits)
        schedules = self._openings.schedules(count, Attempts(ticks, self._limits), ground.is_steady)
        return self._each([Plan(schedule) for schedule in schedules])

    def _improve(self, openings: list[Trial]) -> None:
        """Anneal chains side by side, in rounds. They cool, and the worst of them drop out."""
        distinct = {trial.harm: trial for trial in sorted([self._clear, *openings], key=merit)}
        chains = [_Chain(trial, trial) for trial in reversed(distinct.values())]
        rounds = rounds_for(self._room())
        for turn, (width, heat) in enumerate(rounds):
            if self._is_done:
                return
            if turn == len(rounds) - 1:  # all go back to the best
                chains = [_Chain(chains[0].best, chains[0].best)]
            each = math.ceil(self._room() / (len(rounds) - turn) / width)
            chains = self._round((chains * width)[:width], each, heat)

    def _round(self, chains: list[_Chain], each: int, heat: float) -> list[_Chain]:
        """The chains after a walk each, the best first."""
        room = self._room()
        tasks = []
        for place in range(len(chains)):
            tries = min(each, room)
            room -= tries
            tasks.append(self._task(place, tries, *self._walk_of(chains, place, heat)))
        ended = []
        for chain, found in zip(chains, self._walks(tasks), strict=False):
            best = max([chain.best, *found], key=merit)
            ended.append(_Chain(found[0] if len(found) > 1 else best, best))
        return sorted(ended, key=lambda chain: chain.best.harm, reverse=True)

    def _walk_of(self, chains: list[_Chain], place: int, heat: float) -> tuple[Any, ...]:
        """A chain's next walk, and its arguments. Without a slope to climb, most of them probe."""
        turn = (place + len(self._progress)) % 8
        if self._is_flat and turn % 4 == 0:
            return pick_off, self._clear, None
        # A margin's slope need not lead to the violation.
        may_mislead = self._objective.seeks_violation and not self._crew.ground.is_steady
        if (self._is_flat and turn % 2) or (
            may_mislead and self._crew.ground.listens and turn == 1
        ):
            return explore, self._clear
        peers = [chain.best.schedule for other, chain in enumerate(chains) if other != place]
        return anneal, chains[place].present, self._clear.harm, heat, peers[:_PEERS]

    def _has_risen(self, moves: int) -> bool | None:
        """Whether the harm grew in the last half of the tries; None if that tells nothing."""
        if self._is_done:
            return False
        earlier = [harm for count, harm in self._progress if 2 * count <= self._crew.count]
        before = max([self._clear.harm, *earlier])
        if before < lessened(self._best.harm, self._clear.harm, 1 - _RISE):
            return True
        is_telling = moves >= _TELLING * len(self._best.schedule) and before > self._clear.harm
        return False if is_telling else None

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
        self, place: int, tries: int, function: Callable[..., list[Trial]], *arguments: Any
    ) -> Task:
        seed = f"{self._seed} {len(self._progress)} {place}"
        return Task(function, arguments, tries, seed, self._crew.known)

    def _walks(self, tasks: list[Task]) -> list[list[Trial]]:
        reports = self._crew.make(tasks)
        self._progress.append((self._crew.count, self._best.harm))
        return [report.trials for report in reports]
