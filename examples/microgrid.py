"""What does a microgrid lose if its load steps up while the radio is out?

Four inverters on a ring of power lines lower their frequency as they give more power (droop). Each
adds a correction that restores the frequency, and they average it by radio to share load equally.
A state is the phase, the measured power and the correction. The lines are in the plant.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

DROOP, LINE, FILTER, RESTORE = 1.0, 2.0, 0.2, 2.0


def grid(t: float, x: np.ndarray, u: np.ndarray) -> np.ndarray:
    phase, power, correction = x.T
    load = np.array([min(max(10 * (t - 2), 0), 1), 0, 0, 0])  # steps up between 2 and 2.1 s
    exported = LINE * (np.sin(phase - np.roll(phase, 1)) + np.sin(phase - np.roll(phase, -1)))
    frequency = correction - DROOP * power
    return np.column_stack([frequency, (load + exported - power) / FILTER, u - RESTORE * frequency])


async def inverter(node: jamnet.Node) -> None:
    while True:
        heard = await node.poll()
        _, power, correction = node.state
        node.input = 2 * sum(x[2] - correction for x in heard.values())
        node.log(power=power, frequency=correction - DROOP * power)
        await node.sleep(0.1)


def errors(t: float, x: np.ndarray) -> np.ndarray:
    """Each inverter's frequency, and its power above an equal share."""
    return np.append(x[:, 2] - DROOP * x[:, 1], x[:, 1] - x[:, 1].mean())


MICROGRID = jamnet.Scenario(
    graph=nx.path_graph(4),  # the radio links
    x0=np.zeros((4, 3)),
    plant=jamnet.Plant(grid, inputs=1, step=0.05),
    agent=inverter,
    schedule=[(1, 7)],
    goal=errors,
    eps=0.01,
    until=16,
)

if __name__ == "__main__":
    result = jamnet.run(MICROGRID)
    figure, axes = plt.subplots(2, figsize=(9, 5), sharex=True, layout="constrained")
    for name, ax in zip(("frequency", "power"), axes, strict=True):
        print(f"{name} as the outage ends: {result.signal(name, [7])[0].round(3)}")
        jamnet.figures.signal(result, name, ax=ax, jamming=True)
    print(f"{result.stop}: the load is shared equally from {result.t_star:.1f} s on")
    figure.savefig("microgrid.png")
