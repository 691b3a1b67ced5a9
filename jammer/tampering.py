"""``radio.tamper``: a strategy changes the states and payloads that cross a link."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import trio

from channel.delivery import Parcel, Tampering
from channel.errors import InputError
from channel.supervisor import PluginTask
from channel.ticks import FAR, NEVER
from channel.timeline import JAMMING

from .context import RadioContext

Change = Callable[[Any], Any]


def checked_change(change: Any) -> Change:
    if not callable(change) or inspect.iscoroutinefunction(change):
        raise InputError(
            "radio.tamper needs a function, written with def, from a value to a false one, such "
            f"as lambda x: x + 1, not {change!r:.60}"
        )
    function: Change = change
    return function


async def tamper(
    context: RadioContext, ways: list[tuple[int, int]], change: Change, length: int
) -> None:
    """Change what each of these (link, side) sends for ``length`` ticks, and then return."""
    await trio.lowlevel.checkpoint_if_cancelled()
    timeline = context.timeline
    caller = context.supervisor.caller()
    start = timeline.now
    end = NEVER if length == NEVER else min(FAR, start + length)
    calls = []
    for link, side in ways:
        apply = partial(_apply, context, caller, change, link)
        calls.append(Tampering(link, side, caller.stream, apply, start, end))
    with context.needing_messages():
        for call in calls:
            context.delivery.tamper(call)
    if not length:
        await trio.lowlevel.cancel_shielded_checkpoint()
        return
    if end < FAR:
        timeline.at(end, JAMMING, caller.sleeper.wake)
    try:
        await caller.sleeper.sleep()
    except BaseException:
        timeline.withdraw(end, JAMMING, caller.sleeper.wake)
        if context.supervisor.on:  # cancelled by the strategy, and not by the run's end
            for call in calls:
                call.end = timeline.now
        raise


def _apply(
    context: RadioContext, author: PluginTask, change: Change, link: int, parcel: Parcel
) -> None:
    """Change one message. ``radio.rng`` then draws from the stream of the task that tampers."""
    context.author = author
    try:
        parcel.change(change)
    except (Exception, SystemExit) as error:
        topology = context.topology
        sender = topology.names[topology.pairs[link][parcel.side]]
        receiver = topology.names[topology.pairs[link][1 - parcel.side]]
        instance = attrs.evolve(author.instance, place=f", tampering from {sender} to {receiver},")
        context.supervisor.blame(instance, error, change)
    finally:
        context.author = None
