"""A ``Space`` in a saved run: as JSON data, and from that back to a scenario's fields."""

from typing import Any

import networkx as nx
import numpy as np

from channel.space import Space
from channel.topology import Topology

from .attributes import decoded, encoded
from .rows import STATE, Positions
from .simple import LISTENS, weights


class SavedPlaces(Positions):
    """The positions of a saved run's graph. They are dropped if a flag replaces that graph."""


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
    """``fields_for`` from JSON data, which may also hold ``params`` and nodes that are not text."""
    if "keys" in data:
        keys = dict(zip(topology.nodes, decoded(data["keys"]), strict=True))
        topology = Topology(keys.values(), [(keys[a], keys[b]) for a, b in topology.links], 1)
    return fields_for(from_data(data), topology) | {"params": decoded(data.get("params", {}))}
