"""What both kernels keep of the nodes and links, and the compiled steps that they share."""

from typing import Any, NamedTuple

import numpy as np

from channel.loss import UNIT, toss
from channel.streams import GAMMA, MIX_1, MIX_2

from ...results.trajectory import code, pair
from .compiling import inlined
from .link_queue import NEVER

MOST_VISITS = 200_000  # per call of a kernel, so that Ctrl-C is noticed soon

NODE = np.dtype(
    [
        ("anchor", "i8"),
        ("since", "i8"),
        ("rate", "i4"),
        ("first", "i4"),  # its links are around[first:last]
        ("last", "i4"),
        ("moved", "?"),
    ],
    align=True,
)
LINK_FIELDS = [
    ("attempts", "i8"),
    ("failed", "i8"),
    ("dark", "i8"),  # when the present blackout began
    ("longest", "i8"),
    ("source", "i4"),
    ("target", "i4"),
    ("jam", "i4"),  # its first row of ``jams`` that is not over
    ("wide", "?"),
    ("dead", "?"),
]
CHANGE = np.dtype([("tick", "i8"), ("code", "i4")])
LOSSES = np.dtype([("level", "i8"), ("stream", "u8")])
TOTALS = np.dtype(
    [
        ("active", "i8"),  # controls that are on
        ("wide", "i8"),  # live links with a gap of eps or more
        ("moved", "i8"),  # nodes whose links need a new look for that
        ("written", "i8"),  # rows of ``changes``
    ]
)


class Graph(NamedTuple):
    eps: int
    loss: int
    nodes: Any
    links: Any  # records with ``LINK_FIELDS`` and a kernel's own
    around: Any  # rows of a link and the node at its far end
    losses: Any
    jams: Any  # rows of start and end, by link and start. Each link's last row is NEVER.
    moved: Any
    totals: Any  # one record
    changes: Any


_toss, _code, _pair = inlined(toss), inlined(code), inlined(pair)


@inlined
def bits(stream: Any, index: int) -> Any:
    """``channel.streams.bits``, in unsigned arithmetic."""
    z = stream + np.uint64(index + 1) * np.uint64(GAMMA)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIX_1)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIX_2)
    return z ^ (z >> np.uint64(31))


@inlined
def is_lost(graph: Graph, index: int, jammed: bool) -> bool:
    """``Losses.take``, for a link's next attempt."""
    own, count = graph.losses[index], graph.links[index].attempts
    coin = UNIT if jammed else int(np.int64(bits(own.stream, count) % np.uint64(UNIT)))
    own.level, lost = _toss(own.level, graph.loss, coin)
    return lost


@inlined
def clear(link: Any, tick: int) -> None:
    """An attempt got through, which ends any blackout."""
    link.longest = max(link.longest, tick - link.dark)
    link.dark = NEVER


@inlined
def state(node: Any, tick: int) -> int:
    now: int = node.anchor + node.rate * (tick - node.since)
    return now


@inlined
def degrees(graph: Graph, link: Any) -> int:
    a, b = graph.nodes[link.source], graph.nodes[link.target]
    both: int = a.last - a.first + b.last - b.first
    return both


@inlined
def steer(graph: Graph, index: int, tick: int, old: int, new: int) -> None:
    """Change one of a node's controls."""
    node, totals = graph.nodes[index], graph.totals[0]
    node.anchor, node.since = state(node, tick), tick
    node.rate += new - old
    totals.active += abs(new) - abs(old)
    if not node.moved:
        node.moved, graph.moved[totals.moved] = True, index
        totals.moved += 1


@inlined
def note(graph: Graph, tick: int, index: int, old: tuple[int, int], new: tuple[int, int]) -> None:
    """Record a change in the controls of a link's source and target."""
    totals = graph.totals[0]
    change = graph.changes[totals.written]
    change.tick, change.code = tick, _code(index, _pair(old[0], old[1]), _pair(new[0], new[1]))
    totals.written += 1


@inlined
def is_full(graph: Graph) -> bool:
    """Whether ``changes`` may not hold another tick's."""
    full: bool = graph.totals[0].written + len(graph.links) > len(graph.changes)
    return full


@inlined
def is_still(graph: Graph) -> bool:
    """Whether no control is on, and no live link has a gap of eps or more."""
    totals, nodes = graph.totals[0], graph.nodes
    if totals.active:
        return False
    for i in range(totals.moved):
        node = nodes[graph.moved[i]]
        node.moved = False
        for k in range(node.first, node.last):
            link = graph.links[graph.around[k, 0]]
            wide = (
                abs(node.anchor - nodes[graph.around[k, 1]].anchor) >= graph.eps and not link.dead
            )
            totals.wide += np.int64(wide) - np.int64(link.wide)
            link.wide = wide
    totals.moved = 0
    return not totals.wide
