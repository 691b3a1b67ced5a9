"""Cars follow a leader, each listening to the one ahead. With a folder, it saves the run.

A state is where the car would put the leader, by its own position, and its speed. The control is an
acceleration. Moving at the period's mean speed makes each sample that of a true double integrator.
"""

import sys

import networkx as nx

import jamnet

CARS, PERIOD = 6, 0.1


async def car(node: jamnet.Node, stiffness: float = 2.0, damping: float = 3.0) -> None:
    while True:
        heard = await node.poll()
        error = sum((node.weight(j) * (x - node.state) for j, x in heard.items()), 0 * node.state)
        push = stiffness * error[0] + damping * error[1]
        node.rate = [node.state[1] + push * PERIOD / 2, push]
        await node.sleep(PERIOD)


PLATOON = jamnet.Scenario(
    graph=nx.path_graph(CARS, nx.DiGraph),  # car 0 listens to no one, and so leads
    x0=[(0, 2), (-3, 0), (1, 1), (-2, 3), (2, 0), (-4, 1)],
    positions={i: (-10 * i, 0) for i in range(CARS)},
    agent=car,
    eps=0.01,
    until=25,
)

if __name__ == "__main__":
    result = jamnet.run(PLATOON)
    print(f"{result.stop} at T* = {result.t_star:.2f} s, with {result.failed} attempts jammed")
    if len(sys.argv) > 1:
        result.save(sys.argv[1])
