"""A user's own algorithm in jamnet, against the numpy script that they would write for it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import networkx as nx
import numba
import numpy as np
import scipy.linalg
import scipy.sparse

import jamnet

from .timing import best_of

PERIOD = 0.01
LOOKS = 2001  # at a goal, in any run
A = np.array([[0.0, 1.0], [0.0, 0.0]])  # a position and a speed
B = np.array([[0.0], [1.0]])


@jamnet.sampled(period=PERIOD)
@numba.njit
def averaging(view: Any) -> Any:
    return (view.weights * view.answered) @ (view.heard - view.state)


@jamnet.sampled(period=PERIOD)
@numba.njit
def averaging_in_a_loop(view: Any) -> float:
    pull = 0.0
    for j in range(len(view.heard)):
        pull += view.weights[j] * view.answered[j] * (view.heard[j] - view.state)
    return pull


@jamnet.sampled(period=PERIOD)
@numba.njit
def flocking(view: Any) -> Any:
    pull = (view.weights * view.answered) @ (view.heard - view.state)
    return 0.2 * pull[0] + 0.3 * pull[1]


async def polling(node: jamnet.Node) -> None:
    while True:
        heard = await node.poll()
        own = node.state
        node.rate = sum(x - own for x in heard.values())
        await node.sleep(PERIOD)


class Script:
    """The same run in numpy. It gets the network and the rows of jams, and keeps its states."""

    def __init__(self, result: jamnet.Result) -> None:
        self.links = {(link.source, link.target): k for k, link in enumerate(result.links)}
        self.ends = np.array(list(self.links), int)
        self.jams = [jam[:4] for jam in result.jamming]
        self.x0 = result.states([0])[0]
        self.rounds = round(result.t_end / PERIOD)

    def free(self) -> Any:
        """By round and link, whether it is not jammed."""
        link, start, end = np.array([(self.links[a, b], t, u) for a, b, t, u in self.jams]).T
        marks = np.zeros((self.rounds + 1, len(self.ends)), np.int8)
        for times, step in ((start, 1), (end, -1)):
            rounds = np.minimum(np.ceil(times / PERIOD - 1e-11), self.rounds).astype(int)
            np.add.at(marks, (rounds, link.astype(int)), np.int8(step))
        return marks.cumsum(axis=0, dtype=np.int8)[:-1] == 0

    def incidence(self) -> Any:
        rows = np.repeat(range(len(self.ends)), 2)
        signs = np.tile([1.0, -1.0], len(self.ends))
        matrix = scipy.sparse.csr_array((signs, (rows, self.ends.ravel())))
        return matrix if len(self.x0) > 100 else matrix.toarray()

    def averaging(self) -> Any:
        gaps = self.incidence()
        states = [self.x0]
        pulls = -PERIOD * gaps.T
        for free in self.free():
            states.append(states[-1] + pulls @ (free * (gaps @ states[-1])))
        return np.array(states)

    def flocking(self) -> Any:
        step = scipy.linalg.expm(PERIOD * np.block([[A, B], [np.zeros((1, 3))]]))
        gaps = self.incidence()
        states = [self.x0]
        gain = np.array([0.2, 0.3])
        pulls = -gaps.T
        moved = step[:2, :2].T
        pushed = step[:2, 2]
        for free in self.free():
            inputs = pulls @ (free * (gaps @ (states[-1] @ gain)))
            states.append(states[-1] @ moved + inputs[:, None] * pushed)
        return np.array(states)


def run_and_read(scenario: jamnet.Scenario) -> object:
    result = jamnet.run(scenario, "fast")
    return result.stop, result.t_star, result.x_final


def compare(work: str, scenario: jamnet.Scenario, script: Callable[[Script], Any]) -> None:
    result = jamnet.run(scenario, "fast")
    theirs = partial(script, Script(result))
    if not np.allclose(theirs()[-1], list(result.x_final.values()), 0, 1e-9):
        raise SystemExit(f"{work}: the script reached another final state")
    ours = partial(run_and_read, scenario)
    a, b = best_of(3 if result.attempts > 1e6 else 25, {"script": theirs, "jamnet": ours}).values()
    each = 1e6 * b / result.attempts
    print(f"| {work} | {1e3 * a:.1f} | {1e3 * b:.1f} | {b / a:.2f} | {each:.2f} |", flush=True)


def off_centre(t: float, x: Any) -> Any:
    return x - x[0]


def time_a_goal() -> None:
    """What each look at a goal adds to a run, against the call of the goal alone."""
    scenario = jamnet.Scenario(agent=averaging, until=10)
    x = np.zeros(40)
    runs: dict[str, Callable[[], object]] = {
        "without": partial(run_and_read, scenario),
        "with": partial(run_and_read, attrs.evolve(scenario, goal=off_centre)),
        "alone": lambda: [np.abs(off_centre(0, x)).max() for _ in range(LOOKS)],
    }
    without, with_goal, alone = (1e6 * seconds / LOOKS for seconds in best_of(25, runs).values())
    print(
        f"\nA look at a goal costs {with_goal - without:.1f} µs; its error alone, {alone:.1f} µs."
    )


def main() -> None:
    print("| Work | Script (ms) | jamnet (ms) | Ratio | µs per attempt |\n|---|---|---|---|---|")
    for nodes in (40, 4000):
        scenario = jamnet.Scenario(nodes=nodes, agent=averaging, until=10)
        compare(f"{nodes:,} nodes, 1,000 rounds", scenario, Script.averaging)
        looping = attrs.evolve(scenario, agent=averaging_in_a_loop)
        compare("the same law as a loop", looping, Script.averaging)
    plant = jamnet.Plant.linear(A, B, step=PERIOD)
    scenario = jamnet.Scenario(
        graph=nx.cycle_graph(6), dims=2, plant=plant, agent=flocking, until=40
    )
    compare("6 nodes with a plant, 4,000 rounds", scenario, Script.flocking)
    time_a_goal()

    runs: dict[str, Callable[[], object]] = {
        f"{dims} axes": partial(jamnet.run, jamnet.Scenario(agent=polling, dims=dims, until=3))
        for dims in (1, 4)
    }
    one, four = best_of(5, runs).values()
    print(f"\nOn the Trio engine, an async agent with four axes costs {four / one:.2f} times one.")


if __name__ == "__main__":
    main()
