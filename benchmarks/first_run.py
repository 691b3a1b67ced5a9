"""The wait before a law's first run in a process, against what numba needs for the law alone.

Each is timed in a new process, after the imports, with jamnet's own compiled code on disk.
"""

import subprocess
import sys

_START = """
import time
import numba, numpy as np
import jamnet
from agents.sampled import View
run, Scenario = jamnet.run, jamnet.Scenario

@jamnet.sampled(period=0.01)
@numba.njit
def law(view, gain=5.0):
    return {body}

began = time.process_time()
"""
_ALONE = """
ones = np.ones(4)
law.law(View(0.0, 0, 0.0, np.arange(4), ones, ones, ones > 0, np.zeros(0)), 5.0)
"""
_RUN = """
result = run(Scenario(agent=law, until=1), "fast")
result.stop, result.t_star, result.x_final
"""
_LAWS = {
    "averaging": "gain * (view.weights * view.answered) @ (view.heard - view.state)",
    "the least that a law can be": "gain * (view.heard[0] - view.state)",
}


def seconds(body: str, work: str) -> float:
    script = _START.format(body=body) + work + "print(time.process_time() - began)"
    done = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    return float(done.stdout)


def main() -> None:
    print("| Law | numba alone (s) | First run (s) | Ratio |\n|---|---|---|---|")
    for name, body in _LAWS.items():
        turns = [(seconds(body, _ALONE), seconds(body, _RUN)) for _ in range(4)]
        alone, whole = map(min, zip(*turns, strict=True))
        print(f"| {name} | {alone:.2f} | {whole:.2f} | {whole / alone:.2f} |", flush=True)


if __name__ == "__main__":
    main()
