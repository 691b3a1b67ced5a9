"""``Goal``: the criterion for a study that has a goal of its own, in place of agreement."""

import itertools
import math
from bisect import bisect_left, bisect_right
from typing import Any

import attrs
import numpy as np

from channel.errors import InputError, PluginError, blame, defined_at
from channel.intervals import Integers
from channel.ticks import FAR, NEVER

from ..scenarios.plugins import name_of
from .causes import Cause
from .criterion import Criterion, Floats, Run
from .growth import growth_of
from .looks import uneven_looks
from .record import Stop, Verdict

LOOKS = 2000  # the goal's error is sampled in this many steps from 0 to ``until``

_FLOAT = np.dtype(np.float64)
_MOST_KEPT = 500  # entries of an error that are kept, to find the largest for many looks at once


class Goal(Criterion):
    """The run has succeeded if the goal's error stayed below ε throughout its last fifth."""

    name = "goal"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        scale = self._topology.scale
        self._planned = uneven_looks(0, scale.ticks(self._setup.scenario.until), LOOKS)
        self._eps = scale.seconds(self._topology.eps)
        self._errors: list[tuple[float, float]] = []
        self._looked = 0  # the tick of the latest look
        self._met: tuple[int, int] | None = None  # since when, and the messages sent by then
        self._limit = NEVER
        self.next_look = 0

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._limit = NEVER if until is None else until
        self.due = earliest if eager else self._limit

    def plan_look(self, now: int) -> None:
        following = bisect_right(self._planned, now)
        self.next_look = self._planned[following] if following < len(self._planned) else NEVER

    def looks_until(self, last: int) -> list[int]:
        if last < self.next_look:
            return []
        planned = self._planned
        ticks = planned[bisect_left(planned, self.next_look) : bisect_right(planned, last)]
        self.plan_look(last)
        return list(ticks)

    def look(self, tick: int, states: list[int], sent: int) -> None:
        per_second = self._topology.scale.per_second
        t = tick / per_second
        given = self._given(t, self._shaped(np.array([state / per_second for state in states])))
        self._note(tick, t, float(np.abs(given).max()), sent)

    def look_at_all(self, ticks: list[int], states: Integers, sent: list[int], x: Floats) -> None:
        per_second = self._topology.scale.per_second
        times = [tick / per_second for tick in ticks]
        given: list[Floats] = []
        try:
            for t, row in zip(times, self._shaped(x), strict=True):
                given.append(self._given(t, row))
        finally:  # before a failure too, since an earlier look may have given NaN
            for look in zip(ticks, times, _largest_of_each(given), sent, strict=False):
                self._note(*look)

    def _shaped(self, x: Floats) -> Floats:
        dims = self._setup.dims
        return x if dims == 1 else x.reshape(*x.shape[:-1], x.shape[-1] // dims, dims)

    def _given(self, t: float, x: Floats) -> Floats:
        """What the goal gives, as a new flat array of floats with the same largest magnitude."""
        goal: Any = self._setup.goal
        try:
            given = goal(t, x)
            if type(given) is np.ndarray and given.dtype is _FLOAT and 0 < given.size < _MOST_KEPT:
                return given.flatten()
            if isinstance(given, float):
                return np.array([given])
            values = np.asarray(given)
            if values.dtype.kind not in "iufc" or not values.size:
                raise InputError(
                    f"it must return an error, as a number or an array, not {given!r:.60}"
                )
            return np.array([float(np.abs(values).max())])
        except (Exception, SystemExit) as error:
            raise self._fault(t, error) from error

    def _fault(self, t: float, error: BaseException) -> PluginError:
        who = f"goal {name_of(self._setup.scenario.goal)} failed at t = {t:g} s"
        return blame(who, error, defined_at(self._setup.goal))

    def _note(self, tick: int, t: float, error: float, sent: int) -> None:
        if error >= self._eps:
            self._met = None
        elif math.isnan(error):
            raise self._fault(t, InputError("it gave NaN"))
        elif self._met is None:
            share = 1.0  # how far into the last step the error, taken as linear, fell below ε
            before = self._errors[-1][1] if self._errors else math.inf
            if before < math.inf:
                share = (before - self._eps) / (before - error)
            self._met = self._looked + round(share * (tick - self._looked)), sent
        self._errors.append((t, error))
        self._looked = tick

    def judge(self) -> Verdict | None:
        run = self._run
        now = run.now
        if now < self.due or self.due >= FAR:
            return None
        if not self._errors:  # a test asks before the first instant is over
            self.plan_look(now)
            self.look(now, run.states(), run.sent())
        if self._met and 4 * now >= 5 * self._met[0]:
            # If the goal was met from the start, a test must see it hold for one second.
            if now >= self._limit or self._met[0] or now >= self._topology.scale.per_second:
                success = Verdict(self.name, "converged", Cause.GOAL_MET, *self._met)
                return self._with_errors(success)
        if now < self._limit:
            self.due = min(self.next_look, self._limit)
            return None
        return self._out_of_time()

    def _out_of_time(self) -> Verdict:
        error = min(1e300, self._errors[-1][1])
        pieces = self._pieces_by_absence()
        if pieces:
            return self._failure(
                "partitioned", Cause.GOAL_IN_PIECES, error=error, pieces=len(pieces)
            )
        if self._met and (peak := self._peak_of_swing()):
            return self._failure("time-limit", Cause.GOAL_SWINGING, peak=peak)
        if self._met:
            since = self._topology.scale.seconds(self._met[0])
            return self._failure("time-limit", Cause.GOAL_MET_LATE, since=since)
        growth = growth_of(self._errors[len(self._errors) // 2 :])
        if growth:
            return self._failure("time-limit", Cause.GOAL_RECEDING, error=error, **growth)
        return self._failure("time-limit", Cause.GOAL_MISSED, error=error)

    def _peak_of_swing(self) -> float | None:
        """The last tenth's peak, if the error has come back in it and hardly dies down."""
        tenth = max(1, len(self._errors) // 10)
        earlier = [error for _, error in self._errors[-2 * tenth : -tenth]]
        later = [error for _, error in self._errors[-tenth:]]
        peak = max(later)
        comes_back = any(2 * a < b and b >= self._eps for a, b in itertools.pairwise(later))
        return min(1e300, peak) if comes_back and peak > 0.9 * max(earlier, default=0) else None

    def _failure(self, stop: Stop, cause: Cause, **figures: float | str) -> Verdict:
        return self._with_errors(Verdict(self.name, stop, cause, figures=figures))

    def _with_errors(self, verdict: Verdict) -> Verdict:
        return attrs.evolve(verdict, errors=tuple(self._errors))


def _largest_of_each(arrays: list[Floats]) -> list[float]:
    """Each array's largest magnitude, or NaN. One call of numpy costs far less than many."""
    if not arrays:
        return []
    starts = np.cumsum([0, *map(len, arrays[:-1])])
    largest: list[float] = np.maximum.reduceat(np.abs(np.concatenate(arrays)), starts).tolist()
    return largest
