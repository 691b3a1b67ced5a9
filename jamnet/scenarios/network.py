"""A scenario's nodes and links: the user's graph, a generated one, or those within reach."""

import itertools
import math

import numpy as np

from channel.errors import InputError
from channel.notices import some
from channel.topology import Topology

from . import generators, reach
from .component import Component
from .node_values import known_positions, starting_values
from .rows import STATE
from .scenario import Scenario, is_by_reach, nodes_of

MOST_POSSIBLE_LINKS = 125_000  # of a mobile network: all pairs of 500 nodes


def topology_of(scenario: Scenario) -> Topology:
    topology = _topology_of(scenario)
    if scenario.mobile:
        _check_possible_links(len(topology.pairs))
    return topology


def _topology_of(scenario: Scenario) -> Topology:
    if (graph := scenario.graph) is not None:
        if "dropped" in graph.graph:
            return Component(graph, graph.edges, scenario.eps, graph.graph["dropped"])
        return Topology(graph, graph.edges, scenario.eps)
    if is_by_reach(scenario):
        return _all_pairs(scenario) if scenario.mobile else _within_reach(scenario)
    links = generators.generate(scenario.topology, scenario.nodes, scenario.degree, scenario.seed)
    return Topology(range(scenario.nodes), links, scenario.eps)


def _check_possible_links(count: int) -> None:
    if count > MOST_POSSIBLE_LINKS:
        raise InputError(
            f"this mobile network has {count:,} possible links, more than the limit of "
            f"{MOST_POSSIBLE_LINKS:,}; use at most 500 nodes, or a graph of those that may meet"
        )


def _all_pairs(scenario: Scenario) -> Topology:
    nodes = nodes_of(scenario)
    _check_possible_links(math.comb(len(nodes), 2))
    return Topology(nodes, itertools.combinations(nodes, 2), scenario.eps)


def _within_reach(scenario: Scenario) -> Topology:
    """Here the positions decide the links, so they are looked up before there are any."""
    unlinked = Topology(nodes_of(scenario), [], scenario.eps)
    if scenario.positions == STATE:
        states = list(map(unlinked.scale.seconds, starting_values(scenario, unlinked)))
        points = np.reshape(states, (len(unlinked.nodes), -1))[:, :2]
    else:
        known = known_positions(scenario, unlinked)
        if lacking := [repr(name) for i, name in enumerate(unlinked.names) if i not in known]:
            raise InputError(f"reach needs every position, but node {some(lacking)} has none")
        points = np.array([known[i] for i in range(len(known))])
    kept, links = reach.network(
        unlinked.nodes, points, float(scenario.reach or 0), scenario.largest_component
    )
    if len(kept) < len(unlinked.nodes):
        return Component(kept, links, scenario.eps, set(unlinked.nodes) - set(kept))
    return Topology(kept, links, scenario.eps)
