"""Sets up a saved run again, with the jamming that was recorded in place of its strategies.

Tampering is code, which no recording can stand for. So a run that tampered keeps its strategies.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import counted, some
from channel.supervisor import Plugin
from channel.ticks import NEVER
from jammer.schedule import Row, playing

from ..results.result import History, Result, history_of
from ..scenarios.assignment import by_index
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import jammers_of
from ..scenarios.setup import Setup, prepare
from .originals import DisagreementError
from .plugin_names import agents_params, has_tampered

_FLAGS = {"roles": "--role", "faulty": "--faulty"}
_RECORDED: dict[str, Any] = {"jammer": "none", "schedule": None, "at_once": None}


def unnamed_goal(time: float, states: Any) -> float:
    """Stands in for the saved run's goal. Any goal keeps a run going to its end."""
    return 0.0


def unnamed_invariant(now: Any) -> bool:
    """Likewise for its invariant."""
    return True


def replay_setup(saved: Result, code: Mapping[str, Any]) -> Setup:
    """The setup of a replay. ``code`` has what the user named again, by the scenario's field."""
    history = history_of(saved)
    if history.touched:
        raise DisagreementError(
            "a test set a state or crashed a node in it, or restarted one, and that is not saved"
        )
    scenario = attrs.evolve(saved.scenario, **_with_code(saved, code), metrics={})
    if scenario.goal == CUSTOM:
        scenario = attrs.evolve(scenario, goal=unnamed_goal)
    if scenario.invariant == CUSTOM:
        scenario = attrs.evolve(scenario, invariant=unnamed_invariant)
    if has_tampered(saved):
        setup = prepare(scenario, open_ended=True)
    else:
        scenario = attrs.evolve(scenario, params=agents_params(scenario), **_RECORDED)
        setup = prepare(scenario, open_ended=True)
        setup = attrs.evolve(setup, strategies=_recording(history, setup))
    # The saved jams show a link as dead from the start of its last jam, but the run may have learnt
    # that later. So the replay is made to stop exactly at the saved end.
    return attrs.evolve(setup, earliest=history.end, until=history.end)


def _recording(history: History, setup: Setup) -> list[Plugin]:
    per_second = history.topology.scale.per_second
    jams = history.jams(lambda ticks: "inf" if ticks >= NEVER else Fraction(ticks, per_second))
    rows = [Row(*jam[:4], "the saved jamming", jam.one_way) for jam in jams]
    return [playing(rows, setup.topology)] if history.jammers else []


def _with_code(saved: Result, code: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario's fields that hold the user's code. Raises if a needed one is not named."""
    scenario = saved.scenario
    for field in ("agent", "plant", "goal", "invariant"):
        if field in code and getattr(scenario, field) is None:
            raise InputError(f"the saved run had no --{field}")
    usual, _ = history_of(saved).agents or ("", {})
    lacking = []
    if code.get("agent", scenario.agent) == CUSTOM:
        lacking.append(f"--agent FILE.py:{usual}")
    if code.get("plant", scenario.plant) == CUSTOM:
        lacking.append("--plant FILE.py:NAME")
    fields = dict(code)
    for field in _FLAGS:
        fields[field] = _agents(saved, field, code.get(field, {}), lacking)
    fields["jammer"] = _strategies(saved, code.get("jammer", []), lacking)
    if lacking:
        raise InputError(
            "this run used code of your own, and code is never saved or run from a saved run; "
            f"name it with {some(lacking)}"
        )
    return fields


def _agents(
    saved: Result, field: str, named: Mapping[Any, Any], lacking: list[str]
) -> dict[Any, Any]:
    """The saved roles or faulty nodes, with the user's code. ``lacking`` gets the rest's flags."""
    history = history_of(saved)
    topology = history.topology
    flag = _FLAGS[field]
    agents, faulty = by_index(saved.scenario, topology)
    own = {i: agent for i, agent in agents.items() if (i in faulty) == (field == "faulty")}
    for node, agent in named.items():
        index = topology.node(node)
        if index is None or index not in own:
            had = some([topology.names[i] for i in own]) or "no node"
            raise InputError(f"the saved run had {flag} for {had}, and not for {node!r}")
        own[index] = agent
    _, names = history.agents or ("", {})
    unnamed = (i for i, agent in own.items() if agent == CUSTOM)
    lacking += [f"{flag} {topology.names[i]}=FILE.py:{names.get(i, 'NAME')}" for i in unnamed]
    return {topology.nodes[i]: agent for i, agent in own.items()}


def _strategies(saved: Result, named: list[str], lacking: list[str]) -> Any:
    """The saved jammer, with the user's strategies in their places if it tampered. As above."""
    if not has_tampered(saved):
        if named:
            raise InputError("the saved run's jamming is recorded, so its replay takes no --jammer")
        return saved.scenario.jammer
    jammers = [jammer for jammer in jammers_of(saved.scenario) if jammer != "none"]
    places = [place for place, jammer in enumerate(jammers) if jammer == CUSTOM]
    if len(named) == len(jammers):  # the built-in ones are named too
        return named
    if len(named) > len(places):
        own = counted(len(places), "jammer")
        raise InputError(f"the saved run had {own} of your own, but {len(named)} are named")
    for place, jammer in zip(places, named, strict=False):
        jammers[place] = jammer
    names = history_of(saved).jammers
    lacking += [f"--jammer FILE.py:{names[place]}" for place in places[len(named) :]]
    return jammers
