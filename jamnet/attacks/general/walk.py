"""A *walk* is a series of tries, each of which may depend on those before. One worker makes it."""

import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from channel.notices import without_notices

from ..evaluator import Evaluator
from .aiming import Plan, plan_for
from .attempts import Attempts, Ticks, every_tick
from .limits import Limits, Schedule
from .moves import Moves
from .objective import Objective
from .survey import Survey
from .trial import Attack, Bench, Interrupted, Problem, Trial, merit


class Ground(NamedTuple):
    """What every walk of a search starts from."""

    problem: bytes
    engine: str
    listens: bool
    survey: Survey
    ticks: Ticks | None  # those of the attempts without jamming, once they are known
    is_steady: bool  # whether no try has had other attempts than those


class Task(NamedTuple):
    """One walk to make: the call ``function(walk, *arguments)``."""

    function: Callable[..., list[Trial]]
    arguments: tuple[Any, ...]
    tries: int  # at most
    seed: str = ""
    known: frozenset[int] = frozenset()  # the hashes of schedules that need no try


class Report(NamedTuple):
    """What a walk found."""

    trials: list[Trial]  # what its function returned
    best: Trial | None
    tries: int
    known: set[int]  # the hashes of the schedules that it tried
    is_steady: bool
    interrupted: bool


class Walk:
    """Makes a walk's tries, counts them and keeps the best."""

    def __init__(
        self,
        make: Callable[[Attack], Trial | Plan],
        limits: Limits,
        objective: Objective,
        ground: Ground,
        task: Task,
    ) -> None:
        self.limits = limits
        self.objective = objective
        self.rng = random.Random(task.seed)
        self.count = 0
        self.best: Trial | None = None
        self._make = make
        self._ground = ground
        self._task = task
        self._known: set[int] = set()
        self._is_steady = ground.is_steady
        self._usual = Attempts(ground.ticks, limits) if ground.ticks else None

    @property
    def left(self) -> int:
        """How many more tries it may make."""
        return self._task.tries - self.count

    @property
    def is_over(self) -> bool:
        """Whether its tries are spent, or it has found what ends a search."""
        return self.left <= 0 or bool(self.best and self.objective.is_final(self.best.harm))

    def run(self) -> Report:
        trials = []
        interrupted = False
        try:
            trials = self._task.function(self, *self._task.arguments)
        except Interrupted:
            interrupted = True
        return Report(trials, self.best, self.count, self._known, self._is_steady, interrupted)

    def moves(self, peers: Sequence[Schedule] = ()) -> Moves:
        return Moves(self.limits, self._ground.survey, self.rng, peers, self._ground.is_steady)

    def attempts_of(self, trial: Trial) -> Attempts:
        if self._usual and not (trial.ticks or trial.volumes):
            return self._usual
        ticks = trial.ticks or self._ground.ticks or every_tick(trial.end, self.limits)
        return Attempts(ticks, self.limits, trial.volumes)

    def is_new(self, schedule: Schedule) -> bool:
        key = hash(schedule)
        return key not in self._known and key not in self._task.known

    def vary(self, schedule: Schedule, attempts: Attempts) -> Trial:
        """Try a schedule that was made for these attempts."""
        self._known.add(hash(schedule))
        if self._ground.listens:
            return self.make(plan_for(schedule, attempts, self.limits))
        return self.make(Plan(schedule))

    def make(self, attack: Attack) -> Trial:
        trial = self._make(attack)
        self.count += 1
        if isinstance(trial, Plan):
            return self.make(trial)
        if trial.ticks == self._ground.ticks:
            trial = trial._replace(ticks=None)  # they need not travel with each trial
        elif trial.ticks and self._ground.ticks:
            self._is_steady = False
        self._known.add(hash(trial.schedule))
        if self.best is None or merit(trial) > merit(self.best):
            self.best = trial
        return trial


def each_of(walk: Walk, attacks: Sequence[Attack]) -> list[Trial]:
    """The walk that makes the given tries."""
    trials = []
    for attack in attacks:
        trials.append(walk.make(attack))
        if walk.objective.is_final(trials[-1].harm):
            break
    return trials


def walk_here(
    _: Problem, ground: Ground, task: Task, before_try: Callable[[], None] | None = None
) -> Report:
    """The job that makes a walk. ``before_try`` may raise ``Interrupted``.

    It leaves the job's copy of the problem alone, and makes its own as often as tries change one.
    """
    with without_notices(), Evaluator(ground.problem, ground.engine) as evaluator:
        bench = Bench(evaluator, ground.engine, ground.listens)

        def make(attack: Attack) -> Trial | Plan:
            if before_try:
                before_try()
            return bench.make(attack)

        return Walk(make, bench.limits, bench.objective, ground, task).run()


def try_here(_: Problem, ground: Ground, attack: Attack) -> Trial | Plan:
    """The job that makes a single try."""
    with without_notices(), Evaluator(ground.problem, ground.engine) as evaluator:
        return Bench(evaluator, ground.engine, ground.listens).make(attack)
