"""``Umpire``: turns the verdicts on a live network into results for its test, or into a failure."""

import math
from functools import partial

import attrs
import trio

from channel.errors import InputError, PluginError, printable
from channel.ticks import FAR
from channel.timeline import JAMMING

from ..api.result import Result, result_of
from ..engines.monitor import Monitor
from ..engines.trio.network import Network
from ..engines.trio.referee import Referee
from ..results import result as plain
from ..results.building import build
from ..results.wording import cause_in_words
from ..verdict.record import Verdict


@attrs.define(eq=False)
class _Waiter:
    """One call of ``Umpire.wait``."""

    woken: trio.Event = attrs.Factory(trio.Event)
    outcome: Result | PluginError | None = None

    def wake(self) -> bool:
        self.woken.set()
        return True


class Umpire:
    """The referee judges only while the test waits for a verdict. An invariant always counts."""

    def __init__(self, network: Network, notices: list[str]) -> None:
        self._notices = notices  # the run adds to them
        self._network = network
        self._referee = Referee(network, Monitor(), self._finish)
        self._waiters: list[_Waiter] = []
        self._last: Result | None = None  # the result, once a violation or a fault has ended it

    async def wait(self) -> Result:
        """Wait for success, or until there is no more hope of it."""
        await trio.lowlevel.checkpoint_if_cancelled()
        now = self._network.now
        self._referee.begin(now, self._limit(), eager=True)
        waiter = _Waiter()
        self._waiters.append(waiter)
        try:
            await waiter.woken.wait()
        finally:
            self._waiters.remove(waiter)
            if not self._waiters:
                self._referee.begin(FAR, FAR)
        if isinstance(waiter.outcome, PluginError):
            raise waiter.outcome
        assert waiter.outcome
        return waiter.outcome

    def _limit(self) -> int | None:
        """The tick at which to give up waiting; None leaves that to the stall rule."""
        setup = self._network.setup
        if setup.until is not None:
            return max(self._network.now, setup.until)
        if setup.invariant is not None:
            raise InputError(
                "with an invariant, net.converged() needs the scenario's until, and a goal if it "
                "is to return sooner; or else sleep for as long as you like, and take net.result()"
            )
        return FAR if trio.current_effective_deadline() < math.inf else None

    def result(self) -> Result:
        """The run as if it ended now."""
        self.look_now()
        return self._last or self._result(self._referee.verdict_so_far())

    def look_now(self) -> None:
        """Look at the invariant, though the instant is not over. A violation fails the test."""
        if self._network.jammer.supervisor.on:
            self._referee.look_now()

    def fault(self) -> Exception | None:
        """What has stopped the network, if anything. Call this once its tasks have ended."""
        fault = self._network.jammer.fault
        if isinstance(fault, PluginError):
            self._referee.keep_run(fault)
            fault.result = self._last = self._published(fault.result)
        return fault

    def _result(self, verdict: Verdict) -> Result:
        return self._published(build(self._network.setup, self._network.output(verdict)))

    def _published(self, result: plain.Result) -> Result:
        result = plain.with_history(result, is_live=True)
        return result_of(plain.noted(result, [*self._network.setup.notices, *self._notices]))

    def _finish(self, verdict: Verdict) -> bool:
        """For the referee to call. Returns whether it woke a task."""
        if verdict.stop == "violated":
            self._fail(verdict)
            return True
        if self._waiters:
            self._tell_waiters(verdict)
        self._referee.begin(FAR, FAR)
        return False

    def _fail(self, verdict: Verdict) -> None:
        try:
            self._last = self._result(verdict)
        except PluginError as error:  # of a metric, which must not hide the violation
            self._last = self._published(error.result)
        failure = AssertionError(printable(cause_in_words(self._last)))
        self._network.jammer.supervisor.fail(failure)

    def _tell_waiters(self, verdict: Verdict) -> None:
        outcome: Result | PluginError
        try:
            outcome = self._result(verdict)
        except PluginError as error:  # of a metric. Raised here, it would break Trio's loop
            outcome = error
        # The nodes have acted in this tick, so the test's turn comes with the next.
        at_next_tick = partial(self._network.timeline.at, self._network.now + 1, JAMMING)
        for waiter in self._waiters:
            waiter.outcome = waiter.outcome or outcome
            at_next_tick(waiter.wake)
