"""The compiled loop of a network of laws. It returns to its driver whenever the laws are needed.

An instant is a round, a step of the plant or a crash. Nothing here depends on the law, so it is
compiled once and kept on disk. Its polls do what ``agents.polling`` does.
"""

from channel.intervals import Integers

from ....results.trajectory import Floats
from ..compiling import inlined, kernel
from ..graph import end_blackout, is_lost
from ..limits import LAST_TICK
from ..pointers import Pointer, load
from .arrays import Arrays
from .bodies import drive, move_bodies, read, seconds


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
    dims = net.states.shape[1]
    for node in range(len(net.states)):
        for axis in range(dims):
            state = seconds(net.ticks[node * dims + axis], net.digits, net.per_second)
            net.states[node, axis] = state
            if not net.lies[node]:
                net.told[node, axis] = state
    sent = progress.sent
    for link in range(len(net.links)):
        sent += _attempt(net, link, tick)
    for node in range(len(net.states)):
        for slot in range(net.first[node], net.first[node + 1]):
            answered = net.links[net.slot_links[slot]].through
            net.answered[slot] = answered
            net.known[slot] |= answered
            for axis in range(dims):
                old = net.latest[slot, axis] if net.known[slot] else net.states[node, axis]
                value = net.told[net.neighbours[slot], axis] if answered else old
                net.latest[slot, axis] = value
                net.heard[slot, axis] = value
    progress.sent = net.sent[progress.rounds] = sent
    progress.rounds += 1
    progress.seconds = seconds(tick, net.digits, net.per_second)
    progress.round += net.period
    progress.deciding = True


@inlined
def _attempt(net: Arrays, index: int, tick: int) -> int:
    """Make a link's attempt in this round, unless it is absent. Returns the messages sent."""
    link = net.links[index]
    link.through = False
    requests = int(net.polls[link.source]) + int(net.polls[link.target])
    while net.absences[link.absence, 1] <= tick:
        link.absence += 1
    if not requests or net.absences[link.absence, 0] <= tick:
        return 0
    while net.jams[link.jam, 1] <= tick:
        link.jam += 1
    failed = net.jams[link.jam, 0] <= tick
    if net.loss:
        failed |= is_lost(net.losses[index], net.loss, link.attempts, failed)
    link.attempts += 1
    if failed or not (net.answers[link.source] and net.answers[link.target]):
        link.failed += 1
        link.dark = min(link.dark, tick)
        return requests
    end_blackout(link, tick)
    link.through = True
    return 2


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
