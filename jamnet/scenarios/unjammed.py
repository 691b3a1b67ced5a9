"""A scenario with its own jamming set aside, for those who bring other jamming in its place."""

import attrs

from channel.supervisor import Plugin

from .plugins import UnknownParameterError, taken_by
from .scenario import Scenario
from .setup import Setup, check_is_scenario, prepare


def prepare_unjammed(scenario: Scenario, *, open_ended: bool = False) -> Setup:
    """The setup without jammer and schedule. Absences stay, as they are no jamming."""
    check_is_scenario(scenario)
    bare = attrs.evolve(scenario, jammer="none", schedule=None, schedule_columns=None)
    try:
        return prepare(bare, open_ended=open_ended)
    except UnknownParameterError:  # it may be the jammer's
        agents = agents_of(prepare(scenario, open_ended=open_ended))
        keys = {key for agent in agents for key in taken_by(agent, bare.params)}
        params = {key: bare.params[key] for key in sorted(keys)}
        return prepare(attrs.evolve(bare, params=params), open_ended=open_ended)


def agents_of(setup: Setup) -> list[Plugin]:
    if setup.assignment is None:
        return []
    parts = setup.assignment.agent, *setup.assignment.parts.values()
    return [part for part in parts if isinstance(part, Plugin)]
