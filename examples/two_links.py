"""An attacker can cut two links at a time. Does a search do more harm than the greedy rule?

The greedy rule cuts the links with the largest weight × gap², which are closing the disagreement
fastest. Here all weights are 1. The harm is the disagreement, Σ(xⁱ − mean)², summed over time.
"""

import attrs
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

TIMES = np.linspace(0, 3, 31)


async def greedy(radio: jamnet.Radio) -> None:
    spy = radio.spy()
    while True:
        x = spy.states()
        ranked = sorted((abs(x[i] - x[j]), i, j) for i, j in radio.graph.edges)
        await radio.jam([(i, j) for _, i, j in ranked[-2:]], 0.1)


def disagreement(result: jamnet.Result) -> np.ndarray:
    x = result.states(TIMES)
    return np.asarray(((x - x.mean(axis=1, keepdims=True)) ** 2).sum(axis=1))


FREE = jamnet.Scenario(
    graph=nx.circular_ladder_graph(3),  # two triangles and three rungs: no two cuts split it
    x0=[1.0, 0.2, 0.5, -0.9, 0.1, -0.4],
    agent="laplacian",
    params={"period": 0.1},
    jammer="none",
    at_once=2,
    metrics={"harm": lambda result: 0.1 * disagreement(result).sum()},
    until=3,
)
GREEDY = attrs.evolve(FREE, jammer=greedy)

if __name__ == "__main__":
    results = {
        "no jamming": jamnet.run(FREE),
        "greedy rule": jamnet.run(GREEDY),
        "search": jamnet.attack(FREE, maximize="harm", tries=60),
    }
    figure, ax = plt.subplots(figsize=(7, 3.4), layout="constrained")
    for name, result in results.items():
        print(f"{name}: harm {result.metrics['harm']:.2f}")
        ax.semilogy(TIMES, disagreement(result), label=name)
    print("the search cuts", *(f"{jam.source}–{jam.target}" for jam in results["search"].jamming))
    ax.set(xlabel="time (s)", ylabel="disagreement")
    ax.legend()
    figure.savefig("two_links.png")
