"""The points of a sweep's grid: one scenario for each combination of the varied values."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import attrs

from channel.errors import InputError, suggest
from channel.notices import notice, some
from jammer.budget import Budget

from ..scenarios.field_checks import BUDGET_KEYS
from ..scenarios.plugins import AGENT, STRATEGY, find, is_builtin_protocol, taken_by
from ..scenarios.references import pin
from ..scenarios.scenario import FIELDS, Scenario, jammers_of
from .labels import labels_of
from .rows import COLUMNS, Labels

MOST_RUNS = 10_000_000
# A varied name may be both a field of the scenario and a plug-in's parameter. For these fields the
# parameter wins, so that a new field never changes the meaning of a sweep that worked without it.
LATER_FIELDS = ("agent", "roles", "faulty", "dims", "positions", "reach")  # a strategy's wins
STUDY_FIELDS = ("goal", "metrics", "plant", "at_once")  # a strategy's or an agent's wins
_AGENTS_BY_NODE = ("roles", "faulty")
# A varied parameter with the name of a result's column gets the column param.NAME. For the five
# names that are left out here, it keeps its name, and the result gets the column result.NAME.
_TAKEN = {*COLUMNS, "reason"} - {"sent", "sent_by_t_star", "alpha", "longest_blackout", "residual"}
# Options for reading a file, each with that file's field. A scenario reads its files only once, so
# varying an option changes nothing unless the file is varied too.
_READ_WITH = {
    "graph_columns": "graph",
    "graph_format": "graph",
    "largest_component": "graph",
    "x0_columns": "x0",
    "schedule_columns": "schedule",
}


@attrs.frozen
class Point:
    """One combination of the varied values, and its scenario."""

    labels: Labels
    scenario: Scenario


def column(name: str) -> str:
    return f"param.{name}" if name in _TAKEN else name


def grid(scenario: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int) -> list[Point]:
    if not isinstance(vary, Mapping) or not all(isinstance(name, str) for name in vary):
        raise InputError(f"vary must map names to lists of values, not {vary!r}")
    values = {name: _values(name, given) for name, given in vary.items()}
    if (runs := seeds * math.prod(map(len, values.values()))) > MOST_RUNS:
        raise InputError(f"the sweep has {runs:,} runs, more than the limit of {MOST_RUNS:,}")
    targets = {name: _target(name, scenario, values) for name in values}
    axes = []
    for name, target in targets.items():
        _check_effect(target, scenario, targets.values())
        given, chosen = values[name], vary[name]
        if target in _AGENTS_BY_NODE:
            given = [
                _agents_by_node(name, value) if isinstance(value, str) else value for value in given
            ]
        labels = labels_of(target, list(chosen) if isinstance(chosen, Mapping) else given)
        if target in STUDY_FIELDS:
            given = [None if isinstance(v, str) and v == "none" else v for v in given]
        axes.append([(name, *pair) for pair in zip(given, labels, strict=True)])
    return [
        Point(
            {column(name): label for name, _, label in choice},
            _changed(scenario, {targets[name]: value for name, value, _ in choice}),
        )
        for choice in itertools.product(*axes)
    ]


def _values(name: str, given: Any) -> list[Any]:
    """The values of one varied name, given as a list or as a mapping from labels to values."""
    if isinstance(given, Mapping) and all(isinstance(label, str) for label in given):
        given = given.values()
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"to vary {name}, give a list of values, not {given!r}")
    if not (values := list(given)):
        raise InputError(f"to vary {name}, give at least one value")
    return values


def _agents_by_node(name: str, text: str) -> dict[str, str]:
    """Agents by node, from text such as ``3=crash+4=liar`` or ``none``."""
    parts = [part.partition("=") for part in text.split("+") if text != "none"]
    agents = {node.strip(): agent.strip() for node, _, agent in parts}
    if len(agents) < len(parts) or not all([*agents, *agents.values()]):
        raise InputError(f"a value of {name} is none, or like 3=crash+4=liar, not {text!r}")
    return agents


def _target(name: str, scenario: Scenario, vary: dict[str, list[Any]]) -> str:
    """Which field or parameter a varied name stands for. ``scenario.NAME`` is always the field."""
    if name.startswith("scenario.") and name.partition(".")[2] in FIELDS:
        return name.partition(".")[2]
    field = "roles" if name == "role" else name  # as the flag is spelled
    if field not in (*LATER_FIELDS, *STUDY_FIELDS):
        return name
    chosen = vary.get("jammer", [scenario.jammer])
    jammers = [j for given in chosen for j in jammers_of(Scenario(jammer=given)) if j != "none"]
    owners = [(STRATEGY, "a strategy's", jammers)]
    if field in STUDY_FIELDS:
        owners.append((AGENT, "an agent's", _agents(scenario, vary)))
    for kind, whose, plugins in owners:
        if any(list(taken_by(find(pin(plugin), kind), [name])) for plugin in plugins):
            notice(f"{name} is varied as {whose} parameter; scenario.{field} is the field")
            return f"params.{name}"
    return field


def _agents(scenario: Scenario, vary: dict[str, list[Any]]) -> list[Any]:
    """The agents of all points."""
    found = [scenario.agent, *scenario.roles.values(), *scenario.faulty.values()]
    for name, values in vary.items():
        target = name if name in STUDY_FIELDS else _target(name, scenario, vary)
        for value in values:
            if target == "agent":
                found.append(value)
            elif target in _AGENTS_BY_NODE:
                agents = _agents_by_node(name, value) if isinstance(value, str) else value
                found += agents.values() if isinstance(agents, Mapping) else ()
    return [agent for agent in found if agent is not None and not is_builtin_protocol(agent)]


def _check_effect(name: str, scenario: Scenario, varied: Collection[str]) -> None:
    if name in _AGENTS_BY_NODE and (nodes := list(map(str, getattr(scenario, name)))):
        notice(f"{name} is varied, which replaces what was given for node {some(nodes)}")
    if name == "seed":
        raise InputError("seeds are varied by --seeds, not by --vary")
    if name in ("nodes", "degree", "topology") and scenario.graph is not None:
        raise InputError(f"{name} cannot be varied, because a graph is given")
    file = _READ_WITH.get(name)
    if file and file not in varied and getattr(scenario, file) is not None:
        raise InputError(
            f"{name} cannot be varied alone, because the {file} has been read already; "
            f"name its file too, as in --vary {file}=FILE"
        )


def _changed(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    """A copy of the scenario with these values for its fields, budget and parameters."""
    fields = {name: value for name, value in values.items() if name in FIELDS}
    terms, params = {}, dict(fields.get("params", scenario.params))
    for name in values.keys() - fields.keys():
        if (term := name.removeprefix("budget.")) in BUDGET_KEYS:
            terms[term] = values[name]
        elif name.startswith("budget."):
            raise InputError(f"a budget has no {term!r}; {suggest(term, BUDGET_KEYS)}")
        else:
            params[name.removeprefix("params.").removeprefix("param.")] = values[name]
    fields["params"] = params
    if not fields.get("metrics", scenario.metrics):  # only metrics would read the records
        fields |= {"record": False, "messages": False}
    changed = attrs.evolve(scenario, **fields)
    if not terms:
        return changed
    if not isinstance(changed.budget, Budget):
        raise InputError(f"to vary {', '.join(terms)}, give one --budget for all links as well")
    return attrs.evolve(changed, budget=attrs.evolve(changed.budget, **terms))
