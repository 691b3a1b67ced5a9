"""The compiled steps of an instant: ``begin`` fills the nodes' views, ``steer`` applies inputs.

An instant is a round, a step of the plant or a crash. Nothing here depends on the law, so it is
compiled once and kept on disk. It does what ``state``, ``bodies`` and ``polling`` in ``agents`` do.
"""

from typing import Any

import numpy as np

from agents import dynamics
from agents.values import HUGE

from ..compiling import inlined, kernel
from ..graph import end_blackout, is_lost
from ..limits import FARTHEST, LAST_TICK
from .arrays import Arrays

FASTEST = 1e6  # the highest rate; beyond it the Trio engine adds instants to watch for divergence

_linear_step = inlined(dynamics.linear_step)


@inlined
def seconds(ticks: int, digits: int) -> float:
    """``ticks / 10**digits`` as Python gives it, which rounds only once."""
    fives, size = 5**digits, abs(ticks)
    if size <= 1 << 53:
        return float(ticks) / float(fives << digits)
    quotient, rest = divmod(size, fives)
    unit = 1.0 / (1 << digits)
    while quotient < 1 << 54:  # long division, until the last bit only breaks a tie
        shift = 20 if quotient < 1 << 42 else 8
        more, rest = divmod(rest << shift, fives)
        quotient, unit = (quotient << shift) + more, unit / (1 << shift)
    value: float = float(quotient | min(rest, 1)) * unit
    return value if ticks > 0 else -value


@inlined
def state_at(corner: Any, tick: int) -> Any:
    return corner.anchor + np.int64(np.rint(corner.own * (tick - corner.tick)))


@inlined
def next_instant(progress: Any) -> Any:
    return min(progress.round, progress.step, progress.crash)


@inlined
def is_due(progress: Any, last: int) -> Any:
    """Whether there is an instant up to tick ``last``, and no limit or missing matrix halts it."""
    halted = progress.outgrown or progress.missing or progress.inaccurate > 1
    return next_instant(progress) <= last and not halted


@kernel
def read(net: Arrays, tick: int) -> bool:
    """Fill ``net.ticks`` with the states at ``tick``. False if a linear plant lacks a matrix.

    With a flow, ``drivers.move`` must have filled ``net.ahead`` first.
    """
    progress, dims, factor = net.progress[0], net.states.shape[1], float(10**net.digits)
    if not net.step:
        for coordinate in range(len(net.lines)):
            net.ticks[coordinate] = state_at(net.lines[coordinate], tick)
        return True
    for node in range(len(net.states)):
        span = tick - net.lines[node * dims].tick
        if span and not net.together and not _move_linearly(net, node, span):
            progress.missing = span
            return False
        for axis in range(dims):
            coordinate, state = node * dims + axis, np.rint(net.ahead[node, axis] * factor)
            if not span:
                net.ticks[coordinate] = net.lines[coordinate].anchor
            elif abs(state) <= FARTHEST:
                net.ticks[coordinate] = np.int64(state)
            else:
                progress.outgrown = 1
    return True


@inlined
def _move_linearly(net: Any, node: int, span: int) -> bool:
    low, high = 0, len(net.spans)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if net.spans[middle] < span else (low, middle)
    if low == len(net.spans) or net.spans[low] != span:
        return False
    for axis in range(net.states.shape[1]):
        row = net.matrices[low, axis]
        net.ahead[node, axis] = _linear_step(row, net.bodies[node], net.applied[node])
    return True


@kernel
def begin(net: Arrays) -> bool:
    """Go to the next instant. True if it is a round, which the laws and ``steer`` must finish."""
    progress = net.progress[0]
    tick = next_instant(progress)
    if not read(net, tick) or progress.outgrown:
        return False
    if tick == progress.step:
        _move_bodies(net, 0, len(net.states), tick)
        progress.step += net.step
    if tick == progress.crash:
        progress.crash = LAST_TICK + 1
        for node in range(len(net.states)):
            if net.crashes[node]:
                net.polls[node] = net.answers[node] = False
                for k in range(net.inputs.shape[1]):
                    net.inputs[node, k] = 0.0
        _drive(net, tick)
    if tick == progress.round:
        _poll(net)
        return True
    return False


