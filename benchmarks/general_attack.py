"""The search for any scenario, against brute force, a known threshold, a rule and other searches.

Without files it measures small problems. A file is a network, on which ``laplacian`` runs from
random starting values. Harm is the objective's distance from its value without jamming.
"""

import argparse
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from scipy.optimize import dual_annealing

import jamnet

Objective = Callable[[jamnet.Result], float]

JAM = 1.0  # seconds
ONE_JAM = jamnet.Budget(eta=1, kappa=JAM, tau_f=math.inf, tau_d=math.inf)


def cost(result: jamnet.Result) -> float:
    """The squared distance from the mean, integrated over the run."""
    until = float(result.scenario.until or 0)
    states = result.states(np.linspace(0, until, 201))
    return float(np.square(states - states.mean(axis=1, keepdims=True)).sum(axis=1).mean() * until)


def lag(result: jamnet.Result) -> float:
    """The largest difference between two nodes."""
    return float(np.ptp(result.states(result.times), axis=1).max())


def mover(at: float, rate: float) -> Any:
    """An agent that listens to no one, and moves for one second."""

    async def move(node: jamnet.Node) -> None:
        await node.sleep(at)
        node.rate = rate
        await node.sleep(1)
        node.rate = 0

    return move


def small_problems() -> dict[str, tuple[jamnet.Scenario, Objective]]:
    chain = jamnet.Scenario(
        graph=[(0, 1), (1, 2)],
        x0=[0, 0, 0],
        agent="laplacian",
        params={"period": 0.1, "gain": 3},
        roles={0: mover(6, 1)},
        until=10,
        eps=0.05,
        jammer="none",
        budget=ONE_JAM,
    )
    both_ends = attrs.evolve(chain, roles={0: mover(2, 1), 2: mover(7, -2)})
    return {
        "a late leader, lag": (chain, lag),
        "a late leader, cost": (chain, cost),
        "a late leader, from apart": (attrs.evolve(chain, x0=[0, 0.3, -0.3]), cost),
        "a leader at each end": (both_ends, cost),
        "the same, with latency": (attrs.evolve(both_ends, latency=0.02), cost),
    }


def row(*cells: object) -> None:
    texts = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


class OneJamEach:
    """The harm of one jam on each link, as a function of the jams' starting times."""

    def __init__(self, scenario: jamnet.Scenario, objective: Objective) -> None:
        self._scenario, self._objective = scenario, objective
        clear = jamnet.run(scenario)
        self._engine = "trio" if scenario.roles else "fast"
        self._clear, self.links = objective(clear), [(k.source, k.target) for k in clear.links]
        self.latest = float(scenario.until or 0) - JAM

    def __call__(self, starts: Sequence[float]) -> float:
        rows = [(*link, t, t + JAM) for link, t in zip(self.links, starts, strict=True)]
        return self._harm(
            jamnet.run(attrs.evolve(self._scenario, schedule=rows), engine=self._engine)
        )

    def _harm(self, result: jamnet.Result) -> float:
        return self._objective(result) - self._clear

    def by_search(self, tries: int) -> float:
        return self._harm(
            jamnet.attack(self._scenario, maximize=self._objective, tries=tries, workers=1)
        )

    def by_brute_force(self) -> float:
        """A grid of half seconds, and one of tenths around its best point."""
        coarse = np.arange(0, self.latest + 0.01, 0.5)
        best = max(itertools.product(coarse, repeat=len(self.links)), key=self)
        fine = [np.maximum(0, t + np.arange(-0.4, 0.41, 0.1)) for t in best]
        return max(map(self, itertools.product(*fine)))

    def by_chance(self, tries: int) -> float:
        draws = np.random.default_rng(0).uniform(0, self.latest, (tries, len(self.links)))
        return max(map(self, draws))

    def by_annealing(self, tries: int) -> float:
        harms: list[float] = []

        def loss(starts: Sequence[float]) -> float:
            if len(harms) == tries:  # ``maxfun`` is only a soft limit
                return 0.0
            harms.append(self(starts))
            return -harms[-1]

        dual_annealing(loss, [(0, self.latest)] * len(self.links), maxfun=tries, seed=0)
        return max(harms)


def against_other_searches(
    problems: Mapping[str, tuple[jamnet.Scenario, Objective]], tries: int
) -> None:
    heading("Harm of one jam per link", "Links", "`attack`", "Random", "Annealing", "Brute force")
    for name, problem in problems.items():
        harm = OneJamEach(*problem)
        found = harm.by_search(tries), harm.by_chance(tries), harm.by_annealing(tries)
        row(name, len(harm.links), *found, harm.by_brute_force() if len(harm.links) < 3 else "")


async def widest(radio: jamnet.Radio, count: int, step: float) -> None:
    """The weight × gap² rule, for links of weight 1."""
    spy = radio.spy()
    while True:
        x = spy.states()
        await radio.jam(sorted(radio.links, key=lambda k: -abs(x[k[0]] - x[k[1]]))[:count], step)


def against_the_rule(networks: dict[str, jamnet.Scenario], tries: int) -> None:
    heading("Cost under `at_once`", "K", "No jamming", "Weight × gap²", "`attack`")
    for (name, network), count in itertools.product(networks.items(), (1, 3)):
        scenario = attrs.evolve(network, at_once=count)
        params = {**scenario.params, "count": count, "step": scenario.params["period"]}
        runs = (
            jamnet.run(scenario),
            jamnet.run(attrs.evolve(scenario, jammer=widest, params=params)),
            jamnet.attack(scenario, maximize=cost, tries=tries, workers=1),
        )
        row(name, count, *map(cost, runs))


def around_the_threshold(tries: int) -> None:
    """ẋ = x + u and u = 2(xʲ − xⁱ): the gap grows exactly if over 3/4 of the time is jammed."""
    heading("Share of time jammed", "Last gap over the first")
    for share in (0.73, 0.77):
        scenario = jamnet.Scenario(
            graph=[(0, 1)],
            x0=[-0.5, 0.5],
            plant=jamnet.Plant.linear([[1]], [[1]], step=0.02),
            agent="laplacian",
            params={"period": 0.01, "gain": 2},
            budget=jamnet.Budget(eta=1, kappa=0.2, tau_f=1, tau_d=1 / share),
            until=20,
            eps=0.05,
        )
        row(share, jamnet.attack(scenario, maximize="spread", tries=tries, workers=1).spread)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--tries", type=int, default=400)
    given = parser.parse_args()
    if not given.files:
        against_other_searches(small_problems(), given.tries)
        around_the_threshold(given.tries // 10)
        return
    fields: dict[str, Any] = {"agent": "laplacian", "params": {"period": 0.1}, "eps": 0.05}
    fields |= {"jammer": "none", "largest_component": True}
    networks = {Path(f).stem: jamnet.Scenario(graph=f, until=4, **fields) for f in given.files}
    against_the_rule(networks, given.tries)
    budgeted = {name: (attrs.evolve(s, budget=ONE_JAM), cost) for name, s in networks.items()}
    against_other_searches(budgeted, given.tries)


if __name__ == "__main__":
    main()
