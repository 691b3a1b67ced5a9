"""The node task in the paper's ideal model, where both ends of a link attempt together."""

from heapq import heapreplace

from channel.lockstep import LockstepPort
from channel.timeline import Sleeper, Timeline

from .rules import End, Rule
from .state import Coordinate


async def run_in_lockstep(
    node: Coordinate,
    rule: Rule,
    links: list[tuple[int, int, End, LockstepPort]],
    timeline: Timeline,
) -> None:
    """``links`` holds the index, our side, our end and our port of each of the node's links."""
    sleeper, journal = Sleeper(), node.journal
    heard, missed = rule.heard, rule.missed
    # Clocks that expire together are served by link index. Every node uses that same order, so no
    # two can wait for each other.
    clocks = sorted((0, link, side, end, port) for link, side, end, port in links)
    for *_, port in clocks:
        port.sleeper = sleeper
    while True:
        tick, link, side, end, port = clocks[0]
        state = node.anchor + node.rate * (tick - node.since)
        if tick > timeline.horizon:
            if port.tap:
                port.offer(tick, state)
            await timeline.park(tick, sleeper)
        if port.send(tick, state):
            other, port.inbox = port.inbox, None
            if other is None:
                await sleeper.sleep()
                other = sleeper.handed
            control, wait = heard(other - state, end)
        else:
            control, wait = missed(end)
        if control != end.control:
            node.steer(tick, link, side, end, control)
        port.due = due = tick + wait
        if control and due > journal.busy_until:
            journal.busy_until = due
        if port.tap:
            port.tap(due)
        heapreplace(clocks, (due, link, side, end, port))
