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
    """The scenario's goal, plant, invariant and metrics, each with "custom" for its code."""
    fields: dict[str, Any] = {
        name: CUSTOM
        for name in ("goal", "plant", "invariant")
        if getattr(scenario, name) is not None
    }
    return fields | (
        {"metrics": dict.fromkeys(scenario.metrics, CUSTOM)} if scenario.metrics else {}
    )


def strategy_name(strategy: Any) -> str:
    return str(strategy) if strategy == "none" or is_builtin(strategy) else CUSTOM


def has_tampered(result: Result) -> bool:
    """If so, no recording can stand for the run's strategies."""
    return bool(history_of(result).past.tampering)


def takes_own_params(result: Result) -> bool:
    """Whether a replay gives parameters to code of the user's."""
    return has_own_agents(result.scenario) or has_tampered(result)


def is_recorded(result: Result) -> bool:
    """Whether the saved scenario has the jamming that happened, in place of its strategies."""
    if has_tampered(result):
        return False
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
