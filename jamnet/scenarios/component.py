"""The network that ``largest_component`` leaves, which remembers the nodes that it dropped."""

from collections.abc import Hashable, Iterable
from typing import Any

from channel.topology import Pair, Topology


class Component(Topology):
    """The largest component of a network. Tables may still name the nodes that were dropped."""

    def __init__(
        self, nodes: Iterable[Hashable], edges: Iterable[Pair], eps: Any, dropped: Iterable[Any]
    ) -> None:
        super().__init__(nodes, edges, eps)
        self.dropped = {str(node).strip().casefold() for node in dropped}


def is_dropped(topology: Topology, *nodes: Any) -> bool:
    """Whether ``largest_component`` took all these nodes away."""
    return isinstance(topology, Component) and all(
        topology.node(node) is None and str(node).strip().casefold() in topology.dropped
        for node in nodes
    )
