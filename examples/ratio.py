"""Can nodes on one-way links find their exact average, although messages are lost in silence?

In ratio consensus a node splits a value and a weight equally among itself and its listeners. Its
state is the ratio of the two. A lost share is lost for good, unless nodes send running totals of
their shares: then the next message that arrives makes up for it.
"""

import attrs
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

START = np.array([9.0, 1.0, 4.0, 0.0, 6.0])


async def ratio(node: jamnet.Node, totals: bool = True) -> None:
    held, given = np.array([node.state, 1.0]), np.zeros(2)
    counted = {neighbour: np.zeros(2) for neighbour in node.neighbours}
    while True:
        held = held / (1 + len(node.listeners))
        given = given + held
        for listener in node.listeners:
            node.send(given if totals else held, to=listener)
        await node.sleep(0.1)
        for sender, message in node.inbox():
            held = held + (message - counted[sender] if totals else message)
            counted[sender] = message
        node.state = held[0] / held[1]


TOTALS = jamnet.Scenario(
    graph=nx.DiGraph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2), (1, 3)]),
    x0=START,
    agent=ratio,
    jammer="random",
    params={"on": 0.1, "off": 0.2},
    goal=lambda t, x: x - START.mean(),
    eps=1e-4,
    until=12,
)
SHARES = attrs.evolve(TOTALS, params={**TOTALS.params, "totals": False})

if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    times = np.linspace(0, 4, 401)
    cases = {"Shares": SHARES, "Running totals": TOTALS}
    for (name, scenario), ax in zip(cases.items(), axes, strict=True):
        result = jamnet.run(scenario)
        lost = result.failed / result.attempts
        print(f"{name}: {lost:.0%} of the messages lost, {result.residual:.6f} off the average")
        ax.plot(times, result.states(times))
        ax.axhline(START.mean(), color="black", linestyle=":", label="the average")
        ax.set(title=name, xlabel="time (s)", ylabel="state")
    axes[1].legend()
    figure.savefig("ratio.png")
