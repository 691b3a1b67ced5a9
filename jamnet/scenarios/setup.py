"""A scenario as the engines take it: links by index, and every quantity in ticks."""

import attrs

from channel.errors import InputError
from channel.loss import UNIT
from channel.space import Space
from channel.supervisor import Plugin
from channel.ticks import FAR, exact
from channel.topology import Topology
from jammer.budget import Budget
from jammer.schedule import playing

from ..files.text import notice
from . import plugins
from .assignment import Assignment, plugins_of, protocol_of
from .scenario import Scenario
from .values import budgets_of, delays, initial_network, schedule_rows


@attrs.frozen
class Setup:
    scenario: Scenario
    topology: Topology
    space: Space
    dims: int
    x0: list[int]  # node by node, with ``dims`` values each
    strategies: list[Plugin]
    budgets: list[Budget | None]
    loss: int  # β in parts of ``channel.loss.UNIT``
    latency: list[int]
    jitter: list[int]
    protocol: object  # the name of a built-in rule, or the user's object
    assignment: Assignment | None  # None unless some node runs an agent
    until: int | None
    earliest: int = 0  # the run does not stop before this tick

    @property
    def imperfections(self) -> list[str]:
        """What sets this run apart from the paper's ideal model."""
        present = {
            "latency": any(self.latency),
            "jitter": any(self.jitter),
            "clock drift": bool(self.scenario.drift),
        }
        return [name for name, is_there in present.items() if is_there]

    @property
    def has_agents(self) -> bool:
        """Whether some node runs an agent, and not just the protocol."""
        return self.assignment is not None

    @property
    def is_the_papers(self) -> bool:
        """Whether this is the protocol and the model that the theorems speak of."""
        return self.protocol == "resilient" and self.lockstep

    @property
    def lockstep(self) -> bool:
        """Whether both ends of each link are sure to attempt together."""
        plain = isinstance(self.protocol, str) and self.dims == 1 and not self.has_agents
        return plain and not self.imperfections


def prepare(scenario: Scenario) -> Setup:
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {scenario!r}")
    topology, space, dims, x0 = initial_network(scenario)
    strategies, assignment = plugins_of(scenario, topology)
    if scenario.schedule:
        strategies.append(playing(schedule_rows(scenario, topology), topology))
    protocol = protocol_of(scenario)
    follows = assignment is None or (
        assignment.agent is None and len(assignment.parts) < len(topology.nodes)
    )
    if follows and (space.directed or any(w != 1 for w in space.weights.values())):
        notice("a protocol ignores the links' weights and directions; agents can use them")
    return Setup(
        scenario=scenario,
        topology=topology,
        space=space,
        dims=dims,
        x0=x0,
        strategies=strategies,
        budgets=budgets_of(scenario, topology),
        loss=round(exact(scenario.loss) * UNIT),
        latency=delays(scenario.latency, topology, "latency"),
        jitter=delays(scenario.jitter, topology, "jitter"),
        protocol=protocol if plugins.is_builtin_protocol(protocol) else plugins.protocol(protocol),
        assignment=assignment,
        until=None if scenario.until is None else min(FAR, topology.scale.ticks(scenario.until)),
    )
