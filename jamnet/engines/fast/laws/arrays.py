"""``Arrays``: the network as the compiled rounds see it, and how it is built.

Integer times and states are in ticks, and floats are in the user's units.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers

from ....laws.network import LawNetwork
from ....results.trajectory import Floats
from ....scenarios.setup import Setup
from ..graph import Link, Losses, links_of, losses_of
from ..limits import LAST_TICK
from ..link_queue import NEVER
from ..records import Flags, Int32, Records, empty, layout_of, zeros

_MOST_LOOKED = 500_000  # states that one call of the loop may note for the criterion
_MOST_LOOKS = 256  # few enough that Ctrl-C is noticed soon, even if a goal is slow


class RoundLink(Link):
    """A record: a link that makes one attempt per round."""

    absence: Int32  # its first row of ``absences`` that is not over


class Corner:
    """A record: as ``agents.state.Corner``."""

    tick: int
    anchor: int
    own: float


class Progress:
    """A record: where the run stands."""

    last: int  # the tick to which the loop is to go
    round: int  # the tick of the round that is under way, or else of the next
    step: int  # of the plant's next step
    crash: int  # the tick at which nodes crash
    instant: int  # the tick of the latest instant
    reached: int  # the latest tick whose states were worked out
    deciding: bool  # whether a round waits for the laws' inputs
    seconds: float  # the time of the latest round
    node: int  # whose law is being called; -1 if none is
    sent: int  # messages
    all_known: bool  # whether every neighbour has answered at some time
    watched: bool  # whether to stop after an instant in which a state's course changed
    turned: bool  # whether there was one, since this was cleared

    rounds: int  # entries of ``Arrays.sent``
    drives: int  # entries of ``Arrays.drive_ticks``
    looks: int  # rows of ``Arrays.looked``
    first_draw: int  # the number of the step whose noise is the first of ``Arrays.draws``

    missing: int  # a span of ticks for which a linear plant needs a matrix; else 0
    matrix: int  # the index of the one that was used last
    outgrown: bool  # whether a state or an input has passed its limit

    moved_to: int  # the tick to which a flow took ``Arrays.ends``
    bend: float  # of that step; see ``agents.dynamics``
    steps: int  # the flow's, from corner to corner
    flaws: int
    flawed_from: int  # the ticks of the step that made the flaws too many
    flawed_to: int


CORNER = layout_of(Corner)
_LINK = layout_of(RoundLink)
_PROGRESS = layout_of(Progress)


class Arrays(NamedTuple):
    """The network's data. A slot is one neighbour of one node, as in ``laws.slots``."""

    digits: int  # a tick is 10 ** -digits
    per_second: float
    period: int
    loss: int  # this, ``losses`` and ``jams`` are as in ``graph.Graph``
    links: Records[RoundLink]
    losses: Records[Losses]
    jams: Integers
    absences: Integers  # rows as in ``jams``
    through: NDArray[np.int8]  # by link: -1 if this round's attempt succeeded, and else 0
    progress: Records[Progress]  # one record

    polls: Flags  # by node: whether it runs the law
    answers: Flags  # whether it answers polls
    lies: Flags
    crashes: Flags
    first: Integers  # the node's first slot; one more entry ends the last node's
    states: Floats  # a row per node
    told: Floats  # what the node tells its neighbours: its state, or its lie
    inputs: Floats

    slot_links: Integers
    neighbours: Integers
    known: Flags  # by slot: whether the neighbour has ever answered
    latest: Floats  # its last answer. ``heard`` is a copy, so a law cannot spoil it
    heard: Floats
    answered: Flags

    ticks: Integers  # by coordinate: its state at the tick that was read last
    lines: Records[Corner]  # the corner that is in force

    step: int  # the plant's step; 0 without a plant
    until: int  # NEVER in a run without one
    bodies: Floats  # by node: its true state at its corner
    ahead: Floats  # its true state at the tick that was read last
    applied: Floats  # the input that moves it
    draws: Floats  # by step of this stretch, node and axis: the noise; empty without any
    spans: Integers  # the lengths of time, in order, for which a linear plant has ``matrices``
    matrices: Floats
    move: int  # the addresses of a flow's two functions in ``flows``; 0 without a flow
    check: int
    eps: float
    ends: Floats  # where the flow takes the bodies, before noise
    flawed: Floats  # by node: its state and input at ``progress.flawed_from``

    corners: Records[Corner]  # by coordinate: those of this stretch, after the one before it
    counts: Integers  # how many ``corners`` each coordinate has
    sent: Integers  # the messages sent before this stretch, and by each of its rounds
    drive_ticks: Integers  # with a plant: when inputs were set in this stretch, and all inputs then
    drive_inputs: Floats

    look_ticks: Integers  # at which to note the states, in order. NEVER ends them.
    looked: Integers  # a row of states per look
    looked_sent: Integers


