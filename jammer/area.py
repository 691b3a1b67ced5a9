"""Where the nodes are, for strategies that have a place."""

import copy
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from channel.errors import InputError
from channel.vectors import places_of

from .context import RadioContext

if TYPE_CHECKING:
    import networkx as nx

NO_POSITIONS = (
    "an area can be jammed only if the nodes have positions: give --positions FILE, --positions "
    "state, --topology geometric, or a graph with coordinates"
)


def point(name: str, given: Any) -> tuple[float, float]:
    """A user's x and y, checked. ``name`` is for the message."""
    try:
        x, y = np.asarray(given, dtype=np.float64).tolist()
        if np.isfinite(x + y):
            return float(x), float(y)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be two finite numbers, x and y, not {given!r}")


def _places(context: RadioContext) -> NDArray[np.float64] | None:
    if not context.space.moving:
        return context.space.places
    view = context.watch("where the nodes move")
    return places_of(view.states(), context.topology)


def links_within(context: RadioContext, x: float, y: float, radius: float) -> list[int]:
    """The links with an end in this disc right now."""
    if (places := _places(context)) is None:
        raise InputError(NO_POSITIONS)
    # With some slack, so that rounding leaves a node on the rim inside.
    inside = np.hypot(places[:, 0] - x, places[:, 1] - y) <= radius * (1 + 1e-12)
    links: list[int] = np.flatnonzero(inside[context.topology.ends].any(axis=1)).tolist()
    return links


def graph_of(context: RadioContext) -> "nx.Graph[Hashable]":
    """``radio.graph``: a copy of the network, with its attributes, positions and weights."""
    import networkx as nx

    topology, space, places = context.topology, context.space, _places(context)
    nodes = topology.nodes
    graph: nx.Graph[Hashable] = nx.Graph(positions=places is not None, moving=space.moving)
    graph.add_nodes_from(nodes)
    graph.add_edges_from(topology.links)
    for node, data in space.node_data.items():
        graph.nodes[nodes[node]].update(copy.deepcopy(dict(data)))
    for link, data in space.link_data.items():
        graph.edges[topology.links[link]].update(copy.deepcopy(dict(data)))
    for node, place in enumerate([] if places is None else places.tolist()):
        graph.nodes[nodes[node]]["pos"] = tuple(place)
    for a, b in topology.pairs if space.weights else ():
        edge, both = graph.edges[nodes[a], nodes[b]], (space.weight(a, b), space.weight(b, a))
        edge["weight"] = max(both, key=abs)
        if space.directed or both[0] != both[1]:
            edge["listens"] = {nodes[a]: both[0], nodes[b]: both[1]}
    return graph
