"""``Invariant``: the criterion for what must always hold. Another criterion ends a safe run."""

import attrs

from channel.intervals import Integers

from ..scenarios.plugins import name_of
from .causes import Cause
from .criterion import Criterion, Floats, Logged, Run, Stretch
from .invariant_check import InvariantCheck
from .record import Stop, Verdict


class Endurance(Criterion):
    """The run has succeeded once it has lasted to ``until``. It asks nothing of the states."""

    name = "invariant"

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        assert until is not None
        self.due = until

    def judge(self) -> Verdict | None:
        if self._run.now < self.due:
            return None
        name = name_of(self._setup.scenario.invariant)
        return Verdict(self.name, "held", Cause.HELD, figures={"invariant": name})

    def _stuck(self, stop: Stop) -> tuple[int, ...]:
        return ()


class Invariant(Criterion):
    """A violation ends the run. If there is none, ``otherwise`` decides: a goal, or endurance."""

    name = "invariant"
    watches = True

    def __init__(self, run: Run, otherwise: Criterion) -> None:
        super().__init__(run)
        self._otherwise = otherwise
        self._check = InvariantCheck(run.setup)
        self._logged: Logged | None = None  # as at the latest ``witness``
        self._follow()

    def _follow(self) -> None:
        """Ask for the ticks that the other criterion asks for."""
        self.due = self._otherwise.due
        self.next_look = self._otherwise.next_look

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._otherwise.begin(earliest, until, eager)
        self._follow()

    def plan_look(self, now: int) -> None:
        self._otherwise.plan_look(now)
        self._follow()

    def look(self, tick: int, states: list[int], sent: int) -> None:
        self._otherwise.look(tick, states, sent)

    def looks_until(self, last: int) -> list[int]:
        ticks = self._otherwise.looks_until(last)
        self._follow()
        return ticks

    def look_at_all(self, ticks: list[int], states: Integers, sent: list[int], x: Floats) -> None:
        self._otherwise.look_at_all(ticks, states, sent, x)

    def trace(self, stretch: Stretch) -> None:
        self._otherwise.trace(stretch)

    def witness(self, tick: int, states: list[int], logged: Logged | None = None) -> Verdict | None:
        self._logged = logged
        violation = self._check.violation(tick, states, logged)
        if violation is None:
            return None
        figures = {"invariant": self._check.name, "how": violation}
        return self._with_margin(self._otherwise.cut_short("violated", **figures))

    def judge(self) -> Verdict | None:
        verdict = self._otherwise.judge()
        self._follow()
        if verdict is None:
            return None
        violated = self._violation_at_end()
        if violated:
            return violated
        self._check.mention_long_gap(self._run.now)
        return self._with_margin(verdict)

    def cut_short(self, stop: Stop, **figures: float | str) -> Verdict:
        if stop == "diverged" and (violated := self._violation_at_end()):
            return violated
        return self._with_margin(self._otherwise.cut_short(stop, **figures))

    def _violation_at_end(self) -> Verdict | None:
        now = self._run.now
        if self._check.looked in (None, now):
            return None  # the run has not begun, or this instant has had its look
        return self.witness(now, self._run.states(), self._logged)

    def _with_margin(self, verdict: Verdict) -> Verdict:
        check = self._check
        return attrs.evolve(
            verdict, invariant=check.name, margin=check.margin, margin_tick=check.margin_tick
        )
