"""Scenario files: the fields of ``Scenario`` as TOML."""

import os
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from channel.errors import InputError, suggest

from ..files.text import FilePath, read_text
from .scenario import FIELDS

# Flags that say how to run, not what. A scenario file may hold them too.
RUN_OPTIONS = {"engine": str, "out": str, "json": bool, "overwrite": bool}


def read_fields(path: FilePath) -> dict[str, Any]:
    """The file's keys and values. Paths in it are relative to its folder."""
    try:
        table = tomllib.loads(read_text(path), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    fields = {key.replace("-", "_"): value for key, value in table.items()}
    folder, known = Path(path).parent, (*FIELDS, *RUN_OPTIONS)
    for key, value in fields.items():
        if key not in known:
            raise InputError(f"{path}: unknown key {key!r}; {suggest(key, known)}")
        if key in RUN_OPTIONS and not isinstance(value, RUN_OPTIONS[key]):
            kind = "true or false" if RUN_OPTIONS[key] is bool else "text"
            raise InputError(f"{path}: {key} must be {kind}, not {value}")
        if key in ("graph", "x0", "schedule", "budget", "out") and isinstance(value, str):
            if key != "budget" or "=" not in value:
                fields[key] = str(folder / os.path.expanduser(value))
        elif key in ("jammer", "protocol"):
            fields[key] = _anchored(value, folder)
        elif key in ("latency", "jitter") and isinstance(value, list):
            fields[key] = per_link_rows(value, f"{path}: {key}")
        elif key == "params" and isinstance(value, dict):
            fields[key] = _flat(value)
    return fields


def per_link_rows(rows: list[Any], name: str) -> dict[tuple[str, str], Any]:
    if not all(isinstance(row, list) and len(row) == 3 for row in rows):
        raise InputError(f"{name} must be a number, or rows of [source, target, seconds]")
    return {(str(source), str(target)): seconds for source, target, seconds in rows}


def _anchored(reference: Any, folder: Path) -> Any:
    if isinstance(reference, list):
        return [_anchored(item, folder) for item in reference]
    if isinstance(reference, str) and ".py:" in reference:
        return str(folder / os.path.expanduser(reference))
    return reference


def _flat(params: dict[str, Any]) -> dict[str, Any]:
    """TOML reads ``pwm.period = 1`` as a table in a table."""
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
