"""Requests, answers and time-outs on drifting clocks, as one compiled loop over the links.

This is ``agents.exchange`` with ``channel.messages``, for the three built-in protocols. States do
not jump, so within one instant no link affects another. A visit therefore takes one link through
all the phases of an instant: clocks, arrivals, time-outs.

States and ticks stay below 2 ** 62, so no sum of two overflows. ``nodes.py`` sees to that.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.exchange import TRUE_RATE

from .compiling import inlined, kernel
from .draws import bits
from .graph import (
    LINK_FIELDS,
    MOST_VISITS,
    Graph,
    end_blackout,
    end_of,
    is_full,
    is_lost,
    is_still,
    record_change,
    steer,
)
from .law import heard, nominal_missed, randomized_missed, resilient_missed
from .link_queue import NEVER, LinkQueue, coming, first, put
from .motion import state
from .prefetch import fetch
from .without_numba import signed, unsigned

PROTOCOLS = ("resilient", "nominal", "randomized")
_NOMINAL, _RANDOMIZED = PROTOCOLS.index("nominal"), PROTOCOLS.index("randomized")
_LONGEST_WAIT = 1 << 62  # it ends after any run

LINK = np.dtype(
    [
        *LINK_FIELDS,
        ("latest", "i1"),  # which of its two ``attempts`` began last
        ("flying", "i4"),  # the slot of the message that arrives first; 0 for none
        ("latency", "i8"),
        ("jitter", "i8"),
        ("jam_ended", "i8"),  # when its latest jam ended
        ("stream", "u8"),  # random numbers for the protocol
    ],
    align=True,
)
# One end of a link.
PORT = np.dtype(
    [
        ("alarm", "i8"),  # when the outstanding request times out, or else the next is due
        ("awaited", "i8"),  # that request's serial; 0 for none
        ("serial", "i8"),  # of the latest message that it sent
        ("newest", "i8"),  # the highest serial that this end has received
        ("draws", "i8"),  # how many numbers it drew from the protocol's stream
        ("stream", "u8"),  # for jitter
        ("clock_rate", "i8"),
        ("node", "i4"),
        ("control", "i1"),
        ("attempt", "i1"),  # which of the link's two ``attempts`` it took part in last
    ],
    align=True,
)
ATTEMPT = np.dtype(
    [("start", "i8"), ("sides", "i1"), ("waiting", "i1"), ("lost", "?"), ("failed", "?")],
    align=True,
)
MESSAGE = np.dtype(
    [
        *[(name, "i8") for name in ("sent", "arrives", "state", "serial")],
        ("answers", "i8"),  # the serial of the request that it answers; 0 for a request
        ("side", "i4"),  # the receiver's
        ("next", "i4"),  # the next slot on the same link, or among the free ones
    ]
)
TOTALS = np.dtype(
    [
        ("free", "i8"),  # the first message slot that may be used again; 0 for none
        ("used", "i8"),  # the highest message slot that was ever used
        ("suspect", "i8"),  # the link whose message last kept the network from rest
        ("lowest", "i8"),  # the extremes of all states so far
        ("highest", "i8"),
    ]
)


class Medium(NamedTuple):
    """The exchanges under way: each link's two ends, its attempts, and its messages."""

    protocol: int  # an index into ``PROTOCOLS``
    ports: Any  # two for each link
    attempts: Any  # two for each link, as each side waits for at most one attempt
    messages: Any
    totals: Any  # one record


@inlined
def _scaled(random: Any, whole: int) -> Any:
    """``random * whole >> 64``, from 32-bit halves so that nothing overflows."""
    half, low, size = unsigned(32), unsigned(0xFFFFFFFF), unsigned(whole)
    a, b, c, d = random >> half, random & low, size >> half, size & low
    middle = a * d + (b * d >> half)
    return signed(a * c + (middle >> half) + ((middle & low) + b * c >> half))


