"""What a run spends its time on, and what would make that less. For the notice of a slow run."""

import inspect
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import attrs

from channel.errors import InputError
from channel.supervisor import Plugin
from channel.ticks import number
from channel.vectors import spread
from jammer.builtin import WATCHING

from ..files.text import counted
from ..scenarios.setup import Setup
from .fast.engine import check_fit

# Rough costs in seconds. They only rank the causes.
_COMPILED, _IN_LOCKSTEP, _BY_MESSAGE, _PLANNED, _AWAITED = 1e-7, 8e-6, 4e-5, 3e-6, 1e-4
_FOLLOWERS = ("crash", "liar")  # built-in agents that do what their node otherwise would


class Cause(NamedTuple):
    cost: float  # per virtual second
    why: str
    remedies: list[str]


def causes_of(setup: Setup, engine: str) -> list[Cause]:
    """What jamnet's own code spends its time on, the most costly first."""
    topology, agents = setup.topology, _agents(setup)
    retries = [
        retry
        for retry, (a, b) in zip(topology.retry, topology.pairs, strict=True)
        if agents[a] is None or agents[b] is None
    ]
    attempts = sum(topology.scale.per_second / retry for retry in retries)
    causes = [_protocol(setup, engine, retries, attempts)] if retries else []
    for agent in {agent.name: agent for agent in agents if agent and agent.builtin}.values():
        ends = sum(d for d, own in zip(topology.degree, agents, strict=True) if own is agent)
        with suppress(InputError):  # the plug-in itself says what is wrong with a value
            found = _agent(setup, agent, ends)
            attempts += sum(cause.cost / _AWAITED for cause in found)
            causes += found
    for strategy in setup.strategies:
        if strategy.builtin:
            with suppress(InputError, ZeroDivisionError):
                causes += _jamming(setup, strategy, attempts)
    return sorted(causes, reverse=True)


def _agents(setup: Setup) -> list[Plugin | None]:
    """What keeps each node busy; None for a protocol."""
    if (assignment := setup.assignment) is None:
        return [None] * len(setup.topology.nodes)

    def busy(part: Any) -> Plugin | None:
        if not isinstance(part, Plugin):
            return None
        if part.builtin and part.name in _FOLLOWERS:
            return None if part is assignment.agent else busy(assignment.agent)
        return part

    return [
        busy(assignment.parts.get(node, assignment.agent))
        for node in range(len(setup.topology.nodes))
    ]


def _protocol(setup: Setup, engine: str, retries: list[int], attempts: float) -> Cause:
    by_message = not setup.lockstep or setup.scenario.messages
    cost = _COMPILED if engine == "fast" else _BY_MESSAGE if by_message else _IN_LOCKSTEP
    why = (
        f"on {counted(len(retries), 'link')}, the protocol makes up to {attempts:,.0f} attempts "
        f"per virtual second (Δ* is down to {setup.topology.scale.seconds(min(retries)):.3g} s, "
        "and shrinks with ε and at nodes with many neighbours)"
    )
    remedies = ["a larger --eps", "fewer links"]
    if setup.dims > 1:
        why += f", each for {setup.dims} axes"
    if setup.scenario.messages:
        remedies.insert(0, "no --messages")
    deaf = [strategy for strategy in setup.strategies if not _watches(strategy)]
    if engine != "fast" and _fits_fast(setup, deaf):
        if len(deaf) == len(setup.strategies):
            remedies.insert(0, "--engine fast, which gives the same result")
        else:
            remedies.append("a jammer that does not listen, which --engine fast can run")
    return Cause(attempts * cost * (1 + setup.dims) / 2, why, remedies)


def _fits_fast(setup: Setup, strategies: list[Plugin]) -> bool:
    try:
        check_fit(attrs.evolve(setup, strategies=strategies))
    except InputError:
        return False
    return True


def _watches(strategy: Plugin) -> bool:
    if strategy.builtin:
        return strategy.name in WATCHING
    return not {"attempt", "spy"}.isdisjoint(_calls(strategy))


def _calls(plugin: Plugin) -> Sequence[str]:
    return getattr(getattr(plugin.function, "__code__", None), "co_names", ())


def _given(plugin: Plugin, key: str, otherwise: float = 0.0) -> float:
    value = plugin.params.get(key, inspect.signature(plugin.function).parameters[key].default)
    return otherwise if value is None else float(number(key, value))


