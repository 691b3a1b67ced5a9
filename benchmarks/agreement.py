"""Holds the two engines equal on 10,000 random scenarios, or on as many as the argument says."""

import importlib
import sys


def main() -> None:
    runs = importlib.import_module("tests.jamnet.random_runs")  # the tests have no annotations
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    for seed in range(count):
        if fields := runs.differences(runs.random_scenario(seed)):
            raise SystemExit(
                f"on random scenario {seed}, the engines differ in {', '.join(fields)}"
            )
        if seed % 1000 == 999:
            print(f"{seed + 1:,} agree", flush=True)
    print(f"the engines agree in every figure on all {count:,} scenarios")


if __name__ == "__main__":
    main()
