"""The labels of varied values, in the table and runs.csv. Format 1 identifies points by them."""

import functools
import numbers
import os
from collections.abc import Mapping
from typing import Any

from channel.errors import InputError
from jammer.budget import Budget

from ..scenarios.plugins import name_of


def labels_of(field: str, values: list[Any]) -> list[Any]:
    """A different label for each value: a number or a text."""
    if field in ("agent", "roles", "faulty"):
        labels = list(map(_agents, values))
    else:
        labels = [_label(value, i) for i, value in enumerate(values, 1)]
    if len(set(labels)) == len(labels):
        return labels
    if all(isinstance(value, str | numbers.Real) for value in values):
        raise InputError(f"the values of {field} repeat: {', '.join(map(str, values))}")
    return [f"{label} ({i})" for i, label in enumerate(labels, 1)]


def in_words(labels: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={label}" for name, label in labels.items())


def _label(value: Any, position: int) -> Any:
    if isinstance(value, list | tuple) and any(map(callable, value)):  # str shows addresses
        return " + ".join(str(_label(item, position)) for item in value)
    if isinstance(value, bool | str | os.PathLike | Budget | list | tuple | None):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    return name_of(value) if callable(value) else f"{type(value).__name__} {position}"


def _agents(value: Any) -> str:
    """The label of one agent, or of a mapping from nodes to agents."""
    if isinstance(value, Mapping):
        return "+".join(f"{node}={_agents(agent)}" for node, agent in value.items()) or "none"
    if isinstance(value, functools.partial):
        given = value.keywords.items()
        if plain := [f"{key}={v}" for key, v in given if isinstance(v, str | numbers.Real)]:
            return f"{name_of(value)}({', '.join(plain)})"
    return "none" if value is None else str(value) if isinstance(value, str) else name_of(value)
