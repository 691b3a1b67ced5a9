"""Writes and reads a run's scenario. A user's strategy is saved as the jamming that it caused."""

import math
import tomllib
from collections.abc import Container, Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
import tomli_w

from agents.builtin import AGENTS
from agents.rules import RULES
from jammer.budget import Budget
from jammer.builtin import STRATEGIES

from ..files.storage import reading
from ..files.writing import write_csv
from ..results.result import Result, history_of
from ..scenarios.assignment import by_index
from ..scenarios.field_checks import BUDGET_KEYS
from ..scenarios.link_values import per_link
from ..scenarios.plugins import CUSTOM, is_builtin, is_builtin_protocol
from ..scenarios.scenario import CODE_FIELDS, Scenario, jammers_of
from ..scenarios.toml import RECORDED, per_link_rows
from .file_names import SCENARIO, usual_name
from .network import read_network, write_network
from .past import JAMMING, read_rows, write_schedule
from .plugin_names import (
    agent_name,
    agents_params,
    is_recorded,
    strategy_name,
    study_placeholders,
    takes_own_params,
)
from .saved_files import SavedFiles
from .staging import Staging

_PLAIN_FIELDS = ("eps", "seed", "until", "loss", "drift", "record", "messages", "at_once")
_ABSENT = "absent.csv"
_TOUCHED = "# In the run, a test also set a state or crashed a node. That is not in this file.\n"
_CUSTOM_CODE = (
    '# "custom" stands for code of your own, which is never saved. Name it again, here or with\n'
    "# {}.\n"
)
_CODE_FLAGS = {"roles": "--role", "metrics": "--metric"}  # the others have their field's name


def write_scenario(result: Result, into: Staging) -> None:
    scenario, history = result.scenario, history_of(result)
    params = agents_params(scenario) if is_recorded(result) else scenario.params
    # Built-in plug-ins convert their parameters. A user's own may need the very same types, so
    # values that TOML would change go to space.json.
    own = takes_own_params(result)
    for_json = {key: value for key, value in params.items() if own and not _fits_toml(value)}
    fields = write_network(result, for_json, into)
    for name in _PLAIN_FIELDS:
        if (value := getattr(scenario, name)) is not None:
            fields[name] = _plain(value)
    if scenario.mobile:
        fields |= {"mobile": True, "reach": _plain(scenario.reach)}
    if scenario.absent is not None:
        fields["absent"] = into.file(_ABSENT).name
        write_schedule(scenario.absent, history.topology, into, _ABSENT)
    fields["protocol"] = scenario.protocol if is_builtin_protocol(scenario.protocol) else CUSTOM
    for name in ("latency", "jitter"):
        value = getattr(scenario, name)
        if isinstance(value, Mapping):
            delays = per_link(value, 0, history.topology, name)
            links = history.topology.link_names()
            value = [[*pair, delay] for pair, delay in zip(links, delays, strict=True) if delay]
        fields[name] = _plain(value)
    fields |= _jamming(result, into) | _agents(result) | study_placeholders(scenario)
    for key, value in params.items():
        if key not in for_json and value is not None:
            names = set(history.topology.names) if key.endswith("links") else ()
            fields.setdefault("params", {})[key] = _plain(value, names)
    text = _TOUCHED * history.touched + _custom_code(fields) + tomli_w.dumps(fields)
    into.file(SCENARIO).write_text(text, "utf-8", "backslashreplace")


def _custom_code(fields: dict[str, Any]) -> str:
    """A comment with the flags that a run of this file needs."""
    flags = [
        _CODE_FLAGS.get(name, f"--{name}")
        for name, value in fields.items()
        if name in CODE_FIELDS and CUSTOM in _names_in(value)
    ]
    return _CUSTOM_CODE.format(", ".join(flags)) if flags else ""


def _names_in(value: Any) -> list[str]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else [value]


def _jamming(result: Result, into: Staging) -> dict[str, Any]:
    scenario, history = result.scenario, history_of(result)
    fields: dict[str, Any] = {}
    if is_recorded(result):
        fields["schedule"] = into.file(JAMMING).name
        fields[RECORDED] = history.topology.scale.text(history.end)
    else:
        jammers = list(map(strategy_name, jammers_of(scenario)))
        fields["jammer"] = jammers[0] if len(jammers) == 1 else jammers
        if scenario.schedule is not None:
            fields["schedule"] = into.file("schedule.csv").name
            write_schedule(scenario.schedule, history.topology, into, "schedule.csv")
    if isinstance(scenario.budget, Budget):
        fields["budget"] = {key: _plain(getattr(scenario.budget, key)) for key in BUDGET_KEYS}
    elif scenario.budget is not None:
        fields["budget"] = into.file("budgets.csv").name
        budgets = per_link(scenario.budget, None, history.topology, "budget")
        pairs = zip(history.topology.link_names(), budgets, strict=True)
        listed = [(*pair, *attrs.astuple(budget)) for pair, budget in pairs if budget]
        write_csv(into.file("budgets.csv"), ["source", "target", *BUDGET_KEYS], listed)
    return fields


