"""``Arrays``: the network as the compiled rounds see it, and how it is built.

A slot is one neighbour of one node. Slots are in order of node, and then of neighbour.
"""

from typing import Any, NamedTuple

import numpy as np

from channel.loss import BURST, UNIT

from ....scenarios.setup import Setup
from ..graph import LINK_FIELDS, LOSSES
from ..limits import LAST_TICK
from ..link_queue import NEVER
from .scope import Plan

CORNER = np.dtype([("tick", "i8"), ("anchor", "i8"), ("own", "f8")])  # as ``agents.state.Corner``
PROGRESS = np.dtype(
    [
        ("round", "i8"),  # the tick of the round that is under way, or else of the next
        ("step", "i8"),  # of the plant's next step
        ("crash", "i8"),  # the tick at which nodes crash
        ("seconds", "f8"),  # the time of the latest round
        ("node", "i8"),  # whose law is being called; -1 if none is
        ("sent", "i8"),  # messages
        ("rounds", "i8"),  # entries of ``Arrays.sent``
        ("drives", "i8"),  # entries of ``Arrays.drive_ticks``
        ("missing", "i8"),  # a span of ticks for which a linear plant needs a matrix; else 0
        ("inaccurate", "i8"),  # how many checks found a flow's step too coarse
        ("outgrown", "i8"),  # 1 once a state or an input has passed its limit
    ]
)


class Arrays(NamedTuple):
    """The network's data. Integer times and states are in ticks, and floats in the user's units."""

    digits: int  # a tick is 10 ** -digits
    period: int
    step: int  # the plant's step; 0 without a plant
    together: bool  # whether the plant is a flow, which moves all nodes as one body
    loss: int  # this, ``links``, ``losses`` and ``jams`` are as in ``graph.Graph``
    links: Any
    losses: Any
    jams: Any
    through: Any  # by link: whether this round's attempt succeeded
    progress: Any  # one record

    polls: Any  # by node: whether it runs the law
    answers: Any  # whether it answers polls
    lies: Any
    crashes: Any
    first: Any  # the node's first slot; one more entry ends the last node's
    states: Any  # a row of floats per node
    told: Any  # what the node tells its neighbours: its state, or its lie
    inputs: Any

    slots: Any  # rows of the link and the neighbour
    known: Any  # by slot: whether the neighbour has ever answered
    latest: Any  # its last answer. ``heard`` is a copy, so a law cannot spoil it
    heard: Any
    answered: Any

    ticks: Any  # by coordinate: its state at the tick that was read last
    lines: Any  # the corner that is in force

    bodies: Any  # with a plant, by node: its true state at that corner
    ahead: Any  # its true state at the tick that was read last
    applied: Any  # the input that moves it
    spans: Any  # the lengths of time, in order, for which a linear plant has ``matrices``
    matrices: Any

    corners: Any  # by coordinate: those of this stretch, after the one in force before it
    counts: Any  # how many ``corners`` each coordinate has
    sent: Any  # the messages sent by the end of each round of this stretch
    drive_ticks: Any  # with a plant: when inputs were set in this stretch, and all inputs then
    drive_inputs: Any


def arrays_for(setup: Setup, plan: Plan, room: int) -> Arrays:
    """The arrays at the start of a run, with space for ``room`` instants per stretch."""
    topology, dims, per_second = setup.topology, setup.dims, setup.topology.scale.per_second
    count, size = len(topology.nodes), len(topology.ends)
    links = np.zeros(size, np.dtype(LINK_FIELDS, align=True))
    links["source"], links["target"] = topology.ends.T
    links["dark"] = NEVER
    losses = np.zeros(size if setup.loss else 0, LOSSES)
    if setup.loss:
        losses["level"] = BURST * UNIT
        losses["stream"] = topology.link_streams(setup.scenario.seed, "loss")
    progress = np.zeros(1, PROGRESS)
    progress["step"], progress["node"] = plan.step or LAST_TICK + 1, -1
    progress["crash"] = min(plan.crash, LAST_TICK + 1)

    def among(nodes: Any) -> Any:
        return np.bincount(np.array(nodes, np.int64), minlength=count) > 0

    told = np.zeros((count, dims))
    for node, lie in plan.lies.items():
        told[node] = [x / per_second for x in lie]
    owners, others = topology.ends.ravel(), topology.ends[:, ::-1].ravel()
    order = np.lexsort((others, owners))
    lines, corners = np.zeros(count * dims, CORNER), np.empty((count * dims, room), CORNER)
    lines["anchor"] = setup.x0
    corners[:, 0] = lines
    bodies = np.reshape([x / per_second for x in setup.x0], (count, dims))
    return Arrays(
        digits=topology.scale.digits,
        period=plan.period,
        step=plan.step,
        together=plan.flow is not None,
        loss=setup.loss,
        links=links,
        losses=losses,
        jams=np.empty((0, 2), np.int64),
        through=np.zeros(size, np.bool_),
        progress=progress,
        polls=~among(plan.leaders),
        answers=~among([]),
        lies=among(list(plan.lies)),
        crashes=among(plan.crashing),
        first=np.searchsorted(owners[order], np.arange(count + 1)),
        states=np.zeros((count, dims)),
        told=told,
        inputs=np.zeros((count, plan.inputs)),
        slots=np.stack([order // 2, others[order]], axis=1).astype(np.int64, order="C"),
        known=np.zeros(2 * size, np.bool_),
        latest=np.zeros((2 * size, dims)),
        heard=np.zeros((2 * size, dims)),
        answered=np.zeros(2 * size, np.bool_),
        ticks=np.array(setup.x0, np.int64),
        lines=lines,
        bodies=bodies,
        ahead=bodies.copy(),
        applied=np.zeros((count, plan.inputs)),
        spans=np.zeros(0, np.int64),
        matrices=np.zeros((0, dims, dims + plan.inputs)),
        corners=corners,
        counts=np.ones(count * dims, np.int64),
        sent=np.zeros(room, np.int64),
        drive_ticks=np.zeros(room, np.int64),
        drive_inputs=np.empty((room if plan.step else 0, count, plan.inputs)),
    )
