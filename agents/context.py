"""``NodeContext``: the data and the machinery behind an agent's ``Node``.

A node may run two plug-ins, which share one context: a role (an agent given to this node alone),
and the scenario's agent, which the role runs by ``node.follow``.
"""

import copy
import random
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, partial
from typing import Any

from channel.alarms import is_long
from channel.condition import Conditions
from channel.errors import InputError
from channel.notices import notice
from channel.parameters import own_copies
from channel.space import Space
from channel.supervisor import PluginInstance, PluginTask, Supervisor
from channel.ticks import FAR
from channel.timeline import RESUMING, TURNS, Action
from channel.topology import Topology

from .bodies import PlantCoordinate
from .exchange import TRUE_RATE, Neighbour
from .logbook import INPUT, Logbook
from .polling import AgentExchanges, Poll
from .values import from_ticks, to_ticks

_UNCHANGING = (float, int, str, bytes, bool, type(None))  # payloads that need no copy


class NodeContext:
    """One node's neighbours and records, and the input and ``tell`` that each plug-in has set."""

    def __init__(
        self,
        exchanges: AgentExchanges,
        topology: Topology,
        space: Space,
        conditions: Conditions,
        supervisor: Supervisor,
        stream: int,
        clock_rate: int,
        logbook: Logbook,
        inputs: int,
        until: int,  # NEVER in a run without one
    ) -> None:
        self.until = until
        self.exchanges = exchanges
        self.supervisor = supervisor
        self.clock_rate = clock_rate
        self.logbook = logbook
        self.inputs = inputs
        self.timeline = exchanges.timeline
        self.scale = topology.scale
        self.eps = self.scale.seconds(topology.eps)
        self.dims = len(exchanges.axes)
        self._topology = topology
        self._space = space
        self._conditions = conditions
        self._stream = stream

        axis = exchanges.axes[0]
        self.only = axis if self.dims == 1 else None  # saves loops on the usual path
        self.index = index = axis.node
        self.name = topology.nodes[index]

        self.all = sorted(exchanges.neighbours, key=lambda neighbour: neighbour.node)
        self._by_index = {neighbour.node: neighbour for neighbour in self.all}
        self._by_link = {neighbour.link: neighbour for neighbour in self.all}
        self.names = {node: topology.nodes[node] for node in self._by_index}
        self.neighbours = tuple(self.names.values())
        self.weights = {name: space.weight(index, node) for node, name in self.names.items()}
        self.listeners = tuple(j for node, j in self.names.items() if space.weight(node, index))

        self.body = axis.body if isinstance(axis, PlantCoordinate) else None
        # Told when the course of the node's state changes.
        self.watchers: list[Callable[[], object]] = self.body.watchers if self.body else []
        if self.body:
            logbook.keep(0, index, INPUT, [0.0] * inputs)
        else:
            for axis in exchanges.axes:
                axis.watchers = self.watchers
        self.alarms = supervisor.alarms
        self.first: PluginInstance | None = None  # the role, or else the agent
        self.may_miss_lies = True  # until ``node.tell`` is read, or ``mind_lies`` has warned
        self._rates: dict[PluginInstance, list[float]] = {}
        self._tellers: dict[PluginInstance, Callable[[Any], Any]] = {}
        self.disk: dict[Any, Any] = {}
        self._disk_at_crash: dict[Any, Any] = {}

    @cached_property
    def rng(self) -> random.Random:
        return random.Random(self._stream)

    @cached_property
    def data(self) -> dict[str, Any]:
        data = copy.deepcopy(dict(self._space.node_data.get(self.index, {})))
        if self._space.places is not None:
            data["pos"] = tuple(self._space.places[self.index].tolist())
        return data

    def find(self, name: Any) -> Neighbour:
        found = self._neighbour(name)
        if found is None:
            shown = ", ".join(map(repr, self.neighbours[:8])) + ", …" * (len(self.all) > 8)
            raise InputError(f"{name!r} is not a neighbour of this node, which has {shown}")
        return found

    def _neighbour(self, name: Any) -> Neighbour | None:
        try:
            index = self._topology.node(name)
        except TypeError:  # a tuple that holds a list
            return None
        return None if index is None else self._by_index.get(index)

    def select(self, names: Any) -> list[Neighbour]:
        """One neighbour, or a collection of them, in the neighbours' order."""
        one = isinstance(names, str) or not isinstance(names, Iterable)
        if one or (isinstance(names, Hashable) and self._neighbour(names)):
            return [self.find(names)]
        return sorted(set(map(self.find, names)), key=lambda neighbour: neighbour.node)

    def present(self) -> list[Neighbour]:
        """The neighbours whose links are not absent now."""
        if not self._conditions.has_absences:
            return self.all
        links = self._conditions.present(self.index, self.timeline.now)
        return [self._by_link[link] for link in links]

    def poll(self, chosen: list[Neighbour] | None, wake: Action) -> Poll:
        """Begin a poll of these neighbours, or with None of all that are present.

        A node that jumps in this instant may change which those are, so the choice is put off.
        """
        poll = Poll(wake)
        if self._conditions.has_absences:
            self.exchanges.scheduler.put_off(self.index, partial(self._start, poll, chosen))
        elif chosen is None:  # the usual case of ``_start``
            self.logbook.note_transmission(self.timeline.now, self.index)
            self.exchanges.start(poll, self.all, True)
        else:
            self._start(poll, chosen)
        return poll

    def _start(self, poll: Poll, chosen: list[Neighbour] | None) -> None:
        asked = self.present() if chosen is None else chosen
        if asked:
            self.logbook.note_transmission(self.timeline.now, self.index)
        self.exchanges.start(poll, asked, chosen is None or len(chosen) == len(self.all))

    async def wait_for(self, poll: Poll, caller: PluginTask) -> None:
        try:
            await caller.sleeper.sleep()
        except BaseException:
            self.give_up(poll, caller)
            raise

    def give_up(self, poll: Poll, caller: PluginTask) -> None:
        """The task is cancelled. Its exchanges go on, but wake it no more."""
        poll.wake = None
        self.timeline.withdraw(self.timeline.now, RESUMING, caller.wake)

    def heard(self, poll: Poll) -> dict[int, Any]:
        """The states that a poll has heard, as agents see them, in the order of their nodes."""
        heard = poll.heard
        per_second = self.scale.per_second
        if not self.only:
            return {node: from_ticks(heard[node], per_second) for node in sorted(heard)}
        states = {}
        for node in sorted(heard):  # for a few neighbours, quicker than a comprehension
            states[node] = heard[node] / per_second
        return states

    def send(self, payload: object, chosen: list[Neighbour] | None) -> None:
        """Send a copy to each of these neighbours. They are chosen as for ``poll``."""
        if self._conditions.has_absences:
            post = partial(self._post, _own_copy(payload), chosen)
            self.exchanges.scheduler.put_off(self.index, post)
        else:
            self._post(payload, chosen)

    def _post(self, payload: object, chosen: list[Neighbour] | None) -> None:
        for neighbour in self.present() if chosen is None else chosen:
            neighbour.port.post(_own_copy(payload))
            self.logbook.note_transmission(self.timeline.now, self.index)

    def set_alarm(self, length: int, caller: PluginTask, ring: Action) -> int:
        """Have ``ring`` called after ``length`` ticks of the node's own clock. Returns the tick."""
        lasts = length
        if self.clock_rate != TRUE_RATE:
            lasts = length * TRUE_RATE // self.clock_rate or min(length, 1)
        end = self.timeline.now + lasts
        if length < FAR:
            self.timeline.at(end, TURNS, ring)
            if is_long(lasts, self.scale):
                self.alarms.set(caller, lasts, caller.instance.who)
                self.alarms.longest_sleep = max(self.alarms.longest_sleep, lasts)
        return end

    def drive(self, instance: PluginInstance, rates: list[float]) -> None:
        """Set one plug-in's share of the input, which without a plant is the rate."""
        self._rates[instance] = rates
        if len(self._rates) > 1:
            rates = [sum(shares) for shares in zip(*self._rates.values(), strict=True)]
        if self.exchanges.crashed:
            return
        if self.body:
            self.body.set_input(self.timeline.now, self.index, rates)
            self.logbook.keep(self.timeline.now, self.index, INPUT, rates)
        elif self.only:
            self.only.drive(self.timeline.now, rates[0])
        else:
            for axis, rate in zip(self.exchanges.axes, rates, strict=False):
                axis.drive(self.timeline.now, rate)

    def crash(self) -> None:
        """Make the node still and silent. The caller then cancels its agent.

        A real crash runs no ``finally``, so nothing that the agent does from now on may last.
        """
        if not self.exchanges.crashed:
            self._disk_at_crash = own_copies(self.disk, 1)
        for instance in self._rates:
            self.drive(instance, [0.0] * self.inputs)
        self.exchanges.crash()
        self.logbook.note_down(self.timeline.now, self.index)

    def revive(self) -> None:
        """Make the node as new, but for its state, its disk and its stream of random numbers."""
        self._rates.clear()
        self._tellers.clear()
        self.exchanges.tell = None
        vars(self).pop("data", None)
        self.disk.clear()
        self.disk.update(self._disk_at_crash)
        self.exchanges.revive()
        self.logbook.note_up(self.timeline.now, self.index)

    def teller(self) -> Callable[[Any], Any] | None:
        return self._tellers[self._telling()] if self._tellers else None

    def _telling(self) -> PluginInstance:
        """The plug-in whose ``tell`` counts: the role if it has set one, or else the agent."""
        return (
            self.first if self.first in self._tellers and self.first else next(iter(self._tellers))
        )

    def set_teller(self, instance: PluginInstance, function: Callable[[Any], Any]) -> None:
        self._tellers[instance] = function
        self.exchanges.tell = self._told

    def mind_lies(self, sender: PluginInstance) -> None:
        """Warn once if an agent sends messages without reading the ``tell`` that its role set."""
        if self.may_miss_lies and self.first in self._tellers and sender is not self.first:
            self.may_miss_lies = False
            notice(
                f"node {self.name} has a role that sets node.tell, but {sender.plugin.name} sends "
                "without reading it, so those messages are honest; send node.tell(neighbour) in "
                "place of node.state"
            )

    def release(self, instance: PluginInstance) -> None:
        """Take away the input and the ``tell`` of an agent that its role no longer follows."""
        self.drive(instance, [0.0] * self.inputs)
        del self._rates[instance]
        self._tellers.pop(instance, None)
        if not self._tellers:
            self.exchanges.tell = None

    def _told(self, neighbour: Neighbour) -> Any:
        instance = self._telling()
        function = self._tellers[instance]
        try:
            told = function(self.names[neighbour.node])
            if told is None:
                return None
            if hasattr(told, "cr_frame"):
                told.close()
                raise InputError("node.tell must be written with def, not async def")
            ticks = to_ticks("what node.tell gives", told, self.dims, self.scale)
        except (Exception, SystemExit) as error:
            self.supervisor.blame(instance, error, function)
            return None
        return ticks[0] if self.dims == 1 else tuple(ticks)


def _own_copy(payload: object) -> object:
    return payload if type(payload) in _UNCHANGING else copy.deepcopy(payload)
