"""Runs plug-ins, which are strategies and agents, and turns any fault in one into one message.

Each task of a plug-in runs inside ``Supervisor._stepping``, which sees its every step. That is far
cheaper than an instrument, which Trio would call for the nodes' steps too.
"""

import inspect
import logging
import math
import sys
import types
from collections.abc import Awaitable, Callable, Coroutine, Generator, Iterator, Mapping
from typing import Any, TypeVar

import attrs
import trio
from trio.lowlevel import Task, current_task

from .alarms import Alarms
from .clock import awaited_by, current_waits
from .errors import InputError, PluginError, blame, defined_at, users_line
from .parameters import own_copies
from .streams import key_of
from .ticks import Scale
from .timeline import Sleeper, Timeline
from .turns import Turn, Turns

_Call = TypeVar("_Call", bound=Coroutine[Any, Any, Any])

_MOST_CALLS = 1000  # calls in one step, after which they are checked for a missing await


@attrs.frozen
class Plugin:
    """A strategy or an agent, with its parameters."""

    name: str
    function: Callable[..., Awaitable[object]]
    params: Mapping[str, Any] = attrs.field(factory=dict)
    builtin: bool = False


@attrs.define(eq=False)
class StepLimit:
    """Detects a plug-in that loops without letting time advance.

    More than ``most`` steps within ``least`` ticks mean that time has all but stopped.
    """

    most: int
    least: int
    steps: int = 0
    since: int = 0

    def is_exceeded(self, now: int, steps: int = 1) -> bool:
        """Count some steps, and return whether there have been too many."""
        if now - self.since >= self.least:
            self.steps = 0
            self.since = now
        self.steps += steps
        return self.steps > self.most


@attrs.define(eq=False)
class PluginInstance:
    """One plug-in at work: a strategy, or an agent on one node."""

    kind: str  # "strategy" or "agent"
    plugin: Plugin
    pace: StepLimit
    place: str = ""  # such as " on node 3"
    rank: int = -1  # of faults that come together, that of the lowest rank is reported
    turns: Turns | None = None
    copies: int = 1  # how many instances of the plug-in the run may have
    advice: str = ""  # added to the error message if the plug-in does not let time advance

    def __attrs_post_init__(self) -> None:
        self.advice = getattr(self.plugin.function, "advice", "") if self.plugin.builtin else ""

    @property
    def who(self) -> str:
        return f"{self.plugin.name}{self.place}"


class PluginTask:
    """One task of a plug-in."""

    __slots__ = ("children", "instance", "notes", "sleeper", "stream", "turn", "wake")

    def __init__(self, instance: PluginInstance, stream: int) -> None:
        self.instance = instance
        self.stream = stream
        self.children = 0
        self.sleeper = Sleeper()
        self.turn = Turn(instance.turns, self.sleeper) if instance.turns else None
        self.wake = (self.turn or self.sleeper).wake  # for the timeline to call
        self.notes: Any = None  # whatever the radio keeps for this task


