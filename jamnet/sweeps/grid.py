"""The points of a sweep's grid."""

import itertools
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from channel.errors import InputError, suggest
from jammer.budget import Budget

from ..results.result import SCALARS
from ..scenarios.convert import BUDGET_KEYS
from ..scenarios.plugins import name_of
from ..scenarios.scenario import FIELDS, Scenario

MOST_RUNS = 10_000_000
_TAKEN = {*SCALARS, "point", "error"}


@attrs.frozen
class Point:
    labels: dict[str, Any]  # by column: numbers and text
    scenario: Scenario


def column(name: str) -> str:
    return f"param.{name}" if name in _TAKEN else name


def grid(scenario: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int) -> list[Point]:
    axes = []
    for name, given in vary.items():
        if name == "seed":
            raise InputError("seeds are varied by --seeds, not by --vary")
        if name in ("nodes", "degree", "topology") and scenario.graph is not None:
            raise InputError(f"{name} cannot be varied, because a graph is given")
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"to vary {name}, give a list of values, not {given!r}")
        if not (values := list(given)):
            raise InputError(f"to vary {name}, give at least one value")
        labels = [_label(value, i) for i, value in enumerate(values, 1)]
        if len(set(labels)) < len(labels):
            if all(isinstance(value, str | numbers.Real) for value in values):
                raise InputError(f"the values of {name} repeat: {', '.join(map(str, values))}")
            labels = [f"{label} ({i})" for i, label in enumerate(labels, 1)]
        axes.append([(name, *pair) for pair in zip(values, labels, strict=True)])
    if (runs := seeds * math.prod(map(len, axes))) > MOST_RUNS:
        raise InputError(f"the sweep has {runs:,} runs, more than the limit of {MOST_RUNS:,}")
    return [
        Point(
            {column(name): label for name, _, label in choice},
            _changed(scenario, {name: value for name, value, _ in choice}),
        )
        for choice in itertools.product(*axes)
    ]


def _label(value: Any, position: int) -> Any:
    if isinstance(value, bool | str | os.PathLike | Budget | list | tuple | None):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number):
        return float(value)  # type: ignore[arg-type]
    return name_of(value) if callable(value) else f"{type(value).__name__} {position}"


def _changed(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    fields = {name: value for name, value in values.items() if name in FIELDS}
    terms, params = {}, dict(fields.get("params", scenario.params))
    for name in values.keys() - fields.keys():
        if (term := name.removeprefix("budget.")) in BUDGET_KEYS:
            terms[term] = values[name]
        elif name.startswith("budget."):
            raise InputError(f"a budget has no {term!r}; {suggest(term, BUDGET_KEYS)}")
        else:
            params[name.removeprefix("params.").removeprefix("param.")] = values[name]
    fields |= {"params": params, "record": False, "messages": False}
    changed = attrs.evolve(scenario, **fields)
    if not terms:
        return changed
    if not isinstance(changed.budget, Budget):
        raise InputError(f"to vary {', '.join(terms)}, give one --budget for all links as well")
    return attrs.evolve(changed, budget=attrs.evolve(changed.budget, **terms))
