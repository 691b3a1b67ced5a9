"""A scenario's values, checked against its network and put in the network's order."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from channel.errors import InputError
from channel.space import Space
from channel.streams import bits
from channel.ticks import exact
from channel.topology import Topology
from jammer.budget import Budget
from jammer.schedule import Row

from ..files.text import some
from . import graphs
from .scenario import Scenario

MOST_SPREAD = 10**8  # times eps. A run needs attempts in proportion to this ratio.
MOST_SIZE = 10**30  # of any time or state, times eps


class Ground(NamedTuple):
    """The network, and where its nodes start."""

    topology: Topology
    space: Space
    dims: int
    x0: list[int]  # in ticks, node by node, with ``dims`` values each


def ground_of(scenario: Scenario) -> Ground:
    topology = topology_of(scenario)
    return Ground(topology, Space(), 1, starting_values(scenario, topology))


def topology_of(scenario: Scenario) -> Topology:
    if scenario.graph is not None:
        return Topology(scenario.graph, scenario.graph.edges, scenario.eps)
    links = graphs.generate(scenario.topology, scenario.nodes, scenario.degree, scenario.seed)
    return Topology(range(scenario.nodes), links, scenario.eps)


def starting_values(scenario: Scenario, topology: Topology) -> list[int]:
    if scenario.x0 is None:  # nine decimals, so that they are the same numbers at any usual eps
        keys = topology.node_streams(scenario.seed, "x0")
        drawn, per_second = bits(keys, np.zeros_like(keys)) % 10**9, topology.scale.per_second
        x0 = [value * per_second // 10**9 for value in drawn.tolist()]
    else:
        x0 = [topology.scale.ticks(exact(value)) for value in _given_values(scenario, topology)]
    if max(map(abs, x0)) > MOST_SIZE * topology.eps:
        raise InputError(f"a starting value is over {MOST_SIZE:.0e} times eps, which is the limit")
    if (ratio := (max(x0) - min(x0)) / topology.eps) > MOST_SPREAD:
        raise InputError(
            f"the starting values spread over {ratio:.3g} times eps, more than the limit of "
            f"{MOST_SPREAD:.0e}; raise eps"
        )
    return x0


def _given_values(scenario: Scenario, topology: Topology) -> list[Any]:
    given, count = scenario.x0, len(topology.nodes)
    if not isinstance(given, Mapping):
        if len(given) != count:
            raise InputError(f"x0 has {len(given)} starting values for {count} nodes")
        given = dict(zip(scenario.graph or range(count), given, strict=True))
    values: dict[int, Any] = {}
    for node, value in given.items():
        if (index := topology.node(node)) is None:
            if scenario.largest_component:
                continue
            raise InputError(
                f"x0 has a starting value for {node!r}, which is not among the nodes "
                f"({some(topology.names)})"
            )
        if values.setdefault(index, value) != value:
            raise InputError(f"x0 has two starting values for node {topology.names[index]!r}")
    if missing := [repr(name) for i, name in enumerate(topology.names) if i not in values]:
        raise InputError(f"x0 has no starting value for node {some(missing)}")
    return [values[index] for index in range(count)]


def per_link(given: Any, default: Any, topology: Topology, name: str) -> list[Any]:
    if not isinstance(given, Mapping):
        return [given] * len(topology.pairs)
    values: dict[int, Any] = {}
    for link, value in given.items():
        if (index := topology.find(link)) is None:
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
    if scenario.largest_component:
        known = topology.node
        rows = [r for r in rows if known(r.source) is not None or known(r.target) is not None]
    return rows
