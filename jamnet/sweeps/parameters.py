"""Checks the parameters of built-in strategies and agents, which do so only as they start."""

from typing import Any

import attrs
import numpy as np

from agents.plant import Plant
from channel.errors import InputError, PluginError
from channel.notices import without_notices
from channel.supervisor import Plugin

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..scenarios.assignment import Part
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from ..workers.pickling import pickled
from ..workers.unpickling import unpickled

_NAMING_NODES = ("links", "waypoints")  # parameters that name nodes, which the pair lacks


def try_parameters(setup: Setup, parts: dict[str, list[Part]], tried: set[str]) -> None:
    """Start each built-in part on two nodes, which is quick. ``tried`` has those that were.

    A pair is not the scenario, so a failure is only a suspicion. A start of the scenario itself
    decides, and thus a sweep refuses nothing that a run takes.
    """
    for field, plugins in parts.items():
        for plugin in plugins:
            if isinstance(plugin, str) or not plugin.builtin:
                continue
            if not plugin.params and plugin.name != "patrol":  # patrol fails without positions
                continue
            fields = _pair_for(setup, "jammer" if field == "jammer" else "agent", plugin)
            trial = f"{fields} {setup.plant and setup.plant.inputs}"
            if trial not in tried and not _starts(fields):
                with unpickled(pickled(setup.scenario)) as copy:  # the user's variables stay
                    _start(copy)
            tried.add(trial)


def _pair_for(setup: Setup, field: str, plugin: Plugin) -> dict[str, Any]:
    """The fields of a scenario in which two nodes meet only this plug-in."""
    params = {key: value for key, value in plugin.params.items() if key not in _NAMING_NODES}
    fields = {"graph": [(0, 1)], "dims": setup.dims, "params": params, "jammer": "none"}
    fields[field] = plugin.name
    if setup.space.moving or setup.space.places is not None:
        fields["positions"] = [(0, 0), (1, 0)]
    if setup.plant and field == "agent":
        fields["plant"] = Plant(_at_rest, inputs=setup.plant.inputs)
    return fields


def _at_rest(t: float, x: Any, u: Any) -> Any:
    return np.zeros_like(x)


def _starts(fields: dict[str, Any]) -> bool:
    try:
        _start(Scenario(**fields))
    except (InputError, PluginError):
        return False
    return True


def _start(scenario: Scenario) -> None:
    """Run a scenario's first instant, without what only judges it."""
    with without_notices():
        brief = attrs.evolve(scenario, until=0, goal=None, invariant=None, metrics={})
        execute(prepare(brief), "trio", Monitor())
