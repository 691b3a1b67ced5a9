"""Runs the strategies a stretch ahead, and then lets the compiled nodes catch up.

A strategy that does not watch the network does the same whether the nodes run beside it or behind
it. So strategies, budgets and the stall rule are the emulator's own code.
"""

import functools
import importlib.util

import trio

from channel.errors import InputError, UnsupportedError
from channel.timeline import Timeline
from jammer.builtin import WATCHING
from jammer.task import Jammer

from ...files.text import notice
from ...results.engine_output import EngineOutput, Stop
from ...results.traffic import Meter, needs_meter
from ...scenarios.setup import Setup
from ..event_loop import drive
from ..monitor import Monitor
from ..trio.rest import kind_of_rest
from ..trio.stall import StallRule

_LAST_TICK, _MOST_SPREAD = (1 << 62) - 1, 1 << 61


@functools.cache
def _fault_of_numba() -> str | None:
    """Why a numba that is there cannot be imported, as when numpy is too new for it."""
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
    """Whether numba works. If it is there but does not, that is said once."""
    if fault := _fault_of_numba():
        notice(f"{fault}, so the fast engine is off")
    return not fault and importlib.util.find_spec("numba") is not None


def check_fit(setup: Setup) -> None:
    """Raise why this engine cannot run the scenario, as far as that is known beforehand."""
    if setup.has_agents:
        raise _refusal("it runs no agents: they are Python code, which it cannot compile")
    if setup.space.moving:
        raise _refusal("its nodes stand still, so their positions cannot be their states")
    if setup.dims > 1:
        raise _refusal(f"its states are single numbers, not vectors of {setup.dims}")
    if not isinstance(setup.protocol, str):
        raise _refusal("it has only the built-in protocols")
    if setup.scenario.messages:
        raise _refusal("it has no messages to log")
    most = setup.topology.scale.seconds(_MOST_SPREAD)
    if max(setup.latency) + max(setup.jitter) > _MOST_SPREAD:
        raise _refusal(f"at this eps its 64-bit clock holds a delay of only {most:.4g} s")
    if max(setup.x0) - min(setup.x0) > _MOST_SPREAD:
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
        return _Run(setup, monitor).output()
    except UnsupportedError as error:
        raise _refusal(error) from None


class _Run:
    def __init__(self, setup: Setup, monitor: Monitor) -> None:
        from .nodes import nodes_for

        self._setup, self._monitor, self._topology = setup, monitor, setup.topology
        self._timeline, self._scope = Timeline(), trio.CancelScope()
        self._timeline.overseer = self
        seed = setup.scenario.seed
        self._jammer = Jammer(
            setup.strategies, setup.topology, setup.budgets, seed, self._timeline, setup.space
        )
        self._tracks = self._jammer.tracks
        self._nodes = nodes_for(setup)
        self._meter = None
        if needs_meter(setup):  # seldom, as each count interrupts the compiled loop
            self._meter = Meter(setup, self._nodes.sent, 5, 16 * min(setup.topology.retry))
        self._stall = StallRule(setup, self._jammer, 0, setup.x0) if setup.until is None else None
        self._stop: Stop | None = None
        self._refused: UnsupportedError | None = None
        self._goal = self._planned = 0
        self._aim()

    def output(self) -> EngineOutput:
        setup, nodes = self._setup, self._nodes
        drive(lambda: self._jammer.run(None), self._scope, self._timeline, self._topology.scale)
        # A strategy's fault counts only if the emulator would have got that far.
        if self._stop is None and self._jammer.fault and self._timeline.now > 0:
            self._stop = self._catch_up(self._timeline.now - 1)
        if self._stop is None:
            last = self._topology.scale.seconds(_LAST_TICK)
            too_long = UnsupportedError(f"at this eps its 64-bit clock ends at t = {last:.4g} s")
            raise self._refused or self._jammer.fault or too_long
        meter = self._meter
        del self._nodes, self._meter  # or the cycle through the timeline would keep the arrays
        attempts, failed, blackouts = nodes.tallies()
        return EngineOutput(
            engine="fast",
            stop=self._stop,
            end=nodes.now,
            states=nodes.states(),
            attempts=attempts,
            failed=failed,
            blackouts=blackouts,
            tracks=self._tracks,
            recorder=nodes.recorder,
            traffic=meter.series(nodes.now) if meter else None,
            jammed=bool(setup.strategies),
            sent=nodes.sent(),
            overshoot=nodes.overshoot(),
            moving=nodes.moving,
            discs=self._jammer.context.discs,
            cause=self._stall.cause if self._stall else "",
        )

    @property
    def _limit(self) -> int:
        return self._stall.due if self._stall else self._setup.until or 0

    def _aim(self) -> None:
        """Each stretch costs a pass over the links, but jamming made beyond the end is wasted."""
        least = min(512 * min(self._topology.retry), self._topology.scale.per_second // 5 + 1)
        stretch = max(least, self._goal // 4) if self._goal else 3 * least
        self._goal = min(self._goal + stretch, self._limit, _LAST_TICK)
        self._timeline.visit(self._goal)

    def reach(self, now: int) -> int:
        return now  # no task parks on this timeline

    def is_sure(self) -> bool:
        return False

    def review(self, now: int) -> bool:
        # Very short jams end a stretch early, or millions would be planned beyond the run's end.
        crowded = self._tracks.planned > self._planned + 500_000 + 50 * len(self._tracks)
        if now < self._goal and not (crowded or self._monitor.interrupted):
            return False
        self._planned = self._tracks.planned
        try:
            stop = self._catch_up(now)
        except UnsupportedError as error:  # raised from here, it would leave Trio's tasks hanging
            self._refused = error
            return self._finish(None)
        if stop is None and now >= self._limit:
            if self._stall is None or self._stall.stalled(
                now, self._nodes.states(), self._nodes.moving
            ):
                stop = "time-limit"
        if stop is None and now < _LAST_TICK:
            if now >= self._goal:
                self._aim()
            return False
        return self._finish(stop)

    def _finish(self, stop: Stop | None) -> bool:
        self._stop = stop
        self._jammer.switch_off()
        self._scope.cancel()
        return True

    def _catch_up(self, last: int) -> Stop | None:
        nodes = self._nodes
        nodes.learn(self._tracks, last)
        deaths = [death for death in self._tracks.deaths(last) if death[0] > nodes.now]
        for i, (tick, link) in enumerate(deaths, 1):
            if stop := self._go_to(tick - 1):
                return stop
            nodes.kill(link)
            if (i == len(deaths) or deaths[i][0] > tick) and (stop := self._go_to(tick)):
                return stop
        return self._go_to(last)

    def _go_to(self, last: int) -> Stop | None:
        nodes, monitor, meter = self._nodes, self._monitor, self._meter
        while nodes.now < last:
            if not nodes.has_room():
                most = self._topology.scale.seconds(_MOST_SPREAD)
                raise UnsupportedError(f"at this eps its 64-bit states may stray only {most:.4g}")
            if meter and nodes.now >= meter.due:
                meter.count(nodes.now)
            if nodes.advance(min(last, meter.due) if meter else last):
                if self._tracks.bulk:  # no link is dead, and asking each would make its track
                    return "converged"
                return kind_of_rest(self._topology, self._tracks, nodes.now)
            if monitor.curious:
                monitor.tell(self._topology, nodes.now, nodes.states())
            if monitor.interrupted:
                return "interrupted"
        return None
