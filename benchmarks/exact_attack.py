"""The search for any scenario, against exact answers. Each table has a column per seed.

``tuned`` has problems that were at hand when the search's constants were chosen, ``others`` has
oscillators that were not, and ``bugs`` has violations to find.
"""

import argparse
import importlib
import logging
import time
from collections.abc import Callable, Iterable
from typing import Any

import numba

import jamnet
from jamnet.results.result import history_of

from . import attack_problems as problems
from .attack_problems import Oscillator, burst
from .general_attack import heading, row

LAW = jamnet.sampled(period=0.1, memory=1)(numba.njit(problems.damping))
OTHERS = [
    Oscillator(45, 2, 5, burst(5, 1.15)),
    Oscillator(120, 2.5, 4, burst(6, 0.75)),
    Oscillator(9, 3, 6, burst(2, 1.45)),
    Oscillator(170, 1, 5, burst(7, 0)),
    Oscillator(70, 3, 5, burst(4, 1.6), hold=False),
    Oscillator(90, 2, 4, jamnet.Budget(eta=1, kappa=0.3, tau_f=0.5, tau_d=2.5)),
    Oscillator(30, 3, 5, jamnet.Budget(eta=2, kappa=0.4, tau_f=1, tau_d=4)),
    Oscillator(140, 2, 6, burst(9, 1.85)),
]
WHEN_NEEDED = [Oscillator(36, 3, 3, burst(3, 0)), Oscillator(100, 2, 3, burst(4, 0))]


class Table:
    """Prints a row per problem."""

    def __init__(self, title: str, seeds: Iterable[int], workers: int | None) -> None:
        self._seeds = list(seeds)
        self._workers = workers
        heading(title, "Tries", *(f"Seed {seed}" for seed in self._seeds), "Seconds each")

    def add(
        self,
        name: str,
        scenario: Callable[..., jamnet.Scenario],
        cell: Callable[[jamnet.Result], str],
        **options: Any,
    ) -> None:
        began = time.perf_counter()
        results = [
            jamnet.attack(scenario(seed=seed), workers=self._workers, **options)
            for seed in self._seeds
        ]
        each = (time.perf_counter() - began) / len(results)
        row(name, options.get("tries") or "default", *map(cell, results), f"{each:.1f}")

    def add_oscillator(
        self, problem: Oscillator, agent: Any, tries: int | None, worst: float, step: float = 0.1
    ) -> None:
        limits = problem.budget
        name = f"ω² = {problem.omega_squared}, η = {limits.eta:g}, κ = {limits.kappa:g}"
        self.add(
            f"{name}, {'a law' if agent is LAW else agent.__name__}",
            lambda seed: problem.scenario(agent, step, seed=seed),
            lambda result: f"{problems.swing(result) / worst:.1%}",
            maximize=problems.swing,
            tries=tries,
        )


def _election(bug: str, **fields: object) -> jamnet.Scenario:
    # Imported by name: the examples import each other as scripts, and mypy allows a file one name.
    example = importlib.import_module("examples.election")
    scenario: jamnet.Scenario = example.election(bug, **fields)
    return scenario


def tuned(table: Table) -> None:
    *small, large = problems.OSCILLATORS
    for problem in small:
        table.add_oscillator(problem, problems.damp, 1000, problem.worst())
    worst = large.worst()
    for tries in (300, 1000, None):
        table.add_oscillator(large, LAW, tries, worst)
    table.add(
        "the ring's growth; periodic gives 3.57",
        problems.ring,
        lambda result: f"{problems.growth(result):.2f}",
        maximize=problems.growth,
        together=True,
        tries=300,
    )


def others(table: Table) -> None:
    for problem in OTHERS:
        worst = problem.worst()
        for tries in (1000, 5000):
            table.add_oscillator(problem, LAW, tries, worst)
    for problem in WHEN_NEEDED:
        worst = problem.worst_when_needed()
        table.add_oscillator(problem, problems.damp_when_needed, 1000, worst, step=0.05)


def bugs(table: Table) -> None:
    def violation(result: jamnet.Result) -> str:
        attack = history_of(result).attack
        assert attack
        return f"{result.stop} after {attack.tries} tries, {len(result.jamming)} jams"

    def loss(result: jamnet.Result) -> str:
        pulses = [jam.start for jam in result.jamming if jam.start == jam.end]
        fate = "delivered" if problems.delivered(result) else "lost"
        return f"{fate}: {len(result.jamming)} jams, pulses at {pulses}"

    for name, fields in {
        "three sendings": {},
        "a retry at a heartbeat's tick": {"at": 3.3},
        "five sendings among frequent heartbeats": {"times": 5, "pause": 0.13, "beat": 0.05},
    }.items():
        table.add(
            name,
            lambda seed, fields=fields: problems.courier(seed=seed, **fields),
            loss,
            minimize=problems.delivered,
            tries=300,
        )
    for tries in (300, None):
        table.add("the README's cars", problems.cars, violation, tries=tries)
    budget = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.2, tau_d=4)
    table.add(
        "the election", lambda seed: _election("counts-twice", budget=budget, seed=seed), violation
    )


def main() -> None:
    tables = {"tuned": tuned, "others": others, "bugs": bugs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # the notices speak of peaks, and only the end counts here
    tables[given.table](Table(given.table.capitalize(), range(given.seeds), given.workers))


if __name__ == "__main__":
    main()
