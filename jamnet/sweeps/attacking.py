"""A sweep in which each row is the worst attack found: its options, and what it cannot vary."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs

from channel.errors import InputError

from ..scenarios.references import load, pin
from ..scenarios.scenario import FIELDS, Scenario
from .targets import Values, agent_takes, strategy_takes

Options: TypeAlias = dict[str, Any]  # as ``jamnet.attack`` takes them, without those not given

_JAMMING = ("jammer", "schedule", "schedule_columns")


def options_of(attack: Any) -> Options | None:
    """The options that the argument ``attack`` gives. None for a sweep of ordinary runs."""
    if attack is None or isinstance(attack, bool):
        return {} if attack else None
    if not isinstance(attack, Mapping):
        raise InputError(
            f'attack takes True, or options such as {{"maximize": "lag"}}, not {attack!r:.60}'
        )
    for name in attack.keys() & {"workers", "cluster"}:
        raise InputError(f"give {name} to the sweep itself, not to its attack")
    return dict(attack)


def ready_to_send(options: Options, scenario: Scenario) -> Options:
    """The options without their defaults, and with an objective that needs no file elsewhere."""
    given = {name: value for name, value in options.items() if value is not None}
    given = {name: value for name, value in given.items() if value is not False}
    for name in given.keys() & {"maximize", "minimize"}:
        text = given[name]
        if isinstance(text, str) and ":" in text and text not in scenario.metrics:
            given[name] = pin(text) if ".py:" in text else load(text, "objective")
    return given


def refuse_varied_jamming(name: str, target: str, scenario: Scenario, vary: Values) -> None:
    key = target.removeprefix("params.").removeprefix("param.")
    is_parameter = target not in FIELDS and _is_for_jammer(key, scenario, vary)
    if target in _JAMMING or is_parameter:
        raise InputError(
            f"{name} cannot be varied, because the attack takes the place of the jammer; vary the "
            "attacker's limits, such as the budget's tau_d, the inverse of its duty"
        )


def without_jammers_params(scenario: Scenario, vary: Values) -> Scenario:
    """The scenario without the parameters that only its jammer has, since that never runs."""
    params = scenario.params.items()
    kept = {key: value for key, value in params if not _is_for_jammer(key, scenario, vary)}
    return attrs.evolve(scenario, params=kept)


def _is_for_jammer(key: str, scenario: Scenario, vary: Values) -> bool:
    return strategy_takes(key, scenario, vary) and not agent_takes(key, scenario, vary)
