"""Do drones take up their ring while a jamming disc patrols among them?

A drone's state is its position. It tells where it takes the ring's centre to be, and they agree on
that. Their states stay apart, so a goal says what success is.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

COUNT = 12
ANGLES = 2 * np.pi * np.arange(COUNT) / COUNT
SLOTS = 3 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


async def drone(node: jamnet.Node, top_speed: float = 3.0) -> None:
    slot = SLOTS[node.name]
    node.tell = lambda neighbour: node.state - slot
    while True:
        centres = (await node.poll()).values()
        wish = 2 * sum((centre + slot - node.state for centre in centres), np.zeros(2))
        node.input = wish / max(1, np.linalg.norm(wish) / top_speed)
        await node.sleep(0.1)


def out_of_place(t: float, x: np.ndarray) -> np.ndarray:
    """Each drone's distance from its slot, in a ring around the swarm's centre."""
    return np.asarray(np.linalg.norm(x - x.mean(axis=0) - SLOTS, axis=1))


SWARM = jamnet.Scenario(
    graph=nx.circulant_graph(COUNT, [1, 2]),
    x0=np.random.default_rng(1).uniform(-5, 5, (COUNT, 2)),
    positions="state",
    agent=drone,
    jammer="patrol",
    params={"radius": 2, "speed": 3},
    goal=out_of_place,
    eps=0.05,
    until=12,
)

if __name__ == "__main__":
    result = jamnet.run(SWARM)
    print(f"{result.stop}: every drone is within 5 cm of its slot from {result.t_star:.1f} s on")
    print(f"{result.failed:,} of {result.attempts:,} attempts were jammed")
    figure, ax = plt.subplots(figsize=(5.6, 5.6), layout="constrained")
    jamnet.figures.paths(result, ax)
    figure.savefig("drones.png")
