"""From flags, and the scenario file under them, to a ``Scenario``."""

import json
import re
from typing import Any

from channel.errors import InputError
from channel.ticks import number

from ..files.text import notice
from ..scenarios.convert import budget_terms
from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.toml import RECORDED, read_fields

_SHAPE = {"nodes", "degree", "topology"}


def scenario_from(flags: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario, and the flags that are no part of it."""
    flags = dict(flags)
    filed = read_fields(flags.pop("scenario")) if "scenario" in flags else {}
    if len(flags.get("jammer", ())) == 1:
        flags["jammer"] = flags["jammer"][0]
    given = [part for text in flags.pop("param", []) for part in _apart(text)]
    params = {key: literal(text) for key, text in pairs(given, "--param").items()}
    varied = filed.get("vary", {}) | {
        key: [literal(value.strip()) for value in text.split(",") if value]
        for key, text in pairs(flags.pop("vary", []), "--vary").items()
    }
    _give_way(filed, flags)
    if RECORDED in filed:
        _mind_recording(filed, flags.keys() | varied.keys())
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


def _give_way(filed: dict[str, Any], flags: dict[str, Any]) -> None:
    """A flag also overrides what it stands in for, and --budget only the terms that it has."""
    stale = {"graph"} if _SHAPE & flags.keys() else set()
    if "graph" in flags:
        stale |= _SHAPE
    if flags.get("jammer", filed.get("jammer")) != filed.get("jammer"):
        stale.add("params")
    if "out" not in filed | flags:
        stale.add("messages")
    for key in stale:
        filed.pop(key, None)
    if isinstance(filed.get("budget"), dict) and (terms := budget_terms(flags.get("budget"))):
        flags["budget"] = filed["budget"] | terms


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
