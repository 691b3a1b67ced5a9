"""Which link to visit next: a queue in order of tick and link, for compiled code.

``due`` has the tick of each link's next visit. One pass over it finds the links that are due in the
next window of time, and sorts them into ``line``. Only what is put into that window later needs a
heap, which stays small. An entry of either that ``due`` no longer agrees with is passed over.

Against one heap of all links this takes half the time. It also tells which links come soon, so that
their memory can be fetched early, which is most of a visit's cost in a large network.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers

from .compiling import inlined
from .records import Records, layout_of
from .without_numba import native, unsigned

NEVER = (1 << 63) - 1
_SHARE = 10  # a window is sized to hold visits to about a tenth of the links
_MOST_SHIFTS = 12  # how far the insertion sort may move one entry


class Window:
    """A record: the span of time whose visits are in order."""

    width: int
    horizon: int  # it ends before this tick
    place: int  # ``line[place:length]`` is still to come
    length: int
    late: int  # the rows of ``heap`` that are in use
    visits: int


_WINDOW = layout_of(Window)


class LinkQueue(NamedTuple):
    """The arrays of one queue."""

    due: Integers  # each link's tick
    window: Records[Window]  # one record
    line: Integers  # rows of tick and link
    heap: Integers  # rows of tick and link that were put in later
    found: NDArray[np.int32]  # room for sorting
    counts: NDArray[np.int32]


def queue_for(links: int) -> LinkQueue:
    """A queue in which all links are due at tick 0."""
    window = np.zeros(1, _WINDOW)
    window["width"] = 1
    line = np.zeros((links + 1, 2), np.int64)
    heap = np.zeros((links + 64, 2), np.int64)
    found = np.zeros(links + 1, np.int32)
    counts = np.zeros(links + 2, np.int32)
    return LinkQueue(*map(native, (np.zeros(links, np.int64), window, line, heap, found, counts)))


@inlined
def restart(queue: LinkQueue, width: int) -> None:
    """Forget the window, after ``due`` was overwritten. The next is about ``width`` ticks long."""
    window = queue.window[0]
    window.width = width
    window.horizon = 0
    window.length = 0
    window.late = 0
    window.visits = 0


@inlined
def put(queue: LinkQueue, link: int, tick: int) -> None:
    """Schedule the link's next visit for ``tick``, in place of its earlier one."""
    window = queue.window[0]
    queue.due[link] = tick
    if tick < window.horizon:
        if window.late < len(queue.heap):
            _push(queue.heap, window, tick, link)
        else:  # the heap is full, so begin a new window
            window.horizon = 0
            window.length = 0
            window.late = 0


@inlined
def first(queue: LinkQueue) -> tuple[int, int]:
    """The earliest tick, and the lowest link due then. It stays first until it is ``put``."""
    window = queue.window[0]
    line = queue.line
    heap = queue.heap
    while True:
        place = window.place
        waiting = place < window.length
        if window.late and not (waiting and _before(line, place, heap[0, 0], heap[0, 1])):
            tick, link = heap[0, 0], heap[0, 1]
            if queue.due[link] == tick:
                return tick, link
            _pop(heap, window)
        elif waiting:
            tick, link = line[place, 0], line[place, 1]
            if queue.due[link] == tick:
                return tick, link
            window.place += 1
        elif not _open_window(queue):
            return NEVER, 0
        window.visits += 1


@inlined
def coming(queue: LinkQueue, ahead: int) -> int:
    """The link that will probably be visited ``ahead`` visits from now."""
    window = queue.window[0]
    link: int = queue.line[min(window.place + ahead, window.length), 1]
    return link


@inlined
def _open_window(queue: LinkQueue) -> bool:
    """Fill ``line`` with the links that are due next. False if no link is due, ever."""
    window = queue.window[0]
    due = queue.due
    found = queue.found
    start = NEVER
    for link in range(len(due)):
        start = min(start, due[unsigned(link)])
    if start == NEVER:
        return False
    wanted = 16 + len(due) // _SHARE
    if window.visits < wanted:
        window.width = min(window.width + window.width // 2 + 1, 1 << 61)
    elif window.visits > 2 * wanted:
        window.width = window.width // 2 + 1
    horizon = start + min(window.width, NEVER - start)
    count = 0
    for link in range(len(due)):
        found[unsigned(count)] = link
        count += due[unsigned(link)] < horizon
    window.horizon = horizon
    window.place = 0
    window.visits = 0
    _sort(queue, start, count)
    return True


@inlined
def _sort(queue: LinkQueue, start: int, count: int) -> None:
    """A bucket sort of the ``count`` links in ``found`` into ``line``, then an insertion sort."""
    window = queue.window[0]
    due = queue.due
    line = queue.line
    counts = queue.counts
    slices = count / window.width
    for k in range(count + 2):
        counts[k] = 0
    for i in range(count):
        counts[int((due[queue.found[i]] - start) * slices) + 1] += 1
    for k in range(count):
        counts[k + 1] += counts[k]
    for i in range(count):
        link = queue.found[i]
        k = int((due[link] - start) * slices)
        line[counts[k], 0], line[counts[k], 1] = due[link], link
        counts[k] += 1
    length = 0
    for i in range(count):
        tick, link = line[i, 0], line[i, 1]
        if length > _MOST_SHIFTS and line[length - _MOST_SHIFTS, 0] > tick:
            _push(queue.heap, window, tick, link)  # a crowded slice would take quadratic time
            continue
        place = length
        length = length + 1
        while place and line[place - 1, 0] > tick:
            line[place, 0], line[place, 1] = line[place - 1, 0], line[place - 1, 1]
            place -= 1
        line[place, 0], line[place, 1] = tick, link
    window.length = length


@inlined
def _before(rows: Integers, place: int, tick: int, link: int) -> bool:
    earlier: bool = rows[place, 0] < tick or (rows[place, 0] == tick and rows[place, 1] < link)
    return earlier


@inlined
def _push(heap: Integers, window: Window, tick: int, link: int) -> None:
    place = window.late
    window.late += 1
    while place and not _before(heap, (place - 1) >> 1, tick, link):
        parent = (place - 1) >> 1
        heap[place, 0], heap[place, 1] = heap[parent, 0], heap[parent, 1]
        place = parent
    heap[place, 0], heap[place, 1] = tick, link


@inlined
def _pop(heap: Integers, window: Window) -> None:
    window.late -= 1
    size = window.late
    tick = heap[size, 0]
    link = heap[size, 1]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += _before(heap, child + 1, heap[child, 0], heap[child, 1])
        if not _before(heap, child, tick, link):
            break
        heap[place, 0], heap[place, 1] = heap[child, 0], heap[child, 1]
        place = child
    heap[place, 0], heap[place, 1] = tick, link
