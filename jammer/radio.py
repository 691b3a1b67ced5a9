"""The radio: all that a strategy can see and do. Built-in strategies get nothing more."""

import math
import random
from collections.abc import Coroutine, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import trio
from numpy.typing import ArrayLike, NDArray
from trio.lowlevel import checkpoint_if_cancelled

from channel.durations import length_of
from channel.streams import Keys, uniforms
from channel.ticks import FAR, NEVER, Number, number
from channel.timeline import JAMMING
from channel.topology import Pair
from channel.vectors import by_node

from . import area, planning, tampering
from .budget import Budget
from .context import Disc, Notes, RadioContext, TaskRandom, notes_of
from .track import BOTH, Grant, Track

if TYPE_CHECKING:
    import networkx as nx


class Remaining(NamedTuple):
    """What is left in a link's two buckets."""

    jams: float
    seconds: float


class Spy:
    """What an all-knowing strategy can read."""

    def __init__(self, context: RadioContext) -> None:
        self._topology, self._view = context.topology, context.watch()
        self._view.reveal()

    def states(self) -> dict[Hashable, Any]:
        """Each node's state now: a float, or with several axes an array."""
        return by_node(self._topology, self._view.states(), self._view.dims)

    def next_attempt(self, link: Pair) -> float:
        """When a clock of this link expires next; ``inf`` while both ends await a message."""
        return self._topology.scale.seconds(
            self._view.listener.next_attempt(self._topology.link(link))
        )

    def pending(self, link: Pair) -> list[tuple[Hashable, Any]]:
        """After ``radio.attempt``: each sender on this link, with the state or payload it sends."""
        messages = self._view.pending(self._topology.link(link))
        return [(self._topology.nodes[sender], value) for sender, value in messages]


