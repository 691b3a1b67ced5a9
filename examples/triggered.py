"""How many messages does an event trigger save, and what does an outage cost it?

A node sends its state when that has moved by a threshold since it last did. The threshold decays,
so the nodes agree in the limit. The periodic law beside it polls ten times a second.
"""

import math

import attrs
import matplotlib.pyplot as plt

import jamnet


async def triggered(node: jamnet.Node) -> None:
    sent: float = node.state
    heard: dict[int, float] = {}

    def trigger(t: float, x: float) -> float:
        return abs(x - sent) - 0.3 * math.exp(-0.5 * t)

    node.send(sent)
    while True:
        heard.update(node.inbox())
        node.input = sum(x - sent for x in heard.values())
        if await node.wait(trigger, step=0.05):
            sent = node.state
            node.send(sent)


TRIGGERED = jamnet.Scenario(
    topology="ring",
    nodes=6,
    x0=[3.1, 1.9, -0.4, -2.8, -1.2, 0.6],
    agent=triggered,
    jammer="none",
    eps=0.02,
    until=10,
)
PERIODIC = attrs.evolve(TRIGGERED, agent="laplacian", params={"period": 0.1})
JAMMED = attrs.evolve(TRIGGERED, schedule=[(0, 1, 0.5, 2.5)])  # link 0–1, from 0.5 to 2.5 s

if __name__ == "__main__":
    cases = {"periodic": PERIODIC, "triggered": TRIGGERED, "with an outage": JAMMED}
    results = {name: jamnet.run(scenario) for name, scenario in cases.items()}
    for name, result in results.items():
        print(f"{name}: T* = {result.t_star:.2f} s, {result.sent} messages, mean {result.mean:.3f}")
    figure, (top, bottom) = plt.subplots(2, figsize=(9, 5), sharex=True, layout="constrained")
    jamnet.figures.states(results["with an outage"], ax=top, jamming=True).label_outer()
    jamnet.figures.events(results["with an outage"], ax=bottom, jamming=True)
    figure.savefig("triggered.png")