@inlined
def _send(medium: Medium, link: Any, port: Any, to: int, tick: int, x: int, answers: int) -> None:
    """Put the message with the port's serial in flight, behind all that arrive no later."""
    messages, totals = medium.messages, medium.totals[0]
    slot = totals.free
    if slot:
        totals.free = messages[slot].next
    else:
        totals.used += 1
        slot = totals.used
    message, arrives = messages[slot], tick + link.latency
    if link.jitter:
        arrives += _scaled(bits(port.stream, port.serial), link.jitter + 1)
    message.sent, message.arrives, message.state = tick, arrives, x
    message.serial, message.answers, message.side = port.serial, answers, to
    before, after = 0, link.flying
    while after and messages[after].arrives <= arrives:
        before, after = after, messages[after].next
    message.next = after
    if before:
        messages[before].next = slot
    else:
        link.flying = slot


@inlined
def _join(graph: Graph, medium: Medium, index: int, side: int, tick: int, jammed: bool) -> Any:
    """The attempt that a request belongs to, counted if it is new."""
    link = graph.links[index]
    attempt = medium.attempts[index, link.latest]
    if attempt.sides >> side & 1 or not (attempt.waiting or attempt.start == tick):
        link.latest = 1 - medium.ports[index, 1 - side].attempt
        attempt = medium.attempts[index, link.latest]
        attempt.start, attempt.sides, attempt.waiting, attempt.failed = tick, 0, 0, False
        attempt.lost = graph.loss > 0 and is_lost(graph, index, jammed)
        link.attempts += 1
    attempt.sides |= 1 << side
    attempt.waiting += 1
    medium.ports[index, side].attempt = link.latest
    return attempt


@inlined
def _close(link: Any, port: Any, attempt: Any, tick: int, succeeded: bool) -> None:
    """End the port's outstanding request."""
    port.awaited = 0
    attempt.waiting -= 1
    if attempt.failed:
        return
    if not succeeded:
        attempt.failed = True
        link.failed += 1
        link.dark = min(link.dark, attempt.start)
    elif not attempt.waiting:
        end_blackout(link, tick)


@inlined
def _act(graph: Graph, medium: Medium, port: Any, tick: int, control: int, wait: int) -> None:
    """Set a port's control, and its clock to expire after ``wait``."""
    if control != port.control:
        steer(graph, port.node, tick, port.control, control)
        port.control, totals, x = control, medium.totals[0], graph.nodes[port.node].anchor
        totals.lowest, totals.highest = min(totals.lowest, x), max(totals.highest, x)
    if port.clock_rate != TRUE_RATE:  # ``wait * TRUE_RATE`` would overflow
        whole, rest = divmod(wait, port.clock_rate)
        wait = whole * TRUE_RATE + rest * TRUE_RATE // port.clock_rate
        if whole > _LONGEST_WAIT // TRUE_RATE:
            wait = _LONGEST_WAIT
    port.alarm = tick + max(1, min(wait, _LONGEST_WAIT))


@inlined
def _miss(graph: Graph, medium: Medium, index: int, port: Any, tick: int) -> None:
    """Close the port's request as failed, and apply the protocol's rule for a miss."""
    link = graph.links[index]
    _close(link, port, medium.attempts[index, port.attempt], tick, False)
    end = end_of(graph, link, port.control)
    if medium.protocol == _RANDOMIZED:
        port.draws += 1
        number = (bits(link.stream, port.draws) >> unsigned(11)) * 2.0**-53
        control, wait = randomized_missed(number, end)
    elif medium.protocol == _NOMINAL:
        control, wait = nominal_missed(None, end)
    else:
        control, wait = resilient_missed(None, end)
    _act(graph, medium, port, tick, control, wait)


@inlined
def _request(graph: Graph, medium: Medium, index: int, side: int, tick: int, jammed: bool) -> None:
    """Send a request with this side's state, because its clock has expired."""
    link, port = graph.links[index], medium.ports[index, side]
    attempt = _join(graph, medium, index, side, tick, jammed)
    port.serial += 1
    port.awaited = port.serial
    # A request that senses jamming fails in this instant, in which no message can arrive.
    port.alarm = tick if jammed else tick + 2 * (link.latency + link.jitter)
    if not (jammed or attempt.lost):
        _send(medium, link, port, 1 - side, tick, state(graph.nodes[port.node], tick), 0)


