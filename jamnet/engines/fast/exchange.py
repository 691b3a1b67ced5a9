"""Requests, answers and time-outs on drifting clocks, as one compiled loop over the links.

This is ``agents.exchange`` with ``channel.messages``, for the three built-in protocols. States do
not jump, so within one instant no link affects another. A visit therefore takes one link through
all the phases of an instant: clocks, arrivals, time-outs.

States and ticks stay below 2 ** 62, so no sum of two overflows. ``protocols.py`` sees to that.
"""

from typing import Any, TypeAlias

from agents.exchange import TRUE_RATE

from .compiling import inlined, kernel
from .draws import bits
from .graph import (
    Graph,
    end_blackout,
    end_of,
    is_lost,
    is_still,
    must_pause,
    record_change,
    steer,
)
from .law import heard, nominal_missed, randomized_missed, resilient_missed
from .link_queue import NEVER, LinkQueue, coming, first, put
from .medium import Attempt, ExchangeLink, Medium, Message, Port
from .motion import state
from .prefetch import fetch
from .without_numba import signed, unsigned

PROTOCOLS = ("resilient", "nominal", "randomized")
_NOMINAL = PROTOCOLS.index("nominal")
_RANDOMIZED = PROTOCOLS.index("randomized")
_LONGEST_WAIT = 1 << 62  # it ends after any run

Network: TypeAlias = Graph[ExchangeLink]


@inlined
def _scaled(random: Any, whole: int) -> Any:
    """``random * whole >> 64``, from 32-bit halves so that nothing overflows."""
    half = unsigned(32)
    low = unsigned(0xFFFFFFFF)
    size = unsigned(whole)
    a = random >> half
    b = random & low
    c = size >> half
    d = size & low
    middle = a * d + (b * d >> half)
    return signed(a * c + (middle >> half) + ((middle & low) + b * c >> half))


@inlined
def _send(
    medium: Medium, link: ExchangeLink, port: Port, to: int, tick: int, x: int, answers: int
) -> None:
    """Put the message with the port's serial in flight, behind all that arrive no later."""
    messages = medium.messages
    totals = medium.totals[0]
    slot = totals.free
    if slot:
        totals.free = messages[slot].next
    else:
        totals.used += 1
        slot = totals.used
    message = messages[slot]
    arrives = tick + link.latency
    if link.jitter:
        arrives += _scaled(bits(port.stream, port.serial), link.jitter + 1)
    message.sent = tick
    message.arrives = arrives
    message.state = x
    message.serial = port.serial
    message.answers = answers
    message.side = to
    before = 0
    after = link.flying
    while after and messages[after].arrives <= arrives:
        before = after
        after = messages[after].next
    message.next = after
    if before:
        messages[before].next = slot
    else:
        link.flying = slot


@inlined
def _join(
    graph: Network, medium: Medium, index: int, side: int, tick: int, jammed: bool
) -> Attempt:
    """The attempt that a request belongs to, counted if it is new."""
    link = graph.links[index]
    attempt = medium.attempts[index, link.latest]
    if attempt.sides >> side & 1 or not (attempt.waiting or attempt.start == tick):
        link.latest = 1 - medium.ports[index, 1 - side].attempt
        attempt = medium.attempts[index, link.latest]
        attempt.start = tick
        attempt.sides = 0
        attempt.waiting = 0
        attempt.failed = False
        attempt.lost = graph.loss > 0 and is_lost(
            graph.losses[index], graph.loss, link.attempts, jammed
        )
        link.attempts += 1
    attempt.sides |= 1 << side
    attempt.waiting += 1
    medium.ports[index, side].attempt = link.latest
    return attempt


