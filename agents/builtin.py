"""The built-in agents. They use only what the node offers to every agent."""

import math
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import numpy as np
import trio

from channel.errors import InputError
from channel.ticks import Scale, number

from .node import Node

_SHORTEST = 1e-6  # seconds per period


async def laplacian(node: Node, period: float = 0.01, gain: float = 1.0) -> None:
    """Poll once per ``period``, and move towards those that answered."""
    pause, gain = number("period", period, least=_SHORTEST), float(number("gain", gain))
    while True:
        heard = await node.poll()
        node.input = gain * _pull(node, node.state, heard)
        await node.sleep(pause)


async def msr(node: Node, period: float = 0.01, gain: float = 1.0, f: int = 1) -> None:
    """W-MSR: as ``laplacian``, without the ``f`` values furthest above and below one's own."""
    pause, gain = number("period", period, least=_SHORTEST), float(number("gain", gain))
    if (most := number("f", f, least=0)) % 1:
        raise InputError(f"f must be a whole number, not {f}")

    def pull(own: float, heard: Mapping[Any, float]) -> float:
        ranked = sorted(filter(node.weight, heard), key=heard.__getitem__)
        below = [j for j in ranked if heard[j] < own][int(most) :]
        above = [j for j in reversed(ranked) if heard[j] > own][int(most) :]
        return float(_pull(node, own, {j: heard[j] for j in below + above}))

    while True:
        heard, own = await node.poll(), node.state
        if isinstance(own, float):
            node.input = gain * pull(own, heard)
        else:  # axis by axis
            axes = [pull(x, {j: state[i] for j, state in heard.items()}) for i, x in enumerate(own)]
            node.input = gain * np.array(axes)
        await node.sleep(pause)


async def event_triggered(node: Node, threshold: float | None = None, gain: float = 1.0) -> None:
    """Send the state whenever it has moved by ``threshold`` (default: ε / 10) since last time."""
    step = node.eps / 10 if threshold is None else float(number("threshold", threshold, above=0))
    gain = float(number("gain", gain))
    heard: dict[Any, Any] = {}
    scale = Scale.for_eps(node.eps)
    while True:
        sent = node.state
        for neighbour in node.neighbours:
            if (told := node.tell(neighbour)) is not None:
                node.send(told, to=neighbour)
        while True:
            node.input = rate = gain * _pull(node, sent, heard)
            if (wait := _time_to_move(node.state - sent, rate, step)) <= 0:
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
    answered: dict[Any, float] = {}  # once per instant, or two who answer would never stop
    while True:
        sender, payload = await node.receive()
        if isinstance(payload, float | np.ndarray) and answered.get(sender) != node.now:
            answered[sender] = node.now
            node.send(node.tell(sender), to=sender)


async def crash(node: Node, at: float = 0.0) -> None:
    """Follow until ``at``, and then stop and be silent."""
    if (left := float(number("at", at, least=0, infinite=True)) - node.now) > 0:
        with trio.move_on_after(left):
            await node.follow()
    node.tell = None


async def liar(node: Node, value: Any) -> None:
    """Follow, but tell everyone ``value``."""
    given = value if isinstance(value, list | tuple | np.ndarray) else [value] * np.size(node.state)
    lie = [float(number("value", x)) for x in given]
    node.tell = lambda _: lie[0] if len(lie) == 1 else np.array(lie)
    await node.follow()


def _pull(node: Node, own: Any, heard: Mapping[Any, Any]) -> Any:
    pull = 0.0
    for neighbour, state in heard.items():
        pull = pull + node.weight(neighbour) * (state - own)
    return pull


def _time_to_move(moved: Any, rate: Any, step: float) -> float:
    """Until some axis that has ``moved`` so far has moved by ``step``."""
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
}
