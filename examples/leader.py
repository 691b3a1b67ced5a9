"""While all links are jammed, should a follower apply no input, or hold its last one?

Every node is an oscillator that grows by itself. Two followers in a chain track a leader. An attack
breaks them if it leaves the three further apart than they began, at a spread of 1.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

A, B = [[0, 2], [-2, 0.4]], [0, 1]
GAIN = np.array([2.0, 6.0])
SHARES = [0.35, 0.5, 0.65, 0.8]


async def follow(node: jamnet.Node, hold: bool = False) -> None:
    while True:
        heard = await node.poll()
        if node.name - 1 in heard:  # node 0 has no one ahead, and so leads
            node.input = GAIN @ (heard[node.name - 1] - node.state)
        elif not hold:
            node.input = 0
        await node.sleep(0.1)


def chain(hold: bool, share: float) -> jamnet.Scenario:
    return jamnet.Scenario(
        graph=nx.path_graph(3, nx.DiGraph),
        x0=[(1, 0), (0, 0), (0.5, 1)],
        plant=jamnet.Plant.linear(A, B, step=0.1),
        agent=follow,
        params={"hold": hold},
        jammer="none",
        budget=jamnet.Budget(eta=1, kappa=0.5, tau_f=2, tau_d=1 / share),
        until=8,
    )


if __name__ == "__main__":
    figure, ax = plt.subplots(figsize=(7, 3.4), layout="constrained")
    for name, hold in {"zero input": False, "held input": True}.items():
        spreads = []
        for share in SHARES:
            worst = jamnet.attack(chain(hold, share), maximize="spread", together=True, tries=60)
            spreads.append(worst.spread)
            if worst.spread > 1:
                print(f"{name}: broken if {share:.0%} of the time may be jammed")
                break
        ax.semilogy(SHARES[: len(spreads)], spreads, "o-", label=name)
    ax.axhline(1, color="black", linestyle=":", label="spread at the start")
    ax.set(xlabel="share of the time that may be jammed", ylabel="spread after 8 s", xticks=SHARES)
    ax.legend(loc="lower right")
    figure.savefig("leader.png")
