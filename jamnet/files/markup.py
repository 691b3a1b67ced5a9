"""GraphML, GEXF and GML. Each is first put in the form that networkx reads without loss."""

import copy
import io
import re
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from channel.notices import counted, notice, some

from .objects import from_networkx
from .parsed_graph import ParsedGraph
from .text import FilePath

_GRAPHML, _GEXF = "http://graphml.graphdrawing.org/xmlns", "http://www.gexf.net/1.2draft"
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Any] = {"boolean": lambda text: _TRUTHS[text.strip().lower()]}
_TYPES |= dict.fromkeys(("int", "long", "integer"), int) | {"float": float, "double": float}
_GEXF_TYPES = dict.fromkeys(("int", "integer", "long", "short", "byte", "biginteger"), "long")
_GEXF_TYPES |= dict.fromkeys(("float", "double", "bigdecimal"), "double") | {"boolean": "boolean"}
_GML_PARTS = re.compile(
    r'"[^"]*"|#.*|\bmultigraph\s+\d|\bgraph\s*\[|(?<=\s)[-+]?(?:NaN|nan|Inf|inf)(?=\s*\]|\s+[a-zA-Z#])'
    r"|(?<=\s)[-+]?\d+[eE][-+]?\d+\b"
)


def graphml(text: str, path: FilePath) -> ParsedGraph:
    root = _tree(text)
    graph = _only_graph(root)
    groups = [node for node in graph.iter("node") if node.find("graph") is not None]
    one_way = {
        edge: _TRUTHS.get(edge.attrib.pop("directed", ""), part.get("edgedefault") == "directed")
        for part in graph.iter("graph")
        for edge in part.findall("edge")
    }
    if graph.find(".//hyperedge") is not None:
        raise ValueError("it has a hyperedge, but a link joins two nodes")
    nodes = _flat(list(graph.iter("node")), groups, list(one_way), "graph", path)
    graph[:] = [*nodes, *_one_kind(one_way)]
    graph.set("edgedefault", "directed" if any(one_way.values()) else "undirected")
    types = {}  # applied below, where one bad number does not cost the whole file
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.findall("key"):
        name = key.attrib.setdefault("attr.name", key.get("id", ""))
        for owner in ("node", "edge"):
            if key.get("for", "all") in (owner, "all") and name not in ("label", "name"):
                types[owner, name] = key.get("attr.type", "")
                if (default := key.findtext("default", "")).strip():
                    defaults[owner][name] = default
        key.set("attr.type", "string")
    root.set("xmlns", _GRAPHML)
    found = nx.parse_graphml(ElementTree.tostring(root, "unicode"), force_multigraph=True)
    for owner, items in (("node", found.nodes(data=True)), ("edge", found.edges(data=True))):
        for *_, data in items:
            for name, value in (defaults[owner] | data).items():
                data[name] = value
                with suppress(ValueError, LookupError, TypeError):
                    data[name] = _TYPES[types[owner, name]](value)
    return from_networkx(found)


def gexf(text: str, path: FilePath) -> ParsedGraph:
    root = _tree(text)
    graph = _only_graph(root)
    usual = graph.get("defaultedgetype", "undirected")
    one_way = {edge: edge.attrib.pop("type", usual) == "directed" for edge in graph.iter("edge")}
    places = {node.get("id"): node.find("position") for node in graph.iter("node")}
    groups = [node for node in graph.iter("node") if node.find("nodes") is not None]
    nodes = _flat(list(graph.iter("node")), groups, list(one_way), "nodes", path)
    graph[:] = [*graph.findall("attributes"), Element("nodes"), Element("edges")]
    graph[-2].extend(nodes)
    graph[-1].extend(_one_kind(one_way))
    for number, edge in enumerate(graph[-1]):
        edge.set("id", str(number))
    graph.set("defaultedgetype", "directed" if any(one_way.values()) else "undirected")
    if graph.get("mode") == "dynamic":
        notice(f"{path} changes over time, but all its nodes and links were taken at once")
    _complete_times(graph)
    for attribute in graph.iter("attribute"):
        attribute.attrib.setdefault("title", attribute.get("id", ""))
        attribute.set("type", _GEXF_TYPES.get(attribute.get("type", "").lower(), "string"))
        attribute[:] = [part for part in attribute if part.text]
    root.attrib = {"xmlns": _GEXF}
    found = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    for node, data in found.nodes(data=True):
        data.update(found.graph.get("node_default", {}) | data)
        if (place := places.get(node)) is not None:
            data.setdefault("pos", (float(place.get("x", 0)), float(place.get("y", 0))))
        if data.get("label") is None:
            data.pop("label", None)
    for *_, data in found.edges(data=True):
        data.pop("id", None)
        data.update(found.graph.get("edge_default", {}) | data)
    return from_networkx(found)


