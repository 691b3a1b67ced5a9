"""A link of the paper's ideal model, whose two clocks always expire together.

The two messages of an attempt cross in no time. So the end that gets there first leaves its state
and waits, and the other takes it and hands over its own. Because a node cannot pass an attempt
without its neighbour's message, nodes may be at different ticks of a window (a span of time in
which nothing else is due) and still compute exactly what they would instant by instant.
"""

from collections.abc import Callable, Iterable

from .condition import LinkCondition
from .link import Port, Tally
from .loss import Losses
from .timeline import Sleeper


class LockstepPort(Port):
    """One node's end of an ideal link. ``peer`` is the other end."""

    __slots__ = (
        "_blocked",
        "_condition",
        "_losses",
        "_offer",
        "_offered_for",
        "_owes",
        "_sensed_until",
        "inbox",
        "peer",
        "sleeper",
        "tally",
    )

    peer: "LockstepPort"
    sleeper: Sleeper

    def __init__(self, condition: LinkCondition, losses: Losses | None) -> None:
        super().__init__()
        self.inbox: int | None = None
        self.tally = Tally()
        self._condition = condition
        self._losses = losses
        self._blocked, self._sensed_until = False, 0
        # The state that the peer offered, its tick, and whether the peer waits to be handed ours.
        self._offer, self._offered_for, self._owes = 0, -1, False

    def offer(self, tick: int, state: int) -> None:
        """Hand in the next message ahead of time, so that the neighbour need not wait for it.

        That saves a third of the steps where a listening jammer keeps windows shorter than Δ*. It
        is safe only there: no end can get two attempts ahead within one window.
        """
        self.peer._offer, self.peer._offered_for = state, tick

    def send(self, tick: int, state: int) -> bool:
        """Send a state; False if it is lost.

        Otherwise the neighbour's state is in ``inbox`` already, or will be handed to ``sleeper``.
        """
        if tick >= self._sensed_until:
            self._sense(tick)
        tally = self.tally
        tally.attempts += 1
        if self._blocked:
            tally.failed += 1
            return False
        peer = self.peer
        if self.inbox is None:
            peer.inbox, peer._owes = state, self._offered_for != tick
            if not peer._owes:
                self.inbox = self._offer
        elif self._owes:
            peer.sleeper.hand(state)
        return True

    def _sense(self, tick: int) -> None:
        self._blocked, self._sensed_until = self._condition.status(tick)
        if self._losses is not None:
            self._blocked |= self._losses.take(self._blocked)
            self._sensed_until = 0
        if self._blocked:
            self.tally.darken(tick)
        else:
            self.tally.clear(tick)


class LockstepLink:
    """A link without delay, made of two ports that pass states straight to each other."""

    used = -1

    def __init__(self, condition: LinkCondition, losses: Callable[[], Losses | None]) -> None:
        # The ends may be at different ticks, so each has its own copy of the same losses.
        self.ports = a, b = LockstepPort(condition, losses()), LockstepPort(condition, losses())
        a.peer, b.peer = b, a
        self.tally = a.tally
        condition.watch(self._sense_again)

    def in_flight(self) -> Iterable[tuple[int, int]]:
        return ()

    def _sense_again(self) -> None:
        for port in self.ports:
            port._sensed_until = 0
