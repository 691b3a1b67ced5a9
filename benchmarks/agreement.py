"""Holds the two engines equal on 10,000 random scenarios, or on as many as the argument says.

Every second one runs a sampled law, and the others a protocol.
"""

import importlib
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from channel.errors import UnsupportedError


def compare(seed: int) -> tuple[str, list[str]]:
    """How the run ended, and in what the engines differ."""
    # Imported by name, as the tests have no annotations.
    runs = importlib.import_module("tests.jamnet.engines.fast.random_runs")
    laws = importlib.import_module("tests.jamnet.engines.fast.random_laws")
    scenario = laws.random_law_scenario(seed, True) if seed % 2 else runs.random_scenario(seed)
    try:
        result, fields = runs.compared(scenario)
    except UnsupportedError:
        return "refused", []
    stalled = result.stop == "time-limit" and result.scenario.until is None
    return "stalled" if stalled else result.stop, fields


def main() -> None:
    count, differing = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000, 0
    stops: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, (stop, fields) in enumerate(pool.map(compare, range(count), chunksize=20)):
            stops[stop] += 1
            if fields:
                differing += 1
                print(f"on random scenario {seed}, the engines differ in {', '.join(fields)}")
            if seed % 1000 == 999:
                print(f"{seed + 1:,} done", flush=True)
    print(", ".join(f"{runs:,} {stop}" for stop, runs in stops.most_common()))
    if differing:
        raise SystemExit(f"the engines differ on {differing:,} of {count:,} scenarios")
    print(f"the engines agree in every figure on {count - stops['refused']:,} scenarios")


if __name__ == "__main__":
    main()
