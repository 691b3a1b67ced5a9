"""The resilient protocol in the paper's ideal model, as one compiled loop over the links.

While a link's control is 0 it attempts every Δ*, jammed or not, and only a successful attempt with
a gap of eps or more changes anything. So the loop visits a link only when that may be the case,
and ``_count`` adds up the attempts in between. That leaves about one attempt in ten to visit.

States and ticks stay below 2 ** 62, so no sum of two overflows. ``scope.py`` sees to that.
"""

from typing import TypeAlias

from .compiling import inlined, kernel
from .graph import (
    Graph,
    Link,
    end_blackout,
    end_of,
    is_lost,
    is_still,
    must_pause,
    record_change,
    steer,
)
from .law import heard
from .link_queue import NEVER, LinkQueue, coming, first, put
from .motion import Node, first_attempt_from, quotient, state, wide_from
from .prefetch import fetch
from .records import Flags, Int8, layout_of


class LockstepLink(Link):
    """A record of 64 bytes, which is one line of a processor's cache."""

    control: Int8  # the source node's control
    next: int  # the first attempt that is not counted yet


LINK = layout_of(LockstepLink)
Network: TypeAlias = Graph[LockstepLink]


@inlined
def _count(graph: Network, index: int, last: int) -> int:
    """Count the link's attempts up to ``last``, each Δ* after the one before.

    Returns 0 if the latest got through, and otherwise the first tick at which one might.
    """
    link = graph.links[index]
    jams = graph.jams
    tick = link.next
    blocked_until = 0
    while tick <= last:
        while jams[link.jam, 1] <= tick:
            link.jam += 1
        jammed = jams[link.jam, 0] <= tick
        until = jams[link.jam, 1] if jammed else jams[link.jam, 0]
        blocked_until = until if jammed else 0
        run = 1
        if graph.loss:
            if is_lost(graph.losses[index], graph.loss, link.attempts, jammed):
                blocked_until = tick + 1
        elif tick < last:
            run += quotient(min(until - 1, last) - tick, link.retry)
        link.attempts += run
        if blocked_until:
            link.failed += run
            link.dark = min(link.dark, tick)
        else:
            end_blackout(link, tick)
        tick += run * link.retry
    link.next = tick
    return blocked_until


@inlined
def _schedule_idle(
    graph: Network, queue: LinkQueue, index: int, a: Node, b: Node, tick: int
) -> None:
    """Schedule an idle link's next visit for its first attempt with a gap of eps or more."""
    due = wide_from(a, b, graph.eps, tick)
    if due < NEVER:
        link = graph.links[index]
        due = first_attempt_from(due, link.next, link.retry)
    if due != queue.due[index]:
        put(queue, index, due)


@inlined
def _visit(graph: Network, queue: LinkQueue, idle: Flags, index: int, tick: int) -> None:
    """Make a link's attempt. A link is ``idle`` if it only waits for its gap to reach eps."""
    link = graph.links[index]
    nodes = graph.nodes
    source = nodes[link.source]
    target = nodes[link.target]
    blocked_until = _count(graph, index, tick)
    # In this protocol a failed attempt has the effect of a gap of 0.
    gap = 0 if blocked_until else state(target, tick) - state(source, tick)
    old = link.control
    control, wait = heard(None, gap, end_of(graph, link, old))
    if control != old:
        link.control = control
        idle[index] = False
        record_change(graph, tick, index, (old, -old), (control, -control))
        steer(graph, link.source, tick, old, control)
        steer(graph, link.target, tick, -old, -control)
        for side in range(2):
            node = target if side else source
            for k in range(node.first, node.last):
                other = graph.around[k, 0]
                if idle[other]:
                    _schedule_idle(graph, queue, other, node, nodes[graph.around[k, 1]], tick)
    idle[index] = not (control or blocked_until)
    if control:
        link.next = tick + wait
        put(queue, index, link.next)
    elif blocked_until:
        put(queue, index, first_attempt_from(blocked_until, link.next, link.retry))
    else:
        _schedule_idle(graph, queue, index, source, target, tick)


@inlined
def _fetch_ahead(graph: Network, queue: LinkQueue) -> None:
    """Load what coming visits need: first the link, then its nodes, then their neighbours."""
    links = graph.links
    nodes = graph.nodes
    fetch(links, coming(queue, 9))
    link = links[coming(queue, 6)]
    fetch(nodes, link.source)
    fetch(nodes, link.target)
    fetch(graph.jams, link.jam)
    link = links[coming(queue, 3)]
    fetch(graph.around, nodes[link.source].first)
    fetch(graph.around, nodes[link.target].first)


@kernel
def advance(
    graph: Network, queue: LinkQueue, idle: Flags, earliest: int, last: int
) -> tuple[int, bool]:
    """Go towards tick ``last``. Returns the tick reached, and whether the network rests there."""
    now = -1
    visits = 0
    while True:
        tick, index = first(queue)
        if tick > now and (visits or tick > last):  # the instant is over
            now = now if visits else last
            if now >= earliest and is_still(graph):
                return now, True
            if must_pause(graph, visits):
                return now, False
            if tick > last:
                return last, last >= earliest and is_still(graph)
        _fetch_ahead(graph, queue)
        _visit(graph, queue, idle, index, tick)
        now = tick
        visits += 1


@kernel
def count_all(graph: Network, last: int) -> None:
    """Count the attempts up to ``last`` that needed no visit."""
    for index in range(len(graph.links)):
        _count(graph, index, last)
