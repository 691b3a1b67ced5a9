"""Time and peak memory: the default run, many idle attempts, and up to 10,000 nodes."""

from .timing import alone


def main() -> None:
    print("the default run:", alone("trio"))
    # One link stays jammed until the time is up, so all the others go on attempting idly.
    for engine, untils in (("trio", (2, 20)), ("fast", (2, 2000))):
        for until in untils:
            idle = {"topology": "line", "nodes": 20, "schedule": [[0, 1, 0, 4000]], "until": until}
            print(f"idle, {engine} engine:", alone(engine, **idle))
    for nodes in (1000, 10_000):
        print(f"{nodes:,} nodes:", alone("fast", nodes=nodes))


if __name__ == "__main__":
    main()
