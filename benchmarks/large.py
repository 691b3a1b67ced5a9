"""A whole warm run on the fast engine against the released commit's, at 4,000 and 100,000 nodes."""

from .released import CURRENT, compare, measure, released_tree

WARM_UP = "jamnet.run(jamnet.Scenario(), 'fast')"
RUN = """
result = jamnet.run(jamnet.Scenario(nodes={nodes}), "fast")
answer = result.fingerprint, result.attempts, result.failed, result.t_star_bound, result.weakest
"""


def main() -> None:
    for tree in (released_tree(), CURRENT):  # so that no measured process holds the compiler
        measure(tree, WARM_UP)
    print("| Nodes | Released (s) | Now (s) | Times as fast | Released (MB) | Now (MB) | Share |")
    print("|---|---|---|---|---|---|---|")
    for nodes, rounds in ((4000, 3), (100_000, 1)):
        old, new = compare(RUN.format(nodes=nodes), WARM_UP, rounds)
        times = f"{old.seconds:.2f} | {new.seconds:.2f} | {old.seconds / new.seconds:.1f}"
        sizes = f"{old.megabytes:,.0f} | {new.megabytes:,.0f} | {new.megabytes / old.megabytes:.0%}"
        print(f"| {nodes:,} | {times} | {sizes} |", flush=True)


if __name__ == "__main__":
    main()
