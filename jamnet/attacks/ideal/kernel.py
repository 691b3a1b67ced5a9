"""One try: the resilient protocol and an attacker, tick for tick as the engines would run them.

The attacker blocks only attempts that would start a control. It begins a jam whenever it can pay
for one, and otherwise lengthens the last. Once it has failed on a link, it rests there to refill.
Its ``tactic`` varies all that.

The nodes, the queue and the control law are the fast engine's, and as there, a link is visited only
when its gap may be eps or more. Unlike there, the jamming is decided on the way, nothing is
counted, and a state is small enough to copy for each try. ``model.py`` describes the fields, and
keeps every number small enough for 64 bits.
"""

from typing import Any, NamedTuple

from channel.loss import BURST, UNIT

from ...engines.fast.compiling import inlined, kernel
from ...engines.fast.draws import coin, toss_for_loss
from ...engines.fast.law import LinkEnd, heard, resilient_missed
from ...engines.fast.link_queue import NEVER, LinkQueue, first, put, restart
from ...engines.fast.motion import bend, first_attempt_from, state, wide_from
from ...engines.fast.without_numba import copied, signed, unsigned

PRIME = (1 << 31) - 1
_STRIDE = 10  # attempts that one visit may block without looking at the gap again


class Network(NamedTuple):
    """The arrays and numbers that are the same in all tries."""

    wires: Any  # each link's constants
    around: Any  # as ``motion.nodes_and_neighbours`` gives it
    eps: int
    loss: int


class State(NamedTuple):
    """The arrays that change during a try."""

    links: Any
    nodes: Any
    due: Any  # the tick of each link's next visit
    totals: Any  # one record


@inlined
def _chance(salt: int, index: int, tick: int) -> float:
    """A number in [0, 1) that depends on nothing else, so a try can be taken up at any tick."""
    z = (salt + tick % PRIME * 48_271 + index * 69_621) % PRIME
    z = (z * z + salt) % PRIME
    return z * z % PRIME / PRIME


@inlined
def _schedule_idle(
    queue: LinkQueue, index: int, attempt: int, retry: int, a: Any, b: Any, eps: int, now: int
) -> None:
    """Visit the link between ``a`` and ``b`` at its first attempt with a gap of eps or more."""
    due = wide_from(a, b, eps, max(now, attempt))
    if due < NEVER:
        due = first_attempt_from(due, attempt, retry)
    if due != queue.due[index]:
        put(queue, index, due)


