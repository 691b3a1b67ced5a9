"""Holds the two engines equal on 10,000 random scenarios, or on as many as the argument says."""

import importlib
import sys
from collections import Counter


def main() -> None:
    runs = importlib.import_module("tests.jamnet.random_runs")  # the tests have no annotations
    count, differing = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000, 0
    stops: Counter[str] = Counter()
    for seed in range(count):
        result, fields = runs.compared(runs.random_scenario(seed))
        stalled = result.stop == "time-limit" and result.scenario.until is None
        stops["stalled" if stalled else result.stop] += 1
        if fields:
            differing += 1
            print(f"on random scenario {seed}, the engines differ in {', '.join(fields)}")
        if seed % 1000 == 999:
            print(f"{seed + 1:,} done", flush=True)
    print(", ".join(f"{n:,} {stop}" for stop, n in stops.most_common()))
    if differing:
        raise SystemExit(f"the engines differ on {differing:,} of {count:,} scenarios")
    print(f"the engines agree in every figure on all {count:,} scenarios")


if __name__ == "__main__":
    main()
