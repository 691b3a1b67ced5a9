"""One run on the fast engine: the strategies go some way ahead, then the compiled nodes catch up.

A strategy that does not watch the network does the same whether the nodes run beside it or behind
it. So strategies, budgets and the criterion are the same code on both engines.
"""

import functools
import importlib.util
from typing import TYPE_CHECKING

import attrs
import trio

from channel.errors import InputError, PluginError, UnsupportedError
from channel.notices import notice
from channel.timeline import Timeline
from jammer.builtin import WATCHING

from ...results.engine_output import EngineOutput
from ...results.traffic import Meter, needs_meter
from ...scenarios.features import (
    AT_ONCE,
    DRIFT,
    GOAL,
    JITTER,
    LATENCY,
    LOSS,
    OTHER_PROTOCOL,
    lacking,
)
from ...scenarios.setup import Setup
from ...verdict.choice import criterion_for
from ...verdict.criterion import Tallies
from ...verdict.record import Verdict
from ..event_loop import conditions_for, drive, jammer_for
from ..monitor import Monitor
from .laws.scope import plan_for
from .limits import FARTHEST, LAST_TICK, too_long

if TYPE_CHECKING:
    from .laws.run import LawRun


@functools.cache
def _fault_of_numba() -> str | None:
    """Why an installed numba cannot be imported, as when numpy is too new for it; else None."""
    try:
        importlib.import_module("numba")
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "numba":
            return None
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return f"numba is installed but cannot be imported ({cause})"
    return None


@functools.cache
def is_installed() -> bool:
    """Whether numba can be imported. If it is installed but broken, a notice says so once."""
    if fault := _fault_of_numba():
        notice(f"{fault}, so the fast engine is off")
    return not fault and importlib.util.find_spec("numba") is not None


_SUPPORTED = frozenset({GOAL, LATENCY, JITTER, DRIFT, OTHER_PROTOCOL, LOSS, AT_ONCE})


def check_fit(setup: Setup) -> None:
    """Raise if this engine cannot run the scenario, as far as that is known beforehand."""
    if setup.has_agents:
        try:
            plan_for(setup)
        except UnsupportedError as error:
            raise _refusal(error) from None
    if setup.space.moving:
        raise _refusal("its nodes stand still, so their positions cannot be their states")
    if setup.dims > 1 and not setup.has_agents:
        raise _refusal(f"a protocol's states are single numbers, not vectors of {setup.dims}")
    if not isinstance(setup.protocol, str) and not setup.has_agents:
        raise _refusal("it has only the built-in protocols")
    if setup.scenario.messages:
        raise _refusal("it has no messages to log")
    for feature in () if setup.has_agents else lacking(setup.features, _SUPPORTED):
        raise _refusal(f"it does not support {feature}")
    most = setup.topology.scale.seconds(FARTHEST)
    if max(setup.latency) + max(setup.jitter) > FARTHEST:
        raise _refusal(f"at this eps its 64-bit clock holds a delay of only {most:.4g} s")
    if max(setup.x0) - min(setup.x0) > FARTHEST:
        raise _refusal(f"at this eps its 64-bit states hold a spread of only {most:.4g}")
    for strategy in setup.strategies:
        if strategy.builtin and strategy.name in WATCHING:
            raise _refusal(f"the strategy {strategy.name} watches the network")
    if fault := _fault_of_numba():
        raise InputError(f"the fast engine cannot start: {fault}; use the trio engine")
    if not is_installed():
        raise InputError(
            'the fast engine needs numba: run pip install ".[fast]" in jamnet\'s folder'
        )


def _refusal(reason: object) -> UnsupportedError:
    return UnsupportedError(f"the fast engine cannot run this: {reason}; use the trio engine")


def simulate(setup: Setup, monitor: Monitor) -> EngineOutput:
    check_fit(setup)
    try:
        return (_law_run if setup.has_agents else _FastRun)(setup, monitor).output()
    except UnsupportedError as error:
        raise _refusal(error) from None


def _law_run(setup: Setup, monitor: Monitor) -> "LawRun":
    from .compiling import COMPILED

    if not COMPILED:
        raise UnsupportedError("it runs laws only with numba's compiler, which is switched off")
    from .laws.run import LawRun

    return LawRun(setup, monitor)


