"""``Goal``: the criterion for a study that says itself what success is."""

import math
from typing import Any

import attrs
import numpy as np

from channel.errors import InputError, blame, defined_at
from channel.ticks import FAR, NEVER

from ..scenarios.plugins import name_of
from .causes import Cause
from .criterion import Criterion, Run
from .record import Stop, Verdict

LOOKS = 2000  # the goal's error is sampled in this many even steps from 0 to ``until``


class Goal(Criterion):
    """The run has succeeded if the goal's error stayed below ε throughout its last fifth."""

    name = "goal"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        scale, scenario = self._topology.scale, self._setup.scenario
        self._length, self._eps = scale.ticks(scenario.until), scale.seconds(self._topology.eps)
        self._errors: list[tuple[float, float]] = []
        self._looked = 0  # the tick of the latest look
        self._met: tuple[int, int] | None = None  # since when, and the messages sent by then
        self._limit, self._eager = NEVER, False
        self.next_look = 0

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._limit, self._eager = NEVER if until is None else until, eager
        self.due = earliest if eager else self._limit

    def plan_look(self, now: int) -> None:
        following = -(-(now + 1) * LOOKS // max(1, self._length))
        self.next_look = self._length * following // LOOKS if now < self._length else NEVER

    def look(self, tick: int, states: list[int], sent: int) -> None:
        t = self._topology.scale.seconds(tick)
        error = self._error(t, states)
        if error >= self._eps:
            self._met = None
        elif self._met is None:
            share = 1.0  # how far into the last step the error, taken as linear, fell below ε
            if self._errors and (before := self._errors[-1][1]) < math.inf:
                share = (before - self._eps) / (before - error)
            self._met = self._looked + round(share * (tick - self._looked)), sent
        self._errors.append((t, error))
        self._looked = tick

    def judge(self) -> Verdict | None:
        if (now := self._run.now) < self.due or self.due >= FAR:
            return None
        if self._met and 4 * now >= 5 * self._met[0]:
            # If the goal was met from the start, a test must see it hold for one second.
            if now >= self._limit or self._met[0] or now >= self._topology.scale.per_second:
                return self._with_errors(
                    Verdict(self.name, "converged", Cause.GOAL_MET, *self._met)
                )
        if now < self._limit:
            self.due = min(self.next_look, self._limit)
            return None
        if self._met:
            since = self._topology.scale.seconds(self._met[0])
            return self._failure("time-limit", Cause.GOAL_MET_LATE, since=since)
        return self._failure("time-limit", Cause.GOAL_MISSED, error=min(1e300, self._errors[-1][1]))

    def _failure(self, stop: Stop, cause: Cause, **figures: float | str) -> Verdict:
        return self._with_errors(Verdict(self.name, stop, cause, figures=figures))

    def _with_errors(self, verdict: Verdict) -> Verdict:
        return attrs.evolve(verdict, errors=tuple(self._errors))

    def _error(self, t: float, states: list[int]) -> float:
        """The largest magnitude of what the goal gives."""
        per_second, dims = self._topology.scale.per_second, self._setup.dims
        x = np.array([state / per_second for state in states])
        goal: Any = self._setup.goal
        try:
            given = goal(t, x if dims == 1 else x.reshape(-1, dims))
            values = np.asarray(given)
            if values.dtype.kind not in "iufc" or not values.size:
                raise InputError(
                    f"it must return an error, as a number or an array, not {given!r:.60}"
                )
            if math.isnan(error := float(np.abs(values).max())):
                raise InputError("it gave NaN")
        except (Exception, SystemExit) as fault:
            who = f"goal {name_of(self._setup.scenario.goal)} failed at t = {t:g} s"
            raise blame(who, fault, defined_at(goal)) from fault
        return error
