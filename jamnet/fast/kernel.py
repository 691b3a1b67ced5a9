"""The resilient protocol as one compiled loop over a heap of links.

While a link's control is 0 it attempts every Δ*, jammed or not, and only a successful attempt with
a gap of eps or more changes anything. So the loop visits a link only when that may be the case,
and ``count`` adds up the attempts in between. That leaves about one attempt in ten to visit.

States and ticks stay below 2 ** 62, so no sum of two overflows. ``nodes.py`` sees to that.
"""

from typing import Any

import numpy as np

from channel.loss import UNIT, toss
from channel.streams import GAMMA, MIX_1, MIX_2

from ..results.trajectory import code, pair
from .compiling import cached, inlined

NEVER = (1 << 63) - 1
ACTIVE, WIDE, MOVED = range(3)  # ``totals``: controls on; live links with a gap; nodes to look at
_MOST_VISITS = 200_000  # per call, so that Ctrl-C is noticed soon

_toss, _code, _pair = inlined(toss), inlined(code), inlined(pair)


@inlined
def _coin(stream: Any, index: int) -> Any:
    """``channel.streams.bits(stream, index) % UNIT``, in unsigned arithmetic."""
    z = stream + np.uint64(index + 1) * np.uint64(GAMMA)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIX_1)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIX_2)
    return np.int64((z ^ (z >> np.uint64(31))) % np.uint64(UNIT))


@inlined
def _count(link: Any, jams: Any, loss: int, last: int) -> int:
    """Count the link's attempts up to ``last``, each Δ* after the one before.

    Returns 0 if the latest got through, and otherwise the first tick at which one might.
    """
    tick, blocked_until = link.next, 0
    while tick <= last:
        while jams[link.jam, 1] <= tick:
            link.jam += 1
        jammed = jams[link.jam, 0] <= tick
        until = jams[link.jam, 1] if jammed else jams[link.jam, 0]
        blocked_until = until if jammed else 0
        run = 1
        if loss:
            coin = UNIT if jammed else _coin(link.stream, link.attempts)
            link.level, lost = _toss(link.level, loss, coin)
            if lost:
                blocked_until = tick + 1
        elif tick < last:
            run += (min(until - 1, last) - tick) // link.retry
        link.attempts += run
        if blocked_until:
            link.failed += run
            link.dark = min(link.dark, tick)
        else:
            link.longest = max(link.longest, tick - link.dark)
            link.dark = NEVER
        tick += run * link.retry
    link.next = tick
    return blocked_until


@inlined
def _first_attempt_from(link: Any, tick: int) -> int:
    retries = (max(0, tick - link.next) + link.retry - 1) // link.retry
    first: int = link.next + retries * link.retry
    return first


@inlined
def _gap(link: Any, nodes: Any, tick: int) -> int:
    a, b = nodes[link.source], nodes[link.target]
    gap: int = (b.anchor + b.rate * (tick - b.since)) - (a.anchor + a.rate * (tick - a.since))
    return gap


