"""``Agreement``: the criterion for agents. They may move again at any time, so it judges gaps."""

import math
from collections import deque
from fractions import Fraction

from channel.ticks import FAR, NEVER
from channel.vectors import axes_of, gap, spread

from .agent_stall import AgentStallRule, agent_window
from .causes import Cause, Reason
from .criterion import Criterion, Run, Stretch
from .gaps import Closing, Gaps
from .growth import growth_of
from .looks import uneven_looks
from .record import Stop, Verdict

_LOOKS = 50  # the most times that the states are sampled in one window of the stall rule
_LAST_LOOKS = (80, 87, 95)  # at the mean, in % of ``until``; uneven, so no period hides a motion
_SPREAD_STEPS = 16  # between the looks at the spread, in the last half of a run with ``until``


class Agreement(Criterion):
    """Success is that neighbours, faulty nodes aside, stayed within ε for the run's last fifth."""

    name = "agreement"

    def __init__(self, run: Run, live: bool) -> None:
        super().__init__(run)
        self._gaps = Gaps(run, live)
        self._eps = run.setup.topology.eps
        self._stall: AgentStallRule | None = None
        self._terms: tuple[int, int | None] = FAR, FAR  # the earliest end, and ``until``
        self._window = 0  # the stall rule's window; 0 until ``_set_timers`` has run
        self._eager = self._open_ended = False  # the latter: it may end before any ``until``
        self._limit = NEVER  # ``until``, or when the stall rule is asked next
        self._check = NEVER  # the next tick at which to check for success before ``_limit``
        self._means: deque[tuple[int, list[int]]] = deque()  # (tick, mean) in the last fifth
        self._planned: list[int] = []  # the ticks of the looks, if the run's end is known
        self._spreads: deque[tuple[int, int]] = deque()  # (tick, spread) in the last half

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._eager = eager
        self._open_ended = until is None or until >= FAR or eager
        self._terms = earliest, until
        self._window = 0
        self.due = self._run.now if earliest < FAR else NEVER
        self.next_look = NEVER

    def _set_timers(self, earliest: int, until: int | None) -> None:
        """Set the timers, after the first instant has shown if agents follow the protocol."""
        self._window = agent_window(self._run)
        self._stall = AgentStallRule(self._run, self._window) if until is None else None
        self._limit = self._stall.due if self._stall else until or 0
        self._check = (
            max(earliest, 0 if self._eager else self._window) if self._open_ended else NEVER
        )
        self.due = min(self._check, self._limit)
        self.looks_on_time = not self._open_ended  # a sum of squares has its peaks at instants
        if not self._open_ended:
            last_half = uneven_looks(self._limit // 2, self._limit, _SPREAD_STEPS)
            self._planned = sorted({*last_half, *self._looks_at_mean()})
        self.plan_look(self._run.now)

    def _looks_at_mean(self) -> list[int]:
        return [self._limit * share // 100 for share in _LAST_LOOKS]

    def plan_look(self, now: int) -> None:
        if self._open_ended:
            self.next_look = now + math.ceil(Fraction(self._window, _LOOKS))
        else:
            self.next_look = next((tick for tick in self._planned if tick > now), NEVER)

    def look(self, tick: int, states: list[int], sent: int) -> None:
        if self._stall:
            self._stall.look(states)
        self._spreads.append((tick, spread(states, self._setup.dims, self._run.faulty)))
        while 2 * self._spreads[0][0] + 1 < tick:
            self._spreads.popleft()
        if self._open_ended or tick in self._looks_at_mean():
            self._means.append((tick, self._mean(states)))
            while len(self._means) > 1 and 5 * self._means[1][0] <= 4 * tick:
                self._means.popleft()

    def trace(self, stretch: Stretch) -> None:
        self._gaps.follow(stretch)

    def judge(self) -> Verdict | None:
        if not self._window and self.due < FAR:
            self._set_timers(*self._terms)
        now = self._run.now
        if now < self.due:
            return None
        self._run.flush()
        closing = self._gaps.last_closing()
        converges_at = -(-5 * closing.tick // 4)  # when agreement will cover the last fifth
        if self._eager and not closing.tick and now < self._limit:
            converges_at = self._window  # nodes that start in agreement must keep it for a window
        if now >= converges_at and (now >= self._check or not self._stall):
            waits = self._open_ended and self._is_swinging(closing)
            waits |= self._eager and not self._is_connected()  # the test may yet free a link
            if not waits or (now >= self._limit and not self._stall):
                cause = self._kind_of_agreement(closing)
                return self._success(closing.tick, closing.sent, cause, Cause.PARTS_AGREED)
        if now >= self._check:
            self._check = (
                max(converges_at, now + now // 20 + 1) if now >= converges_at else converges_at
            )
        if now >= self._limit and (reason := self._reason_to_end(closing.tick, converges_at)):
            return self._out_of_time(*reason)
        self.due = min(self._check, self._limit)
        return None

    def cut_short(self, stop: Stop, **figures: float | str) -> Verdict:
        if stop == "diverged" and (growth := self._growth_since_start()):
            return self._failure(stop, Cause.DIVERGED_APART, **growth)
        return super().cut_short(stop, **figures)

    def _out_of_time(self, cause: Cause, figures: dict[str, float | str]) -> Verdict:
        if not self._is_connected() and not self._pieces_by_absence():
            return self._failure("partitioned", Cause.PARTS_UNSETTLED)
        if cause in (Cause.STILL_APART, Cause.STALLED, Cause.JAMMED):
            seconds = self._topology.scale.seconds
            growth = growth_of([(seconds(tick), float(size)) for tick, size in self._spreads])
            if growth:
                return self._no_agreement(Cause.GROWING, growth)
        return self._no_agreement(cause, figures)

    def _reason_to_end(self, since: int, converges_at: int) -> Reason | None:
        agree = since <= self._run.now
        reason: Reason | None = Cause.STILL_APART, {}
        if self._stall:
            reason = self._stall.reason_to_give_up(
                max(converges_at, self._check) if agree else None
            )
            self._limit = self._stall.due
        if reason and agree:
            return Cause.AGREED_LATE, {"since": self._topology.scale.seconds(since)}
        return reason

    def _is_swinging(self, closing: Closing) -> bool:
        """True if the gap that closed last has not slowed down since.

        Nodes that settle slow down; a swing is at its fastest as it passes through agreement. The
        pace to beat is that at which the widest gap closed on average, and at most 5ε per T*.
        """
        states = self._run.states()
        dims = self._setup.dims
        a, b = closing.coordinates
        normal = filter(self._run.faulty.isdisjoint, self._topology.pairs)
        closed = max((gap(self._setup.x0, dims, *ends) for ends in normal), default=0) - self._eps
        closed = closed if 0 < closed < 5 * self._eps else 5 * self._eps
        moved = abs(states[a] - states[b] - closing.gap)
        return moved * closing.tick > closed * (self._run.now - closing.tick)

    def _kind_of_agreement(self, closing: Closing) -> Cause:
        states = self._run.states()
        dims = self._setup.dims
        faulty = self._run.faulty
        if self._is_swinging(closing):
            return Cause.SWINGING
        mean = self._mean(states)
        in_all = _distance(mean, self._mean(self._setup.x0))
        lately = max((_distance(mean, earlier) for _, earlier in self._means), default=0)
        # The mean still moves if it lately moved by ε, or by a tenth of a total above ε / 100.
        if lately >= self._eps or 10 * lately > in_all > self._eps // 100:
            return Cause.IN_STEP
        first, last = (spread(x, dims, faulty) for x in (self._setup.x0, states))
        return Cause.PARTING if not closing.tick and last > 1.01 * first else Cause.AGREED

    def _mean(self, states: list[int]) -> list[int]:
        axes = axes_of(states, self._setup.dims, self._run.faulty)
        return [sum(axis) // len(axis) for axis in axes]


def _distance(a: list[int], b: list[int]) -> int:
    return max(abs(x - y) for x, y in zip(a, b, strict=True))
