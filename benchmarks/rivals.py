"""The ideal model as one would write it in SimPy, and in plain Trio.

Both have a task and a queue per link end. To be fair to them, they get the jamming ready-made and
are told when to stop, and they keep no trajectory, fingerprint or guarantees.
"""

from bisect import bisect_right
from collections.abc import Generator
from typing import Any

import simpy
import trio
import trio.testing

import jamnet
from jamnet.results.result import history_of


class Model:
    """A finished jamnet run's network and jamming, back at their start, in the same ticks."""

    def __init__(self, result: jamnet.Result) -> None:
        history = history_of(result)
        self.pairs, self.degrees = history.topology.pairs, history.topology.degrees
        self.eps, self.end, self.jamming = history.topology.eps, history.end, list(history.jamming)
        self.seconds = history.topology.scale.seconds
        self.anchor = list(history.x0)
        self.rate, self.since = [0] * len(history.x0), [0] * len(history.x0)

    def state(self, node: int, tick: int) -> int:
        return self.anchor[node] + self.rate[node] * (tick - self.since[node])

    def jammed(self, link: int, tick: int) -> bool:
        intervals = self.jamming[link]
        after = bisect_right(intervals.starts, tick)
        return after > 0 and 2 * tick < intervals.stops[after - 1]

    def act(self, node: int, link: int, tick: int, old: int, gap: int) -> tuple[int, int]:
        control = 0 if abs(gap) < self.eps else 1 if gap > 0 else -1
        if control != old:
            self.anchor[node], self.since[node] = self.state(node, tick), tick
            self.rate[node] += control - old
        return control, max(abs(gap), self.eps) // (2 * self.degrees[link])

    def final(self) -> list[float]:
        return [self.seconds(self.state(node, self.end)) for node in range(len(self.rate))]


def on_simpy(model: Model) -> list[float]:
    env = simpy.Environment()

    def end(node: int, link: int, inbox: Any, outbox: Any) -> Generator[Any, Any, None]:
        control = 0
        while True:
            tick, gap = int(env.now), 0
            if not model.jammed(link, tick):
                state = model.state(node, tick)
                outbox.put(state)
                gap = (yield inbox.get()) - state
            control, wait = model.act(node, link, tick, control, gap)
            yield env.timeout(wait)

    for link, (a, b) in enumerate(model.pairs):
        for_a, for_b = simpy.Store(env), simpy.Store(env)
        env.process(end(a, link, for_a, for_b))
        env.process(end(b, link, for_b, for_a))
    env.run(until=model.end + 1)
    return model.final()


def on_plain_trio(model: Model) -> list[float]:
    """A second of Trio's is one tick, so that its float deadlines are exact."""

    async def end(node: int, link: int, inbox: Any, outbox: Any) -> None:
        control = tick = 0
        while tick <= model.end:
            await trio.sleep_until(tick)
            gap = 0
            if not model.jammed(link, tick):
                state = model.state(node, tick)
                outbox.send_nowait(state)
                gap = await inbox.receive() - state
            control, wait = model.act(node, link, tick, control, gap)
            tick += wait

    async def main() -> None:
        async with trio.open_nursery() as nursery:
            for link, (a, b) in enumerate(model.pairs):
                to_a, for_a = trio.open_memory_channel[int](1)
                to_b, for_b = trio.open_memory_channel[int](1)
                nursery.start_soon(end, a, link, for_a, to_b)
                nursery.start_soon(end, b, link, for_b, to_a)

    trio.run(main, clock=trio.testing.MockClock(autojump_threshold=0))
    return model.final()
