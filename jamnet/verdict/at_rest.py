"""``Rest``: the criterion for nodes that follow a protocol."""

from channel.ticks import FAR

from .causes import Cause, Reason
from .criterion import Criterion, Run, is_tampered_with, wide_links
from .protocol_stall import ProtocolStallRule
from .record import Verdict


class Rest(Criterion):
    """The run has succeeded once no control is on, and none will come on. T* is the last change."""

    name = "rest"
    ends_at_rest = True

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._earliest = FAR
        self._eager = False
        self._stall: ProtocolStallRule | None = None

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        self._earliest = earliest
        self._eager = eager
        self._stall = None
        if until is None:
            self._stall = ProtocolStallRule(self._run)
            until = self._stall.due
        self.due = until

    def judge(self) -> Verdict | None:
        run = self._run
        if run.now >= self._earliest and run.at_rest():
            if not self._eager or self._is_connected():  # or else the test may yet free a link
                return self._success(
                    run.last_change(), run.sent(), Cause.AGREED, Cause.PARTS_AT_REST
                )
        if run.now < self.due:
            return None
        reason = self._stall.reason_to_give_up() if self._stall else self._at_until()
        if reason is None:
            assert self._stall
            self.due = self._stall.due
            return None
        if not wide_links(run):
            if is_tampered_with(run):
                return self._no_agreement(Cause.TAMPERED_WITH, {})
            if not isinstance(self._setup.protocol, str):
                return self._no_agreement(Cause.RESTLESS_PROTOCOL, {})
        elif run.moving() and (growth := self._growth_since_start()):
            return self._no_agreement(Cause.GROWING, growth)
        return self._no_agreement(*reason)

    def _at_until(self) -> Reason:
        """Why the run had not converged at ``until``. A change in the last fifth is movement."""
        now = self._run.now
        last = self._run.last_change()
        if self._run.moving() or 5 * (now - last) < now:
            return Cause.STILL_PROGRESSING if self._setup.is_the_papers else Cause.STILL_MOVING, {}
        if last:
            return Cause.STOPPED_MOVING, {"since": self._topology.scale.seconds(last)}
        return Cause.NEVER_MOVED, {}