def _complete_times(graph: Element) -> None:
    """networkx needs a start and an end on every spell, and a format that fits all times."""
    if all(value.attrib.keys() <= {"for", "value"} for value in graph.iter("attvalue")):
        for attributes in graph.iter("attributes"):
            attributes.set("mode", "static")
    dynamic = {a.get("id") for a in graph.iterfind("attributes[@mode='dynamic']/attribute")}
    timed = [value for value in graph.iter("attvalue") if value.get("for") in dynamic]
    for part in (*graph.iter("spell"), *timed):
        part.attrib.setdefault("start", part.get("timestamp", part.get("startopen", "-inf")))
        part.attrib.setdefault("end", part.get("timestamp", part.get("endopen", "inf")))
    times = [part.attrib[key] for part in graph.iter() for key in {"start", "end"} & {*part.attrib}]
    for form in (graph.get("timeformat", "double"), "double"):
        with suppress(KeyError, ValueError):
            list(map(_TYPES[form], times))
            graph.set("timeformat", form)
            return
    graph.set("timeformat", "string")


def _tree(text: str) -> Element:
    """Without the format's own namespace, which differs among versions and writers."""
    if "<!ENTITY" in text:
        raise ValueError("it declares XML entities")
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    own = root.tag[: root.tag.rfind("}") + 1]
    for element in root.iter():
        if element.tag.startswith(own) or "gexf" in element.tag:
            element.tag = element.tag.rpartition("}")[2] if own else element.tag
    return root


def _only_graph(root: Element) -> Element:
    if len(graphs := root.findall("graph")) != 1:
        raise ValueError(f"it holds {counted(len(graphs), 'graph')}, but a network is one")
    return graphs[0]


def _flat(
    nodes: list[Element], groups: list[Element], edges: list[Element], inner: str, path: FilePath
) -> list[Element]:
    """The nodes at all depths. A group that has no link is only a frame around its members."""
    ends = set()
    for number, edge in enumerate(edges, 1):
        for role in ("source", "target"):
            if role not in edge.attrib:
                raise ValueError(f"its edge number {number} has no {role}")
            ends.add(edge.attrib[role])
    if any("id" not in node.attrib for node in nodes):
        raise ValueError("one of its nodes has no id")
    if nodes and (unlisted := sorted(ends - {node.get("id") for node in nodes})):
        notice(f"{path}: edges end at {some(list(map(repr, unlisted)))}, which it does not list")
    for group in groups:
        group[:] = [part for part in group if part.tag not in (inner, "edges")]
        group.attrib.pop("yfiles.foldertype", None)
    if frames := {group for group in groups if group.get("id") not in ends}:
        notice(f"{path}: left out {counted(len(frames), 'group')} without links, but no member")
    return [node for node in nodes if node not in frames]


def _one_kind(one_way: dict[Element, bool]) -> list[Element]:
    """The edges, all directed if any is. Their ids go, as networkx merges edges with equal ids."""
    edges, mixed = list(one_way), any(one_way.values())
    for edge, directed in one_way.items():
        edge.attrib.pop("id", None)
        if mixed and not directed:
            edges.append(back := copy.deepcopy(edge))
            back.attrib |= {"source": edge.attrib["target"], "target": edge.attrib["source"]}
    return edges


def gml(text: str, path: FilePath) -> ParsedGraph:
    text = _GML_PARTS.sub(_for_networkx, text).encode("ascii", "xmlcharrefreplace").decode()
    return from_networkx(nx.parse_gml(text, label="id"))


def _for_networkx(found: re.Match[str]) -> str:
    part = found[0]
    if part.startswith('"'):
        return re.sub(r"\s*\n\s*", " ", part)
    if part.startswith(("#", "multigraph")):
        return ""
    if part.startswith("graph"):  # many files have parallel edges without saying so
        return "graph [ multigraph 1 "
    return part.upper().replace("E", ".E").replace("-NAN", "NAN")
