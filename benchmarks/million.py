"""The largest network allowed: a million nodes, on the fast engine, with no trajectory."""

from .timing import alone


def main() -> None:
    print(f"1,000,000 nodes: {alone('fast', nodes=1_000_000, record=False)}")


if __name__ == "__main__":
    main()
