"""``Trials``: makes batches of tries on the workers, counts them, and keeps the best."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from channel.errors import PluginError

from ...workers.job import Failure, Job
from .limits import Schedule
from .objective import RAISED, Harm
from .trial import Strategy, Trial, make_try


class Interrupted(Exception):
    """Ctrl-C ended the search."""


class LostTryError(PluginError):
    """A try gave no result at all: it never returned control, say, or its worker died."""

    def __init__(self, why: str, attack: Schedule | Strategy) -> None:
        super().__init__(why)
        self.attack = attack


class Trials:
    """Outcomes are taken in the order of the tries, so nothing depends on the workers."""

    def __init__(
        self, do: Callable[[list[Job]], list[Any]], problem: bytes, engine: str, unjammed: Trial
    ) -> None:
        self._do, self._problem, self._engine = do, problem, engine
        self._known = {hash(unjammed.schedule)}  # not the schedules, which may be long
        self.unjammed = self.best = unjammed
        self.count = 0

    @property
    def found_a_fault(self) -> bool:
        return self.best.harm.rank == RAISED

    def is_new(self, schedule: Schedule) -> bool:
        return hash(schedule) not in self._known

    def make(self, attacks: Sequence[Schedule | Strategy]) -> list[Trial]:
        """A trial for each attack, in order."""
        outcomes = self._do([self._job(attack) for attack in attacks])
        self.count += sum(outcome is not None for outcome in outcomes)
        self._note(outcome for outcome in outcomes if isinstance(outcome, Trial))
        if None in outcomes:
            raise Interrupted
        for attack, outcome in zip(attacks, outcomes, strict=True):
            if isinstance(outcome, Failure):
                raise LostTryError(outcome.why, attack)
        instead = [outcome for outcome in outcomes if not isinstance(outcome, Trial)]
        later = iter(self.make(instead) if instead else ())
        return [outcome if isinstance(outcome, Trial) else next(later) for outcome in outcomes]

    def _job(self, attack: Schedule | Strategy) -> Job:
        fallback = (attack, "trio") if self._engine == "fast" else None
        return Job(make_try, self._problem, (attack, self._engine), fallback)

    def _note(self, trials: Iterable[Trial]) -> None:
        for trial in trials:
            self._known.add(hash(trial.schedule))
            self.best = max(self.best, trial, key=merit)


def merit(trial: Trial) -> tuple[Harm, int]:
    """More harm is better for the attacker, and then fewer jams."""
    return trial.harm, -len(trial.schedule)
