"""Reads a network's states, which are one flat list: node by node, with ``dims`` axes each.

A control moves a state by one unit per second, so states are counted in the same ticks as times.
``per_second`` ticks are both one second and one unit of state.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .topology import Topology


def in_seconds(states: Sequence[int], dims: int, per_second: int) -> list[Any]:
    """The states in the user's units: a float per node, or with several axes a list of floats."""
    values = [x / per_second for x in states]
    return values if dims == 1 else [values[i : i + dims] for i in range(0, len(values), dims)]


def by_node(topology: Topology, states: Sequence[int], dims: int) -> dict[Hashable, Any]:
    """States as plug-ins and tests see them: floats, or arrays."""
    values = in_seconds(states, dims, topology.scale.per_second)
    return dict(zip(topology.nodes, values if dims == 1 else map(np.array, values), strict=True))


def gap(states: Sequence[int], dims: int, a: int, b: int) -> int:
    """The distance between the states of nodes ``a`` and ``b``, on the axis where it is largest."""
    if dims == 1:
        return abs(states[a] - states[b])
    return max(abs(states[a * dims + axis] - states[b * dims + axis]) for axis in range(dims))


def axes_of(states: Sequence[int], dims: int, without: frozenset[int]) -> list[Sequence[int]]:
    """A list of the nodes' values for each axis, leaving out the nodes in ``without``."""
    axes = [states[axis::dims] for axis in range(dims)]
    if not without:
        return axes
    return [[x for node, x in enumerate(axis) if node not in without] for axis in axes]


def spread(states: Sequence[int], dims: int, without: frozenset[int] = frozenset()) -> int:
    """The highest state minus the lowest, on the widest axis. Nodes in ``without`` do not count."""
    return max(max(axis) - min(axis) for axis in axes_of(states, dims, without))


def places_of(states: Sequence[int], topology: Topology) -> NDArray[np.float64]:
    """Where nodes that move with their states are: a row of the first two axes per node."""
    rows = np.array(states, dtype=np.float64).reshape(len(topology.nodes), -1)
    return rows[:, :2] / float(topology.scale.per_second)
