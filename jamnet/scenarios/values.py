"""A scenario's values, checked against its network and put in the network's order."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from channel.errors import InputError
from channel.space import Space
from channel.streams import bits
from channel.ticks import exact
from channel.topology import Pair, Topology
from channel.vectors import spread
from jammer.budget import Budget
from jammer.schedule import Row

from ..files.text import counted, notice, some
from . import graphs, places, reach, spaces
from .rows import STATE
from .scenario import Scenario, dims_of, nodes_of

MOST_SPREAD = 10**8  # times eps. A run needs attempts in proportion to this ratio.
MOST_SIZE = 10**30  # of any time or state, times eps


class InitialNetwork(NamedTuple):
    """The network, and where its nodes start."""

    topology: Topology
    space: Space
    dims: int
    x0: list[int]  # in ticks, node by node, with ``dims`` values each


class _Component(Topology):
    """The largest component of a network. Tables may still name the nodes that were dropped."""

    def __init__(
        self, nodes: Iterable[Hashable], edges: Iterable[Pair], eps: Any, dropped: Iterable[Any]
    ) -> None:
        super().__init__(nodes, edges, eps)
        self.dropped = {str(node).strip().casefold() for node in dropped}


def is_dropped(topology: Topology, *nodes: Any) -> bool:
    """Whether ``largest_component`` took all these nodes away."""
    return isinstance(topology, _Component) and all(
        topology.node(node) is None and str(node).strip().casefold() in topology.dropped
        for node in nodes
    )


def initial_network(scenario: Scenario) -> InitialNetwork:
    topology = topology_of(scenario)
    moving = scenario.positions == STATE
    space = spaces.space_of(scenario.graph, topology, _places(scenario, topology), moving)
    return InitialNetwork(topology, space, dims_of(scenario), starting_values(scenario, topology))


def topology_of(scenario: Scenario) -> Topology:
    if (graph := scenario.graph) is not None:
        if "dropped" in graph.graph:
            return _Component(graph, graph.edges, scenario.eps, graph.graph["dropped"])
        return Topology(graph, graph.edges, scenario.eps)
    if scenario.reach is not None:
        return _within_reach(scenario)
    links = graphs.generate(scenario.topology, scenario.nodes, scenario.degree, scenario.seed)
    return Topology(range(scenario.nodes), links, scenario.eps)


def _within_reach(scenario: Scenario) -> Topology:
    unlinked = Topology(nodes_of(scenario), [], scenario.eps)
    if scenario.positions == STATE:
        states = list(map(unlinked.scale.seconds, starting_values(scenario, unlinked)))
        points = np.reshape(states, (len(unlinked.nodes), -1))[:, :2]
    else:
        known = _known_places(scenario, unlinked)
        if lacking := [repr(name) for i, name in enumerate(unlinked.names) if i not in known]:
            raise InputError(f"reach needs every position, but node {some(lacking)} has none")
        points = np.array([known[i] for i in range(len(known))])
    kept, links = reach.network(
        unlinked.nodes, points, float(scenario.reach or 0), scenario.largest_component
    )
    if len(kept) < len(unlinked.nodes):
        return _Component(kept, links, scenario.eps, set(unlinked.nodes) - set(kept))
    return Topology(kept, links, scenario.eps)


def _known_places(scenario: Scenario, topology: Topology) -> dict[int, graphs.Point]:
    if scenario.positions == STATE:
        return {}
    if scenario.positions is not None:
        known = _by_index(scenario, scenario.positions, topology, "positions", "position")
        return {index: point for index, point in known.items() if point is not None}
    if scenario.graph is not None:
        found = places.in_attributes(scenario.graph)
        return {i: found[node] for i, node in enumerate(topology.nodes) if node in found}
    if scenario.topology == "geometric" or scenario.reach is not None:
        points = graphs.scatter(scenario.nodes, scenario.seed)
        return {i: points[int(name)] for i, name in enumerate(topology.names)}
    return {}


def _places(scenario: Scenario, topology: Topology) -> Any:
    if known := _known_places(scenario, topology):
        return places.completed(known, topology)
    if scenario.positions not in (None, STATE):
        raise InputError("positions has no coordinates for any node of this network")
    return None


def starting_values(scenario: Scenario, topology: Topology) -> list[int]:
    dims = dims_of(scenario)
    if scenario.x0 is None:  # nine decimals, so that they are the same numbers at any usual eps
        keys = topology.node_streams(scenario.seed, "x0")[:, None]
        drawn, per_second = bits(keys, np.arange(dims, dtype=np.uint64)), topology.scale.per_second
        x0 = [value * per_second // 10**9 for value in (drawn.ravel() % 10**9).tolist()]
    else:
        given = _by_index(scenario, scenario.x0, topology, "x0", "starting value")
        if missing := [repr(name) for i, name in enumerate(topology.names) if i not in given]:
            raise InputError(f"x0 has no starting value for node {some(missing)}")
        rows = (given[i] if dims > 1 else (given[i],) for i in range(len(given)))
        x0 = [topology.scale.ticks(exact(value)) for row in rows for value in row]
    if max(map(abs, x0)) > MOST_SIZE * topology.eps:
        raise InputError(f"a starting value is over {MOST_SIZE:.0e} times eps, which is the limit")
    if (ratio := spread(x0, dims) / topology.eps) > MOST_SPREAD:
        raise InputError(
            f"the starting values spread over {ratio:.3g} times eps, more than the limit of "
            f"{MOST_SPREAD:.0e}; raise eps"
        )
    return x0


def _by_index(
    scenario: Scenario, given: Any, topology: Topology, field: str, noun: str
) -> dict[int, Any]:
    """From values by node, or in the nodes' order."""
    if not isinstance(given, Mapping):
        if len(given) != len(nodes := nodes_of(scenario)):
            raise InputError(f"{field} has {counted(len(given), noun)} for {len(nodes):,} nodes")
        given = dict(zip(nodes, given, strict=True))
    values: dict[int, Any] = {}
    unknown = []
    for node, value in given.items():
        if (index := topology.node(node)) is None:
            unknown += [] if is_dropped(topology, node) else [repr(node)]
        elif values.setdefault(index, value) != value:
            raise InputError(f"{field} has two {noun}s for node {topology.names[index]!r}")
    if unknown and field == "x0" and scenario.largest_component:
        notice(f"x0: left out {some(unknown)}, which no component has")
    elif unknown:
        raise InputError(
            f"{field} has a {noun} for {unknown[0]}, which is not among the nodes "
            f"({some(topology.names)})"
        )
    return values


