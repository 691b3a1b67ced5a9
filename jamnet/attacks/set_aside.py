"""The notice that an attack leaves out what the scenario's own attacker does."""

import attrs

from channel.notices import notice
from jammer.builtin import STRATEGIES

from ..scenarios.assignment import has_agents
from ..scenarios.scenario import Scenario, jammers_of


def mention_set_aside(scenario: Scenario) -> None:
    is_default = type(scenario.jammer) is type(attrs.fields(Scenario).jammer.default)
    has_own_jammer = not is_default and scenario.jammer != "none"
    has_jammers_params = bool(scenario.params) and not has_agents(scenario)
    if not (has_own_jammer or has_jammers_params or scenario.schedule):
        return
    text = "the attack takes the place of the scenario's own jammer and schedule"
    built_in = ("none", *STRATEGIES)
    if any(jammer not in built_in for jammer in jammers_of(scenario)):
        text += "; if that jammer tampers with messages, the search is without its false data"
    notice(text)