@inlined
def _poll(net: Any) -> None:
    progress, dims = net.progress[0], net.states.shape[1]
    progress.seconds = seconds(progress.round, net.digits)
    for node in range(len(net.states)):
        for axis in range(dims):
            net.states[node, axis] = state = seconds(net.ticks[node * dims + axis], net.digits)
            if not net.lies[node]:
                net.told[node, axis] = state
    for link in range(len(net.links)):
        net.through[link] = _attempt(net, link)
    for node in range(len(net.states)):
        for slot in range(net.first[node], net.first[node + 1]):
            answered = net.answered[slot] = net.through[net.slots[slot, 0]]
            net.known[slot] |= answered
            for axis in range(dims):
                if answered:
                    net.latest[slot, axis] = net.told[net.slots[slot, 1], axis]
                elif not net.known[slot]:
                    net.latest[slot, axis] = net.states[node, axis]
                net.heard[slot, axis] = net.latest[slot, axis]


@inlined
def _attempt(net: Any, index: int) -> bool:
    """Make a link's attempt in this round, and count its messages. True if it succeeded."""
    link, progress = net.links[index], net.progress[0]
    requests = np.int64(net.polls[link.source]) + np.int64(net.polls[link.target])
    if not requests:
        return False
    while net.jams[link.jam, 1] <= progress.round:
        link.jam += 1
    failed = net.jams[link.jam, 0] <= progress.round
    if net.loss:
        failed |= is_lost(net, index, failed)
    link.attempts += 1
    if failed or not (net.answers[link.source] and net.answers[link.target]):
        progress.sent += requests
        link.failed += 1
        link.dark = min(link.dark, progress.round)
        return False
    progress.sent += 2
    end_blackout(link, progress.round)
    return True


@kernel
def steer(net: Arrays) -> None:
    """End a round: apply the nodes' inputs, and note the messages sent so far."""
    progress = net.progress[0]
    _drive(net, progress.round)
    net.sent[progress.rounds] = progress.sent
    progress.rounds += 1
    progress.round += net.period


@kernel
def _drive(net: Arrays, tick: int) -> None:
    """Apply the nodes' ``inputs`` from ``tick`` on. That tick must have been ``read`` last."""
    progress, (count, width) = net.progress[0], net.inputs.shape
    for node in range(count):
        for k in range(width):
            value = net.inputs[node, k]
            if net.step:
                progress.outgrown |= not abs(value) < HUGE
                net.drive_inputs[progress.drives, node, k] = value
            else:
                coordinate = node * width + k
                farthest = abs(net.ticks[coordinate]) + abs(value) * net.period
                progress.outgrown |= not (abs(value) <= FASTEST and farthest <= FARTHEST)
                if value != net.lines[coordinate].own:
                    _add_corner(net, coordinate, tick, value)
        if net.step and _has_new_input(net, node):
            if not net.together:
                _move_bodies(net, node, node + 1, tick)
            elif net.lines[0].tick < tick:
                _move_bodies(net, 0, count, tick)
            for k in range(width):
                net.applied[node, k] = net.inputs[node, k]
    net.drive_ticks[progress.drives] = tick
    progress.drives += 1


@inlined
def _has_new_input(net: Any, node: int) -> bool:
    changed = False
    for k in range(net.inputs.shape[1]):
        changed |= net.inputs[node, k] != net.applied[node, k]
    return changed


@inlined
def _move_bodies(net: Any, first: int, end: int, tick: int) -> None:
    """Give the nodes ``first`` to ``end - 1`` a corner at ``tick``, the tick that was read last."""
    dims = net.states.shape[1]
    for node in range(first, end):
        if net.lines[node * dims].tick < tick:
            for axis in range(dims):
                net.bodies[node, axis] = net.ahead[node, axis]
                _add_corner(net, node * dims + axis, tick, 0.0)


@inlined
def _add_corner(net: Any, coordinate: int, tick: int, own: float) -> None:
    line = net.lines[coordinate]
    net.counts[coordinate] += line.tick != tick  # one corner per tick
    line.tick, line.anchor, line.own = tick, net.ticks[coordinate], own
    net.corners[coordinate, net.counts[coordinate] - 1] = line


@kernel
def fill_seconds(ticks: Any, digits: int, times: Any) -> None:
    for k in range(len(ticks)):
        times[k] = seconds(ticks[k], digits)
