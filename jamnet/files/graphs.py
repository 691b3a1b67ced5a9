"""Reads a network from a file in any of the usual formats."""

import json
import re
import warnings
from collections import Counter
from pathlib import PurePath
from typing import Any

import networkx as nx

from channel.errors import InputError, suggest

from .columns import Wanted
from .drawing import Drawing
from .edges import from_table
from .tables import parse_table
from .text import FilePath, counted, decode, notice, read_bytes, some
from .verbatim import saved_rows

FORMATS = ("edges", "matrix", "graphml", "gml", "json")

_SUFFIXES = {".graphml": "graphml", ".xml": "graphml", ".gml": "gml", ".json": "json"}
_GML_START = re.compile(r"^\s*graph\s*\[", re.MULTILINE)


def read_graph(path: FilePath, wanted: Wanted | None = None, form: str | None = None) -> Drawing:
    if form is not None and form not in FORMATS:
        raise InputError(f"unknown graph format {form!r}; {suggest(str(form), FORMATS)}")
    if rows := saved_rows(content := read_bytes(path), path):
        edges = [(row[0], row[1]) for _, row in rows[1:]]
        return Drawing(list({end: None for edge in edges for end in edge}), edges)
    text = decode(content, path)
    form = form or _sniff(text) or _SUFFIXES.get(PurePath(path).suffix.lower())
    if form in (None, "edges", "matrix"):
        return from_table(parse_table(text, path), wanted, form)
    parse = {"graphml": _graphml, "gml": _gml, "json": _node_link}[str(form)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = parse(text)
    except Exception as error:  # networkx's readers raise many kinds, for many kinds of damage
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path} is not valid {str(form).upper()}: {cause[:200]}") from None
    names = _names(graph, path)
    edges = [(names[a], names[b]) for a, b in graph.edges()]
    nodes = {names[node]: data for node, data in graph.nodes(data=True)}
    data = [link[2] for link in graph.edges(data=True)]
    return Drawing(list(nodes), edges, graph.is_directed(), nodes, data)


def _sniff(text: str) -> str | None:
    head = text[:4000].lstrip()
    if head.startswith("<") and re.search(r"<(\?xml|graphml)", head):
        return "graphml"
    if re.match(r'\{\s*"', head):
        return "json"
    return "gml" if _GML_START.search(head) else None


def _graphml(text: str) -> Any:
    if "<!ENTITY" in text:
        raise ValueError("it declares XML entities")
    # The text is decoded already, and only labels are used: a bad number elsewhere is no matter.
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", text)
    text = re.sub(r"""attr\.type\s*=\s*["']\w+["']""", 'attr.type="string"', text)
    return nx.parse_graphml(text, force_multigraph=True)


def _gml(text: str) -> Any:
    # Many files have parallel edges without saying so, and labels that repeat or are not ASCII.
    text = re.sub(r"^\s*multigraph\s+\d", "", text, flags=re.MULTILINE)
    text = _GML_START.sub("graph [ multigraph 1 ", text, count=1)
    return nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")


def _node_link(text: str) -> Any:
    data = json.loads(text)
    if not isinstance(data, dict) or not ("edges" in data or "links" in data):
        raise ValueError('a node-link file is an object with "nodes", and "edges" or "links"')
    listed = [node if isinstance(node, dict) else {"id": node} for node in data.get("nodes", [])]
    # Keys would make parallel edges overwrite one another.
    edges = data["edges" if "edges" in data else "links"]
    edges = [{"source": edge["source"], "target": edge["target"]} for edge in edges]
    if edges and isinstance(edges[0]["source"], str):
        listed = [{"id": node["name"], **node} if "name" in node else node for node in listed]
    shape = {"directed": bool(data.get("directed")), "multigraph": True}
    graph = nx.node_link_graph({**shape, "nodes": listed, "edges": edges}, edges="edges")
    if len(graph) < len(listed):
        raise ValueError("two of its nodes have the same id")
    for unlisted in list(graph)[len(listed) :] if listed else ():
        raise ValueError(f"an edge ends at {unlisted!r}, which is not among its nodes")
    return graph


def _names(graph: Any, path: FilePath) -> dict[Any, str]:
    """A node's label, or else its id. Nodes that share a label are told apart by their ids."""
    labels = {
        node: str(data.get("label", data.get("name", ""))).strip() or str(node)
        for node, data in graph.nodes(data=True)
    }
    uses = Counter(labels.values())
    if shared := sorted(label for label, count in uses.items() if count > 1):
        total = counted(sum(uses[label] for label in shared), "node")
        notice(f"{path}: {total} share a label ({some(shared)}), so their names end in their ids")
    names = {n: f"{label} ({n})" if uses[label] > 1 else label for n, label in labels.items()}
    if len(set(names.values())) < len(names):
        return {node: repr(node) for node in graph}
    return names
