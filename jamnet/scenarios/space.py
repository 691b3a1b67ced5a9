"""Builds a run's ``Space``: the nodes' positions, and the graph's weights and attributes."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from channel.errors import InputError
from channel.space import Space
from channel.topology import Topology

from .generators import Point
from .node_values import known_positions
from .rows import STATE
from .scenario import Scenario
from .simple import bare, weights

_ASIDE = 0.03  # of the network's extent: how far a node is put from one that it would hide
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def space_of(scenario: Scenario, topology: Topology) -> Space:
    known, moving = known_positions(scenario, topology), scenario.positions == STATE
    if not known and scenario.positions is not None and not moving:
        raise InputError("positions has no coordinates for any node of this network")
    places = _all_positions(known, topology) if known else None
    if (graph := scenario.graph) is None:
        return Space(places=places, moving=moving)
    node_data = {i: data for i, node in enumerate(topology.nodes) if (data := graph.nodes[node])}
    listening: dict[tuple[int, int], float] = {}
    link_data, directed = {}, False
    if any(any(neighbours.values()) for _, neighbours in graph.adjacency()):
        for link, ((a, b), (i, j)) in enumerate(zip(topology.links, topology.pairs, strict=True)):
            there, back = weights(a, b, data := graph[a][b])
            listening |= {pair: w for pair, w in (((i, j), there), ((j, i), back)) if w != 1}
            directed |= there != back
            if own := bare(data):
                link_data[link] = own
    return Space(listening, directed, node_data, link_data, places, moving)


def _all_positions(known: Mapping[int, Point], topology: Topology) -> NDArray[np.float64]:
    """A row per node. One without a position gets the mean of its neighbours that have one."""
    points = dict(known)
    if len(points) < len(topology.nodes):
        step = _ASIDE * (float(np.ptp(list(points.values()), axis=0).max()) or 1.0)
        taken, front = set(points.values()), sorted(points)
        while front:
            near: dict[int, list[Point]] = {}
            for node in front:
                for link in topology.links_at[node]:
                    if (other := sum(topology.pairs[link]) - node) not in points:
                        near.setdefault(other, []).append(points[node])
            for node in (front := sorted(near)):
                x, y = (math.fsum(axis) / len(axis) for axis in zip(*near[node], strict=True))
                if (x, y) in taken:
                    angle = node * _GOLDEN_ANGLE  # rounded, as libraries differ in the last digit
                    x += step * round(math.cos(angle), 6)
                    y += step * round(math.sin(angle), 6)
                taken.add(points.setdefault(node, (x, y)))
    return np.array([points[node] for node in range(len(points))], dtype=float)