def changing(net: Arrays) -> list[Any]:
    """The arrays whose contents at the start of a run matter, and which the run changes."""
    by_node = [net.polls, net.answers, net.inputs, net.bodies, net.applied]
    return [net.progress, net.links, net.losses, net.known, net.lines, net.ticks, *by_node]


def arrays_for(setup: Setup, laws: LawNetwork, room: int) -> Arrays:
    """The arrays at the start of a run, with space for ``room`` instants per stretch."""
    scale = setup.topology.scale
    nodes = len(setup.topology.nodes)
    slots = len(laws.slots.links)
    dims = setup.dims
    coordinates = nodes * dims
    looks = max(4, min(_MOST_LOOKS, _MOST_LOOKED // coordinates))

    def among(chosen: Iterable[int]) -> Flags:
        flags = np.zeros(nodes, np.bool_)
        flags[list(chosen)] = True
        return flags

    told = np.zeros((nodes, dims))
    for node, lie in laws.roles.lies.items():
        told[node] = [x / scale.per_second for x in lie]
    lines = zeros(coordinates, CORNER)
    lines["anchor"] = setup.x0
    bodies = np.array([x / scale.per_second for x in setup.x0]).reshape(nodes, dims)
    return Arrays(
        digits=scale.digits,
        per_second=float(scale.per_second),
        period=laws.period,
        loss=setup.loss,
        links=links_of(setup, _LINK),
        losses=losses_of(setup),
        jams=np.full((1, 2), NEVER),
        absences=np.full((1, 2), NEVER),
        through=np.zeros(slots // 2, np.int8),
        progress=_progress_for(laws),
        polls=~among(laws.roles.leaders),
        answers=~among([]),
        lies=among(laws.roles.lies),
        crashes=among(laws.roles.crashing),
        first=laws.slots.first,
        states=np.zeros((nodes, dims)),
        told=told,
        inputs=np.zeros((nodes, laws.inputs)),
        slot_links=laws.slots.links,
        neighbours=laws.slots.neighbours,
        known=np.zeros(slots, np.bool_),
        latest=np.zeros((slots, dims)),
        heard=np.zeros((slots, dims)),
        answered=np.zeros(slots, np.bool_),
        ticks=np.array(setup.x0, np.int64),
        lines=lines,
        step=laws.step,
        until=NEVER if setup.until is None else min(setup.until, NEVER),
        bodies=bodies,
        ahead=bodies.copy(),
        applied=np.zeros((nodes, laws.inputs)),
        draws=np.zeros((0, nodes, dims)),
        spans=np.zeros(0, np.int64),
        matrices=np.zeros((0, dims, dims + laws.inputs)),
        move=0,
        check=0,
        eps=scale.seconds(setup.topology.eps),
        ends=np.zeros((nodes, dims)),
        flawed=np.zeros((nodes, dims + laws.inputs)),
        corners=empty((coordinates, room), CORNER),
        counts=np.ones(coordinates, np.int64),
        sent=np.zeros(room, np.int64),
        drive_ticks=np.zeros(room, np.int64),
        drive_inputs=np.empty((room if laws.step else 0, nodes, laws.inputs)),
        look_ticks=np.full(looks + 1, NEVER),
        looked=np.empty((looks, coordinates), np.int64),
        looked_sent=np.empty(looks, np.int64),
    )


def _progress_for(laws: LawNetwork) -> Records[Progress]:
    progress = zeros(1, _PROGRESS)
    progress["step"] = laws.step or LAST_TICK + 1
    progress["crash"] = min(laws.roles.crash, LAST_TICK + 1)
    progress["node"] = -1
    progress["turned"] = True  # the start counts as a change
    return progress
