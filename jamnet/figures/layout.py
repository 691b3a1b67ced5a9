"""Where to draw the nodes: at their positions, or else so that linked ones are close.

networkx's good layouts would make every report import scipy, which is slow.
"""

import weakref
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import node_styles
from .outages import ever_present
from .relevance import alpha_applies, weights_apply

MOST_NODES, MOST_LINKS = 250, 2000
_MOST_PLACED = 20_000  # the most nodes, and the most links, that are drawn at real positions


class Layout(NamedTuple):
    """The nodes and links that are drawn, and where the nodes are."""

    nodes: list[int]
    links: list[int]
    places: Floats  # a row for each node of the network; NaN if it has no place
    real: bool  # whether these are the nodes' starting positions; if not, they fill the unit square
    note: str  # what was left out


_layouts: weakref.WeakKeyDictionary[Result, Layout] = weakref.WeakKeyDictionary()


def layout(result: Result) -> Layout:
    """The layout of the network. A large one is sampled if it has positions, and else cut down."""
    if result not in _layouts:
        space = history_of(result).space
        if space.moving or space.places is not None:
            _layouts[result] = sample(result, _MOST_PLACED, _MOST_PLACED)
        else:
            _layouts[result] = _arranged(result)
    return _layouts[result]


def sample(result: Result, most_nodes: int, most_links: int) -> Layout:
    """A layout with nodes and links from all over a network that has positions."""
    history = history_of(result)
    special = node_styles.special_nodes(result)
    places = node_styles.starts(result)[:, :2] if history.space.moving else history.space.places
    assert places is not None
    nodes = list(range(len(places)))
    links = drawable(result)
    shuffled = np.random.default_rng(0).permutation
    notes = []
    if len(nodes) > most_nodes:
        notes.append(f"{most_nodes:,} of {len(nodes):,} nodes")
        first = [*node_styles.evenly(list(special), most_nodes // 2), *shuffled(nodes).tolist()]
        nodes = sorted(list(dict.fromkeys(first))[:most_nodes])
    if len(links) > most_links:
        notes.append(f"{most_links:,} of {len(links):,} links")
        links = sorted(shuffled(links)[:most_links].tolist())
    return Layout(nodes, links, places, True, " and ".join(notes))


def drawable(result: Result) -> list[int]:
    """The links that are worth a line. Among mobile nodes, those that were ever in range."""
    return ever_present(result) if result.scenario.mobile else list(range(len(result.links)))


def part(result: Result) -> tuple[list[int], list[int], str]:
    """The nodes and links around a faulty node or the worst link, and a note on any left out."""
    history = history_of(result)
    topology = history.topology
    centre = 0
    around = ""
    if history.faulty:
        centre = topology.links_at[min(history.faulty)][0]
        around = " around a faulty node"
    elif not alpha_applies(result):
        centre = int(np.argmax([link.duty for link in result.links]))
        around = " around the most jammed link" * bool(result.links[centre].duty)
    elif result.weakest:
        centre = topology.link(result.weakest[0])
        around = " around the weakest link"
    worth = set(drawable(result))
    nodes = list(topology.pairs[centre])
    seen = set(nodes)
    tree = [centre]
    for node in nodes:  # breadth first: the list grows meanwhile
        for link in topology.links_at[node]:
            other = sum(topology.pairs[link]) - node
            if other not in seen and len(nodes) < MOST_NODES:
                seen.add(other)
                nodes.append(other)
                tree.append(link)
    inside = (k for n in nodes for k in topology.links_at[n] if seen >= {*topology.pairs[k]})
    links = sorted([k for k in dict.fromkeys([*tree, *inside]) if k in worth][:MOST_LINKS])
    note = ""
    if len(nodes) < len(topology.nodes):
        note = f"{len(nodes)} of {len(topology.nodes):,} nodes{around}"
    elif len(links) < len(worth):
        note = f"{len(links):,} of {len(worth):,} links"
    return nodes, links, note


def weights(result: Result, links: list[int]) -> Floats:
    """For each link, the larger magnitude of its two weights; all 1 if weights do not apply."""
    history = history_of(result)
    weight = history.space.weight
    pairs = [history.topology.pairs[link] for link in links]
    if not weights_apply(result):
        return np.ones(len(links))
    return np.array([max(abs(weight(a, b)), abs(weight(b, a))) for a, b in pairs])


def heading(result: Result, link: int) -> int:
    """A link's direction: 1 if only its target listens, -1 if only its source does, and else 0."""
    history = history_of(result)
    weight = history.space.weight
    source, target = history.topology.pairs[link]
    return (bool(weight(target, source)) - bool(weight(source, target))) * weights_apply(result)


def _arranged(result: Result) -> Layout:
    topology = history_of(result).topology
    (nodes, links, note) = part(result)
    graph: nx.Graph[int] = nx.empty_graph(nodes)
    graph.add_edges_from(topology.pairs[link] for link in links)
    places = np.full((len(topology.nodes), 2), np.nan)
    places[nodes] = _places(nx.floyd_warshall_numpy(graph))
    return Layout(nodes, links, places, False, note)


def _places(hops: Floats) -> Floats:
    """Place nodes by classical scaling and stress majorisation, then push close ones apart."""
    count = len(hops)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ hops**2 @ centring)
    places = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    places += np.random.default_rng(0).normal(0, 0.01, places.shape) * (count > 2)
    stiffness = (1 - np.eye(count)) / np.maximum(hops, 1) ** 2
    inverse = np.linalg.pinv(np.diag(stiffness.sum(axis=1)) - stiffness)
    for _ in range(200):
        pull = stiffness * hops / _distances(places)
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
