"""``node.wait``: sleeps until a trigger reaches 0, or a message comes.

The state's course is known for as long as no one changes it. So the wait looks one step ahead,
finds a crossing in that step to the tick, and looks again whenever the course changes.
"""

import math
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
from trio.lowlevel import checkpoint_if_cancelled

from channel.errors import InputError, blame, defined_at
from channel.supervisor import PluginInstance
from channel.timeline import RESUMING, TURNS

from .context import NodeContext
from .values import from_ticks

Trigger = Callable[[float, Any], Any]

_MOST_FIRINGS = 1000  # within one step


class Waiting:
    """Carries out the calls of ``node.wait`` of one agent on one node."""

    def __init__(self, context: NodeContext, instance: PluginInstance) -> None:
        self._context = context
        self._instance = instance
        self._firings: deque[int] = deque(maxlen=_MOST_FIRINGS)  # the latest, as ticks
        instance.advice = ", as its trigger fires without end (Zeno behaviour)"

    async def wait(self, trigger: Trigger, step: int) -> bool:
        await checkpoint_if_cancelled()
        timeline = self._context.timeline
        look = timeline.now + step
        while (below := self._value(trigger, timeline.now)) < 0:
            if self._context.exchanges.unread:
                return False
            if timeline.now >= look:
                look += step
            await self._sleep(self._next_due(trigger, below, look))
        self._count_firing(trigger, step)
        await self._sleep(timeline.now)  # lets the other tasks of this instant take their turns
        return True

    def _next_due(self, trigger: Trigger, below: float, look: int) -> int:
        """When the trigger, which is now at ``below``, reaches 0; or else the tick ``look``."""
        now = self._context.timeline.now
        last = min(look, self._context.until)  # nothing is worked out past the run's end
        if last <= now:
            return look
        ahead = self._value(trigger, last)
        if ahead < 0:
            return look
        return _crossing(lambda tick: self._value(trigger, tick), now, below, last, ahead)

    async def _sleep(self, due: int) -> None:
        """Sleep until the tick ``due``, a message, or a change in the state's course."""
        context = self._context
        timeline = context.timeline
        task = context.supervisor.caller()
        readers = context.exchanges.readers
        asleep = True

        def wake() -> bool:
            nonlocal asleep
            was_asleep = asleep
            asleep = False
            return was_asleep and task.wake()

        def wake_soon() -> None:
            timeline.at(timeline.now, RESUMING, wake)

        with ExitStack() as undo:
            timeline.at(due, TURNS, wake)
            undo.callback(timeline.withdraw, due, TURNS, wake)
            readers.append(wake)
            undo.callback(lambda: readers.remove(wake) if wake in readers else None)
            context.watchers.append(wake_soon)
            undo.callback(context.watchers.remove, wake_soon)
            try:
                await task.sleeper.sleep()
            finally:
                asleep = False

    def _value(self, trigger: Trigger, tick: int) -> float:
        """The trigger's value at ``tick`` if nothing changes; of an array, the largest entry."""
        context = self._context
        per_second = context.scale.per_second
        axes = tuple([axis.state(tick) for axis in context.exchanges.axes])
        t = tick / per_second
        state = from_ticks(axes[0] if context.only else axes, per_second)
        try:
            value = trigger(t, state)
            if not isinstance(value, float):
                if np.asarray(value).dtype.kind not in "iuf":
                    raise InputError(
                        f"it must return a number that reaches 0, as abs(x - sent) - 0.1 does, "
                        f"not {value!r:.60}"
                    )
                value = np.max(value)
            if math.isnan(value):
                raise InputError("it gave NaN")
        except (Exception, SystemExit) as error:
            raise self._fault(trigger, t, error) from error
        return float(value)

    def _count_firing(self, trigger: Trigger, step: int) -> None:
        now = self._context.timeline.now
        seconds = self._context.scale.seconds
        self._firings.append(now)
        if len(self._firings) == _MOST_FIRINGS and now - self._firings[0] < step:
            error = InputError(
                f"it fires without end (Zeno behaviour): {_MOST_FIRINGS:,} times within one step "
                f"of {seconds(step):g} s; keep its threshold above 0, or give a smaller step"
            )
            raise self._fault(trigger, seconds(now), error)

    def _fault(self, trigger: Trigger, t: float, error: BaseException) -> Exception:
        """End the run with a fault of the trigger, and return that fault for raising."""
        name = getattr(trigger, "__name__", type(trigger).__name__)
        who = f"trigger {name} of agent {self._instance.who} failed at t = {t:g} s"
        fault = blame(who, error, defined_at(trigger))
        self._context.supervisor.fail(fault, self._instance.rank)
        return fault


def _crossing(
    value: Callable[[int], float], low: int, below: float, high: int, above: float
) -> int:
    """A tick at which ``value`` reaches 0, by the Illinois method. Every fourth step bisects."""
    side = 0  # which end moved last
    rounds = 0
    while high - low > 1:
        rounds += 1
        share = below / (below - above) if below < above and rounds % 4 else 0.5
        share = share if 0 <= share <= 1 else 0.5  # one of them is infinite
        tick = min(high - 1, low + max(1, int(share * (high - low))))
        found = value(tick)
        if found >= 0:
            high = tick
            above = found
            if side > 0:
                below /= 2
            side = 1
        else:
            low = tick
            below = found
            if side < 0:
                above /= 2
            side = -1
    return high
