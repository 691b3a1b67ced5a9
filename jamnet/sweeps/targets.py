"""What a varied name stands for: a field, a budget's term, a parameter, noise, an attack's option.

A name may be both jamnet's and a plug-in's parameter. For the names that jamnet took later the
parameter wins, so that a new field never changes the meaning of a sweep that worked without it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from channel.errors import InputError
from channel.notices import notice

from ..attacks.options import Options
from ..scenarios.plugins import AGENT, STRATEGY, Kind, find, is_builtin_protocol, taken_by
from ..scenarios.references import pin
from ..scenarios.scenario import FIELDS, Scenario, jammers_of

# A strategy's parameter wins over these fields.
LATER_FIELDS = ("agent", "roles", "faulty", "dims", "positions", "reach")
# A strategy's or an agent's wins over these.
STUDY_FIELDS = ("goal", "metrics", "plant", "at_once", "invariant", "absent", "mobile")
AGENTS_BY_NODE = ("roles", "faulty")
NOISE = "plant.noise"
ATTACK = "attack."  # what the target of an attack's option begins with

Values = Mapping[str, list[Any]]  # by varied name


def target_of(name: str, scenario: Scenario, vary: Values, has_attack: bool) -> str:
    """A field, ``NOISE``, ``attack.OPTION``, or else a budget's term or a parameter.

    ``scenario.NAME`` is always the field.
    """
    if name.startswith("scenario.") and name.removeprefix("scenario.") in FIELDS:
        return name.removeprefix("scenario.")
    ours = _later_meaning(name, has_attack)
    if ours is None:
        return name
    if not has_attack and strategy_takes(name, scenario, vary):
        whose = "a strategy's"
    elif ours not in LATER_FIELDS and agent_takes(name, scenario, vary):
        whose = "an agent's"
    else:
        return ours
    has_plant = scenario.plant is not None or "plant" in vary
    if ours != NOISE or (has_plant and name != NOISE):
        instead = f"scenario.{ours} is the field" if ours in FIELDS else f"the other is {ours}"
        notice(f"{name} is varied as {whose} parameter; {instead}")
    return f"params.{name}"


def _later_meaning(name: str, has_attack: bool) -> str | None:
    """The target of a name that a parameter could win, if none does. None for any other name."""
    field = "roles" if name == "role" else name  # as the flag is spelled
    if field in (*LATER_FIELDS, *STUDY_FIELDS):
        return field
    if name in ("noise", NOISE):
        return NOISE
    return ATTACK + name if has_attack and name in Options._fields else None


def strategy_takes(name: str, scenario: Scenario, vary: Values) -> bool:
    """Whether some point's strategy has this parameter."""
    chosen = vary.get("jammer", [scenario.jammer])
    jammers = [jammer for given in chosen for jammer in jammers_of(Scenario(jammer=given))]
    return _is_taken(name, STRATEGY, (jammer for jammer in jammers if jammer != "none"))


def agent_takes(name: str, scenario: Scenario, vary: Values) -> bool:
    """Whether some point's agent has this parameter."""
    found = [scenario.agent, *scenario.roles.values(), *scenario.faulty.values()]
    for varied, values in vary.items():
        field = varied.removeprefix("scenario.")
        if field not in ("agent", "role", *AGENTS_BY_NODE):
            continue
        if field == varied and strategy_takes(varied, scenario, vary):
            continue
        for value in values:
            if field == "agent":
                found.append(value)
            elif isinstance(agents := agents_by_node(varied, value), Mapping):
                found += agents.values()
    own = (agent for agent in found if agent is not None and not is_builtin_protocol(agent))
    return _is_taken(name, AGENT, own)


def _is_taken(name: str, kind: Kind, plugins: Iterable[Any]) -> bool:
    return any(list(taken_by(find(pin(plugin), kind), [name])) for plugin in plugins)


def agents_by_node(name: str, value: Any) -> Any:
    """Agents by node, from text such as ``3=crash+4=liar`` or ``none``. Other values stay."""
    if not isinstance(value, str):
        return value
    parts = [part.partition("=") for part in value.split("+") if value != "none"]
    agents = {node.strip(): agent.strip() for node, _, agent in parts}
    if len(agents) < len(parts) or not all([*agents, *agents.values()]):
        raise InputError(f"a value of {name} is none, or like 3=crash+4=liar, not {value!r}")
    return agents
