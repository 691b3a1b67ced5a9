"""``Agreement``: the criterion for agents, of which no one can know that they are at rest."""

from channel.ticks import FAR, NEVER
from channel.vectors import spread

from .agent_stall import AgentStallRule
from .causes import Cause, Reason
from .criterion import Criterion, Run, Stretch
from .gaps import Closing, Gaps
from .protocol_stall import protocol_window
from .record import Verdict

_LOOKS = 50  # per window of the stall rule, at most


class Agreement(Criterion):
    """The run has succeeded if normal neighbours stayed within ε throughout its last fifth."""

    name = "agreement"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._gaps, self._window = Gaps(run), protocol_window(run.setup)
        self._stall: AgentStallRule | None = None
        self._eager = False
        self._limit = NEVER  # ``until``, or when the stall rule is asked next
        self._check = NEVER  # before that: when they may have converged

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._eager, self._stall, self._check, self.next_look = eager, None, NEVER, NEVER
        if until is None:
            self._stall = AgentStallRule(self._run, self._window, min(self._topology.retry))
            self.looks_on_time = False  # the sum is convex between instants, so peaks are at them
            self.plan_look(self._run.now)
        self._limit = self._stall.due if self._stall else until or 0
        if earliest < FAR and (until is None or until >= FAR or eager):
            self._check = max(earliest, self._window)
        self.due = min(self._check, self._limit)

    def plan_look(self, now: int) -> None:
        self.next_look = now - (-self._window // _LOOKS)

    def look(self, tick: int, states: list[int], sent: int) -> None:
        if self._stall:
            self._stall.look(states)

    def trace(self, stretch: Stretch) -> None:
        self._gaps.follow(stretch)

    def judge(self) -> Verdict | None:
        if (now := self._run.now) < self.due:
            return None
        self._run.flush()
        closing = self._gaps.last_closing()
        ripe = -(-5 * closing.tick // 4)  # from then on, the agreement covers the last fifth
        if now >= ripe and (now >= self._check or not self._stall):
            if not self._eager or self._is_connected():  # or else the test may yet free a link
                cause = self._kind_of_agreement(closing)
                return self._success(closing.tick, closing.sent, cause, Cause.PARTS_AGREED)
        if now >= self._check:
            self._check = max(ripe, now + now // 20 + 1) if now >= ripe else ripe
        if now >= self._limit and (reason := self._reason_to_end(closing.tick, ripe)):
            if not self._is_connected():
                return self._failure("partitioned", Cause.PARTS_UNSETTLED)
            return self._failure("time-limit", reason[0], **reason[1])
        self.due = min(self._check, self._limit)
        return None

    def _reason_to_end(self, since: int, ripe: int) -> Reason | None:
        agree = since <= self._run.now
        reason: Reason | None = Cause.STILL_APART, {}
        if self._stall:
            reason = self._stall.reason_to_give_up(max(ripe, self._check) if agree else None)
            self._limit = self._stall.due
        if reason and agree:
            return Cause.AGREED_LATE, {"since": self._topology.scale.seconds(since)}
        return reason

    def _kind_of_agreement(self, closing: Closing) -> Cause:
        run, dims = self._run, self._setup.dims
        first, last = (spread(x, dims, run.faulty) for x in (self._setup.x0, run.states()))
        return Cause.PARTING if not closing.tick and last > 1.01 * first else Cause.AGREED
