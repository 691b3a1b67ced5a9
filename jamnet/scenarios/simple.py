"""Makes a user's network simple and connected, and keeps its weights, directions and attributes.

The result is an undirected graph. A link's ``weight`` holds for both of its ends, unless it also
has ``listens``, which says for each end how much that end listens to the other.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from channel.errors import InputError
from channel.notices import counted, notice, some
from channel.topology import Pair, name_order

from ..files.parsed_graph import Data, ParsedGraph, check_size
from ..files.tables import to_number
from .attributes import copied, encoded

LISTENS = "listens"
NUMBERED = "numbered"  # marks a graph whose file had a matrix without labels


def simplify(parsed: ParsedGraph, name: str, largest: bool) -> "nx.Graph[Hashable]":
    """A frozen, simple, connected graph. Says what it had to change."""
    check_size(name, len(parsed.nodes), len(parsed.edges))
    check_names(parsed.nodes, name)
    graph: nx.Graph[Hashable] = nx.Graph()
    graph.add_nodes_from(parsed.nodes)
    edges = [(a, b) for a, b in parsed.edges if a != b]
    graph.add_edges_from(edges)
    if loops := len(parsed.edges) - len(edges):
        notice(f"{name}: dropped {counted(loops, 'self-loop')}")
    lost: set[str] = set()
    for node, data in parsed.node_data.items():
        graph.nodes[node].update(_own(data, lost))
    added = (parsed.directed or any(parsed.link_data)) and _keep_links(graph, parsed, lost, name)
    if lost:
        notice(f"{name}: dropped the attribute {some(sorted(lost))}, which cannot be copied")
    if parallel := len(edges) - (len(set(edges)) if parsed.directed else graph.number_of_edges()):
        how = ", adding up the weights" if added else ""
        notice(f"{name}: merged {counted(parallel, 'parallel link')}{how}")
    parts = by_size(nx.connected_components(graph))
    if len(parts) > 1:
        if not largest:
            sizes = Counter(map(len, parts))
            each = [f"{size:,}" + (f" ({n} times)" if n > 1 else "") for size, n in sizes.items()]
            raise InputError(
                f"{name} is not connected: the components of its {len(graph):,} nodes have sizes "
                f"{some(each, 8)}, and {_first(parts[-1])[2]!r} is in the smallest; "
                f"--largest-component keeps the largest{parsed.hint}"
            )
        notice(f"{name}: kept the largest component, {len(parts[0]):,} of {len(graph):,} nodes")
        graph.remove_nodes_from(dropped := [node for part in parts[1:] for node in part])
        graph.graph["dropped"] = sorted(map(str, dropped))
        check_size(f"the largest component of {name}", len(graph), 0)
    graph.graph["checked"] = name
    if parsed.numbered:
        graph.graph[NUMBERED] = True
    nx.freeze(graph)
    return graph


def check_names(nodes: Iterable[Hashable], name: str) -> None:
    for text, count in Counter(map(str, nodes)).items():
        if count > 1:
            raise InputError(f"{name} has {count} different nodes that are all written {text!r}")


def by_size(parts: Iterable[Collection[Any]]) -> list[Collection[Any]]:
    """The components, largest first. Those of one size go by their nodes' names."""
    parts = list(parts)
    return sorted(parts, key=lambda part: (-len(part), _first(part))) if parts[1:] else parts


def _first(nodes: Iterable[Hashable]) -> tuple[int, int, str]:
    return min(name_order(str(node)) for node in nodes)


def essence(graph: Any) -> object:
    """The nodes, links, weights and attributes by which two scenarios' graphs are compared."""
    if not isinstance(graph, nx.Graph):
        return graph
    links = {
        frozenset((a, b)): ({a: weights(a, b, d)[0], b: weights(a, b, d)[1]}, encoded(bare(d)))
        if d
        else None
        for a, b, d in graph.edges(data=True)
    }
    return {node: encoded(data) for node, data in graph.nodes(data=True)}, links


def weights(a: Hashable, b: Hashable, data: Data) -> tuple[float, float]:
    """How much a listens to b, and b to a, on a link of a simple graph."""
    if isinstance(each := data.get(LISTENS), dict) and each.keys() == {a, b}:
        return float(each[a]), float(each[b])
    return (weight := float(data.get("weight", 1.0))), weight


def bare(data: Data) -> dict[Any, Any]:
    """A link's attributes as the user gave them."""
    return {k: v for k, v in data.items() if k != LISTENS or not isinstance(v, dict)}


def _own(data: Data, lost: set[str]) -> dict[Any, Any]:
    """A private copy. The names of what cannot be copied are added to ``lost``."""
    own = {}
    for key, value in data.items():
        try:
            own[key] = copied(value)
        except Exception:  # pickling raises whatever the object does
            lost.add(repr(key))
    return own


def _keep_links(graph: Any, parsed: ParsedGraph, lost: set[str], name: str) -> bool:
    """Copy the links' attributes. Returns whether the weights of parallel links were added up."""
    given = [_own(data, lost) for data in parsed.link_data or [{}] * len(parsed.edges)]
    odd: list[str] = []
    arrows: dict[Pair, list[float | None]] = {}  # the weights given for each way round
    for (a, b), data in zip(parsed.edges, given, strict=True):
        if a == b:
            continue
        try:
            weight = _weight(data)
        except (TypeError, ValueError, ArithmeticError):
            odd.append(f"{str(data.pop('weight', 'it'))[:40]!r} on {a}–{b}")
            weight = None
        arrows.setdefault((a, b), []).append(weight)
        each = data.get(LISTENS)
        if isinstance(each, dict) and (parsed.directed or not _is_listening(each, a, b)):
            notice(f"{name}: dropped the attribute {LISTENS!r} where it does not fit its link")
            del data[LISTENS]
        kept = graph[a][b]
        kept.update(data | kept)
    added = negative = False
    for a, b, data in graph.edges(data=True):
        there, back = arrows.get((a, b), []), arrows.get((b, a), [])
        if not parsed.directed:  # a list may give each link once from either end
            there = back = there if there == back else there + back
        weighted = any(weight is not None for weight in there + back)
        to_b, to_a = (_total(ws) if weighted else float(bool(ws)) for ws in (there, back))
        if weighted:
            data["weight"] = max(to_a, to_b, key=abs)
        if to_a != to_b:
            data[LISTENS] = {a: to_a, b: to_b}
        added |= weighted and max(len(there), len(back)) > 1
        negative |= min(to_a, to_b) < 0
    if odd:
        notice(f"{name}: took 1 for each weight that is not a finite number: {some(odd, 3)}")
    if negative:
        notice(f"{name} has negative weights, which push agents apart")
    return added


def _is_listening(each: dict[Any, Any], a: Hashable, b: Hashable) -> bool:
    finite = all(isinstance(w, int | float) and abs(w) < 1e300 for w in each.values())
    return finite and each.keys() == {a, b}


def _weight(data: dict[Any, Any]) -> float | None:
    for key in [key for key in data if str(key).casefold() == "weight"][:1]:
        data.setdefault("weight", data[key])
    if (given := data.get("weight")) is None:
        data.pop("weight", None)
        return None
    if isinstance(given, np.complexfloating):  # ``float`` would drop the imaginary part
        raise TypeError
    weight = float(to_number(given.strip()) if isinstance(given, str) else given)  # type: ignore[arg-type]
    if not abs(weight) < 1e300:
        raise ValueError
    return weight


def _total(given: list[float | None]) -> float:
    return math.fsum(1.0 if weight is None else weight for weight in given)
