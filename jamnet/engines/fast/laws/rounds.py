"""The compiled loop of a network of laws. It returns to its driver whenever the laws are needed.

An instant is a round, a step of the plant or a crash. Nothing here depends on the law, so it is
compiled once and kept on disk. Its polls do what ``agents.polling`` does.
"""

import numpy as np

from channel.intervals import Integers

from ....results.trajectory import Floats
from ..compiling import inlined, kernel
from ..graph import is_lost
from ..limits import LAST_TICK
from ..link_queue import NEVER
from ..pointers import Pointer, load
from ..prefetch import fetch
from ..without_numba import unsigned
from .arrays import Arrays, RoundLink
from .bodies import drive, move_bodies, read, seconds

_AHEAD = 24  # links; a large network's jams do not fit the processor's cache


def resume(pointer: Pointer[Arrays]) -> bool:
    """Play on up to tick ``progress.last``. True at a round, whose ``inputs`` the laws must fill.

    It also stops at a limit, and for want of a matrix.
    """
    net: Arrays = load(pointer.address, pointer.kind)
    progress = net.progress[0]
    has_inputs = progress.deciding
    progress.deciding = False
    while True:
        if has_inputs:
            drive(net, progress.instant)
        if progress.watched and progress.turned:
            progress.last = min(progress.last, progress.instant)
        instant = min(progress.round, progress.step, progress.crash)
        tick = min(instant, net.look_ticks[progress.looks])
        if tick > progress.last or progress.outgrown or not read(net, tick):
            return False
        has_inputs = tick == progress.crash
        if tick < instant:
            _look(net)
            continue
        progress.instant = tick
        if tick == progress.step:
            move_bodies(net, 0, len(net.states), tick)
            progress.step += net.step
        if tick == progress.crash:
            _crash(net)
        if tick == progress.round:
            _poll(net)
            return True


@inlined
def _look(net: Arrays) -> None:
    progress = net.progress[0]
    for coordinate in range(len(net.ticks)):
        net.looked[progress.looks, coordinate] = net.ticks[coordinate]
    net.looked_sent[progress.looks] = progress.sent
    progress.looks += 1


@inlined
def _crash(net: Arrays) -> None:
    progress = net.progress[0]
    progress.crash = LAST_TICK + 1
    progress.turned = True
    for node in range(len(net.states)):
        if net.crashes[node]:
            net.polls[node] = net.answers[node] = False
            for k in range(net.inputs.shape[1]):
                net.inputs[node, k] = 0.0


@inlined
def _poll(net: Arrays) -> None:
    """Make a round's attempts, and fill the nodes' views."""
    progress = net.progress[0]
    tick = progress.round
    sent = progress.sent
    for link in range(len(net.links)):
        fetch(net.jams, net.links[min(link + _AHEAD, len(net.links) - 1)].jam)
        sent += _attempt(net, link, tick)
    if net.states.shape[1] == 1:  # for a constant, the compiler drops the loops over the axes
        _fill_views(net, 1)
    else:
        _fill_views(net, net.states.shape[1])
    progress.sent = net.sent[progress.rounds] = sent
    progress.rounds += 1
    progress.seconds = seconds(tick, net.digits, net.per_second)
    progress.round += net.period
    progress.deciding = True


@inlined
def _attempt(net: Arrays, index: int, tick: int) -> int:
    """Make a link's attempt in this round, unless it is absent. Returns the messages sent.

    The processor cannot foresee a jam, so branches on it would take most of a round's time.
    """
    link = net.links[index]
    source = unsigned(link.source)
    target = unsigned(link.target)
    requests = int(net.polls[source]) + int(net.polls[target])
    if not requests or (len(net.absences) > 1 and _is_absent(net, link, tick)):
        net.through[unsigned(index)] = 0
        return 0
    row = unsigned(link.jam) + unsigned(net.jams[unsigned(link.jam), 1] <= tick)
    while net.jams[row, 1] <= tick:
        row += unsigned(1)
    link.jam = row
    failed = net.jams[row, 0] <= tick
    if net.loss:
        failed |= is_lost(net.losses[index], net.loss, link.attempts, failed)
    through = (not failed) & net.answers[source] & net.answers[target]
    net.through[unsigned(index)] = -int(through)
    link.attempts += 1
    link.failed += not through
    link.longest = max(link.longest, tick - link.dark)
    link.dark = min(link.dark, tick) | through * NEVER  # which has every bit of a tick
    return max(requests, 2 * through)


@inlined
def _is_absent(net: Arrays, link: RoundLink, tick: int) -> bool:
    while net.absences[link.absence, 1] <= tick:
        link.absence += 1
    return bool(net.absences[link.absence, 0] <= tick)


@inlined
def _fill_views(net: Arrays, dims: int) -> None:
    for node in range(len(net.states)):
        for axis in range(dims):
            state = seconds(net.ticks[node * dims + axis], net.digits, net.per_second)
            net.states[node, axis] = state
            if not net.lies[node]:
                net.told[node, axis] = state
    for slot in range(len(net.known)):
        through = net.through[unsigned(net.slot_links[slot])]
        net.answered[slot] = through
        for axis in range(dims):
            choices = net.latest[slot, axis], net.told[unsigned(net.neighbours[slot]), axis]
            net.heard[slot, axis] = net.latest[slot, axis] = _chosen(through, *choices)
    progress = net.progress[0]
    if not progress.all_known:
        progress.all_known = _fill_unknown(net)


@inlined
def _fill_unknown(net: Arrays) -> bool:
    """Until a neighbour first answers, a node hears its own state. True if all have answered."""
    all_known = True
    for node in range(len(net.states)):
        for slot in range(net.first[node], net.first[node + 1]):
            net.known[slot] |= net.answered[slot]
            if not net.known[slot]:
                all_known = False
                for axis in range(net.states.shape[1]):
                    net.heard[slot, axis] = net.states[node, axis]
    return all_known


@inlined
def _chosen(mask: int, first: float, second: float) -> float:
    """The first for a mask of 0, and the second for -1. The compiler cannot make this a branch."""
    a = np.float64(first).view(np.int64)
    b = np.float64(second).view(np.int64)
    return np.int64(a ^ (a ^ b) & mask).view(np.float64)


def read_at(pointer: Pointer[Arrays], tick: int) -> bool:
    """``bodies.read``, for Python."""
    return read(load(pointer.address, pointer.kind), tick)


def begin_stretch(pointer: Pointer[Arrays], tick: int) -> None:
    """Forget the corners up to ``tick``, the tick that was read last, but for those in force."""
    net: Arrays = load(pointer.address, pointer.kind)
    for coordinate in range(len(net.lines)):
        net.corners[coordinate, 0] = net.lines[coordinate]
        net.counts[coordinate] = 1
        if net.step:  # straight pieces join its corners, and the one before ended here
            net.corners[coordinate, 0].tick = tick
            net.corners[coordinate, 0].anchor = net.ticks[coordinate]
    progress = net.progress[0]
    net.sent[0] = progress.sent
    progress.rounds = 1
    progress.drives = 0


@kernel
def fill_seconds(ticks: Integers, digits: int, times: Floats) -> None:
    per_second = float(10**digits)
    for k in range(len(ticks)):
        times[k] = seconds(ticks[k], digits, per_second)
