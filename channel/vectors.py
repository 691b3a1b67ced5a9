"""States with several axes. A network's are one flat list of ticks, node by node."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .topology import Topology


def in_seconds(states: Sequence[int], dims: int, per_second: int) -> list[Any]:
    """A float per node, or with several axes a list of floats."""
    values = [x / per_second for x in states]
    return values if dims == 1 else [values[i : i + dims] for i in range(0, len(values), dims)]


def by_node(topology: Topology, states: Sequence[int], dims: int) -> dict[Hashable, Any]:
    """States as plug-ins and tests see them: floats, or arrays."""
    values = in_seconds(states, dims, topology.scale.per_second)
    return dict(zip(topology.nodes, values if dims == 1 else map(np.array, values), strict=True))


def gap(states: Sequence[int], dims: int, a: int, b: int) -> int:
    """Between two nodes: the largest over the axes."""
    if dims == 1:
        return abs(states[a] - states[b])
    return max(abs(states[a * dims + axis] - states[b * dims + axis]) for axis in range(dims))


def axes_of(states: Sequence[int], dims: int, without: frozenset[int]) -> list[Sequence[int]]:
    """The values on each axis, of all nodes but some."""
    axes = [states[axis::dims] for axis in range(dims)]
    if not without:
        return axes
    return [[x for node, x in enumerate(axis) if node not in without] for axis in axes]


def spread(states: Sequence[int], dims: int, without: frozenset[int] = frozenset()) -> int:
    """Of all nodes but some, on the axis where it is largest."""
    return max(max(axis) - min(axis) for axis in axes_of(states, dims, without))
