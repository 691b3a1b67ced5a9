"""A round of mobile robots at one density: ``python -m benchmarks.mobile``.

Its cost should follow the links that are present, while the possible ones grow with the square of
the robots. Setting up is left out, as the difference between a long and a short run.
"""

import math
from functools import partial
from typing import Any

import numpy as np

import jamnet

from .timing import best_of

PERIOD = 0.1
SHORT, LONG = 20, 220  # rounds
DENSITY = 2  # robots per unit of area; their reach is 1


async def circling(node: jamnet.Node) -> None:
    """Goes round a small circle, and is drawn slightly to the robots that it hears."""
    heading = node.rng.uniform(0, 2 * math.pi)
    while True:
        heard = await node.poll()
        own = node.state
        pull = sum((other - own for other in heard.values()), np.zeros(2))
        heading += PERIOD
        node.rate = 0.3 * np.array([math.cos(heading), math.sin(heading)]) + 0.001 * pull
        await node.sleep(PERIOD)


def run(robots: int, rounds: int, **agent: Any) -> jamnet.Result:
    side = math.sqrt(robots / DENSITY)
    x0 = np.random.default_rng(0).uniform(0, side, (robots, 2))
    until = round((rounds - 0.5) * PERIOD, 9)
    fields: dict[str, Any] = {"positions": "state", "reach": 1, "mobile": True, "jammer": "none"}
    return jamnet.run(jamnet.Scenario(x0=x0, until=until, **fields, **agent))


def measure(robots: int, **agent: Any) -> str:
    runs = {str(rounds): partial(run, robots, rounds, **agent) for rounds in (SHORT, LONG)}
    seconds = best_of(3, runs)
    per_round = (seconds[str(LONG)] - seconds[str(SHORT)]) / (LONG - SHORT)
    present = run(robots, LONG, **agent).attempts / LONG
    return (
        f"{robots:3} robots, {math.comb(robots, 2):6,} possible links, {present:3.0f} present: "
        f"{1e3 * per_round:5.2f} ms a round, {1e6 * per_round / present:4.1f} µs a present link, "
        f"{seconds[str(SHORT)] - SHORT * per_round:.2f} s to set up"
    )


def main() -> None:
    agents: dict[str, dict[str, Any]] = {
        "an async agent": {"agent": circling},
        "laplacian": {"agent": "laplacian", "params": {"period": PERIOD, "gain": 0.001}},
    }
    for name, agent in agents.items():
        print(name)
        for robots in (20, 200):
            print(f"  {measure(robots, **agent)}")


if __name__ == "__main__":
    main()