def _agent(setup: Setup, agent: Plugin, ends: int) -> list[Cause]:
    """``ends``: how many links its nodes have, counting each from either end."""
    seconds = setup.topology.scale.seconds
    if agent.name in ("laplacian", "msr") and (period := _given(agent, "period")) > 0:
        why = f"{agent.name} polls {ends / period:,.0f} neighbours per virtual second"
        return [
            Cause(
                ends / period / 2 * _AWAITED,
                why,
                [f"a longer --param {agent.name}.period", "fewer links"],
            )
        ]
    if agent.name == "event-triggered":
        if (step := _given(agent, "threshold", seconds(setup.topology.eps) / 10)) > 0:
            speed = abs(_given(agent, "gain")) * seconds(spread(setup.x0, setup.dims)) / 2
            why = f"{agent.name} sends to all neighbours whenever a state has moved by {step:.3g}"
            return [Cause(ends * speed / step * _AWAITED, why, ["a larger --param threshold"])]
    return []


def _jamming(setup: Setup, strategy: Plugin, attempts: float) -> list[Cause]:
    name, links = strategy.name, len(setup.topology.retry)
    if name in ("reactive", "stall"):
        why = f"{name} listens, and so wakes for each attempt"
        remedies = ["a larger --eps"] + ["--jammer pulses"] * (name == "reactive")
        remedies = [] if setup.has_agents else remedies
        return [Cause(attempts * _AWAITED, why, remedies)]
    if name in ("pwm", "periodic"):
        jams = links * (2 if name == "pwm" else 1) / _given(strategy, "period")
        remedy = f"a longer --param {f'{name}.' * setup.has_agents}period"
    elif name == "random":
        jams = links / (_given(strategy, "on") + _given(strategy, "off"))
        remedy = "a longer --param on and off"
    elif name == "pulses":
        jams = sum(setup.topology.scale.per_second / retry for retry in setup.topology.retry)
        remedy = "a larger --eps"
    elif name == "patrol":
        steps = 1 / _given(strategy, "step", math.inf)
        why = f"{name} places its disc {steps:,.0f} times per virtual second"
        return [Cause(steps * _AWAITED, why, ["a longer --param step"])] if steps else []
    elif name in ("constant", "worst-case"):
        jams = sum(1 / float(budget.tau_f) for budget in setup.budgets if budget)
        why = f"the budget lets {name} begin up to {jams:,.0f} jams per virtual second"
        return [Cause(jams * _AWAITED, why, ["a budget with a longer tau_f"])] if jams else []
    else:
        return []
    why = f"{name} plans about {jams:,.0f} jams per virtual second"
    if jams > 10 * attempts > 0:
        why += f", which is {jams / attempts:,.0f} for each attempt"
    return [Cause(jams * _PLANNED, why, [remedy])]


def own_code(setup: Setup, reached: float) -> list[Cause]:
    """The user's plug-ins. Their cost is not known, so they get the blame for what is left."""
    causes = []
    for strategy in setup.strategies:
        if strategy.builtin:
            continue
        if not reached:
            does, remedy = "may be planning or looping without an await", "an await in each loop"
        elif "attempt" in _calls(strategy):
            does, remedy = "listens, and so wakes for each attempt", "listening to fewer links"
        elif "plan" in _calls(strategy):
            does, remedy = "plans jams, which all take time and memory", "fewer and longer jams"
        else:
            does, remedy = "runs at each of its steps", "longer sleeps, or radio.plan for a pattern"
        causes.append(Cause(math.inf, f"your strategy {strategy.name} {does}", [remedy]))
    for agent in {a.name: a for a in _agents(setup) if a and not a.builtin}.values():
        if not reached:
            does, remedy = "may be looping while no time passes", "a sleep in each loop"
        elif "follow" in _calls(agent):
            does, remedy = "follows another agent or the protocol", "a larger --eps, or fewer links"
        else:
            does, remedy = "runs at each poll, message and sleep", "longer sleeps, or fewer links"
        causes.append(Cause(math.inf, f"your agent {agent.name} {does}", [remedy]))
    if not isinstance(setup.protocol, str):
        why = "your protocol is asked at each attempt, in exact fractions"
        causes.append(Cause(math.inf, why, ["longer waits in it", "a larger --eps"]))
    return causes
