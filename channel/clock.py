"""A Trio clock that jumps to whatever is due next, and keeps time exactly."""

import math
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import trio

from .ticks import FAR, NEVER, Scale
from .timeline import Timeline

_FINE = Scale(24)  # no run has a smaller tick
_IDLE = 86400.0  # real seconds to sleep when only I/O or a thread can wake a task
_THREAD_PATIENCE = 10.0  # real seconds for which a worker thread holds virtual time still


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[["_Instant", Any], bool]:
    def method(self: "_Instant", other: Any) -> bool:
        if type(other) is _Instant:
            return compare(self.fine, other.fine)
        return compare(float(self), other)

    return method


class _Instant(float):
    """A float that remembers its exact value, and still does after a duration is added.

    Trio computes a deadline as ``current_time() + seconds``. In plain floats that sum is a tick
    off within a few virtual seconds, and a strategy that sleeps Δ* would miss its attempt.
    """

    __slots__ = ("fine", "scale")
    fine: int
    scale: Scale

    @staticmethod
    def of(fine: int, scale: Scale, value: float | None = None) -> "_Instant":
        self = _Instant(fine / _FINE.per_second if value is None else value)
        self.fine, self.scale = fine, scale
        return self

    def __add__(self, seconds: float) -> float:
        if not isinstance(seconds, int | float) or not abs(seconds) < 1e30:
            return float(self) + seconds
        unit = _FINE.per_second // self.scale.per_second
        return _Instant.of(self.fine + self.scale.ticks(seconds) * unit, self.scale)

    def __reduce__(self) -> tuple[type[float], tuple[float]]:
        return float, (float(self),)

    __radd__ = __add__
    __hash__ = float.__hash__
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)


class _IdleWaiters(trio.abc.Instrument):
    """The tasks in ``wait_all_tasks_blocked``, which never return while time keeps jumping."""

    def __init__(self) -> None:
        self.tasks: set[trio.lowlevel.Task] = set()

    def after_task_step(self, task: trio.lowlevel.Task) -> None:
        self.tasks.discard(task)
        coroutine: Any = task.coro
        while code := getattr(coroutine, "cr_code", None):
            if code.co_name == "wait_all_tasks_blocked":
                self.tasks.add(task)
            coroutine = coroutine.cr_await


class VirtualClock(trio.abc.Clock):
    """Virtual time for ``trio.run(..., clock=...)``: it passes only while every task waits."""

    def __init__(self) -> None:
        self._time = _Instant.of(0, _FINE)
        self._timeline: Timeline | None = None
        self._origin = 0
        self._idle = _IdleWaiters()
        self._threads_since: float | None = None
        self._watch_idle = True
        self.story: Callable[[], str] | None = None  # for the report of a failed test

    def start_clock(self) -> None:
        self._threads = trio.to_thread.current_default_thread_limiter()
        if self._watch_idle:
            trio.lowlevel.add_instrument(self._idle)

    def current_time(self) -> float:
        return self._time

    def deadline_to_sleep_time(self, deadline: float) -> float:
        if self._idle.tasks:
            return _IDLE
        if (patience := self._wait_for_threads()) > 0:
            return patience
        scale, timeline = self._time.scale, self._timeline
        unit = _FINE.per_second // scale.per_second
        if type(deadline) is _Instant:
            due = -((self._origin - deadline.fine) // unit)
        elif deadline < 1e30:
            due = (_FINE.ticks(deadline) - self._origin + unit // 2) // unit
        else:
            due = NEVER
        if timeline is not None and timeline.advance(due):
            tick = timeline.now
        elif due < FAR:
            tick = due
        else:
            return _IDLE
        fine = max(self._origin + tick * unit, self._time.fine)
        value = fine / _FINE.per_second
        # Trio compares floats with a plain float deadline, so make it agree with the ticks.
        if type(deadline) is not _Instant:
            before = math.nextafter(deadline, 0)
            value = max(value, deadline) if tick >= due else min(value, before)
        self._time = _Instant.of(fine, scale, max(value, float(self._time)))
        return 0

    def _wait_for_threads(self) -> float:
        """Work in a thread takes no virtual time, unless the thread seems to wait for that time."""
        if not self._threads.borrowed_tokens:
            self._threads_since = None
            return 0
        if self._threads_since is None:
            self._threads_since = time.monotonic()
        return self._threads_since + _THREAD_PATIENCE - time.monotonic()


def engine_clock() -> VirtualClock:
    """A clock for a run outside a test. It saves looking at each task after each step."""
    clock = VirtualClock()
    clock._watch_idle = False
    return clock


@contextmanager
def driving(clock: VirtualClock, timeline: Timeline, scale: Scale) -> Iterator[None]:
    """Let the clock drive a timeline, whose tick 0 is now."""
    if clock._timeline is not None:
        raise RuntimeError("a virtual clock drives one network at a time: leave the other first")
    clock._timeline, clock._origin = timeline, clock._time.fine
    clock._time = _Instant.of(clock._origin, scale, float(clock._time))
    try:
        yield
    finally:
        clock._timeline = None
        clock._time = _Instant.of(clock._time.fine, _FINE, float(clock._time))
