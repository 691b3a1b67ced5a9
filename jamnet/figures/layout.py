"""Where to draw the nodes. networkx's good layouts need scipy, too large a dependency for this."""

import weakref
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..results.result import Run, record_of
from ..results.trajectory import Floats

MOST_NODES, MOST_LINKS = 250, 2000


class Layout(NamedTuple):
    nodes: list[int]
    links: list[int]
    places: Floats  # a row for each of ``nodes``, within the unit square
    note: str  # what was left out


_layouts: weakref.WeakKeyDictionary[Run, Layout] = weakref.WeakKeyDictionary()


def layout(result: Run) -> Layout:
    """The whole network; or, of a large one, the part around its weakest link."""
    if result not in _layouts:
        _layouts[result] = _make(result)
    return _layouts[result]


def _make(result: Run) -> Layout:
    topology = record_of(result).topology
    centre = topology.link(result.weakest[0]) if result.weakest else 0
    nodes = list(topology.pairs[centre])
    rows, tree = {node: row for row, node in enumerate(nodes)}, [centre]
    for node in nodes:  # breadth first: the list grows meanwhile
        for link in topology.links_at[node]:
            other = sum(topology.pairs[link]) - node
            if other not in rows and len(nodes) < MOST_NODES:
                rows[other] = len(nodes)
                nodes.append(other)
                tree.append(link)
    inside = (k for n in nodes for k in topology.links_at[n] if rows.keys() >= {*topology.pairs[k]})
    links = sorted(list(dict.fromkeys([*tree, *inside]))[:MOST_LINKS])
    graph: nx.Graph[int] = nx.empty_graph(len(nodes))
    graph.add_edges_from((rows[a], rows[b]) for a, b in (topology.pairs[k] for k in links))
    note = ""
    if len(nodes) < len(topology.nodes):
        around = " around the weakest link" if result.weakest else ""
        note = f"{len(nodes)} of {len(topology.nodes):,} nodes{around}"
    elif len(links) < len(topology.pairs):
        note = f"{len(links):,} of {len(topology.pairs):,} links"
    return Layout(nodes, links, _places(nx.floyd_warshall_numpy(graph)), note)


def _places(hops: Floats) -> Floats:
    """Stress majorisation from classical scaling, and then room around each node."""
    count = len(hops)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ hops**2 @ centring)
    places = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    places += np.random.default_rng(0).normal(0, 0.01, places.shape) * (count > 2)
    weights = (1 - np.eye(count)) / np.maximum(hops, 1) ** 2
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(200):
        pull = weights * hops / _distances(places)
        places = inverse @ ((np.diag(pull.sum(axis=1)) - pull) @ places)
    room = 0.55 * np.ptp(places, axis=0).max() / np.sqrt(count)
    for _ in range(40):
        push = np.maximum(room / _distances(places) - 1, 0) * (1 - np.eye(count)) / 4
        places = places + push.sum(axis=1)[:, None] * places - push @ places
    places -= (places.max(axis=0) + places.min(axis=0)) / 2
    return np.asarray(places / np.ptp(places, axis=0).max() + 0.5)


def _distances(places: Floats) -> Floats:
    x, y = places.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y) + 1e-9)
