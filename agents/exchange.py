"""A node's exchanges of states, message by message: requests, answers and time-outs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import attrs

from channel.messages import Event, Letter, Message, MessagePort
from channel.ticks import NEVER
from channel.timeline import Sleeper, Timeline

from .rules import End, Rule
from .state import Coordinate

TRUE_RATE = 10**9  # the rate of a clock that does not drift


@attrs.define(eq=False)
class Neighbour:
    """One link, as one of its nodes sees it."""

    node: int
    link: int
    side: int
    ends: list[End]  # one per axis
    port: MessagePort
    clock_rate: int
    newest: int = 0  # the highest serial received


class Exchanges:
    """The exchanges of a node that follows a protocol. A state is in ticks; with axes, a tuple."""

    def __init__(
        self,
        axes: Sequence[Coordinate],
        rule: Rule,
        neighbours: list[Neighbour],
        timeline: Timeline,
    ) -> None:
        self.axes = axes
        self.rule = rule
        self.neighbours = neighbours
        self.timeline = timeline
        self.crashed = self.has_followed = False
        self._following = 0  # how many calls of ``follow`` are in force
        self._only = axes[0] if len(axes) == 1 else None
        self._events: list[tuple[Neighbour, Event]] = []
        self._sleeper = Sleeper()
        for neighbour in neighbours:
            neighbour.port.notify = partial(self._notify, neighbour)

    async def run(self) -> None:
        """The node's task."""
        while True:
            await self._sleeper.sleep()
            self.serve()

    def follow(self) -> None:
        """Run the protocol from this instant on, until ``unfollow``."""
        self._following += 1
        self.has_followed = True
        if self._following == 1 and not self.crashed:
            self._start()

    def unfollow(self) -> None:
        self._following -= 1
        if not self._following:
            self._stop()

    def crash(self) -> None:
        """Stop, and be silent until ``revive``."""
        self.crashed = True
        self._stop()

    def revive(self) -> None:
        self.crashed = False
        if self._following:
            self._start()

    def state(self, now: int) -> Any:
        return self._only.state(now) if self._only else tuple([a.state(now) for a in self.axes])

    def serve(self) -> None:
        """Deal with all that has happened at the node's ports."""
        events = self._events
        self._events = []
        now = self.timeline.now
        for neighbour, event in events:
            port = neighbour.port
            theirs = None
            if type(event) is Message:
                if event.serial < neighbour.newest:
                    event.fate = "overtaken"
                    continue
                neighbour.newest = event.serial
                if event.answers is not None and event.answers != port.awaited:
                    event.fate = "late"
                    continue
                event.fate = "used"
                theirs = event.state
                if port.awaited is not None:
                    port.close(True)
                elif (told := self._told(neighbour, now)) is not None:
                    port.answer(event, told)  # an answer is never answered, so nothing echoes
            elif event == "expiry":
                if port.request(self._told(neighbour, now)):
                    continue
                port.close(False)
            elif event == "timeout":
                port.close(False)
            elif isinstance(event, Letter):
                self._receive(neighbour, event)
                continue
            else:
                port.flush()
                continue
            self._conclude(neighbour, theirs, now)

    def foretell(self, neighbour: Neighbour) -> Any:
        """The state that this instant's request to a neighbour will carry; None for silence."""
        return self._told(neighbour, self.timeline.now)

    def _notify(self, neighbour: Neighbour, event: Event) -> bool:
        self._events.append((neighbour, event))
        return self._sleeper.wake()

    def _told(self, neighbour: Neighbour, now: int) -> Any:
        """The state that this neighbour is sent; None for silence."""
        return None if self.crashed else self.state(now)

    def _receive(self, neighbour: Neighbour, letter: Letter) -> None:
        """A protocol has no use for one-way messages."""

    def _conclude(self, neighbour: Neighbour, theirs: Any, now: int) -> None:
        """Apply the protocol after an exchange. ``theirs`` is the state heard, or None."""
        if self.crashed:
            return
        only = self._only
        if only:
            end = neighbour.ends[0]
            rule = self.rule
            control, wait = (
                rule.missed(end) if theirs is None else rule.heard(theirs - only.state(now), end)
            )
            if control != end.control:
                only.steer(now, neighbour.link, neighbour.side, end, control)
        else:
            wait = self._steer_axes(neighbour, theirs, now)
        neighbour.port.set_clock(now + (wait * TRUE_RATE // neighbour.clock_rate or 1))

    def _steer_axes(self, neighbour: Neighbour, theirs: Any, now: int) -> int:
        """Set a control on each axis, and return the shortest of the axes' waits."""
        waits = []
        rule = self.rule
        for i, (axis, end) in enumerate(zip(self.axes, neighbour.ends, strict=True)):
            control, wait = (
                rule.missed(end) if theirs is None else rule.heard(theirs[i] - axis.state(now), end)
            )
            self._steer(neighbour, i, control)
            waits.append(wait)
        return min(waits)

    def _steer(self, neighbour: Neighbour, axis: int, control: int) -> None:
        if control != (end := neighbour.ends[axis]).control:
            link = neighbour.link * len(self.axes) + axis
            self.axes[axis].steer(self.timeline.now, link, neighbour.side, end, control)

    def _start(self) -> None:
        for neighbour in self.neighbours:
            if neighbour.port.awaited is None:
                neighbour.port.set_clock(self.timeline.now)

    def _stop(self) -> None:
        for neighbour in self.neighbours:
            neighbour.port.due = NEVER
            for axis in range(len(self.axes)):
                self._steer(neighbour, axis, 0)
