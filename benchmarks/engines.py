"""Both engines against SimPy and plain Trio, on the paper's example and on 400 nodes."""

from collections.abc import Callable
from functools import partial

import jamnet

from .rivals import Model, on_plain_trio, on_simpy
from .timing import best_of


def checked(rival: Callable[[Model], list[float]], result: jamnet.Result) -> None:
    if rival(Model(result)) != list(result.x_final.values()):
        raise SystemExit(f"{rival.__name__} reached another final state")


def on_jamnet(engine: str, result: jamnet.Result) -> None:
    again = jamnet.run(jamnet.Scenario(nodes=len(result.x_final)), engine)
    for name in ("x_final", "fingerprint", "guarantee"):  # reading these is what computes them
        if getattr(again, name) != getattr(result, name):
            raise SystemExit(f"the {engine} engine gave another {name}")


def main() -> None:
    results = {nodes: jamnet.run(jamnet.Scenario(nodes=nodes), "fast") for nodes in (40, 400)}
    cost: dict[tuple[str, int], float] = {}
    for nodes, result in results.items():
        contenders = {
            "SimPy": partial(checked, on_simpy, result),
            "trio engine": partial(on_jamnet, "trio", result),
            "fast engine": partial(on_jamnet, "fast", result),
        }
        if nodes == 40:
            contenders["plain Trio"] = partial(checked, on_plain_trio, result)
        print(f"{nodes} nodes, {result.attempts:,} attempts; all reach the same final state")
        for name, seconds in best_of(5 if nodes == 40 else 3, contenders).items():
            cost[name, nodes] = seconds / result.attempts
            print(f"  {name:12} {seconds:8.3f} s {1e6 * cost[name, nodes]:8.3f} µs per attempt")
    ratios = [
        (("trio engine", 40), ("plain Trio", 40)),
        (("trio engine", 40), ("SimPy", 40)),
        (("fast engine", 400), ("SimPy", 40)),
        (("fast engine", 400), ("SimPy", 400)),
        (("trio engine", 40), ("trio engine", 400)),
        (("fast engine", 40), ("fast engine", 400)),
    ]
    print("attempts per second")
    for ours, theirs in ratios:
        ratio = cost[theirs] / cost[ours]
        print(f"  {ours[0]} at {ours[1]:3} / {theirs[0]:11} at {theirs[1]:3}: {ratio:6.2f}")


if __name__ == "__main__":
    main()
