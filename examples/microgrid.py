"""What does a microgrid lose if its load steps up while the radio is out?

Four inverters on a ring of power lines lower their frequency as they give more power (droop). Each
adds a correction that restores the frequency, and they average it by radio to share load equally.
A state is the phase, the measured power and the correction. The lines are in the plant.
Frequencies are deviations from the nominal one.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import jamnet

DROOP = 1.0  # frequency given up per unit of power
LINE = 2.0  # the most power that a line carries
FILTER = 0.2  # s, the lag of the measured power
RESTORE = 2.0  # the gain from the frequency to the correction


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
    plant=jamnet.Plant(grid, step=0.05),
    agent=inverter,
    schedule=[(1, 7)],  # all of them are jammed from 1 to 7 s
    goal=errors,
    eps=0.01,
    until=16,
)

if __name__ == "__main__":
    result = jamnet.run(MICROGRID)
    frequency, power = result.signal("frequency", [7])[0], result.signal("power", [7])[0]
    print(f"as the outage ends, the frequency is off by {np.abs(frequency).max():.3f}")
    print(f"but the inverters give {power.round(2)} of the load")
    print(f"{result.stop}: they share it equally from {result.t_star:.1f} s on")
    figure, (top, bottom) = plt.subplots(2, figsize=(9, 5), sharex=True, layout="constrained")
    jamnet.figures.signal(result, "frequency", ax=top, jamming=True).label_outer()
    jamnet.figures.signal(result, "power", ax=bottom, jamming=True)
    figure.savefig("microgrid.png")
