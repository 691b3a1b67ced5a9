"""What a saved run holds in place of strategies, agents and other code: only a name."""

from typing import Any

from ..results.result import Result, history_of
from ..scenarios import plugins
from ..scenarios.plugins import AGENT, CUSTOM, is_builtin, is_builtin_protocol
from ..scenarios.scenario import Scenario, jammers_of


def agent_name(agent: Any) -> str:
    return str(agent) if is_builtin_protocol(agent) or is_builtin(agent, AGENT) else CUSTOM


def agents_of(scenario: Scenario) -> list[Any]:
    given = [scenario.agent, *scenario.roles.values(), *scenario.faulty.values()]
    return [agent for agent in given if agent is not None and not is_builtin_protocol(agent)]


def has_own_agents(scenario: Scenario) -> bool:
    return CUSTOM in map(agent_name, agents_of(scenario))


def study_placeholders(scenario: Scenario) -> dict[str, Any]:
    """The scenario's goal, plant and metrics, each with "custom" in place of its code."""
    fields: dict[str, Any] = {
        name: CUSTOM for name in ("goal", "plant") if getattr(scenario, name) is not None
    }
    return fields | (
        {"metrics": dict.fromkeys(scenario.metrics, CUSTOM)} if scenario.metrics else {}
    )


def is_recorded(result: Result) -> bool:
    """True if built-in strategies cannot make the jamming again, so that it must be replayed."""
    named = [jammer for jammer in jammers_of(result.scenario) if jammer != "none"]
    ran = [name for name in history_of(result).jammers if name != "schedule"]
    return not all(map(is_builtin, named)) or named != ran


def agents_params(scenario: Scenario) -> dict[str, Any]:
    """The parameters that agents take, without the strategies'. This loads agents' files."""
    agents = agents_of(scenario)
    if not scenario.params or all(jammer == "none" for jammer in jammers_of(scenario)):
        return dict(scenario.params)
    once = {agent if isinstance(agent, str) else id(agent): agent for agent in agents}
    found = [plugins.find(agent, AGENT) for agent in once.values()]
    params = scenario.params
    return {key: params[key] for agent in found for key in plugins.taken_by(agent, params)}
