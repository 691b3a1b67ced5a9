"""Turns the flags' texts into values, and merges them with a scenario file into a ``Scenario``."""

import json
import os
import re
from collections.abc import Iterable
from typing import Any

from channel.errors import InputError

from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.toml import RECORDED, TOO_MUCH, is_modest, read_fields
from . import overrides
from .flags import Flags
from .parameters import plugins_in, with_exact_owners


def scenario_from(flags: Flags) -> tuple[Scenario, Flags]:
    """The scenario, and the flags that are no part of it."""
    flags = dict(flags)
    in_file = read_fields(flags.pop("scenario")) if "scenario" in flags else {}
    for name in ("jammer", "schedule", "absent"):
        if len(flags.get(name, ())) == 1:
            flags[name] = flags[name][0]
    given = [part for text in flags.pop("param", []) for part in _split_params(text)]
    params = {key: literal(text) for key, text in pairs(given, "--param").items()}
    varied = {
        key: [literal(value.strip()) for value in overrides.split_values(text) if value]
        for key, text in pairs(flags.pop("vary", []), "--vary").items()
    }
    _merge_roles(in_file, flags)
    if "metric" in flags and isinstance(filed := in_file.get("metrics", {}), dict):
        flags["metrics"] = filed | metrics_by_name(flags.pop("metric"))
    plugins = plugins_in(in_file | flags, in_file.get("vary", {}) | varied)
    params, varied = with_exact_owners(params, plugins), with_exact_owners(varied, plugins)
    varied = overrides.still_varied(in_file, flags, params) | varied
    overrides.drop_overridden(in_file, flags)
    if RECORDED in in_file:
        overrides.end_with_recording(in_file, flags.keys() | varied.keys())
    merged: dict[str, Any] = in_file | flags | {"vary": varied}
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


def metrics_by_name(texts: Iterable[str]) -> dict[str, str]:
    """From texts such as ``closest=study.py:closest``."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, function = (part.strip() for part in text.partition("="))
        if not name or not function:
            raise InputError(f"--metric takes NAME=FILE.py:FUNCTION, not {text!r}")
        if found.setdefault(name, function) != function:
            raise InputError(f"--metric gives {name} twice")
    return found


def _merge_roles(in_file: dict[str, Any], flags: Flags) -> None:
    """--role and --faulty override what the file says of their nodes, in either of its tables."""
    chosen = {
        "roles": agents_by_node(flags.pop("role", []), "--role"),
        "faulty": agents_by_node(flags.pop("faulty", []), "--faulty"),
    }
    if named := chosen["roles"] | chosen["faulty"]:
        for field, own in chosen.items():
            if isinstance(table := in_file.get(field, {}), dict):
                flags[field] = {n: agent for n, agent in table.items() if n not in named} | own


def _refuse_clashes(merged: dict[str, Any]) -> None:
    clash = sorted(overrides.shape_of(merged) & merged.keys())
    if "graph" in merged and clash:
        raise InputError(f"--{clash[0]} is for a generated network, but --graph gives one")
    if "reach" in merged and "degree" in merged:
        raise InputError("--degree is for a random network, but --reach decides the links")
    for name in ("graph_columns", "graph_format", "x0_columns", "schedule_columns"):
        if name in merged and (file := name.partition("_")[0]) not in merged | merged["vary"]:
            raise InputError(f"--{name.replace('_', '-')} needs --{file}")


def _split_params(text: str) -> list[str]:
    """``a=1,b=2`` is two parameters, as it is two terms of a budget. ``a=1,2`` is one."""
    return [text] if '"' in text else re.split(r",(?=\s*[A-Za-z_][\w.-]*=)", text)


def pairs(texts: list[str], flag: str) -> dict[str, str]:
    """The keys and values of a flag that takes KEY=VALUE and may be repeated."""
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


def whole(flags: Flags, name: str, default: Any) -> Any:
    """A flag's value as a whole number, or the default if the flag was not given."""
    try:
        return int(flags[name]) if name in flags else default
    except ValueError:
        raise InputError(f"{name} must be a whole number, not {flags[name]!r}") from None
