"""Generates the networks that ``topology`` can name: rings, grids, random graphs and so on."""

import itertools
import math
import random
from collections import Counter
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from channel.errors import InputError, suggest
from channel.streams import key_of

from ..files.parsed_graph import check_size

Links: TypeAlias = list[tuple[int, int]]
Point: TypeAlias = tuple[float, float]

TOPOLOGIES = ("regular", "ring", "line", "star", "grid", "complete", "geometric", "small-world")


def default_degree(topology: str, nodes: int) -> int:
    """The paper's degree of 4, or the highest that fewer nodes allow."""
    if topology == "regular":
        return min(4, nodes - 1)
    return 2 if topology == "small-world" and nodes <= 4 else 4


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
    check_size("the network", nodes, nodes * links // 2)


def generate(topology: str, nodes: int, degree: int, seed: int) -> Links:
    """The links of a connected network on the nodes 0 to ``nodes - 1``."""
    rng = random.Random(key_of(seed, "graph"))
    match topology:
        case "ring":
            return _ring(list(range(nodes)))
        case "line":
            return list(itertools.pairwise(range(nodes)))
        case "star":
            return [(0, i) for i in range(1, nodes)]
        case "complete":
            return list(itertools.combinations(range(nodes), 2))
        case "grid":  # as square as can be; the last row may be short
            width = math.isqrt(nodes - 1) + 1
            across = [(i - 1, i) for i in range(nodes) if i % width]
            return across + [(i - width, i) for i in range(width, nodes)]
        case "geometric":
            return _geometric(scatter(nodes, seed))
        case "small-world":
            graph = nx.connected_watts_strogatz_graph(nodes, degree, 0.1, tries=10_000, seed=rng)
            return list(graph.edges)
    return _regular(nodes, degree, rng)


def scatter(nodes: int, seed: int) -> list[Point]:
    """Random points in the unit square: those of ``geometric``."""
    rng = random.Random(key_of(seed, "graph"))
    return [(rng.random(), rng.random()) for _ in range(nodes)]


def components(nodes: int, links: Any) -> NDArray[np.int64]:
    """For each node, the lowest node that it is connected to."""
    ends = np.asarray(links, dtype=np.int64).reshape(-1, 2)
    root = np.arange(nodes)
    while len(ends := ends[ends[:, 0] != ends[:, 1]]):
        np.minimum.at(root, ends.max(axis=1), ends.min(axis=1))
        while not np.array_equal(higher := root[root], root):
            root = higher
        ends = root[ends]
    return root


def _ring(order: list[int]) -> Links:
    return list(itertools.pairwise(order + order[:1] if len(order) > 2 else order))


def _regular(nodes: int, degree: int, rng: random.Random) -> Links:
    if degree == 2:  # only a ring is connected, and a large random graph is seldom one
        return _ring(rng.sample(range(nodes), nodes))
    dense = 2 * degree > nodes  # pairing gets stuck there, so pair the links that are absent
    while True:
        codes = _pairing(nodes, nodes - 1 - degree if dense else degree, rng)
        if codes is None:
            continue
        if dense:
            every = itertools.combinations(range(nodes), 2)
            return [(a, b) for a, b in every if a * nodes + b not in codes]
        low, high = np.divmod(np.sort(np.fromiter(codes, np.int64, len(codes))), nodes)
        if not components(nodes, np.column_stack([low, high])).any():
            return list(zip(low.tolist(), high.tolist(), strict=True))


def _pairing(nodes: int, degree: int, rng: random.Random) -> set[int] | None:
    """One try of Steger and Wormald's method. A link a < b is the number a * nodes + b.

    It draws as networkx's ``random_regular_graph`` does, so a seed keeps its graph, but without a
    graph object it takes a fraction of the time and memory.
    """
    codes: set[int] = set()
    free = list(range(nodes)) * degree
    while free:
        _shuffle(free, rng)
        unpaired: Counter[int] = Counter()
        for a, b in zip(free[::2], free[1::2], strict=True):
            code = a * nodes + b if a < b else b * nodes + a
            if a == b or code in codes:
                unpaired.update(divmod(code, nodes))
            else:
                codes.add(code)
        if unpaired and _is_stuck(list(unpaired), codes, nodes):
            return None
        free = list(unpaired.elements())
    return codes


def _shuffle(items: list[int], rng: random.Random) -> None:
    """The same as ``rng.shuffle``, in half the time."""
    draw = rng.getrandbits
    for width in range(len(items).bit_length(), 1, -1):
        for i in range(min(len(items), (1 << width) - 1) - 1, (1 << width - 1) - 2, -1):
            j = draw(width)
            while j > i:
                j = draw(width)
            items[i], items[j] = items[j], items[i]


def _is_stuck(waiting: list[int], codes: set[int], nodes: int) -> bool:
    """True if it finds no two waiting nodes that could still be linked.

    Like networkx's check, it overlooks some pairs. Mending that would change a seed's graph.
    """
    for low in waiting:
        for other in waiting:
            if other == low:
                break
            low, high = min(low, other), max(low, other)
            if low * nodes + high not in codes:
                return False
    return True


def _geometric(points: list[Point]) -> Links:
    """Links within a radius that grows until all are connected. Only near cells are compared."""
    radius = math.sqrt(math.log(len(points)) / (3 * len(points)))
    while True:
        cells: dict[tuple[int, int], list[int]] = {}
        links: Links = []
        for i, point in enumerate(points):
            column, row = int(point[0] / radius), int(point[1] / radius)
            for cell in itertools.product(range(column - 1, column + 2), range(row - 1, row + 2)):
                near = cells.get(cell, ())
                links += [(j, i) for j in near if math.dist(points[j], point) <= radius]
            cells.setdefault((column, row), []).append(i)
        if not components(len(points), links).any():
            return links
        radius *= 1.1
