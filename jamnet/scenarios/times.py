"""Checks that the run's tick, which follows ε, is fine enough for the scenario's times."""

from collections.abc import Mapping

from agents.plant import Plant
from channel.rounding import checked_ticks, mention_coarse_tick
from channel.ticks import Scale

from .assignment import has_agents
from .scenario import Scenario, jammers_of


def check_times(scenario: Scenario, plant: Plant | None, scale: Scale) -> None:
    times = [("until", scenario.until), ("a plant's step", plant and plant.step)]
    for name, given in (("a latency", scenario.latency), ("a jitter", scenario.jitter)):
        each = given.values() if isinstance(given, Mapping) else [given]
        times += [(name, seconds) for seconds in set(each)]
    for name, seconds in times:
        if seconds:
            checked_ticks(name, seconds, scale)
    has_strategies = any(jammer != "none" for jammer in jammers_of(scenario))
    if has_agents(scenario) or has_strategies or scenario.schedule or scenario.absent:
        mention_coarse_tick(scale)