@inlined
def _next_visit(link: Any, nodes: Any, eps: int, tick: int) -> int:
    """An idle link's first attempt with a gap of eps or more, if its nodes keep their rates."""
    gap, slope = _gap(link, nodes, tick), nodes[link.target].rate - nodes[link.source].rate
    if abs(gap) >= eps:
        return _first_attempt_from(link, tick)
    if slope == 0:
        return NEVER
    distance = eps - gap if slope > 0 else eps + gap
    return _first_attempt_from(link, tick + (distance + abs(slope) - 1) // abs(slope))


@inlined
def _before(heap: Any, place: int, key: int, index: int) -> bool:
    earlier: bool = heap[place, 0] < key or (heap[place, 0] == key and heap[place, 1] < index)
    return earlier


@inlined
def _put(heap: Any, places: Any, place: int, key: int, index: int) -> None:
    heap[place, 0], heap[place, 1], places[index] = key, index, place


@inlined
def _postpone_first(heap: Any, places: Any, key: int) -> None:
    """The heap has four children per place, and is in order of key and then link."""
    index, place, size = heap[0, 1], 0, len(heap)
    while 4 * place + 1 < size:
        child = 4 * place + 1
        for other in range(child + 1, min(child + 4, size)):
            if _before(heap, other, heap[child, 0], heap[child, 1]):
                child = other
        if not _before(heap, child, key, index):
            break
        _put(heap, places, place, heap[child, 0], heap[child, 1])
        place = child
    _put(heap, places, place, key, index)


@inlined
def _bring_forward(heap: Any, places: Any, index: int, key: int) -> None:
    place = places[index]
    if key < heap[place, 0]:
        while place and not _before(heap, (place - 1) >> 2, key, index):
            parent = (place - 1) >> 2
            _put(heap, places, place, heap[parent, 0], heap[parent, 1])
            place = parent
        _put(heap, places, place, key, index)


@inlined
def _at_rest(links: Any, nodes: Any, around: Any, moved: Any, totals: Any, eps: int) -> bool:
    if totals[ACTIVE]:
        return False
    for i in range(totals[MOVED]):
        node = nodes[moved[i]]
        node.moved = False
        for k in range(node.first, node.last):
            link = links[around[k]]
            gap = nodes[link.source].anchor - nodes[link.target].anchor
            wide = abs(gap) >= eps and not link.dead
            totals[WIDE] += np.int64(wide) - np.int64(link.wide)
            link.wide = wide
    totals[MOVED] = 0
    return not totals[WIDE]


@cached
def advance(
    arrays: Any, jams: Any, changes: Any, eps: int, loss: int, earliest: int, last: int
) -> tuple[int, int, bool]:
    """Go towards tick ``last``. Returns the tick reached, the rows of ``changes`` that were
    written, and whether the network came to rest there."""
    links, nodes, around, heap, places, moved, totals = arrays
    written = visits = 0
    while heap[0, 0] <= last:
        tick, index = heap[0, 0], heap[0, 1]
        link = links[index]
        blocked_until = _count(link, jams, loss, tick)
        gap = 0 if blocked_until else _gap(link, nodes, tick)
        control = 0 if abs(gap) < eps else 1 if gap > 0 else -1
        step = control - link.control
        if step:
            old, new = _pair(link.control, -link.control), _pair(control, -control)
            changes[written, 0] = tick
            changes[written, 1] = _code(index, old, new)
            written += 1
            totals[ACTIVE] += abs(control) - abs(link.control)
            link.control = control
            for side in range(2):
                end = link.target if side else link.source
                node = nodes[end]
                node.anchor += node.rate * (tick - node.since)
                node.since = tick
                node.rate += -step if side else step
                if not node.moved:
                    node.moved, moved[totals[MOVED]] = True, end
                    totals[MOVED] += 1
        link.idle = not (control or blocked_until)
        if control:
            key = link.next = tick + abs(gap) // link.divisor
        elif blocked_until:
            key = _first_attempt_from(link, blocked_until)
        else:
            key = _next_visit(link, nodes, eps, tick)
        _postpone_first(heap, places, key)
        if step:
            for side in range(2):
                node = nodes[link.target if side else link.source]
                for k in range(node.first, node.last):
                    other = around[k]
                    if links[other].idle and other != index:
                        sooner = _next_visit(links[other], nodes, eps, tick)
                        _bring_forward(heap, places, other, sooner)
        visits += 1
        if heap[0, 0] > tick:
            if tick >= earliest and _at_rest(links, nodes, around, moved, totals, eps):
                return tick, written, True
            if visits > _MOST_VISITS or written + len(links) > len(changes):
                return tick, written, False
    return last, written, last >= earliest and _at_rest(links, nodes, around, moved, totals, eps)


@cached
def count_all(links: Any, jams: Any, loss: int, last: int) -> None:
    """Count the attempts up to ``last`` that needed no visit."""
    for index in range(len(links)):
        _count(links[index], jams, loss, last)