class Radio:
    """What a strategy acts through: its first argument. A link is two nodes, in either order."""

    def __init__(self, context: RadioContext, stream: int) -> None:
        self._context, self._stream = context, stream
        self._topology, self._timeline = context.topology, context.timeline
        self._scale, self._supervisor = context.topology.scale, context.supervisor
        self._at_once = context.tracks.at_once
        self.links: tuple[Pair, ...] = context.topology.links
        self.rng: random.Random = TaskRandom(context)

    @cached_property
    def graph(self) -> "nx.Graph[Hashable]":
        """A copy of the network for networkx's algorithms, with its attributes and positions."""
        return area.graph_of(self._context)

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._scale.seconds(self._timeline.now)

    def retry(self, link: Pair) -> float:
        """Δ*: the seconds from a failed attempt on this link to the next."""
        return self._scale.seconds(self._topology.retry[self._topology.link(link)])

    def budget(self, link: Pair) -> Budget | None:
        return self._context.budgets[self._topology.link(link)]

    def remaining(self, link: Pair) -> Remaining:
        """The levels of the link's two buckets; ``inf`` without a budget.

        A new jam needs ``jams >= 1``. What other tasks jam in this same instant is not counted.
        """
        index, now = self._topology.link(link), self._timeline.now
        track = self._tracks[index]
        if track.buckets is None:
            return Remaining(math.inf, math.inf)
        track.admit(now)
        starts = track.intervals.starts
        jams, ticks = track.buckets.remaining(now, track.intervals.last_end)
        if starts and starts[-1] >= now:  # a jam began now: count it only if it is this task's
            jams += index not in notes_of(self._supervisor.caller(), now).jammed
        # Rounded, so that the float is the same whether or not a jam was added back.
        return Remaining(round(jams, 9), ticks / self._scale.per_second)

    def jam(
        self, links: Pair | Iterable[Pair], duration: Number = math.inf, *, one_way: bool = False
    ) -> Coroutine[Any, Any, bool]:
        """Jam one link or many from now, and return when the jam ends.

        A duration of 0 is a pulse, and ``inf`` is for good. Cancelling the call ends a finite jam.
        Returns False if a limit cut the jam short or refused it. A call that could make no time
        pass waits Δ* instead, so a greedy loop is safe; only a first pulse returns at once.

        With ``one_way``, the link (a, b) loses only messages from a to b, and no node senses it.
        """
        # Not async itself, so that the supervisor can notice a forgotten await.
        length = length_of("a jam's duration", duration, self._scale)
        if one_way:
            ways = self._context.one_way(links)
            call = self._jam([link for link, _ in ways], length, [side for _, side in ways])
        else:
            call = self._jam(self._topology.select(links), length)
        return self._supervisor.expect("radio.jam", call)

    def tamper(
        self, links: Pair | Iterable[Pair], change: tampering.Change, duration: Number = math.inf
    ) -> Coroutine[Any, Any, None]:
        """Let each message from a to b arrive as ``change(value)``, for a link (a, b) or many.

        The value is a state or a payload. It returns after ``duration``, and costs no budget.
        """
        ways = self._topology.ways(links)
        length = length_of("the duration of tampering", duration, self._scale)
        call = tampering.tamper(self._context, ways, tampering.checked_change(change), length)
        return self._supervisor.expect("radio.tamper", call)

    def jam_area(
        self, centre: ArrayLike, radius: Number, duration: Number = math.inf
    ) -> Coroutine[Any, Any, bool]:
        """As ``jam``, for each link that has an end within ``radius`` of ``centre`` right now."""
        x, y = area.point("a disc's centre", centre)
        reach, now = float(number("a disc's radius", radius, least=0)), self._timeline.now
        length = length_of("a jam's duration", duration, self._scale)
        links = area.links_within(self._context, x, y, reach)
        call = self._jam_area(links, length, Disc(now, NEVER, x, y, reach))
        return self._supervisor.expect("radio.jam_area", call)

    async def _jam_area(self, chosen: list[int], length: int, disc: Disc) -> bool:
        await checkpoint_if_cancelled()
        discs = self._context.discs
        discs.append(disc)
        place = len(discs) - 1
        try:
            return await self._jam(chosen, length)
        finally:
            if self._supervisor.on:
                discs[place] = disc._replace(end=self._timeline.now)

    async def _jam(self, chosen: list[int], length: int, sides: Sequence[int] = ()) -> bool:
        await checkpoint_if_cancelled()
        context, timeline, supervisor = self._context, self._timeline, self._supervisor
        if not supervisor.on:
            await trio.sleep_forever()
        now, caller = timeline.now, supervisor.caller()
        notes = notes_of(caller, now)
        if (length == NEVER or now >= notes.next_look) and self._has_time_out(notes):
            length = min(length, FAR)  # the deadline will end the jam, so it is not for good
        asked = NEVER if length == NEVER else min(FAR, now + length)
        grants: list[tuple[int, Track, Grant]] = []
        end = now if chosen else asked
        for link in chosen:
            track = self._tracks[link]
            # A message that has crossed the link in this instant cannot be jammed any more.
            start = now + 1 if context.is_spent and context.is_spent(link) else now
            side = sides[len(grants)] if sides else BOTH
            grants.append((link, track, track.request(start, asked if length else start, side)))
        try:
            if self._at_once and chosen:
                await self._at_once.next_round(caller.sleeper)
            whole = True
            for _, _, grant in grants:
                if (granted := grant.end) != grant.asked:
                    whole = False
                if granted is not None and granted > end and granted > grant.start:
                    end = granted
            # If no time would pass, wait Δ*, so that a strategy's loop cannot stop the clock.
            if end == now and (length or (chosen and notes.jammed.issuperset(chosen))):
                end += min([self._topology.retry[link] for link in chosen])
            notes.jammed.update(chosen)
            if end > now:
                if end < FAR:
                    timeline.at(end, JAMMING, caller.sleeper.wake)
                await caller.sleeper.sleep()
            elif not chosen:
                await trio.lowlevel.cancel_shielded_checkpoint()
        except BaseException:
            timeline.withdraw(end, JAMMING, caller.sleeper.wake)
            raise
        finally:
            for link, track, grant in grants:
                if supervisor.on and grant.end != NEVER:
                    # A jam that has blocked a message in this instant lasts through it.
                    spent = bool(context.is_spent and context.is_spent(link))
                    last = timeline.now + spent if timeline.now > now else grant.start
                    track.release(grant, last)
        return whole

    def _has_time_out(self, notes: Notes) -> bool:
        """Whether this task runs under a Trio deadline. The stall rule learns of one over 0.5 s."""
        now, second = self._timeline.now, self._scale.per_second
        notes.next_look = now + second // 20
        if (left := trio.current_effective_deadline() - trio.current_time()) == math.inf:
            return False
        if left > 0.5:
            self._context.time_out = max(self._context.time_out, now + self._scale.ticks(left))
        return True

    def plan(
        self,
        links: Pair | Iterable[Pair],
        starts: Iterable[Number],
        ends: Iterable[Number],
        *,
        one_way: bool = False,
    ) -> None:
        """Commit to jams ahead of time, in seconds since the run began. The budget applies to each
        when it starts. For a fixed pattern on many links this is far cheaper than ``jam``."""
        if not self._supervisor.on:
            return
        if one_way:
            planning.plan_one_way(self._context, links, starts, ends)
        else:
            planning.plan(self._context, links, starts, ends)

    def draw(self, links: Iterable[Pair], count: int) -> NDArray[np.float64]:
        """The next ``count`` numbers in [0, 1) of each link's own seeded stream, a row per link."""
        chosen = np.array(self._topology.select(links), np.intp)
        keys, drawn = self._link_streams
        indices: Any = drawn[chosen, None] + np.arange(count, dtype=np.uint64)
        drawn[chosen] += np.uint64(count)
        return uniforms(keys[chosen, None], indices)

    async def attempt(self, links: Pair | Iterable[Pair] | None = None) -> Pair:
        """Wait for an attempt on one of these links (default: any), and return that link.

        It returns in the instant of the attempt, so ``await radio.jam(link, 0)`` destroys it.
        """
        chosen = None if links is None else self._topology.select(links)
        listener, caller = self._context.watch().listener, self._supervisor.caller()
        await checkpoint_if_cancelled()
        while (
            link := listener.heard(chosen, heard := notes_of(caller, self._timeline.now).heard)
        ) is None:
            try:
                await listener.listen(chosen, caller.sleeper)
            except BaseException:
                listener.forget(chosen, caller.sleeper)
                raise
        heard.add(link)
        return self.links[link]

    def spy(self) -> Spy:
        """Ask to be all-knowing: the result reads node states and next attempt times."""
        return Spy(self._context)

    @cached_property
    def _tracks(self) -> list[Track]:
        return list(self._context.tracks)

    @cached_property
    def _link_streams(self) -> tuple[Keys, Keys]:
        return self._topology.link_streams(self._stream), np.zeros(len(self.links), np.uint64)
