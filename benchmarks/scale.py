"""Time and peak memory: the default run, many idle attempts, and large networks.

``--million`` adds the largest network allowed, which takes five minutes and over 4 GB.
"""

import argparse

from .timing import alone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--million", action="store_true")
    million = parser.parse_args().million
    alone("fast")  # so that no measured process holds the compiler
    print("the default run:", alone("trio"))
    # One link stays jammed until the time is up, so all the others go on attempting idly.
    for engine, untils in (("trio", (2, 20)), ("fast", (2, 2000))):
        for until in untils:
            idle = {"topology": "line", "nodes": 20, "schedule": [[0, 1, 0, 4000]], "until": until}
            print(f"idle, {engine} engine:", alone(engine, **idle))
    for nodes in (1000, 10_000, 100_000):
        print(f"{nodes:,} nodes:", alone("fast", nodes=nodes), flush=True)
    if million:
        print("1,000,000 nodes:", alone("fast", nodes=1_000_000, record=False))


if __name__ == "__main__":
    main()