class Supervisor(trio.abc.Instrument):
    """Runs the plug-ins of one run. As a Trio instrument, it also catches the tasks they start."""

    def __init__(self, timeline: Timeline, scale: Scale, seed: int) -> None:
        self.on = True
        self.fault: Exception | None = None
        self._timeline = timeline
        self._scale = scale
        self._seed = seed
        self.alarms = Alarms(timeline, scale)
        self._callers: dict[Task, PluginTask] = {}
        # The calls in the present step that must be awaited, each with its name and its place.
        self._calls: dict[Any, tuple[str, types.CodeType, int]] = {}
        self._stepping_now: PluginTask | None = None
        self._failed = trio.Event()
        self._rank = math.inf  # a fault of a lower rank replaces ``fault``
        self._gave_up = False

    async def failure(self) -> None:
        """Returns once there is a ``fault``."""
        await self._failed.wait()
        self.switch_off()

    def switch_off(self) -> None:
        """The run is over: what plug-ins do while they are cancelled no longer counts."""
        self.on = False
        self._rank = -math.inf

    def fail(self, fault: Exception, rank: int = -1) -> None:
        if rank < self._rank:
            self.fault = fault
            self._rank = rank
            self.on = False
            self._failed.set()

    def blame(self, instance: PluginInstance, error: BaseException, culprit: object = None) -> None:
        fault = blame(self._who(instance), error, defined_at(culprit or instance.plugin.function))
        if instance.plugin.builtin and isinstance(fault.__cause__, InputError):
            flag = "jammer" if instance.kind == "strategy" else instance.kind
            self.fail(
                InputError(f"{flag} {instance.plugin.name}: {fault.__cause__}"), instance.rank
            )
        else:
            self.fail(fault, instance.rank)

    def caller(self) -> PluginTask:
        try:
            return self._stepping_now or self._callers[current_task()]
        except KeyError:  # a plug-in has passed its radio or its node to another's task
            task = current_task()
            instance = PluginInstance(
                "task", Plugin(task.name, trio.sleep_forever), StepLimit(0, 0)
            )
            return self._callers.setdefault(
                task, PluginTask(instance, key_of(self._seed, task.name))
            )

    def expect(self, name: str, call: _Call) -> _Call:
        """Note a coroutine that a plug-in has just been given, to check that it is awaited."""
        if len(self._calls) > _MOST_CALLS and (forgotten := self._forgotten()):
            call.close()
            raise InputError(forgotten[0])  # this loop might never end its step
        frame = sys._getframe(2)
        self._calls[call] = name, frame.f_code, frame.f_lasti  # its line is slow to find
        return call

    async def run(self, instance: PluginInstance, stream: int, handle: object) -> None:
        """Run a plug-in as its first task. ``handle``, a radio or a node, is its first argument."""
        await self._supervised(
            current_task(), PluginTask(instance, stream), self.call(instance, handle)
        )

    async def call(self, instance: PluginInstance, handle: object) -> None:
        """Run a plug-in in this task, which is supervised already. Its faults are its own."""
        caller = self.caller()
        before = caller.instance
        caller.instance = instance
        try:
            started = instance.plugin.function(
                handle, **own_copies(instance.plugin.params, instance.copies)
            )
            if not inspect.isawaitable(started):
                raise InputError("it must be an async function, written with async def")
            await started
        except (Exception, SystemExit) as error:
            self.blame(instance, error)
        except BaseExceptionGroup as group:
            cancelled, faults = group.split((trio.Cancelled, KeyboardInterrupt))
            if faults:
                self.blame(instance, faults)
            if cancelled:
                raise cancelled from None
        finally:
            self._check_awaited(instance)
            caller.instance = before

    def task_spawned(self, task: Task) -> None:
        self._calls.pop(task.coro, None)
        if trio.lowlevel.in_trio_task() and (parent := self._callers.get(current_task())):
            if parent.instance.kind != "task":
                parent.children += 1
                caller = PluginTask(parent.instance, key_of(parent.stream, parent.children))
                supervised: Any = self._supervised(task, caller, task.coro)
                task.coro = supervised  # Trio schedules the first step only after this hook

    async def _supervised(
        self, task: Task, caller: PluginTask, work: Coroutine[Any, Any, Any]
    ) -> Any:
        self._callers[task] = caller
        try:
            return await self._stepping(caller, work)
        finally:
            del self._callers[task]
            if caller.turn:
                caller.turn.end()

    @types.coroutine
    def _stepping(
        self, caller: PluginTask, work: Coroutine[Any, Any, Any]
    ) -> Generator[Any, Any, Any]:
        """``await work``, with a look at each of its steps."""
        timeline = self._timeline
        waits = current_waits()
        pace = caller.instance.pace
        turn = caller.turn
        sleeper = caller.sleeper
        calls = self._calls
        alarms = self.alarms
        resume: Callable[[Any], Any] = work.send
        value = None
        while True:
            if turn:
                if not turn.granted and self.on:
                    waits.note(caller, None)  # its turn comes only if the clock may go on
                    yield from _wait_for(turn).__await__()
                turn.granted = False
            self._stepping_now = caller
            try:
                request = resume(value)
            except StopIteration as stop:
                return stop.value
            finally:
                self._stepping_now = None
                for call in calls:
                    if not call.cr_suspended and call.cr_frame:
                        self._check_awaited(caller.instance)
                        break
                calls.clear()
                if waits.tasks or not sleeper.task:
                    waits.note(caller, work)
            if pace.is_exceeded(timeline.now):
                pace.steps = 0
                self._spinning(caller.instance, work)
            timed = turn and not sleeper.task
            if timed:  # an agent waits for something of Trio's
                ticks = alarms.set_by_deadline(caller, caller.instance.who)
                alarms.longest_sleep = max(alarms.longest_sleep, ticks)
            try:
                resume, value = work.send, (yield request)
            except BaseException as error:  # as when Trio is given something of asyncio's
                resume = work.throw
                value = error
            if timed:
                alarms.pending.pop(caller, None)

    def _who(self, instance: PluginInstance) -> str:
        now = self._scale.seconds(self._timeline.now)
        return f"{instance.kind} {instance.plugin.name} failed{instance.place} at t = {now:g} s"

    def _forgotten(self) -> tuple[str, str] | None:
        """A message and the user's line for the first call that was not awaited, or None."""
        found = None
        for call, (name, code, offset) in self._calls.items():
            if not (call.cr_suspended or call.cr_running) and call.cr_frame is not None:
                call.close()
                line = next(line for _, end, line in code.co_lines() if offset < end) or 0
                found = found or (
                    f"{name} does nothing unless you await it at once",
                    users_line([(code.co_filename, line)]),
                )
        self._calls.clear()
        return found

    def _check_awaited(self, instance: PluginInstance) -> None:
        forgotten = self._forgotten()
        if forgotten:
            self.fail(PluginError(f"{self._who(instance)}: {''.join(forgotten)}"), instance.rank)

    def _spinning(self, instance: PluginInstance, work: Any) -> None:
        who = self._who(instance)
        where = users_line(_lines(work))
        if self._rank > -math.inf:
            cause = f"it keeps awaiting without letting time advance{instance.advice}"
            self.fail(PluginError(f"{who}: {cause}{where}"), instance.rank)
        elif not self._gave_up:
            # Trio cannot end such a task, and nor can Ctrl-C. All that is left is to say so.
            self._gave_up = True
            cause = "it catches trio.Cancelled, so the run cannot end; catch only Exception"
            logging.getLogger("jamnet").critical(f"{who}: {cause}{where}")


async def _wait_for(turn: Turn) -> None:
    """Wait for the task's turn. Trio has scheduled its step already, so this is not cancellable."""
    turn.ask()
    await turn.sleeper.sleep_shielded()


def _lines(coroutine: Any) -> Iterator[tuple[str, int]]:
    for call in awaited_by(coroutine):
        frame = getattr(call, "cr_frame", None) or getattr(call, "ag_frame", None)
        if frame:
            yield frame.f_code.co_filename, frame.f_lineno
