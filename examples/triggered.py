"""How many messages does an event trigger save, and what does an outage cost it?

A node sends its state when that has moved by a threshold since it last did. The threshold decays,
so the nodes agree in the limit. The periodic law beside it polls ten times a second.
"""

import math

import attrs
import matplotlib.pyplot as plt
import numpy as np

import jamnet


async def triggered(node: jamnet.Node) -> None:
    def trigger(t: float, x: float) -> float:
        return abs(x - sent) - 0.3 * math.exp(-0.5 * t)

    heard: dict[int, float] = {}
    node.send(sent := node.state)
    while True:
        heard.update(node.inbox())
        node.input = sum(x - sent for x in heard.values())
        if await node.wait(trigger, step=0.05):
            node.send(sent := node.state)


TRIGGERED = jamnet.Scenario(
    topology="ring",
    nodes=6,
    x0=np.array([3.1, 1.9, -0.4, -2.8, -1.2, 0.6]),
    agent=triggered,
    jammer="none",
    eps=0.02,
    until=10,
)
PERIODIC = attrs.evolve(TRIGGERED, agent="laplacian", params={"period": 0.1})
JAMMED = attrs.evolve(TRIGGERED, schedule=[(0, 1, 0.5, 2.5)])

if __name__ == "__main__":
    studies = {"periodic": PERIODIC, "triggered": TRIGGERED, "triggered, with an outage": JAMMED}
    for name, scenario in studies.items():
        result = jamnet.run(attrs.evolve(scenario, messages=True))
        print(f"{name}: T* = {result.t_star:.2f} s, {result.sent} messages, mean {result.mean:.3f}")
    figure, (top, bottom) = plt.subplots(2, figsize=(9, 5), sharex=True, layout="constrained")
    jamnet.figures.states(result, ax=top, jamming=True)
    jamnet.figures.events(result, ax=bottom, jamming=True)
    figure.savefig("triggered.png")
