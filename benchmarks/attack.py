"""The attack that the search finds against ``worst-case``, and its gain against effort.

Without files it measures the paper's network. A file is a network, with random starting values.
"""

import argparse
import statistics
import time
from pathlib import Path

import jamnet
from jamnet.attacks.ideal.finding import Finding, find

BUDGET = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)
EFFORTS = (1, 30, 300, 3000)  # and then the default


def t_star(finding: Finding) -> float:
    run = finding.run
    if finding.interrupted or run.stop == "interrupted":
        raise SystemExit("interrupted")
    if run.t_star is None or run.stop != "converged" or run.clipped_jams:
        raise SystemExit(f"the attack ended as {run.stop}, with {run.clipped_jams} jams clipped")
    return run.t_star


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def measure(graph: str | None, seeds: int) -> None:
    print(f"\n{Path(graph).name if graph else 'The network of the paper'}\n")
    row("Seed", "No jamming", "`worst-case`", "Attack", "Ratio", "Tries", "CPU (s)", "Wall (s)")
    row(*["---"] * 8)
    ratios: dict[object, list[float]] = {effort: [] for effort in (*EFFORTS, "default")}
    for seed in range(seeds):
        scenario = jamnet.Scenario(graph=graph, budget=BUDGET, seed=seed, record=False)
        # These come first, so that compiling is not timed.
        found: dict[object, float] = {
            tries: t_star(find(scenario, tries=tries, compare=False)) for tries in EFFORTS
        }
        cpu, wall = time.process_time(), time.perf_counter()
        finding = find(scenario)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        found["default"] = attack = t_star(finding)
        if finding.worst_case is None or not (naive := finding.worst_case.t_star):
            raise SystemExit("there is no T* under worst-case to compare with")
        for effort, value in found.items():
            ratios[effort].append(value / naive)
        times = (f"{value:.3f}" for value in (finding.unjammed.t_star, naive, attack))
        row(seed, *times, f"{attack / naive:.2f}", f"{finding.tries:,}", round(cpu), round(wall))
    print()
    row("T* over that of `worst-case`, by tries", *ratios)
    row(*["---"] * (len(ratios) + 1))
    for name, summarise in (("mean", statistics.fmean), ("least", min)):
        row(name, *(f"{summarise(values):.2f}" for values in ratios.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    for graph in given.files or [None]:
        measure(graph, given.seeds)


if __name__ == "__main__":
    main()