@inlined
def _receive(graph: Graph, medium: Medium, index: int, message: Any, tick: int) -> None:
    """Use a message, and answer it if it is a request. One that is stale is ignored."""
    link, port = graph.links[index], medium.ports[index, message.side]
    if message.serial < port.newest:
        return
    port.newest = message.serial
    if message.answers and message.answers != port.awaited:
        return
    x = state(graph.nodes[port.node], tick)
    if port.awaited:
        _close(link, port, medium.attempts[index, port.attempt], tick, True)
    else:
        port.serial += 1
        _send(medium, link, port, 1 - message.side, tick, x, message.serial)
    control, wait = heard(None, message.state - x, end_of(graph, link, port.control))
    _act(graph, medium, port, tick, control, wait)


@inlined
def _visit(graph: Graph, medium: Medium, index: int, tick: int) -> int:
    """Do all that is due on a link at this tick. Returns the tick of its next visit."""
    link, ports, messages, jams = graph.links[index], medium.ports, medium.messages, graph.jams
    a, b, totals = ports[index, 0], ports[index, 1], medium.totals[0]
    old = a.control, b.control
    while jams[link.jam, 1] <= tick:
        link.jam_ended = max(link.jam_ended, jams[link.jam, 1])
        link.jam += 1
    jammed = jams[link.jam, 0] <= tick
    for side in range(2):
        if ports[index, side].alarm == tick and not ports[index, side].awaited:
            _request(graph, medium, index, side, tick, jammed)
    while link.flying and messages[link.flying].arrives == tick:
        slot, message = link.flying, messages[link.flying]
        link.flying = message.next
        if not jammed and link.jam_ended <= message.sent:
            _receive(graph, medium, index, message, tick)
        message.next, totals.free = totals.free, slot
    for side in range(2):
        if ports[index, side].alarm == tick:
            _miss(graph, medium, index, ports[index, side], tick)
    if a.control != old[0] or b.control != old[1]:
        record_change(graph, tick, index, old, (a.control, b.control))
    due: int = min(a.alarm, b.alarm, messages[link.flying].arrives if link.flying else NEVER)
    return due


@inlined
def _is_at_rest(graph: Graph, medium: Medium) -> bool:
    """Whether ``is_still`` holds, and no message in flight on a live link would start a control."""
    if not is_still(graph):
        return False
    totals = medium.totals[0]
    for _ in range(len(graph.links)):
        link = graph.links[totals.suspect]
        slot = 0 if link.dead else link.flying
        while slot:
            message = medium.messages[slot]
            node = graph.nodes[link.target if message.side else link.source]
            if abs(message.state - node.anchor) >= graph.eps:
                return False
            slot = message.next
        totals.suspect = (totals.suspect + 1) % len(graph.links)
    return True


@kernel
def advance(
    graph: Graph, queue: LinkQueue, medium: Medium, earliest: int, last: int
) -> tuple[int, bool]:
    """Go towards tick ``last``. Returns the tick reached, and whether the network rests there."""
    now, visits = -1, 0
    while True:
        tick, index = first(queue)
        if tick > now and (visits or tick > last):  # the instant is over
            now = now if visits else last
            if now >= earliest and _is_at_rest(graph, medium):
                return now, True
            if tick > last:
                return last, last >= earliest and _is_at_rest(graph, medium)
            crowded = medium.totals[0].used + 3 * len(graph.links) >= len(medium.messages)
            if visits > MOST_VISITS or is_full(graph) or crowded:
                return now, False
        fetch(graph.links, coming(queue, 4))
        fetch(medium.ports, coming(queue, 4))
        put(queue, index, _visit(graph, medium, index, tick))
        now, visits = tick, visits + 1
