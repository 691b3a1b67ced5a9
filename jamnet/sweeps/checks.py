"""Checks each point before a sweep starts, so that bad input fails once and not in every run."""

from collections.abc import Sequence
from typing import Any

import attrs

from channel.errors import InputError, suggest
from channel.space import Space
from channel.supervisor import Plugin

from ..attacks.options import Options
from ..engines.fast.engine import check_fit
from ..scenarios.assignment import Assignment, Part
from ..scenarios.field_checks import BUDGET_KEYS
from ..scenarios.plugins import UnknownParameterError
from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.setup import Setup, prepare
from .attacking import ready_to_send
from .grid import Point
from .parameters import try_parameters


@attrs.frozen
class CheckedPoint(Point):
    """A point whose scenario is known to load."""

    code: dict[str, list[Any]]  # the user's loaded code, by the scenario's field that names it
    space: Space
    has_agents: bool
    objective: str | None  # its name, with an attack

    @property
    def plugins(self) -> list[Any]:
        return [plugin for plugins in self.code.values() for plugin in plugins]


def checked(points: Sequence[Point], engine: str) -> list[CheckedPoint]:
    """The points, each without the parameters that only other points' plug-ins have."""
    fitted: list[CheckedPoint] = []
    unknown: dict[str, set[str]] = {}
    tried: set[str] = set()
    for point in points:
        scenario = point.scenario
        if point.attack is not None:
            scenario = attrs.evolve(scenario, jammer="none", schedule=None, schedule_columns=None)
        setup = _prepare_without_unknown(scenario, unknown)
        try_parameters(setup, _parts(setup), tried)
        if engine == "fast":
            check_fit(setup)
        fitted.append(_checked_point(point, setup))
    for name, known in unknown.items():
        if any(name in point.scenario.params for point in fitted):
            continue
        if not {name, f"param.{name}", f"params.{name}"} & points[0].labels.keys():
            raise UnknownParameterError(name, known)
        options = () if points[0].attack is None else Options._fields
        names = [*FIELDS, *BUDGET_KEYS, *known, *options]
        raise InputError(f"cannot vary {name!r}; {suggest(name, names)}")
    return fitted


def _checked_point(point: Point, setup: Setup) -> CheckedPoint:
    attack = objective = None
    if point.attack is not None:
        from ..attacks.choice import check_search  # which imports numba

        as_given = attrs.evolve(point.scenario, params=setup.scenario.params)
        objective = check_search(as_given, point.attack)
        if objective == "violation" and setup.invariant:
            objective = "margin"  # which guides that search, and is its value
        attack = ready_to_send(point.attack, setup.scenario)
    return CheckedPoint(
        labels=point.labels,
        scenario=setup.scenario,
        attack=attack,
        code=_code(setup),
        space=setup.space,
        has_agents=setup.has_agents,
        objective=objective,
    )


def _parts(setup: Setup) -> dict[str, list[Part]]:
    """The strategies and agents, by the scenario's field. Agents are in the order of nodes."""
    assignment = setup.assignment or Assignment(None, {}, frozenset())
    parts = sorted(assignment.parts.items())
    return {
        "jammer": list(setup.strategies),
        "agent": [assignment.agent] if assignment.agent else [],
        "roles": [part for node, part in parts if node not in assignment.faulty],
        "faulty": [part for node, part in parts if node in assignment.faulty],
    }


def _code(setup: Setup) -> dict[str, list[Any]]:
    code: dict[str, list[Any]] = {}
    if not isinstance(setup.protocol, str):
        code["protocol"] = [setup.protocol]
    for field, parts in _parts(setup).items():
        own = [p.function if isinstance(p, Plugin) and not p.builtin else None for p in parts]
        if any(function is not None for function in own):
            # Which node runs which code counts too, for two agents may have one name.
            code[field] = own if field != "jammer" else [f for f in own if f is not None]
    others: dict[str, list[Any]] = {
        "goal": [setup.goal] * (setup.goal is not None),
        "invariant": [setup.invariant] * (setup.invariant is not None),
        "plant": [setup.plant] * (setup.plant is not None),
        "metrics": [setup.metrics[name] for name in sorted(setup.metrics)],
    }
    return code | {field: own for field, own in others.items() if own}


def _prepare_without_unknown(scenario: Scenario, unknown: dict[str, set[str]]) -> Setup:
    """The scenario's setup, without the parameters that none of its plug-ins takes.

    Each of those is added to ``unknown``, with the names that the plug-ins do take.
    """
    while True:
        try:
            return prepare(scenario)
        except UnknownParameterError as error:
            unknown.setdefault(error.name, set()).update(error.known)
            params = {key: value for key, value in scenario.params.items() if key != error.name}
            scenario = attrs.evolve(scenario, params=params)
