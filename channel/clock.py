"""A Trio clock that jumps to whatever is due next, and keeps time exactly."""

import gc
import math
import numbers
import operator
import time
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from contextlib import contextmanager
from contextvars import Context, copy_context
from typing import Any

import trio

from .notices import notice
from .ticks import FAR, NEVER, Scale
from .timeline import Timeline

_FINE = Scale(24)  # no run has a smaller tick
_REALS = (float, int, numbers.Real)  # the first two are much quicker to test for
_IDLE = 86400.0  # real seconds to sleep when only I/O or a thread can wake a task
_THREAD_PATIENCE = 10.0  # real seconds for which a worker thread holds virtual time still
_IN_THREAD = trio.to_thread.run_sync.__code__


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[["_Instant", Any], bool]:
    def method(self: "_Instant", other: Any) -> bool:
        if type(other) is _Instant:
            return compare(self.fine, other.fine)
        return compare(float(self), other)

    return method


class _Instant(float):
    """A time as a float that keeps its exact value, in ``fine``, even when a duration is added.

    Trio computes a deadline as ``current_time() + seconds``. In plain floats that sum is a tick
    off within a few virtual seconds, and a strategy that sleeps Δ* would miss its attempt.
    """

    __slots__ = ("fine", "scale")
    fine: int
    scale: Scale

    def __new__(cls, value: Any = 0.0) -> Any:
        """Give a plain float, since ``statistics.mean`` and the like call their input's type."""
        return float(value)

    @staticmethod
    def of(fine: int, scale: Scale, value: float | None = None) -> "_Instant":
        self = float.__new__(_Instant, fine / _FINE.per_second if value is None else value)
        self.fine = fine
        self.scale = scale
        return self

    def __add__(self, seconds: float) -> float:
        if not isinstance(seconds, _REALS):
            return float(self) + seconds
        if not abs(float(seconds)) < 1e30:
            return float(self) + float(seconds)
        unit = _FINE.per_second // self.scale.per_second
        ticks = self.scale.ticks(+seconds) or int(seconds > 0)  # any sleep lets time advance
        return _Instant.of(self.fine + ticks * unit, self.scale)

    def __reduce__(self) -> tuple[type[float], tuple[float]]:
        return float, (float(self),)

    __radd__ = __add__
    __hash__ = float.__hash__
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)


def awaited_by(waiting: Any) -> Iterator[Any]:
    """A coroutine and all that it is waiting in, the outermost first, through generators too."""
    while waiting is not None:
        for inner in ("cr_await", "ag_await", "gi_yieldfrom"):
            if hasattr(waiting, inner):
                yield waiting
                waiting = getattr(waiting, inner)
                break
        else:  # what ``anext`` or ``__await__`` gives; it holds a generator, but hides it
            held = gc.get_referents(waiting) if type(waiting).__module__ == "builtins" else ()
            waiting = next((x for x in held if isinstance(x, Awaitable | AsyncGenerator)), None)


def _holds_time(call: Any) -> bool:
    code = getattr(call, "cr_code", None)
    return code is not None and (code is _IN_THREAD or code.co_name == "wait_all_tasks_blocked")


class Waits:
    """The tasks that hold virtual time still: for a worker thread, or until all others block."""

    def __init__(self) -> None:
        self.tasks: dict[object, Any] = {}  # each with the call that it waits in
        self._since = 0.0  # when a thread last began or ended, in real time
        self._warned = False

    def note(self, task: object, coroutine: Any) -> None:
        """``task`` has made a step, and now waits in ``coroutine`` or in what that awaits."""
        call = next(filter(_holds_time, awaited_by(coroutine)), None)
        if self.tasks.get(task) is not call:
            self._since = time.monotonic()
            self.tasks[task] = call
            if call is None:
                del self.tasks[task]

    def patience(self) -> float:
        """The real seconds for which to hold time still. A thread may be waiting for that time."""
        if any(call.cr_code is not _IN_THREAD for call in self.tasks.values()):
            return _IDLE
        left = self._since + _THREAD_PATIENCE - time.monotonic()
        if left <= 0 and not self._warned:
            self._warned = True
            notice(
                f"a thread has worked for {_THREAD_PATIENCE:g} real seconds, so virtual time goes "
                "on without it, and this run may not be repeatable"
            )
        return left