def per_link(given: Any, default: Any, topology: Topology, name: str) -> list[Any]:
    if not isinstance(given, Mapping):
        return [given] * len(topology.pairs)
    values: dict[int, Any] = {}
    for link, value in given.items():
        if (index := topology.find(link)) is None:
            if isinstance(link, tuple) and len(link) == 2 and is_dropped(topology, *link):
                continue
            raise InputError(f"{name} is given for {link!r}, which is not a link of this network")
        if values.setdefault(index, value) != value:
            raise InputError(f"{name} is given twice for the link {link!r}")
    return [values.get(index, default) for index in range(len(topology.pairs))]


def delays(given: Any, topology: Topology, name: str) -> list[int]:
    ticks = topology.scale.many(per_link(given, 0.0, topology, name))
    if max(ticks) > MOST_SIZE * topology.eps:
        raise InputError(f"{name} is over {MOST_SIZE:.0e} times eps, which is the limit")
    return ticks


def budgets_of(scenario: Scenario, topology: Topology) -> list[Budget | None]:
    return per_link(scenario.budget, None, topology, "budget")


def schedule_rows(scenario: Scenario, topology: Topology) -> Sequence[Row]:
    rows: Sequence[Row] = scenario.schedule
    if not isinstance(topology, _Component):
        return rows
    kept = [row for row in rows if not is_dropped(topology, row.source, row.target)]
    if len(kept) < len(rows):
        notice(f"left out {counted(len(rows) - len(kept), 'jam')} outside the largest component")
    return kept
