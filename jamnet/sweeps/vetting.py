"""Raises once, before a sweep starts, what would otherwise spoil every row of a point."""

from collections.abc import Sequence
from typing import Any

import attrs

from channel.errors import InputError, suggest
from channel.space import Space

from ..emulator.watch import Watch
from ..engines.running import execute
from ..fast.engine import check_fit
from ..scenarios.convert import BUDGET_KEYS
from ..scenarios.plugins import UnknownParameterError
from ..scenarios.scenario import FIELDS, Scenario
from ..scenarios.setup import Setup, prepare
from .grid import Point


@attrs.frozen
class Vetted(Point):
    code: dict[str, list[Any]]  # the user's, as it was loaded, by the field that names it
    space: Space


def vetted(points: Sequence[Point], engine: str) -> list[Vetted]:
    """The points, each without the parameters that only other points' strategies have."""
    fitted: list[Vetted] = []
    unknown: dict[str, set[str]] = {}
    tried: set[str] = set()
    for point in points:
        setup = _prepared(point.scenario, unknown)
        _try_parameters(setup, tried)
        if engine == "fast":
            check_fit(setup)
        fitted.append(Vetted(point.labels, setup.scenario, _code(setup), setup.space))
    for name, known in unknown.items():
        if any(name in point.scenario.params for point in fitted):
            continue
        if name not in points[0].labels:
            raise UnknownParameterError(name, known)
        raise InputError(f"cannot vary {name!r}; {suggest(name, [*FIELDS, *BUDGET_KEYS, *known])}")
    return fitted


def _code(setup: Setup) -> dict[str, list[Any]]:
    code: dict[str, list[Any]] = {
        "jammer": [strategy.function for strategy in setup.strategies if not strategy.builtin],
        "protocol": [] if isinstance(setup.protocol, str) else [setup.protocol],
    }
    return {name: plugins for name, plugins in code.items() if plugins}


def _prepared(scenario: Scenario, unknown: dict[str, set[str]]) -> Setup:
    """Moves each parameter that no strategy has to ``unknown``, with those that they do have."""
    while True:
        try:
            return prepare(scenario)
        except UnknownParameterError as error:
            unknown.setdefault(error.name, set()).update(error.known)
            params = {key: value for key, value in scenario.params.items() if key != error.name}
            scenario = attrs.evolve(scenario, params=params)


def _try_parameters(setup: Setup, tried: set[str]) -> None:
    """A built-in strategy checks its parameters when it starts, so start it on a single link."""
    for strategy in setup.strategies:
        params = {key: value for key, value in strategy.params.items() if key != "links"}
        if strategy.builtin and params and (trial := f"{strategy.name}{params}") not in tried:
            tried.add(trial)
            pair = Scenario(graph=[(0, 1)], jammer=strategy.name, params=params, until=0)
            execute(prepare(pair), "trio", Watch())
