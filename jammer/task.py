"""The jammer task: runs each strategy, and turns any fault in one into a single message."""

import inspect
import logging
from collections import Counter
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any

import attrs
import trio
from trio.lowlevel import Task

from channel.errors import InputError, PluginError, blame, defined_at, users_line
from channel.streams import key_of
from channel.timeline import Timeline
from channel.topology import Topology

from .budget import Budget
from .radio import UNAWAITED, Caller, Radio, Station, View
from .tracks import Tracks


@attrs.frozen
class Strategy:
    name: str
    function: Callable[..., Awaitable[object]]
    params: Mapping[str, Any] = attrs.field(factory=dict)
    builtin: bool = False


class Jammer(trio.abc.Instrument):
    """Owns every link's track. As an instrument it follows each task that a strategy starts."""

    def __init__(
        self,
        strategies: Sequence[Strategy],
        topology: Topology,
        budgets: Sequence[Budget | None],
        seed: int,
        timeline: Timeline,
    ) -> None:
        per_second = topology.scale.per_second
        self.tracks = Tracks(budgets, per_second)
        self.fault: Exception | None = None
        self._strategies, self._seed, self._timeline = strategies, seed, timeline
        self._callers: dict[Task, Caller] = {}
        self._station = Station(topology, timeline, self.tracks, budgets, self._caller, self._fail)
        self._failed = trio.Event()
        # More task steps than this, in less time than that, mean that time has all but stopped.
        self._most_steps = 50_000 + 50 * len(budgets)
        self._least_progress = min(min(topology.retry), per_second // 1000 + 1)
        self._steps = self._steps_since = 0
        self._gave_up = False

    async def run(self, view: View | None) -> None:
        """Returns only after a fault, which is then in ``fault``. ``view`` is the live network."""
        self._station.view = view
        seen: Counter[str] = Counter()
        trio.lowlevel.add_instrument(self)
        try:
            async with trio.open_nursery() as nursery:
                for strategy in self._strategies:
                    # Streams follow a strategy's name, so adding another does not change them.
                    stream = key_of(self._seed, "jammer", strategy.name, seen[strategy.name])
                    seen[strategy.name] += 1
                    nursery.start_soon(self._run_one, strategy, stream)
                await self._failed.wait()
                nursery.cancel_scope.cancel()
        finally:
            trio.lowlevel.remove_instrument(self)

    @property
    def is_on(self) -> bool:
        return self._station.on

    def switch_off(self) -> None:
        """The run is over: what strategies do while they are cancelled no longer counts."""
        self._station.on = False

    async def _run_one(self, strategy: Strategy, stream: int) -> None:
        self._callers[trio.lowlevel.current_task()] = Caller(strategy.name, stream)
        try:
            started = strategy.function(Radio(self._station, stream), **strategy.params)
            if not inspect.isawaitable(started):
                raise InputError("a strategy must be an async function, written with async def")
            await started
        except (Exception, SystemExit) as error:
            self._blame(strategy, error)
        except BaseExceptionGroup as group:
            cancelled, faults = group.split((trio.Cancelled, KeyboardInterrupt))
            if faults:
                self._blame(strategy, faults)
            if cancelled:
                raise cancelled from None

    def _blame(self, strategy: Strategy, error: BaseException) -> None:
        fault = blame(self._who(strategy.name), error, defined_at(strategy.function))
        if strategy.builtin and isinstance(fault.__cause__, InputError):
            self._fail(InputError(f"jammer {strategy.name}: {fault.__cause__}"))
        else:
            self._fail(fault)

    def _who(self, name: str) -> str:
        now = self._station.topology.scale.seconds(self._timeline.now)
        return f"strategy {name} failed at t = {now:g} s"

    def _fail(self, fault: Exception) -> None:
        if self._station.on:
            self.fault = fault
            self.switch_off()
            self._failed.set()

    def _caller(self) -> Caller:
        task = trio.lowlevel.current_task()
        if task not in self._callers:
            self._callers[task] = Caller(task.name, key_of(self._seed, task.name))
        return self._callers[task]

    def task_spawned(self, task: Task) -> None:
        self._station.calls.pop(task.coro, None)
        if trio.lowlevel.in_trio_task() and (
            parent := self._callers.get(trio.lowlevel.current_task())
        ):
            parent.children += 1
            self._callers[task] = Caller(parent.strategy, key_of(parent.stream, parent.children))

    def task_exited(self, task: Task) -> None:
        self._callers.pop(task, None)

    def _check_awaited(self) -> None:
        calls, self._station.calls = self._station.calls, {}
        for call, (strategy, file, line) in calls.items():
            if inspect.getcoroutinestate(call) == inspect.CORO_CREATED:
                call.close()
                where = users_line([(file, line)])
                self._fail(PluginError(f"{self._who(strategy)}: {UNAWAITED}{where}"))

    def after_task_step(self, task: Task) -> None:
        if self._station.calls:
            self._check_awaited()
        if task not in self._callers:
            return
        if self._timeline.now - self._steps_since >= self._least_progress:
            self._steps, self._steps_since = 0, self._timeline.now
        self._steps += 1
        if self._steps > self._most_steps:
            self._steps = 0
            where = users_line((f.f_code.co_filename, line) for f, line in task.iter_await_frames())
            who = self._who(self._callers[task].strategy)
            if self.is_on:
                cause = "it keeps awaiting without letting time advance"
                self._fail(PluginError(f"{who}: {cause}{where}"))
            elif not self._gave_up:
                # Trio cannot end such a task, and nor can Ctrl-C. All that is left is to say so.
                self._gave_up = True
                cause = "it catches trio.Cancelled, so the run cannot end; catch only Exception"
                logging.getLogger("jamnet").critical(f"{who}: {cause}{where}")
