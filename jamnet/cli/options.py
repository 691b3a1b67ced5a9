"""From flags, and the scenario file under them, to a ``Scenario``."""

import json
import os
import re
from collections.abc import Iterable
from typing import Any

from channel.errors import InputError
from channel.ticks import number

from ..files.text import notice
from ..scenarios.convert import budget_terms
from ..scenarios.parameters import handed_over, plugins_in, spelled
from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.spaces import SavedPlaces
from ..scenarios.toml import RECORDED, TOO_MUCH, is_modest, read_fields

_SHAPE = {"nodes", "degree", "topology", "reach"}


def scenario_from(flags: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario, and the flags that are no part of it."""
    flags = dict(flags)
    filed = read_fields(flags.pop("scenario")) if "scenario" in flags else {}
    for name in ("jammer", "schedule"):
        if len(flags.get(name, ())) == 1:
            flags[name] = flags[name][0]
    given = [part for text in flags.pop("param", []) for part in _apart(text)]
    params = {key: literal(text) for key, text in pairs(given, "--param").items()}
    varied = {
        key: [literal(value.strip()) for value in text.split(",") if value]
        for key, text in pairs(flags.pop("vary", []), "--vary").items()
    }
    _cast(filed, flags)
    plugins = plugins_in(filed | flags, filed.get("vary", {}) | varied)
    params, varied = spelled(params, plugins), spelled(varied, plugins)
    varied = _still_varied(filed, flags, params) | varied
    _give_way(filed, flags)
    if RECORDED in filed:
        _mind_recording(filed, flags.keys() | varied.keys())
    merged: dict[str, Any] = filed | flags | {"vary": varied}
    if params and isinstance(merged.setdefault("params", {}), dict):
        merged["params"] = merged["params"] | params
    _refuse_clashes(merged)
    fields = {key: merged.pop(key) for key in FIELDS if key in merged}
    scenario = Scenario(**fields)
    if "reach" in fields and whole(flags, "nodes", scenario.nodes) != scenario.nodes:
        raise InputError(f"--nodes is {flags['nodes']}, but {scenario.nodes} positions are given")
    return scenario, merged


def agents_by_node(texts: Iterable[str], flag: str) -> dict[str, str]:
    """From texts such as ``3=crash``. A node's name may hold "=", and so may a file's."""
    found: dict[str, str] = {}
    for text in texts:
        cuts = [at for at, letter in enumerate(text) if letter == "="]
        files = (at for at in cuts if os.path.isfile(text[at + 1 :].rpartition(":")[0]))
        cut = next(files, text.rfind("="))
        node, agent = text[:cut], text[cut + 1 :].strip()
        if cut < 1 or not agent:
            raise InputError(f"{flag} takes NODE=NAME, such as 3=crash, not {text!r}")
        if found.setdefault(node, agent) != agent:
            raise InputError(f"{flag} gives node {node!r} two agents")
    return found


def _cast(filed: dict[str, Any], flags: dict[str, Any]) -> None:
    """--role and --faulty override what the file says of their nodes, in either of its tables."""
    chosen = {
        "roles": agents_by_node(flags.pop("role", []), "--role"),
        "faulty": agents_by_node(flags.pop("faulty", []), "--faulty"),
    }
    if named := chosen["roles"] | chosen["faulty"]:
        for field, own in chosen.items():
            if isinstance(table := filed.get(field, {}), dict):
                flags[field] = {n: agent for n, agent in table.items() if n not in named} | own


def _still_varied(
    filed: dict[str, Any], flags: dict[str, Any], params: dict[str, Any]
) -> dict[str, Any]:
    """The file's ``vary`` without what a flag fixes."""
    fixed = flags.keys() & FIELDS | _stale(flags) | params.keys() - FIELDS
    fixed |= {f"{table}.{key}" for key in params for table in ("param", "params")}
    if "budget" in filed:  # otherwise the flag gives the budget whose terms the file varies
        terms = budget_terms(flags.get("budget"))
        fixed |= {*terms, *(f"budget.{term}" for term in terms)}
    kept = {}
    for key, values in filed.get("vary", {}).items():
        if (name := key.replace("-", "_")) in fixed or key in fixed:
            notice(f"{key} is not varied as the scenario file says, because a flag overrides it")
        else:
            kept[name if name in FIELDS else key] = values
    return kept


def _stale(flags: dict[str, Any]) -> set[str]:
    """What these flags stand in for."""
    stale = {"graph"} if _SHAPE & flags.keys() else set()
    if "graph" in flags:
        stale |= _SHAPE
    if "reach" in flags:
        stale |= {"degree", "topology"}
    if flags.keys() & {"degree", "topology"}:
        stale.add("reach")
    return stale


def _give_way(filed: dict[str, Any], flags: dict[str, Any]) -> None:
    """A flag also overrides what it stands in for, and --budget only the terms that it has."""
    if isinstance(filed.get("params"), dict):
        filed["params"] = handed_over(filed, filed | flags)
    for key in _stale(flags) | (set() if "out" in filed | flags else {"messages"}):
        filed.pop(key, None)
    if "graph" in flags or "graph" not in filed:
        if isinstance(filed.get("positions"), SavedPlaces):
            del filed["positions"]
    if isinstance(filed.get("budget"), dict) and (terms := budget_terms(flags.get("budget"))):
        flags["budget"] = filed["budget"] | terms


def _refuse_clashes(merged: dict[str, Any]) -> None:
    if "graph" in merged and (clash := sorted(_SHAPE & merged.keys())):
        raise InputError(f"--{clash[0]} is for a generated network, but --graph gives one")
    if "reach" in merged and "degree" in merged:
        raise InputError("--degree is for a random network, but --reach decides the links")
    for name in ("graph_columns", "graph_format", "x0_columns", "schedule_columns"):
        if name in merged and (file := name.partition("_")[0]) not in merged | merged["vary"]:
            raise InputError(f"--{name.replace('_', '-')} needs --{file}")


def _mind_recording(filed: dict[str, Any], chosen: set[str]) -> None:
    """Past a recording's end nothing is jammed, so even a perfect attack would seem to fail."""
    end = filed.pop(RECORDED)
    if chosen & {"jammer", "schedule"}:
        filed.pop("schedule", None)
        return
    filed["until"] = end = number(RECORDED, end, least=0)
    after = "nothing is jammed after that" if "until" in chosen else "the run ends there"
    notice(
        f"the jamming is a recording of a strategy up to t = {float(end):.6g} s, so {after}; "
        "--jammer FILE.py:FUNCTION runs the strategy itself"
    )


def _apart(text: str) -> list[str]:
    """``a=1,b=2`` is two parameters, as it is two terms of a budget. ``a=1,2`` is one."""
    return [text] if '"' in text else re.split(r",(?=\s*[A-Za-z_][\w.-]*=)", text)


def pairs(texts: list[str], flag: str) -> dict[str, str]:
    found = {}
    for text in texts:
        key, equals, value = text.partition("=")
        owner, dot, own = key.strip().rpartition(".")
        if not (key := owner + dot + own.replace("-", "_")) or not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {text!r}")
        if key in found:
            raise InputError(f"{flag} gives {key} twice")
        found[key] = value.strip()
    return found


def literal(text: str) -> Any:
    """A number, true, false or a JSON list if the text is one, and otherwise the text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for parse in (int, float, json.loads):
        try:
            value = parse(text)
        except ValueError:
            continue
        except RecursionError:
            pass
        else:
            if is_modest(value) and not (text.lstrip("+-").isdecimal() and parse is float):
                return value
        raise InputError(f"the value {text[:20]}… {TOO_MUCH}")
    return text


def whole(flags: dict[str, Any], name: str, default: Any) -> Any:
    try:
        return int(flags[name]) if name in flags else default
    except ValueError:
        raise InputError(f"{name} must be a whole number, not {flags[name]!r}") from None
