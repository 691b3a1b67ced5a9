"""One network in Trio: a task per node, a channel per link, and the jammer's task."""

from collections.abc import Sequence

import trio

from agents.lockstep import catch_up
from agents.polling import AgentExchanges
from agents.state import DrivenCoordinate
from channel.errors import PluginError
from channel.timeline import Timeline
from jammer.listening import AttemptListener
from jammer.task import Jammer

from ...results.engine_output import EngineOutput, Stop
from ...scenarios.setup import Setup
from .journal_reader import JournalReader
from .wiring import Wiring


class Network:
    def __init__(self, setup: Setup, live: bool = False) -> None:
        self.setup, self.topology, self.dims = setup, setup.topology, setup.dims
        self.timeline = timeline = Timeline()
        self.jammer = Jammer(
            setup.strategies,
            self.topology,
            setup.budgets,
            setup.scenario.seed,
            timeline,
            setup.space,
        )
        self.wiring = wiring = Wiring(setup, timeline, self.jammer, live)
        self.journal = wiring.journal
        shortest = 1 if wiring.both_ends else min(self.topology.retry)
        self.listener = AttemptListener(wiring.links, timeline, shortest)
        if setup.has_agents:
            self.jammer.context.is_spent = lambda link: wiring.links[link].used == timeline.now
        self.recording = JournalReader(setup, wiring)
        self.faulty = setup.assignment.faulty if setup.assignment else frozenset()
        self.jammed = bool(setup.strategies)
        self._touched = False  # whether a test has set a state or crashed a node
        self._scopes = [trio.CancelScope() for _ in wiring.tasks]

    async def run(self) -> None:
        """Returns only after a plug-in's fault, which is then in ``jammer.fault``."""

        async def run_node(node: int) -> None:
            try:
                with self._scopes[node]:
                    await self.wiring.tasks[node]()
            except PluginError as fault:
                self.jammer.supervisor.fail(fault, node)

        async with trio.open_nursery() as nursery:
            for node, name in enumerate(self.topology.names):
                nursery.start_soon(run_node, node, name=f"node {name}")
            await self.jammer.run(self)
            nursery.cancel_scope.cancel()

    def states(self) -> list[int]:
        """Node by node, with ``dims`` values each."""
        now = self.timeline.now
        return [coordinate.state(now) for coordinate in self.wiring.coordinates]

    def reveal(self) -> None:
        """A strategy is about to read the nodes, so from now on they keep up with it."""
        if self.timeline.leading:
            catch_up(self.wiring.in_lockstep, self.timeline)
        self.listener.lead_no_more()

    def set_state(self, node: int, state: Sequence[int]) -> None:
        self._touched = True
        for axis, value in zip(self._axes(node), state, strict=True):
            axis.jump(self.timeline.now, value)

    def crash(self, node: int) -> None:
        """The node stops and is silent for good, and counts as faulty."""
        self._touched, self.faulty = True, self.faulty | {node}
        self.wiring.exchanges[node].crash()
        for axis in self._axes(node):
            axis.drive(self.timeline.now, 0.0)
        self.journal.moved[node] = None
        if isinstance(self.wiring.exchanges[node], AgentExchanges):
            self._scopes[node].cancel()

    def _axes(self, node: int) -> list[DrivenCoordinate]:
        return [
            axis for axis in self.wiring.exchanges[node].axes if isinstance(axis, DrivenCoordinate)
        ]

    def output(self, stop: Stop, cause: str = "", agreed: int | None = None) -> EngineOutput:
        now, states, wiring = self.timeline.now, self.states(), self.wiring
        self.recording.flush(now)
        links = wiring.links
        return EngineOutput(
            engine="trio",
            stop=stop,
            end=now,
            states=states,
            attempts=[link.tally.attempts for link in links],
            failed=[link.tally.failed for link in links],
            blackouts=[link.tally.longest_blackout(now) for link in links],
            tracks=self.jammer.tracks,
            recorder=self.recording.recorder(self._touched),
            jammed=self.jammed,
            sent=sum(link.sent for link in links)
            - (wiring.both_ends.unsent if wiring.both_ends else 0),
            moving=bool(self.journal.active),
            cause=cause,
            overshoot=self.recording.overshoot(states, self.faulty),
            messages=None if wiring.log is None else list(wiring.log),
            discs=self.jammer.context.discs,
            faulty=self.faulty,
            touched=self._touched,
            agreed=agreed,
            traffic=meter.series(now) if (meter := self.recording.meter) else None,
        )
