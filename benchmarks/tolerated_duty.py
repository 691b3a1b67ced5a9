"""``tolerance`` on designs whose answer is known, on large networks, and on random designs.

``python -m benchmarks.tolerated_duty`` prints the tables of docs/tolerance.md. With a number after
it, that many random designs are checked against the tests' separate model instead.
"""

import importlib
import statistics
import sys
import time

import networkx as nx

import jamnet

designs = importlib.import_module("tests.jamnet.tolerances.designs")


def row(name: str, scenario: jamnet.Scenario, together: bool, tau_f: float, known: object) -> None:
    began = time.process_time()
    found = jamnet.tolerance(scenario, tau_f, together=together)
    seconds = time.process_time() - began
    links = "together" if together else "each"
    cells = [name, links, tau_f, found.proved, found.broken, known, f"{seconds:.1f}"]
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def tables() -> None:
    print("| Design | Links | τ_f | `proved` | `broken` | Known attack | CPU (s) |")
    print("|---|---|---|---|---|---|---|")
    for name, case in designs.KNOWN.items():
        row(name.partition(", τ_f")[0], *case)
    for nodes in (40, 400):
        graph = nx.random_regular_graph(4, nodes, seed=0)
        row(f"{nodes} oscillators of degree 4", designs.oscillators(graph, 0.05), True, 1, "")
    row("a ring of four oscillators", designs.oscillators(nx.cycle_graph(4)), False, 1, "")


def random_designs(count: int) -> None:
    gaps = []
    proofs = 0
    for seed in range(count):
        design = designs.Random.drawn(seed)
        found = jamnet.tolerance(design.scenario(), design.tau_f, together=design.together)
        proved = found.proved or 0
        broken = 1 if found.broken is None else found.broken
        assert proved <= broken, seed
        if proved:
            assert design.worst_growth(proved, seed, tries=100) < 1, seed
            proofs += 1
        gaps.append(broken - proved)
    print(f"{count} designs, {proofs} with a proof, and no pattern within one that grows")
    print(f"broken − proved: median {statistics.median(gaps):.3f}, largest {max(gaps):.3f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        random_designs(int(sys.argv[1]))
    else:
        tables()
