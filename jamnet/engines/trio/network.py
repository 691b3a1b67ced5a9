"""One network in Trio: a task per node, a channel per link, and the jammer's task."""

import copy
from collections.abc import Sequence
from typing import Any

import trio

from agents.lockstep import catch_up
from agents.state import DrivenCoordinate
from agents.values import from_ticks
from channel.errors import PluginError
from channel.messages import MessagePort
from channel.ticks import NEVER
from channel.timeline import Timeline
from jammer.listening import AttemptListener

from ...results.engine_output import EngineOutput
from ...results.result import Downtime
from ...results.signals import signals_in, transmissions_in
from ...scenarios.features import TOUCHES, Feature
from ...scenarios.setup import Setup
from ...verdict.criterion import Tallies, is_tampered_with
from ...verdict.record import Verdict
from ..event_loop import conditions_for, jammer_for
from .journal_reader import JournalReader
from .life import Life
from .rest_check import RestCheck
from .wiring import Wiring


class Network:
    """The running network. It is what strategies watch, and the ``Run`` that a criterion sees."""

    def __init__(self, setup: Setup, live: bool = False) -> None:
        self.setup = setup
        self.topology = setup.topology
        self.dims = setup.dims
        self.is_live = live
        self.timeline = timeline = Timeline()
        self.jammer = jammer_for(setup, timeline)
        self.conditions = conditions_for(setup, self.jammer)
        self.wiring = wiring = Wiring(setup, timeline, self.jammer, self.conditions, live)
        self.journal = wiring.journal
        shortest = 1 if wiring.both_ends else min(self.topology.retry)
        self.listener = AttemptListener(wiring.links, timeline, shortest)
        if setup.has_agents:
            self.jammer.context.is_spent = lambda link: wiring.links[link].used == timeline.now
        self.reader = JournalReader(setup, wiring)
        self._rest = RestCheck(setup, wiring, self.conditions)
        self.faulty = setup.assignment.faulty if setup.assignment else frozenset()
        self.jammed = bool(setup.strategies)
        self._touched = False  # whether a test has set a state or crashed a node
        self._revealed = False  # whether a strategy has read the nodes
        self._lives = {node: Life(context) for node, context in wiring.contexts.items()}

    async def run(self) -> None:
        """Run all tasks. Returns only after a plug-in's fault, kept in ``jammer.fault``."""

        async def run_node(node: int) -> None:
            task = self.wiring.tasks[node]
            try:
                await (self._lives[node].run(task) if node in self._lives else task())
            except PluginError as fault:
                self.jammer.supervisor.fail(fault, node)

        async with trio.open_nursery() as nursery:
            for node, name in enumerate(self.topology.names):
                nursery.start_soon(run_node, node, name=f"node {name}")
            await self.jammer.run(self)
            nursery.cancel_scope.cancel()

    @property
    def now(self) -> int:
        return self.timeline.now

    @property
    def is_watched(self) -> bool:
        return self._revealed or self.timeline.longest_window < NEVER

    def states(self) -> list[int]:
        """Node by node, with ``dims`` values each."""
        now = self.timeline.now
        return [coordinate.state(now) for coordinate in self.wiring.coordinates]

    def tallies(self) -> Tallies:
        each = [link.tally for link in self.wiring.links]
        blackouts = [tally.longest_blackout(self.now) for tally in each]
        return Tallies([tally.attempts for tally in each], [t.failed for t in each], blackouts)

    def sent(self) -> int:
        return self.wiring.sent()

    def flush(self) -> None:
        self.reader.flush(self.now)

    def at_rest(self) -> bool:
        if self.journal.active or is_tampered_with(self):
            return False
        return self._rest.is_reached(self.timeline.now, self.faulty, self.jammed)

    def moving(self) -> bool:
        return bool(self.journal.active)

    def follows_protocol(self) -> bool:
        return self.wiring.lockstep or any(node.has_followed for node in self.wiring.exchanges)

    def last_change(self) -> int:
        self.flush()
        return self.reader.last_change(self._touched)

    def longest_wait(self) -> int:
        if self.setup.has_agents:
            return self.jammer.supervisor.alarms.longest_sleep
        return getattr(self.wiring.rule, "longest_wait", 0)

    def reveal(self) -> None:
        """Keep the nodes up to date from now on, because a strategy is about to read them."""
        self._revealed = True
        if self.timeline.leading:
            catch_up(self.wiring.in_lockstep, self.timeline)
        self.listener.lead_no_more()

    def pending(self, link: int) -> list[tuple[int, Any]]:
        """What is about to be sent over a link: each sender's index, and a state or a payload."""
        per_second = self.topology.scale.per_second
        messages = []
        for node, port in zip(
            self.topology.pairs[link], self.wiring.links[link].ports, strict=True
        ):
            state = self._state_to_send(node, link) if port.due == self.now else None
            if state is not None:
                messages.append((node, from_ticks(state, per_second)))
            if isinstance(port, MessagePort):
                messages += [(node, copy.deepcopy(payload)) for payload in port.outbox]
        return messages

    def _state_to_send(self, node: int, link: int) -> Any:
        if self.wiring.lockstep:
            return self.wiring.coordinates[node].state(self.now)
        exchanges = self.wiring.exchanges[node]
        return exchanges.foretell(next(n for n in exchanges.neighbours if n.link == link))

    def set_state(self, node: int, state: Sequence[int]) -> None:
        self._touched = True
        for axis, value in zip(self._axes(node), state, strict=True):
            axis.jump(self.timeline.now, value)

    def crash(self, node: int) -> None:
        """Stop a node and silence it. It counts as faulty until it is restarted."""
        self._touched = True
        self.faulty |= {node}
        self.journal.moved[node] = None
        if node in self._lives:
            self._lives[node].end()
        else:
            self.wiring.exchanges[node].crash()
            self.wiring.logbook.note_down(self.now, node)

    def restart(self, node: int) -> None:
        """Crash a node, and start it afresh. It is normal, unless the scenario calls it faulty."""
        self.crash(node)
        assignment = self.setup.assignment
        if not (assignment and node in assignment.faulty):
            self.faulty -= {node}
        if node in self._lives:
            self._lives[node].begin_again()
        else:
            self.wiring.exchanges[node].revive()
            self.wiring.logbook.note_up(self.now, node)

    def _axes(self, node: int) -> list[DrivenCoordinate]:
        return [
            axis for axis in self.wiring.exchanges[node].axes if isinstance(axis, DrivenCoordinate)
        ]

    def output(self, verdict: Verdict) -> EngineOutput:
        now = self.now
        states = self.states()
        reader = self.reader
        log = self.wiring.log
        self.flush()
        return EngineOutput(
            engine="trio",
            verdict=verdict,
            end=now,
            states=states,
            tallies=self.tallies(),
            sent=self.sent(),
            conditions=self.conditions,
            tracks=self.jammer.tracks,
            jammed=self.jammed,
            discs=self.jammer.context.discs,
            faulty=self.faulty,
            recorder=reader.recorder(self._touched),
            overshoot=reader.overshoot(states, self.faulty),
            traffic=reader.meter.series(now) if reader.meter else None,
            messages=list(log or ()) if self.setup.scenario.messages else None,
            features=self._new_features(),
            signals=signals_in(self.wiring.logbook, self.topology.scale.seconds(now)),
            transmissions=transmissions_in(self.wiring.logbook),
            downtimes=self._downtimes(),
        )

    def _new_features(self) -> tuple[Feature, ...]:
        """Those that obstacles, strategies or a test have brought into the run."""
        of_links = tuple(map(Feature, self.conditions.features))
        return (*of_links, TOUCHES) if self._touched else of_links

    def _downtimes(self) -> list[Downtime]:
        return [
            Downtime(node, start, None if end == NEVER else end)
            for node, spans in sorted(self.wiring.logbook.downtime.items())
            for start, end in spans
        ]
