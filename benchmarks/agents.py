"""The ``laplacian`` agent on the paper's network, against the same algorithm in SimPy."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

import numpy as np
import simpy

import jamnet

from .rivals import Model
from .timing import best_of

PERIOD, UNTIL = 0.01, 10


def on_simpy(model: Model) -> list[float]:
    """A process and an inbox per node, and a message each way over each link that is not jammed.

    As with the other rivals, the jamming is ready-made, and nothing is recorded or judged.
    """
    env, count = simpy.Environment(), len(model.anchor)
    inboxes = [simpy.Store(env) for _ in range(count)]
    anchors, rates = [model.seconds(x) for x in model.anchor], [0.0] * count
    since, ticks = [0] * count, round(PERIOD / model.seconds(1))

    def state(node: int) -> float:
        return anchors[node] + rates[node] * model.seconds(int(env.now) - since[node])

    def node(me: int) -> Generator[Any, Any, None]:
        links = [(k, a + b - me) for k, (a, b) in enumerate(model.pairs) if me in (a, b)]
        while True:
            now, own, heard = int(env.now), state(me), {}
            clear = [other for link, other in links if not model.jammed(link, now)]
            for other in clear:
                inboxes[other].put((me, own))
            for _ in clear:
                sender, theirs = yield inboxes[me].get()
                heard[sender] = theirs
            anchors[me], since[me], rates[me] = own, now, sum(x - own for x in heard.values())
            yield env.timeout(ticks)

    for me in range(count):
        env.process(node(me))
    env.run(until=model.end)
    return [state(me) for me in range(count)]


def main() -> None:
    print("| Jammer | SimPy (µs per attempt) | jamnet | Share of SimPy's rate |\n|---|---|---|---|")
    for jammer in ("pwm", "none"):
        scenario = jamnet.Scenario(agent="laplacian", jammer=jammer, until=UNTIL)
        result = jamnet.run(scenario)
        if not np.allclose(on_simpy(Model(result)), list(result.x_final.values()), 0, 1e-9):
            raise SystemExit("SimPy reached another final state")
        contenders: dict[str, Callable[[], object]] = {
            "SimPy": partial(on_simpy, Model(result)),
            "jamnet": partial(jamnet.run, scenario),
        }
        theirs, ours = (1e6 * s / result.attempts for s in best_of(5, contenders).values())
        print(f"| `{jammer}` | {theirs:.1f} | {ours:.1f} | {theirs / ours:.2f} |", flush=True)


if __name__ == "__main__":
    main()
