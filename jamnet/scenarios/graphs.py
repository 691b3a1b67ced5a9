"""Generates the usual networks, and makes a user's network simple and connected."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Hashable
from typing import Any

import networkx as nx

from channel.errors import InputError, suggest
from channel.streams import key_of
from channel.topology import Pair, name_order

from ..files.edges import Drawing
from ..files.text import counted, notice, some

MOST_NODES, MOST_LINKS = 1_000_000, 5_000_000
TOPOLOGIES = ("regular", "ring", "line", "star", "grid", "complete", "geometric", "small-world")


def check_shape(topology: str, nodes: int, degree: int) -> None:
    if topology not in TOPOLOGIES:
        raise InputError(f"unknown topology {topology!r}; {suggest(str(topology), TOPOLOGIES)}")
    links = {"complete": nodes - 1, "regular": degree, "small-world": degree}.get(topology, 4)
    if topology == "regular":
        cause = ""
        if degree >= nodes:
            cause = f"choose a degree below {nodes}"
        elif nodes * degree % 2:
            cause = "nodes × degree must be even"
        elif degree == 1 and nodes > 2:
            cause = "degree 1 joins only two nodes"
        if cause:
            raise InputError(f"no connected graph has {nodes} nodes of degree {degree}: {cause}")
    if topology == "small-world" and (degree % 2 or degree >= nodes):
        raise InputError(f"a small world needs an even degree below {nodes}, not {degree}")
    _check_size("the network", nodes, nodes * links // 2)


def _check_size(name: str, nodes: int, links: int) -> None:
    if nodes < 2:
        raise InputError(f"{name} has {counted(nodes, 'node')}, but consensus needs at least 2")
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"{name} has {count:,} {noun}, more than the limit of {most:,}")


def generate(topology: str, nodes: int, degree: int, seed: int) -> list[Pair]:
    """The links of a connected network on the nodes 0 to ``nodes - 1``."""
    rng = random.Random(key_of(seed, "graph"))
    graph: Any
    match topology:
        case "ring":
            graph = nx.cycle_graph(nodes)
        case "line":
            graph = nx.path_graph(nodes)
        case "star":
            graph = nx.star_graph(nodes - 1)
        case "complete":
            graph = nx.complete_graph(nodes)
        case "grid":  # as square as can be; the last row may be short
            width = math.isqrt(nodes - 1) + 1
            across: list[Pair] = [(i - 1, i) for i in range(nodes) if i % width]
            return across + [(i - width, i) for i in range(width, nodes)]
        case "geometric":
            return _geometric(nodes, rng)
        case "small-world":
            graph = nx.connected_watts_strogatz_graph(nodes, degree, 0.1, tries=10_000, seed=rng)
        case _:
            graph = _regular(nodes, degree, rng)
    return list(graph.edges)


def _regular(nodes: int, degree: int, rng: random.Random) -> Any:
    if degree == 2:  # only a ring is connected, and a large random graph is seldom one
        return nx.cycle_graph(rng.sample(range(nodes), nodes))
    while True:
        if 2 * degree > nodes:  # networkx's pairing gets stuck on dense graphs
            graph = nx.complement(nx.random_regular_graph(nodes - 1 - degree, nodes, seed=rng))
        else:
            graph = nx.random_regular_graph(degree, nodes, seed=rng)
        if nx.is_connected(graph):
            return graph


def _geometric(nodes: int, rng: random.Random) -> list[Pair]:
    """Points in the unit square, linked within a radius that grows until they are connected.

    Without scipy, networkx compares all pairs of points; cells of the radius's size avoid that.
    """
    points = [(rng.random(), rng.random()) for _ in range(nodes)]
    radius = math.sqrt(math.log(nodes) / (3 * nodes))
    while True:
        cells: dict[tuple[int, int], list[int]] = {}
        graph: nx.Graph[Hashable] = nx.empty_graph(nodes)
        for i, (x, y) in enumerate(points):
            column, row = int(x / radius), int(y / radius)
            for cell in itertools.product(range(column - 1, column + 2), range(row - 1, row + 2)):
                near = (j for j in cells.get(cell, ()) if math.dist(points[j], (x, y)) <= radius)
                graph.add_edges_from((j, i) for j in near)
            cells.setdefault((column, row), []).append(i)
        if nx.is_connected(graph):
            return list(graph.edges)
        radius *= 1.1


def simplify(drawing: Drawing, name: str, largest: bool) -> "nx.Graph[Hashable]":
    """A frozen, simple, connected graph. Says what it had to change."""
    _check_size(name, len(drawing.nodes), len(drawing.edges))
    for text, count in Counter(map(str, drawing.nodes)).items():
        if count > 1:
            raise InputError(f"{name} has {count} different nodes that are all written {text!r}")
    graph: nx.Graph[Hashable] = nx.Graph()
    graph.add_nodes_from(drawing.nodes)
    edges = [(a, b) for a, b in drawing.edges if a != b]
    graph.add_edges_from(edges)
    if loops := len(drawing.edges) - len(edges):
        notice(f"{name}: dropped {counted(loops, 'self-loop')}")
    if drawing.directed:
        notice(f"{name}: ignored the links' directions")
    if parallel := len(edges) - (len(set(edges)) if drawing.directed else graph.number_of_edges()):
        notice(f"{name}: merged {counted(parallel, 'parallel link')}")
    parts = sorted(nx.connected_components(graph), key=lambda part: (-len(part), _first(part)))
    if len(parts) > 1:
        if not largest:
            sizes = Counter(map(len, parts))
            each = [f"{size:,}" + (f" ({n} times)" if n > 1 else "") for size, n in sizes.items()]
            raise InputError(
                f"{name} is not connected: its components have sizes {some(each, 8)}, and "
                f"{_first(parts[-1])[2]!r} is in the smallest; --largest-component keeps the "
                f"largest{drawing.hint}"
            )
        notice(f"{name}: kept the largest component, {len(parts[0]):,} of {len(graph):,} nodes")
        graph.remove_nodes_from([node for part in parts[1:] for node in part])
        _check_size(f"the largest component of {name}", len(graph), 0)
    graph.graph["checked"] = name
    nx.freeze(graph)
    return graph


def _first(nodes: set[Hashable]) -> tuple[int, int, str]:
    return min(name_order(str(node)) for node in nodes)
