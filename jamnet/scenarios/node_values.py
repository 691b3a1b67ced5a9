"""Each node's starting value and position, checked against the network and put in its order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.notices import counted, notice, some
from channel.streams import bits
from channel.ticks import exact
from channel.topology import Topology, name_order
from channel.vectors import spread

from . import generators, graph_positions
from .component import is_dropped
from .field_checks import MOST_SIZE, MOST_SPREAD
from .numbering import mention_numbering
from .rows import STATE
from .scenario import Scenario, dims_of, nodes_of


def starting_values(scenario: Scenario, topology: Topology) -> list[int]:
    """In ticks, node by node, with a value for each axis."""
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


def known_positions(scenario: Scenario, topology: Topology) -> dict[int, generators.Point]:
    """By node index, for the nodes that have a fixed position."""
    if scenario.positions == STATE:
        return {}
    if scenario.positions is not None:
        known = _by_index(scenario, scenario.positions, topology, "positions", "position")
        return {index: point for index, point in known.items() if point is not None}
    if scenario.graph is not None:
        found = graph_positions.in_attributes(scenario.graph)
        return {i: found[node] for i, node in enumerate(topology.nodes) if node in found}
    if scenario.topology == "geometric" or scenario.reach is not None:
        points = generators.scatter(scenario.nodes, scenario.seed)
        return {i: points[int(name)] for i, name in enumerate(topology.names)}
    return {}


def mention_order(scenario: Scenario) -> None:
    """Say so if the user may have another order of the nodes in mind than the results have."""
    mention_numbering(scenario)
    listed = [name for name in ("x0", "positions") if isinstance(getattr(scenario, name), tuple)]
    if not listed or isinstance(nodes := nodes_of(scenario), range):
        return
    given = list(map(str, nodes))
    if given != (in_results := sorted(given, key=name_order)):
        first = next(i for i, name in enumerate(given) if name != in_results[i])
        start = max(0, first - 2)  # so that the few names shown include a difference
        before = "…, " if start else ""
        fields = " and ".join(listed)
        notice(
            f"{fields}: a list follows the order in which the nodes were given "
            f"({before}{some(given[start:])}), but results are in sorted order "
            f"({before}{some(in_results[start:])}); give {fields} by node, as a dict, to be sure"
        )


def _by_index(
    scenario: Scenario, given: Any, topology: Topology, field: str, noun: str
) -> dict[int, Any]:
    """Values by node index, from a mapping by node or from a list in the order of ``nodes_of``."""
    if not isinstance(given, Mapping):
        nodes = nodes_of(scenario)
        if len(given) != len(nodes):
            is_stacked = field == "x0" and dims_of(scenario) == 1 and len(given) > len(nodes)
            hint = ""
            if is_stacked and len(given) % len(nodes) == 0:
                dims = len(given) // len(nodes)
                hint = f"; for vector states, reshape them to a row of {dims} per node"
            raise InputError(
                f"{field} has {counted(len(given), noun)} for {len(nodes):,} nodes{hint}"
            )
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
