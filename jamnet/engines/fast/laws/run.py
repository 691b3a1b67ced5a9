"""``LawRun``: one run of a sampled law. The strategies go ahead, and the rounds catch up.

The strategies' timeline has the Trio engine's instants, except for rounds, a plant's steps and a
crash. So the criterion can be asked at the very ticks at which that engine asks it.
"""

from collections import deque

import trio

from channel.errors import InputError, PluginError
from channel.notices import notice
from channel.ticks import FAR, NEVER
from channel.timeline import Timeline

from ....results.control_recorder import ControlRecorder
from ....results.corner_recorder import CornerRecorder
from ....results.engine_output import EngineOutput
from ....scenarios.setup import Setup
from ....verdict.choice import criterion_for
from ....verdict.criterion import Tallies
from ....verdict.record import Verdict
from ...event_loop import conditions_for, drive, jammer_for
from ...monitor import Monitor
from ..limits import LAST_TICK, too_long
from .arrays import Arrays
from .logs import Logs
from .network import Network
from .scope import plan_for
from .stretch import ArrayStretch

_MOST_AHEAD = 50_000  # instants and planned jams, and 50 per link, before the rounds catch up


class LawRun:
    """One run of a sampled law: the strategies' ``Overseer``, and the criterion's ``Run``."""

    def __init__(self, setup: Setup, monitor: Monitor) -> None:
        assert setup.assignment
        self.setup, self.faulty, self._monitor = setup, setup.assignment.faulty, monitor
        self._plan = plan = plan_for(setup)
        self._timeline, self._scope = Timeline(), trio.CancelScope()
        self._timeline.overseer = self
        self.jammer = jammer_for(setup, self._timeline)
        self._network = Network(setup, plan, self._record)
        self._recorder = CornerRecorder(setup, ControlRecorder(setup))
        self._logs = None if setup.scenario.record is False else Logs(setup, plan)
        self._looks: deque[int] = deque()  # ticks at which the criterion is yet to get the states
        self._verdict: Verdict | None = None
        self._fault: InputError | PluginError | None = None
        self._due = NEVER  # the criterion's ``due``, as last given to the timeline
        self._instants = 0  # how many the timeline has had
        self._caught_up_at = 0  # the instants plus the planned jams, at the last catch-up
        self.conditions = conditions_for(setup, self.jammer)
        self._criterion = criterion_for(self)
        self._criterion.begin(setup.earliest, setup.until)
        self._schedule()

    def output(self) -> EngineOutput:
        network, jammer, logs = self._network, self.jammer, self._logs
        drive(lambda: jammer.run(None), self._scope, self._timeline, self.setup.topology.scale)
        if self._verdict is None and not self._fault and jammer.fault and self._timeline.now > 0:
            self._verdict = self._catch_up(self._timeline.now - 1)  # a law may have failed first
        if self._verdict is None:
            raise self._fault or jammer.fault or too_long(self.setup)
        network.flush()
        self._mention_crash(end := network.now)
        output = EngineOutput(
            engine="fast",
            verdict=self._verdict,
            end=end,
            states=network.states(),
            tallies=network.tallies(),
            sent=network.sent(),
            conditions=self.conditions,
            tracks=jammer.tracks,
            jammed=bool(self.setup.strategies),
            discs=jammer.context.discs,
            faulty=self.faulty,
            recorder=self._recorder,
            overshoot=self._recorder.overshoot(self.faulty),
            traffic=logs.traffic(end) if logs else None,
            signals=logs.signals(end) if logs else {},
            transmissions=logs.transmissions(end) if logs else {},
        )
        del self._network, self._logs, self._recorder  # or a cycle would keep their arrays
        return output

    def _record(self, stretch: ArrayStretch, net: Arrays) -> None:
        self._recorder.add(stretch)
        self._criterion.trace(stretch)
        if self._logs:
            self._logs.add(stretch, net)

    def _mention_crash(self, end: int) -> None:
        plan, topology = self._plan, self.setup.topology
        if self.setup.until is None and end < plan.crash < FAR and not self._monitor.interrupted:
            name, seconds = min(topology.names[n] for n in plan.crashing), topology.scale.seconds
            notice(
                f"the run ended at t = {seconds(end):.6g} s, while the agent crash on node {name} "
                f"was waiting for t = {seconds(plan.crash):.6g} s; a later --until includes what "
                "it does then"
            )

    # The methods of ``Run``, for the criterion

    @property
    def now(self) -> int:
        return max(0, self._network.now)

    def states(self) -> list[int]:
        return self._network.states()

    def tallies(self) -> Tallies:
        return self._network.tallies()

    def sent(self) -> int:
        return self._network.sent()

    def flush(self) -> None:
        self._network.flush()

    def at_rest(self) -> bool:
        return False

    def moving(self) -> bool:
        return False  # no node has controls

    def follows_protocol(self) -> bool:
        return False

    def last_change(self) -> int:
        return self._network.last_change()

    def longest_wait(self) -> int:
        """The period, or 0 if it is under half a second: ``agents.node`` ignores such sleeps."""
        period = self._plan.period
        return period if 2 * period >= self.setup.topology.scale.per_second else 0

    # The methods of ``Overseer``, for the timeline

    def reach(self, now: int) -> int:
        return now  # no node waits on this timeline

    def is_sure(self) -> bool:
        return False

    def review(self, now: int) -> bool:
        if not self.jammer.supervisor.on:
            return False
        monitor, tracks, now = self._monitor, self.jammer.tracks, min(now, LAST_TICK)
        if self._logs:
            self._logs.instants.append(now)
        self._plan_looks(now)
        self._instants += 1
        ahead = self._instants + tracks.planned - self._caught_up_at
        crowded = ahead > _MOST_AHEAD + 50 * len(tracks)
        if now < self._due and not (crowded or monitor.curious or monitor.interrupted):
            return False
        self._caught_up_at += ahead
        try:
            self._verdict = self._catch_up(now) or self._criterion.judge()
        except (InputError, PluginError) as fault:  # raising it here would strand the tasks
            self._fault = fault
        if self._verdict or self._fault or now == LAST_TICK:
            self.jammer.switch_off()
            self._scope.cancel()
            return True
        self._schedule()
        return False

    def _schedule(self) -> None:
        if self._due != (due := min(self._criterion.due, LAST_TICK)):
            self._due = due
            self._timeline.visit(due)

    def _plan_looks(self, now: int) -> None:
        """Queue the ticks up to ``now`` at which the Trio engine would call ``Criterion.look``."""
        criterion, plan = self._criterion, self._plan
        while (tick := criterion.next_look) <= now:
            if not criterion.looks_on_time:
                instants = [tick + -tick % unit for unit in (plan.period, plan.step) if unit]
                tick = min(now, *instants, plan.crash if plan.crash >= tick else now)
            elif self._logs:
                self._logs.instants.append(tick)
            criterion.plan_look(tick)
            self._looks.append(tick)

    def _catch_up(self, last: int) -> Verdict | None:
        """Take the rounds to tick ``last``, unless the run is interrupted."""
        network, monitor, looks = self._network, self._monitor, self._looks
        network.learn(self.conditions, last)
        while network.now < last:
            network.advance(min(last, looks[0]) if looks else last)
            if looks and looks[0] == network.now:
                self._criterion.look(looks.popleft(), network.states(), network.sent())
            if monitor.curious:
                monitor.measure(self)
            if monitor.interrupted:
                return self._criterion.cut_short("interrupted")
        return None