def _agents(result: Result) -> dict[str, Any]:
    scenario, topology = result.scenario, history_of(result).topology
    fields: dict[str, Any] = {} if scenario.agent is None else {"agent": agent_name(scenario.agent)}
    given, faulty = by_index(scenario, topology)
    for node in sorted(given):
        table = fields.setdefault("faulty" if node in faulty else "roles", {})
        table[topology.names[node]] = agent_name(given[node])
    return fields


def _fits_toml(value: Any) -> bool:
    if type(value) is list:
        return all(map(_fits_toml, value))
    return type(value) in (bool, int, str) or (type(value) is float and not math.isnan(value))


def _plain(value: Any, names: Container[str] = ()) -> Any:
    """The value in a form that TOML holds exactly. A tuple that names a node becomes that name."""
    if isinstance(value, tuple) and str(value) in names:
        return str(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, bool | int | str) or (isinstance(value, float) and not math.isnan(value)):
        return value
    if isinstance(value, Fraction) or not hasattr(value, "__iter__"):
        return str(value)
    return [_plain(item, names) for item in value]


def read_scenario(saved: SavedFiles, results: dict[str, Any]) -> Scenario:
    """The saved scenario. It may name no outside file or code. ``results`` are the summary's."""
    fields = read_network(saved, results)
    with reading(saved.path(SCENARIO)):
        stored = tomllib.loads(saved.data(SCENARIO).decode("utf-8-sig"))
        fields |= {
            name: stored[name] for name in (*_PLAIN_FIELDS, "mobile", "reach") if name in stored
        }
        if "absent" in stored:
            fields["absent"] = read_rows(
                saved, _one_of(usual_name(stored["absent"]), [_ABSENT], "absent")
            )
        fields["params"] = fields.get("params", {}) | stored.get("params", {})
        fields["protocol"] = _one_of(stored["protocol"], [CUSTOM, *RULES], "protocol")
        for name in ("latency", "jitter"):
            value = stored[name]
            fields[name] = per_link_rows(value, name) if isinstance(value, list) else value
        for key in stored.keys() & {"goal", "plant", "invariant"}:
            fields[key] = _one_of(stored[key], [CUSTOM], key)
        metrics = stored.get("metrics", {})
        fields["metrics"] = {name: _one_of(metrics[name], [CUSTOM], "metric") for name in metrics}
        return Scenario(**fields, **_read_jamming(saved, stored), **_read_agents(saved, stored))


def _read_jamming(saved: SavedFiles, stored: dict[str, Any]) -> dict[str, Any]:
    jammer = stored.get("jammer", "none")
    fields: dict[str, Any] = {
        "jammer": _strategy(jammer) if isinstance(jammer, str) else list(map(_strategy, jammer))
    }
    if "schedule" in stored:
        file = _one_of(usual_name(stored["schedule"]), ["schedule.csv", JAMMING], "schedule")
        fields["schedule"] = read_rows(saved, file)
    if isinstance(budget := stored.get("budget"), str):
        with reading(saved.path(file := _one_of(usual_name(budget), ["budgets.csv"], "budget"))):
            fields["budget"] = {(a, b): Budget(*terms) for a, b, *terms in saved.rows(file)}
    elif budget is not None:
        fields["budget"] = Budget(**budget)
    return fields


def _strategy(name: str) -> Any:
    """The built-in strategy of this name, even if a user's entry point has taken the name."""
    _one_of(name, ["none", CUSTOM, *STRATEGIES], "jammer")
    return name if name in ("none", CUSTOM) or is_builtin(name) else STRATEGIES[name]


def _read_agents(saved: SavedFiles, stored: dict[str, Any]) -> dict[str, Any]:
    allowed = [CUSTOM, *RULES, *AGENTS] if saved.version > 1 else []
    fields: dict[str, Any] = {
        name: {
            node: _one_of(agent, allowed, "agent") for node, agent in stored.get(name, {}).items()
        }
        for name in ("roles", "faulty")
    }
    return fields | (
        {"agent": _one_of(stored["agent"], allowed, "agent")} if "agent" in stored else {}
    )


def _one_of(value: str, allowed: list[str], name: str) -> str:
    if value not in allowed:
        raise ValueError(f"a saved run's {name} cannot be {value!r}")
    return value
