"""The built-in agents. They learn of other nodes as every agent does, by polls and messages."""

import math
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import numpy as np
import trio

from channel.errors import InputError
from channel.ticks import Scale, number

from .laws import amplify, checked_gain, checked_terms, pull, trimmed_pull
from .node import Node
from .rounds import run_rounds
from .sampled import checked_period


async def laplacian(node: Node, period: float = 0.01, gain: Any = 1.0, hold: bool = False) -> None:
    """Poll once per ``period``, and move towards those that answered.

    With ``hold``, a neighbour that does not answer counts with its last value.
    """
    await _run_law(node, pull, period, gain, *checked_terms(hold, 0))


async def msr(
    node: Node, period: float = 0.01, gain: Any = 1.0, f: int = 1, hold: bool = False
) -> None:
    """W-MSR: as ``laplacian``, without the ``f`` values furthest above and below one's own."""
    await _run_law(node, trimmed_pull, period, gain, *checked_terms(hold, f))


async def _run_law(
    node: Node, law: Callable[..., float], period: Any, gain: Any, hold: bool, f: int
) -> None:
    """Apply a built-in law axis by axis."""
    period = checked_period(period)
    gain = checked_gain(gain, np.size(node.state), np.size(node.input))
    weight_of = {index: float(node.weight(name)) for index, name in node._context.names.items()}
    everyone = [True] * len(weight_of)
    ones = [1.0] * len(weight_of) if set(weight_of.values()) == {1.0} else None
    held: dict[int, Any] = {}

    def decide(own: Any, heard: dict[int, Any]) -> Any:
        """The law gets only the neighbours that count, as the others add nothing to its sum."""
        if hold:
            held.update(heard)
            heard = {index: held[index] for index in sorted(held)}
        values = [*heard.values()]
        weights = ones or [weight_of[index] for index in heard]
        if type(own) is float and type(gain) is float:
            return gain * law(own, values, weights, everyone, hold, f)
        columns = np.array([own, *values]).reshape(1 + len(values), -1).T.tolist()  # one per axis
        return amplify(gain, [law(x[0], x[1:], weights, everyone, hold, f) for x in columns])

    await run_rounds(node, period, decide)


async def event_triggered(node: Node, threshold: float | None = None, gain: Any = 1.0) -> None:
    """Send the state whenever it has moved by ``threshold`` (default: ε / 10) since last time."""
    step = node.eps / 10 if threshold is None else float(number("threshold", threshold, above=0))
    gain = checked_gain(gain, np.size(node.state), np.size(node.input))
    heard: dict[Any, Any] = {}
    scale = Scale.for_eps(node.eps)
    has_plant = _has_plant(node)

    def excess(t: float, state: Any) -> float:
        return float(np.abs(state - sent).max()) - step

    while True:
        sent = node.state
        for present in node._context.present():
            neighbour = node._context.names[present.node]
            told = node.tell(neighbour)
            if told is not None:
                node.send(told, to=neighbour)
        while True:
            node.input = _push(node, gain, sent, heard)
            if has_plant:  # the state takes no straight line, so the crossing must be searched
                if await node.wait(excess):
                    break
                heard.update(node.inbox())
                continue
            wait = _time_to_move(node.state - sent, node.input, step)
            if wait <= 0:
                break
            with trio.move_on_after(wait if scale.ticks(wait) else 0) as moved:
                sender, heard[sender] = await node.receive()
            if moved.cancelled_caught:
                break


event_triggered.advice = (  # type: ignore[attr-defined]
    ", since its state moves by the threshold in almost no time; raise --param threshold"
)


async def leader(node: Node) -> None:
    """Never move. Answer polls, as every node does, and a state that is sent with one's own."""
    answered: dict[Any, float] = {}  # when, by sender; two leaders must not answer without end
    while True:
        sender, payload = await node.receive()
        if isinstance(payload, float | np.ndarray) and answered.get(sender) != node.now:
            answered[sender] = node.now
            node.send(node.tell(sender), to=sender)


async def crash(node: Node, at: float = 0.0) -> None:
    """Follow until ``at``, and then stop and be silent."""
    left = float(number("at", at, least=0, infinite=True)) - node.now
    if left > 0:
        with trio.move_on_after(left):
            await node.follow()
    node.tell = None
    context = node._context
    context.logbook.note_down(context.timeline.now, context.index)


async def restart(node: Node, at: float = 0.0, down: float = 1.0) -> None:
    """Follow until ``at``, crash, and ``down`` seconds later follow afresh."""
    time_up = float(number("at", at, least=0, infinite=True)) - node.now
    time_down = float(number("down", down, least=0, infinite=True))
    if time_up < 0:  # a test has restarted this role itself
        time_down += time_up
    if time_down >= 0:
        async with trio.open_nursery() as nursery:
            if time_up > 0:
                nursery.start_soon(node.follow)
                await trio.sleep(time_up)
            node._context.crash()
            nursery.cancel_scope.cancel()
        await trio.sleep(time_down)
        node._context.revive()
    await node.follow()


async def liar(node: Node, value: Any) -> None:
    """Follow, but tell everyone ``value``."""
    lie = lie_of(value, np.size(node.state))
    node.tell = lambda _: lie
    await node.follow()


def lie_of(value: Any, axes: int) -> Any:
    """The state that a liar tells: a float, or with several axes an array."""
    given = value if isinstance(value, list | tuple | np.ndarray) else [value] * axes
    lie = [float(number("value", x)) for x in given]
    return lie[0] if len(lie) == 1 else np.array(lie)


def _has_plant(node: Node) -> bool:
    try:
        return node.rate is None
    except InputError:  # with a plant, a node has no rate
        return True


def _push(node: Node, gain: Any, own: Any, heard: Mapping[Any, Any]) -> Any:
    """The input of an event-triggered node."""
    total = 0.0 if isinstance(own, float) else np.zeros(len(own))
    for neighbour, state in heard.items():
        total = total + node.weight(neighbour) * (state - own)
    if isinstance(gain, float):
        return gain * total
    return amplify(gain, np.atleast_1d(total).tolist())


def _time_to_move(moved: Any, rate: Any, step: float) -> float:
    """The seconds until some axis has moved by ``step``, given how far each has ``moved``."""
    if not isinstance(moved, float):
        rates = np.broadcast_to(rate, moved.shape).tolist()
        return min(_time_to_move(x, r, step) for x, r in zip(moved.tolist(), rates, strict=True))
    if abs(moved) >= step:
        return 0.0
    return float((math.copysign(step, rate) - moved) / rate) if rate else math.inf


AGENTS: dict[str, Callable[..., Awaitable[None]]] = {
    "laplacian": laplacian,
    "event-triggered": event_triggered,
    "msr": msr,
    "leader": leader,
    "crash": crash,
    "liar": liar,
    "restart": restart,
}
