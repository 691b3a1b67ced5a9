"""One try: the resilient protocol and an attacker, tick for tick as the engines would run them.

The attacker blocks only attempts that would start a control. It begins a jam whenever it can pay
for one, and otherwise lengthens the last. Once it has failed on a link, it rests there to refill.
Its ``tactic`` varies all that.

As in the fast engine, a link is visited only when its gap may be eps or more. Unlike there, the
jamming is decided on the way, nothing is counted, and a state is small enough to copy for each
try. ``model.py`` describes the fields, and keeps every number small enough for 64 bits.
"""

from typing import Any

from channel.loss import BURST, UNIT, toss

from .backend import coin, copied, inlined, threadable

NEVER = (1 << 63) - 1
PRIME = (1 << 31) - 1
_STRIDE = 10  # attempts that one visit may block without looking at the gap again

_toss = inlined(toss)


@inlined
def _chance(salt: int, index: int, tick: int) -> float:
    """A number in [0, 1) that depends on nothing else, so a try can be taken up at any tick."""
    z = (salt + tick % PRIME * 48_271 + index * 69_621) % PRIME
    z = (z * z + salt) % PRIME
    return z * z % PRIME / PRIME


@inlined
def _set_visit(visits: Any, index: int, tick: int) -> None:
    """``visits`` is a binary tree with a leaf per link. A parent holds its children's minimum."""
    place = len(visits) // 2 + index
    while place and visits[place] != tick:
        visits[place] = tick
        tick = min(tick, visits[place ^ 1])
        place >>= 1


@inlined
def _first_due(visits: Any) -> int:
    place, leaves = 1, len(visits) // 2
    while place < leaves:
        place = 2 * place + (visits[2 * place] != visits[1])
    return place - leaves


@inlined
def _gap(wire: Any, nodes: Any, tick: int) -> int:
    a, b = nodes[wire.source], nodes[wire.target]
    gap: int = (b.anchor + b.rate * (tick - b.since)) - (a.anchor + a.rate * (tick - a.since))
    return gap


@inlined
def _next_visit(wire: Any, link: Any, nodes: Any, eps: int, now: int) -> int:
    """An idle link's first open attempt with a gap of eps or more, if the rates stay as now."""
    tick = max(now, link.next)
    gap, slope = _gap(wire, nodes, tick), nodes[wire.target].rate - nodes[wire.source].rate
    if abs(gap) < eps:
        if slope == 0:
            return NEVER
        tick += ((eps - gap if slope > 0 else eps + gap) + abs(slope) - 1) // abs(slope)
    first: int = link.next + (tick - link.next + wire.retry - 1) // wire.retry * wire.retry
    return first


@inlined
def _block(wire: Any, link: Any, tactic: Any, tick: int, sure: int, salt: int, held: bool) -> int:
    """Pay for blocking attempts from this one on, and return how many. The next ``sure`` ones will
    find a gap too. ``held`` says that a jam on some link is keeping the run from its end."""
    if link.resume == NEVER or tick < tactic.wait:
        return 0
    jams = min(wire.most_jams, link.jams + wire.jam_refill * (tick - link.paid))
    time = min(wire.most_time, link.time + wire.time_refill * (tick - link.paid))
    if tick < link.resume:
        if not (tactic.spill and wire.jam_refill and jams == wire.most_jams):
            return 0
        link.jams, link.time = jams - wire.jam_cost, time
        link.began = link.paid = tick
        return 1
    going = link.paid == tick - wire.retry and link.began >= link.resume
    if held and not going and _chance(tactic.salt, salt, tick) < tactic.skip:
        return 0
    enough = wire.most_jams if tactic.hoard else wire.jam_cost
    if jams >= (enough if going else wire.jam_cost):
        jams -= wire.jam_cost
        link.began = tick
    elif going and link.time >= wire.drain:
        time = link.time - wire.drain
    else:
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
    """Toss for the attempts that needed no visit, and then for this visit's."""
    lost = False
    for _ in range((tick - link.next) // wire.retry + (blocked == 0)):
        link.level, lost = _toss(link.level, loss, coin(wire.stream, link.attempts))
        link.attempts += 1
    link.level = min(link.level + min(blocked, BURST * UNIT // loss + 1) * loss, BURST * UNIT)
    link.attempts += blocked
    return lost


@inlined
def _advance(network: Any, state: Any, tactic: Any, last: int, log: Any) -> None:
    wires, firsts, around, eps, loss = network
    links, nodes, visits, totals = state
    total = totals[0]
    while visits[1] <= last:
        tick, index = visits[1], _first_due(visits)
        wire, link = wires[index], links[index]
        gap = _gap(wire, nodes, tick)
        control = 0 if abs(gap) < eps else 1 if gap > 0 else -1
        blocked = 0
        if control:
            sure = 2 * (abs(gap) - eps) // eps  # a gap shrinks by less than eps / 2 in Δ*
            blocked = _block(wire, link, tactic, tick, sure, index, tick < total.held)
        if blocked:
            control, total.held = 0, max(total.held, link.paid + wire.retry)
            if total.jams < len(log):
                row = log[total.jams]
                row[0], row[1], row[2] = index, link.began, link.paid
            total.jams += 1
        if loss and _is_lost(wire, link, loss, tick, blocked):
            control = 0
        step, link.control, link.idle = control - link.control, control, control == 0
        link.next = tick + (abs(gap) // wire.divisor if control else max(1, blocked) * wire.retry)
        total.visits += 1
        if step:
            total.last_change = tick
            for side in range(2):
                node = nodes[wire.target if side else wire.source]
                node.anchor += node.rate * (tick - node.since)
                node.since = tick
                node.rate += -step if side else step
            for side in range(2):
                end = wire.target if side else wire.source
                for k in range(firsts[end], firsts[end + 1]):
                    other = around[k]
                    if links[other].idle and other != index:
                        due = _next_visit(wires[other], links[other], nodes, eps, tick)
                        _set_visit(visits, other, due)
        due = link.next if control else _next_visit(wire, link, nodes, eps, tick)
        _set_visit(visits, index, due)


@inlined
def _copy(source: Any, target: Any) -> None:
    for i in range(len(source)):
        target[i] = copied(source[i])


@threadable
def play(
    network: Any, start: Any, state: Any, reach: Any, tactics: Any, last: int, ends: Any, log: Any
) -> None:
    """For each tactic: copy ``start`` to ``state``, hand the attacker the links in that row of
    ``reach`` (−1 is none), and go to tick ``last``. ``ends`` gets T*, or ``last + 1`` if the
    network is not at rest by then. ``log`` gets rows of link, first and last tick, if they fit."""
    wires, (links, nodes, visits, totals) = network[0], state
    for i in range(len(tactics)):
        _copy(start[0], links)
        _copy(start[1], nodes)
        _copy(start[2], visits)
        _copy(start[3], totals)
        for index in reach[i]:
            if index >= 0 and wires[index].budgeted:
                links[index].resume = 0
            elif index >= 0:
                links[index].idle = False
                _set_visit(visits, index, NEVER)
        _advance(network, state, tactics[i], last, log)
        ends[i] = totals[0].last_change if visits[1] == NEVER else last + 1
