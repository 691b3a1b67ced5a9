"""While all links are jammed, should a follower apply no input, or hold its last one?

Every node is an oscillator that grows by itself. Two followers in a chain track a leader. The law
is linear, so ``tolerance`` can prove how much jamming each choice takes, and show what breaks it.
"""

from typing import Any

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

A, B = [[0, 2], [-2, 0.4]], [0, 1]
GAIN = np.array([2.0, 6.0])
TAU_F = [0.5, 1, 2]  # seconds from one jam to the next, on average


@jamnet.sampled(period=0.1, memory=1)
def follow(view: Any, hold: bool = False) -> Any:
    if view.answered[0]:  # the first neighbour is the node ahead
        view.memory[0] = GAIN @ (view.heard[0] - view.state)
    elif not hold:
        view.memory[0] = 0
    return view.memory[0]


def chain(hold: bool) -> jamnet.Scenario:
    return jamnet.Scenario(
        graph=nx.path_graph(3, nx.DiGraph),
        x0=[(1, 0), (0, 0), (0.5, 1)],
        plant=jamnet.Plant.linear(A, B, step=0.1),
        agent=follow,
        roles={0: "leader"},
        params={"hold": hold},
    )


if __name__ == "__main__":
    figure = plt.figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for ax, name, hold in zip(panels, ["zero input", "held input"], [False, True], strict=True):
        found = jamnet.tolerance(chain(hold), tau_f=TAU_F, together=True)
        for each in found:
            print(f"{name}, τ_f = {each.tau_f:g} s: proved {each.proved}, broken {each.broken}")
        jamnet.figures.tolerance(found, ax)
        ax.text(0.97, 0.95, name, transform=ax.transAxes, ha="right", va="top", size="large")
        ax.label_outer()
    figure.savefig("leader.png")