@inlined
def _close(link: ExchangeLink, port: Port, attempt: Attempt, tick: int, succeeded: bool) -> None:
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
def _act(graph: Network, medium: Medium, port: Port, tick: int, control: int, wait: int) -> None:
    """Set a port's control, and its clock to expire after ``wait``."""
    if control != port.control:
        steer(graph, port.node, tick, port.control, control)
        port.control = control
        totals = medium.totals[0]
        x = graph.nodes[port.node].anchor
        totals.lowest = min(totals.lowest, x)
        totals.highest = max(totals.highest, x)
    if port.clock_rate != TRUE_RATE:  # ``wait * TRUE_RATE`` would overflow
        whole, rest = divmod(wait, port.clock_rate)
        wait = whole * TRUE_RATE + rest * TRUE_RATE // port.clock_rate
        if whole > _LONGEST_WAIT // TRUE_RATE:
            wait = _LONGEST_WAIT
    port.alarm = tick + max(1, min(wait, _LONGEST_WAIT))


@inlined
def _miss(graph: Network, medium: Medium, index: int, port: Port, tick: int) -> None:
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
def _request(
    graph: Network, medium: Medium, index: int, side: int, tick: int, jammed: bool
) -> None:
    """Send a request with this side's state, because its clock has expired."""
    link = graph.links[index]
    port = medium.ports[index, side]
    attempt = _join(graph, medium, index, side, tick, jammed)
    port.serial += 1
    port.awaited = port.serial
    # A request that senses jamming fails in this instant, in which no message can arrive.
    port.alarm = tick if jammed else tick + 2 * (link.latency + link.jitter)
    if not (jammed or attempt.lost):
        _send(medium, link, port, 1 - side, tick, state(graph.nodes[port.node], tick), 0)


@inlined
def _receive(graph: Network, medium: Medium, index: int, message: Message, tick: int) -> None:
    """Use a message, and answer it if it is a request. One that is stale is ignored."""
    link = graph.links[index]
    port = medium.ports[index, message.side]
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
def _visit(graph: Network, medium: Medium, index: int, tick: int) -> int:
    """Do all that is due on a link at this tick. Returns the tick of its next visit."""
    link = graph.links[index]
    ports = medium.ports
    messages = medium.messages
    jams = graph.jams
    a = ports[index, 0]
    b = ports[index, 1]
    totals = medium.totals[0]
    old = a.control, b.control
    while jams[link.jam, 1] <= tick:
        link.jam_ended = max(link.jam_ended, jams[link.jam, 1])
        link.jam += 1
    jammed = jams[link.jam, 0] <= tick
    for side in range(2):
        if ports[index, side].alarm == tick and not ports[index, side].awaited:
            _request(graph, medium, index, side, tick, jammed)
    while link.flying and messages[link.flying].arrives == tick:
        slot = link.flying
        message = messages[link.flying]
        link.flying = message.next
        if not jammed and link.jam_ended <= message.sent:
            _receive(graph, medium, index, message, tick)
        message.next = totals.free
        totals.free = slot
    for side in range(2):
        if ports[index, side].alarm == tick:
            _miss(graph, medium, index, ports[index, side], tick)
    if a.control != old[0] or b.control != old[1]:
        record_change(graph, tick, index, old, (a.control, b.control))
    return min(a.alarm, b.alarm, messages[link.flying].arrives if link.flying else NEVER)


@inlined
def _is_at_rest(graph: Network, medium: Medium) -> bool:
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
    graph: Network, queue: LinkQueue, medium: Medium, earliest: int, last: int
) -> tuple[int, bool]:
    """Go towards tick ``last``. Returns the tick reached, and whether the network rests there."""
    now = -1
    visits = 0
    while True:
        tick, index = first(queue)
        if tick > now and (visits or tick > last):  # the instant is over
            now = now if visits else last
            if now >= earliest and _is_at_rest(graph, medium):
                return now, True
            crowded = medium.totals[0].used + 3 * len(graph.links) >= len(medium.messages)
            if crowded or must_pause(graph, visits):
                return now, False
            if tick > last:
                return last, last >= earliest and _is_at_rest(graph, medium)
        fetch(graph.links, coming(queue, 4))
        fetch(medium.ports, coming(queue, 4))
        put(queue, index, _visit(graph, medium, index, tick))
        now = tick
        visits = visits + 1
