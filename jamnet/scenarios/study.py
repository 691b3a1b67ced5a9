"""What a study brings of its own: its plant, goal, invariant and metrics, loaded and checked."""

import inspect
import math
from collections.abc import Callable
from typing import Any

from agents.accuracy import check_linear_step
from agents.plant import LinearFlow, Plant, check_noise_fits
from channel.errors import InputError
from channel.notices import counted

from .assignment import Assignment
from .plugins import CUSTOM
from .references import load
from .scenario import Scenario


def plant_of(scenario: Scenario) -> Plant | None:
    if scenario.plant is None:
        return None
    if not isinstance(plant := _loaded(scenario.plant, "plant", "--plant FILE.py:NAME"), Plant):
        raise InputError(
            f"a plant must be a jamnet.Plant, not {type(plant).__name__}; use "
            "jamnet.Plant.linear(A, B), jamnet.Plant.linear(system) or jamnet.Plant(flow)"
        )
    return plant


def axes_of(plant: Plant | None) -> int | None:
    """How many values each state must have, if the plant says."""
    return len(plant.flow.a) if plant and isinstance(plant.flow, LinearFlow) else None


def check_plant(plant: Plant, dims: int, assignment: Assignment | None, nodes: int) -> None:
    if (axes := axes_of(plant)) not in (None, dims):
        raise InputError(
            f"the plant's A is {axes} × {axes}, but each state has {counted(dims, 'value')}; "
            f"give x0 a row of {axes} for each node"
        )
    parts = assignment.parts if assignment else {}
    has_default = bool(assignment and assignment.agent) or len(parts) == nodes
    if not has_default or any(isinstance(part, str) for part in parts.values()):
        raise InputError(
            "a protocol cannot drive a plant, as it sets the rates itself; give every node an "
            "agent that sets node.input, such as laplacian"
        )
    check_noise_fits(plant, dims)
    check_linear_step(plant)


def goal_of(scenario: Scenario) -> Callable[..., Any] | None:
    if scenario.goal is None:
        return None
    if scenario.until in (None, math.inf):
        raise InputError("a goal needs until (--until), a finite time by which it is to be met")
    return _function(scenario.goal, "goal", "--goal FILE.py:FUNCTION")


def invariant_of(scenario: Scenario) -> Callable[..., Any] | None:
    if scenario.invariant is None:
        return None
    return _function(scenario.invariant, "invariant", "--invariant FILE.py:NAME")


def check_until(scenario: Scenario, plant: Plant | None) -> None:
    """Refuse a run that would never end by itself. A live test has an end of its own."""
    if scenario.until not in (None, math.inf):
        return
    if scenario.invariant is not None:
        raise InputError(
            "an invariant needs until (--until), a finite time up to which it is to hold"
        )
    if plant and plant.noise:
        raise InputError("noise never rests, so it needs until (--until), a finite time to end at")


def metrics_of(scenario: Scenario) -> dict[str, Callable[..., Any]]:
    return {
        name: _function(given, f"metric {name}", f"--metric {name}=FILE.py:FUNCTION")
        for name, given in scenario.metrics.items()
    }


def _function(given: Any, noun: str, flag: str) -> Callable[..., Any]:
    function = _loaded(given, noun, flag)
    if not callable(function) or inspect.iscoroutinefunction(function):
        raise InputError(f"the {noun} must be a function, written with def, not {function!r:.60}")
    checked: Callable[..., Any] = function
    return checked


def _loaded(given: Any, noun: str, flag: str) -> Any:
    if not isinstance(given, str):
        return given
    if given == CUSTOM:
        article = "an" if noun == "invariant" else "a"
        raise InputError(
            f"this run had {article} {noun} of your own, and code is never saved or run from a "
            f"saved run; give it to the scenario again, or name it with {flag}"
        )
    if ":" not in given and "." not in given:
        raise InputError(f"{given!r} does not say where the {noun} is; write {flag}")
    return load(given, noun)
