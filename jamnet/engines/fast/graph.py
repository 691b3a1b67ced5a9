"""The arrays in which the compiled loops keep the network, and the steps that they share."""

from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers, Spans
from channel.loss import BURST, UNIT

from ...results.trajectory import code, pair
from ...scenarios.setup import Setup
from ...verdict.criterion import Tallies
from .compiling import inlined
from .draws import coin, toss_for_loss
from .law import LinkEnd
from .link_queue import NEVER
from .motion import Node, aligned_records, bend
from .records import Int32, Records, Unsigned, layout_of
from .without_numba import signed

MOST_VISITS = 200_000  # per call of a loop, so that Ctrl-C is noticed soon


class Link:
    """A record: what every loop keeps of a link. Each loop adds fields of its own."""

    attempts: int
    failed: int
    dark: int  # when the present blackout began; NEVER if there is none
    longest: int  # the longest blackout so far
    retry: int  # Δ*
    source: Int32
    target: Int32
    jam: Int32  # its first row of ``jams`` that is not over
    wide: bool  # whether it is alive, and its gap was eps or more at the last check
    dead: bool


class Losses:
    """A record: one link's ``channel.loss.Losses``."""

    level: int
    stream: Unsigned


class Change:
    """A record: a change of a link's controls, as ``results.trajectory.code`` writes it."""

    tick: int
    code: Int32


class Totals:
    """A record: counts over the whole network."""

    active: int  # controls that are on
    wide: int  # live links with a gap of eps or more
    moved: int  # nodes whose links must be looked at again to update ``wide``
    written: int  # rows of ``changes``
    turned: bool  # whether a control has changed since this was cleared
    watched: bool  # whether the loop must pause after such an instant


CHANGE = layout_of(Change, align=False)  # a run may keep many millions
TOTALS = layout_of(Totals)
_Link_co = TypeVar("_Link_co", bound=Link, covariant=True)


class Graph(NamedTuple, Generic[_Link_co]):
    """The network, as a protocol's compiled loop sees it."""

    eps: int
    loss: int  # β, in units of ``channel.loss.UNIT``
    nodes: Records[Node]
    links: Records[_Link_co]
    around: NDArray[np.int32]  # rows of a link and the node at its far end
    losses: Records[Losses]  # a record per link, if there are losses
    jams: Integers  # as from ``outage_rows``
    moved: NDArray[np.int32]  # the nodes that ``totals.moved`` counts
    totals: Records[Totals]  # one record
    changes: Records[Change]  # room to record changes of controls


def links_of(setup: Setup, layout: np.dtype[Any]) -> Any:
    """The links' records at the start of a run."""
    topology = setup.topology
    links = aligned_records(len(topology.ends), layout)
    links["source"], links["target"] = topology.ends.T
    links["dark"] = NEVER
    return links


_LOSSES = layout_of(Losses)


def losses_of(setup: Setup) -> Any:
    """The links' ``Losses`` at the start of a run; none if it has no losses."""
    losses = np.zeros(len(setup.topology.ends) if setup.loss else 0, _LOSSES)
    if setup.loss:
        losses["level"] = BURST * UNIT
        losses["stream"] = setup.topology.link_streams(setup.scenario.seed, "loss")
    return losses


def outage_rows(outages: Spans) -> tuple[Integers, Integers]:
    """Rows of start and end, by link and start, and each link's first row. Its last is NEVER."""
    offsets, starts, ends = outages
    links = np.arange(len(offsets) - 1)
    places = np.arange(len(starts)) + np.repeat(links, np.diff(offsets))
    rows = np.full((len(starts) + len(links), 2), NEVER)
    rows[places, 0] = starts
    rows[places, 1] = ends
    return rows, offsets[:-1] + links


def tallies_of(links: Records[Link], now: int) -> Tallies:
    """Each link's attempts, failures and longest blackout."""
    blackouts = np.maximum(links["longest"], now - links["dark"])
    return Tallies(links["attempts"].tolist(), links["failed"].tolist(), blackouts.tolist())


_code = inlined(code)
_pair = inlined(pair)


@inlined
def is_lost(own: Losses, loss: int, attempts: int, jammed: bool) -> bool:
    """Whether a link's next attempt is a genuine loss, as ``Losses.take`` decides it."""
    number = UNIT if jammed else coin(own.stream, attempts)
    own.level, lost = toss_for_loss(own.level, loss, number)
    return lost


@inlined
def end_blackout(link: Link, tick: int) -> None:
    """End the link's blackout, if it has one, because an attempt got through."""
    link.longest = max(link.longest, tick - link.dark)
    link.dark = NEVER


@inlined
def end_of(graph: Graph[Link], link: Link, control: int) -> LinkEnd:
    """What the control law needs to know of a link, at an end that has this control."""
    a = graph.nodes[link.source]
    b = graph.nodes[link.target]
    return LinkEnd(graph.eps, a.last - a.first + b.last - b.first, link.retry, control)


@inlined
def steer(graph: Graph[Link], index: int, tick: int, old: int, new: int) -> None:
    """Change one of a node's controls."""
    node = graph.nodes[index]
    totals = graph.totals[0]
    bend(node, tick, new - old)
    totals.active += abs(new) - abs(old)
    totals.turned = True
    if not node.moved:
        node.moved = True
        graph.moved[totals.moved] = index
        totals.moved += 1


@inlined
def record_change(
    graph: Graph[Link], tick: int, index: int, old: tuple[int, int], new: tuple[int, int]
) -> None:
    """Record a change in the controls of a link's source and target."""
    totals = graph.totals[0]
    change = graph.changes[totals.written]
    change.tick = tick
    change.code = _code(index, _pair(old[0], old[1]), _pair(new[0], new[1]))
    totals.written += 1


@inlined
def must_pause(graph: Graph[Link], visits: int) -> bool:
    """Whether a loop should return at the end of this instant, after so many visits."""
    totals = graph.totals[0]
    is_full = totals.written + len(graph.links) > len(graph.changes)  # for one more tick's changes
    return is_full or visits > MOST_VISITS or (totals.watched and totals.turned)


@inlined
def is_still(graph: Graph[Link]) -> bool:
    """Whether no control is on, and no live link has a gap of eps or more."""
    totals = graph.totals[0]
    nodes = graph.nodes
    if totals.active:
        return False
    for i in range(totals.moved):
        node = nodes[graph.moved[i]]
        node.moved = False
        for k in range(node.first, node.last):
            link = graph.links[graph.around[k, 0]]
            gap = abs(node.anchor - nodes[graph.around[k, 1]].anchor)
            wide = gap >= graph.eps and not link.dead
            totals.wide += signed(wide) - signed(link.wide)
            link.wide = wide
    totals.moved = 0
    return not totals.wide
