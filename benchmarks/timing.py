"""How the benchmarks measure."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable, Mapping


def best_of(rounds: int, contenders: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Each one's shortest time. They take turns, so that a slow spell hits them all."""
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, call in contenders.items():
            began = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - began)
    return best


_ALONE = """
import json, resource, sys, time, jamnet
fields, engine = json.loads(sys.argv[1]), sys.argv[2]
began = time.process_time()
result = jamnet.run(jamnet.Scenario(**fields), engine)
result.fingerprint, result.guarantee  # reading these is what computes them
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(f"{result.stop} at t = {result.t_end:.3f} s, {result.attempts:,} attempts, "
      f"{time.process_time() - began:.1f} s, {peak / 1e6:,.0f} MB")
"""


def alone(engine: str, **fields: object) -> str:
    """One run's CPU time and peak memory, in a process of its own."""
    command = [sys.executable, "-c", _ALONE, json.dumps(fields), engine]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()
