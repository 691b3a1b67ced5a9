"""Links all points that are within reach of each other, without comparing all pairs."""

from collections.abc import Collection, Hashable, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.mobility import Points, slack
from channel.notices import notice
from channel.topology import Pair

from ..files.parsed_graph import check_size
from .generators import components
from .simple import by_size


def network(
    nodes: Sequence[Hashable], points: Points, reach: float, largest: bool
) -> tuple[Collection[Hashable], list[Pair]]:
    """The nodes that are kept, and their links."""
    from scipy.spatial import KDTree

    name, tree = f"the network with a reach of {reach:g}", KDTree(points)
    radius = min(reach + slack(points), 1e152)
    check_size(name, len(nodes), (int(tree.count_neighbors(tree, radius)) - len(nodes)) // 2)
    ends = tree.query_pairs(radius, output_type="ndarray")
    links = [(nodes[a], nodes[b]) for a, b in zip(*ends.T.tolist(), strict=True)]
    if not (roots := components(len(nodes), ends)).any():
        return nodes, links
    pieces: dict[int, set[Hashable]] = {}
    for node, root in zip(nodes, roots.tolist(), strict=True):
        pieces.setdefault(root, set()).add(node)
    if not largest or not links:
        raise InputError(
            f"a reach of {reach:g} leaves the network in {len(pieces):,} pieces; the smallest "
            f"reach that connects it is {_smallest(points)}"
        )
    kept = by_size(pieces.values())[0]
    notice(f"{name}: kept the largest component, {len(kept):,} of {len(nodes):,} nodes")
    return kept, [link for link in links if link[0] in kept]


def _smallest(points: Points) -> str:
    """The least reach that connects the points: their minimum spanning tree's longest link."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import Delaunay

    rounding = slack(points)
    points = np.unique(points, axis=0)
    count = len(points)
    ends: Any = np.column_stack(np.triu_indices(min(count, 5), 1))
    if count > 5:  # that tree is part of the triangulation; "QJ" copes with points on one line
        unit = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
        corners = Delaunay(unit, qhull_options="QJ").simplices
        ends = np.unique(np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    lengths = np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)
    tree = minimum_spanning_tree(coo_matrix((lengths, ends.T), shape=(count, count)))
    longest = float(tree.data.max()) - rounding / 2
    return f"{float(Context(6, ROUND_CEILING).create_decimal(longest)):g}"