class _AllTasks(trio.abc.Instrument):
    """A Trio instrument that notes what each task of a test waits for, after each of its steps."""

    def __init__(self, waits: Waits) -> None:
        self._waits = waits

    def after_task_step(self, task: trio.lowlevel.Task) -> None:
        self._waits.note(task, task.coro)


class VirtualClock(trio.abc.Clock):
    """Virtual time for ``trio.run(..., clock=...)``: it passes only while every task waits."""

    def __init__(self) -> None:
        self._time = _Instant.of(0, _FINE)
        self._timeline: Timeline | None = None
        self._origin = 0  # the timeline's tick 0, in the finest ticks
        self._unit = 1  # its tick, in the same
        self._waits = Waits()
        self._context = Context()
        self._watch_all = True
        self._story: Callable[[], str] | None = None

    def start_clock(self) -> None:
        if self._watch_all:
            trio.lowlevel.add_instrument(_AllTasks(self._waits))

    def current_time(self) -> float:
        timeline = self._timeline
        if timeline and timeline.now < timeline.horizon:  # a node is behind
            return _Instant.of(self._origin + timeline.now * self._unit, self._time.scale)
        return self._time

    def deadline_to_sleep_time(self, deadline: float) -> float:
        if self._waits.tasks and (patience := self._waits.patience()) > 0:
            return patience
        timeline = self._timeline
        origin = self._origin
        unit = self._unit
        plain = False  # whether the deadline is an ordinary float, with no exact value
        if type(deadline) is _Instant:
            due = -((origin - deadline.fine) // unit)
        elif (deadline := float(deadline)) >= 1e30:
            due = NEVER
        else:
            deadline = max(0.0, deadline)
            plain = True
            due = (_FINE.ticks(deadline) - origin + unit // 2) // unit
        if timeline is not None and self._context.run(timeline.advance, due):
            tick = timeline.now
        elif due < FAR:
            tick = due
        else:
            return _IDLE
        before = self._time
        fine = origin + tick * unit
        if plain:  # Trio compares floats with such a deadline, so make it agree with the ticks
            fine = max(fine, before.fine)
            value = fine / _FINE.per_second
            value = max(value, deadline) if tick >= due else min(value, math.nextafter(deadline, 0))
            self._time = _Instant.of(fine, before.scale, max(value, float(before)))
        elif fine > before.fine:
            value = fine / _FINE.per_second
            floor = float(before)
            self._time = _Instant.of(fine, before.scale, value if value > floor else floor)
        return 0


def engine_clock() -> VirtualClock:
    """A clock for a run outside a test. Only plug-ins' tasks are looked at after each step."""
    clock = VirtualClock()
    clock._watch_all = False
    return clock


def current_waits() -> Waits:
    clock = trio.lowlevel.current_clock()
    assert isinstance(clock, VirtualClock)
    return clock._waits


def story_of(clock: VirtualClock) -> str:
    """What a failed test's report should say about the latest network on this clock."""
    return clock._story() if clock._story else ""


@contextmanager
def driving(
    clock: VirtualClock,
    timeline: Timeline,
    scale: Scale,
    story: Callable[[], str] | None = None,
    context: Context | None = None,
) -> Iterator[None]:
    """Let the clock drive a timeline, whose tick 0 is now, and whose actions run in ``context``."""
    if clock._timeline is not None:
        raise RuntimeError("a virtual clock drives one network at a time: leave the other first")
    clock._timeline = timeline
    clock._context = context or copy_context()
    clock._origin = clock._time.fine
    clock._story = story
    clock._unit = _FINE.per_second // scale.per_second
    clock._time = _Instant.of(clock._origin, scale, float(clock._time))
    try:
        yield
    finally:
        clock._timeline = None
        clock._unit = 1
        clock._time = _Instant.of(clock._time.fine, _FINE, float(clock._time))
