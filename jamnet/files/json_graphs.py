"""Networks in JSON: nodes and links as networkx, D3 or Cytoscape write them, or bare data."""

import json
from collections.abc import Hashable
from typing import Any

from channel.errors import InputError
from channel.notices import notice, some

from .columns import NODES, end_columns, plain
from .formats import naming_damage
from .objects import from_object, link_data
from .parsed_graph import Data, ParsedGraph, from_links
from .text import FilePath

_ENDS: list[tuple[str, ...]] = [("source", "target"), ("from", "to"), ("src", "dst")]


def from_json(text: str, path: FilePath, part: str | None = None) -> ParsedGraph:
    """``part`` is the key under which the network lies, with dots between nested keys."""
    data, directed, name = json.loads(text), False, f"{path}:{part}" if part else str(path)
    for key in [] if part is None else [part] if part in data else part.split("."):
        if not isinstance(data, dict) or key not in data:
            raise InputError(f"{path} has no key {part!r}")
        data, directed = data[key], directed or data.get("directed") is True
    with naming_damage(path, "json", "JSON, but no network"):
        return _network(data, name, directed, f"{name}." if part else f"{name}:")


def _network(data: Any, name: str, directed: bool, prefix: str) -> ParsedGraph:
    if isinstance(data, list):
        if not all(isinstance(item, dict) for item in data):
            if directed:
                notice(f'{name} holds bare rows, so the "directed" beside them is not used')
            return from_object(data, name)
        data = {"edges": data}
    if not isinstance(data, dict):
        raise ValueError("it holds a single value")
    directed = directed or bool(data.get("directed"))
    for wrapper in ("elements", "graph"):
        if isinstance(inner := data.get(wrapper), dict) and isinstance(inner.get("edges"), list):
            data, directed = inner, directed or bool(inner.get("directed"))
    if "nodes" in data and "adjacency" in data:
        return _node_link(data["nodes"], _from_adjacency(data, directed), directed)
    if "edges" in data or "links" in data:
        return _node_link(data.get("nodes", []), data.get("edges", data.get("links")), directed)
    _check_neighbours(data, name, prefix)
    # Keys are always text, so the neighbours must be too.
    lists = {k: list(map(str, v)) if isinstance(v, list) else v for k, v in data.items()}
    return from_object(lists, name)


def _check_neighbours(data: dict[str, Any], name: str, prefix: str) -> None:
    """Refuse an object whose keys are no nodes: one that wraps a network, or holds its columns."""
    nested = [key for key, value in data.items() if isinstance(value, list | dict) and value]
    for key in nested:
        if not _are_neighbours(data[key], data):
            raise InputError(
                f"{name}: {key!r} holds more than a node's neighbours; if it holds the network, "
                f'give {prefix}{key}. A node-link file has "nodes", and "edges" or "links"'
            )
    if "nodes" in data or not all(isinstance(value, list | dict) for value in data.values()):
        raise ValueError('a node-link file is an object with "nodes", and "edges" or "links"')
    if any(str(other) in data for value in data.values() for other in value):
        return
    if (ends := end_columns(nested)) and len({len(data[nested[at]]) for at in ends}) == 1:
        raise InputError(
            f"{name} holds the columns {some(list(map(repr, nested)))}; give a list of links "
            "instead, as pandas' to_json(orient='records') does"
        )
    notice(f"{name}: its keys {some(list(map(repr, data)))} were taken for nodes")


def _are_neighbours(given: list[Any] | dict[str, Any], nodes: dict[str, Any]) -> bool:
    """Whether these are names, perhaps each with a weight or with its link's attributes."""
    if isinstance(given, list):
        return not any(isinstance(other, list | dict) for other in given)
    unknown = [other for other in given if other not in nodes]
    if any(set(pair) <= set(unknown) for pair in _ENDS):  # a link's own record
        return False
    taken = {*given, "nodes", "edges", "links"}  # with such keys, a link's attributes are a network
    return not any(
        isinstance(data, list) or (isinstance(data, dict) and not taken.isdisjoint(data))
        for data in map(given.get, unknown)
    )


def _from_adjacency(data: dict[str, Any], directed: bool) -> list[dict[str, Any]]:
    edges, done = [], set()
    for node, row in zip(data["nodes"], data["adjacency"], strict=True):
        for link in row:
            other = link.pop("id")
            if directed or _key(other) not in done:
                edges.append(link | {"source": node["id"], "target": other})
        done.add(_key(node["id"]))
    return edges


def _key(value: Any) -> Any:
    return tuple(map(_key, value)) if isinstance(value, list) else value


def _unwrapped(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps all but the position under "data"."""
    if isinstance(inner := item.get("data"), dict) and not item.keys() & {"id", "source", "from"}:
        return {key: value for key, value in item.items() if key == "position"} | inner
    return item


def _node_link(listed: Any, edges: Any, directed: bool) -> ParsedGraph:
    if isinstance(listed, dict):
        listed = [{**data, "id": node} for node, data in listed.items()]
    listed = [_unwrapped(node) if isinstance(node, dict) else {"id": node} for node in listed]
    links = [_link(edge, number) for number, edge in enumerate(edges, 1)]
    ends = {end for a, b, _ in links for end in (a, b)}
    ids = _ids(listed, ends)
    nodes = {
        node: {k: v for k, v in data.items() if k != "id"}
        for node, data in zip(ids, listed, strict=True)
    }
    if len(nodes) < len(listed):
        raise ValueError("two of its nodes have the same id")
    by_text = {str(node): node for node in nodes}
    known = {end: end if end in nodes or not nodes else by_text.get(str(end)) for end in ends}
    if nodes and None in known.values() and all(type(end) is int for end in ends):
        if all(isinstance(node, str) and not node.isdecimal() for node in nodes):  # D3 counts them
            known = {end: ids[end] if 0 <= end < len(ids) else None for end in ends}
    for end in sorted((end for end, node in known.items() if node is None), key=str):
        raise ValueError(f"an edge ends at {end!r}, which is not among its nodes")
    return from_links(nodes, ((known[a], known[b], data, directed) for a, b, data in links))


def _link(edge: Any, number: int) -> tuple[Any, Any, Data]:
    if isinstance(edge, list) and len(edge) in (2, 3):
        edge = {**link_data(*edge[2:]), "source": edge[0], "target": edge[1]}
    edge = _unwrapped(edge) if isinstance(edge, dict) else {}
    roles = next((pair for pair in _ENDS if None not in map(edge.get, pair)), None)
    roles = roles or tuple(list(edge)[at] for at in end_columns(edge))
    if not roles or None in map(edge.get, roles):
        raise ValueError(f'its edge number {number} needs a "source" and a "target"')
    a, b = (_key(end["id"] if isinstance(end, dict) else end) for end in map(edge.get, roles))
    return a, b, {key: value for key, value in edge.items() if key not in roles}


def _ids(listed: list[dict[str, Any]], ends: set[Any]) -> list[Hashable]:
    """By "id"; or by the key that holds what the edges name; or else by their place in the list."""
    by_name = any(isinstance(end, str) for end in ends)
    if by_name and not any("id" in node for node in listed):
        for key in listed[0] if listed else ():
            values = [_key(node.get(key)) for node in listed]
            if plain(key) in NODES | {"key"} and set(map(str, ends)) <= set(map(str, values)):
                return values
    return [
        _key(node.get("id", node.get("name", i) if by_name else i)) for i, node in enumerate(listed)
    ]
