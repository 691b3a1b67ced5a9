"""A ``Space`` from a scenario's graph, as JSON data, and back to a scenario's fields."""

from typing import Any

import networkx as nx
import numpy as np

from channel.space import Space
from channel.topology import Topology

from .attributes import decoded, encoded
from .rows import STATE, Positions
from .simple import LISTENS, bare, weights


class SavedPlaces(Positions):
    """Positions that belong to a saved graph, and give way with it."""


def space_of(graph: Any, topology: Topology, places: Any, moving: bool) -> Space:
    if graph is None:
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


def to_data(space: Space) -> dict[str, Any]:
    """Strict JSON, by the indices of nodes and links. Empty if the space has nothing."""
    data = {
        "weights": [[*pair, weight] for pair, weight in sorted(space.weights.items())],
        "directed": space.directed,
        "nodes": [[i, encoded(dict(own))] for i, own in sorted(space.node_data.items())],
        "links": [[i, encoded(dict(own))] for i, own in sorted(space.link_data.items())],
        "places": None if space.places is None else space.places.tolist(),
        "moving": space.moving,
    }
    return {key: value for key, value in data.items() if value}


def from_data(data: dict[str, Any]) -> Space:
    """Damage raises ValueError, TypeError, LookupError or AttributeError."""
    places = data.get("places")
    return Space(
        weights={(int(i), int(j)): float(weight) for i, j, weight in data.get("weights", ())},
        directed=bool(data.get("directed")),
        node_data={int(i): dict(decoded(own)) for i, own in data.get("nodes", ())},
        link_data={int(i): dict(decoded(own)) for i, own in data.get("links", ())},
        places=None if places is None else np.array([(x, y) for x, y in places], dtype=float),
        moving=bool(data.get("moving")),
    )


def fields_for(space: Space, topology: Topology) -> dict[str, Any]:
    """The ``graph``, and ``positions`` if any, of a scenario that has this space.

    A space of another network raises ValueError.
    """
    names = topology.nodes
    if (
        not {(min(pair), max(pair)) for pair in space.weights} <= set(topology.pairs)
        or not all(0 <= node < len(names) for node in space.node_data)
        or not all(0 <= link < len(topology.pairs) for link in space.link_data)
        or (space.places is not None and len(space.places) != len(names))
    ):
        raise ValueError("it does not fit the graph's nodes and links")
    graph: nx.Graph[Any] = nx.Graph()
    graph.add_nodes_from((name, dict(space.node_data.get(i, {}))) for i, name in enumerate(names))
    for link, (i, j) in enumerate(topology.pairs):
        a, b, data = names[i], names[j], dict(space.link_data.get(link, {}))
        if weights(a, b, data) != (space.weight(i, j), space.weight(j, i)):
            data[LISTENS] = {a: space.weight(i, j), b: space.weight(j, i)}
        graph.add_edges_from([(a, b, data)])
    if space.places is None:
        return {"graph": graph} | ({"positions": STATE} if space.moving else {})
    points = map(tuple, space.places.tolist())
    return {"graph": graph, "positions": SavedPlaces(zip(names, points, strict=True))}


def saved_fields(data: dict[str, Any], topology: Topology) -> dict[str, Any]:
    """The same from a saved run's data, which may also have the nodes' keys, and ``params``."""
    if "keys" in data:
        keys = dict(zip(topology.nodes, decoded(data["keys"]), strict=True))
        topology = Topology(keys.values(), [(keys[a], keys[b]) for a, b in topology.links], 1)
    return fields_for(from_data(data), topology) | {"params": decoded(data.get("params", {}))}
