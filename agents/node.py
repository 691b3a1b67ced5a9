"""The node: all that an agent can see and do. Built-in agents get nothing more."""

import copy
import random
from collections.abc import Callable, Coroutine, Hashable
from contextlib import ExitStack
from typing import Any

import numpy as np
import trio
from trio.lowlevel import checkpoint_if_cancelled

from channel.durations import length_of
from channel.errors import InputError
from channel.supervisor import Duty
from channel.ticks import FAR, Number
from channel.timeline import RESUMING, TURNS

from .exchange import TRUE_RATE, Neighbour
from .post import Post
from .values import HUGE, Reading, checked, from_ticks, to_ticks

Tell = Callable[[Any], Any]

_UNCHANGING = (float, int, str, bytes, bool, type(None))  # payloads that need no copy


class Node:
    """Given to an agent as its first argument. States are floats, or with several axes arrays."""

    __slots__ = ("_below", "_duty", "_post", "_rate")  # so that a misspelt name is an error

    def __init__(self, post: Post, duty: Duty, below: Duty | None) -> None:
        self._post, self._duty, self._below = post, duty, below
        self._rate = [0.0] * post.dims

    def __repr__(self) -> str:
        return f"<jamnet.Node {self.name!r}>"

    @property
    def name(self) -> Any:
        """The graph's own key for this node."""
        return self._post.name

    @property
    def neighbours(self) -> tuple[Any, ...]:
        return self._post.neighbours

    @property
    def eps(self) -> float:
        return self._post.eps

    @property
    def now(self) -> float:
        """True seconds since the run began."""
        return self._post.timeline.now / self._post.scale.per_second

    @property
    def rng(self) -> random.Random:
        """Seeded, and this node's own."""
        return self._post.rng

    @property
    def data(self) -> dict[str, Any]:
        """This node's attributes in the graph."""
        return self._post.data

    def weight(self, neighbour: Hashable) -> float:
        """How much this node listens to a neighbour: 1, unless the graph says otherwise."""
        post = self._post
        try:
            return post.weights[neighbour]
        except (KeyError, TypeError):
            return post.weights[post.names[post.find(neighbour).node]]

    @property
    def state(self) -> Any:
        """Read it, or assign it to jump."""
        post = self._post
        if post.only:
            return post.only.state(post.timeline.now) / post.scale.per_second
        state = post.host.state(post.timeline.now)
        return from_ticks(state, post.scale.per_second).view(Reading)

    @state.setter
    def state(self, value: Any) -> None:
        post = self._post
        states = to_ticks("a state", value, post.dims, post.scale)
        if not post.host.crashed:
            for axis, state in zip(post.host.axes, states, strict=True):
                axis.jump(post.timeline.now, state)

    @property
    def rate(self) -> Any:
        """The state moves at this rate until it changes. What ``follow`` does is added to it."""
        return self._rate[0] if len(self._rate) == 1 else np.array(self._rate).view(Reading)

    @rate.setter
    def rate(self, value: Any) -> None:
        post = self._post
        if post.only and type(value) is float and -HUGE < value < HUGE:
            self._rate = [value]
        else:
            self._rate = list(map(float, checked("a rate", value, post.dims)))
        post.drive(self._duty, self._rate)

    @property
    def tell(self) -> Tell:
        """A function from a neighbour to the state that it is told, or to None for silence."""
        self._post.may_miss_lies = False
        return self._post.teller() or (lambda _: self.state)

    @tell.setter
    def tell(self, function: Tell | None) -> None:
        if function is not None and not callable(function):
            raise InputError(
                f"node.tell must be a function, such as lambda neighbour: {function!r}, or None"
            )
        self._post.set_teller(self._duty, function or (lambda _: None))

    def poll(self, neighbours: Any = None) -> Coroutine[Any, Any, dict[Any, Any]]:
        """Exchange states with one neighbour or many (default: all), and return those heard."""
        # Not async itself, so that the supervisor can notice a forgotten await.
        post = self._post
        chosen = post.all if neighbours is None else post.select(neighbours)
        return post.supervisor.expect("node.poll", self._poll(chosen))

    async def _poll(self, chosen: list[Neighbour]) -> dict[Any, Any]:
        post = self._post
        if not chosen:
            await trio.lowlevel.checkpoint()
            return {}
        await checkpoint_if_cancelled()
        caller = post.supervisor.caller()
        poll = post.host.poll(chosen, caller.wake)
        try:
            await caller.sleeper.sleep()
        except BaseException:
            poll.wake = None
            post.timeline.withdraw(post.timeline.now, RESUMING, caller.wake)
            raise
        heard, names, per_second = poll.heard, post.names, post.scale.per_second
        if post.only:
            return {names[node]: heard[node] / per_second for node in sorted(heard)}
        return {names[node]: from_ticks(heard[node], per_second) for node in sorted(heard)}

    def send(self, payload: object, to: Any = None) -> None:
        """Send a copy of anything to one neighbour or many (default: all). It may be lost."""
        post = self._post
        post.mind_lies(self._duty)
        for neighbour in post.select(to):
            if self._duty.pace.is_exceeded(post.timeline.now):
                raise InputError("it keeps sending without letting time advance")
            if not post.host.crashed:
                own = payload if type(payload) in _UNCHANGING else copy.deepcopy(payload)
                neighbour.port.post(own)

    def receive(self) -> Coroutine[Any, Any, tuple[Any, Any]]:
        """Wait for the oldest unread message, and return its sender and its payload."""
        return self._post.supervisor.expect("node.receive", self._receive())

    async def _receive(self) -> tuple[Any, Any]:
        await checkpoint_if_cancelled()
        post, host = self._post, self._post.host
        while not host.unread:
            caller = post.supervisor.caller()
            host.readers.append(caller.wake)
            try:
                await caller.sleeper.sleep()
            except BaseException:
                if caller.wake in host.readers:
                    host.readers.remove(caller.wake)
                raise
        neighbour, payload = host.unread.popleft()
        return post.names[neighbour.node], payload

    def sleep(self, seconds: Number) -> Coroutine[Any, Any, None]:
        """Wait on the node's own clock, which may drift. ``trio.sleep`` is true time."""
        post = self._post
        return post.supervisor.expect(
            "node.sleep", self._sleep(length_of("a sleep", seconds, post.scale))
        )

    async def _sleep(self, length: int) -> None:
        post = self._post
        caller = post.supervisor.caller()
        lasts = length if post.clock_rate == TRUE_RATE else length * TRUE_RATE // post.clock_rate
        end = post.timeline.now + lasts
        if length < FAR:
            post.timeline.at(end, TURNS, caller.wake)
            if 2 * lasts >= post.scale.per_second:  # no stall rule's window is shorter than 1 s
                post.alarms.set(caller, lasts, self._duty.who)
                post.alarms.longest_sleep = max(post.alarms.longest_sleep, lasts)
        try:
            await caller.sleeper.sleep()
        except BaseException:
            post.timeline.withdraw(end, TURNS, caller.wake)
            post.alarms.pending.pop(caller, None)
            raise

    def follow(self) -> Coroutine[Any, Any, None]:
        """Do what this node would otherwise do, until cancelled. That takes its controls off.

        A role follows the scenario's agent, and that agent follows the protocol.
        """
        return self._post.supervisor.expect("node.follow", self._follow())

    async def _follow(self) -> None:
        await checkpoint_if_cancelled()
        post, key = self._post, object()
        post.alarms.set_by_deadline(key, self._duty.who)
        with ExitStack() as undo:
            undo.callback(post.alarms.pending.pop, key, None)
            if self._below is None:
                post.host.follow()
                undo.callback(post.host.unfollow)
            else:
                duty = copy.copy(self._below)
                undo.callback(post.release, duty)
                await post.supervisor.call(duty, Node(post, duty, None))
            await trio.sleep_forever()
