"""Who runs what: a scenario's strategies, and each node's agent, with their parameters."""

from typing import Any, TypeAlias

import attrs

from channel.errors import InputError, PluginError
from channel.notices import some
from channel.supervisor import Plugin
from channel.topology import Topology

from . import plugins
from .plugins import AGENT, STRATEGY, is_builtin_protocol
from .scenario import Scenario, jammers_of

Part: TypeAlias = Plugin | str  # an agent, or the name of a built-in protocol


@attrs.frozen
class Assignment:
    """What each node runs, in a run where some node has an agent."""

    agent: Plugin | None  # what nodes run without a part of their own; None for the protocol
    parts: dict[int, Part]  # by node index, from ``roles`` and ``faulty``
    faulty: frozenset[int]


def protocol_of(scenario: Scenario) -> Any:
    """The protocol that runs: ``agent`` if that names a built-in one, or else ``protocol``."""
    return scenario.agent if is_builtin_protocol(scenario.agent) else scenario.protocol


def has_agents(scenario: Scenario) -> bool:
    own = scenario.agent is not None and not is_builtin_protocol(scenario.agent)
    return own or bool(scenario.roles or scenario.faulty)


def by_index(scenario: Scenario, topology: Topology) -> tuple[dict[int, Any], frozenset[int]]:
    """The roles and the faulty nodes' agents as they were given, and which nodes are faulty."""
    given: dict[int, Any] = {}
    faulty = set()
    for field, agents in (("roles", scenario.roles), ("faulty", scenario.faulty)):
        for node, agent in agents.items():
            if (index := topology.node(node)) is None:
                raise InputError(
                    f"{field} has an agent for {node!r}, which is not among the nodes "
                    f"({some(topology.names)})"
                )
            if index in given:
                raise InputError(f"node {topology.names[index]} is given two agents; keep one")
            given[index] = agent
            if field == "faulty":
                faulty.add(index)
    if len(faulty) == len(topology.nodes):
        raise InputError("every node is faulty, so there is none for the verdict to speak of")
    return given, frozenset(faulty)


def plugins_of(scenario: Scenario, topology: Topology) -> tuple[list[Plugin], Assignment | None]:
    """The strategies, and the nodes' agents (None if every node just follows the protocol)."""
    found = [(STRATEGY, plugins.find(j, STRATEGY)) for j in jammers_of(scenario) if j != "none"]
    count, (given, faulty) = len(found), by_index(scenario, topology)
    # Nodes that are given the same agent share it, so that its file is loaded once.
    index_of: dict[object, int] = {}  # each agent's index in ``found``
    default = [] if scenario.agent is None else [(None, scenario.agent)]
    for node, agent in [*default, *given.items()]:
        if not is_builtin_protocol(agent) and _key(agent) not in index_of:
            index_of[_key(agent)] = len(found)
            found.append((AGENT, _agent(agent, None if node is None else topology.names[node])))
    ready = plugins.with_params(found, scenario.params)
    if not has_agents(scenario):
        return ready, None
    parts: dict[int, Part] = {
        node: agent if is_builtin_protocol(agent) else ready[index_of[_key(agent)]]
        for node, agent in given.items()
    }
    shared = index_of.get(_key(scenario.agent))
    return ready[:count], Assignment(None if shared is None else ready[shared], parts, faulty)


def _key(agent: Any) -> object:
    return str(agent) if isinstance(agent, str) else id(agent)


def _agent(given: Any, node: str | None) -> Plugin:
    """Find an agent. If that fails, the message also says which node was to run it."""
    try:
        return plugins.find(given, AGENT)
    except PluginError as fault:
        where = " on every node" if node is None else f" on node {node}"
        raise PluginError(str(fault).replace(" failed at", f" failed{where} at", 1)) from (
            fault.__cause__
        )
