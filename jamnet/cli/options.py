"""From flags, and the scenario file under them, to a ``Scenario``."""

import json
from typing import Any

from channel.errors import InputError

from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.toml import read_fields

_SHAPE = {"nodes", "degree", "topology"}


def scenario_from(flags: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario, and the flags that are no part of it."""
    flags = dict(flags)
    filed = read_fields(flags.pop("scenario")) if "scenario" in flags else {}
    if len(flags.get("jammer", ())) == 1:
        flags["jammer"] = flags["jammer"][0]
    # A flag also overrides what it stands in for.
    if _SHAPE & flags.keys():
        filed.pop("graph", None)
    if "graph" in flags:
        filed = {key: value for key, value in filed.items() if key not in _SHAPE}
    if flags.get("jammer", filed.get("jammer")) != filed.get("jammer"):
        filed.pop("params", None)
    params = {key: literal(text) for key, text in pairs(flags.pop("param", []), "--param").items()}
    varied = filed.get("vary", {}) | {
        key: [literal(value.strip()) for value in text.split(",") if value]
        for key, text in pairs(flags.pop("vary", []), "--vary").items()
    }
    merged = filed | flags | {"vary": varied}
    if params:
        merged["params"] = {**merged.get("params", {}), **params}
    if "graph" in merged and (clash := sorted(_SHAPE & merged.keys())):
        raise InputError(f"--{clash[0]} is for a generated network, but --graph gives one")
    for name in ("graph_columns", "graph_format", "x0_columns", "schedule_columns"):
        if name in merged and (file := name.partition("_")[0]) not in merged and file not in varied:
            raise InputError(f"--{name.replace('_', '-')} needs --{file}")
    fields = {key: merged.pop(key) for key in FIELDS if key in merged}
    return Scenario(**fields), merged


def pairs(texts: list[str], flag: str) -> dict[str, str]:
    found = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if (
            not (key := key.strip().replace("-", "_").replace("worst_case.", "worst-case."))
            or not equals
        ):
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
            return parse(text)
        except ValueError:
            continue
    return text


def whole(flags: dict[str, Any], name: str, default: Any) -> Any:
    try:
        return int(flags[name]) if name in flags else default
    except ValueError:
        raise InputError(f"{name} must be a whole number, not {flags[name]!r}") from None
