"""Lets the tasks of one node run one at a time, in an order that does not depend on Trio's.

They share the node's state, rate and random numbers, so their order would show in the results.
"""

from collections import deque

from .timeline import TURNS, Sleeper, Timeline


class Turn:
    """One task's place in its node's queue. The task may make a step only once ``granted``."""

    __slots__ = ("_queued", "_turns", "birth", "granted", "sleeper")

    def __init__(self, turns: "Turns", sleeper: Sleeper) -> None:
        turns.tasks += 1
        turns.born += 1
        self._turns = turns
        self.sleeper = sleeper
        self.birth = turns.born
        self.granted = self._queued = False

    def is_free(self) -> bool:
        """Whether ``wake`` would let the task run at once."""
        return self._turns.tasks == 1 and not self._queued

    def wake(self) -> bool:
        """For the timeline to call: wake the sleeping task, now or after its siblings."""
        if self._turns.tasks == 1 and not self._queued:  # ``is_free``, without its call
            self.granted = woke = self.sleeper.wake()
            return woke
        self.ask()
        return False

    def ask(self) -> None:
        if not self._queued:
            self._queued = True
            self._turns.enlist(self)

    def grant(self) -> bool:
        self._queued = False
        self.granted = self.sleeper.wake()
        return self.granted

    def end(self) -> None:
        self._turns.tasks -= 1


class Turns:
    """The queue in which the tasks of one node wait for their turns."""

    def __init__(self, timeline: Timeline) -> None:
        self.tasks = self.born = 0
        self._timeline = timeline
        self._new: list[Turn] = []
        self._queue: deque[Turn] = deque()

    def enlist(self, turn: Turn) -> None:
        if not self._new and not self._queue:
            self._timeline.at(self._timeline.now, TURNS, self._grant)
        self._new.append(turn)

    def _grant(self) -> bool:
        """Wake the task that has waited longest; of those that asked together, the oldest."""
        self._queue += sorted(self._new, key=lambda turn: turn.birth)
        self._new.clear()
        turn = self._queue.popleft()
        if self._queue:
            self._timeline.at(self._timeline.now, TURNS, self._grant)
        return turn.grant()
