"""The order of events in one run, in ticks.

The virtual clock calls ``Timeline.advance`` whenever no task can run. An instant goes through the
phases below, and all tasks come to rest between two phases, so the random order in which Trio runs
tasks that wake together never shows in a result. The earliest phase with work always comes next.

A turn of Trio's loop per instant would be most of a run's cost. So nodes in lockstep (see
``lockstep.py``) are given a window of time, up to ``horizon``, in which nothing else is due.
Strategies that listen would cut each window down to one instant. But they hear of an attempt Δ*
before it is made, so as long as none reads a state, they go through the window before the nodes do.
"""

import itertools
from collections.abc import Awaitable, Callable
from heapq import heapify, heappop, heappush
from typing import Any, Protocol, TypeAlias

from trio.lowlevel import Abort, Task, current_task, reschedule, wait_task_rescheduled

from .ticks import NEVER

(
    JAMMING,  # strategies wake
    TURNS,  # agents wake
    HEARING,  # listening strategies learn of this instant's attempts
    SERVICE,  # agents' nodes deal with what one of the next three phases brought them
    CLOCKS,  # clocks expire, and messages go out
    ARRIVALS,
    TIMEOUTS,
    RESUMING,  # agents get what they polled or waited for
) = range(8)

Action: TypeAlias = Callable[[], bool]  # it returns whether it woke a task


class Sleeper:
    """Where one task waits to be woken by the timeline or by a message."""

    __slots__ = ("handed", "task")

    def __init__(self) -> None:
        self.task: Task | None = None  # while it sleeps
        self.handed: int | None = None

    def sleep(self) -> Awaitable[object]:
        self.task = current_task()
        return wait_task_rescheduled(self._abort)

    def sleep_shielded(self) -> Awaitable[object]:
        self.task = current_task()
        return wait_task_rescheduled(lambda _: Abort.FAILED)

    def wake(self) -> bool:
        """Returns whether a task was waiting."""
        task = self.task
        if task is None:
            return False
        self.task = None
        reschedule(task)
        return True

    def hand(self, value: int) -> None:
        """Wake the task, which will find ``value`` in ``handed``."""
        self.handed = value
        self.wake()

    def _abort(self, _: object) -> Abort:
        self.task = None
        return Abort.SUCCEEDED


class Overseer(Protocol):
    """Decides when a run ends."""

    def review(self, now: int) -> bool:
        """All that was due up to ``now`` has happened. Returns whether a task was woken."""

    def reach(self, now: int) -> int:
        """The last tick to which nodes may run from ``now`` without a review."""

    def is_sure(self) -> bool:
        """True if no jam can end the run before ``reach()``."""


class Timeline:
    """The queue of a run's actions, by tick and phase, and the present tick, ``now``."""

    overseer: Overseer

    def __init__(self) -> None:
        self.now = 0
        self.horizon = -1  # the last tick to which nodes in lockstep may run
        self.longest_window = NEVER
        self.leading = False  # whether strategies may run ahead of the nodes
        # Called whenever time has moved or tasks have run, before anything else happens.
        self.preludes: dict[str, Callable[[], None]] = {}  # by purpose
        self._reach = -1  # the last tick of the window in which strategies are running ahead
        # Keyed by 8 × tick + phase, as there are 8 phases and integers compare faster than tuples.
        self._actions: dict[int, list[Action]] = {}
        self._keys: list[int] = []  # a heap
        self._parked: list[tuple[int, int, Sleeper]] = []
        self._serial = itertools.count()
        self._reviewed = False

    def at(self, tick: int, phase: int, action: Action) -> None:
        """Call ``action`` in this phase of this tick."""
        key = 8 * tick + phase
        if (actions := self._actions.get(key)) is None:
            self._actions[key] = [action]
            heappush(self._keys, key)
        else:
            actions.append(action)

    def withdraw(self, tick: int, phase: int, action: Action) -> None:
        """Undo ``at``, so that long waits that are cut short again and again fill no memory."""
        key, keys = 8 * tick + phase, self._keys
        if action in (actions := self._actions.get(key, [])):
            actions.remove(action)
            if not actions:
                del self._actions[key]
        if len(keys) > 2 * len(self._actions) + 1000:
            keys[:] = self._actions
            heapify(keys)

    def sort(self, phase: int, key: Callable[[Any], Any]) -> None:
        """Put the actions of one phase of this tick in order."""
        self._actions.get(8 * self.now + phase, []).sort(key=key)

    def visit(self, tick: int) -> None:
        """Make ``tick`` an instant of the run, to be reviewed even if nothing else is due."""
        self.at(tick, JAMMING, bool)

    def park(self, tick: int, sleeper: Sleeper) -> None:
        """Wake ``sleeper``, a node in lockstep, once the horizon has reached ``tick``."""
        heappush(self._parked, (tick, next(self._serial), sleeper))

    def advance(self, deadline: int) -> bool:
        """Go on until a task wakes or Trio's next deadline is due; False if neither ever will."""
        keys, parked, preludes = self._keys, self._parked, self.preludes
        while True:
            if preludes:
                for prelude in preludes.values():
                    prelude()
            if deadline <= (now := self.now):
                return True
            following = keys[0] >> 3 if keys else deadline
            if following <= now:
                woke = False
                for action in self._actions.pop(heappop(keys), ()):
                    if action():
                        woke = True
                if woke:
                    return True
                continue
            if deadline < following:
                following = deadline
            if parked and parked[0][0] <= now:
                if (reach := self._reach) < now:
                    reach = min(self.overseer.reach(now), now + self.longest_window)
                    if self.leading and self.overseer.is_sure():
                        self._reach = reach
                if following <= self._reach and self.leading:
                    self.now = following
                    continue
                self.now = self.horizon = reach = reach if reach < following else following - 1
                self._reach = -1
                while parked and parked[0][0] <= reach:
                    heappop(parked)[2].wake()
                return True
            if not self._reviewed:
                self._reviewed = True
                if self.overseer.review(now):
                    return True
                continue
            if parked and parked[0][0] < following:
                following = parked[0][0]
            if following >= NEVER:
                return False
            self.now, self._reviewed = following, False