class _FastRun:
    """One run of a protocol: the strategies' ``Overseer``, and the criterion's ``Run``."""

    def __init__(self, setup: Setup, monitor: Monitor) -> None:
        from .nodes import nodes_for

        self.setup, self._monitor, self._topology = setup, monitor, setup.topology
        self.faulty: frozenset[int] = frozenset()
        self._timeline, self._scope = Timeline(), trio.CancelScope()
        self._timeline.overseer = self
        self.jammer = jammer_for(setup, self._timeline)
        self._tracks = self.jammer.tracks
        self.conditions = conditions_for(setup, self.jammer)
        self._criterion = criterion_for(self)
        earliest = setup.earliest if self._criterion.ends_at_rest else LAST_TICK
        self._nodes = nodes_for(attrs.evolve(setup, earliest=earliest))
        self._meter = None
        if needs_meter(setup):  # it counts seldom, as each count interrupts the compiled loop
            self._meter = Meter(setup, self._nodes.sent, 5, 16 * min(setup.topology.retry))
        self._criterion.begin(setup.earliest, setup.until)
        self._verdict: Verdict | None = None
        self._refused: UnsupportedError | PluginError | None = None
        self._at_rest = False
        self._target = 0  # the tick at which the nodes next catch up
        self._planned = 0  # how many jams were planned when they last did
        self._plan_catch_up()

    def output(self) -> EngineOutput:
        nodes, meter = self._nodes, self._meter
        drive(lambda: self.jammer.run(None), self._scope, self._timeline, self._topology.scale)
        # A strategy's fault counts only if the Trio engine would have got that far.
        if self._verdict is None and self.jammer.fault and self._timeline.now > 0:
            self._verdict = self._catch_up(self._timeline.now - 1)
        if self._verdict is None:
            raise self._refused or self.jammer.fault or too_long(self.setup)
        output = EngineOutput(
            engine="fast",
            verdict=self._verdict,
            end=nodes.now,
            states=nodes.states(),
            tallies=self.tallies(),
            sent=nodes.sent(),
            conditions=self.conditions,
            tracks=self._tracks,
            jammed=bool(self.setup.strategies),
            discs=self.jammer.context.discs,
            faulty=self.faulty,
            recorder=nodes.recorder,
            overshoot=nodes.overshoot(),
            traffic=meter.series(nodes.now) if meter else None,
        )
        del self._nodes, self._meter  # or the cycle through the timeline would keep the arrays
        return output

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
        """Nothing to do: the nodes record as they go."""

    def at_rest(self) -> bool:
        return self._at_rest

    def moving(self) -> bool:
        return self._nodes.moving

    def follows_protocol(self) -> bool:
        return not self.setup.has_agents

    def last_change(self) -> int:
        return self._nodes.recorder.last_change

    def longest_wait(self) -> int:
        return 0

    # The methods of ``Overseer``, for the timeline

    def reach(self, now: int) -> int:
        return now  # no node waits on this timeline

    def is_sure(self) -> bool:
        return False

    def review(self, now: int) -> bool:
        # After very many jams, catch up early, or millions would be planned beyond the run's end.
        crowded = self._tracks.planned > self._planned + 500_000 + 50 * len(self._tracks)
        if now < self._target and not (crowded or self._monitor.interrupted):
            return False
        self._planned = self._tracks.planned
        try:
            self._verdict = self._catch_up(now) or self._criterion.judge()
        except (UnsupportedError, PluginError) as error:  # raising it here would strand the tasks
            self._refused = error
        if self._verdict or self._refused or now >= LAST_TICK:
            self.jammer.switch_off()
            self._scope.cancel()
            return True
        if now >= self._target:
            self._plan_catch_up()
        return False

    def _plan_catch_up(self) -> None:
        """Set the next catch-up. Each costs a pass over the links, but a late one wastes jams."""
        least = min(512 * min(self._topology.retry), self._topology.scale.per_second // 5 + 1)
        stretch = max(least, self._target // 4) if self._target else 3 * least
        self._target = min(self._target + stretch, self._criterion.due, LAST_TICK)
        self._timeline.visit(self._target)

    def _catch_up(self, last: int) -> Verdict | None:
        """Take the nodes to tick ``last``, or to an earlier end of the run."""
        nodes = self._nodes
        nodes.learn(self.conditions, last)
        deaths = [death for death in self.conditions.deaths(last) if death[0] > nodes.now]
        for i, (tick, link) in enumerate(deaths, 1):
            if verdict := self._go_to(tick - 1):
                return verdict
            nodes.kill(link)
            if (i == len(deaths) or deaths[i][0] > tick) and (verdict := self._go_to(tick)):
                return verdict
        return self._go_to(last)

    def _go_to(self, last: int) -> Verdict | None:
        nodes, monitor, meter = self._nodes, self._monitor, self._meter
        while nodes.now < last:
            if not nodes.has_room():
                most = self._topology.scale.seconds(FARTHEST)
                raise UnsupportedError(f"at this eps its 64-bit states may stray only {most:.4g}")
            if meter and nodes.now >= meter.due:
                meter.count(nodes.now)
            look = self._criterion.next_look
            self._at_rest = nodes.advance(min(last, look, meter.due if meter else last))
            if nodes.now >= look:
                self._criterion.plan_look(nodes.now)
                self._criterion.look(nodes.now, nodes.states(), nodes.sent())
            if self._at_rest:
                return self._criterion.judge()
            if monitor.curious:
                monitor.measure(self)
            if monitor.interrupted:
                return self._criterion.cut_short("interrupted")
        return None
