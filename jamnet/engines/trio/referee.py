"""``Referee``: what the timeline calls at the end of each instant, to ask the run's criterion."""

from collections.abc import Callable

from agents.state import DrivenCoordinate
from channel.errors import PluginError
from channel.ticks import FAR, NEVER

from ...scenarios.field_checks import MOST_SIZE
from ...verdict.choice import criterion_for
from ...verdict.record import Verdict
from ..failures import keep_run
from ..monitor import Monitor
from .network import Network

_STRIDE = 20_000  # attempts between two reviews, at most


class Referee:
    """The timeline's ``Overseer``. It ends a run by ``finish``, which says if it woke a task."""

    def __init__(
        self, network: Network, monitor: Monitor, finish: Callable[[Verdict], bool]
    ) -> None:
        self._network = network
        self._monitor = monitor
        self._finish = finish
        self._criterion = criterion_for(network, network.is_live)
        network.timeline.overseer = self
        network.reader.on_stretch = self._criterion.trace
        self._shortest = min(network.topology.retry)
        self._stride = self._shortest * max(1, _STRIDE // len(network.topology.retry))
        self._earliest = FAR
        self._terms: tuple[int, int | None, bool] = FAR, FAR, False  # as last given to ``begin``
        self._has_begun = False  # whether the first instant is over
        self._due = self._look = NEVER  # the criterion's ticks, as last given to the timeline
        self._escape = NEVER  # when a state may pass the size limit
        self._watched = [
            axis
            for axis in (network.wiring.coordinates if network.setup.has_agents else ())
            if isinstance(axis, DrivenCoordinate) and axis.node not in network.faulty
        ]
        for axis in self._watched:
            axis.limit = MOST_SIZE * network.topology.eps
            axis.on_escape = self._expect_escape

    def begin(self, earliest: int, until: int | None, eager: bool = False) -> None:
        """See ``Criterion.begin``."""
        self._terms = earliest, until, eager
        self._earliest = earliest
        self._due = self._look = NEVER
        self._criterion.begin(earliest, until, eager)
        self._schedule()

    def reach(self, now: int) -> int:
        """The last tick to which nodes in lockstep may go, without passing the run's end."""
        network = self._network
        last = min(now + self._stride, max(now, self._criterion.due))
        if not self._criterion.ends_at_rest:
            return min(last, max(now, self._criterion.next_look))
        if now < self._earliest:
            return min(last, self._earliest)
        if network.journal.active:
            return min(last, network.journal.busy_until)
        if network.wiring.both_ends or network.at_rest():
            return now
        # A control has to come on before the network can rest, and it stays on for Δ* or more.
        return min(last, now + self._shortest - 1)

    def is_sure(self) -> bool:
        """True if no jam can end the run before ``reach()``: none can while a control is on."""
        return self._network.moving()

    def review(self, now: int) -> bool:
        network = self._network
        criterion = self._criterion
        monitor = self._monitor
        if not network.jammer.supervisor.on:
            return False
        self._has_begun = True
        try:
            network.reader.keep_up(now)
            if monitor.curious:
                monitor.watched = network.is_watched
                monitor.measure(network)
            if now >= self._escape and self._has_escaped(now):
                return self._finish(criterion.cut_short("diverged"))
            if now >= criterion.next_look:
                criterion.plan_look(now)
                criterion.look(now, network.states(), network.sent())
            verdict = self._witness(now) if criterion.watches else None
            verdict = verdict or criterion.judge()
            if verdict is None and monitor.interrupted:
                verdict = criterion.cut_short("interrupted")
        except PluginError as fault:
            network.jammer.supervisor.fail(fault)
            return True
        if not network.jammer.supervisor.on:  # the plant's flow has failed
            return True
        if verdict:
            return self._finish(verdict)
        if criterion.due != self._due or criterion.next_look != self._look:
            self._schedule()
        return False

    def _witness(self, now: int) -> Verdict | None:
        """Show the criterion this instant, if a signal or a state's course has changed in it."""
        journal = self._network.journal
        logbook = self._network.wiring.logbook
        if not (journal.turned or logbook.changed):
            return None
        journal.turned = logbook.changed = False
        return self._criterion.witness(now, self._network.states(), logbook.latest)

    def look_now(self) -> None:
        """Show an invariant the present, for a test that may end here. A violation ends the run."""
        if self._has_begun and self._criterion.watches:
            network = self._network
            logged = network.wiring.logbook.latest
            try:
                verdict = self._criterion.witness(network.now, network.states(), logged)
            except PluginError as fault:
                network.jammer.supervisor.fail(fault)
                raise
            if verdict:
                self._finish(verdict)

    def verdict_so_far(self) -> Verdict:
        """The verdict if ``until`` were now. The run goes on."""
        now = self._network.now
        if now >= self._escape and self._has_escaped(now):
            return self._criterion.cut_short("diverged")
        self._criterion.begin(now, now)
        verdict = self._criterion.judge()
        self.begin(*self._terms)
        assert verdict
        return verdict

    def keep_run(self, fault: PluginError) -> None:
        """Give a plug-in's failure the run up to it."""
        self._network.reveal()  # the strategy that failed may have been ahead of the nodes
        verdict = self._criterion.cut_short("failed", error=str(fault).split("\n")[0])
        keep_run(fault, self._network.setup, self._network.output(verdict))

    def _schedule(self) -> None:
        """Make instants of the ticks that the criterion asks for."""
        criterion = self._criterion
        timeline = self._network.timeline
        if self._due != criterion.due < FAR:
            timeline.visit(criterion.due)
        if self._look != criterion.next_look < FAR and criterion.looks_on_time:
            timeline.visit(criterion.next_look)
        self._due = criterion.due
        self._look = criterion.next_look

    def _expect_escape(self, tick: int) -> None:
        if tick < min(self._escape, FAR):
            self._escape = tick
            self._network.timeline.visit(tick)

    def _has_escaped(self, now: int) -> bool:
        normal = [axis for axis in self._watched if axis.node not in self._network.faulty]
        if any(abs(axis.state(now)) > axis.limit for axis in normal):
            return True
        self._escape = NEVER
        self._expect_escape(max(now + 1, min((axis.escape() for axis in normal), default=NEVER)))
        return False
