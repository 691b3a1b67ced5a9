"""``FastRun``: one run. The strategies go some way ahead, and then the compiled nodes catch up.

A strategy that does not watch the network does the same whether the nodes run beside it or behind
it. So strategies, budgets and the criterion are the same code on both engines.
"""

from collections import deque

import attrs
import trio

from channel.errors import InputError, PluginError
from channel.ticks import NEVER
from channel.timeline import Timeline

from ...results.engine_output import EngineOutput
from ...scenarios.setup import Setup
from ...verdict.choice import criterion_for
from ...verdict.criterion import Tallies
from ...verdict.record import Verdict
from ..event_loop import conditions_for, drive, jammer_for
from ..failures import keep_run
from ..monitor import Monitor
from .limits import LAST_TICK, too_long
from .nodes import Nodes, Recorded

# The fields of an output that only the Trio engine fills, such as the message log.
_UNUSED = {
    field.name: field.default
    for field in attrs.fields(EngineOutput)
    if field.default is not attrs.NOTHING and not hasattr(Recorded, field.name)
}


class FastRun:
    """The strategies' ``Overseer``, and the criterion's ``Run``."""

    def __init__(self, setup: Setup, monitor: Monitor, nodes: Nodes) -> None:
        self.setup = setup
        self.faulty = setup.assignment.faulty if setup.assignment else frozenset()
        self._monitor = monitor
        self._nodes = nodes
        self._scope = trio.CancelScope()
        self._timeline = Timeline()
        self._timeline.overseer = self
        self.jammer = jammer_for(setup, self._timeline)
        self.conditions = conditions_for(setup, self.jammer)
        self._looks: deque[int] = deque()  # ticks at which the criterion is yet to get the states
        self._verdict: Verdict | None = None
        self._fault: InputError | PluginError | None = None
        self._due = NEVER  # when the nodes catch up next
        self._instants = 0  # how many the timeline has had
        self._caught_up_at = 0  # the instants plus the planned jams, at the last catch-up
        self._criterion = criterion_for(self)
        nodes.begin(self._criterion)
        self._criterion.begin(setup.earliest, setup.until)
        self._schedule(0)

    def output(self) -> EngineOutput:
        """Make the run."""
        jammer = self.jammer
        timeline = self._timeline
        if self.setup.strategies:
            drive(lambda: jammer.run(None), self._scope, timeline, self.setup.topology.scale)
        else:
            timeline.advance(NEVER)  # there is no task, so it needs no event loop
        if jammer.fault and not (self._verdict or self._fault):
            self._catch_up(timeline.now - 1)  # it counts only if the nodes get that far
        try:
            if self._verdict:
                return self._output(self._verdict)
            fault = self._fault or jammer.fault or too_long(self.setup)
            if isinstance(fault, PluginError) and self._nodes.now >= 0:
                verdict = self._criterion.cut_short("failed", error=str(fault).split("\n")[0])
                keep_run(fault, self.setup, self._output(verdict))
            raise fault
        finally:
            del self._nodes  # or the cycle through the timeline would keep the arrays

    def _output(self, verdict: Verdict) -> EngineOutput:
        nodes = self._nodes
        return EngineOutput.deferring(
            nodes.finish(is_judged=verdict.stop not in ("interrupted", "failed")),
            engine="fast",
            verdict=verdict,
            end=nodes.now,
            states=nodes.states(),
            tallies=nodes.tallies(),
            sent=nodes.sent(),
            conditions=self.conditions,
            tracks=self.jammer.tracks,
            jammed=bool(self.setup.strategies),
            discs=self.jammer.context.discs,
            faulty=self.faulty,
            **_UNUSED,
        )

    # The methods of ``Run``, for the criterion

    @property
    def now(self) -> int:
        return max(0, self._nodes.now)

    def states(self) -> list[int]:
        return self._nodes.states()

    def tallies(self) -> Tallies:
        return self._nodes.tallies()

    def sent(self) -> int:
        return self._nodes.sent()

    def flush(self) -> None:
        self._nodes.flush()

    def at_rest(self) -> bool:
        return self._nodes.at_rest

    def moving(self) -> bool:
        return self._nodes.moving

    def follows_protocol(self) -> bool:
        return not self.setup.has_agents

    def last_change(self) -> int:
        return self._nodes.last_change()

    def longest_wait(self) -> int:
        return self._nodes.longest_wait

    # The methods of ``Overseer``, for the timeline

    def reach(self, now: int) -> int:
        return now  # no node waits on this timeline

    def is_sure(self) -> bool:
        return False

    def review(self, now: int) -> bool:
        if not self.jammer.supervisor.on:
            return False
        now = min(now, LAST_TICK)
        self._nodes.note_instants([now])
        self._instants += 1
        # After very many jams, catch up early, or millions would be planned beyond the run's end.
        tracks = self.jammer.tracks
        ahead = self._instants + tracks.planned - self._caught_up_at
        is_crowded = ahead > self._nodes.most_ahead + 50 * len(tracks)
        is_wanted = self._monitor.curious or self._monitor.interrupted
        if now < self._due and not (is_crowded or is_wanted):
            if not self._criterion.looks_on_time:
                self._plan_looks(now)
            return False
        self._caught_up_at += ahead
        self._catch_up(now, then_judge=True)
        if self._verdict or self._fault or now == LAST_TICK:
            self.jammer.switch_off()
            if self.setup.strategies:
                self._scope.cancel()
            return True
        self._schedule(now)
        return False

    def _schedule(self, now: int) -> None:
        """Set the next catch-up."""
        due = min(self._criterion.due, self._nodes.next_catch_up(now), LAST_TICK)
        if due != self._due:
            self._due = due
            self._timeline.visit(due)

    def _plan_looks(self, now: int) -> None:
        """Queue the ticks up to ``now`` at which the Trio engine would call ``Criterion.look``."""
        criterion = self._criterion
        if criterion.looks_on_time:
            ticks = criterion.looks_until(now)
            self._looks += ticks
            self._nodes.note_instants(ticks)
        while criterion.next_look <= now:  # it waits for an instant: the nodes', or this one
            tick = min(now, self._nodes.first_instant_from(criterion.next_look))
            criterion.plan_look(tick)
            self._looks.append(tick)

    def _catch_up(self, last: int, then_judge: bool = False) -> None:
        """Take the nodes to tick ``last``, and note a verdict or a fault that ends the run."""
        try:
            self._verdict = self._go_to(last)
            if then_judge and not self._verdict:
                self._verdict = self._criterion.judge()
        except (InputError, PluginError) as fault:  # raising it here would strand the tasks
            self._fault = fault

    def _go_to(self, last: int) -> Verdict | None:
        nodes = self._nodes
        criterion = self._criterion
        self._plan_looks(last)
        if nodes.now < last:
            nodes.learn(self.conditions, last)
        while nodes.now < last:
            has_turned = nodes.advance(last, self._looks)
            if has_turned and (violated := criterion.witness(nodes.now, nodes.states())):
                return violated
            if nodes.at_rest:
                return criterion.judge()
            if self._monitor.curious:
                self._monitor.measure(self)
            if self._monitor.interrupted:
                return criterion.cut_short("interrupted")
        return None
