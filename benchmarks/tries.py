"""What one try of a search costs, against a numpy loop over its rounds.

An oscillator polls its neighbour every 0.1 s for 6 s. It damps itself if the poll is answered, and
otherwise keeps its input. Each try loses other polls.
"""

import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
import scipy.linalg

import jamnet
from jamnet.attacks.evaluator import Evaluator
from jamnet.workers.pickling import pickled

from .timing import best_of

A = np.array([[0.0, 1.0], [-100.0, -0.1]])
B = np.array([[0.0], [1.0]])
GAIN = 2.0
PERIOD = 0.1
ROUNDS = 60
TRIES = 200

Bursts = list[tuple[int, int]]  # the first and the last poll of each jam


@jamnet.sampled(period=PERIOD, memory=1)
@numba.njit
def damping(view: Any) -> Any:
    if view.answered[0]:
        view.memory[0] = -GAIN * view.state[1]
    return view.memory[0]


class Problem(NamedTuple):
    scenario: jamnet.Scenario
    objective: Callable[[Any], Any]


OBJECTIVES: dict[str, Callable[[Any], Any]] = {
    "`x_final`": lambda result: abs(result.x_final[1][0]),
    "`states([6])`": lambda result: abs(result.states([6])[0, 1, 0]),
    "`stop` and `t_star`": lambda result: (result.stop, result.t_star),
}


def scenario_of(step: float) -> jamnet.Scenario:
    return jamnet.Scenario(
        graph=[(0, 1)],
        x0=[[0, 0], [1, 0]],
        agent=damping,
        roles={0: "leader"},
        plant=jamnet.Plant.linear(A, B, step=step),
        jammer="none",
        budget=jamnet.Budget(eta=8, kappa=2.45, tau_f=math.inf, tau_d=math.inf),
        until=PERIOD * ROUNDS,
    )


def random_bursts(rng: random.Random) -> Bursts:
    return [(first, first + rng.randrange(3)) for first in sorted(rng.sample(range(0, 57, 4), 8))]


def script() -> Callable[[Bursts], float]:
    step = scipy.linalg.expm(PERIOD * np.block([[A, B], [np.zeros((1, 3))]]))
    moved, pushed = step[:2, :2], step[:2, 2]

    def final_position(bursts: Bursts) -> float:
        lost = {poll for first, last in bursts for poll in range(first, last + 1)}
        x = np.array([1.0, 0.0])
        u = 0.0
        for poll in range(ROUNDS):
            if poll not in lost:
                u = -GAIN * x[1]
            x = moved @ x + pushed * u
        return float(abs(x[0]))

    return final_position


def compare(step: float, reads: str, attacks: list[Bursts]) -> None:
    theirs = script()
    with Evaluator(pickled(Problem(scenario_of(step), OBJECTIVES[reads])), "fast") as evaluator:
        period = evaluator.setup.topology.scale.ticks(PERIOD)
        schedules = [[(0, a * period, b * period + 1) for a, b in bursts] for bursts in attacks]
        reached = abs(evaluator.run(schedules[0]).result.x_final["1"][0])
        if not math.isclose(reached, theirs(attacks[0]), abs_tol=1e-9):
            raise SystemExit("the loop reached another final state")

        def ours() -> object:
            tries = map(evaluator.run, schedules)
            return [tried.problem.objective(tried.result) for tried in tries]

        times = best_of(7, {"loop": lambda: list(map(theirs, attacks)), "jamnet": ours})
    loop, own = (1e6 * seconds / TRIES for seconds in times.values())
    print(f"| {reads} | {step} | {loop:.0f} | {own:.0f} | {own / loop:.2f} |", flush=True)


def main() -> None:
    rng = random.Random(0)
    attacks = [random_bursts(rng) for _ in range(TRIES)]
    print("| The objective reads | The plant's step | numpy loop (µs) | A try (µs) | Ratio |")
    print("|---|---|---|---|---|")
    for reads in OBJECTIVES:
        for step in (0.01, PERIOD):
            compare(step, reads, attacks)


if __name__ == "__main__":
    main()
