"""``Setup``, a scenario as the engines take it, and ``prepare``, the steps that lead to it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from agents.plant import Plant
from agents.refreshing import refresh
from channel.errors import InputError
from channel.intervals import Intervals
from channel.loss import UNIT
from channel.notices import keeping_notices, notice
from channel.space import Space
from channel.supervisor import Plugin
from channel.ticks import FAR, exact
from channel.topology import Topology
from jammer.budget import Budget
from jammer.schedule import intervals_by_link, playing

from . import link_values, network, node_values, plugins, study
from .assignment import Assignment, plugins_of, protocol_of
from .features import (
    AT_ONCE,
    GOAL,
    LOSS,
    MESSAGE_LOG,
    NOISE,
    OTHER_PROTOCOL,
    OWN_PROTOCOL,
    Feature,
    features_of,
    lacking,
)
from .scenario import Scenario, dims_of, notices_of
from .space import space_of
from .times import check_times

_AS_IN_THE_PAPER = frozenset({GOAL, LOSS, AT_ONCE, MESSAGE_LOG})
_IN_LOCKSTEP = _AS_IN_THE_PAPER | {OTHER_PROTOCOL, OWN_PROTOCOL}


@attrs.frozen
class Setup:
    """A scenario ready to run: nodes and links by index, quantities in ticks, and code loaded."""

    scenario: Scenario
    features: tuple[Feature, ...]
    topology: Topology
    space: Space
    dims: int
    x0: list[int]  # node by node, with ``dims`` values each
    strategies: list[Plugin]
    absences: dict[int, Intervals]  # by link, for those that the scenario's ``absent`` names
    budgets: list[Budget | None]
    loss: int  # β in parts of ``channel.loss.UNIT``
    latency: list[int]
    jitter: list[int]
    protocol: object  # the name of a built-in rule, or the user's object
    assignment: Assignment | None  # None unless some node runs an agent
    plant: Plant | None
    goal: Callable[..., Any] | None
    invariant: Callable[..., Any] | None
    metrics: dict[str, Callable[..., Any]]
    until: int | None
    earliest: int = 0  # the run does not stop before this tick
    notices: tuple[str, ...] = ()  # those of reading and preparing the scenario

    @property
    def has_agents(self) -> bool:
        """Whether some node runs an agent, and not just the protocol."""
        return self.assignment is not None

    @property
    def code(self) -> list[object]:
        """All that is or may hold a user's function."""
        plugins = list(self.strategies)
        if self.assignment:
            parts = [self.assignment.agent, *self.assignment.parts.values()]
            plugins += [part for part in parts if isinstance(part, Plugin)]
        study = [self.protocol, self.plant, self.goal, self.invariant, self.metrics]
        return [*study, *((plugin.function, plugin.params) for plugin in plugins)]

    @property
    def in_lockstep(self) -> bool:
        """Whether both ends of each link are sure to attempt together."""
        return not lacking(self.features, _IN_LOCKSTEP)

    @property
    def is_the_papers(self) -> bool:
        """Whether the nodes move as the paper's protocol does in its ideal model."""
        return not lacking(self.features, _AS_IN_THE_PAPER)


class InitialNetwork(NamedTuple):
    """The network, and where its nodes start."""

    topology: Topology
    space: Space
    dims: int
    x0: list[int]  # in ticks, node by node, with ``dims`` values each


def initial_network(scenario: Scenario) -> InitialNetwork:
    """The first steps of ``prepare``. They run no user's code, so loading a saved run uses them."""
    topology = network.topology_of(scenario)
    space = space_of(scenario, topology)
    x0 = node_values.starting_values(scenario, topology)
    return InitialNetwork(topology, space, dims_of(scenario), x0)


def check_is_scenario(given: object) -> None:
    if not isinstance(given, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {given!r}")


def prepare(scenario: Scenario, *, open_ended: bool = False) -> Setup:
    """Take a scenario through each step once. A step checks its fields against the network.

    ``open_ended`` is for a caller that needs no ``until``: a live test, or an analysis.
    """
    check_is_scenario(scenario)
    with keeping_notices() as given:
        setup = _prepared(scenario, open_ended)
        refresh(setup.code)
    notices = (*notices_of(scenario), *given)
    return attrs.evolve(setup, notices=notices) if notices else setup


def _prepared(scenario: Scenario, open_ended: bool) -> Setup:
    # 1. The study's own code. A linear plant knows how many values a state has.
    goal = study.goal_of(scenario)
    invariant = study.invariant_of(scenario)
    metrics = study.metrics_of(scenario)
    plant = study.plant_of(scenario)
    if not open_ended:
        study.check_until(scenario, plant)
    if scenario.x0 is None and scenario.dims is None and study.axes_of(plant):
        scenario = attrs.evolve(scenario, dims=study.axes_of(plant))

    # 2. The nodes and links, their space, and the starting values.
    topology, space, dims, x0 = initial_network(scenario)
    node_values.mention_order(scenario)

    # 3. The code that runs: strategies, agents and the protocol.
    strategies, assignment = plugins_of(scenario, topology)
    protocol = plugins.protocol(protocol_of(scenario))
    if plant:
        study.check_plant(plant, dims, assignment, len(topology.nodes))
    _mention_ignored_weights(assignment, topology, space)

    # 4. What each link has: scheduled jams, absences, a budget and delays.
    if scenario.schedule:
        strategies.append(playing(link_values.schedule_rows(scenario, topology), topology))
    absent_rows = link_values.kept_rows(scenario.absent or (), topology, "absence")
    absences = intervals_by_link(absent_rows, topology, "absence")
    budgets = link_values.per_link(scenario.budget, None, topology, "budget")
    latency = link_values.delays(scenario.latency, topology, "latency")
    jitter = link_values.delays(scenario.jitter, topology, "jitter")
    check_times(scenario, plant, topology.scale)

    noise = (NOISE,) if plant and plant.noise is not None else ()

    return Setup(
        scenario=scenario,
        features=features_of(scenario) + noise,
        topology=topology,
        space=space,
        dims=dims,
        x0=x0,
        strategies=strategies,
        absences=absences,
        budgets=budgets,
        loss=round(exact(scenario.loss) * UNIT),
        latency=latency,
        jitter=jitter,
        protocol=protocol,
        assignment=assignment,
        plant=plant,
        goal=goal,
        invariant=invariant,
        metrics=metrics,
        until=None if scenario.until is None else min(FAR, topology.scale.ticks(scenario.until)),
    )


def _mention_ignored_weights(
    assignment: Assignment | None, topology: Topology, space: Space
) -> None:
    some_follow_protocol = assignment is None or (
        assignment.agent is None and len(assignment.parts) < len(topology.nodes)
    )
    if some_follow_protocol and (space.directed or any(w != 1 for w in space.weights.values())):
        notice("a protocol ignores the links' weights and directions; agents can use them")
