"""The node: all that an agent can see and do. Built-in agents get nothing more."""

import copy
import random
from collections.abc import Callable, Coroutine, Hashable
from contextlib import ExitStack
from typing import Any

import numpy as np
import trio
from trio.lowlevel import checkpoint_if_cancelled

from channel.durations import sleep_of
from channel.errors import InputError
from channel.supervisor import PluginInstance
from channel.ticks import Number, number
from channel.timeline import TURNS

from .context import NodeContext
from .exchange import Neighbour
from .triggers import Trigger, Waiting
from .values import HUGE, Reading, floats, from_ticks, to_ticks

Tell = Callable[[Any], Any]

_NO_RATE = "the plant decides the rate in this run, so use node.input in place of node.rate"


class Node:
    """Given to an agent as its first argument. States are floats, or with several axes arrays."""

    # With slots, a misspelt name is an error.
    __slots__ = ("_below", "_context", "_input", "_instance", "_waiting")

    def __init__(
        self, context: NodeContext, instance: PluginInstance, below: PluginInstance | None
    ) -> None:
        # ``below`` is the agent that ``follow`` runs; with None it runs the protocol.
        self._context = context
        self._instance = instance
        self._below = below
        self._input = [0.0] * context.inputs
        self._waiting: Waiting | None = None

    def __repr__(self) -> str:
        return f"<jamnet.Node {self.name!r}>"

    @property
    def name(self) -> Any:
        """The graph's own key for this node."""
        return self._context.name

    @property
    def neighbours(self) -> tuple[Any, ...]:
        return self._context.neighbours

    @property
    def listeners(self) -> tuple[Any, ...]:
        """The neighbours whose weight for this node is not 0."""
        return self._context.listeners

    @property
    def eps(self) -> float:
        return self._context.eps

    @property
    def now(self) -> float:
        """True seconds since the run began."""
        return self._context.timeline.now / self._context.scale.per_second

    @property
    def rng(self) -> random.Random:
        """Seeded, and this node's own."""
        return self._context.rng

    @property
    def data(self) -> dict[str, Any]:
        """This node's attributes in the graph."""
        return self._context.data

    @property
    def disk(self) -> dict[Any, Any]:
        """A dict that outlives a restart, as it was at the crash."""
        return self._context.disk

    def weight(self, neighbour: Hashable) -> float:
        """How much this node listens to a neighbour: 1, unless the graph says otherwise."""
        context = self._context
        try:
            return context.weights[neighbour]
        except (KeyError, TypeError):
            return context.weights[context.names[context.find(neighbour).node]]

    @property
    def state(self) -> Any:
        """Read it, or assign it to jump."""
        context = self._context
        if context.only:
            return context.only.state(context.timeline.now) / context.scale.per_second
        state = context.exchanges.state(context.timeline.now)
        return from_ticks(state, context.scale.per_second).view(Reading)

    @state.setter
    def state(self, value: Any) -> None:
        context = self._context
        states = to_ticks("a state", value, context.dims, context.scale)
        if not context.exchanges.crashed:
            for axis, state in zip(context.exchanges.axes, states, strict=True):
                axis.jump(context.timeline.now, state)

    @property
    def input(self) -> Any:
        """What drives the plant, or without one the rate. What ``follow`` does is added to it."""
        return self._input[0] if len(self._input) == 1 else np.array(self._input).view(Reading)

    @input.setter
    def input(self, value: Any) -> None:
        self._drive("an input", value)

    @property
    def rate(self) -> Any:
        """The state moves at this rate until it changes. What ``follow`` does is added to it."""
        if self._context.body:
            raise InputError(_NO_RATE)
        return self.input

    @rate.setter
    def rate(self, value: Any) -> None:
        if self._context.body:
            raise InputError(_NO_RATE)
        self._drive("a rate", value)

    def _drive(self, what: str, value: Any) -> None:
        context = self._context
        if type(value) is float and -HUGE < value < HUGE:
            self._input = [value] * context.inputs
        else:
            self._input = floats(what, value, context.inputs)
        context.drive(self._instance, self._input)

    @property
    def tell(self) -> Tell:
        """A function from a neighbour to the state that it is told, or to None for silence."""
        self._context.may_miss_lies = False
        return self._context.teller() or (lambda _: self.state)

    @tell.setter
    def tell(self, function: Tell | None) -> None:
        if function is not None and not callable(function):
            raise InputError(
                f"node.tell must be a function, such as lambda neighbour: {function!r}, or None"
            )
        self._context.set_teller(self._instance, function or (lambda _: None))

    def poll(self, neighbours: Any = None) -> Coroutine[Any, Any, dict[Any, Any]]:
        """Exchange states with some neighbours (default: all present), and return those heard."""
        # Not async itself, so that the supervisor can notice a forgotten await.
        context = self._context
        chosen = None if neighbours is None else context.select(neighbours)
        return context.supervisor.expect("node.poll", self._poll(chosen))

    async def _poll(self, chosen: list[Neighbour] | None) -> dict[Any, Any]:
        context = self._context
        if chosen == []:
            await trio.lowlevel.checkpoint()
            return {}
        await checkpoint_if_cancelled()
        caller = context.supervisor.caller()
        poll = context.poll(chosen, caller.wake)
        await context.wait_for(poll, caller)
        names = context.names
        return {names[node]: state for node, state in context.heard(poll).items()}

    def send(self, payload: object, to: Any = None) -> None:
        """Send a copy of anything to some neighbours (default: all present). It may be lost."""
        context = self._context
        context.mind_lies(self._instance)
        chosen = None if to is None else context.select(to)
        count = len(context.present() if chosen is None else chosen)
        if self._instance.pace.is_exceeded(context.timeline.now, count or 1):
            raise InputError(
                f"it keeps sending without letting time advance{self._instance.advice}"
            )
        if not context.exchanges.crashed:
            context.send(payload, chosen)

    def receive(self) -> Coroutine[Any, Any, tuple[Any, Any]]:
        """Wait for the oldest unread message, and return its sender and its payload."""
        return self._context.supervisor.expect("node.receive", self._receive())

    async def _receive(self) -> tuple[Any, Any]:
        await checkpoint_if_cancelled()
        context = self._context
        exchanges = self._context.exchanges
        while not exchanges.unread:
            caller = context.supervisor.caller()
            exchanges.readers.append(caller.wake)
            try:
                await caller.sleeper.sleep()
            except BaseException:
                if caller.wake in exchanges.readers:
                    exchanges.readers.remove(caller.wake)
                raise
        neighbour, payload = exchanges.unread.popleft()
        exchanges.read += 1
        return context.names[neighbour.node], payload

    def inbox(self) -> list[tuple[Any, Any]]:
        """All unread messages, the oldest first, as (sender, payload). It does not wait."""
        names = self._context.names
        exchanges = self._context.exchanges
        messages = [(names[neighbour.node], payload) for neighbour, payload in exchanges.unread]
        exchanges.unread.clear()
        exchanges.read += len(messages)
        return messages

    def wait(self, trigger: Trigger, step: Number = 0.01) -> Coroutine[Any, Any, bool]:
        """True as soon as ``trigger(t, state)`` reaches 0, or False as soon as a message is unread.

        It looks every ``step`` seconds and then finds the crossing itself, so it can miss only a
        rise above 0 that is shorter than a step.
        """
        context = self._context
        if not callable(trigger):
            raise InputError(f"a trigger is a function of (t, x), not {trigger!r:.60}")
        ticks = sleep_of(step if step == 0.01 else number("step", step, above=0), context.scale)
        self._waiting = self._waiting or Waiting(context, self._instance)
        return context.supervisor.expect("node.wait", self._waiting.wait(trigger, ticks))

    def log(self, /, **signals: Any) -> None:
        """Record numbers, arrays, truth values or text, for ``result.signal`` and an invariant."""
        context = self._context
        for name, value in signals.items():
            context.logbook.log(context.timeline.now, context.index, name, value)

    def sleep(self, seconds: Number) -> Coroutine[Any, Any, None]:
        """Wait on the node's own clock, which may drift. ``trio.sleep`` is true time."""
        context = self._context
        return context.supervisor.expect(
            "node.sleep", self._sleep(sleep_of(seconds, context.scale))
        )

    async def _sleep(self, length: int) -> None:
        context = self._context
        caller = context.supervisor.caller()
        end = context.set_alarm(length, caller, caller.wake)
        try:
            await caller.sleeper.sleep()
        except BaseException:
            context.timeline.withdraw(end, TURNS, caller.wake)
            context.alarms.pending.pop(caller, None)
            raise

    def follow(self) -> Coroutine[Any, Any, None]:
        """Do what this node would otherwise do, until cancelled. That takes its controls off.

        A role follows the scenario's agent, and that agent follows the protocol.
        """
        return self._context.supervisor.expect("node.follow", self._follow())

    async def _follow(self) -> None:
        await checkpoint_if_cancelled()
        context = self._context
        key = object()
        context.alarms.set_by_deadline(key, self._instance.who)
        with ExitStack() as undo:
            undo.callback(context.alarms.pending.pop, key, None)
            if self._below is None:
                if context.body:
                    raise InputError("there is only the protocol to follow, and it takes no plant")
                context.exchanges.follow()
                undo.callback(context.exchanges.unfollow)
            else:
                instance = copy.copy(self._below)
                undo.callback(context.release, instance)
                await context.supervisor.call(instance, Node(context, instance, None))
            await trio.sleep_forever()
