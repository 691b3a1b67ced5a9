"""``Crew``: has walks made on the workers, counts their tries, and keeps the best."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from channel.errors import PluginError

from ...engines.monitor import Monitor
from ...workers.job import Failure, Job, perform
from ...workers.pool import Pool
from .aiming import Plan
from .limits import Limits
from .objective import Objective
from .trial import Attack, Interrupted, Trial, merit
from .walk import Ground, Report, Task, Walk, try_here, walk_here

_REMEMBERED = 5000  # schedules that are not tried again


class LostTryError(PluginError):
    """A try gave no result at all: it never returned control, say, or its worker died."""

    def __init__(self, why: str, attack: Attack) -> None:
        super().__init__(why)
        self.attack = attack


class Crew:
    """Reports are taken in the order of the tasks, so nothing depends on the workers.

    Without a pool the walks are made in this process.
    """

    def __init__(
        self,
        ground: Ground,
        limits: Limits,
        objective: Objective,
        pool: Pool | None,
        monitor: Monitor,
        advance: Callable[[], None],
    ) -> None:
        self.ground = ground
        self.best: Trial | None = None
        self.count = 0
        self._limits = limits
        self._objective = objective
        self._pool = pool
        self._monitor = monitor
        self._advance = advance
        self._known: list[int] = []

    @property
    def known(self) -> frozenset[int]:
        return frozenset(self._known)

    def make(self, tasks: Sequence[Task]) -> list[Report]:
        """A report for each task, in order. Walks after one that ends the search do not count."""
        outcomes: list[Any] = [None] * len(tasks)
        needed = len(tasks)
        for place, outcome in self._outcomes(tasks):
            outcomes[place] = outcome
            if self._is_final(outcome):
                needed = min(needed, place + 1)
                if self._pool is None:  # those before it are done
                    break
        outcomes = outcomes[:needed]
        for outcome in outcomes:
            if isinstance(outcome, Report):
                self._note(outcome)
        if self._monitor.interrupted or None in outcomes:
            raise Interrupted
        for task, outcome in zip(tasks, outcomes, strict=False):
            if isinstance(outcome, Failure):
                self._blame(task, outcome)
        return outcomes

    def _is_final(self, outcome: Report | Failure) -> bool:
        if isinstance(outcome, Failure) or outcome.interrupted:
            return True
        return bool(outcome.best and self._objective.is_final(outcome.best.harm))

    def _outcomes(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Report | Failure]]:
        if self._pool is None:
            for place, task in enumerate(tasks):
                yield place, perform(self._job(walk_here, task, self._before_try))
            return
        jobs = (self._job(walk_here, task) for task in tasks)
        for place, outcome in self._pool.as_completed(enumerate(jobs)):
            for _ in range(outcome.tries if isinstance(outcome, Report) else 0):
                self._advance()
            yield place, outcome

    def _job(self, function: Callable[..., Any], *arguments: Any) -> Job:
        return Job(function, self.ground.problem, (self.ground, *arguments))

    def _before_try(self) -> None:
        if self._monitor.interrupted:
            raise Interrupted
        self._advance()

    def _note(self, report: Report) -> None:
        self.count += report.tries
        self._known = [*self._known, *sorted(report.known)][-_REMEMBERED:]
        if report.best and (self.best is None or merit(report.best) > merit(self.best)):
            self.best = report.best
        if not report.is_steady:
            self.ground = self.ground._replace(is_steady=False)
        self._monitor.interrupted |= report.interrupted

    def _blame(self, task: Task, failure: Failure) -> None:
        """Make a failed walk again, with each try as a job of its own, to see which one fails."""

        def make(attack: Attack) -> Trial | Plan:
            job = self._job(try_here, attack)
            [outcome] = self._pool.map([job]) if self._pool else [perform(job)]
            if isinstance(outcome, Failure):
                raise LostTryError(outcome.why, attack)
            if outcome is None:
                raise Interrupted
            found: Trial | Plan = outcome
            return found

        Walk(make, self._limits, self._objective, self.ground, task).run()
        raise PluginError(f"a try of the search failed: {failure.why}")
