"""The loop of an agent that works in rounds: poll all neighbours, set the input, and sleep."""

from collections.abc import Callable
from typing import Any

from trio.lowlevel import checkpoint_if_cancelled

from channel.durations import sleep_of
from channel.ticks import Number
from channel.timeline import TURNS

from .node import Node
from .polling import Poll

# From the node's state, and by index the states of the neighbours that answered, to its input.
Decision = Callable[[Any, dict[int, Any]], Any]


async def run_rounds(node: Node, period: Number, decide: Decision) -> None:
    """The same as ``node.poll``, ``node.input = decide(...)`` and ``node.sleep``, for ever.

    A task that would only wake to poll stays asleep, and the timeline polls for it. That halves
    Trio's steps, which are most of a round's cost.
    """
    context = node._context
    caller = context.supervisor.caller()
    turn = caller.turn
    length = sleep_of(period, context.scale)
    poll: Poll | None = None

    def end_sleep() -> bool:
        nonlocal poll
        if not (turn and turn.is_free()):
            return caller.wake()
        poll = context.poll(None, caller.wake)
        return False

    await checkpoint_if_cancelled()
    while True:
        if poll is None:
            poll = context.poll(None, caller.wake)
            await context.wait_for(poll, caller)
        node._drive("an input", decide(node.state, context.heard(poll)))
        poll = None
        end = context.set_alarm(length, caller, end_sleep)
        try:
            await caller.sleeper.sleep()
        except BaseException:
            context.timeline.withdraw(end, TURNS, end_sleep)
            context.alarms.pending.pop(caller, None)
            if poll:
                context.give_up(poll, caller)
            raise
        if poll is None:
            await checkpoint_if_cancelled()
