"""Checks that the fast engine can run a scenario's agents, and describes them in a ``Plan``."""

from typing import Any

import attrs

from agents import builtin
from agents.compiled import is_compiled
from agents.laws import checked_gain, checked_terms
from agents.plant import LinearFlow
from agents.sampled import SampledLaw, checked_period
from agents.values import to_ticks
from channel.durations import sleep_of
from channel.errors import InputError, UnsupportedError
from channel.parameters import signature_of
from channel.supervisor import Plugin
from channel.ticks import FAR, number

from ....scenarios.features import (
    AGENTS,
    AT_ONCE,
    GOAL,
    LOSS,
    MESSAGE_LOG,
    MOVING,
    OTHER_PROTOCOL,
    OWN_PROTOCOL,
    PLANT,
    VECTORS,
    lacking,
)
from ....scenarios.setup import Setup
from ..limits import FARTHEST, LAST_TICK, too_long

# The protocol is never followed here. ``check_fit`` has words of its own for the last two.
_SUPPORTED = frozenset(
    {AGENTS, GOAL, VECTORS, PLANT, LOSS, AT_ONCE, OTHER_PROTOCOL, OWN_PROTOCOL, MOVING, MESSAGE_LOG}
)
_MOST_ROUNDS = 10_000  # within one step of a plant


@attrs.define
class Plan:
    """What the compiled rounds need to know of the agents. Times and states are in ticks."""

    agent: Plugin  # what every node without a role runs
    inputs: int  # how many inputs a node has
    step: int  # the plant's step; 0 without a plant
    period: int = 0  # the time from one round to the next
    law: SampledLaw | None = None  # the user's law; None for laplacian and msr
    arguments: tuple[Any, ...] = ()  # the law's parameters; (hold, f, gain) if it is built in
    flow: Any = None  # the plant's compiled flow; None without a plant, or with a linear one
    leaders: list[int] = attrs.Factory(list)  # the nodes with the role leader
    crashing: list[int] = attrs.Factory(list)  # the nodes with the role crash
    crash: int = FAR  # the tick at which the ``crashing`` nodes crash
    lies: dict[int, list[int]] = attrs.Factory(dict)  # the state that each liar tells, by node


def plan_for(setup: Setup) -> Plan:
    """A setup's plan. Raises ``UnsupportedError``, or ``InputError`` for a bad parameter."""
    assignment, scale, plant = setup.assignment, setup.topology.scale, setup.plant
    if assignment is None or (agent := assignment.agent) is None:
        raise UnsupportedError("it runs no agents beside a protocol")
    step = max(1, scale.ticks(plant.step)) if plant else 0
    plan = Plan(agent, plant.inputs if plant else setup.dims, step)
    part: Plugin | str = agent
    try:
        _add_law(plan, setup)
        for node, part in assignment.parts.items():
            _add_role(plan, setup, node, part)
    except UnsupportedError:
        raise
    except InputError as error:
        raise InputError(f"agent {getattr(part, 'name', part)}: {error}") from None
    for feature in lacking(setup.features, _SUPPORTED):
        raise UnsupportedError(f"its agents poll in rounds, without {feature}")
    if len(plan.leaders) + len(plan.crashing) == len(setup.topology.nodes):
        raise UnsupportedError("it needs a node that keeps polling")
    if plant and not isinstance(plant.flow, LinearFlow):
        _check_compiled(plant.flow, "the plant's flow")
        plan.flow = plant.flow
    _check_sizes(plan, setup)
    return plan


def _add_law(plan: Plan, setup: Setup) -> None:
    agent = plan.agent
    if isinstance(law := agent.function, SampledLaw):
        _check_compiled(law.law, f"the law {agent.name}")
        plan.law = law
        period, plan.arguments, _ = law.bind(agent.params)
    elif agent.builtin and agent.function in (builtin.laplacian, builtin.msr):
        given = _parameters(agent)
        terms = checked_terms(given["hold"], given.get("f", 0))
        period = checked_period(given["period"])
        plan.arguments = *terms, checked_gain(given["gain"], setup.dims, plan.inputs)
    else:
        raise UnsupportedError(
            f"it runs no agents but laplacian, msr and sampled laws, and {agent.name} is none"
        )
    plan.period = sleep_of(period, setup.topology.scale)


def _add_role(plan: Plan, setup: Setup, node: int, part: Plugin | str) -> None:
    scale = setup.topology.scale
    if isinstance(part, str) or not (part.builtin and part.name in ("leader", "crash", "liar")):
        name = part if isinstance(part, str) else part.name
        raise UnsupportedError(f"its only roles are leader, crash and liar, not {name}")
    if part.name == "leader":
        plan.leaders.append(node)
    elif part.name == "crash":
        at = float(number("at", _parameters(part)["at"], least=0, infinite=True))
        plan.crashing.append(node)
        plan.crash = scale.ticks(at) or int(at > 0)
    else:
        lie = builtin.lie_of(part.params["value"], setup.dims)
        plan.lies[node] = to_ticks("what node.tell gives", lie, setup.dims, scale)


def _parameters(plugin: Plugin) -> dict[str, Any]:
    bound = signature_of(plugin.function).bind(None, **plugin.params)
    bound.apply_defaults()
    return bound.arguments


def _check_compiled(function: Any, what: str) -> None:
    if not is_compiled(function):
        raise UnsupportedError(f"{what} is plain Python; put it under @numba.njit")
    for option in ("fastmath", "parallel", "forceobj"):
        if function.targetoptions.get(option):
            raise UnsupportedError(f"{what} is compiled with {option}, so its results may vary")


def _check_sizes(plan: Plan, setup: Setup) -> None:
    seconds = setup.topology.scale.seconds
    until = setup.until if setup.until and setup.until < FAR else 0
    if max(until, 2 * plan.period, 2 * plan.step, setup.topology.scale.per_second) > LAST_TICK:
        raise too_long(setup)
    if max(map(abs, setup.x0)) > FARTHEST or setup.topology.eps > FARTHEST:
        raise UnsupportedError(f"at this eps its 64-bit states reach only {seconds(FARTHEST):.4g}")
    if plan.step > _MOST_ROUNDS * plan.period:
        raise UnsupportedError(f"it holds at most {_MOST_ROUNDS:,} rounds per step of a plant")
