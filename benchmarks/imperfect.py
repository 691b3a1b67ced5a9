"""The fast engine against the Trio engine at 100 nodes, outside the paper's ideal model."""

import math
import time
from typing import Any

import jamnet

CASES: list[dict[str, Any]] = [
    {"latency": 0.001},
    {"jitter": 0.001},
    {"drift": 0.1},
    {"latency": 0.001, "jitter": 0.0005, "drift": 0.01, "loss": 0.1},
    {"protocol": "nominal", "until": 0.7},
    {"protocol": "randomized"},
]


def timed(scenario: jamnet.Scenario, engine: str, rounds: int) -> tuple[float, dict[str, Any]]:
    """The least CPU time of a whole run, and all that it found."""
    best = math.inf
    for _ in range(rounds):
        began = time.process_time()
        result = jamnet.run(scenario, engine)
        best = min(best, time.process_time() - began)
    return best, result.summary() | {"engine": ""}


def main() -> None:
    print("| 100 nodes | Attempts | Trio engine (s) | Fast engine (s) | Ratio |")
    print("|---|---|---|---|---|")
    for fields in CASES:
        scenario = jamnet.Scenario(nodes=100, **fields)
        (slow, expected), (fast, found) = timed(scenario, "trio", 1), timed(scenario, "fast", 3)
        if found != expected:
            raise SystemExit(f"the engines differ with {fields}")
        name = ", ".join(f"{key} {value}" for key, value in fields.items())
        print(f"| {name} | {found['attempts']:,} | {slow:.1f} | {fast:.3f} | {slow / fast:.0f} |")


if __name__ == "__main__":
    main()
