"""The arrays in which both compiled loops keep the network, and the steps that they share."""

from typing import Any, NamedTuple

import numpy as np

from channel.loss import UNIT

from ...results.trajectory import code, pair
from ...verdict.criterion import Tallies
from .compiling import inlined
from .draws import coin, toss_for_loss
from .law import LinkEnd
from .link_queue import NEVER
from .motion import bend
from .without_numba import signed

MOST_VISITS = 200_000  # per call of a loop, so that Ctrl-C is noticed soon

LINK_FIELDS = [
    ("attempts", "i8"),
    ("failed", "i8"),
    ("dark", "i8"),  # when the present blackout began; NEVER if there is none
    ("longest", "i8"),  # the longest blackout so far
    ("retry", "i8"),  # Δ*
    ("source", "i4"),
    ("target", "i4"),
    ("jam", "i4"),  # its first row of ``jams`` that is not over
    ("wide", "?"),  # whether it is alive, and its gap was eps or more at the last check
    ("dead", "?"),
]
CHANGE = np.dtype([("tick", "i8"), ("code", "i4")])
LOSSES = np.dtype([("level", "i8"), ("stream", "u8")])
TOTALS = np.dtype(
    [
        ("active", "i8"),  # controls that are on
        ("wide", "i8"),  # live links with a gap of eps or more
        ("moved", "i8"),  # nodes whose links must be looked at again to update ``wide``
        ("written", "i8"),  # rows of ``changes``
    ]
)


class Graph(NamedTuple):
    """The network, as a compiled loop sees it."""

    eps: int
    loss: int  # β, in units of ``channel.loss.UNIT``
    nodes: Any  # records of ``motion.NODE``
    links: Any  # records with ``LINK_FIELDS``, and the fields that the loop adds
    around: Any  # rows of a link and the node at its far end
    losses: Any  # a record per link, if there are losses
    jams: Any  # rows of start and end, by link and start. Each link's last row is NEVER.
    moved: Any  # the nodes that ``totals.moved`` counts
    totals: Any  # one record
    changes: Any  # room to record changes of controls


def tallies_of(links: Any, now: int) -> Tallies:
    """Each link's attempts, failures and longest blackout, from records with ``LINK_FIELDS``."""
    blackouts = np.maximum(links["longest"], now - links["dark"])
    return Tallies(links["attempts"].tolist(), links["failed"].tolist(), blackouts.tolist())


_code, _pair = inlined(code), inlined(pair)


@inlined
def is_lost(graph: Graph, index: int, jammed: bool) -> bool:
    """Whether a link's next attempt is a genuine loss, as ``Losses.take`` decides it."""
    own, count = graph.losses[index], graph.links[index].attempts
    number = UNIT if jammed else coin(own.stream, count)
    own.level, lost = toss_for_loss(own.level, graph.loss, number)
    return lost


@inlined
def end_blackout(link: Any, tick: int) -> None:
    """End the link's blackout, if it has one, because an attempt got through."""
    link.longest = max(link.longest, tick - link.dark)
    link.dark = NEVER


@inlined
def end_of(graph: Graph, link: Any, control: int) -> LinkEnd:
    """What the control law needs to know of a link, at an end that has this control."""
    a, b = graph.nodes[link.source], graph.nodes[link.target]
    return LinkEnd(graph.eps, a.last - a.first + b.last - b.first, link.retry, control)


@inlined
def steer(graph: Graph, index: int, tick: int, old: int, new: int) -> None:
    """Change one of a node's controls."""
    node, totals = graph.nodes[index], graph.totals[0]
    bend(node, tick, new - old)
    totals.active += abs(new) - abs(old)
    if not node.moved:
        node.moved, graph.moved[totals.moved] = True, index
        totals.moved += 1


@inlined
def record_change(
    graph: Graph, tick: int, index: int, old: tuple[int, int], new: tuple[int, int]
) -> None:
    """Record a change in the controls of a link's source and target."""
    totals = graph.totals[0]
    change = graph.changes[totals.written]
    change.tick, change.code = tick, _code(index, _pair(old[0], old[1]), _pair(new[0], new[1]))
    totals.written += 1


@inlined
def is_full(graph: Graph) -> bool:
    """Whether ``changes`` may lack room for the changes of one more tick."""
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
            totals.wide += signed(wide) - signed(link.wide)
            link.wide = wide
    totals.moved = 0
    return not totals.wide
