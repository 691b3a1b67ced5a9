"""The compiled motion of the nodes: their states at a tick, and their corners.

It does what ``state`` and ``bodies`` in ``agents`` do, with the arithmetic of ``agents.dynamics``.
"""

import numpy as np

from agents import dynamics
from agents.dynamics import MOST_FLAWS
from agents.values import HUGE

from ..compiling import inlined
from ..limits import FARTHEST
from ..pointers import call
from ..without_numba import unsigned
from .arrays import Arrays, Corner
from .flows import CHECK, MOVE

FASTEST = 1e6  # the highest rate; beyond it the Trio engine adds instants to watch for divergence

_linear_step = inlined(dynamics.linear_step)


@inlined
def seconds(ticks: int, digits: int, per_second: float) -> float:
    """``ticks / 10**digits`` as Python gives it, which rounds only once."""
    size = abs(ticks)
    if size <= 1 << 53:
        return float(ticks) / per_second
    fives = int(per_second) >> digits
    quotient, rest = divmod(size, fives)
    unit = 1.0 / (1 << digits)
    while quotient < 1 << 54:  # long division, until the last bit only breaks a tie
        shift = 20 if quotient < 1 << 42 else 8
        more, rest = divmod(rest << shift, fives)
        quotient = (quotient << shift) + more
        unit /= 1 << shift
    value = float(quotient | min(rest, 1)) * unit
    return value if ticks > 0 else -value


@inlined
def state_at(corner: Corner, tick: int) -> int:
    return corner.anchor + int(np.rint(corner.own * (tick - corner.tick)))


@inlined
def read(net: Arrays, tick: int) -> bool:
    """Fill ``net.ticks`` with the states at ``tick``. False at a limit, or for want of a matrix."""
    progress = net.progress[0]
    if not net.step:
        for coordinate in range(len(net.lines)):
            net.ticks[coordinate] = state_at(net.lines[coordinate], tick)
        progress.reached = tick
        return True
    if net.move and net.lines[0].tick < tick != progress.moved_to:
        t, h, until = _span_of_flow(net, tick)
        progress.bend = call(net.move, MOVE, (t, net.bodies, net.applied, h, until, net.ends))
        progress.moved_to = tick
    for node in range(len(net.states)):
        if not _read_body(net, node, tick):
            return False
    progress.reached = tick
    return True


@inlined
def _span_of_flow(net: Arrays, tick: int) -> tuple[float, float, float]:
    """The ``t``, ``h`` and ``until`` of the flow's step from its corner to ``tick``."""
    since = net.lines[0].tick
    t = seconds(since, net.digits, net.per_second)
    h = seconds(tick - since, net.digits, net.per_second)
    until = seconds(tick, net.digits, net.per_second) if tick == net.until else np.inf
    return t, h, until


@inlined
def _read_body(net: Arrays, node: int, tick: int) -> bool:
    progress = net.progress[0]
    dims = net.states.shape[1]
    span = tick - net.lines[node * dims].tick
    if not span:
        for coordinate in range(node * dims, (node + 1) * dims):
            net.ticks[coordinate] = net.lines[coordinate].anchor
        return True
    if not (net.move or _find_matrix(net, span)):
        progress.missing = span
        return False
    is_disturbed = len(net.draws) > 0 and tick == progress.step
    for axis in range(dims):
        if net.move:
            state = net.ends[node, axis]
        else:
            row = net.matrices[progress.matrix, axis]
            state = _linear_step(row, net.bodies[node], net.applied[node])
        if is_disturbed:
            state += net.draws[tick // net.step - progress.first_draw, node, axis]
        net.ahead[node, axis] = state
        in_ticks = np.rint(state * net.per_second)
        if not abs(in_ticks) <= FARTHEST:
            progress.outgrown = True
            return False
        net.ticks[node * dims + axis] = int(in_ticks)
    return True


@inlined
def _find_matrix(net: Arrays, span: int) -> bool:
    """Set ``progress.matrix`` to a linear plant's matrix for this span, if there is one."""
    progress = net.progress[0]
    if progress.matrix < len(net.spans) and net.spans[progress.matrix] == span:
        return True
    low = 0
    high = len(net.spans)
    while low < high:
        middle = (low + high) // 2
        if net.spans[middle] < span:
            low = middle + 1
        else:
            high = middle
    progress.matrix = low
    return low < len(net.spans) and net.spans[low] == span


@inlined
def drive(net: Arrays, tick: int) -> None:
    """Apply the nodes' ``inputs`` from ``tick`` on. That tick must have been ``read`` last."""
    if net.step:
        _drive_plant(net, tick)
        return
    is_within_limits = True
    for coordinate, rate in enumerate(net.inputs.flat):
        farthest = abs(net.ticks[coordinate]) + abs(rate) * net.period
        is_within_limits &= (abs(rate) <= FASTEST) & (farthest <= FARTHEST)
        if rate != net.lines[coordinate].own:
            _add_corner(net, coordinate, tick, rate)
    net.progress[0].outgrown |= not is_within_limits


@inlined
def _drive_plant(net: Arrays, tick: int) -> None:
    progress = net.progress[0]
    nodes, width = net.inputs.shape
    for node in range(nodes):
        is_new = False
        for k in range(width):
            value = net.inputs[node, k]
            progress.outgrown |= not abs(value) < HUGE
            net.drive_inputs[progress.drives, node, k] = value
            is_new |= value != net.applied[node, k]
        if is_new:
            if net.move:  # a flow moves all nodes as one body
                move_bodies(net, 0, nodes, tick)
            else:
                move_bodies(net, node, node + 1, tick)
            for k in range(width):
                net.applied[node, k] = net.inputs[node, k]
    net.drive_ticks[progress.drives] = tick
    progress.drives += 1


@inlined
def move_bodies(net: Arrays, first: int, end: int, tick: int) -> None:
    """Give the nodes ``first`` to ``end - 1`` a corner at ``tick``, the tick that was read last."""
    if net.move:
        if net.lines[0].tick == tick:
            return
        _check_step(net, tick)
    dims = net.states.shape[1]
    for node in range(first, end):
        if net.lines[node * dims].tick < tick:
            for axis in range(dims):
                net.bodies[node, axis] = net.ahead[node, axis]
                _add_corner(net, node * dims + axis, tick, 0.0)


@inlined
def _check_step(net: Arrays, tick: int) -> None:
    """Count the flaws of the flow's step up to ``tick``, and keep the one that is too many."""
    progress = net.progress[0]
    if progress.flaws >= MOST_FLAWS:
        return
    progress.steps += 1
    t, h, until = _span_of_flow(net, tick)
    step = t, net.bodies, net.applied, h, until, net.ends, progress.bend, progress.steps, net.eps
    progress.flaws += call(net.check, CHECK, step)
    if progress.flaws >= MOST_FLAWS:
        progress.flawed_from = net.lines[0].tick
        progress.flawed_to = tick
        dims = net.bodies.shape[1]
        for node in range(len(net.flawed)):
            for k in range(net.flawed.shape[1]):
                is_state = k < dims
                value = net.bodies[node, k] if is_state else net.applied[node, k - dims]
                net.flawed[node, k] = value


@inlined
def _add_corner(net: Arrays, coordinate: int, tick: int, own: float) -> None:
    index = unsigned(coordinate)
    line = net.lines[index]
    count = net.counts[index] + (line.tick != tick)  # one corner per tick
    net.counts[index] = count
    corner = net.corners[index, unsigned(count - 1)]
    corner.tick = line.tick = tick
    corner.anchor = line.anchor = net.ticks[index]
    corner.own = line.own = own
    net.progress[0].turned = True
