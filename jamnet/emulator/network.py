"""One network in Trio: a task per node, a channel per link, and the jammer's task."""

import functools
from collections.abc import Awaitable, Callable, Sequence

import numpy as np
import trio

from agents.custom import CustomRule
from agents.exchange import TRUE_RATE, Neighbour, run_exchanges
from agents.lockstep import run_in_lockstep
from agents.node import Journal, Node
from agents.rules import RULES, End, Rule
from channel.errors import PluginError
from channel.link import Link
from channel.lockstep import LockstepLink
from channel.loss import Losses
from channel.messages import Message, MessageLink
from channel.streams import bits
from channel.ticks import exact
from channel.timeline import Timeline
from jammer.ear import Ear
from jammer.task import Jammer

from ..results.outcome import Outcome, Stop
from ..results.recorder import Recorder
from ..results.trajectory import IDLE, code, pair, tick_array
from ..scenarios.plugins import name_of
from ..scenarios.setup import Setup


class Network:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.topology = topology = setup.topology
        self.timeline = timeline = Timeline()
        self.jammer = Jammer(
            setup.strategies, topology, setup.budgets, setup.scenario.seed, timeline
        )
        self.journal = Journal(setup.x0)
        self.lockstep = setup.lockstep and not setup.scenario.messages
        self.fault: Exception | None = None
        self.jammed = bool(setup.strategies)
        self._log: list[Message] | None = [] if setup.scenario.messages else None
        self._recorder = Recorder(setup)
        self._controls = [IDLE] * len(topology.pairs)  # as recorded so far
        self._wide: set[int] = set()  # links with a gap of eps or more
        self._witness = -1  # the one of them that was last found alive
        rule = self._rule()
        self._nodes = [Node(i, x, rule, self.journal) for i, x in enumerate(setup.x0)]
        self._tasks: list[Callable[[], Awaitable[None]]] = []
        self._links: Sequence[Link] = self._in_lockstep() if self.lockstep else self._by_message()
        self.ear = Ear(self._links, timeline, min(topology.retry))

    def _rule(self) -> Rule:
        if isinstance(protocol := self.setup.protocol, str):
            return RULES[protocol]
        name = name_of(self.setup.scenario.protocol)
        return CustomRule(name, protocol, self.topology.scale, lambda: self.timeline.now)

    def _streams(self, *purpose: object) -> list[int]:
        keys: list[int] = self.topology.link_streams(self.setup.scenario.seed, *purpose).tolist()
        return keys

    def _losses(self, stream: int) -> Losses | None:
        return Losses(self.setup.loss, stream) if self.setup.loss else None

    def _ends(self) -> list[list[tuple[int, int, End]]]:
        """For each node: its links, its side of each, and what it knows of each."""
        topology, streams = self.topology, self._streams("protocol")
        return [
            [
                (
                    k,
                    topology.pairs[k].index(node),
                    End(topology.eps, topology.degrees[k], streams[k]),
                )
                for k in links
            ]
            for node, links in enumerate(topology.links_at)
        ]

    def _in_lockstep(self) -> list[LockstepLink]:
        links = [
            LockstepLink(track, functools.partial(self._losses, stream))
            for track, stream in zip(self.jammer.tracks, self._streams("loss"), strict=True)
        ]
        for node, ends in zip(self._nodes, self._ends(), strict=True):
            own = [(k, side, end, links[k].ports[side]) for k, side, end in ends]
            self._tasks.append(functools.partial(run_in_lockstep, node, own, self.timeline))
        return links

    def _by_message(self) -> list[MessageLink]:
        setup, timeline = self.setup, self.timeline
        losses = list(map(self._losses, self._streams("loss")))
        jitters = list(zip(self._streams("jitter", 0), self._streams("jitter", 1), strict=True))
        links = [
            MessageLink(
                k,
                timeline,
                track,
                losses[k],
                setup.latency[k],
                setup.jitter[k],
                jitters[k],
                self._log,
            )
            for k, track in enumerate(self.jammer.tracks)
        ]
        most = int(exact(setup.scenario.drift) * TRUE_RATE)
        rates = [
            [
                TRUE_RATE - most + bits(key, 0) % (2 * most + 1)
                for key in self._streams("drift", side)
            ]
            for side in (0, 1)
        ]
        for node, ends in zip(self._nodes, self._ends(), strict=True):
            own = [Neighbour(k, s, end, links[k].ports[s], rates[s][k]) for k, s, end in ends]
            self._tasks.append(functools.partial(run_exchanges, node, own, timeline))
        return links

    async def run(self) -> None:
        """Returns only after a plug-in's fault, which is then in ``fault``."""

        async def run_node(task: Callable[[], Awaitable[None]]) -> None:
            try:
                await task()
            except PluginError as fault:
                self.fault = self.fault or fault
                self.jammer.switch_off()
                nursery.cancel_scope.cancel()

        async with trio.open_nursery() as nursery:
            for name, task in zip(self.topology.names, self._tasks, strict=True):
                nursery.start_soon(run_node, task, name=f"node {name}")
            await self.jammer.run(self)
            self.fault = self.fault or self.jammer.fault
            nursery.cancel_scope.cancel()

    def states(self) -> list[int]:
        now = self.timeline.now
        return [node.state(now) for node in self._nodes]

    def is_at_rest(self) -> bool:
        """Whether no control is on, and none will come on over a link that is alive."""
        if self.journal.active:
            return False
        topology, nodes, wide = self.topology, self._nodes, self._wide
        now, tracks, eps = self.timeline.now, self.jammer.tracks, topology.eps
        if moved := self.journal.moved:
            for link in {link for node in moved for link in topology.links_at[node]}:
                a, b = topology.pairs[link]
                (wide.add if abs(nodes[a].anchor - nodes[b].anchor) >= eps else wide.discard)(link)
            moved.clear()
        if self._witness in wide and not tracks[self._witness].is_dead(now):
            return False
        for self._witness in wide:
            if not tracks[self._witness].is_dead(now):
                return False
        return self.lockstep or all(
            abs(state - nodes[topology.pairs[index][side]].anchor) < eps
            or tracks[index].is_dead(now)
            for index, link in enumerate(self._links)
            for side, state in link.in_flight()
        )

    def record(self) -> None:
        """Pass the journal on, with each link's changes in one tick merged into one."""
        latest, ticks, codes = self._controls, [], []
        changes = self.journal.changes
        changes.sort(key=lambda change: change[:2])
        old = None
        for i, (tick, link, side, control) in enumerate(changes, 1):
            old = latest[link] if old is None else old
            source, target = divmod(latest[link], 3)
            latest[link] = new = pair(source - 1, control) if side else pair(control, target - 1)
            if i == len(changes) or changes[i][0] != tick or changes[i][1] != link:
                if new != old:
                    ticks.append(tick)
                    codes.append(code(link, old, new))
                old = None
        changes.clear()
        self._recorder.add(tick_array(ticks), np.array(codes, dtype=np.int64))

    def outcome(self, stop: Stop) -> Outcome:
        self.record()
        now, states, x0 = self.timeline.now, self.states(), self.setup.x0
        lowest, highest = min(self.journal.lowest, *states), max(self.journal.highest, *states)
        return Outcome(
            engine="trio",
            stop=stop,
            end=now,
            states=states,
            attempts=[link.tally.attempts for link in self._links],
            failed=[link.tally.failed for link in self._links],
            blackouts=[link.tally.longest_blackout(now) for link in self._links],
            tracks=self.jammer.tracks,
            recorder=self._recorder,
            jammed=self.jammed,
            sent=sum(link.sent for link in self._links),
            moving=bool(self.journal.active),
            overshoot=max(min(x0) - lowest, highest - max(x0)),
            messages=None if self._log is None else list(self._log),
        )
