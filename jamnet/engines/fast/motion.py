"""How nodes move, for compiled code: in straight lines, which bend when a control changes."""

from typing import Any

import numpy as np

from ...scenarios.setup import Setup
from .compiling import inlined
from .link_queue import NEVER
from .records import Int32, layout_of
from .without_numba import signed, unsigned


class Node:
    """A record: one node's line."""

    anchor: int  # its state at the tick ``since``, relative to ``origin_of(setup)``
    since: int
    rate: Int32
    first: Int32  # its links are the rows around[first:last]
    last: Int32
    moved: bool  # whether ``graph.is_still`` must look at its links again


NODE = layout_of(Node)


def origin_of(setup: Setup) -> int:
    """The middle of the starting values. States are kept relative to it, to fit 64 bits."""
    return (min(setup.x0) + max(setup.x0)) // 2


def nodes_and_neighbours(setup: Setup) -> tuple[Any, Any]:
    """The nodes at tick 0, and ``around``: rows of a link and the node at its far end."""
    topology = setup.topology
    origin = origin_of(setup)
    nodes = aligned_records(len(topology.nodes), NODE)
    nodes["anchor"] = [x - origin for x in setup.x0]
    nodes["last"] = np.cumsum(topology.degree)
    nodes["first"][1:] = nodes["last"][:-1]
    ends = topology.ends.ravel()
    order = np.argsort(ends, kind="stable")
    return nodes, np.stack([order >> 1, ends[order ^ 1]], axis=1, dtype=np.int32)


def aligned_records(count: int, kind: np.dtype[Any]) -> Any:
    """Zeros that begin on a line of the processor's cache, so that each takes the fewest lines."""
    line = 64
    room = np.zeros(count * kind.itemsize + line, np.uint8)
    return room[-room.ctypes.data % line :][: count * kind.itemsize].view(kind)


@inlined
def state(node: Node, tick: int) -> int:
    return node.anchor + node.rate * (tick - node.since)


@inlined
def bend(node: Node, tick: int, step: int) -> None:
    """Add ``step`` to the node's rate, from this tick on."""
    node.anchor = state(node, tick)
    node.since = tick
    node.rate += step


@inlined
def quotient(top: int, bottom: int) -> Any:
    """``top // bottom`` for numbers that are not negative, without the tests of their signs."""
    return signed(unsigned(top) // unsigned(bottom))


@inlined
def first_attempt_from(tick: int, attempt: int, retry: int) -> int:
    """Of the attempts at ``attempt`` and every ``retry`` after it, the first from ``tick`` on."""
    first: int = attempt + quotient(max(0, tick - attempt) + retry - 1, retry) * retry
    return first


@inlined
def wide_from(a: Node, b: Node, eps: int, tick: int) -> int:
    """The first tick from this one at which two nodes are eps or more apart, at their rates."""
    gap = state(b, tick) - state(a, tick)
    slope = b.rate - a.rate
    if abs(gap) >= eps:
        return tick
    if slope == 0:
        return NEVER
    distance = eps - gap if slope > 0 else eps + gap
    wide: int = tick + quotient(distance + abs(slope) - 1, abs(slope))
    return wide
