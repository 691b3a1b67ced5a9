"""Which of a scenario file's parameters stay, when flags replace its strategies or agents."""

import inspect
from collections.abc import Mapping
from typing import Any

from jammer.builtin import STRATEGIES

from ..scenarios.plugins import AGENT, CUSTOM, name_of

Fields = Mapping[str, Any]


def _listed(value: Any) -> list[str]:
    """All the texts in a value, which may be nested in lists and tables."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list):
        return [name for item in value for name in _listed(item)]
    return [value] if isinstance(value, str) else []


def _agents(fields: Fields) -> list[str]:
    return _listed([fields.get(name) for name in ("agent", "roles", "faulty")])


def _jammers(fields: Fields) -> list[str]:
    return _listed(fields.get("jammer", "none" if "schedule" in fields else "pwm"))


def plugins_in(*sources: Fields) -> set[str]:
    """The names of the strategies and agents in these fields."""
    return {name_of(p) for fields in sources for p in (*_jammers(fields), *_agents(fields))}


def with_exact_owners(params: Fields, plugins: set[str]) -> dict[str, Any]:
    """Respell the owner in each ``owner.key`` as that plug-in's name, which may have "-" or "_"."""
    loose = {name.replace("-", "_"): name for name in plugins} | {name: name for name in plugins}

    def spell(key: str) -> str:
        *owners, own = key.split(".")
        return ".".join([*(loose.get(o) or loose.get(o.replace("-", "_"), o) for o in owners), own])

    return {spell(key): value for key, value in params.items()}


def still_owned(before: Fields, after: Fields) -> dict[str, Any]:
    """The parameters in ``before`` whose strategy or agent is still there in ``after``."""
    params = dict(before["params"])
    same_jammers = before.get("jammer") == after.get("jammer")
    staying = {name_of(agent) for agent in _agents(before) if agent in _agents(after)}
    if CUSTOM in _agents(before):  # a saved run's own agents, named again
        own_agents = set(_agents(after)) - {*AGENT.builtin, *AGENT.others}
        staying |= set(map(name_of, own_agents))
    if same_jammers and _agents(before) == _agents(after):
        return params
    strategies = {name_of(jammer) for jammer in _jammers(before)}
    of_strategies = {
        key
        for name in strategies & STRATEGIES.keys()
        for key in inspect.signature(STRATEGIES[name]).parameters
    }
    kept = {}
    for key, value in params.items():
        owner, _, own = key.rpartition(".")
        if owner in strategies or (not owner and own in of_strategies) or not _agents(before):
            if same_jammers:
                kept[key] = value
        elif owner in staying or (staying and not owner):
            kept[key] = value
    return kept
