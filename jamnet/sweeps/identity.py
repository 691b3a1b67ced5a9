"""A sweep's identity: for each point, a digest of each field that decides its results."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from jammer.schedule import Row

from ..scenarios.assignment import protocol_of
from ..scenarios.plugins import is_builtin_protocol, name_of
from ..scenarios.scenario import FIELDS, Scenario, jammers_of, nodes_of
from ..workers.digests import Findings, digest, unordered
from ..workers.software import versions
from ..workers.user_code import UserCode
from .checks import CheckedPoint

Settings = dict[str, str]  # a digest by field, and one under ``ATTACK``
ATTACK = "attack"

# The options for reading files are left out, because the data that was read is hashed.
NOT_HASHED = ("seed", "graph_columns", "graph_format", "x0_columns", "schedule_columns")


@attrs.frozen
class Identity:
    """The digests and versions that a sweep's folder records, and what was met while hashing."""

    settings: list[Settings]  # point by point
    findings: list[dict[str, Findings]]  # point by point, and by field
    software: dict[str, str]  # versions by name

    def all_findings(self) -> list[Findings]:
        return [found for fields in self.findings for found in fields.values()]

    def has_code(self, point: int) -> bool:
        return any(found.has_code for found in self.findings[point].values())

    def not_plain(self, point: int) -> set[str]:
        """The fields with more than plain data. Their digests change with software versions."""
        return {name for name, found in self.findings[point].items() if not found.is_plain}


def identify(points: Sequence[CheckedPoint]) -> Identity:
    """Hash each point's fields. Defaults are left out, so that a new field changes no identity."""
    default = Scenario()
    names = [name for name in FIELDS if name not in NOT_HASHED]
    usual = {name: digest(_given(default, name), Findings(), UserCode()) for name in names}
    graphs: dict[tuple[int, bool], tuple[str, Findings]] = {}  # a cache, as points share graphs
    settings: list[Settings] = []
    findings: list[dict[str, Findings]] = []
    for point in points:
        hashed = {name: _hashed(point, name, graphs) for name in names}
        if point.attack is not None:
            hashed[ATTACK] = _hashed_attack(point, point.attack)
        unusual = [name for name, (text, _) in hashed.items() if text != usual.get(name)]
        settings.append({name: hashed[name][0] for name in unusual})
        findings.append({name: hashed[name][1] for name in unusual})
    packages = {p for fields in findings for found in fields.values() for p in found.packages}
    return Identity(settings, findings, versions(packages))


def _hashed(
    point: CheckedPoint, name: str, graphs: dict[tuple[int, bool], tuple[str, Findings]]
) -> tuple[str, Findings]:
    """One field's digest, and what was met on the way."""
    value = _given(point.scenario, name)
    plugins = point.code.get(name)
    typed = bool(plugins) or (bool(point.code) and name in ("graph", "params"))
    found = Findings()
    code = UserCode(point.plugins)
    if name != "graph" or value is None:
        return digest([value, plugins] if plugins else value, found, code, typed), found
    key = id(value), typed
    if key not in graphs:
        graphs[key] = digest(_network(point), found, code, typed), found
    return graphs[key]


def _hashed_attack(point: CheckedPoint, options: Mapping[str, Any]) -> tuple[str, Findings]:
    found = Findings()
    value = [unordered(options), point.scenario.record]  # an objective may see the trajectory
    return digest(value, found, UserCode(point.plugins)), found


def field_of(scenario: Scenario, name: str) -> Any:
    """A field's value. A degree that was not given follows from the nodes, so it is the default."""
    value = getattr(scenario, name)
    default = attrs.fields(Scenario).degree.default
    return default if type(value) is type(default) and name == "degree" else value


def _given(scenario: Scenario, name: str) -> Any:
    """A field's value in the form that is hashed. Code is reduced to its name."""
    value = field_of(scenario, name)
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
        case "goal" | "plant" | "invariant":  # their names decide nothing
            return name
        case "metrics":
            return sorted(value)
        case "record":  # only metrics see the trajectory
            return [value] if scenario.metrics else None
        case "schedule" | "absent":
            return list(map(_interval, value))
        case "x0" | "positions" if ordered and isinstance(value, tuple):
            return unordered(dict(zip(nodes_of(scenario), value, strict=False)))
        case "reach":
            return [value, _key_types(nodes_of(scenario))]
    return unordered(value) if isinstance(value, Mapping) else value


def _interval(row: Row) -> tuple[Any, ...]:
    both_ways = str(row.source), str(row.target), row.start, row.end
    return (*both_ways, "one way") if row.one_way else both_ways


def _network(point: CheckedPoint) -> list[Any]:
    graph = point.scenario.graph
    space = point.space
    return [
        _key_types(graph),
        sorted(sorted(map(str, link)) for link in graph.edges),
        unordered({pair: weight for pair, weight in space.weights.items() if weight != 1}),
        unordered({node: unordered(data) for node, data in space.node_data.items() if data}),
        unordered({link: unordered(data) for link, data in space.link_data.items() if data}),
    ]


def _key_types(nodes: Iterable[Hashable]) -> dict[str, str]:
    """The type of each node's key. The user's code can tell the node 1 from the node "1"."""
    return unordered({node: type(node).__name__ for node in nodes})
