"""All that decides a point's rows, as a digest per field of its scenario."""

import functools
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from ..scenarios.assignment import protocol_of
from ..scenarios.plugins import is_builtin_protocol, name_of
from ..scenarios.scenario import FIELDS, Scenario, jammers_of, nodes_of
from .digests import Findings, digest, file_digest, unordered
from .software import is_ours, versions
from .vetting import Vetted

Settings = dict[str, str]

# What the others say is in the values that were read with them.
NO_MATTER = ("seed", "record", "graph_columns", "graph_format", "x0_columns", "schedule_columns")


@attrs.frozen
class Identity:
    settings: list[Settings]  # point by point
    software: dict[str, str]  # versions by name
    modules: dict[str, str]  # the digests of the user's own modules, which workers import
    doubts: list[str]  # what the code may depend on that no digest holds
    compiled: bool  # whether some digests hold for this version of Python only


def identify(points: Sequence[Vetted]) -> Identity:
    """Fields at their defaults are left out, so that new ones can be added."""
    findings, default, settings = Findings(), Scenario(), []
    names = [name for name in FIELDS if name not in NO_MATTER]
    usual = {name: digest(_given(default, name), findings) for name in names}
    earlier: dict[bool, tuple[Any, str]] = {}
    for point in points:
        digests = {}
        for name in names:
            value, code = _given(point.scenario, name), point.code.get(name, [])
            typed = bool(code) or (bool(point.code) and name in ("graph", "params"))
            if name == "graph" and value is not None:  # large, and mostly the same at each point
                if earlier.get(typed, [None])[0] is not value:
                    earlier[typed] = value, digest(_network(point), findings, typed=typed)
                digests[name] = earlier[typed][1]
            else:
                own = frozenset(filter(None, map(_package_of, code)))
                digests[name] = digest([value, code] if code else value, findings, own, typed)
        settings.append({name: text for name, text in digests.items() if text != usual[name]})
    modules = {name: file_digest(file) for name, file in findings.modules.items()}
    software = versions(findings.packages)
    return Identity(settings, software, modules, sorted(findings.doubts), findings.compiled)


def _given(scenario: Scenario, name: str) -> Any:
    """A field in one form. Code goes by its name here, wherever it is from."""
    value = getattr(scenario, name)
    if value is None:
        return None
    ordered = scenario.graph is not None or scenario.reach is not None
    match name:
        case "jammer":
            return list(map(name_of, jammers_of(scenario)))
        case "protocol":
            return name_of(protocol_of(scenario))
        case "agent":
            return None if is_builtin_protocol(value) else name_of(value)
        case "roles" | "faulty":
            return unordered({node: name_of(agent) for node, agent in value.items()})
        case "schedule":
            return [(str(row.source), str(row.target), row.start, row.end) for row in value]
        case "x0" | "positions" if ordered and isinstance(value, tuple):
            return unordered(dict(zip(nodes_of(scenario), value, strict=False)))
        case "reach":
            return [value, _kinds(nodes_of(scenario))]
    return unordered(value) if isinstance(value, Mapping) else value


def _network(point: Vetted) -> list[Any]:
    graph, space = point.scenario.graph, point.space
    return [
        _kinds(graph),
        sorted(sorted(map(str, link)) for link in graph.edges),
        unordered({pair: weight for pair, weight in space.weights.items() if weight != 1}),
        unordered({node: unordered(data) for node, data in space.node_data.items() if data}),
        unordered({link: unordered(data) for link, data in space.link_data.items() if data}),
    ]


def _kinds(nodes: Iterable[Hashable]) -> dict[str, str]:
    """Users' code can tell the node 1 from the node "1"."""
    return unordered({node: type(node).__name__ for node in nodes})


def _package_of(plugin: Any) -> str | None:
    """An installed plug-in is read as the user's own is, for it may change and keep its version."""
    while isinstance(plugin, functools.partial):
        plugin = plugin.func
    top = str(getattr(plugin, "__module__", "")).partition(".")[0]
    return None if is_ours(top) or top in sys.stdlib_module_names else top
