"""Builds a network's links, and each node's task on them."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from agents.bodies import Body, PlantCoordinate, start_bodies
from agents.both_ends import BothEnds, PairedEnd
from agents.context import NodeContext
from agents.custom import CustomRule
from agents.exchange import TRUE_RATE, Exchanges, Neighbour
from agents.lockstep import LockstepNode
from agents.logbook import INPUT, Logbook
from agents.node import Node
from agents.plant import step_ticks
from agents.polling import AgentExchanges, PollScheduler
from agents.rules import RULES, End, Rule
from agents.state import Coordinate, DrivenCoordinate, Journal
from channel.condition import Conditions
from channel.link import Link
from channel.lockstep import LockstepLink
from channel.messages import Message, MessageCounter, MessageLink
from channel.streams import Keys, bits
from channel.supervisor import Plugin, PluginInstance, StepLimit
from channel.ticks import NEVER, exact
from channel.timeline import JAMMING, Timeline
from channel.turns import Turns
from jammer.task import Jammer, least_progress

from ...scenarios.plugins import name_of
from ...scenarios.setup import Setup
from .links import link_streams, lockstep_links, message_links
from .short_cuts import short_cuts

RECENT_MESSAGES = 20  # how many a live network keeps for a failing test, without a message log


class Wiring:
    """A network's links, its nodes' coordinates, and a task for each node.

    With ``live``, a test may step in, so nodes exchange single messages and log each corner.
    """

    def __init__(
        self, setup: Setup, timeline: Timeline, jammer: Jammer, conditions: Conditions, live: bool
    ) -> None:
        self._setup = setup
        self._topology = setup.topology
        self._timeline = timeline
        self._jammer = jammer
        self._conditions = conditions
        self._until = NEVER if live or setup.until is None else setup.until  # a test may go on
        self.journal = journal = Journal(len(setup.topology.nodes), setup.x0)
        self.short_cuts = short_cuts(setup, live)
        self.traced = not self.short_cuts.by_controls
        self.lockstep = self.short_cuts.lockstep
        self.log: list[Message] | None = [] if setup.scenario.messages or live else None
        self._counter = MessageCounter()
        kind = PlantCoordinate if setup.plant else DrivenCoordinate if self.traced else Coordinate
        self.coordinates = [kind(i // setup.dims, x, journal) for i, x in enumerate(setup.x0)]
        scale = setup.topology.scale
        record = setup.scenario.record
        interval = 1 if record is True else max(1, scale.ticks(record)) if record else None
        self.logbook = Logbook(len(setup.topology.nodes), interval, scale.per_second)
        self.plant_step = step_ticks(setup.plant, scale) if setup.plant else 1
        self._bodies = self._start_plant()
        self.contexts: dict[int, NodeContext] = {}  # by node, if it runs an agent
        self.rule = self._rule()
        self.both_ends: BothEnds | None = None
        self.in_lockstep: list[LockstepNode] = []
        self.tasks: list[Callable[[], Awaitable[None]]] = []  # one per node
        self.exchanges: list[Exchanges] = []
        self.links: Sequence[Link] = self._in_lockstep() if self.lockstep else self._by_message()

    def sent(self) -> int:
        """How many messages the nodes have tried to send."""
        if not self.lockstep:
            return self._counter.sent
        both_ways = 2 * sum([link.tally.attempts for link in self.links])
        return both_ways - (self.both_ends.unsent if self.both_ends else 0)

    def forget_old_messages(self) -> None:
        if self.log and not self._setup.scenario.messages:
            del self.log[:-RECENT_MESSAGES]

    def _start_plant(self) -> Sequence[Body]:
        plant = self._setup.plant
        if plant is None:
            return ()
        self.logbook.shapes[INPUT] = () if plant.inputs == 1 else (plant.inputs,)
        self._timeline.at(self.plant_step, JAMMING, self._step_plant)
        axes = [axis for axis in self.coordinates if isinstance(axis, PlantCoordinate)]
        seed = self._setup.scenario.seed
        fail = self._jammer.supervisor.fail
        return start_bodies(plant, axes, self._topology, seed, self._until, fail)

    def _step_plant(self) -> bool:
        """Step the plant. Returns True after a fault, which has woken the jammer's task."""
        timeline = self._timeline
        supervisor = self._jammer.supervisor
        if supervisor.on:
            for body in self._bodies:
                body.take_step(timeline.now)
            timeline.at(timeline.now + self.plant_step, JAMMING, self._step_plant)
        return not supervisor.on

    def _rule(self) -> Rule:
        protocol = self._setup.protocol
        if isinstance(protocol, str):
            return RULES[protocol]
        name = name_of(self._setup.scenario.protocol)
        return CustomRule(name, protocol, self._topology.scale, lambda: self._timeline.now)

    def _clock_rates(self, keys: Keys) -> list[int]:
        most = int(exact(self._setup.scenario.drift) * TRUE_RATE)
        return [TRUE_RATE - most + bits(key, 0) % (2 * most + 1) for key in keys.tolist()]

    def _sides(self, node: int) -> list[tuple[int, int]]:
        """A node's links, each with its side of it."""
        return [(k, self._topology.pairs[k].index(node)) for k in self._topology.links_at[node]]

    def _in_lockstep(self) -> list[LockstepLink]:
        streams = link_streams(self._setup, "protocol")
        links = lockstep_links(self._setup, self._conditions)
        ends = [self._ends(link, stream) for link, stream in enumerate(streams)]
        rule = self.rule
        if isinstance(rule, CustomRule):
            rule = self.both_ends = BothEnds(rule, self._timeline, self._jammer.supervisor.fail)
        for node, coordinate in enumerate(self.coordinates):
            own = [(k, side, ends[k][side], links[k].ports[side]) for k, side in self._sides(node)]
            self.in_lockstep.append(LockstepNode(coordinate, rule, own, self._timeline))
        self.tasks += [node.run for node in self.in_lockstep]
        return links

    def _ends(self, link: int, stream: int) -> tuple[End, End]:
        terms = self._topology.eps, self._topology.degrees[link], stream
        if not isinstance(self.rule, CustomRule):
            return End(*terms), End(*terms)
        a, b = (PairedEnd(*terms, node) for node in self._topology.pairs[link])
        a.peer = b
        b.peer = a
        return a, b

    def _by_message(self) -> list[MessageLink]:
        setup = self._setup
        topology = self._topology
        timeline = self._timeline
        seed = setup.scenario.seed
        dims = setup.dims
        streams = link_streams(self._setup, "protocol")
        links = message_links(
            setup, timeline, self._jammer, self._conditions, self.log, self._counter
        )
        rates = [self._clock_rates(topology.link_streams(seed, "drift", side)) for side in (0, 1)]
        own_rates = self._clock_rates(topology.node_streams(seed, "drift"))
        own_streams = topology.node_streams(seed, "agent").tolist()
        supervisor = self._jammer.supervisor
        scheduler = PollScheduler(timeline, lambda: not supervisor.on, self.short_cuts.swap)
        for node, name in enumerate(topology.names):
            neighbours = []
            for k, side in self._sides(node):
                ends = [End(topology.eps, topology.degrees[k], streams[k]) for _ in range(dims)]
                other = topology.pairs[k][1 - side]
                port = links[k].ports[side]
                neighbours.append(Neighbour(other, k, side, ends, port, rates[side][k]))
            axes = self.coordinates[node * dims : (node + 1) * dims]
            part = (
                setup.assignment.parts.get(node, setup.assignment.agent)
                if setup.assignment
                else None
            )
            if isinstance(part, Plugin):
                traced = [axis for axis in axes if isinstance(axis, DrivenCoordinate)]
                polling = AgentExchanges(traced, self.rule, neighbours, timeline, scheduler, name)
                context = self.contexts[node] = NodeContext(
                    polling,
                    topology,
                    setup.space,
                    self._conditions,
                    supervisor,
                    own_streams[node],
                    own_rates[node],
                    self.logbook,
                    setup.plant.inputs if setup.plant else dims,
                    self._until,
                )
                self.exchanges.append(polling)
                self.tasks.append(partial(self._run_agent, node, context, part))
            else:
                exchanges = Exchanges(
                    axes, RULES[part] if part else self.rule, neighbours, timeline
                )
                exchanges.follow()
                self.exchanges.append(exchanges)
                self.tasks.append(exchanges.run)
        return links

    async def _run_agent(self, node: int, context: NodeContext, agent: Plugin) -> None:
        topology = self._topology
        assignment = self._setup.assignment
        assert assignment
        # A limit on steps, low enough that an endless loop on every node is found within seconds.
        steps = max(2000, 200_000 // len(topology.nodes)) + 200 * topology.degree[node]
        pace = StepLimit(steps, least_progress(topology))
        place = f" on node {topology.names[node]}"
        instance = partial(
            PluginInstance,
            "agent",
            pace=pace,
            place=place,
            rank=node,
            copies=len(topology.nodes),
            turns=Turns(self._timeline),
        )
        context.first = first = instance(agent)
        below = (
            instance(assignment.agent) if assignment.agent and node in assignment.parts else None
        )
        await context.supervisor.run(first, 0, Node(context, first, below))
