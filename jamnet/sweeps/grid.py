"""The points of a sweep's grid: one scenario for each combination of the varied values."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from channel.errors import InputError, suggest
from channel.notices import notice, some
from jammer.budget import Budget

from ..scenarios.field_checks import BUDGET_KEYS
from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.study import plant_of
from .attacking import Options, refuse_varied_jamming, without_jammers_params
from .labels import labels_of
from .rows import FIRST_COLUMNS, Labels
from .targets import AGENTS_BY_NODE, ATTACK, NOISE, STUDY_FIELDS, agents_by_node, target_of

MOST_RUNS = 10_000_000
# A varied parameter with the name of one of the first columns gets the column param.NAME. With the
# name of a later one it keeps its name, and the result gets the column result.NAME.
_TAKEN = {*FIRST_COLUMNS, "reason"} - {"alpha", "longest_blackout"}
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
    attack: Options | None  # None for an ordinary run


class Choice(NamedTuple):
    """One value of one varied name."""

    column: str
    label: Any
    target: str
    value: Any


def column(name: str) -> str:
    return f"param.{name}" if name in _TAKEN else name


def grid(
    scenario: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int, attack: Options | None = None
) -> list[Point]:
    if not isinstance(vary, Mapping) or not all(isinstance(name, str) for name in vary):
        raise InputError(f"vary must map names to lists of values, not {vary!r}")
    values = {name: _values(name, given) for name, given in vary.items()}
    runs = seeds * math.prod(map(len, values.values()))
    if runs > MOST_RUNS:
        raise InputError(f"the sweep has {runs:,} runs, more than the limit of {MOST_RUNS:,}")
    targets = {name: target_of(name, scenario, values, attack is not None) for name in values}
    for name, target in targets.items():
        _check_effect(target, scenario, targets.values())
        if attack is not None:
            refuse_varied_jamming(name, target, scenario, values)
    if attack is not None:
        scenario = without_jammers_params(scenario, values)
    axes = [_axis(name, target, values[name], vary[name]) for name, target in targets.items()]
    return [_point(scenario, attack, choices) for choices in itertools.product(*axes)]


def _axis(name: str, target: str, values: list[Any], given: Any) -> list[Choice]:
    if target in AGENTS_BY_NODE:
        values = [agents_by_node(name, value) for value in values]
    labels = labels_of(target, list(given) if isinstance(given, Mapping) else values)
    if target in (*STUDY_FIELDS, NOISE, f"{ATTACK}links"):
        values = [None if isinstance(v, str) and v == "none" else v for v in values]
    pairs = zip(labels, values, strict=True)
    return [Choice(column(name), label, target, value) for label, value in pairs]


def _point(scenario: Scenario, attack: Options | None, choices: Sequence[Choice]) -> Point:
    labels = {choice.column: choice.label for choice in choices}
    values = {choice.target: choice.value for choice in choices}
    if attack is not None:
        options = [target for target in values if target.startswith(ATTACK)]
        attack = attack | {target.removeprefix(ATTACK): values.pop(target) for target in options}
    elif not values.get("metrics", scenario.metrics):  # only metrics would read the records
        values |= {"record": False, "messages": False}
    return Point(labels, _changed(scenario, values), attack)


def _values(name: str, given: Any) -> list[Any]:
    """The values of one varied name, given as a list or as a mapping from labels to values."""
    if isinstance(given, Mapping) and all(isinstance(label, str) for label in given):
        given = given.values()
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"to vary {name}, give a list of values, not {given!r}")
    if not (values := list(given)):
        raise InputError(f"to vary {name}, give at least one value")
    return values


def _check_effect(name: str, scenario: Scenario, varied: Collection[str]) -> None:
    if name in AGENTS_BY_NODE and (nodes := list(map(str, getattr(scenario, name)))):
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
    """A copy of the scenario with these values for its fields, budget, noise and parameters."""
    fields = {name: value for name, value in values.items() if name in FIELDS}
    params = dict(fields.get("params", scenario.params))
    terms = {}
    for name, value in values.items():
        term = name.removeprefix("budget.")
        if term in BUDGET_KEYS:
            terms[term] = value
        elif term != name:
            raise InputError(f"a budget has no {term!r}; {suggest(term, BUDGET_KEYS)}")
        elif name not in (*FIELDS, NOISE):
            params[name.removeprefix("params.").removeprefix("param.")] = value
    fields["params"] = params
    changed = attrs.evolve(scenario, **fields)
    if terms:
        changed = _with_terms(changed, terms)
    return _with_noise(changed, values[NOISE]) if NOISE in values else changed


def _with_terms(scenario: Scenario, terms: dict[str, Any]) -> Scenario:
    if not isinstance(scenario.budget, Budget):
        raise InputError(f"to vary {', '.join(terms)}, give one --budget for all links as well")
    return attrs.evolve(scenario, budget=attrs.evolve(scenario.budget, **terms))


def _with_noise(scenario: Scenario, noise: Any) -> Scenario:
    plant = plant_of(scenario)
    if plant is None:
        raise InputError("to vary noise, give a --plant, or an agent that has that parameter")
    return attrs.evolve(scenario, plant=attrs.evolve(plant, noise=noise))
