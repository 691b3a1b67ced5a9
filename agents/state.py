"""A node's state on one axis, and the journal in which all nodes note their changes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from channel.ticks import NEVER

from .rules import End


class Journal:
    """The changes of all nodes in one run. Nodes write it, and the engine reads it."""

    __slots__ = (
        "active",
        "busy_until",
        "changes",
        "corners",
        "highest",
        "jumps",
        "lowest",
        "moved",
        "turned",
    )

    def __init__(self, nodes: int, states: list[int]) -> None:
        self.changes: list[tuple[int, int, int, int]] = []  # tick, link and axis, side, control
        self.active = 0  # how many controls are not 0
        self.busy_until = 0  # in lockstep, some control stays on until this tick
        self.moved = dict.fromkeys(range(nodes))  # nodes whose gaps must be checked again
        self.lowest = min(states)
        self.highest = max(states)
        self.jumps = 0  # how often a state has jumped
        self.corners = 0  # how many corners all ``DrivenCoordinate`` objects have logged
        self.turned = True  # whether a state's course has changed since the engine cleared this


class Coordinate:
    """One node's state on one axis: ``anchor`` at tick ``since``, then moving ``rate`` per tick."""

    __slots__ = ("anchor", "journal", "node", "rate", "since")

    def __init__(self, node: int, state: int, journal: Journal) -> None:
        self.node = node
        self.journal = journal
        self.anchor = state
        self.since = 0
        self.rate = 0  # the rate is the sum of the controls

    def state(self, tick: int) -> int:
        return self.anchor + self.rate * (tick - self.since)

    def steer(self, tick: int, link: int, side: int, end: End, control: int) -> None:
        """Change one control. With several axes, ``link`` counts each link once per axis."""
        self.anchor = state = self.state(tick)
        self.since = tick
        self.rate += control - end.control
        journal = self.journal
        journal.changes.append((tick, link, side, control))
        journal.active += abs(control) - abs(end.control)
        journal.moved[self.node] = None
        journal.turned = True
        if not journal.lowest <= state <= journal.highest:
            journal.lowest = min(journal.lowest, state)
            journal.highest = max(journal.highest, state)
        end.control = control


class Corner(NamedTuple):
    """A change of course: from ``tick`` on, a state moves from ``anchor`` at ``rate + own``."""

    tick: int
    anchor: int
    rate: int  # the sum of the protocol's controls
    own: float  # the rate that an agent set
    jump: int  # by how much it jumped to ``anchor``
    driven: bool  # whether an agent had a hand in it

    def state(self, tick: int) -> int:
        elapsed = tick - self.tick
        return self.anchor + self.rate * elapsed + round(self.own * elapsed)


class DrivenCoordinate(Coordinate):
    """A coordinate that can also jump, and move at an agent's ``own`` rate. It logs each corner."""

    __slots__ = ("_read", "_read_at", "corners", "limit", "on_escape", "own", "watchers")

    def __init__(self, node: int, state: int, journal: Journal) -> None:
        super().__init__(node, state, journal)
        self.own = 0.0
        self._read = state
        self._read_at = 0
        self.corners = [Corner(0, state, 0, 0.0, 0, False)]
        self.limit = NEVER
        self.watchers: Sequence[Callable[[], object]] = ()  # told when its course changes
        self.on_escape: Callable[[int], None] | None = None  # told when it will pass ``limit``

    def state(self, tick: int) -> int:
        if tick != self._read_at:  # a round reads it three times in one tick
            elapsed = tick - self.since
            self._read_at = tick
            self._read = self.anchor + round(self.own * elapsed)
            if self.rate:
                self._read += self.rate * elapsed
        return self._read

    def steer(self, tick: int, link: int, side: int, end: End, control: int) -> None:
        super().steer(tick, link, side, end, control)
        self._log(0, False)

    def drive(self, tick: int, own: float) -> None:
        if own != self.own:
            self.anchor = self._read if tick == self._read_at else self.state(tick)
            self.since = tick
            self.own = own
            self._log(0, True)

    def jump(self, tick: int, state: int) -> None:
        jump = state - self.state(tick)
        if jump:
            self.anchor = state
            self.since = tick
            self._read = state
            self.journal.moved[self.node] = None
            self.journal.jumps += 1
            self._log(jump, True)

    def escape(self) -> int:
        """The first tick at which the state's size exceeds ``limit``, if nothing changes."""
        if abs(self.anchor) > self.limit:
            return self.since
        speed = self.rate + self.own
        if not speed:
            return NEVER
        room = self.limit - self.anchor if speed > 0 else self.limit + self.anchor
        return self.since + int(min(NEVER, room * (1 + 1e-12) / abs(speed))) + 1

    def _log(self, jump: int, driven: bool) -> None:
        """Log a corner at ``since``, merged with any earlier corner of the same tick."""
        self._read_at = self.since  # a trigger may have read ahead
        self._read = self.anchor
        for watcher in self.watchers:
            watcher()
        corners = self.corners
        tick = self.since
        if corners and corners[-1].tick == tick:
            earlier = corners.pop()
            jump = jump + earlier.jump
            driven = driven or earlier.driven
        corners.append(
            tuple.__new__(Corner, (tick, self.anchor, self.rate, self.own, jump, driven))
        )
        self.journal.corners += 1
        self.journal.turned = True
        # A state within half the limit, at a rate up to 1e6, cannot reach the limit in any run.
        if (not -1e6 <= self.own <= 1e6 or 2 * abs(self.anchor) > self.limit) and self.on_escape:
            self.on_escape(self.escape())
