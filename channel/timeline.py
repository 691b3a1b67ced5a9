"""The order of events in one run, in ticks.

The virtual clock calls ``Timeline.advance`` whenever no task can run. An instant goes through the
phases below, and all tasks come to rest between two phases, so the random order in which Trio runs
tasks that wake together never shows in a result.

A turn of Trio's loop per instant would be most of a run's cost. So nodes in lockstep (see
``lockstep.py``) are given a window of time, up to ``horizon``, in which nothing else is due.
"""

import itertools
from collections.abc import Awaitable, Callable
from heapq import heappop, heappush
from typing import Protocol

from trio.lowlevel import Abort, Task, current_task, reschedule, wait_task_rescheduled

from .ticks import NEVER

JAMMING, CLOCKS, ARRIVALS, TIMEOUTS = range(4)


class Sleeper:
    """Where one task waits to be woken by the timeline or by a message."""

    __slots__ = ("_task", "handed")

    def __init__(self) -> None:
        self._task: Task | None = None
        self.handed = 0

    def sleep(self) -> Awaitable[object]:
        self._task = current_task()
        return wait_task_rescheduled(self._abort)

    def wake(self) -> bool:
        """Returns whether a task was waiting."""
        task = self._task
        if task is None:
            return False
        self._task = None
        reschedule(task)
        return True

    def hand(self, value: int) -> None:
        """Wake the task, which will find ``value`` in ``handed``."""
        self.handed = value
        self.wake()

    def _abort(self, _: object) -> Abort:
        self._task = None
        return Abort.SUCCEEDED


class Overseer(Protocol):
    """Decides when a run ends."""

    def review(self, now: int) -> bool:
        """All that was due up to ``now`` has happened. Returns whether a task was woken."""

    def reach(self, now: int) -> int:
        """The last tick to which nodes may run from ``now`` without a review."""


class Timeline:
    overseer: Overseer

    def __init__(self) -> None:
        self.now = 0
        self.horizon = -1
        self.longest_window = NEVER
        self._events: list[tuple[int, int, int, Callable[[], bool]]] = []
        self._parked: list[tuple[int, int, Sleeper]] = []
        self._serial = itertools.count()
        self._reviewed = False

    def at(self, tick: int, phase: int, action: Callable[[], bool]) -> None:
        """Call ``action`` then. It returns whether it woke a task."""
        heappush(self._events, (tick, phase, next(self._serial), action))

    def visit(self, tick: int) -> None:
        """Make ``tick`` an instant of the run, to be reviewed even if nothing else is due."""
        self.at(tick, JAMMING, bool)

    async def sleep_until(self, tick: int) -> None:
        """Wake at ``tick``, before any node acts in that instant."""
        sleeper = Sleeper()
        if tick < NEVER:
            self.at(tick, JAMMING, sleeper.wake)
        await sleeper.sleep()

    def park(self, tick: int, sleeper: Sleeper) -> Awaitable[object]:
        """Wait for a window that includes ``tick``."""
        heappush(self._parked, (tick, next(self._serial), sleeper))
        return sleeper.sleep()

    def advance(self, deadline: int) -> bool:
        """Go on until a task wakes or Trio's next deadline is due; False if neither ever will."""
        events, parked = self._events, self._parked
        while deadline > (now := self.now):
            if events and events[0][0] <= now:
                phase, woke = events[0][1], False
                while events and events[0][0] <= now and events[0][1] == phase:
                    woke |= heappop(events)[3]()
                if woke:
                    return True
                continue
            following = min(deadline, events[0][0]) if events else deadline
            if parked and parked[0][0] <= now:
                reach = min(self.overseer.reach(now), now + self.longest_window, following - 1)
                self.now = self.horizon = reach
                while parked and parked[0][0] <= reach:
                    heappop(parked)[2].wake()
                return True
            if not self._reviewed:
                self._reviewed = True
                if self.overseer.review(now):
                    return True
                continue
            if parked:
                following = min(following, parked[0][0])
            if following >= NEVER:
                return False
            self.now, self._reviewed = following, False
        return True