@inlined
def _block(wire: Any, link: Any, tactic: Any, tick: int, sure: int, salt: int, held: bool) -> int:
    """Block attempts from this one on, as far as the budget pays, and return how many.

    The next ``sure`` attempts are certain to find a gap of eps or more. ``held`` says that a jam
    on some link is keeping the run from its end. ``jams`` and ``time`` are the buckets' levels.
    """
    if link.resume == NEVER or tick < tactic.wait:
        return 0
    jams = min(wire.most_jams, link.jams + wire.jam_refill * (tick - link.paid))
    time = min(wire.most_time, link.time + wire.time_refill * (tick - link.paid))
    if tick < link.resume:  # the attacker rests here, and only pulses if the bucket is full
        if not (tactic.spill and wire.jam_refill and jams == wire.most_jams):
            return 0
        link.jams, link.time = jams - wire.jam_cost, time
        link.began = link.paid = tick
        return 1
    in_blackout = link.paid == tick - wire.retry and link.began >= link.resume
    if held and not in_blackout and _chance(tactic.salt, salt, tick) < tactic.skip:
        return 0
    enough = wire.most_jams if tactic.hoard else wire.jam_cost
    if jams >= (enough if in_blackout else wire.jam_cost):  # begin a new jam
        jams -= wire.jam_cost
        link.began = tick
    elif in_blackout and link.time >= wire.drain:  # lengthen the last one
        time = link.time - wire.drain
    else:  # give up, and rest
        share = tactic.rest + tactic.jitter * (2 * _chance(tactic.salt, salt, tick) - 1)
        for_jams = wire.jam_refill * (int(share * wire.most_jams) - jams)
        for_time = wire.time_refill * (int(share * wire.most_time) - time)
        link.resume = tick + max(1, for_jams, for_time)
        return 0
    more = max(_STRIDE, sure)
    if wire.jam_refill:
        more = min(more, max(0, enough - jams - 1) // wire.retry)
    if wire.drain:
        more = min(more, time // wire.drain)
    link.jams, link.time = jams + wire.jam_refill * more * wire.retry, time - more * wire.drain
    link.paid = tick + more * wire.retry
    return more + 1


@inlined
def _is_lost(wire: Any, link: Any, loss: int, tick: int, blocked: int) -> bool:
    """Whether this attempt is a genuine loss. The coins of skipped attempts are tossed first."""
    lost = False
    for _ in range((tick - link.next) // wire.retry + (blocked == 0)):
        link.level, lost = toss_for_loss(link.level, loss, coin(wire.stream, link.attempts))
        link.attempts += 1
    link.level = min(link.level + min(blocked, BURST * UNIT // loss + 1) * loss, BURST * UNIT)
    link.attempts += blocked
    return lost


@inlined
def _advance(
    network: Network, now: State, queue: LinkQueue, tactic: Any, last: int, log: Any
) -> int:
    """Visit links up to the tick ``last``. Returns the tick of the next visit."""
    wires, around, eps, loss = network
    links, nodes, total = now.links, now.nodes, now.totals[0]
    while True:
        tick, index = first(queue)
        if tick > last:
            return tick
        here = unsigned(index)  # numba checks the sign of any other index
        wire, link = wires[here], links[here]
        source, target = nodes[unsigned(wire.source)], nodes[unsigned(wire.target)]
        gap = state(target, tick) - state(source, tick)
        blocked = 0
        if abs(gap) >= eps:
            sure = 2 * (abs(gap) - eps) // eps  # a gap shrinks by less than eps / 2 in Δ*
            blocked = _block(wire, link, tactic, tick, sure, index, tick < total.held)
        if blocked:
            total.held = max(total.held, link.paid + wire.retry)
            if total.jams < len(log):
                log[total.jams, 0], log[total.jams, 1] = index, link.began
                log[total.jams, 2] = link.paid
            total.jams += 1
        end = LinkEnd(eps, wire.degrees, wire.retry, link.control)
        if (loss and _is_lost(wire, link, loss, tick, blocked)) or blocked:
            control, wait = resilient_missed(None, end)
            wait *= max(1, blocked)
        else:
            control, wait = heard(None, gap, end)
        step, link.control, link.idle = control - link.control, control, control == 0
        link.next = tick + wait
        total.visits += 1
        if step:
            total.last_change = tick
            bend(source, tick, step)
            bend(target, tick, -step)
            for side in range(2):
                node = target if side else source
                for k in range(unsigned(node.first), unsigned(node.last)):
                    other = unsigned(around[k, 0])
                    if links[other].idle and other != here:
                        attempt, retry = links[other].next, wires[other].retry
                        far = nodes[unsigned(around[k, 1])]
                        _schedule_idle(queue, signed(other), attempt, retry, node, far, eps, tick)
        if control:
            put(queue, index, link.next)
        else:
            _schedule_idle(queue, index, link.next, wire.retry, source, target, eps, tick)


@kernel
def play(
    network: Network,
    start: State,
    now: State,
    queue: LinkQueue,
    reach: Any,
    tactics: Any,
    last: int,
    ends: Any,
    log: Any,
) -> None:
    """For each tactic: copy ``start`` to ``now``, hand the attacker the links in that row of
    ``reach`` (−1 is none), and go to tick ``last``. ``queue`` must have ``now.due`` as its own.

    ``ends`` gets T*, or ``last + 1`` if the network is not at rest by then. ``log`` gets a row of
    link, first tick and last tick for each jam, as far as they fit.
    """
    for i in range(len(tactics)):
        for k in range(len(start.links)):
            now.links[k], now.due[k] = copied(start.links[k]), start.due[k]
        for k in range(len(start.nodes)):
            now.nodes[k] = copied(start.nodes[k])
        now.totals[0] = copied(start.totals[0])
        for index in reach[i]:
            if index >= 0 and network.wires[index].budgeted:
                now.links[index].resume = 0
            elif index >= 0:  # without a budget it is cut for good
                now.links[index].idle, now.due[index] = False, NEVER
        restart(queue, network.wires[0].retry)
        at_rest = _advance(network, now, queue, tactics[i], last, log) == NEVER
        ends[i] = now.totals[0].last_change if at_rest else last + 1
