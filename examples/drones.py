"""Drones take up a ring while a jammer patrols. With a folder as its argument, it saves the run.

A drone's state is its position. It tells where it takes the ring's centre to be, and they agree on
that. The verdict speaks of states, which stay apart here, so the formation is measured below.
"""

import sys

import networkx as nx
import numpy as np

import jamnet

COUNT = 12
SLOTS = 3 * np.array([(np.cos(a), np.sin(a)) for a in np.arange(COUNT) * 2 * np.pi / COUNT])


async def drone(node: jamnet.Node, top_speed: float = 3.0) -> None:
    slot = SLOTS[node.name]
    node.tell = lambda neighbour: node.state - slot
    while True:
        centres = (await node.poll()).values()
        wish = 2 * sum((centre + slot - node.state for centre in centres), np.zeros(2))
        node.rate = wish / max(1, np.linalg.norm(wish) / top_speed)
        await node.sleep(0.05)


SWARM = jamnet.Scenario(
    graph=nx.circulant_graph(COUNT, [1, 2]),
    x0=np.random.default_rng(1).uniform(-5, 5, (COUNT, 2)),
    positions="state",
    agent=drone,
    jammer="patrol",
    params={"radius": 2.5, "speed": 3},
    until=12,
)

if __name__ == "__main__":
    result = jamnet.run(SWARM)
    centres = np.array(list(result.x_final.values())) - SLOTS
    print(f"{result.failed:,} of {result.attempts:,} attempts were jammed")
    print(f"the drones are within {np.ptp(centres, axis=0).max():.4f} of their places in the ring")
    if len(sys.argv) > 1:
        result.save(sys.argv[1])
