"""Scenario files: the fields of ``Scenario`` as TOML."""

import json
import os
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from channel.errors import InputError, suggest
from channel.topology import Topology

from ..files.graphs import read_graph
from ..files.storage import reading
from ..files.text import FilePath, read_bytes, read_text
from . import saved_space
from .scenario import CODE_FIELDS, FIELDS

# Flags that say how to run, not what. A scenario file may hold them too.
RUN_OPTIONS = {"engine": str, "out": str, "json": bool, "overwrite": bool}
RUN_OPTIONS |= {"seeds": int, "vary": dict, "workers": int, "cluster": str}
RUN_OPTIONS |= {"links": int, "tries": int, "maximize": str, "minimize": str, "together": bool}
RUN_OPTIONS |= {"one_way": bool, "attack": bool}
RECORDED = "recorded_until"  # in a saved run: its schedule is what a strategy did up to this time
SPACE = "space"  # in a saved run: the JSON file with what ``saved_space.to_data`` gave
TOO_MUCH = "has a number that is too large, or lists that are nested too deeply"
_KINDS = {str: "text", bool: "true or false", int: "a whole number", dict: "a table"}


def read_fields(path: FilePath) -> dict[str, Any]:
    """The file's keys and values. Paths in it are relative to its folder."""
    text = read_text(path)
    try:
        table = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(f"{path} {TOO_MUCH}") from None
    if not is_modest(table):
        raise InputError(f"{path} {TOO_MUCH}")
    fields = {key.replace("-", "_"): value for key, value in table.items()}
    folder, known = Path(path).parent, (*FIELDS, *RUN_OPTIONS, RECORDED, SPACE)
    for key, value in fields.items():
        if key not in known:
            raise InputError(f"{path}: unknown key {key!r}; {suggest(key, known)}")
        if key in RUN_OPTIONS and not isinstance(value, RUN_OPTIONS[key]):
            raise InputError(f"{path}: {key} must be {_KINDS[RUN_OPTIONS[key]]}, not {value}")
        if key == "vary":
            fields[key] = {
                name: [_anchored(name, v, folder) for v in values]
                if isinstance(values, list)
                else values
                for name, values in _flat(value).items()
            }
        elif key in ("latency", "jitter") and isinstance(value, list):
            fields[key] = per_link_rows(value, f"{path}: {key}")
        elif key == "params" and isinstance(value, dict):
            fields[key] = _flat(value)
        else:
            fields[key] = _anchored(key, value, folder)
    if SPACE in fields:
        saved = _with_space(fields.get("graph"), folder / str(fields.pop(SPACE)))
        if isinstance(params := fields.get("params", {}), dict):
            params = saved["params"] | params
        fields |= saved | {"params": params}
    return fields


def _with_space(graph: Any, path: Path) -> dict[str, Any]:
    """The fields that a saved run's graph file and its JSON file of the space give together."""
    if not isinstance(graph, str):
        raise InputError(f"{path} belongs to a saved run's graph, but there is none")
    parsed = read_graph(graph)
    with reading(path):
        data = json.loads(read_bytes(path))
        return saved_space.saved_fields(data, Topology(parsed.nodes, parsed.edges, 1))


def is_modest(value: Any, depth: int = 20) -> bool:
    """Whether parsed data can be printed, compared and saved without Python's limits in the way."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return depth > 0 and all(is_modest(item, depth - 1) for item in items)
    return not isinstance(value, int) or abs(value) < 10**300


def per_link_rows(rows: list[Any], name: str) -> dict[tuple[str, str], Any]:
    if not all(isinstance(row, list) and len(row) == 3 for row in rows):
        raise InputError(f"{name} must be a number, or rows of [source, target, seconds]")
    return {(str(source), str(target)): seconds for source, target, seconds in rows}


def _anchored(key: str, value: Any, folder: Path) -> Any:
    """The value, with each relative path in it taken from the scenario file's folder."""
    if isinstance(value, list) and key in (*CODE_FIELDS, "schedule", "absent"):
        return [item if isinstance(item, list) else _anchored(key, item, folder) for item in value]
    if isinstance(value, dict) and key in CODE_FIELDS:
        return {name: _anchored(key, item, folder) for name, item in value.items()}
    if isinstance(value, str) and (
        key in ("graph", "x0", "schedule", "absent", "out")
        or (key == "budget" and "=" not in value)
        or (key == "positions" and value != "state")
        or (key in (*CODE_FIELDS, "maximize", "minimize") and ".py:" in value)
    ):
        return str(folder / os.path.expanduser(value))
    return value


def _flat(params: dict[str, Any]) -> dict[str, Any]:
    """Parameters by dotted name. TOML reads ``pwm.period = 1`` as a table in a table."""
    flat: dict[str, Any] = {}
    for key, value in params.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": _floats(item) for inner, item in value.items()}
        else:
            flat[key] = _floats(value)
    return flat


def _floats(value: Any) -> Any:
    if isinstance(value, list):
        return [_floats(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value
