"""Runs a saved run again, with the jamming that was recorded in place of its strategies."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import some
from channel.ticks import NEVER
from jammer.schedule import Row, playing

from ..results.result import PYTHON, Result, history_of
from ..scenarios.assignment import by_index
from ..scenarios.plugins import CUSTOM
from ..scenarios.setup import Setup, prepare
from .originals import DisagreementError
from .plugin_names import agents_params

_FLAGS = {"roles": "--role", "faulty": "--faulty"}
# Fields that a replay resets. The saved jams replace the jammer, and saved metrics are copied over.
_LEFT_OUT: dict[str, Any] = {"jammer": "none", "schedule": None, "at_once": None, "metrics": {}}


def replay_setup(saved: Result, code: Mapping[str, Any]) -> Setup:
    """The setup of a replay. ``code`` has the user's protocol, agents, plant and goal, by field."""
    history = history_of(saved)
    if history.touched:
        raise DisagreementError("a test set a state or crashed a node in it, and that is not saved")
    scenario = attrs.evolve(saved.scenario, **{**code, **_agents(saved, code)})
    params = agents_params(scenario)
    goal = _unnamed_goal if scenario.goal == CUSTOM else scenario.goal
    setup = prepare(attrs.evolve(scenario, params=params, goal=goal, **_LEFT_OUT))
    per_second = history.topology.scale.per_second
    jams = history.jams(lambda ticks: "inf" if ticks >= NEVER else Fraction(ticks, per_second))
    rows = [Row(*jam, "the saved jamming") for jam in jams]
    # The saved jams show a link as dead from the start of its last jam, but the run may have learnt
    # that later. So the replay is made to stop exactly at the saved end.
    return attrs.evolve(
        setup,
        strategies=[playing(rows, setup.topology)] if history.jammers else [],
        earliest=history.end,
        until=history.end,
    )


def _unnamed_goal(time: float, states: Any) -> float:
    """Stands in for the saved run's goal. Any goal keeps a run going to its end."""
    return 0.0


def _agents(saved: Result, code: Mapping[str, Any]) -> dict[str, Any]:
    """The saved roles and faulty nodes, with the user's code filled in. Raises if any is absent."""
    scenario, history = saved.scenario, history_of(saved)
    topology, (usual, names) = history.topology, history.agents or ("", {})
    agents, faulty = by_index(scenario, topology)
    for field in ("agent", "plant", "goal"):
        if field in code and getattr(scenario, field) is None:
            raise InputError(f"the saved run had no --{field}")
    fields: dict[str, Any] = {}
    lacking = [f"--agent FILE.py:{usual}"] * (code.get("agent", scenario.agent) == CUSTOM)
    lacking += ["--plant FILE.py:NAME"] * (code.get("plant", scenario.plant) == CUSTOM)
    for field, flag in _FLAGS.items():
        own = {i: agent for i, agent in agents.items() if (i in faulty) == (field == "faulty")}
        for node, agent in code.get(field, {}).items():
            if (index := topology.node(node)) is None or index not in own:
                had = some([topology.names[i] for i in own]) or "no node"
                raise InputError(f"the saved run had {flag} for {had}, and not for {node!r}")
            own[index] = agent
        fields[field] = {topology.nodes[i]: agent for i, agent in own.items()}
        unnamed = (i for i, agent in own.items() if agent == CUSTOM)
        lacking += [f"{flag} {topology.names[i]}=FILE.py:{names.get(i, 'NAME')}" for i in unnamed]
    if lacking:
        raise InputError(
            "this run used code of your own, and code is never saved or run from a saved run; "
            f"name it with {some(lacking)}"
        )
    return fields


def confirmed(replayed: Result, saved: Result) -> Result:
    """Check the replay against the saved run, and copy over who jammed, where, and why it ended.

    The saved metrics are copied too, and the saved verdict on a goal that was not named again.
    """
    for name in ("fingerprint", "attempts", "failed", "sent"):
        ours, theirs = getattr(replayed, name), getattr(saved, name)
        if theirs not in (ours, None):
            raise DisagreementError(
                f"the saved run has {name} {theirs}, but the replay {ours}; {_likely_cause(saved)}"
            )
    old = history_of(saved)
    links = tuple(
        attrs.evolve(link, clipped_jams=was.clipped_jams, clipped_seconds=was.clipped_seconds)
        for link, was in zip(replayed.links, saved.links, strict=True)
    )
    # A verdict on agents depends on when the run was checked, and on when a link was known to be
    # dead. So for agents, the saved verdict is kept.
    goal, verdict = replayed.scenario.goal, history_of(replayed).verdict
    keeps_verdict = old.agents if goal is None else goal is _unnamed_goal
    judged = saved if keeps_verdict or saved.stop in ("interrupted", "diverged") else replayed
    if judged is saved or (goal is None and replayed.stop == saved.stop):
        verdict = old.verdict
    scenario = attrs.evolve(
        replayed.scenario,
        **{name: getattr(saved.scenario, name) for name in (*_LEFT_OUT, "params")},
        goal=CUSTOM if goal is _unnamed_goal else goal,
    )
    return attrs.evolve(
        replayed,
        scenario=scenario,
        stop=judged.stop,
        t_star=judged.t_star,
        stuck=judged.stuck,
        residual=judged.residual,
        metrics=saved.metrics,
        clipped_jams=saved.clipped_jams,
        clipped_seconds=saved.clipped_seconds,
        links=links,
        history=attrs.evolve(
            history_of(replayed), jammers=old.jammers, verdict=verdict, discs=old.discs
        ),
    )


def _likely_cause(saved: Result) -> str:
    """Why a replay may differ. The user's code may depend on Python: 3.12 changed ``sum``."""
    changed, python = "a file in it, or your own code, has changed", history_of(saved).python
    scenario = saved.scenario
    code = [scenario.agent, scenario.protocol, *scenario.roles.values(), *scenario.faulty.values()]
    code.append(scenario.plant)
    if python == PYTHON or CUSTOM not in code:
        return changed
    rounding = "and functions such as sum round differently between versions"
    if python:
        return (
            f"it ran on Python {python} and this is {PYTHON}, {rounding}, which is the likely "
            f"cause; or else {changed}"
        )
    return f"either it ran on another Python than this {PYTHON}, {rounding}; or {changed}"
