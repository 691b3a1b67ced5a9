"""Names the nodes of a file that gives each an id, and perhaps a label."""

from collections import Counter

import attrs

from .parsed_graph import ParsedGraph
from .text import FilePath, counted, notice, some


def labelled(drawing: ParsedGraph, path: FilePath) -> ParsedGraph:
    """A node's label, or else its id. Nodes that share a label are told apart by their ids."""
    labels = {}
    for node in drawing.nodes:
        data = drawing.node_data.get(node, {})
        label = next((data[key] for key in ("label", "name") if data.get(key) is not None), "")
        labels[node] = str(label).strip() or str(node)
    uses = Counter(labels.values())
    if shared := sorted(label for label, count in uses.items() if count > 1):
        total = counted(sum(uses[label] for label in shared), "node")
        notice(f"{path}: {total} share a label ({some(shared)}), so their names end in their ids")
    names = {n: f"{label} ({n})" if uses[label] > 1 else label for n, label in labels.items()}
    if len(set(names.values())) < len(names):
        names = {node: repr(node) for node in names}
    return attrs.evolve(
        drawing,
        nodes=list(names.values()),
        edges=[(names[a], names[b]) for a, b in drawing.edges],
        node_data={names[node]: data for node, data in drawing.node_data.items()},
    )
