"""``LawNetwork``: the one description of a setup whose nodes all run a law."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import attrs

from agents import builtin
from agents.laws import checked_gain, checked_terms
from agents.plant import LinearFlow, Plant, step_ticks
from agents.sampled import SampledLaw, checked_period
from agents.values import to_ticks
from channel.durations import sleep_of
from channel.errors import InputError, UnsupportedError
from channel.parameters import signature_of
from channel.supervisor import Plugin
from channel.ticks import FAR, Number, number

from ..scenarios.assignment import Part
from ..scenarios.setup import Setup
from .law import BuiltinLaw, Law, OwnLaw
from .slots import Slots, slots_of

_ROLES = ("leader", "crash", "liar")


@attrs.frozen
class Roles:
    """The nodes that do not just run the law, by their index."""

    leaders: tuple[int, ...]  # they answer polls, but make none, and their input stays 0
    crashing: tuple[int, ...]  # from ``crash`` on they are silent, and their input is 0
    crash: int  # a tick; FAR or later if no node crashes
    lies: Mapping[int, list[int]]  # the state that each liar tells, in ticks


@attrs.frozen(eq=False)
class LawNetwork:
    """Nodes that poll at tick 0 and then once per ``period``, and hold their inputs in between.

    It says nothing of the links. Whoever uses it lists the features that it supports.
    """

    name: str  # the agent's
    law: Law
    period: int  # in ticks
    inputs: int  # how many inputs a node has
    roles: Roles
    slots: Slots
    plant: Plant | None  # without one, a node's inputs are its rates
    step: int  # the plant's step in ticks; 0 without a plant

    @property
    def linear(self) -> LinearFlow | None:
        """The plant's matrices, if it is linear."""
        flow = self.plant.flow if self.plant else None
        return flow if isinstance(flow, LinearFlow) else None

    @property
    def flow(self) -> Any:
        """The plant's function; None without a plant, or with a linear one."""
        return self.plant.flow if self.plant and not self.linear else None


def law_network(setup: Setup) -> LawNetwork:
    """Raises ``UnsupportedError`` for other agents, and ``InputError`` for a bad parameter."""
    assignment = setup.assignment
    if assignment is None:
        raise UnsupportedError("its nodes follow a protocol, which is no law")
    agent = assignment.agent
    if agent is None:
        raise UnsupportedError("it takes no agents beside a protocol")
    plant = setup.plant
    scale = setup.topology.scale
    inputs = plant.inputs if plant else setup.dims
    with _naming(agent):
        law, period = _law_and_period(agent, setup.dims, inputs)
        period_in_ticks = sleep_of(period, scale)
    return LawNetwork(
        name=agent.name,
        law=law,
        period=period_in_ticks,
        inputs=inputs,
        roles=_roles(setup, assignment.parts),
        slots=slots_of(setup.topology, setup.space),
        plant=plant,
        step=step_ticks(plant, scale) if plant else 0,
    )


def _law_and_period(agent: Plugin, axes: int, inputs: int) -> tuple[Law, Number]:
    function = agent.function
    if isinstance(function, SampledLaw):
        period, arguments, named = function.bind(agent.params)
        return OwnLaw(function.law, arguments, named, function.memory), period
    if not (agent.builtin and function in (builtin.laplacian, builtin.msr)):
        raise UnsupportedError(
            f"it takes no agents but laplacian, msr and sampled laws, and {agent.name} is none"
        )
    given = _parameters(agent)
    hold, f = checked_terms(given["hold"], given.get("f", 0))
    period = checked_period(given["period"])
    gain = checked_gain(given["gain"], axes, inputs)
    return BuiltinLaw(gain, hold, trims=function is builtin.msr, f=f), period


def _roles(setup: Setup, parts: Mapping[int, Part]) -> Roles:
    scale = setup.topology.scale
    leaders = []
    crashing = []
    crash = FAR
    lies = {}
    for node, part in parts.items():
        if isinstance(part, str) or not (part.builtin and part.name in _ROLES):
            name = part if isinstance(part, str) else part.name
            raise UnsupportedError(f"its only roles are leader, crash and liar, not {name}")
        with _naming(part):
            if part.name == "leader":
                leaders.append(node)
            elif part.name == "crash":
                at = float(number("at", _parameters(part)["at"], least=0, infinite=True))
                crashing.append(node)
                crash = scale.ticks(at) or int(at > 0)
            else:
                lie = builtin.lie_of(part.params["value"], setup.dims)
                lies[node] = to_ticks("what node.tell gives", lie, setup.dims, scale)
    return Roles(tuple(leaders), tuple(crashing), crash, lies)


def _parameters(plugin: Plugin) -> dict[str, Any]:
    """A built-in agent's parameters, with their defaults."""
    bound = signature_of(plugin.function).bind(None, **plugin.params)
    bound.apply_defaults()
    return bound.arguments


@contextmanager
def _naming(agent: Plugin) -> Iterator[None]:
    """Say whose parameter is bad."""
    try:
        yield
    except UnsupportedError:
        raise
    except InputError as error:
        raise InputError(f"agent {agent.name}: {error}") from None
